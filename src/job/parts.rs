//! Putting the parts of a job on one page.

use super::artwork::{Artwork, Medium};

use super::page::Layout;
use super::{Error, Recipe, Stage, layers};
use crate::drawing::{Drawing, Layer};
use crate::machine::profile::Side;
use crate::machine::{Follow, Profile};
use crate::remarks::Remarks;

impl Recipe {
    /// Shapes each part by itself. What shares a pen becomes one layer, and the pens go in order.
    pub(super) fn compose(
        &self,
        medium: Medium<'_>,
        remarks: &mut Remarks,
        progress: &dyn Fn(Stage),
    ) -> Result<Artwork, Error> {
        let layout = Layout { options: &self.page, profile: medium.profile };
        let (mut whole, mut follow) = (Drawing::new(layout.blank_page(), Vec::new()), Follow::Nothing);
        for part in &self.job.parts {
            let mut part = Self { route: self.route.clone(), ..part.clone() };
            (part.page.paper, part.shape.tolerance) = (Some(whole.page), self.shape.tolerance);
            let source = part.open()?;
            let artwork = part
                .profile_on(medium)
                .and_then(|profile| part.artwork(&source, medium.with(&profile), remarks, progress));
            let Artwork { drawing, follow: own, .. } =
                artwork.map_err(|error| part.job.flags.blame_part(error))?;
            if drawing.bounds().is_none() {
                return Err(part.job.flags.blame_part(part.nothing_to_draw(remarks)));
            }
            follow = match (follow, own) {
                (Follow::Power { widest: a }, Follow::Power { widest: b }) => {
                    Follow::Power { widest: a.max(b) }
                }
                (either, Follow::Nothing) | (_, either) => either,
            };
            for (pen, layer) in drawing.pens().into_iter().zip(drawing.layers) {
                let name = if layer.name.is_empty() { part.title() } else { layer.name };
                whole.layers.push(Layer {
                    name,
                    pen: Some(pen),
                    nib: part.shape.pen.map(|pen| pen.0),
                    ..layer
                });
            }
        }
        if (self.page.fit || self.page.size.is_some())
            && self.job.parts.iter().any(|part| part.shape.makes_polygons())
        {
            remarks
                .warn("the page is scaled after its parts are shaped, so their fills and offsets scale too");
        }
        whole.layers.sort_by_key(|layer| layer.pen);
        let mut drawing = layers::select(layout.place_file(whole, remarks)?, &self.layers.layer)?;
        drawing.layers.dedup_by(|next, layer| {
            let is_same = (next.pen, next.colour, next.nib) == (layer.pen, layer.colour, layer.nib);
            if is_same {
                layer.strokes.append(&mut next.strokes);
                if !layer.name.split(", ").any(|name| name == next.name) {
                    layer.name = format!("{}, {}", layer.name, next.name);
                }
            }
            is_same
        });
        Ok(Artwork { drawing, level: None, follow })
    }

    /// The machine with this part's pen in it.
    fn profile_on(&self, medium: Medium<'_>) -> Result<Profile, Error> {
        let mut profile = medium.profile.clone();
        let pen = self.shape.pen.map_or(profile.tool.width, |pen| pen.0);
        if (pen - profile.tool.width).abs() > 1e-9 && (profile.cut.side != Side::None || profile.cut.tabs > 0)
        {
            return Err(Error::usage(
                "--pen cannot differ between the parts of a cut; make a job for each tool",
            ));
        }
        profile.tool.width = pen;
        Ok(profile)
    }
}
