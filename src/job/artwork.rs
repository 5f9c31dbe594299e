//! From a recipe's source to the shaped drawing on its page.

use super::curve::Curve;
use super::page::Layout;
use super::recipe::refuse;
use super::routing::Routing;
use super::shaping::{Shaping, within};
use super::{Error, Recipe, Source, Stage};
use crate::curves::Corners;
use crate::drawing::Drawing;
use crate::machine::{Follow, Profile};
use crate::read::svg;
use crate::remarks::Remarks;
use crate::shape::round::Rounding;
use crate::{suggest, text::excerpt};

/// The gap between a curve's lines when no level is named, in pen widths.
const DEFAULT_SPACING: f64 = 3.0;

/// What is to be drawn, before it is routed.
pub struct Artwork {
    pub drawing: Drawing,
    /// The level of a generator's curve.
    pub level: Option<u32>,
    pub follow: Follow,
}

impl Recipe {
    pub(super) fn artwork(
        &self,
        profile: &Profile,
        remarks: &mut Remarks,
        progress: &dyn Fn(Stage),
    ) -> Result<Artwork, Error> {
        let layout = Layout { options: &self.page, profile };
        progress(Stage::Reading);
        let source = Source::open(&self.source)?;
        if !matches!(source, Source::Gasket) {
            self.gasket.refuse()?;
        }
        if !matches!(source, Source::Svg(_)) {
            refuse!(self.page, [dpi], "only applies to an SVG file");
            refuse!(self.shape, [hide], "goes by the filled shapes of an SVG file, and this source has none");
            refuse!(
                self.layers,
                [layers],
                "sorts the strokes of an SVG file; to share a curve among pens, use --pens"
            );
        }
        if self.shape.width_image().is_none() {
            refuse!(self.shape, [gamma, invert], "only applies to a picture");
        }
        let rounding = match &source {
            Source::Curve(definition) if !self.curve.tiles => match definition.corners {
                Corners::None => Rounding::None,
                Corners::Fillet => Rounding::Fillet(None),
                Corners::Smooth => Rounding::Smooth,
            },
            _ => Rounding::None,
        };
        let shaping = Shaping::new(&self.shape, profile, rounding)?;
        let (drawing, level) =
            match source {
                Source::Gasket => (self.draw_gasket(layout, 2.0 * profile.tool.width, remarks)?, None),
                Source::Curve(definition) => Curve::new(&definition, &self.curve, layout.orientation())?
                    .draw(layout, DEFAULT_SPACING * profile.tool.width, remarks)?,
                Source::Svg(file) => {
                    refuse!(
                        self.curve,
                        [level, spacing, refine, sketch, range, copies, tiles, pens],
                        "applies to curves, not to an SVG file"
                    );
                    let options = svg::Options {
                        layers: self.layers.layers.unwrap_or_default(),
                        crop: !self.page.no_crop,
                        dpi: within("--dpi", self.page.dpi.unwrap_or(96.0), 1.0, 10_000.0)?,
                        fills: self.shape.fill.is_some() || self.shape.hide,
                        ..svg::Options::default()
                    };
                    let drawing =
                        svg::read(&file.bytes, options, remarks).map_err(|error| file.error(error))?;
                    (layout.place_file(drawing, remarks)?, None)
                }
            };
        progress(Stage::Shaping);
        let is_reshaped = self.shape.makes_polygons()
            || self.shape.round.is_some_and(|rounding| rounding != Rounding::None);
        let routing = Routing { options: &self.route, profile, tolerance: self.shape.tolerance()? };
        // Joining would mix up which line lies under which shape.
        let drawing = if is_reshaped && !self.shape.hide { routing.assemble(drawing) } else { drawing };
        let drawing = shaping.run(drawing, self.curve.pens, remarks)?;
        Ok(Artwork {
            follow: shaping.follow(&drawing, remarks),
            drawing: select_layers(drawing, &self.layers.layer)?,
            level,
        })
    }
}

/// Keeps the layers that are named, or all if none is. Each keeps its pen and its place on the page.
fn select_layers(mut drawing: Drawing, wanted: &[String]) -> Result<Drawing, Error> {
    if wanted.is_empty() {
        return Ok(drawing);
    }
    let pens = drawing.pens();
    let mut names = Vec::new();
    for (layer, pen) in drawing.layers.iter_mut().zip(pens) {
        layer.pen = Some(pen);
        let unnumbered =
            layer.name.trim_start_matches(|letter: char| letter.is_ascii_digit() || " -_.".contains(letter));
        names.push(
            [&layer.name, unnumbered, &pen.to_string(), &layer.colour.to_string()].map(str::to_lowercase),
        );
    }
    let wanted: Vec<String> = wanted.iter().map(|name| name.trim().to_lowercase()).collect();
    if let Some(missing) = wanted.iter().find(|name| !names.iter().any(|own| own.contains(name))) {
        let known: Vec<String> =
            names.iter().map(|[name, _, pen, _]| excerpt(if name.is_empty() { pen } else { name })).collect();
        let hint = suggest::nearest(missing, known.iter().map(String::as_str));
        return Err(Error::usage(format!("--layer: there is no layer `{}`; {hint}", excerpt(missing))));
    }
    let mut names = names.iter();
    drawing.layers.retain(|_| names.next().is_some_and(|own| wanted.iter().any(|name| own.contains(name))));
    Ok(drawing)
}
