//! Stitch plans and knitting grids.

pub mod knit;
pub mod stitch;
