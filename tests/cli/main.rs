//! The binary, run as a user would run it.

mod curve;
mod make;
mod support;
