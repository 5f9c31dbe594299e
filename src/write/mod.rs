//! Writers of the files that machines and other programs read.

pub mod gcode;
pub mod hpgl;
mod sink;
pub mod svg;
