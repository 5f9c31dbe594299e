//! Reading SVG at true size, through usvg.

mod document;
mod layers;
mod outline;
mod painter;

use kurbo::{Affine, Size};

pub use layers::LayerRule;

use crate::drawing::Drawing;
use crate::limits;
use crate::remarks::Remarks;
use layers::Groups;
use painter::Painter;

/// How to read a drawing.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub layers: LayerRule,
    /// Pixels in an inch, for a file that is not sized in real units.
    pub dpi: f64,
    /// Whether to cut off what lies outside the page, as a browser does.
    pub crop: bool,
    /// Whether fills are kept apart from lines, as borders. If not, each shape is drawn once, as a line.
    pub fills: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { layers: LayerRule::Auto, dpi: 96.0, crop: true, fills: false }
    }
}

/// Why an SVG file cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot unpack it: {0}")]
    Gzip(std::io::Error),
    #[error(
        "line {line}, column {column}: the XML is broken ({fault}); mend it there or export the file again"
    )]
    Xml { line: u32, column: u32, fault: String },
    #[error("it is XML, but its root is <{0}> and not <svg>")]
    NotSvg(String),
    #[error("its page has no size; give the <svg> element a width and height, or a viewBox")]
    NoSize,
    #[error("it reaches more than {} km from its origin; remove the stray shapes", limits::REACH / 1e6)]
    TooFar,
    #[error("{0}")]
    Usvg(usvg::Error),
}

/// Reads an SVG or SVGZ file.
pub fn read(bytes: &[u8], options: Options, remarks: &mut Remarks) -> Result<Drawing, Error> {
    let text = document::decode(bytes)?;
    let xml = document::parse(&text)?;
    let (groups, edits) = Groups::find(&xml, options.layers);
    let settings = usvg::Options { dpi: options.dpi as f32, ..usvg::Options::default() };
    let resolvers = usvg::Resolvers {
        image_href: usvg::ImageHrefResolver {
            resolve_data: Box::new(|_, _, _, _| None),
            resolve_string: Box::new(|_, _, _| None),
        },
        ..usvg::Resolvers::default()
    };
    let tree = if edits.is_empty() {
        usvg::Tree::from_xmltree(&xml, &settings, &resolvers)
    } else {
        usvg::Tree::from_str(&document::edited(&text, edits), &settings, &resolvers)
    };
    let tree = tree.map_err(|error| {
        if matches!(error, usvg::Error::InvalidSize) { Error::NoSize } else { Error::Usvg(error) }
    })?;
    let scale = 25.4 / options.dpi;
    let side = |pixels: f32| (f64::from(pixels) * scale * 1e3).round() / 1e3;
    let page = Size::new(side(tree.size().width()), side(tree.size().height()));
    let mut painter = Painter::new(page, &groups, options);
    painter.group(tree.root(), Affine::new([scale, 0.0, 0.0, -scale, 0.0, page.height]), None)?;
    Ok(painter.finish(remarks))
}

#[cfg(test)]
mod tests;
