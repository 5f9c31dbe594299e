//! Times the release binary against its targets. `cargo bench -- NAME` runs the groups that match.

mod measure;

use measure::{Bench, judge};

fn main() {
    let bench = Bench::new();
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let groups: [(&str, fn(&Bench)); _] = [("curves", curves), ("gasket", gasket)];
    for (name, group) in groups {
        if wanted.is_empty() || wanted.iter().any(|wanted| name.contains(wanted.as_str())) {
            println!("\n{name}");
            group(&bench);
        }
    }
}

fn curves(bench: &Bench) {
    let duck =
        |options: &str| bench.foldline(&format!("make duck {options} --round none --size 2m -o out.gcode"));
    let (whole, tenth) = (duck("--level 22"), duck("--level 22 --range 0..0.1"));
    let segments = whole.figure("moves");
    judge("duck 22 to G-code, million segments a second", segments / whole.seconds / 1e6, 2.0..);
    judge("  bytes of memory a segment", whole.bytes / segments, ..=100.0);
    judge("  time against a tenth of the segments", whole.seconds / tenth.seconds, ..=12.0);
}

fn gasket(bench: &Bench) {
    for strategy in ["hierarchical", "eager"] {
        let options = |radius: f64| {
            format!("apollonian --nested --size 900 --min-radius {radius} --strategy {strategy}")
        };
        let circles = |radius| bench.foldline(&format!("curve {} info", options(radius))).figure("circles");
        let seconds = |radius| bench.foldline(&format!("make {} -o out.gcode", options(radius))).seconds;
        let (large, small) = (seconds(0.2), seconds(0.64));
        judge(&format!("{} circles, {strategy}, to G-code, seconds", circles(0.2)), large, ..=3.0);
        judge(
            "  time a circle against a tenth as many",
            (large / circles(0.2)) / (small / circles(0.64)),
            ..=1.3,
        );
    }
}
