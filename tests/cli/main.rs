//! The binary, run as a user would run it.

mod curve;
mod make;
#[cfg(unix)]
mod send;
#[cfg(unix)]
mod sim;
mod support;
mod textiles;
