//! Ordering strokes by always going to the nearest end.

use kurbo::Point;
use rstar::{RTree, primitives::GeomWithData};

use crate::drawing::{Stroke, travel};

/// Orders strokes from `home` on, unless their own order travels less.
pub fn sort(strokes: Vec<Stroke>, home: Point, keep_direction: bool) -> Vec<Stroke> {
    let entry = |index: usize, reversed: bool| {
        let point = if reversed { strokes[index].end() } else { strokes[index].start() };
        GeomWithData::new([point.x, point.y], (index, reversed))
    };
    let directions = if keep_direction { &[false][..] } else { &[false, true] };
    let mut ends = RTree::bulk_load(
        (0..strokes.len())
            .flat_map(|index| directions.iter().map(move |&reversed| (index, reversed)))
            .map(|(index, reversed)| entry(index, reversed))
            .collect(),
    );
    let (mut sorted, mut at) = (Vec::new(), home);
    while let Some(nearest) = ends.pop_nearest_neighbor([at.x, at.y]) {
        let (index, reversed) = nearest.data;
        ends.remove(&entry(index, !reversed));
        let mut stroke = strokes[index].clone();
        if reversed {
            stroke.reverse();
        }
        at = stroke.end();
        sorted.push(stroke);
    }
    if travel(&sorted) < travel(&strokes) { sorted } else { strokes }
}
