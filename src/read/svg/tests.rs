//! Small drawings whose right reading is known.

use std::f64::consts::PI;

use kurbo::Rect;

use super::*;
use crate::drawing::Segment;

fn document(body: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"
        width="100mm" height="100mm" viewBox="0 0 100 100" fill="none" stroke="black">{body}</svg>"#
    )
}

fn with(body: &str, options: Options) -> (Drawing, Remarks) {
    let mut remarks = Remarks::default();
    (read(document(body).as_bytes(), options, &mut remarks).unwrap(), remarks)
}

fn drawing(body: &str) -> Drawing {
    with(body, Options::default()).0
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 2e-3, "{found} is not {expected}");
}

#[test]
fn shapes_keep_their_size_and_y_points_up() {
    let drawing = drawing(r#"<g transform="translate(10 20) scale(2)"><rect width="5" height="10"/></g>"#);
    assert_eq!(drawing.page, Size::new(100.0, 100.0));
    assert_eq!(drawing.bounds().unwrap().round(), Rect::new(10.0, 60.0, 20.0, 80.0));
    assert_near(drawing.length(), 60.0);
}

#[test]
fn circles_are_arcs_and_ellipses_are_not() {
    let arcs = |body| {
        drawing(body)
            .strokes()
            .flat_map(|stroke| stroke.segments())
            .all(|segment| matches!(segment, Segment::Arc(_)))
    };
    assert!(arcs(
        r#"<circle cx="50" cy="50" r="30" transform="rotate(10 50 50)"/><path d="M10 10a20 20 0 0 1 30 10"/>"#
    ));
    assert!(!arcs(r#"<ellipse cx="50" cy="50" rx="30" ry="29.9"/>"#));
    assert_near(drawing(r#"<circle cx="50" cy="50" r="30"/>"#).length(), 60.0 * PI);
}

#[test]
fn layers_follow_the_rule() {
    let body = r#"<g inkscape:groupmode="layer" inkscape:label="3 sky"><path d="M1 1h5" stroke="red"/><path d="M1 2h5"/></g>
        <g inkscape:groupmode="layer" inkscape:label="sea &amp; sand"><path d="M1 3h5"/></g>"#;
    let names = |layers| -> Vec<String> {
        with(body, Options { layers, ..Options::default() })
            .0
            .layers
            .into_iter()
            .map(|layer| layer.name)
            .collect()
    };
    assert_eq!(names(LayerRule::Auto), ["3 sky", "sea & sand"]);
    assert_eq!(names(LayerRule::Colour), ["#ff0000", "#000000"]);
    assert_eq!(names(LayerRule::Single), [""]);
    assert_eq!(drawing(body).pens(), [3, 1]);
}

#[test]
fn the_page_crops() {
    let body = r#"<path d="M50 50h100"/>"#;
    assert_near(drawing(body).length(), 50.0);
    assert_near(with(body, Options { crop: false, ..Options::default() }).0.length(), 100.0);
}
