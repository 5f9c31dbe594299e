//! Stages that change what is drawn.

pub mod pens;
