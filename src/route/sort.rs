//! Putting strokes in the order that travels least.

use kurbo::Point;

use super::entry;
use super::order::{Effort, Plan, Visit};
use crate::drawing::{Stroke, travel};

/// What the order may change, and how hard to look for it.
#[derive(Clone, Copy, Debug)]
pub struct Sorting {
    /// Where the tool comes from and goes back to.
    pub home: Point,
    pub effort: Effort,
    pub may_reverse: bool,
    /// Whether a closed stroke may be entered anywhere.
    pub may_reenter: bool,
}

/// Orders the strokes. The result never travels more than they did.
pub fn sort(strokes: Vec<Stroke>, sorting: Sorting) -> Vec<Stroke> {
    if strokes.len() < 2 {
        return strokes;
    }
    let ends: Vec<_> = strokes.iter().map(|stroke| [stroke.start(), stroke.end()]).collect();
    let mut plan = Plan::new(&ends, sorting.home, !sorting.may_reverse);
    let mut entries = vec![0.0; strokes.len()];
    let has_loops = sorting.may_reenter && strokes.iter().any(Stroke::is_closed);
    // Order and entries each depend on the other, so they are improved by turns.
    for round in 0..sorting.effort.rounds() {
        let saved = if has_loops { reenter(&mut plan, &strokes, &mut entries) } else { 0.0 };
        // Entries that move far leave the order stale, and a descent mends that more cheaply than kicks.
        if round == 0 || saved > 0.0 && saved > 0.05 * plan.travel() {
            plan.descend(sorting.effort);
        }
        plan.perturb(sorting.effort, round);
    }
    if has_loops {
        reenter(&mut plan, &strokes, &mut entries);
    }
    if plan.travel() >= travel(&strokes) - 1e-9 {
        return strokes;
    }
    let mut strokes: Vec<Option<Stroke>> = strokes.into_iter().map(Some).collect();
    let take = |Visit { stroke: index, reversed }| {
        let mut stroke = strokes[index].take()?;
        stroke.start_at(entries[index]);
        Some(if reversed && !stroke.is_closed() { stroke.reversed() } else { stroke })
    };
    plan.visits().into_iter().filter_map(take).collect()
}

/// Moves each loop's entry towards its neighbours in the order, and returns the travel saved.
fn reenter(plan: &mut Plan, strokes: &[Stroke], entries: &mut [f64]) -> f64 {
    let (visits, before) = (plan.visits(), plan.travel());
    for place in (0..visits.len()).chain((0..visits.len()).rev()) {
        let index = visits[place].stroke;
        if strokes[index].is_closed() {
            let from = place.checked_sub(1).map(|place| plan.ends(visits[place])[1]);
            let to = visits.get(place + 1).map(|&visit| plan.ends(visit)[0]);
            if let (Some(from), Some(to)) = (from.or(to), to.or(from)) {
                entries[index] = entry::best(&strokes[index], entries[index], from, to);
                plan.move_loop(index, strokes[index].point_at(entries[index]));
            }
        }
    }
    before - plan.travel()
}
