//! Working out how a program raises and lowers its tool. G-code itself does not say.

use super::{Block, Move, Output, Signal};
use crate::machine::{Lift, Profile};

/// How a program lifts its tool.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tooling {
    /// The greatest height, if Z lifts the tool.
    pub safe_z: Option<f64>,
    /// The tool marks at this height and below.
    surface: f64,
    /// The output that is up, if a servo lifts the tool.
    pub servo_up: Option<Output>,
    /// Whether the program ever switches its output on.
    pub has_output: bool,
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
            Signal::M300 => format!("M300{value}"),
        }
    }
}

impl Tooling {
    pub(super) fn infer(blocks: &[Block], profile: &Profile) -> Self {
        let moves = || blocks.iter().filter_map(|block| Some((block.as_move()?, block.modes.output)));
        let heights = || moves().filter_map(|(step, _)| step.z[1]);
        let (lowest, highest) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
        let outputs =
            || blocks.iter().map(|block| block.modes.output).filter(|output| output.signal != Signal::Off);
        let has_output = outputs().any(Output::is_on);
        let across = || moves().filter(|(step, _)| step.length() > 0.0);

        // A laser program may still set its focus and retreat at the end. Z lifts the tool only if
        // the program goes across the bed at more than one height, or has nothing else to go by.
        let first_height = across().find_map(|(step, _)| step.z[1]);
        let works_at_several = across().any(|(step, _)| step.z[1].is_some() && step.z[1] != first_height);
        let plunges = moves().any(|(step, _)| !step.is_rapid && step.rise() < 0.0);
        let safe_z = (highest > lowest && (works_at_several || plunges || !has_output)).then_some(highest);
        // The surface is at Z0, or else at the lowest height; but it is always below the highest.
        let surface = lowest.max(0.0).min(highest - 1e-6);

        let is_servo = |output: Output| matches!(output.signal, Signal::M280(_) | Signal::M300);
        let at_first_move = across().map(|(_, output)| output).find(|output| output.signal != Signal::Off);
        let feeds = || across().filter(|(step, _)| !step.is_rapid).map(|(_, output)| output);
        let rapids = || {
            across()
                .filter(|(step, _)| step.is_rapid)
                .map(|(_, output)| output)
                .filter(|output| output.signal != Signal::Off)
        };
        let profiles_up = outputs().find(|output| output.value == Some(profile.servo.up as f32));
        let servo_up = match () {
            () if safe_z.is_some() => None,
            () if profile.tool.lift == Lift::Servo && profiles_up.is_some() => profiles_up,
            () if outputs().any(is_servo) => rapids().next().or(at_first_move),
            // A servo on the spindle pin travels at a value that it never draws at.
            () => rapids()
                .next()
                .filter(|up| up.signal == Signal::M3 && !feeds().any(|output| output.is_same(*up))),
        };
        Self { safe_z, surface, servo_up, has_output }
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
            let [before, after] = step.z.map(|z| z.is_some_and(|z| z <= self.surface));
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
