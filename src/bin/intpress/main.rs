//! The `intpress` command: arguments, files and messages.

mod analyze;
mod bare;
mod bits;
mod compress;
mod decompress;
mod design;
mod failure;
mod figures;
mod files;
mod flags;
mod inputs;
mod inspect;
mod levels;
mod list;
mod live;
mod manual;
mod messages;
mod reading;
mod regions;
mod salvage;
mod saving;
mod sink;
mod source;
mod specs;
mod system;
mod tally;
mod test;
mod threads;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, value_parser};

use failure::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  intpress samples.npy                   writes samples.npy.ipz
  intpress -d samples.npy.ipz            gives samples.npy back, byte for byte
  intpress -9 -r run/                    every file in a folder, as small as can be
  seq 1000000 | intpress | intpress inspect
  tar -I intpress -cf run.tar.ipz run/   as a filter

With no command, it takes every flag of compress.
Exit status: 0, or 1 for a failure, or 2 for wrong usage.
INTPRESS_KERNEL=avx512|avx2|sse|neon|portable forces the tier of the kernels.";

/// Compresses files of numbers: arrays, .npy files, text tables and binary formats.
#[derive(Parser)]
#[command(name = "intpress", version, propagate_version = true, after_help = EXAMPLES)]
#[command(
    override_usage = "intpress [-d|-t|-l] [OPTIONS] [FILE]...\n       intpress <COMMAND> ..."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    verbosity: messages::Verbosity,
    /// Use this many threads [default: all cores]
    #[arg(short = 'T', long, global = true, value_name = "N", value_parser = value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    bare: bare::Arguments,
}

/// Each command is a module with its `Arguments` and a `run`.
#[derive(Subcommand)]
enum Command {
    Compress(compress::Arguments),
    Decompress(decompress::Arguments),
    Test(test::Arguments),
    Inspect(inspect::Arguments),
    Analyze(Box<analyze::Arguments>),
    Design(Box<design::Arguments>),
    Bits(Box<bits::Arguments>),
    Completions(manual::Completions),
    /// Print the manual page, in roff
    #[command(after_help = "Examples:\n  intpress man | man -l -")]
    Man,
}

fn run() -> Outcome {
    system::process::prepare();
    let mut parser = Arguments::command();
    let matches = parser.try_get_matches_from_mut(system::process::arguments());
    let matches = matches.map_err(Failure::of_arguments)?;
    bare::refuse_before_command(&matches, &parser)?;
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    threads::start(arguments.threads.unwrap_or(0).into());

    let Some(command) = arguments.command else {
        return bare::run(arguments.bare, arguments.verbosity, parser);
    };
    arguments.verbosity.install();
    match command {
        Command::Compress(arguments) => compress::run(&arguments),
        Command::Decompress(arguments) => decompress::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Analyze(arguments) => analyze::run(&arguments),
        Command::Design(arguments) => design::run(&arguments),
        Command::Bits(arguments) => bits::run(&arguments),
        Command::Completions(arguments) => manual::completions(&arguments, Arguments::command()),
        Command::Man => manual::man(Arguments::command()),
    }
}

fn main() -> ExitCode {
    run().map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
