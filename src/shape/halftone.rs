//! One line whose ink follows the tones of a picture.

use kurbo::{Point, Rect, Size};

use super::cover::{Patch, Tile};
use super::link::link;
use crate::curves::Span;
use crate::curves::apollonian::{self, FirstCircles, Gasket, Strategy};
use crate::drawing::region::Side;
use crate::drawing::{FillRule, Stroke, area::Area};
use crate::read::picture::Picture;

/// Even where the picture is white, the line passes about this many times across it.
const FEWEST_PASSES: f64 = 10.0;

/// A picture on the page.
pub struct Halftone<'a> {
    /// It covers the frame.
    pub picture: &'a Picture,
    pub frame: Rect,
    /// How far apart the lines are where it is black.
    pub spacing: f64,
}

impl Halftone<'_> {
    fn area(&self) -> Area {
        let Rect { x0, y0, x1, y1 } = self.frame;
        let outline = Stroke::polygon([(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from).to_vec());
        Area::enclosed(&outline, FillRule::NonZero, 1.0)
    }

    /// Refines each patch of a curve until it holds the length of line that its darkness calls for.
    ///
    /// A split adds a good share at once, so what a patch gets too much or too little is carried on
    /// along the curve. That is error diffusion, and it gives the tones between the levels.
    pub fn with_curve(&self, tile: &Tile) -> Vec<Stroke> {
        let largest = (self.frame.size().max_side() / FEWEST_PASSES).powi(2);
        let mut owed: f64 = 0.0;
        tile.draw(&self.area(), self.spacing, |Patch { centre, area, line, line_if_split }| {
            let wanted = self.picture.darkness(centre, area.sqrt()) * area / self.spacing;
            // A debt from a patch of another size would smear its tone over this one.
            owed = owed.clamp(-0.5 * line, 0.5 * line);
            let splits =
                line_if_split.is_some_and(|more| area > largest || wanted + owed > line.midpoint(more));
            if !splits {
                owed += wanted - line;
            }
            splits
        })
    }

    /// Packs a nested gasket with ever smaller circles where it is darker. Its line's length in an
    /// area goes as one over the least radius there.
    pub fn with_gasket(
        &self,
        first: FirstCircles,
        strategy: Strategy,
    ) -> Result<Vec<Stroke>, apollonian::Error> {
        let Size { width, height } = self.frame.size();
        let min_radius = 2.0 * self.spacing;
        let gasket = Gasket {
            radius: 0.52 * width.hypot(height),
            first,
            min_radius,
            shrink: None,
            nested: true,
            strategy,
        };
        let largest = 0.5 * width.max(height) / FEWEST_PASSES;
        let is_wanted = |centre: Point, radius: f64| {
            radius > largest || radius * self.picture.darkness(centre, 3.0 * radius) >= min_radius
        };
        let (line, area) = (gasket.trace(&is_wanted)?.into_stroke(Span::WHOLE), self.area());
        Ok(link(area.region().cut(line, |side| side == Side::Inside), &area.borders()))
    }
}
