//! Working out how a program raises and lowers its tool. G-code itself does not say.

use rustc_hash::FxHashSet;

use super::{Action, Block, Move, Output, Signal};
use crate::machine::{Lift, Profile};

/// How a program lifts its tool.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tooling {
    /// The Z that is farthest from the work, if Z lifts the tool.
    pub safe_z: Option<f64>,
    /// Z times this is the height. It is −1 on the pen plotters that lower the pen by raising Z.
    upwards: f64,
    /// The tool marks at this height and below.
    surface: f64,
    /// The output that is up, if a servo lifts the tool.
    pub servo_up: Option<Output>,
    /// Whether the program ever switches its output on.
    pub has_output: bool,
    /// The line that switches it off.
    pub off: &'static str,
}

impl Output {
    /// Whether a spindle turns or a laser is armed.
    pub fn is_on(self) -> bool {
        self.signal != Signal::Off && self.value != Some(0.0)
    }

    fn is_same(self, other: Self) -> bool {
        self.signal == other.signal && (self.signal == Signal::Off || self.value == other.value)
    }

    /// The line that sets this output.
    pub fn command(self) -> String {
        let value = self.value.map(|value| format!(" S{value}")).unwrap_or_default();
        match self.signal {
            Signal::Off => "M5".to_owned(),
            Signal::M3 => format!("M3{value}"),
            Signal::M4 => format!("M4{value}"),
            Signal::M280(servo) => format!("M280 P{servo}{value}"),
            Signal::M106 => format!("M106{value}"),
            Signal::M300 => format!("M300{value}"),
        }
    }
}

fn moves(blocks: &[Block]) -> impl Iterator<Item = (&Move, Output)> {
    blocks.iter().filter_map(|block| Some((block.as_move()?, block.modes.output)))
}

/// The moves across the bed.
fn across(blocks: &[Block]) -> impl Iterator<Item = (&Move, Output)> {
    moves(blocks).filter(|(step, _)| step.length() > 0.0)
}

fn outputs(blocks: &[Block]) -> impl Iterator<Item = Output> {
    blocks.iter().map(|block| block.modes.output).filter(|output| output.signal != Signal::Off)
}

/// The least and the greatest Z at which the moves end.
fn z_range<'a>(steps: impl Iterator<Item = (&'a Move, Output)>) -> Option<[f64; 2]> {
    let ends = steps.filter_map(|(step, _)| step.z[1]);
    ends.map(|z| [z, z]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The highest level that is cut, for a program whose Z0 is the table: one that the tool goes down to
/// and feeds along, below all rapid travel. A level that it also rises to is for travel.
fn highest_cut(blocks: &[Block], upwards: f64) -> f64 {
    let height = |step: &Move| step.z[1].map(|z| upwards * z);
    let rapids = across(blocks).filter(|(step, _)| step.is_rapid).filter_map(|(step, _)| height(step));
    let clearance = rapids.fold(f64::MAX, f64::min);
    let rises = moves(blocks).filter(|(step, _)| upwards * step.rise() > 0.0);
    let risen_to: FxHashSet<u64> = rises.filter_map(|(step, _)| height(step)).map(f64::to_bits).collect();
    let is_level_feed = |step: &Move| !step.is_rapid && step.length() > 0.0 && step.z[0] == step.z[1];
    // One straight move alone may only be the approach to a cut.
    let cuts = moves(blocks)
        .zip(moves(blocks).skip(1))
        .filter(|((step, _), (next, _))| is_level_feed(step) && (step.sweep != 0.0 || is_level_feed(next)));
    cuts.filter_map(|((step, _), _)| height(step))
        .filter(|&level| level < clearance && !risen_to.contains(&level.to_bits()))
        .fold(f64::MIN, f64::max)
}

/// The output that is up, if a servo lifts the tool.
fn servo_up(blocks: &[Block], profile: &Profile) -> Option<Output> {
    let set = |is_rapid: bool| {
        let steps = across(blocks).filter(move |(step, _)| step.is_rapid == is_rapid);
        steps.map(|(_, output)| output).filter(|output| output.signal != Signal::Off)
    };
    let at_first_move = across(blocks).map(|(_, output)| output).find(|output| output.signal != Signal::Off);
    // A servo travels at a value that it never draws at.
    let only_travels = set(true).next().filter(|&up| !set(false).any(|output| output.is_same(up)));
    let profiles_up = outputs(blocks).find(|output| output.value == Some(profile.servo.up as f32));
    // With no rapids to go by, a servo is known by its two values and by the wait after each change.
    let flips = |up: Output| {
        let down = outputs(blocks).find(|&output| !output.is_same(up));
        let is_either = |output: Output| output.is_on() && (output.is_same(up) || down == Some(output));
        let waits =
            |pair: &[Block]| pair[0].action == Action::Set && matches!(pair[1].action, Action::Dwell { .. });
        down.is_some()
            && outputs(blocks).all(is_either)
            && blocks.windows(2).filter(|pair| waits(pair)).count() >= 2
    };
    if profile.tool.lift == Lift::Servo && profiles_up.is_some() {
        only_travels.or(profiles_up)
    } else if outputs(blocks).any(|output| matches!(output.signal, Signal::M280(_) | Signal::M300)) {
        set(true).next().or(at_first_move)
    } else {
        only_travels
            .or(at_first_move.filter(|&up| set(true).next().is_none() && flips(up)))
            .filter(|up| up.signal == Signal::M3)
    }
}

impl Tooling {
    pub(super) fn infer(blocks: &[Block], profile: &Profile) -> Self {
        let has_output = outputs(blocks).any(Output::is_on);
        let [rapids, feeds] = [true, false]
            .map(|is_rapid| z_range(across(blocks).filter(|(step, _)| step.is_rapid == is_rapid)));
        // Where a spindle or a beam is on, Z is never taken to be upside down: a wrong guess would plunge it.
        let is_inverted = rapids
            .zip(feeds)
            .is_some_and(|(rapids, feeds)| rapids[1] < feeds[0] && feeds[1] - feeds[0] < 1e-9)
            && !has_output;
        let [least, most] = z_range(moves(blocks)).unwrap_or_default();
        let (upwards, lowest, highest) = if is_inverted { (-1.0, -most, -least) } else { (1.0, least, most) };

        // A laser program may still set its focus and retreat at the end. Z lifts the tool only if
        // the program goes across the bed at more than one height, or has nothing else to go by.
        let works_at_several = z_range(across(blocks)).is_some_and(|[least, most]| most > least);
        let plunges = moves(blocks).any(|(step, _)| !step.is_rapid && step.rise() < 0.0);
        let has_z = highest > lowest && (works_at_several || plunges || !has_output);
        // The surface is at Z0, or else as high as the tool cuts; but it is always below the highest.
        let zero = if is_inverted { lowest } else { 0.0 };
        let cut = Some(highest_cut(blocks, upwards)).filter(|&level| level < highest).unwrap_or(lowest);
        let is_fan = outputs(blocks).any(|output| output.signal == Signal::M106);
        Self {
            safe_z: has_z.then_some(upwards * highest),
            upwards,
            surface: lowest.max(zero).max(cut).min(highest - 1e-6),
            servo_up: servo_up(blocks, profile).filter(|_| !has_z),
            has_output,
            off: if is_fan { "M107" } else { "M5" },
        }
    }

    /// Whether the tool is down with this output, where the output decides.
    pub fn is_down(&self, output: Output) -> Option<bool> {
        match self.servo_up {
            Some(up) if up.is_on() && up.signal == Signal::M3 && output.signal == Signal::Off => Some(true),
            Some(up) => Some(output.signal != Signal::Off && !output.is_same(up)),
            None => (self.has_output && self.safe_z.is_none()).then_some(output.is_on()),
        }
    }

    /// Whether a move leaves a mark.
    pub fn marks(&self, step: &Move, output: Output) -> bool {
        if self.safe_z.is_some() {
            let [before, after] = step.z.map(|z| z.is_some_and(|z| self.upwards * z <= self.surface));
            return if step.is_rapid || step.length() == 0.0 {
                after && (before || step.length() == 0.0)
            } else {
                before || after
            };
        }
        self.is_down(output).unwrap_or(true)
            && (!step.is_rapid || self.servo_up.is_some() && output.signal != Signal::Off)
    }
}
