//! Pictures of a job.

mod canvas;
pub mod png;
pub mod thread;

pub use canvas::write_png;
