//! Codes for a buffer that is fed by a distribution with a light tail.

use super::distribution::Law;
use super::expectation::Expectation;
use super::profile::Profile;
use super::{Design, Distribution, geometric};
use crate::design::overflow::{check_drain, falls_behind};
use crate::design::{Error, Lengths, Search, bisect};
use crate::penalty::Shape;
use crate::{Codebook, Family, Penalty};

/// The logarithm of the greatest base that is told apart from greater ones. Its square fits an `f64`.
const STEEPEST: f64 = 511.0;
/// The greatest base that is designed for, just under that.
const CEILING: f64 = 1e153;
/// The optimal Poisson code for a base A lists 2Aλ words. Bases are designed for until it lists this
/// many, which takes about a second, but always up to [`LEAST_CEILING`].
const MOST_WORDS: f64 = 65536.0;
const LEAST_CEILING: f64 = 4.0;
/// A code is redesigned for this much more than its own base, so that a tie gives way to the code
/// that can go further.
const NUDGE: f64 = 1.0 + 1e-6;
/// The most Golomb parameters to try at each base, as in [`Distribution::rank`].
const GOLOMB_STEPS: usize = 1024;

/// A code for a buffer that a distribution feeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BufferedDesign {
    /// The code. Its penalty is its mean length, and it is optimal if no code has a greater base.
    pub design: Design,
    /// Each further bit of buffer divides the chance of overflow by this. It stops at 2^511.
    pub base: f64,
}

impl Distribution {
    /// The code least likely to overflow a buffer that drains `rate` bits per symbol; see
    /// [`overflow`](crate::design::overflow). It is a Golomb code for a geometric source, and a
    /// unary-ended one for a Poisson source, unless that would list too many words.
    ///
    /// Fails for other sources, and if no code's mean length is below the rate.
    ///
    /// ```
    /// use intpress::Code;
    /// use intpress::design::Distribution;
    ///
    /// let best = Distribution::geometric(0.9)?.design_for_buffer(5.311987)?;
    /// assert_eq!(best.design.named, Some(Code::golomb(13)?));
    /// assert!((best.base - 2.0).abs() < 1e-5);
    /// # Ok::<(), intpress::design::Error>(())
    /// ```
    pub fn design_for_buffer(self, rate: f64) -> Result<BufferedDesign, Error> {
        let lambda = match self.0 {
            Law::Poisson { lambda } => lambda,
            _ => return self.golomb_for_buffer(rate),
        };
        let ceiling = (MOST_WORDS / (2.0 * lambda)).clamp(LEAST_CEILING, CEILING);
        let best = self.climb(rate, ceiling, |penalty| self.design(penalty))?;
        // Past the ceiling, a Golomb code can beat the unary-ended ones that were tried.
        let rival = (!best.design.is_optimal).then(|| self.golomb_for_buffer(rate).ok()).flatten();
        Ok(rival.filter(|rival| rival.base > best.base).unwrap_or(best))
    }

    /// The same among Golomb codes alone.
    pub fn golomb_for_buffer(self, rate: f64) -> Result<BufferedDesign, Error> {
        self.climb(rate, CEILING, |penalty| {
            let code = match self.0 {
                Law::Geometric { theta } => geometric::optimal_code(theta, penalty)?,
                Law::Poisson { .. } => {
                    let expectation = Expectation::new(self, penalty.shape());
                    let price = |lengths: Lengths| expectation.over(&Profile::of(lengths)).mean;
                    Search { price, largest: u64::MAX, steps: GOLOMB_STEPS }
                        .fit(Family::Golomb)
                        .code
                }
                Law::Benford | Law::Power(_) => return Err(self.too_heavy()),
            };
            let (penalty, is_optimal) =
                (self.penalty(code, penalty), matches!(self.0, Law::Geometric { .. }));
            Ok(Design { named: Some(code), codebook: code.into(), penalty, is_optimal })
        })
    }

    /// The base of any code in such a buffer, which is 1 if it does not keep up. Fails for a power
    /// law, and if a value has no word.
    pub fn overflow_base(self, codebook: &Codebook, rate: f64) -> Result<f64, Error> {
        if self.is_power_law() {
            return Err(self.too_heavy());
        }
        check_drain(rate)?;
        self.check_words(codebook)?;
        let (profile, steepest) = (Profile::of_codebook(codebook), Shape::exponential(STEEPEST));
        let mut expectation = Expectation::covering(self, steepest, codebook);
        let mut mean = |log_base: f64| expectation.at_rate(log_base).over(&profile).mean;
        if mean(0.0) >= rate {
            return Ok(1.0);
        }
        Ok(bisect(-60.0, STEEPEST.log2(), |log| mean(log.exp2()) <= rate).exp2().exp2())
    }

    fn too_heavy(self) -> Error {
        Error::Unsupported(format!(
            "a buffer takes a geometric or a Poisson source, or else weights, not {self}"
        ))
    }

    /// Finds the code's base, redesigns for that base or the `ceiling`, and stops
    /// when that gains nothing.
    fn climb(
        self,
        rate: f64,
        ceiling: f64,
        best_for: impl Fn(Penalty) -> Result<Design, Error>,
    ) -> Result<BufferedDesign, Error> {
        check_drain(rate)?;
        let mut design = best_for(Penalty::LINEAR)?;
        if design.penalty >= rate {
            return Err(falls_behind(design.penalty, rate));
        }
        let mut base = self.overflow_base(&design.codebook, rate)?;
        loop {
            let next = best_for(Penalty::exponential((base * NUDGE).min(ceiling))?)?;
            let next_base = self.overflow_base(&next.codebook, rate)?;
            if next_base <= base {
                break;
            }
            (design, base) = (next, next_base);
        }
        design.penalty = self.codebook_penalty(&design.codebook, Penalty::LINEAR)?;
        design.is_optimal &= base <= ceiling;
        Ok(BufferedDesign { design, base })
    }
}
