//! The flags of `intpress design`.

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum, value_parser};
use intpress::design::{Distribution, Weights};
use intpress::{Code, Penalty};

use crate::reading;
use crate::specs::{OneCode, numbers, weights};

const EXAMPLES: &str = "\
Examples:
  intpress design --weights 8,1,9,6,2 --alphabetic
  intpress design --dist benford --penalty exp:0.9      for a link that may drop
  intpress design --dist benford --drain-rate 3.1       for a buffer that may overflow
  intpress design --dist poisson:4 -o poisson.code      then: intpress bits encode --code @poisson.code
  intpress design samples.npy --max-length 12 --json
  intpress design samples.npy --open-ended -o link.code with words for values that it lacks
  intpress design samples.npy --emit c -o code.h        an encoder and a decoder for firmware

The symbols of a FILE are its distinct values in rising order; other symbols count from 0.";

/// The flags that shape the optimal code, which no other method takes.
const CONSTRAINTS: [&str; 4] = ["alphabetic", "max_length", "radix", "ties"];

/// Design the best prefix code for some weights, a distribution or a file
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    group = ArgGroup::new("source").required(true),
    group = ArgGroup::new("method"),
)]
pub struct Arguments {
    /// A file of integers; - is standard input
    #[arg(value_name = "FILE", group = "source")]
    pub input: Option<PathBuf>,
    /// geometric:THETA, poisson:LAMBDA, zeta:S, yule-simon:RHO, gauss-kuzmin or benford
    #[arg(long, value_name = "D", group = "source", conflicts_with = "reading")]
    pub dist: Option<Distribution>,
    /// The weights of the symbols, or @FILE of them; given several times, the code is the best on the worst of them
    #[arg(long, value_name = "W,W,...", group = "source", conflicts_with = "reading")]
    #[arg(value_parser = weights, allow_hyphen_values = true)]
    pub weights: Vec<Weights>,
    /// Design nothing, and emit this named code or @FILE
    #[arg(long, value_name = "SPEC", group = "source", requires = "emit", conflicts_with_all = CONSTRAINTS)]
    #[arg(conflicts_with_all = ["reading", "method", "penalty", "symbols", "block", "json"])]
    #[arg(value_parser = OneCode::with_buckets)]
    pub code: Option<OneCode>,
    /// linear, exp:A, minimax, redundancy:D, max-avg:ALPHA or exp-avg:ALPHA,T
    #[arg(long, value_name = "P", default_value_t)]
    pub penalty: Penalty,
    /// Keep only the first N values of the distribution
    #[arg(long, value_name = "N", conflicts_with_all = ["input", "weights"])]
    pub symbols: Option<usize>,
    /// Code blocks of M independent symbols
    #[arg(long, value_name = "M")]
    pub block: Option<u32>,
    /// Give every other value a word too, behind an escape
    #[arg(long, conflicts_with_all = ["code", "block", "radix", "search_tree", "tail_ratio", "golin", "smooth"])]
    pub open_ended: bool,

    /// Make the words sort as their symbols do
    #[arg(long, help_heading = "Constraints")]
    pub alphabetic: bool,
    /// Allow no word longer than L, which need not be whole with --real
    #[arg(long, value_name = "L", value_parser = limit, help_heading = "Constraints")]
    pub max_length: Option<f64>,
    /// Use D digits instead of 2
    #[arg(long, value_name = "D", value_parser = value_parser!(u32).range(2..=256), help_heading = "Constraints")]
    pub radix: Option<u32>,
    /// Which goes first in Huffman's algorithm at equal weight: the merged node, or the symbol [default: top]
    #[arg(long, value_enum, conflicts_with = "alphabetic", help_heading = "Constraints")]
    pub ties: Option<Ties>,

    #[command(flatten)]
    pub method: Method,

    /// Print JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Save the code, for --code @OUT
    #[arg(
        short,
        long,
        value_name = "OUT",
        conflicts_with = "search_tree",
        help_heading = "Output"
    )]
    pub output: Option<PathBuf>,
    /// Write the code as source text instead, to OUT or standard output
    #[arg(
        long,
        value_enum,
        value_name = "LANGUAGE",
        conflicts_with = "search_tree",
        help_heading = "Output"
    )]
    pub emit: Option<Language>,
    /// What its identifiers begin with [default: prefix_code]
    #[arg(long, value_name = "NAME", requires = "emit", help_heading = "Output")]
    pub name: Option<String>,
    /// Overwrite OUT
    #[arg(short, long, requires = "output", help_heading = "Output")]
    pub force: bool,
    #[command(flatten)]
    pub reading: reading::Arguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Other methods")]
#[group(skip)]
pub struct Method {
    /// An alphabetic code within a bit of the start, for any number of symbols
    #[arg(long, value_enum, value_name = "START", group = "method", conflicts_with_all = &CONSTRAINTS[1..])]
    #[arg(num_args = 0..=1, default_missing_value = "huffman")]
    pub near_optimal: Option<Start>,
    /// The best search tree; the weights alternate gap, key, gap, ..., key, gap
    #[arg(long, group = "method", conflicts_with_all = &CONSTRAINTS[1..])]
    pub search_tree: bool,
    /// The best alphabetic code when a 0 and a 1 have these costs
    #[arg(long, value_name = "C0,C1", value_parser = costs, group = "method", conflicts_with_all = &CONSTRAINTS[1..])]
    pub answer_costs: Option<[f64; 2]>,
    /// The code least likely to overflow a buffer that drains R bits per symbol (with --block, per block)
    #[arg(long, value_name = "R", group = "method", conflicts_with_all = CONSTRAINTS, conflicts_with = "penalty")]
    pub drain_rate: Option<f64>,
    /// The best real-valued lengths, rounded up
    #[arg(long, group = "method", conflicts_with_all = ["alphabetic", "ties"])]
    pub real: bool,
    /// With several --weights, minimise the worst redundancy instead of the worst length
    #[arg(long, group = "method", conflicts_with_all = CONSTRAINTS, conflicts_with_all = ["input", "dist"])]
    pub worst_redundancy: bool,
    /// A unary-ended code, for --weights that go on for ever, each R times the last
    #[arg(long, value_name = "R", group = "method", conflicts_with_all = CONSTRAINTS)]
    #[arg(conflicts_with_all = ["input", "dist", "block"])]
    pub tail_ratio: Option<f64>,
    /// Golin's first or second code for --dist
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2), group = "method")]
    #[arg(conflicts_with_all = &CONSTRAINTS[1..], conflicts_with_all = ["input", "weights", "symbols", "block"])]
    pub golin: Option<u8>,
    /// A named code with its first rough lengths smoothed for --dist
    #[arg(long, value_name = "CODE", group = "method", conflicts_with_all = &CONSTRAINTS[1..])]
    #[arg(conflicts_with_all = ["input", "weights", "symbols", "block", "penalty"])]
    pub smooth: Option<Code>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    /// A self-contained C99 header with an encoder and a decoder
    C,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Ties {
    Top,
    Bottom,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Start {
    Huffman,
    Shannon,
}

fn limit(text: &str) -> Result<f64, String> {
    let limit = text.parse().ok().filter(|limit| (0.0..=u32::MAX.into()).contains(limit));
    limit.ok_or(format!("expected a number from 0 to {}", u32::MAX))
}

fn costs(text: &str) -> Result<[f64; 2], String> {
    numbers(text)?.try_into().map_err(|_| "expected two costs, such as 1,3".into())
}
