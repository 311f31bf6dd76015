//! Designs for finite alphabets.

use intpress::Penalty;
use intpress::design::{self, Designer, Error, PrefixCode, Siege, Weights};
use intpress::design::{decision, near_optimal, overflow, real, robust};

use super::arguments::{Start, Ties};
use super::report::{Report, Words, add_penalty, heading};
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
    /// A JSON field, a label, a number and its meaning.
    figure: Option<(&'static str, &'static str, f64, String)>,
}

impl Made {
    fn new(method: impl Into<String>, code: PrefixCode) -> Self {
        Self {
            method: method.into(),
            words: Words::Finite(code),
            cost: None,
            column: None,
            figure: None,
        }
    }

    fn rounded(method: &str, ideal: real::RealCode, meaning: String) -> Result<Self, Error> {
        let code = PrefixCode::canonical(ideal.rounded(), 2)?;
        Ok(Self {
            figure: Some(("real_penalty", "real", ideal.payoff, meaning)),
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

    let (weights, made) = match &sources[..] {
        [weights] if !arguments.method.worst_redundancy => {
            (weights.clone(), for_one(weights, arguments).map_err(refusal)?)
        }
        _ => {
            name = format!("the hardest mixture of {} lists of {name}", sources.len());
            for_worst(&sources, arguments)?
        }
    };
    let (penalty, limits) = (
        arguments.penalty,
        Limits::of_weights(&weights, arguments.penalty, arguments.radix.unwrap_or(2))?,
    );
    let mut figures = heading(name, None, &made.method);
    match (&made.words, made.cost) {
        (Words::Finite(code), None) => {
            add_penalty(&mut figures, penalty, code.penalty(&weights, penalty)?, &limits);
            add_siege(&mut figures, &weights, code, penalty)?;
        }
        (_, cost) => {
            figures.number("penalty", "penalty", cost.unwrap_or_default(), &format!("({penalty})"));
            // The limits are those of prefix codes whose lengths are what they cost.
            figures.number("entropy", "entropy", weights.entropy(), "bits (Shannon)");
        }
    }
    if let Some((key, label, value, meaning)) = made.figure {
        figures.number(key, label, value, &meaning);
    }
    let tally = tally.filter(|_| arguments.block.is_none());
    Ok(Report {
        column: made.column,
        tally,
        ..Report::new(figures, made.words, weights.probabilities())
    })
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
        Made { method, words, cost: Some(tree.penalty), column: None, figure: None }
    } else if let Some(costs @ [zero, one]) = method.answer_costs {
        let tree = decision::unequal_costs(weights, penalty, costs)?;
        let method = format!("optimal alphabetic, where a 0 costs {zero} and a 1 costs {one}");
        let made = Made::new(method, PrefixCode::alphabetic(tree.depths, 2)?);
        Made { cost: Some(tree.penalty), column: Some(("costs", "cost", tree.costs)), ..made }
    } else if let Some(rate) = method.drain_rate {
        let overflow::Buffered { code, base, .. } = overflow::design(weights, rate)?;
        let meaning = match base.is_finite() {
            true => "(each further bit of buffer divides the chance of overflow by this)",
            false => "(no backlog can build up)",
        };
        let made =
            Made::new(format!("optimal for a buffer that drains {rate} bits a symbol"), code);
        Made { figure: Some(("base", "base", base, meaning.into())), ..made }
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
        designer = designer.with_max_length(limit);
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
    let (ideal, meaning) = match arguments.max_length {
        None => (real::optimal(weights, arguments.penalty)?, "bits before rounding".into()),
        Some(limit) if arguments.penalty.is_linear() => {
            let (ideal, alpha) = real::limited(weights, limit.into())?;
            (
                ideal,
                format!("bits before rounding; max-avg:{} has the same lengths", decimal(alpha)),
            )
        }
        Some(_) => {
            return Err(Error::Invalid("--real with --max-length takes the linear penalty".into()));
        }
    };
    Made::rounded("the best real lengths", ideal, meaning)
}

/// Problem 4, and the mixture of the sources that its code is made for.
fn for_worst(sources: &[Weights], arguments: &Arguments) -> Outcome<(Weights, Made)> {
    let (method, penalty) = (&arguments.method, arguments.penalty);
    let has_constraint = arguments.alphabetic
        || arguments.ties.is_some()
        || arguments.max_length.or(arguments.radix).is_some();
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
    let made =
        Made::rounded(&method, ideal, format!("bits before rounding; the shares are {shares}"))?;
    Ok((Weights::new(mixture)?, Made { cost: Some(worst), ..made }))
}

/// A base below 1 is the chance that a link survives each further digit.
fn add_siege(
    figures: &mut Figures,
    weights: &Weights,
    code: &PrefixCode,
    penalty: Penalty,
) -> Outcome {
    let Some(siege) = penalty.base().and_then(|theta| Siege::new(theta).ok()) else {
        return Ok(());
    };
    let outlook = siege.outlook(weights, code)?;
    figures.number(
        "success",
        "success",
        outlook.success,
        "chance that a word gets through a link that may drop",
    );
    figures.number("windows", "windows", outlook.windows, "lives of the link for each success");
    figures.field("messages", outlook.messages);
    figures.field("windows_restarting", outlook.windows_restarting);
    if let Some((low, high)) = siege.success_bounds(weights).filter(|_| code.radix() == 2) {
        figures.field("success_bounds", [low, high]);
        figures.field("one_bit_threshold", siege.one_bit_threshold());
        figures.field("one_bit_bound", siege.one_bit_bound(weights));
    }
    Ok(())
}
