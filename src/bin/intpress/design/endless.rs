//! Designs for sources without a last symbol.

use intpress::Codebook;
use intpress::design::{Design, Distribution, Weights, golin, smoothness, unary_ended};

use super::report::{Report, SHOWN, Words, add_penalty, heading};
use super::siege::{self, Guarantee};
use super::{Arguments, refusal};
use crate::failure::{Failure, Outcome};
use crate::figures::Limits;

/// Whether the distribution is to be coded as a whole, rather than as a list of weights.
pub fn is_asked(source: Distribution, arguments: &Arguments) -> bool {
    let method = &arguments.method;
    let is_endless = source.symbol_count().is_none() && arguments.symbols.is_none();
    is_endless || method.golin.is_some() || method.smooth.is_some()
}

pub fn for_distribution(source: Distribution, arguments: &Arguments) -> Outcome<Report> {
    let (method, penalty) = (&arguments.method, arguments.penalty);
    let finite_only = [
        (arguments.max_length.is_some(), "--max-length"),
        (arguments.radix.is_some_and(|radix| radix != 2), "--radix"),
        (arguments.ties.is_some(), "--ties"),
        (arguments.block.is_some(), "--block"),
        (method.near_optimal.is_some(), "--near-optimal"),
        (method.search_tree, "--search-tree"),
        (method.answer_costs.is_some(), "--answer-costs"),
        (method.drain_rate.is_some() && source.is_power_law(), "--drain-rate"),
        (method.real, "--real"),
        (arguments.open_ended, "--open-ended"),
    ];
    if let Some((_, flag)) = finite_only.iter().find(|(is_given, _)| *is_given) {
        return Err(Failure::usage(format!(
            "{flag} needs a finite source, and {source} is infinite; --symbols N keeps its first N values"
        )));
    }

    let mut base = None;
    let (design, name) = if let Some(rate) = method.drain_rate {
        let best = source.design_for_buffer(rate).map_err(refusal)?;
        let name =
            format!("{} for a buffer that drains {rate} bits per symbol", describe(&best.design));
        base = Some(best.base);
        (best.design, name)
    } else if let Some(number) = method.golin {
        let rule = if number == 1 { golin::Rule::First } else { golin::Rule::Second };
        (golin::design(source, rule, penalty), format!("Golin's code {number}"))
    } else if let Some(code) = method.smooth {
        let design = smoothness::improve(source, code).map_err(refusal)?;
        let name = design
            .named
            .map_or(format!("{code}, smoothed"), |_| "which smoothing cannot improve".into());
        (design, name)
    } else {
        let design = if arguments.alphabetic {
            source.design_alphabetic(penalty)
        } else {
            source.design(penalty)
        };
        let design = design.map_err(|why| {
            Failure::new(format!("{why}; --symbols N designs for its first N values"))
        })?;
        let name = describe(&design);
        (design, name)
    };
    let mut figures = heading(source.to_string(), design.named, &name);
    let limits = Limits::of_distribution(source, penalty);
    add_penalty(&mut figures, penalty, design.penalty, &limits);
    siege::add(&mut figures, penalty, design.penalty, |other| match design.named {
        Some(code) => Ok(source.penalty(code, other)),
        None => Ok(source.codebook_penalty(&design.codebook, other)?),
    })?;
    siege::add_bounds(&mut figures, penalty, &limits, guarantee(&design), None);
    if let Some((base, rate)) = base.zip(method.drain_rate) {
        figures.base(base);
        figures.golomb_for_buffer(source, rate);
    }
    if method.golin.is_some() && source.is_power_law() {
        figures
            .line("note", "the words end at 2^64, and the penalty is of the values that have one");
    }
    let values = 0..source.symbol_count().unwrap_or(SHOWN) as u64;
    let probabilities = values.map(|value| source.probability(value)).collect();
    Ok(Report::new(figures, Words::Endless(design.codebook), probabilities))
}

fn guarantee(design: &Design) -> Guarantee {
    if design.is_optimal { Guarantee::Optimal } else { Guarantee::None }
}

fn describe(design: &Design) -> String {
    let kind = match design.named {
        Some(_) => "",
        None if design.codebook.is_endless() => "unary-ended, ",
        None => "Golin's, ",
    };
    format!("{kind}{}", if design.is_optimal { "optimal" } else { "the best known" })
}

/// The penalty `exp:base` of a unary-ended code, for weights that go on from `head` by `ratio`.
fn tail_penalty(codebook: &Codebook, head: &[f64], ratio: f64, base: f64) -> f64 {
    if base * ratio >= 1.0 {
        return f64::INFINITY;
    }
    let last = head.len() - 1;
    let term = |value: usize| {
        let length = codebook.codeword(value as u64).map_or(0, |word| word.len());
        let log_weight =
            head[value.min(last)].ln() + value.saturating_sub(last) as f64 * ratio.ln();
        (log_weight + length as f64 * base.ln()).exp()
    };
    // From here on each term is `base` × `ratio` times the one before.
    let steady = head.len().max(codebook.bucket_count());
    let sum = (0..steady).map(term).sum::<f64>() + term(steady) / (1.0 - base * ratio);
    (sum / (1.0 + head[last] * ratio / (1.0 - ratio))).log(base)
}

/// The weights, continued by a geometric tail.
pub fn for_geometric_tail(ratio: f64, arguments: &Arguments) -> Outcome<Report> {
    let ([head], true) = (&arguments.weights[..], ratio > 0.0 && ratio < 1.0) else {
        return Err(Failure::usage(
            "--tail-ratio takes a ratio between 0 and 1, and one list of --weights",
        ));
    };
    let (head, penalty) = (head.probabilities(), arguments.penalty);
    let last = head.len() - 1;
    let weight = |value: u64| match head.get(value as usize) {
        Some(&weight) => weight,
        None => head[last] * ratio.powf((value - last as u64) as f64),
    };
    let design = unary_ended::light_tail(weight, penalty).map_err(refusal)?.design;

    // A tail light enough for that has underflowed long before this.
    let weights = Weights::new((0..head.len() as u64 + (1 << 16)).map(weight))?;
    let source = format!("{} weights, then each {ratio} times the last", head.len());
    let mut figures = heading(source, None, &describe(&design));
    let limits = Limits::of_weights(&weights, penalty, 2)?;
    add_penalty(&mut figures, penalty, design.penalty, &limits);
    siege::add(&mut figures, penalty, design.penalty, |other| {
        let base = other.base().unwrap_or(1.0);
        Ok(tail_penalty(&design.codebook, &head, ratio, base))
    })?;
    siege::add_bounds(&mut figures, penalty, &limits, guarantee(&design), None);
    Ok(Report::new(
        figures,
        Words::Endless(design.codebook),
        weights.probabilities()[..SHOWN].to_vec(),
    ))
}
