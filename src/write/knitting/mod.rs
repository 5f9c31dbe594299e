//! Knitting patterns: for people as PDF, SVG and text, and for machines as knitout.

mod chart;
mod figure;
pub mod knitout;
pub mod pattern;
pub mod words;
