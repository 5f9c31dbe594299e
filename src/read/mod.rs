//! Readers that turn files into drawings.

pub mod svg;
