//! Times the release binary against its targets. `cargo bench -- NAME` runs the groups that match.

mod measure;

use measure::{Bench, judge};

fn main() {
    let bench = Bench::new();
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let groups: [(&str, fn(&Bench)); _] = [("curves", curves)];
    for (name, group) in groups {
        if wanted.is_empty() || wanted.iter().any(|wanted| name.contains(wanted.as_str())) {
            println!("\n{name}");
            group(&bench);
        }
    }
}

fn curves(bench: &Bench) {
    let duck = |options: &str| bench.foldline(&format!("make duck {options} --size 2m -o out.gcode"));
    let (whole, tenth) = (duck("--level 22"), duck("--level 22 --range 0..0.1"));
    let segments = whole.figure("moves");
    judge("duck 22 to G-code, million segments a second", segments / whole.seconds / 1e6, 2.0..);
    judge("  bytes of memory a segment", whole.bytes / segments, ..=100.0);
    judge("  time against a tenth of the segments", whole.seconds / tenth.seconds, ..=12.0);
}
