//! What a job has to tell its user besides its result.

/// Notes on what was done, and warnings of what may not be as wanted. Each is said once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, text: impl Into<String>) {
        add(&mut self.notes, text.into());
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        add(&mut self.warnings, text.into());
    }
}

fn add(said: &mut Vec<String>, text: String) {
    if !said.contains(&text) {
        said.push(text);
    }
}

/// A number with its noun: `1 stroke`, `2 strokes`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = match noun {
        _ if number == 1 => "",
        _ if noun.ends_with("ch") || noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}
