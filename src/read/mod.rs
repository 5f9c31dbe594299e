//! Readers that turn files into drawings.

pub mod gcode;
pub mod hpgl;
pub mod picture;
pub mod svg;
