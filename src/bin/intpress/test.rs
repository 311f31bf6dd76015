//! `intpress test`

use std::io;
use std::path::PathBuf;

use intpress::files::OutputOptions;

use crate::failure::Outcome;
use crate::source::Access;
use crate::{decompress, files, messages};

const EXAMPLES: &str = "\
Examples:
  intpress test *.ipz && echo all good";

/// Decode and check each FILE, writing nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The compressed files; none, or -, is standard input
    #[arg(value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    no_mmap: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let access = Access { no_mmap: arguments.no_mmap, progress: true, flush_after: None };
    files::for_each(&arguments.inputs, |source| {
        source.refuse_terminal()?;
        let values =
            decompress::stream(source, access, &OutputOptions::default(), &mut io::sink())?;
        messages::summary(&source.name(), format_args!("{}, all good", messages::values(values)));
        Ok(())
    })
}
