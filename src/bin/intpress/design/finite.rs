//! Designs for finite alphabets.

use intpress::Penalty;
use intpress::design::{self, Designer, Error, OpenEnded, PrefixCode, Weights};
use intpress::design::{decision, near_optimal, overflow, real, robust};

use super::arguments::{Start, Ties};
use super::report::{Report, Words, add_penalty, heading};
use super::siege::{self, Guarantee};
use super::{Arguments, refusal};
use crate::failure::{Failure, Outcome};
use crate::figures::{Figures, Limits, decimal};
use crate::tally::Tally;

/// A code, and what its method has to add to the report.
struct Made {
    method: String,
    words: Words,
    /// The penalty, where it is not simply that of the words' lengths.
    cost: Option<f64>,
    column: Option<(&'static str, &'static str, Vec<f64>)>,
    remark: Option<Remark>,
}

enum Remark {
    /// The penalty of the real lengths, and more words on them.
    Unrounded(f64, String),
    /// The base of a buffer.
    Base(f64),
}

impl Made {
    fn new(method: impl Into<String>, code: PrefixCode) -> Self {
        Self {
            method: method.into(),
            words: Words::Finite(code),
            cost: None,
            column: None,
            remark: None,
        }
    }

    fn rounded(
        method: &str,
        ideal: real::RealCode,
        radix: u32,
        more: String,
    ) -> Result<Self, Error> {
        let code = ideal.prefix_code(radix)?;
        Ok(Self {
            remark: Some(Remark::Unrounded(ideal.payoff, more)),
            column: Some(("real_lengths", "real length", ideal.lengths)),
            ..Self::new(format!("{method}, rounded up"), code)
        })
    }
}

pub fn design(tally: Option<Tally>, arguments: &Arguments) -> Outcome<Report> {
    let (mut name, mut sources) = match (&tally, arguments.dist) {
        (Some(tally), _) => (tally.description(), vec![tally.weights()?]),
        (_, Some(source)) => {
            let count = arguments.symbols.or(source.symbol_count()).unwrap_or_default();
            (
                arguments
                    .symbols
                    .map_or(source.to_string(), |_| format!("{source}, its first {count} values")),
                vec![source.weights(count).map_err(refusal)?],
            )
        }
        _ => (
            format!("weights of the symbols 0 to {}", arguments.weights[0].symbol_count() - 1),
            arguments.weights.clone(),
        ),
    };
    if let Some(length) = arguments.block {
        let tuples = sources.iter().map(|source| source.tuples(length));
        sources = tuples.collect::<Result<_, _>>().map_err(refusal)?;
        name += &format!(", in blocks of {length}");
    }
    let open = arguments.open_ended.then(|| open_ended(tally.as_ref(), &sources[0], arguments));
    let open = open.transpose()?;
    if let Some(open) = &open {
        let widened = sources.iter().map(|source| open.weights(source));
        sources = widened.collect::<Result<_, _>>().map_err(refusal)?;
    }

    let (weights, mut made) = match &sources[..] {
        [weights] if !arguments.method.worst_redundancy => {
            (weights.clone(), for_one(weights, arguments).map_err(refusal)?)
        }
        _ => {
            name = format!("the hardest mixture of {} lists of {name}", sources.len());
            for_worst(&sources, arguments)?
        }
    };
    if open.is_some() {
        made.method += ", open-ended";
    }
    let penalty = arguments.penalty;
    let mut limits = Limits::of_weights(&weights, penalty, arguments.radix.unwrap_or(2))?;
    let per_block = if arguments.block.is_some() { " per block" } else { "" };
    limits.unit += per_block;
    let mut figures = heading(name, None, &made.method);
    let cost = match (&made.words, made.cost) {
        (Words::Finite(code), None) => {
            let cost = code.penalty(&weights, penalty)?;
            add_penalty(&mut figures, penalty, cost, &limits);
            siege::add(&mut figures, penalty, cost, |other| Ok(code.penalty(&weights, other)?))?;
            let guarantee = Guarantee::of_finite(arguments);
            siege::add_bounds(&mut figures, penalty, &limits, guarantee, Some(&weights));
            cost
        }
        (_, cost) => {
            let (cost, meaning) = (cost.unwrap_or_default(), format!("{per_block} ({penalty})"));
            figures.number("penalty", "penalty", cost, meaning.trim_start());
            // The limits are those of prefix codes whose lengths are what they cost.
            let meaning = format!("bits{per_block} (Shannon)");
            figures.number("entropy", "entropy", weights.entropy(), &meaning);
            cost
        }
    };
    match made.remark {
        Some(Remark::Unrounded(payoff, more)) => {
            let meaning = format!("{} before rounding{more}", limits.unit);
            figures.number("real_penalty", "real", payoff, &meaning);
        }
        Some(Remark::Base(base)) => figures.base(base),
        None => {}
    }
    if let Some(length) = arguments.block {
        add_per_symbol(&mut figures, length, cost, limits.shannon);
    }
    let tally = tally.filter(|_| arguments.block.is_none());
    let mut report = Report::new(figures, made.words, weights.probabilities());
    (report.column, report.tally) = (made.column, tally);
    if let Some(open) = open {
        report.leave_open(open);
    }
    Ok(report)
}

/// The alphabet for `--open-ended`.
fn open_ended(
    tally: Option<&Tally>,
    weights: &Weights,
    arguments: &Arguments,
) -> Outcome<OpenEnded> {
    let values: Vec<u64> = match tally {
        Some(tally) => tally.numbered().map(|(value, _)| value).collect(),
        None => (0..weights.symbol_count() as u64).collect(),
    };
    let method = &arguments.method;
    if !arguments.alphabetic && method.near_optimal.is_none() && method.answer_costs.is_none() {
        return Ok(OpenEnded::new(values)?);
    } else if tally.is_some_and(|tally| tally.is_signed) {
        return Err(Failure::new(
            "signed values are numbered 0, -1, 1, -2, ..., so the words of an open end cannot sort \
             as they do; give unsigned values, or leave out --open-ended",
        ));
    }
    Ok(OpenEnded::alphabetic(values)?)
}

/// The figures of a block of `length` symbols, divided among them.
fn add_per_symbol(figures: &mut Figures, length: u32, cost: f64, shannon: f64) {
    let [cost, shannon] = [cost, shannon].map(|whole| whole / f64::from(length));
    figures.field("block", length);
    figures.field("shannon_entropy_per_symbol", shannon);
    let meaning = format!("of penalty, and {} of Shannon entropy", decimal(shannon));
    figures.number("penalty_per_symbol", "per symbol", cost, &meaning);
}

fn for_one(weights: &Weights, arguments: &Arguments) -> Result<Made, Error> {
    let (method, penalty) = (&arguments.method, arguments.penalty);
    Ok(if let Some(start) = method.near_optimal {
        let (start, name) = match start {
            Start::Huffman => (near_optimal::Start::Huffman, "Huffman's"),
            Start::Shannon => (near_optimal::Start::Shannon, "Shannon's"),
        };
        let code = near_optimal::design(weights, penalty, start)?;
        Made::new(format!("near-optimal alphabetic, from {name} lengths"), code)
    } else if method.search_tree {
        let tree = decision::search_tree(weights, penalty)?;
        let words = Words::Paths(tree.paths.iter().map(ToString::to_string).collect(), tree.depths);
        let method = "optimal search tree; lengths count comparisons".into();
        Made { method, words, cost: Some(tree.penalty), column: None, remark: None }
    } else if let Some(costs @ [zero, one]) = method.answer_costs {
        let tree = decision::unequal_costs(weights, penalty, costs)?;
        let method = format!("optimal alphabetic, where a 0 costs {zero} and a 1 costs {one}");
        let made = Made::new(method, PrefixCode::alphabetic(tree.depths, 2)?);
        Made { cost: Some(tree.penalty), column: Some(("costs", "cost", tree.costs)), ..made }
    } else if let Some(rate) = method.drain_rate {
        let overflow::Buffered { code, base, .. } = overflow::design(weights, rate)?;
        let per = if arguments.block.is_some() { "block" } else { "symbol" };
        let made = Made::new(format!("optimal for a buffer that drains {rate} bits a {per}"), code);
        Made { remark: Some(Remark::Base(base)), ..made }
    } else if method.real {
        real_lengths(weights, arguments)?
    } else {
        optimal(weights, arguments)?
    })
}

fn optimal(weights: &Weights, arguments: &Arguments) -> Result<Made, Error> {
    let (mut designer, mut method) = (Designer::new(arguments.penalty), String::from("optimal"));
    if arguments.alphabetic {
        designer = designer.alphabetic();
        method += " alphabetic";
    }
    if let Some(radix) = arguments.radix {
        designer = designer.with_radix(radix);
        method += &format!(", of radix {radix}");
    }
    if let Some(limit) = arguments.max_length {
        if limit.fract() != 0.0 {
            return Err(Error::Invalid(format!(
                "words have whole lengths, so --max-length {limit} needs --real"
            )));
        }
        designer = designer.with_max_length(limit as u32);
        method += &format!(", with no word longer than {limit}");
    }
    if let Some(Ties::Bottom) = arguments.ties {
        designer = designer.with_ties(design::Ties::BottomMerge);
    }
    match designer.design(weights) {
        Err(Error::TooLarge(why)) if arguments.alphabetic => {
            Err(Error::TooLarge(format!("{why} (--near-optimal)")))
        }
        designed => Ok(Made::new(method, designed?)),
    }
}

fn real_lengths(weights: &Weights, arguments: &Arguments) -> Result<Made, Error> {
    let radix = arguments.radix.unwrap_or(2);
    let (ideal, more) = match arguments.max_length {
        None => (real::optimal_in_radix(weights, arguments.penalty, radix)?, String::new()),
        Some(limit) if arguments.penalty.is_linear() => {
            let (ideal, alpha) = real::limited_in_radix(weights, limit, radix)?;
            let mut more = format!("; max-avg:{} has the same lengths", decimal(alpha));
            if limit.fract() != 0.0 {
                more += &format!("; once rounded they may reach {}", limit.ceil());
            }
            (ideal, more)
        }
        Some(_) => {
            return Err(Error::Invalid("--real with --max-length takes the linear penalty".into()));
        }
    };
    let digits = arguments.radix.map_or(String::new(), |radix| format!(" of radix {radix}"));
    Made::rounded(&format!("the best real lengths{digits}"), ideal, radix, more)
}

/// Problem 4, and the mixture of the sources that its code is made for.
fn for_worst(sources: &[Weights], arguments: &Arguments) -> Outcome<(Weights, Made)> {
    let (method, penalty) = (&arguments.method, arguments.penalty);
    let has_constraint = arguments.alphabetic
        || arguments.ties.is_some()
        || arguments.max_length.is_some()
        || arguments.radix.is_some();
    let has_method = method.near_optimal.is_some()
        || method.search_tree
        || method.answer_costs.is_some()
        || method.drain_rate.is_some();
    if has_constraint || has_method {
        return Err(Failure::usage("several --weights take no constraint and no other method"));
    }
    let alpha = match penalty.alpha() {
        Some(alpha) => alpha,
        None if penalty.is_linear() => 0.0,
        None if penalty == Penalty::MINIMAX => 1.0,
        None => {
            return Err(Failure::usage("several --weights take linear, minimax or max-avg:ALPHA"));
        }
    };
    let is_redundancy = method.worst_redundancy || penalty == Penalty::MINIMAX;
    let solve = if is_redundancy { robust::redundancy } else { robust::payoff };
    let robust::Robust { code: ideal, shares, .. } = solve(sources, alpha).map_err(refusal)?;

    let (lengths, mut worst) = (ideal.rounded(), f64::MIN);
    let mut mixture = vec![0.0; lengths.len()];
    for (source, share) in sources.iter().zip(&shares) {
        let price = |penalty| source.penalty(&lengths, penalty);
        worst = worst.max(match is_redundancy {
            true => {
                alpha * price(Penalty::MINIMAX)? + (1.0 - alpha) * price(Penalty::redundancy(0.0)?)?
            }
            false => price(penalty)?,
        });
        mixture.iter_mut().zip(source.probabilities()).for_each(|(sum, p)| *sum += share * p);
    }
    let shares = shares.into_iter().map(decimal).collect::<Vec<_>>().join(", ");
    let method =
        format!("the least worst-case {}", if is_redundancy { "redundancy" } else { "penalty" });
    let made = Made::rounded(&method, ideal, 2, format!("; the shares are {shares}"))?;
    Ok((Weights::new(mixture)?, Made { cost: Some(worst), ..made }))
}
