//! What foldline knows about a machine. `profiles/defaults.toml` explains each key.

use kurbo::Size;
use serde::Deserialize;

use super::quantity as read;

/// Declares a table of a profile.
macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty $(= $reader:literal)?,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Deserialize)]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        pub struct $name {
            $($(#[serde(deserialize_with = $reader)])? pub $field: $type,)*
        }
    )*};
}

tables! {
    /// A machine, in millimetres and seconds.
    Profile {
        format: u32 = "read::format",
        description: String,
        protocol: Protocol,
        bed: Option<Size> = "read::bed",
        origin: Origin,
        turn_page: bool,
        arcs: bool,
        motion: Motion,
        tool: Tool,
        z: Z,
        servo: Servo,
        laser: Laser,
        gcode: Gcode,
        hpgl: Hpgl,
    }

    Motion {
        draw_speed: f64 = "read::speed",
        travel_speed: f64 = "read::speed",
        draw_acceleration: f64 = "read::acceleration",
        travel_acceleration: f64 = "read::acceleration",
        junction_deviation: f64 = "read::distance",
        look_ahead: u32 = "read::count",
    }

    Tool {
        lift: Lift,
        width: f64 = "read::width",
        pause: bool,
        up_delay: f64 = "read::seconds",
        down_delay: f64 = "read::seconds",
        change_time: f64 = "read::seconds",
    }

    Z {
        up: f64 = "read::height",
        down: f64 = "read::height",
        plunge_speed: f64 = "read::speed",
    }

    Servo {
        up: f64 = "read::signal",
        down: f64 = "read::signal",
        index: u8,
    }

    Laser {
        full: f64 = "read::signal",
        power: f64 = "read::percent",
        dynamic: bool,
    }

    Gcode {
        decimals: u32 = "read::decimals",
        start: Vec<String>,
        end: Vec<String>,
    }

    Hpgl {
        unit: f64 = "read::width",
        pens: u8,
        set_speed: bool,
        set_paper: bool,
        sheets: Vec<Sheet>,
    }

    /// A paper size on an HP-GL plotter.
    Sheet {
        paper: Size = "read::paper",
        limits: [u32; 2],
        origin: [f64; 2] = "read::offset",
        select: Option<u8>,
    }
}

/// What a controller speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    Grbl,
    Marlin,
    LinuxCnc,
    Hpgl,
    /// The `EiBotBoard` of an AxiDraw or NextDraw.
    Ebb,
}

impl Protocol {
    pub fn is_gcode(self) -> bool {
        matches!(self, Self::Grbl | Self::Marlin | Self::LinuxCnc)
    }
}

/// Where home lies on the page and on the bed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    BottomLeft,
    TopLeft,
    #[serde(alias = "center")]
    Centre,
}

/// How the tool leaves the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lift {
    Z,
    Servo,
    Laser,
}

impl Profile {
    /// What is wrong with keys that are each valid alone, if anything.
    pub(super) fn conflict(&self) -> Option<&'static str> {
        let has_servo = self.tool.lift == Lift::Servo;
        [
            (
                self.z.up <= self.z.down,
                "`z.up` must be above `z.down`, or travel would drag the tool through the work",
            ),
            (
                has_servo && (self.servo.up - self.servo.down).abs() < 1e-3,
                "`servo.up` and `servo.down` must differ",
            ),
            (
                self.protocol == Protocol::Ebb && self.origin != Origin::TopLeft,
                "`origin` must be top-left for the ebb protocol",
            ),
        ]
        .into_iter()
        .find_map(|(wrong, message)| wrong.then_some(message))
    }
}
