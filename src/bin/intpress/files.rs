//! What `compress` and `decompress` share: several files a call, and none ever lost.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use intpress::files::{Input, OutputOptions};

use crate::failure::{Failure, Outcome};
use crate::inputs::{Inputs, Wanted};
use crate::messages;
use crate::sink::{Sink, WriteMode};
use crate::source::{self, Source};
use crate::system::files::{Identity, Metadata};

#[derive(Default, clap::Args)]
#[group(id = "files")]
pub struct Arguments {
    #[command(flatten)]
    pub inputs: Inputs,
    /// Write to this file
    #[arg(short, long, value_name = "OUT", conflicts_with = "stdout", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, help_heading = "Output")]
    stdout: bool,
    /// Overwrite files, and write binary data to a terminal
    #[arg(short, long, help_heading = "Output")]
    pub force: bool,
    /// Remove each input once its output has been synced and verified
    #[arg(long, help_heading = "Output", overrides_with = "keep")]
    rm: bool,
    /// Keep the inputs, as is the default
    #[arg(short, long, help_heading = "Output", overrides_with = "rm")]
    keep: bool,
}

/// What a command does to each file.
pub trait Conversion {
    /// Whether the output is the compressed one of the two files.
    const COMPRESSES: bool;

    /// Where the output goes when no flag says. `None` is standard output.
    fn destination(&self, input: &Path) -> Outcome<Option<PathBuf>>;

    /// The flag that leaves part of the input out of the output, if one is given.
    fn lossy_flag(&self) -> Option<&'static str>;

    /// Whether the output is a live log, of which whatever has been written is to stay.
    fn is_live(&self) -> bool {
        false
    }

    /// Writes the output, and returns a summary.
    fn convert(&self, source: &Source, sink: &mut Sink) -> Outcome<String>;
}

impl Arguments {
    /// Whether nothing is named, so that standard input goes to standard output.
    pub fn is_filter(&self) -> bool {
        self.inputs.paths.is_empty() && self.output.is_none()
    }

    pub fn convert_each<C: Conversion>(&self, conversion: &C) -> Outcome {
        let wanted = if C::COMPRESSES { Wanted::Uncompressed } else { Wanted::Compressed };
        let batch = self.inputs.find(wanted);
        if batch.paths.len() > 1 && self.output.is_some() {
            return Err(Failure::usage("-o takes one input; -c joins the outputs of several"));
        }
        // One file's output must not replace an input that is yet to be read.
        let inputs = batch.paths.iter().filter(|path| !source::is_dash(path));
        let mut inputs: HashSet<_> =
            inputs.filter_map(|path| Metadata::at(path).ok()?.identity()).collect();
        batch.for_each(|source| {
            inputs.extend(source.metadata.identity());
            self.convert(conversion, source, |output| inputs.contains(&output))
        })
    }

    fn convert<C: Conversion>(
        &self,
        conversion: &C,
        source: &Source,
        is_input: impl Fn(Identity) -> bool,
    ) -> Outcome {
        let destination = match (&self.output, &source.path) {
            (Some(output), _) => Some(output.clone()).filter(|output| !source::is_dash(output)),
            (None, Some(input)) if !self.stdout => conversion.destination(input)?,
            (None, _) => None,
        };
        let write_mode = WriteMode { force: self.force, live: conversion.is_live() };
        let mut sink = Sink::open(destination.as_deref(), source, write_mode, is_input)?;
        let summary = match conversion.convert(source, &mut sink) {
            Err(failure) if sink.survives_failure => {
                return sink.finish(source, false).and(Err(failure));
            }
            outcome => outcome?,
        };

        let removed = self.removal(conversion, source, &sink);
        if let Some(input) = removed {
            let (input, output) = (File::open(input)?, sink.sync_and_reopen()?);
            if C::COMPRESSES { verify(output, input) } else { verify(input, output) }?;
        }
        let summary = format!("{summary} -> {}", sink.name);
        sink.finish(source, removed.is_some())?;
        if let Some(input) = removed {
            fs::remove_file(input)
                .map_err(|error| Failure::new(format!("cannot remove it: {error}")))?;
        }
        messages::summary(&source.name(), summary);
        Ok(())
    }

    /// The input to remove, if that is asked for and the output can stand in for it.
    fn removal<'a>(
        &self,
        conversion: &impl Conversion,
        source: &'a Source,
        sink: &Sink,
    ) -> Option<&'a Path> {
        let input = source.path.as_deref().filter(|_| self.rm)?;
        let why = match conversion.lossy_flag() {
            Some(flag) => format!("with {flag} the output does not hold all of it"),
            None if !sink.is_file() => "the output is not a regular file".into(),
            None if !source.metadata.is_file() => "it is not a regular file".into(),
            None => return Some(input),
        };
        messages::note(&source.name(), format_args!("kept in spite of --rm, since {why}"));
        None
    }
}

/// Checks that one file decompresses to exactly the other.
fn verify(packed: File, plain: File) -> Outcome {
    let mut comparison = Comparison { expected: BufReader::new(plain), buffer: Vec::new() };
    let mut compare = || -> intpress::Result<()> {
        intpress::files::decompress(
            &mut Input::from_reader(&packed),
            &OutputOptions::default(),
            &mut comparison,
        )?;
        match comparison.expected.read(&mut [0])? {
            0 => Ok(()),
            _ => Err(Comparison::mismatch().into()),
        }
    };
    compare().map_err(|error| {
        Failure::new(format!("kept, since the output failed verification: {error}"))
    })
}

/// Fails on a write of anything but the bytes that are expected.
struct Comparison {
    expected: BufReader<File>,
    buffer: Vec<u8>,
}

impl Comparison {
    fn mismatch() -> io::Error {
        io::Error::other("the two differ; has the input changed meanwhile?")
    }
}

impl Write for Comparison {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.clear();
        (&mut self.expected).take(bytes.len() as u64).read_to_end(&mut self.buffer)?;
        if self.buffer == bytes { Ok(bytes.len()) } else { Err(Self::mismatch()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
