//! The recipe, which flags and job files both fill, and the one function that runs it.

mod artwork;
mod curve;
mod embroidery;
mod error;
mod file;
mod flags;
mod format;
mod gasket;
mod knitting;
mod layers;
mod lsystem;
mod output;
mod page;
mod parts;
mod photograph;
mod plot;
mod program;
mod ranges;
mod recipe;
mod routing;
mod scenes;
mod shaping;
mod source;
mod summary;
mod values;

pub(crate) use embroidery::{StitchFormat, StitchOptions};
pub use error::Error;
pub(crate) use file::Job;
pub(crate) use flags::Flags;
pub use format::Format;
pub(crate) use knitting::{KnitFormat, KnitOptions};
pub(crate) use output::{Output, save_all};
pub use plot::Plot;
pub use recipe::{
    CurveOptions, GasketOptions, LayerOptions, MachineOptions, PageOptions, Recipe, RouteOptions,
    ShapeOptions,
};
pub(crate) use recipe::{Given, refuse};
pub(crate) use source::{GASKET, Source};
pub use summary::{LayerSummary, Summary};
pub(crate) use summary::{distance, duration};
pub use values::{Distances, FillStyle, Width, WidthAs};

/// The part of a job that is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Reading,
    Shaping,
    Routing,
    Writing,
}
