//! Preparing contours for a cutter: compensation for its width, and the direction of the cut.

use super::{nesting, offset};
use crate::drawing::{Drawing, Stroke, tidy};
use crate::machine::Profile;
use crate::machine::profile::{Direction, Side};
use crate::remarks::{Remarks, count};

/// Moves closed strokes half the tool's width to the waste side, and turns them the way that it cuts.
pub fn compensate(mut drawing: Drawing, profile: &Profile, tolerance: f64, remarks: &mut Remarks) -> Drawing {
    let (side, direction) = (profile.cut.side, profile.cut.direction);
    for layer in drawing.layers.iter_mut().filter(|_| side != Side::None || direction != Direction::Any) {
        let (mut fills, lines): (Vec<Stroke>, Vec<Stroke>) =
            std::mem::take(&mut layer.strokes).into_iter().partition(|stroke| stroke.paint.covers);
        // A fill keeps inside its border already. Its rings have the pocket on their left, which is climbing.
        for ring in
            fills.iter_mut().filter(|stroke| stroke.is_closed() && direction == Direction::Conventional)
        {
            ring.reverse();
        }
        let (mut closed, open): (Vec<Stroke>, Vec<Stroke>) = lines.into_iter().partition(Stroke::is_closed);
        nesting::orient(&mut closed, tolerance);
        if side != Side::None {
            let radius = 0.5 * profile.tool.width;
            let offset =
                offset::grow(&closed, if side == Side::Outside { radius } else { -radius }, tolerance);
            if offset.swallowed > 0 {
                remarks.warn(format!(
                    "the {} mm tool is too wide for {}, left uncut",
                    tidy(2.0 * radius),
                    count(offset.swallowed, "contour")
                ));
            }
            if !open.is_empty() {
                remarks.warn(format!(
                    "no compensation for {}: an open line has no inside, and is cut along its middle",
                    count(open.len(), "stroke")
                ));
            }
            closed = offset.strokes;
        }
        // What the outlines enclose now lies to the left. With a clockwise spindle, climb milling has
        // the finished wall on the right; and an inside cut keeps what is around the outline.
        if (direction == Direction::Climb) != (side == Side::Inside) {
            closed.iter_mut().for_each(Stroke::reverse);
        }
        layer.strokes = fills.into_iter().chain(open).chain(closed).collect();
    }
    drawing
}

/// Warns if a layer cuts a part free before a later layer has worked inside it.
pub fn check_layer_order(drawing: &Drawing, tolerance: f64, remarks: &mut Remarks) {
    if drawing.layers.len() < 2 {
        return;
    }
    let layer_of: Vec<usize> = drawing
        .layers
        .iter()
        .enumerate()
        .flat_map(|(index, layer)| std::iter::repeat_n(index, layer.strokes.len()))
        .collect();
    let parents = nesting::parents(&drawing.strokes().cloned().collect::<Vec<_>>(), tolerance);
    if parents
        .iter()
        .zip(&layer_of)
        .any(|(parent, &layer)| parent.is_some_and(|parent| layer_of[parent] < layer))
    {
        remarks.warn("an outline is cut before a later layer that lies inside it; reorder the layers, or use --layers single");
    }
}
