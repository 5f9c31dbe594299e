//! A picture of the plot: paper, and ink at the pen's width.

use std::io::{self, Write};

use super::canvas::{Canvas, Ink};
use crate::drawing::Colour;
use crate::machine::{Step, Toolpath};

const DESK: Colour = Colour::hex(0xC8_CA_CE);
const TRAVEL: Colour = Colour::hex(0xFF_4F_A8);

/// How a picture looks.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Picture")]
#[non_exhaustive]
pub struct Look {
    /// Show travel moves in the PNG.
    #[arg(long)]
    pub show_travel: bool,
    /// The PNG's longer side, in pixels [default: 1600].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..=10_000))]
    pub pixels: Option<u32>,
}

impl Look {
    pub(crate) fn pixels(&self) -> u32 {
        self.pixels.unwrap_or(1600).clamp(16, 10_000)
    }
}

/// Writes the picture.
pub fn write(toolpath: Toolpath<'_>, look: &Look, out: &mut dyn Write) -> io::Result<()> {
    let drawing = toolpath.drawing;
    let page = drawing.page.to_rect();
    let mut canvas =
        Canvas::new(drawing.bounds().map_or(page, |bounds| bounds.union(page)), look.pixels(), DESK)?;
    canvas.fill(page, Colour::WHITE);
    let pixel = canvas.scale.recip();
    let (mut colour, mut at) = (Colour::default(), toolpath.placement.home());
    toolpath.walk(|step| match step {
        Step::Layer(index) => colour = visible(drawing.layers[index].colour),
        Step::Travel(line) => at = line.p1,
        Step::Down(contact) => canvas.line(at, at, Ink { colour, width: contact.width }),
        Step::Draw(segment, contact) => segment.flatten(0.1 * pixel, |to| {
            canvas.line(std::mem::replace(&mut at, to), to, Ink { colour, width: contact.width });
        }),
        Step::ChangePen | Step::Up => {}
    });
    if look.show_travel {
        toolpath.walk(|step| {
            if let Step::Travel(line) = step {
                canvas.line(line.p0, line.p1, Ink { colour: TRAVEL, width: pixel });
            }
        });
    }
    canvas.write(out)
}

/// White ink is meant for dark paper. It is shown grey, so that it shows at all.
pub fn visible(colour: Colour) -> Colour {
    if colour.red.min(colour.green).min(colour.blue) > 0xE8 { Colour::hex(0xB0_B0_B0) } else { colour }
}
