//! `intpress test`

use std::io;

use intpress::files::OutputOptions;

use crate::failure::Outcome;
use crate::inputs::{Inputs, Wanted};
use crate::source::Access;
use crate::{decompress, messages};

const EXAMPLES: &str = "\
Examples:
  intpress test *.ipz && echo all good";

/// Decode and check each FILE, writing nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    pub inputs: Inputs,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let access = Access { no_mmap: arguments.no_mmap, progress: true, flush_after: None };
    arguments.inputs.find(Wanted::Compressed).for_each(|source| {
        source.refuse_terminal()?;
        let values =
            decompress::stream(source, access, &OutputOptions::default(), &mut io::sink())?;
        messages::summary(&source.name(), format_args!("{}, all good", messages::values(values)));
        Ok(())
    })
}
