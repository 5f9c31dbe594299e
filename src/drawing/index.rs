//! Finding the nearest point on a set of strokes.

use kurbo::Point;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::{Segment, Stroke};

/// A spatial index of the strokes' segments. A dot counts as a segment of no length.
pub struct StrokeIndex(RTree<Entry>);

struct Entry {
    segment: Segment,
    envelope: AABB<[f64; 2]>,
    stroke: usize,
    index: usize,
}

/// A place on one of the strokes.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub stroke: usize,
    pub position: f64,
    pub point: Point,
    pub segment: Segment,
    /// The parameter on the segment.
    pub t: f64,
}

impl StrokeIndex {
    pub fn new(strokes: &[Stroke]) -> Self {
        let entries = strokes.iter().enumerate().flat_map(|(number, stroke)| {
            let dot =
                (stroke.segment_count() == 0).then(|| Segment::bent(stroke.start(), stroke.start(), 0.0));
            stroke.segments().chain(dot).enumerate().map(move |(index, segment)| Entry {
                segment,
                envelope: envelope(segment.bounds()),
                stroke: number,
                index,
            })
        });
        Self(RTree::bulk_load(entries.collect()))
    }

    pub fn nearest(&self, point: Point) -> Option<Foot> {
        let &Entry { segment, stroke, index, .. } = self.0.nearest_neighbor([point.x, point.y])?;
        let t = segment.nearest(point);
        Some(Foot { stroke, position: index as f64 + t, point: segment.eval(t), segment, t })
    }
}

impl RTreeObject for Entry {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.envelope
    }
}

impl PointDistance for Entry {
    fn distance_2(&self, &[x, y]: &[f64; 2]) -> f64 {
        self.segment.distance(Point::new(x, y)).powi(2)
    }
}

/// A rectangle as rstar takes it.
pub fn envelope(rect: kurbo::Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([rect.x0, rect.y0], [rect.x1, rect.y1])
}
