//! Readers that turn files into drawings.

pub mod picture;
pub mod svg;
