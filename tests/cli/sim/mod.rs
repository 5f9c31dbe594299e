//! Strict simulated controllers behind a pseudo-terminal, written from the protocols and not the drivers.

mod bench;
mod ebb;
mod gcode;
mod grbl;
mod hpgl;
mod machine;
mod marlin;

pub use bench::Bench;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// An `AxiDraw` V3. `new_replies` is how an earlier program left a 3.x board; a reboot undoes it.
    Ebb {
        version: [u32; 3],
        new_replies: bool,
        brushless: bool,
    },
    /// GRBL 1.1h. Without `banner` it is a native-USB board, silent until asked.
    Grbl {
        banner: bool,
        lift: Lift,
    },
    Marlin {
        lift: Lift,
    },
    /// An HP 7475A loaded with A4.
    Hpgl {
        xon_xoff: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Lift {
    /// Down at Z ≤ 0.
    Z,
    /// Down at servo value 90.
    Servo,
    /// Marks during G1, G2 and G3 with S above 0.
    Laser,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The next motion command is refused and not run.
    ErrorReply,
    /// A GRBL hard limit or a Marlin kill.
    Alarm,
    /// A reboot: the queue and the counters are lost, and so is input while it lasts.
    Reset,
    /// Bytes are lost in both directions until `reconnect`.
    Silence,
    /// From now on replies come in random fragments.
    SplitReplies,
    /// The next reply keeps only its line ends.
    GarbledReply,
    /// The port goes away; what is queued still runs.
    Disconnect,
    /// The EBB counts steps that its motors do not take, until `power_cycle`.
    LowVoltage,
    /// The EBB's button is pressed once.
    Button,
}

/// What happened physically, whatever the controller believes.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// Polylines in mm, y up. A dot has one point.
    pub ink: Vec<Vec<kurbo::Point>>,
    /// HP-GL pens taken, in order. Stowing one adds nothing.
    pub pens: Vec<u32>,
    pub position: kurbo::Point,
    /// The pen is up and the laser or spindle is off.
    pub tool_is_up: bool,
    /// Simulated time spent executing commands.
    pub busy_seconds: f64,
    /// Commands received, without line ends, realtime bytes, queries or Marlin framing.
    pub lines: Vec<String>,
    /// Distinct breaches of the protocol by the host.
    pub violations: Vec<String>,
}

trait Controller: Send {
    /// Takes one byte off the wire.
    fn receive(&mut self, byte: u8, machine: &mut machine::Machine);
    /// Does all that can be done without time passing.
    fn work(&mut self, machine: &mut machine::Machine);
    /// Called when a boot ends.
    fn greet(&mut self, _machine: &mut machine::Machine) {}
    /// Handles the faults that only some kinds have.
    fn suffer(&mut self, fault: Fault, _machine: &mut machine::Machine) {
        unreachable!("{fault:?} cannot happen to this controller");
    }
}
