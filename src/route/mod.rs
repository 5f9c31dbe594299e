//! Stages that change the order and direction of drawing, and leave the ink as it is.

mod nearest;

pub use nearest::sort;
