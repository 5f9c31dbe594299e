//! From usvg's paths to strokes, with the arcs that it made into cubics restored.

use kurbo::{Affine, CubicBez, Point};
use usvg::tiny_skia_path::{self as skia, PathSegment};

use crate::drawing::{Stroke, angle_between};

/// A stroke for each subpath that has more than a move.
pub fn strokes(path: &skia::Path, transform: Affine) -> Vec<Stroke> {
    let place = |point: skia::Point| transform * Point::new(point.x.into(), point.y.into());
    let bounds = path.bounds();
    let largest = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()]
        .into_iter()
        .fold(0f32, |most, side| most.max(side.abs()));
    // The rounding of 32-bit coordinates, on the page.
    let noise = f64::from(4.0 * f32::EPSILON * largest) * transform.determinant().abs().sqrt();
    let mut strokes: Vec<Stroke> = Vec::new();
    let mut start = None;
    for segment in path.segments() {
        if let PathSegment::MoveTo(point) = segment {
            start = Some(place(point));
            continue;
        }
        strokes.extend(start.take().map(Stroke::new));
        let Some(stroke) = strokes.last_mut() else { continue };
        let from = stroke.end();
        // Relative coordinates come back to the start only nearly.
        let first = stroke.start();
        let place_end = |point| {
            Some(place(point)).filter(|end| end.distance_squared(first) > noise * noise).unwrap_or(first)
        };
        match segment {
            PathSegment::LineTo(to) if place_end(to) != from => stroke.line_to(place_end(to)),
            PathSegment::Close if from != first => stroke.line_to(first),
            PathSegment::QuadTo(control, to) => {
                add_cubic(stroke, kurbo::QuadBez::new(from, place(control), place_end(to)).raise(), noise)
            }
            PathSegment::CubicTo(a, b, to) => {
                add_cubic(stroke, CubicBez::new(from, place(a), place(b), place_end(to)), noise)
            }
            _ => {}
        }
    }
    strokes
}

fn add_cubic(stroke: &mut Stroke, cubic: CubicBez, noise: f64) {
    if let Some(sweep) = arc_sweep(cubic, noise) {
        stroke.arc_to(cubic.p3, sweep);
    } else if [cubic.p1, cubic.p2, cubic.p3] != [cubic.p0; 3] {
        stroke.cubic_to(cubic.p1, cubic.p2, cubic.p3);
    }
}

/// The sweep of the arc that a cubic stands for, if its handles are the usual 4/3·tan(sweep/4) radii long.
fn arc_sweep(CubicBez { p0, p1, p2, p3 }: CubicBez, noise: f64) -> Option<f64> {
    let chord = p3 - p0;
    let sweep = angle_between(p1 - p0, p3 - p2);
    let (sin, cos) = (0.5 * sweep).sin_cos();
    let handle = |side: f64| (chord * cos + chord.turn_90() * (side * sin)) * (2.0 / (3.0 * (1.0 + cos)));
    let allowed = (noise + 2e-5 * chord.hypot2().sqrt()).powi(2);
    let fits = (p0 + handle(-1.0)).distance_squared(p1) <= allowed
        && (p3 - handle(1.0)).distance_squared(p2) <= allowed;
    (fits && sweep.abs() < 1.6 && p0 != p3).then_some(sweep)
}
