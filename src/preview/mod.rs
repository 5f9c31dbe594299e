//! Pictures of a job.

mod canvas;
pub mod png;
