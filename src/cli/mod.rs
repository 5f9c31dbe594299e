//! The command line: arguments, messages and progress.

mod console;
mod curve;
mod knit;
mod list;
mod machine;
mod make;
mod progress;
mod report;
mod send;
mod stitch;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::job::{Error, Flags};

const EXAMPLES: &str = "\
Examples:
  foldline make duck -o duck.svg -o duck.gcode -o duck.png
  foldline make drawing.svg --fit --paper a4 --machine hp7475a -o drawing.hpgl
  foldline send ventrella-terdragon --width dynamic --machine axidraw-v3
  foldline stitch rauzy --hoop 130x180 -o rauzy.pes -o rauzy.png
  foldline knit hilbert --stitches 64 -o chart.pdf -o hilbert.k
  foldline curve koch point 123";

/// Toolpaths for pen plotters and fabrication.
#[derive(Parser)]
#[command(name = "foldline", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Make(Box<make::Make>),
    Send(Box<send::Send>),
    Stitch(Box<stitch::Stitch>),
    Knit(Box<knit::Knit>),
    Curve(curve::Curve),
    Machine(machine::Machine),
    List(list::List),
    /// Print shell completions.
    Completions {
        /// The shell to complete for.
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let flags = || matches.subcommand().map(|(_, matches)| Flags::of(matches)).unwrap_or_default();
    let outcome = match Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command {
        Command::Send(command) => command.run(&flags()),
        Command::Make(command) => command.run(),
        Command::Stitch(command) => command.run(),
        Command::Knit(command) => command.run(),
        Command::Curve(command) => command.run(),
        Command::Machine(command) => command.run(),
        Command::List(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "foldline", &mut script);
            report::print(String::from_utf8_lossy(&script).trim_end())
        }
    };
    outcome.map_or_else(
        |error: Error| {
            report::say(format_args!("error: {error}"));
            ExitCode::from(if error.is_usage() { 2 } else { 1 })
        },
        |()| ExitCode::SUCCESS,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Cli::command().debug_assert();
    }
}
