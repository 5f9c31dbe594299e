//! A recipe's options as they were typed, which is how jobs are saved and told apart.

use std::collections::BTreeMap;
use std::fmt;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};

use super::Recipe;

/// Each option that was given, by its long name, with its values. A switch has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(pub BTreeMap<String, Vec<String>>);

impl Flags {
    /// The command that takes a recipe and nothing else.
    pub fn command() -> Command {
        Recipe::augment_args(Command::new("foldline").no_binary_name(true))
    }

    /// The recipe's options among a command's arguments.
    pub fn of(matches: &ArgMatches) -> Self {
        let given = |option: &clap::Arg| {
            let id = option.get_id().as_str();
            let values = matches.try_get_raw(id).ok()??.filter(|_| option.get_action().takes_values());
            let values = values.map(|value| value.to_string_lossy().into_owned()).collect();
            (matches.value_source(id) == Some(ValueSource::CommandLine))
                .then_some((option.get_long()?.to_owned(), values))
        };
        Self(Self::command().get_arguments().filter_map(given).collect())
    }

    /// The options as arguments.
    pub fn arguments(&self) -> impl Iterator<Item = String> {
        self.0.iter().flat_map(|(name, values)| {
            values
                .iter()
                .map(move |value| format!("--{name}={value}"))
                .chain(values.is_empty().then(|| format!("--{name}")))
        })
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.arguments().collect::<Vec<_>>().join(" "))
    }
}
