//! HP-GL for pen plotters and vinyl cutters.

use std::io::{self, Write};

use kurbo::{Affine, Point};

use super::sink::{Sink, round};
use crate::drawing::{Arc, Segment, rotate};
use crate::machine::{Protocol, Step, Toolpath};

/// The largest coordinate that an HP-GL plotter accepts.
const LARGEST: f64 = 32767.0;
/// The finest chord angle to ask for, in degrees.
const FINEST_CHORD: f64 = 0.5;
/// Short instructions suit small buffers, and let a job resume near where it stopped.
const POINTS_A_LINE: usize = 8;

/// Writes the whole plot.
pub fn write(toolpath: Toolpath<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (profile, device) = (toolpath.profile, &toolpath.profile.hpgl);
    let is_native = profile.protocol == Protocol::Hpgl;
    let frame = if is_native { toolpath.placement.to_machine } else { Affine::IDENTITY };
    let mut plot = Plot {
        out: Sink::new(out),
        to_units: frame.then_scale(device.unit.recip()),
        tolerance: toolpath.tolerance / device.unit,
        at: Point::ZERO,
        listed: 0,
    };
    plot.out.line("IN;");
    if let Some(select) =
        toolpath.placement.sheet.as_ref().and_then(|sheet| sheet.select).filter(|_| device.set_paper)
    {
        plot.instruction("PS").fixed(select.into(), 0).line(";");
    }
    if device.set_speed {
        plot.instruction("VS").number(profile.motion.draw_speed / 10.0, 1).line(";");
    }
    plot.out.line("PU;").line("PA;");
    let pens = toolpath.drawing.pens();
    let (mut destination, mut is_dot) = (Point::ZERO, false);
    toolpath.walk(|step| match step {
        Step::Layer(index) if device.pens > 0 => {
            drop(plot.instruction("SP").fixed(pens[index].into(), 0).line(";"))
        }
        Step::Layer(_) | Step::ChangePen => {}
        Step::Travel(line) => destination = line.p1,
        Step::Down(_) => {
            plot.travel(destination);
            is_dot = true;
        }
        Step::Draw(segment, _) => {
            let before = plot.at;
            plot.draw(segment);
            is_dot &= plot.at == before;
        }
        Step::Up if is_dot => plot.list(plot.at),
        Step::Up => {}
    });
    plot.instruction("PU").line("0,0;");
    if device.pens > 0 {
        plot.out.line("SP0;");
    }
    plot.out.finish()
}

struct Plot<'a> {
    out: Sink<'a>,
    to_units: Affine,
    /// In plotter units.
    tolerance: f64,
    /// In whole plotter units.
    at: Point,
    /// The points in the `PD` instruction that is still open.
    listed: usize,
}

impl<'a> Plot<'a> {
    fn instruction(&mut self, name: &str) -> &mut Sink<'a> {
        if std::mem::take(&mut self.listed) > 0 {
            self.out.line(";");
        }
        // Some plotters put the pen back down after changing it.
        if name == "SP" {
            self.out.line("PU;");
        }
        self.out.text(name)
    }

    fn pair(&mut self, point: Point) -> &mut Sink<'a> {
        self.out.fixed(round(point.x), 0).text(",").fixed(round(point.y), 0)
    }

    fn travel(&mut self, to: Point) {
        self.at = (self.to_units * to).round();
        self.instruction("PU");
        self.pair(self.at).line(";");
    }

    /// Draws to a point in whole units.
    fn list(&mut self, to: Point) {
        if (1..POINTS_A_LINE).contains(&self.listed) {
            self.out.text(",");
        } else {
            self.instruction("PD");
        }
        self.pair(to);
        self.listed += 1;
        self.at = to;
    }

    fn line(&mut self, to: Point) {
        if to.round() != self.at {
            self.list(to.round());
        }
    }

    fn draw(&mut self, segment: Segment) {
        let Segment::Arc(arc) = segment else {
            return self.line(self.to_units * segment.end());
        };
        let arc = Arc { p0: self.to_units * arc.p0, p1: self.to_units * arc.p1, ..arc };
        let chord_angle =
            (10.0 * arc.chord_angle(0.5 * self.tolerance).to_degrees()).floor().min(300.0) / 10.0;
        match self.centre(arc).filter(|_| chord_angle >= FINEST_CHORD && arc.sagitta() > self.tolerance) {
            Some(centre) => {
                if self.listed == 0 {
                    self.out.line("PD;");
                }
                self.instruction("AA");
                self.pair(centre)
                    .text(",")
                    .number(arc.sweep.to_degrees(), 3)
                    .text(",")
                    .number(chord_angle, 1)
                    .line(";");
                // An arc ends between units. Naming the end keeps that error from adding up.
                self.list(arc.p1.round());
            }
            None => Segment::Arc(arc).flatten(self.tolerance, |point| self.line(point)),
        }
    }

    /// The centre in whole units that best keeps to the arc from where the pen is, if one is good enough.
    fn centre(&self, arc: Arc) -> Option<Point> {
        let corner = arc.centre().floor();
        let error = |centre: Point| {
            let at = |t: f64| (centre + rotate(self.at - centre, t * arc.sweep)).distance(arc.eval(t));
            at(0.5).max(at(1.0))
        };
        let candidates = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)]
            .map(|step| (corner + step, error(corner + step)));
        let (centre, error) = candidates.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        (error < 1.5 && centre.x.abs().max(centre.y.abs()) <= LARGEST).then_some(centre)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::{Drawing, Layer, Stroke, paper};
    use crate::testing::{on_machine, polyline, profile};

    fn hpgl(machine: &str, layers: Vec<Layer>) -> String {
        let mut bytes = Vec::new();
        let drawing = Drawing::new(paper::landscape(paper::A4), layers);
        on_machine(&drawing, &profile(machine, &[]), |toolpath| write(toolpath, &mut bytes)).unwrap();
        String::from_utf8(bytes).unwrap().replace('\n', "")
    }

    #[test]
    fn a_device_has_its_own_units_and_origin() {
        let line = Layer::new(vec![polyline(&[(10.0, 4.0), (110.0, 4.0)])]);
        let dot = Layer { pen: Some(4), ..Layer::new(vec![polyline(&[(10.0, 104.0)])]) };
        assert_eq!(
            hpgl("hp7475a", vec![line, dot]),
            "IN;PU;PA;PU;SP1;PU0,0;PD4019,0;PU;SP4;PU0,4019;PD0,4019;PU0,0;SP0;"
        );
    }

    #[test]
    fn a_circle_is_two_arcs() {
        let text = hpgl("roland-dxy", vec![Layer::new(vec![Stroke::circle(Point::new(50.0, 50.0), 10.0)])]);
        assert!(
            text.contains("PU2400,2000;PD;AA2000,2000,180,5.1;PD1600,2000;AA2000,2000,180,5.1;PD2400,2000;"),
            "{text}"
        );
    }
}
