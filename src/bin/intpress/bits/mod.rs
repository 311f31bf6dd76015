//! `intpress bits encode` and `intpress bits decode`

mod decode;
mod encode;
mod live;
mod words;

use std::cell::RefCell;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::{Subcommand, ValueEnum};
use intpress::plain::{self, Coder};

use crate::failure::{Failure, Outcome};
use crate::saving;
use crate::source::{self, Source};
use crate::system::pipes::Blocking;
use live::{Input, Output};

const EXAMPLES: &str = "\
Examples:
  seq 0 9 | intpress bits encode --code code:-1 --ascii
  seq 0 9 | intpress bits encode --code golomb:3 | intpress bits decode --code golomb:3
  intpress bits decode --code exp-golomb:0 --unary zeros --bare --count 100 stream.bin
  echo 22/7 | intpress bits encode --code code:-1 --rationals --ascii

A stream is its count in LEB128, then the codewords, first bit highest, then zeros to fill a byte.
With --bare or --ascii, encode passes on each whole byte or line without waiting for more input.
decode gives each value once its word is whole.";

/// Write and read plain streams: codewords one after another, with no framing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    direction: Direction,
}

#[derive(Subcommand)]
enum Direction {
    /// Decimal numbers, separated by white space or commas, to a plain stream
    #[command(after_help = EXAMPLES)]
    Encode(Stream),
    /// A plain stream to decimal numbers, one a line
    #[command(after_help = EXAMPLES)]
    Decode {
        #[command(flatten)]
        stream: Stream,
        /// How many values a bare stream holds
        #[arg(long, value_name = "N", requires = "bare", conflicts_with = "ascii")]
        count: Option<u64>,
    },
}

#[derive(clap::Args)]
struct Stream {
    /// The input; none, or -, is standard input
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// A named code such as gamma or golomb:14, omega-classic, levenshtein-classic, or @FILE from design -o
    #[arg(long, value_name = "SPEC", value_parser = str::parse::<Coder>)]
    code: Coder,
    /// What the unary part of a word is made of
    #[arg(long, value_enum, default_value = "ones")]
    unary: Unary,
    /// No count leads the stream
    #[arg(long)]
    bare: bool,
    /// One codeword a line in 0s and 1s, with no count
    #[arg(long)]
    ascii: bool,
    /// The values have signs, and are numbered 0, -1, 1, -2, ...
    #[arg(long, conflicts_with = "rationals")]
    signed: bool,
    /// The values are fractions such as -22/7, whose bits sort as they do
    #[arg(long)]
    rationals: bool,
    /// Write to this file
    #[arg(short, long, value_name = "OUT", conflicts_with = "stdout")]
    output: Option<PathBuf>,
    /// Write to standard output, as is the default
    #[arg(short = 'c', long)]
    stdout: bool,
    /// Overwrite a file, or write binary data to a terminal
    #[arg(short, long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unary {
    Ones,
    Zeros,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let stream = match &arguments.direction {
        Direction::Decode { stream, count: None } if stream.bare && !stream.ascii => {
            return Err(Failure::usage(
                "a bare stream does not say how many values it holds; give --count N",
            ));
        }
        Direction::Encode(stream) | Direction::Decode { stream, .. } => stream,
    };
    let unary = match stream.unary {
        Unary::Ones => plain::Unary::Ones,
        Unary::Zeros => plain::Unary::Zeros,
    };
    let coder = stream.code.clone().with_unary(unary).map_err(Failure::usage)?;
    let [input, output] =
        [&stream.input, &stream.output].map(|path| path.as_deref().unwrap_or(Path::new("-")));
    let named = |failure: Failure| failure.in_file(source::name_of(input));
    let file = Source::open(input).map_err(named)?.file;
    saving::save(output, stream.force, Some(input), |out| {
        let (from_terminal, to_terminal) = (file.is_terminal(), out.get_ref().is_terminal());
        let shared = RefCell::new(out);
        let out = Output(&shared);
        let input = out.flushed_by(Blocking(file));
        match arguments.direction {
            Direction::Encode(_) if to_terminal && !stream.ascii && !stream.force => Err(
                Failure::usage("binary data is not written to a terminal; use --ascii, -o or -f"),
            ),
            Direction::Encode(_) => encode::run(stream, &coder, input, out),
            Direction::Decode { .. } if from_terminal && !stream.ascii => {
                Err(Failure::usage("binary data is not read from a terminal; name a file"))
            }
            Direction::Decode { count, .. } => decode::run(stream, count, &coder, input, out),
        }
        .map_err(named)
    })
}

/// Keeps a closed pipe recognisable.
fn failure(error: plain::Error) -> Failure {
    if let plain::Error::Io(error) = error { error.into() } else { error.into() }
}
