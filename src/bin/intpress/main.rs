//! The `intpress` command: arguments, files and messages.

mod failure;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Outcome;

/// Compresses files of integers: raw arrays, .npy files and text tables.
#[derive(Parser)]
#[command(name = "intpress", version, propagate_version = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// Each command is a module with its `Arguments` and a `run`.
#[derive(Subcommand)]
enum Command {}

fn run(command: Command) -> Outcome {
    match command {}
}

fn main() -> ExitCode {
    run(Arguments::parse().command).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
