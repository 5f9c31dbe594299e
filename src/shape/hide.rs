//! Removing the lines that later shapes cover.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::fill::filled_shapes;
use crate::drawing::index::envelope;
use crate::drawing::region::{Region, Side};
use crate::drawing::{Drawing, Role, Stroke};

/// The filled shapes of a picture, which hide whatever came before them.
pub struct Covers(RTree<GeomWithData<Rectangle<[f64; 2]>, Cover>>);

struct Cover {
    order: u32,
    region: Region,
}

impl Covers {
    pub fn of(drawing: &Drawing, tolerance: f64) -> Self {
        let shapes = drawing.layers.iter().flat_map(|layer| filled_shapes(&layer.strokes, tolerance));
        let covers = shapes.map(|(paint, area)| Cover { order: paint.order, region: area.region() });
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

    fn visible(&self, stroke: Stroke) -> Vec<Stroke> {
        let near = self.0.locate_in_envelope_intersecting(envelope(stroke.bounds())).map(|entry| &entry.data);
        let above: Vec<&Cover> = near.filter(|cover| cover.order > stroke.paint.order).collect();
        above.into_iter().fold(vec![stroke], |parts, cover| {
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
