//! Optimal codes for light tails: a Huffman code for the values 0 to r and one more symbol, whose word
//! of all ones then goes on in unary for the values past r.
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::unary_ended;
//!
//! let code = unary_ended::poisson(1.0, Penalty::exponential(2.0)?)?;
//! let word = |value| code.design.codebook.codeword(value).unwrap().to_string();
//! assert_eq!([0, 1, 2, 3, 4].map(word), ["00", "01", "10", "110", "1110"]);
//! assert_eq!(code.r, 2);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use std::f64::consts::E;

use super::{Design, Distribution};
use crate::codes::{Bucket, Codebook, Codeword};
use crate::design::finite::{MOST_SYMBOLS, price};
use crate::design::{Designer, Error, PrefixCode};
use crate::penalty::{Group, Penalty, Shape, Wide};

/// How many values [`light_tail`] looks at.
const HORIZON: u64 = 1 << 20;

/// A unary-ended code.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnaryEnded {
    /// The code.
    pub design: Design,
    /// The last value before the unary part.
    pub r: u64,
    /// What the values past `r` weigh in Huffman's algorithm. Under `exp:A` it is Σ p(n) a^(n−r).
    pub tail_weight: f64,
}

/// The optimal code for a Poisson source, with r = max(⌈2aλ⌉ − 2, ⌈eλ⌉ − 1).
///
/// Fails for a `lambda` out of range, if r would pass 2^22, and under `max-avg`.
pub fn poisson(lambda: f64, penalty: Penalty) -> Result<UnaryEnded, Error> {
    poisson_by(lambda, Designer::new(penalty))
}

pub(super) fn poisson_by(lambda: f64, designer: Designer) -> Result<UnaryEnded, Error> {
    let (source, shape) = (Distribution::poisson(lambda)?, bounded(designer.penalty)?);
    let a = if shape.pointwise { 1.0 } else { shape.rate.exp2() };
    let r = ((2.0 * a * lambda).ceil() - 2.0).max((E * lambda).ceil() - 1.0);
    if r >= MOST_SYMBOLS as f64 {
        return Err(Error::TooLarge(format!(
            "the optimal code lists 2 x A x LAMBDA words, and the limit is {MOST_SYMBOLS}"
        )));
    }
    // Past r, each term is at most half the one before.
    let probabilities: Vec<Wide> = source.probabilities().take(r as usize + 128).collect();
    design(&probabilities, r as usize, designer)
}

/// The optimal code for any source whose tail is light enough: from some r on, neither a value nor the
/// weighted tail past it may outweigh any value before it. The least such r is found.
///
/// `weight` gives each value's weight, in any unit. It is asked about the first 2^20 values, and must
/// have died away by then. Fails if it has not, if a weight is negative or not finite, if there is no
/// such r, and under `max-avg`.
pub fn light_tail(weight: impl Fn(u64) -> f64, penalty: Penalty) -> Result<UnaryEnded, Error> {
    let shape = bounded(penalty)?;
    let mut weights: Vec<f64> = (0..HORIZON).map(weight).collect();
    crate::design::Weights::new(weights.iter().copied())?;
    // Numbers that are about to underflow have too few digits to compare.
    weights
        .truncate(weights.iter().rposition(|weight| weight.is_normal()).map_or(0, |last| last + 1));
    let total: Wide = weights.iter().map(|&weight| Wide::from(weight)).sum();
    let probabilities: Vec<Wide> =
        weights.iter().map(|&weight| Wide::from(weight) / total).collect();
    let groups: Vec<Group> = probabilities.iter().map(|&p| shape.symbol(p)).collect();

    let r = [shape, shape.linear()].into_iter().take(if shape.share < 1.0 { 2 } else { 1 });
    let r = r.map(|part| least_r(&groups, part)).max().unwrap_or(0);
    let term = |value: usize| shape.key(groups[value].longer(value as f64)).log2();
    let decay = if shape.rate.is_infinite() { -1e-9 } else { 40.0 };
    if r + 2 >= groups.len() || term(groups.len() - 1) > term(r + 1) - decay {
        return Err(Error::Unsupported(format!(
            "under {penalty} no unary-ended code is optimal: every weight must be above 0, and \
             the tail must come to fall by about half at each step, or faster"
        )));
    }
    design(&probabilities, r, Designer::new(penalty))
}

fn bounded(penalty: Penalty) -> Result<Shape, Error> {
    Some(penalty.shape()).filter(|shape| shape.pointwise || shape.rate.is_finite()).ok_or_else(
        || {
            Error::Infeasible(format!(
                "an endless code has no longest word, so its {penalty} is infinite"
            ))
        },
    )
}

/// The last value that is not, with the tail past it, the lightest pair at its turn.
fn least_r(groups: &[Group], shape: Shape) -> usize {
    let log_key = |group| shape.key(group).log2();
    let lightest = groups.iter().scan(f64::INFINITY, |least, &group| {
        Some(std::mem::replace(least, least.min(log_key(group))))
    });
    let lightest_before: Vec<f64> = lightest.collect();
    let mut tail = Group::EMPTY;
    for (value, &group) in groups.iter().enumerate().rev() {
        if log_key(group).max(log_key(tail)) > lightest_before[value] + 1e-9 {
            return value;
        }
        tail = shape.join(group, tail).longer(1.0);
    }
    0
}

fn design(probabilities: &[Wide], r: usize, designer: Designer) -> Result<UnaryEnded, Error> {
    let (shape, (head, tail)) = (designer.penalty.shape(), probabilities.split_at(r + 1));
    let reduced = |part: Shape| -> Vec<Group> {
        let tail = tail.iter().zip(1_u32..).map(|(&p, bits)| part.symbol(p).longer(bits.into()));
        head.iter().map(|&p| part.symbol(p)).chain([part.join_all(tail)]).collect()
    };
    let groups = reduced(shape);
    let lengths = designer.lengths(&groups)?;
    let penalty = shape.blend(|part| price(part, &reduced(part), &lengths));

    let mut order: Vec<usize> = (0..=r + 1).collect();
    if !designer.is_alphabetic {
        order[..=r].sort_by_key(|&symbol| lengths[symbol]);
    }
    let ending = Bucket::new(Codeword::unary(lengths[r + 1].into()), r as u64 + 1, 1);
    let code = PrefixCode::place(lengths, 2, order)?;
    let buckets = (0..=r).map(|value| Bucket::new(code.codeword(value), value as u64, 1));
    let codebook = Codebook::new(buckets.chain([ending]).collect(), true);
    let is_optimal = shape.share == 1.0 && !designer.is_alphabetic;
    Ok(UnaryEnded {
        design: Design { named: None, codebook, penalty, is_optimal },
        r: r as u64,
        tail_weight: shape.key(groups[r + 1]).get(),
    })
}
