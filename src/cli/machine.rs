//! `foldline machine`.

use super::report::print;
use crate::job::{Error, MachineOptions};

/// Show a machine's profile.
#[derive(clap::Args)]
pub struct Machine {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    machine: MachineOptions,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the whole profile, as a file that --machine reads.
    Show,
}

impl Machine {
    pub fn run(self) -> Result<(), Error> {
        let loaded = self.machine.load()?;
        match self.action {
            Action::Show => print(loaded.table.to_string().trim_end()),
        }
    }
}
