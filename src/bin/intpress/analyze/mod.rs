//! `intpress analyze`

mod plot;

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ArgGroup;
use intpress::design::{Designer, Distribution, Ranked, golin, power_law};
use intpress::{Code, Penalty};
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::figures::{Figures, Limits, decimal, print_table};
use crate::system::pipes;
use crate::tally::Tally;
use crate::{reading, saving, source};

const EXAMPLES: &str = "\
Examples:
  intpress analyze samples.npy
  intpress analyze --column dep_delay flights.csv --plot delays.svg
  intpress analyze --dist gauss-kuzmin
  intpress analyze --dist geometric:0.9 --penalty exp:2 --json

Values are taken as they are, with no differences or other transform.";

/// How many values go into the estimate of a power law's optimum.
const ESTIMATE_TERMS: u64 = 1 << 19;
/// Past this many distinct values, a table of words is no code that anyone would use.
const MOST_DESIGNED: usize = 1 << 16;

/// Rank the named codes for a file or a distribution, beside its entropy
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("source").required(true))]
pub struct Arguments {
    /// A file of integers; - is standard input
    #[arg(value_name = "FILE", group = "source")]
    input: Option<PathBuf>,
    /// geometric:THETA, poisson:LAMBDA, zeta:S, yule-simon:RHO, gauss-kuzmin or benford
    #[arg(long, value_name = "D", group = "source", conflicts_with = "reading")]
    dist: Option<Distribution>,
    /// linear, exp:A, minimax, redundancy:D, max-avg:ALPHA or exp-avg:ALPHA,T
    #[arg(long, value_name = "P", default_value_t)]
    penalty: Penalty,
    /// Take the least value from all first, as for data that count from 1
    #[arg(long, conflicts_with = "dist")]
    subtract_minimum: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the distribution against those that the best codes imply
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Overwrite the plot
    #[arg(short, long, requires = "plot")]
    force: bool,
    #[command(flatten)]
    reading: reading::Arguments,
}

struct Analysis {
    source: String,
    limits: Limits,
    ranking: Vec<Ranked>,
    /// Codes without a name, each with its JSON field, its label and its penalty.
    others: Vec<(&'static str, &'static str, f64)>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let penalty = arguments.penalty;
    saving::refuse_both_on_stdout(arguments.plot.as_deref(), arguments.json)?;
    let is_plotted = arguments.plot.is_some();
    let (analysis, title, points) = if let Some(source) = arguments.dist {
        let points = is_plotted.then(|| plot::points_of_distribution(source));
        (of_distribution(source, penalty), source.to_string(), points)
    } else {
        let path = arguments.input.clone().unwrap_or_default();
        let mut tally = Tally::read(&path, &arguments.reading)?;
        if arguments.subtract_minimum {
            tally.subtract_minimum();
        }
        let title = source::name_of(path.file_name().unwrap_or_default().as_ref());
        let points = is_plotted.then(|| plot::points_of_counts(tally.numbered()));
        (of_tally(&tally, penalty)?, title, points)
    };
    if let Some((path, points)) = arguments.plot.as_ref().zip(points) {
        let svg = plot::draw(&title, &points, &analysis.ranking)?;
        let input = arguments.input.as_deref();
        saving::save(path, arguments.force, input, |out| Ok(out.write_all(svg.as_bytes())?))?;
        if source::is_dash(path) {
            return Ok(());
        }
    }
    let mut out = pipes::stdout();
    print(analysis, penalty, arguments.json, &mut out)?;
    Ok(out.flush()?)
}

fn of_tally(tally: &Tally, penalty: Penalty) -> Outcome<Analysis> {
    let (weights, mut others) = (tally.weights()?, Vec::new());
    if weights.symbol_count() <= MOST_DESIGNED {
        let optimal = Designer::new(penalty).design(&weights)?.penalty(&weights, penalty)?;
        others.push(("optimal", "optimal, its table not counted", optimal));
    }
    Ok(Analysis {
        source: tally.description(),
        limits: Limits::of_weights(&weights, penalty, 2)?,
        ranking: Code::rank(tally.numbered(), penalty),
        others,
    })
}

fn of_distribution(source: Distribution, penalty: Penalty) -> Analysis {
    let mut others = Vec::new();
    if !source.is_power_law() {
        let design = source.design(penalty).ok().filter(|design| design.is_optimal);
        others.extend(design.map(|design| ("optimal", "optimal", design.penalty)));
    } else if penalty.is_linear() {
        let estimate = power_law::optimal_mean(source, ESTIMATE_TERMS);
        others.extend(estimate.map(|mean| ("optimal", "optimal (estimate)", mean)));
        // Golin's blocks end at 2^64, so they can be compared only if the source all but does.
        if source.tail(u64::MAX) < 1e-9 {
            let mean = |rule| golin::design(source, rule, penalty).penalty;
            others.push(("golin_1", "Golin 1", mean(golin::Rule::First)));
            others.push(("golin_2", "Golin 2", mean(golin::Rule::Second)));
        }
    }
    Analysis {
        source: source.to_string(),
        limits: Limits::of_distribution(source, penalty),
        ranking: source.rank(penalty),
        others,
    }
}

fn print(analysis: Analysis, penalty: Penalty, json: bool, out: &mut impl Write) -> io::Result<()> {
    let Analysis { source, limits, ranking, others } = analysis;
    let mut figures = Figures::default();
    figures.text("source", source);
    figures.line("penalty", format!("{penalty} ({})", penalty.description()));
    figures.limits(&limits);
    if json {
        let entry =
            |ranked: &Ranked| json!({"code": ranked.code.to_string(), "penalty": ranked.penalty});
        figures.field("codes", Value::from_iter(ranking.iter().map(entry)));
        others.iter().for_each(|&(key, _, cost)| figures.field(key, cost));
        return writeln!(out, "{:#}", Value::from(figures.fields));
    }

    let row = |name: String, cost: f64| {
        let excess = cost.is_finite().then(|| decimal(cost - limits.bound));
        [name, decimal(cost)].into_iter().chain(excess).collect()
    };
    let mut rows = vec![["named code", "bits", "over limit"].map(String::from).to_vec()];
    rows.extend(ranking.iter().map(|ranked| row(ranked.code.to_string(), ranked.penalty)));
    if !others.is_empty() {
        rows.extend([Vec::new(), vec!["designed code".into()]]);
        rows.extend(others.iter().map(|&(_, label, cost)| row(label.into(), cost)));
    }
    figures.print(out)?;
    print_table(out, &rows, 0)
}
