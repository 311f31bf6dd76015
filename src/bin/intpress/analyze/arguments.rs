//! The flags of `intpress analyze`.

use std::path::PathBuf;

use clap::{ArgGroup, value_parser};
use intpress::Penalty;
use intpress::design::{Distribution, Weights};

use super::sweep::Sweep;
use crate::reading;
use crate::specs::{OneCode, weights};

const EXAMPLES: &str = "\
Examples:
  intpress analyze samples.npy
  intpress analyze --column dep_delay flights.csv --plot delays.svg
  intpress analyze --dist geometric:0.9 --penalty exp:2 --json
  intpress analyze --weights 8,4,2,1 --code gamma
  intpress analyze samples.npy --drain-rate 5 --plot buffer.svg
  intpress analyze --dist benford --sweep a=0.6..4 --plot a.svg
  intpress analyze --sweep theta --penalty exp:2
  intpress analyze --dist gauss-kuzmin --bounds

Values are taken as they are, with no differences or other transform.";

/// Rank or score codes for a file or a distribution, replay a buffer, or sweep a parameter
#[derive(clap::Args)]
#[command(
    after_help = EXAMPLES,
    group = ArgGroup::new("source"),
    group = ArgGroup::new("study"),
    group = ArgGroup::new("by_terms"),
    mut_group("reading", |group| group.requires("input")),
)]
pub struct Arguments {
    /// A file of integers; - is standard input
    #[arg(value_name = "FILE", group = "source")]
    #[arg(required_unless_present_any = ["dist", "weights", "sweep"])]
    pub input: Option<PathBuf>,
    /// geometric:THETA, poisson:LAMBDA, zeta:S, yule-simon:RHO, gauss-kuzmin or benford
    #[arg(long, value_name = "D", group = "source", conflicts_with = "reading")]
    pub dist: Option<Distribution>,
    /// The weights of the values 0, 1, 2, ..., or @FILE of them
    #[arg(long, value_name = "W,W,...", group = "source", conflicts_with = "reading")]
    #[arg(value_parser = weights, allow_hyphen_values = true)]
    pub weights: Option<Weights>,
    /// linear, exp:A, minimax, redundancy:D, max-avg:ALPHA or exp-avg:ALPHA,T [default: linear]
    #[arg(long, value_name = "P")]
    pub penalty: Option<Penalty>,
    /// Score this one code: a named one such as golomb:14, or @FILE from design -o
    #[arg(long, value_name = "SPEC", value_parser = OneCode::with_lengths)]
    pub code: Option<OneCode>,
    /// Take the least value from all first, as for data that count from 1
    #[arg(long, requires = "input", conflicts_with_all = ["dist", "weights"])]
    pub subtract_minimum: bool,

    /// Show how often the backlog passes each size in a buffer that drains R bits per value
    #[arg(
        long,
        value_name = "R",
        group = "study",
        conflicts_with = "penalty",
        help_heading = "Studies"
    )]
    pub drain_rate: Option<f64>,
    /// Vary a (of exp:A), alpha (of max-avg or exp-avg) or theta (of a geometric source)
    #[arg(long, value_name = "NAME[=FROM..TO]", group = "study", help_heading = "Studies")]
    pub sweep: Option<Sweep>,
    /// The points of the sweep [default: 41]
    #[arg(long, value_name = "N", requires = "sweep", help_heading = "Studies")]
    #[arg(value_parser = value_parser!(u16).range(2..=10_000))]
    #[arg(conflicts_with_all = ["drain_rate", "breakpoints", "bounds", "smoothness"])]
    pub steps: Option<u16>,
    /// List each ALPHA of max-avg at which more symbols come to share the longest real length
    #[arg(long, group = "study", conflicts_with_all = ["penalty", "code", "plot"], help_heading = "Studies")]
    pub breakpoints: bool,
    /// Give rigorous bounds on the entropy and the mean lengths under a power law
    #[arg(long, groups = ["study", "by_terms"], conflicts_with_all = ["penalty", "plot"], help_heading = "Studies")]
    pub bounds: bool,
    /// Find the values at which codes' lengths jump by two bits, and what smoothing them saves
    #[arg(long, groups = ["study", "by_terms"], conflicts_with_all = ["penalty", "plot"], help_heading = "Studies")]
    pub smoothness: bool,
    /// The values taken one by one [default: 10000000 for --bounds, 4096 for --smoothness]
    #[arg(long, value_name = "N", requires = "by_terms", help_heading = "Studies")]
    pub terms: Option<u64>,

    /// Print JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Draw the source against the codes, the buffer's overflows, or the sweep
    #[arg(long, value_name = "OUT.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Overwrite the plot
    #[arg(short, long, requires = "plot", help_heading = "Output")]
    pub force: bool,
    #[command(flatten)]
    pub reading: reading::Arguments,
}
