//! Coding for a link that may drop at any bit.

use super::{Designer, PrefixCode, Weights};
use crate::Penalty;
use crate::design::Error;
use crate::spec::require;

/// A link that survives each further bit with probability θ. A *window* is one life of the link.
///
/// ```
/// use intpress::design::{Distribution, Siege};
///
/// let digits = Distribution::BENFORD.weights(9)?;
/// let siege = Siege::new(0.9)?;
/// let outlook = siege.outlook(&digits, &siege.design(&digits)?)?;
/// assert!((outlook.success - 0.739343).abs() < 1e-6);
/// # Ok::<(), intpress::design::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Siege {
    theta: f64,
}

/// How a code fares under siege.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outlook {
    /// The chance S = Σ p θ^l that one message gets through.
    pub success: f64,
    /// The mean number of back-to-back messages that one window delivers, S/(1 − S).
    pub messages: f64,
    /// The mean number of windows until a success, with a new message each time, 1/S.
    pub windows: f64,
    /// The same when one message is restarted each time, Σ p θ^−l.
    pub windows_restarting: f64,
}

impl Siege {
    /// Fails unless 0 < `theta` < 1.
    pub fn new(theta: f64) -> Result<Self, Error> {
        let holds = theta.is_normal() && theta > 0.0 && theta < 1.0;
        Ok(Self {
            theta: require(theta, holds, "the chance of surviving must lie between 0 and 1")?,
        })
    }

    /// The code that is best for [`Outlook::success`], and so for `messages` and `windows`.
    pub fn design(self, weights: &Weights) -> Result<PrefixCode, Error> {
        Designer::new(Penalty::exponential(self.theta)?).design(weights)
    }

    /// The code that is best for [`Outlook::windows_restarting`].
    pub fn design_restarting(self, weights: &Weights) -> Result<PrefixCode, Error> {
        Designer::new(Penalty::exponential(self.theta.recip())?).design(weights)
    }

    /// How `code` fares. Fails unless it has a word for each weight.
    pub fn outlook(self, weights: &Weights, code: &PrefixCode) -> Result<Outlook, Error> {
        let sum = |a: f64| Ok::<_, Error>(a.powf(code.penalty(weights, Penalty::exponential(a)?)?));
        let success = sum(self.theta)?;
        Ok(Outlook {
            success,
            messages: success / (1.0 - success),
            windows: success.recip(),
            windows_restarting: sum(self.theta.recip())?,
        })
    }

    fn order(self) -> Option<f64> {
        Penalty::exponential(self.theta).ok()?.renyi_order(2)
    }

    /// Bounds from the Rényi entropy H on the best binary code's chance of success: it is above
    /// θ^(H + 1) and at most θ^H. There are none for θ ≤ 1/2.
    pub fn success_bounds(self, weights: &Weights) -> Option<(f64, f64)> {
        let upper = self.theta.powf(weights.entropy_of_order(self.order()?));
        Some((self.theta * upper, upper))
    }

    /// Theorem 1: a symbol at least this likely, 2θ/(2θ + 3), has a one-bit word in some best code.
    /// For θ ≤ 1/2 the likeliest symbol always has, so the threshold is 0.
    pub fn one_bit_threshold(self) -> f64 {
        self.order().map_or(0.0, |_| 2.0 * self.theta / (2.0 * self.theta + 3.0))
    }

    /// Corollary 1: a lower bound on the best chance of success, from giving the likeliest symbol one
    /// bit. It always holds, and is strong past [`Self::one_bit_threshold`]. There is none for θ ≤ 1/2.
    pub fn one_bit_bound(self, weights: &Weights) -> Option<f64> {
        let (order, mut others) = (self.order()?, weights.probabilities());
        others.sort_by(f64::total_cmp);
        let likeliest = others.pop()?;
        let rest = Weights::new(others).map_or(0.0, |others| {
            (1.0 - likeliest) * self.theta.powf(others.entropy_of_order(order) + 1.0)
        });
        Some(self.theta * (likeliest + rest))
    }
}
