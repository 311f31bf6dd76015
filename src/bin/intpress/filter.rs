//! `intpress` with no command: a filter from standard input to standard output, as tar wants one.

use std::io::{self, IsTerminal, Write};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use intpress::files::Element;

use crate::failure::{Failure, Outcome};
use crate::{compress, decompress, files, reading};

#[derive(Args)]
#[command(next_help_heading = "As a filter, with no command")]
#[group(id = "filter")]
// The help of `compress` lists those flags, which would crowd out the commands here.
#[command(mut_args = |flag| match flag.get_help_heading() {
    Some("Coding") => flag.hide(true),
    _ => flag,
})]
pub struct Arguments {
    /// Decompress. Flags for compressing are then allowed and have no effect, since tar repeats them
    #[arg(short, long)]
    decompress: bool,
    /// The type of raw values. This, --fast, --best and the other flags for coding are those of compress
    #[arg(long = "type", value_name = "T")]
    element: Option<Element>,
    /// Write to standard output, as a filter does anyway
    #[arg(short = 'c', long)]
    stdout: bool,
    /// Read from a terminal, and write binary data to one
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    coding: compress::CodingFlags,
}

/// Fails if a flag of the filter stands before a command, where it would be ignored.
pub fn refuse_flags_before_command(matches: &ArgMatches) -> Outcome {
    let Some(command) = matches.subcommand_name() else { return Ok(()) };
    let filter = Arguments::augment_args(Command::new("filter"));
    let given = filter.get_arguments().find(|flag| {
        matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
    });
    match given.and_then(clap::Arg::get_long) {
        Some(flag) => Err(Failure::usage(format!(
            "--{flag} cannot come before `{command}`; a command's flags go after it"
        ))),
        None => Ok(()),
    }
}

/// Runs the filter, or prints the help of `command` for a person at a terminal.
pub fn run(arguments: Arguments, mut command: Command) -> Outcome {
    let streams = files::Arguments::standard_streams(arguments.force);
    if arguments.decompress {
        return decompress::run(&decompress::Arguments::of_filter(streams));
    }
    if !arguments.force && (io::stdin().is_terminal() || io::stdout().is_terminal()) {
        let _ = writeln!(io::stderr(), "{}", command.render_help());
        return Err(Failure::usage(
            "name a command, or redirect both input and output to compress as a filter",
        ));
    }
    let reading = reading::Arguments::of_filter(arguments.element);
    compress::run(&compress::Arguments::of_filter(streams, reading, arguments.coding))
}
