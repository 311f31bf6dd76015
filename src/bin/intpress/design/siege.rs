//! What a report says under a base below 1, which is the chance that a link survives each digit.

use intpress::Penalty;
use intpress::design::{Siege, Weights};

use super::Arguments;
use crate::failure::Outcome;
use crate::figures::{Figures, Limits, decimal, survival};

/// What is known to hold of a code's penalty, beside the Rényi entropy that it cannot beat.
#[derive(Clone, Copy, PartialEq)]
pub enum Guarantee {
    /// It is the best of all binary codes, so it is within one bit.
    Optimal,
    /// It is within this many bits.
    Within(f64),
    /// It is at most this, the length of the longest word allowed.
    AtMost(f64),
    None,
}

impl Guarantee {
    /// That of the code that these flags give for a finite source.
    pub fn of_finite(arguments: &Arguments) -> Self {
        match arguments.max_length {
            _ if arguments.radix.is_some_and(|radix| radix != 2) => Self::None,
            Some(limit) => Self::AtMost(limit.ceil()),
            None if arguments.alphabetic || arguments.method.near_optimal.is_some() => {
                Self::Within(2.0)
            }
            None if arguments.method.real => Self::Within(1.0),
            None => Self::Optimal,
        }
    }
}

/// Adds the figures of a code whose penalty is `cost`. `price` gives its penalty under another.
pub fn add(
    figures: &mut Figures,
    penalty: Penalty,
    cost: f64,
    price: impl FnOnce(Penalty) -> Outcome<f64>,
) -> Outcome {
    let Some(theta) = survival(penalty) else { return Ok(()) };
    let success = theta.powf(cost);
    let meaning = "chance that a word gets through a link that may drop";
    figures.number("success", "success", success, meaning);
    figures.number("windows", "windows", success.recip(), "lives of the link for each success");
    figures.field("messages", success / (1.0 - success));
    let restarting = price(Penalty::exponential(theta.recip())?)?;
    figures.field("windows_restarting", theta.recip().powf(restarting));
    Ok(())
}

/// Adds the bounds that hold for this very code. Those of Theorem 1 need `weights`.
pub fn add_bounds(
    figures: &mut Figures,
    penalty: Penalty,
    limits: &Limits,
    guarantee: Guarantee,
    weights: Option<&Weights>,
) {
    let Some(theta) = survival(penalty).filter(|_| penalty.renyi_order(2).is_some()) else {
        return;
    };
    let worst = match guarantee {
        Guarantee::Optimal => limits.bound + 1.0,
        Guarantee::Within(bits) => limits.bound + bits,
        Guarantee::AtMost(bits) => bits,
        Guarantee::None => return,
    };
    let bounds = [worst, limits.bound].map(|bits| theta.powf(bits));
    figures.field("success_bounds", bounds);
    let [low, high] = bounds.map(decimal);
    figures.line("bounds", format!("{low} to {high}, on the success of a code so designed"));
    if let Some(weights) = weights {
        let siege = Siege::new(theta).ok();
        figures.field("one_bit_threshold", siege.map(Siege::one_bit_threshold));
        let siege = siege.filter(|_| guarantee == Guarantee::Optimal);
        figures.field("one_bit_bound", siege.and_then(|siege| siege.one_bit_bound(weights)));
    }
}
