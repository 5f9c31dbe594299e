//! Walking usvg's tree, and sorting what it paints into layers.

use std::collections::{BTreeMap, HashMap};

use kurbo::{Affine, Size};
use usvg::Node;

use super::layers::Groups;
use super::{Error, LayerRule, Options, outline};
use crate::drawing::region::{Region, Side};
use crate::drawing::{Colour, Drawing, FillRule, Layer, Paint, Role, Stroke};
use crate::limits;
use crate::remarks::{Remarks, count};

/// The most colours that are taken to be pens, rather than shading.
const MOST_COLOURS: usize = 16;

pub struct Painter<'a> {
    page: Size,
    groups: &'a Groups,
    options: Options,
    marks: Vec<Mark>,
}

/// A stroke, with what decides its layer.
struct Mark {
    stroke: Stroke,
    colour: Colour,
    group: Option<usize>,
}

impl<'a> Painter<'a> {
    pub fn new(page: Size, groups: &'a Groups, options: Options) -> Self {
        Self { page, groups, options, marks: Vec::new() }
    }

    pub fn group(&mut self, group: &usvg::Group, outer: Affine, layer: Option<usize>) -> Result<(), Error> {
        let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
        let transform = outer * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
        let layer = layer.or_else(|| self.groups.index_of(group.id()));
        for node in group.children() {
            match node {
                Node::Group(inner) => self.group(inner, transform, layer)?,
                Node::Path(path) if path.is_visible() => self.path(path, transform, layer)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, transform: Affine, group: Option<usize>) -> Result<(), Error> {
        let strokes = outline::strokes(path.data(), transform);
        let is_near = |knot: &kurbo::Point| knot.x.abs() <= limits::REACH && knot.y.abs() <= limits::REACH;
        if !strokes.iter().flat_map(Stroke::knots).all(is_near) {
            return Err(Error::TooFar);
        }
        let (line, order) = (path.stroke().map(|line| colour(line.paint())), self.marks.len() as u32);
        if let Some(fill) = path.fill().filter(|_| self.options.fills || line.is_none()) {
            let rule =
                if fill.rule() == usvg::FillRule::EvenOdd { FillRule::EvenOdd } else { FillRule::NonZero };
            let role =
                if self.options.fills { Role::Border { rule, outlined: line.is_some() } } else { Role::Line };
            for mut stroke in strokes.iter().cloned() {
                if stroke.end() != stroke.start() {
                    stroke.line_to(stroke.start());
                }
                self.marks.push(Mark {
                    stroke: stroke.painted(Paint { order, role }),
                    colour: colour(fill.paint()),
                    group,
                });
            }
        }
        if let Some(colour) = line {
            self.marks.extend(strokes.into_iter().map(|stroke| Mark {
                stroke: stroke.painted(Paint { order, role: Role::Line }),
                colour,
                group,
            }));
        }
        Ok(())
    }

    pub fn finish(self, remarks: &mut Remarks) -> Drawing {
        let mut colours = HashMap::new();
        for mark in &self.marks {
            let next = colours.len();
            colours.entry(mark.colour).or_insert(next);
        }
        let is_auto = self.options.layers == LayerRule::Auto && self.groups.list.is_empty();
        let by_colour = self.options.layers == LayerRule::Colour || is_auto && colours.len() <= MOST_COLOURS;
        if is_auto && !by_colour {
            remarks.note(format!(
                "{} colours are too many to be pens, so they share a layer; --layers colour parts them",
                colours.len()
            ));
        }
        let (page, mut cropped) = (Region::rectangle(self.page.to_rect()), 0);
        let mut layers = BTreeMap::new();
        for Mark { stroke, colour, group } in self.marks {
            let layer =
                layers.entry(if by_colour { Some(colours[&colour]) } else { group }).or_insert_with(|| {
                    let group = group.filter(|_| !by_colour).map(|group| &self.groups.list[group]);
                    let name = if by_colour {
                        colour.to_string()
                    } else {
                        group.map_or("", |group| &group.label).to_owned()
                    };
                    Layer { name, colour, pen: group.and_then(|group| group.pen), strokes: Vec::new() }
                });
            if self.options.crop && !self.page.to_rect().inflate(2e-4, 2e-4).contains_rect(stroke.bounds()) {
                cropped += 1;
                layer.strokes.extend(page.cut(stroke, |side| side != Side::Outside));
            } else {
                layer.strokes.push(stroke);
            }
        }
        if cropped > 0 {
            remarks.note(format!(
                "{} cut off at the edge of the page; --no-crop keeps everything",
                count(cropped, "stroke")
            ));
        }
        Drawing::new(self.page, layers.into_values().filter(|layer| !layer.strokes.is_empty()).collect())
    }
}

fn colour(paint: &usvg::Paint) -> Colour {
    match paint {
        &usvg::Paint::Color(usvg::Color { red, green, blue }) => Colour { red, green, blue },
        _ => Colour::default(),
    }
}
