//! Removing the lines that later shapes cover.

use kurbo::Rect;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::fill::filled_shapes;
use crate::drawing::area::Area;
use crate::drawing::index::envelope;
use crate::drawing::region::{Region, Side};
use crate::drawing::{Drawing, Role, Stroke};

/// The filled shapes of a picture, which hide whatever came before them.
#[derive(Default)]
pub struct Covers(RTree<GeomWithData<Rectangle<[f64; 2]>, Cover>>);

struct Cover {
    order: u32,
    area: Area,
    region: Region,
}

impl Covers {
    pub fn of(drawing: &Drawing, tolerance: f64) -> Self {
        Self::among(drawing, tolerance, |_| true)
    }

    /// Only the shapes in the colour of the paper.
    pub fn blank(drawing: &Drawing, tolerance: f64) -> Self {
        Self::among(drawing, tolerance, |role| matches!(role, Role::Border { blank: true, .. }))
    }

    fn among(drawing: &Drawing, tolerance: f64, counts: fn(Role) -> bool) -> Self {
        let shapes = drawing.layers.iter().flat_map(|layer| filled_shapes(&layer.strokes, tolerance, counts));
        let covers = shapes.map(|(paint, area)| Cover { order: paint.order, region: area.region(), area });
        Self(RTree::bulk_load(
            covers
                .map(|cover| GeomWithData::new(Rectangle::from_aabb(envelope(cover.region.bounds())), cover))
                .collect(),
        ))
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    /// Cuts away what is covered.
    pub fn hide(&self, mut drawing: Drawing) -> Drawing {
        for layer in &mut drawing.layers {
            layer.strokes = std::mem::take(&mut layer.strokes)
                .into_par_iter()
                .flat_map_iter(|stroke| self.visible(stroke))
                .collect();
        }
        drawing
    }

    /// What shows of a shape's area, without the hairlines where two borders all but agree.
    pub fn uncovered(&self, area: Area, order: u32, tolerance: f64) -> Area {
        let mut above: Vec<&Cover> = self.above(area.bounds(), order).collect();
        if above.is_empty() {
            return area;
        }
        above.sort_by_key(|cover| cover.order);
        area.without(&Area::union(above.into_iter().map(|cover| cover.area.clone()).collect()))
            .thicker_than(tolerance)
    }

    /// The orders of the shapes that reach into one's area from above.
    pub fn reaching_into(&self, area: &Area, order: u32) -> Vec<u32> {
        let region = area.region();
        let reaches = |cover: &&Cover| {
            cover.area.borders().iter().flat_map(Stroke::knots).any(|&knot| region.side(knot) == Side::Inside)
        };
        self.above(area.bounds(), order).filter(reaches).map(|cover| cover.order).collect()
    }

    fn above(&self, bounds: Rect, order: u32) -> impl Iterator<Item = &Cover> {
        let near = self.0.locate_in_envelope_intersecting(envelope(bounds)).map(|entry| &entry.data);
        near.filter(move |cover| cover.order > order)
    }

    fn visible(&self, stroke: Stroke) -> Vec<Stroke> {
        self.above(stroke.bounds(), stroke.paint.order).fold(vec![stroke], |parts, cover| {
            parts.into_iter().flat_map(|part| cover.region.cut(part, |side| side != Side::Inside)).collect()
        })
    }
}

/// Makes plain lines of the borders of fills, dropping those whose shape has an outline already.
pub fn borders_to_lines(mut drawing: Drawing) -> Drawing {
    for layer in &mut drawing.layers {
        layer.strokes.retain(|stroke| !matches!(stroke.paint.role, Role::Border { outlined: true, .. }));
        layer.strokes.iter_mut().for_each(|stroke| stroke.paint.role = Role::Line);
    }
    drawing
}
