//! Stages that change how the ink is drawn, and leave the ink as it is.

mod doubles;
mod entry;
mod join;
mod order;
mod rim;
mod simplify;
mod sort;

pub use doubles::{remove_copies, remove_overlaps};
pub use join::{Joining, join};
pub use order::Effort;
pub use simplify::simplify;
pub use sort::{Sorting, sort};

#[cfg(test)]
mod tests;
