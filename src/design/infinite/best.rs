//! The best codes for a distribution.

use super::distribution::Law;
use super::expectation::Expectation;
use super::profile::Profile;
use super::{Distribution, geometric, golin, unary_ended};
use crate::design::{Designer, Error, Lengths, Ranked, Search};
use crate::{Code, Codebook, Family, Penalty};

/// A binary code for a [`Distribution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Its name, if it is a named code.
    pub named: Option<Code>,
    /// Its words.
    pub codebook: Codebook,
    /// Its penalty in bits.
    pub penalty: f64,
    /// Whether it is proven that no code does better.
    pub is_optimal: bool,
}

impl Distribution {
    /// Every family of named codes at its best parameter, best first.
    pub fn rank(self, penalty: Penalty) -> Vec<Ranked> {
        let shape = penalty.shape();
        let (pure, linear) =
            (Expectation::new(self, shape.pure()), Expectation::new(self, shape.linear()));
        let price = |lengths: Lengths| {
            let profile = Profile::of(lengths);
            shape.blend(|part| {
                if part.rate == shape.rate { &pure } else { &linear }.over(&profile).mean
            })
        };
        let (largest, steps) = match self.0 {
            Law::Benford => (8, 64),
            Law::Power(_) => (u64::MAX, 128),
            Law::Geometric { .. } | Law::Poisson { .. } => (u64::MAX, 1024),
        };
        let mut ranking = Search { price, largest, steps }.rank();
        if let Some(code) = self.optimal_golomb(penalty) {
            ranking.retain(|ranked| ranked.code.family() != Family::Golomb);
            ranking.insert(0, Ranked { code, penalty: self.penalty(code, penalty) });
        }
        ranking
    }

    fn optimal_golomb(self, penalty: Penalty) -> Option<Code> {
        let Law::Geometric { theta } = self.0 else { return None };
        geometric::optimal_code(theta, penalty).ok()
    }

    /// The best code known. For a geometric source that is a Golomb code, and for a Poisson source a
    /// unary-ended one; both are optimal. For a power law no optimal code is known, and this is the
    /// best of the named codes and, for the mean length, Golin's.
    ///
    /// Fails if all these have an infinite penalty, as under `max-avg` on any infinite source.
    pub fn design(self, penalty: Penalty) -> Result<Design, Error> {
        self.design_by(Designer::new(penalty))
    }

    /// The same among alphabetic codes. Only the Poisson and Benford codes differ, and the former is
    /// then the best that ends in unary.
    pub fn design_alphabetic(self, penalty: Penalty) -> Result<Design, Error> {
        self.design_by(Designer::new(penalty).alphabetic())
    }

    fn design_by(self, designer: Designer) -> Result<Design, Error> {
        let penalty = designer.penalty;
        if self.bound(penalty).is_infinite() {
            return Err(Error::Infeasible(format!(
                "every code for {self} has an infinite {penalty} penalty"
            )));
        }
        match self.0 {
            Law::Benford => {
                let weights = self.weights(9)?;
                let code = designer.design(&weights)?;
                let (codebook, penalty) = (code.codebook()?, code.penalty(&weights, penalty)?);
                Ok(Design { named: None, codebook, penalty, is_optimal: true })
            }
            Law::Poisson { lambda } => Ok(unary_ended::poisson_by(lambda, designer)?.design),
            Law::Geometric { .. } | Law::Power(_) => self.best_known(penalty),
        }
    }

    fn best_known(self, penalty: Penalty) -> Result<Design, Error> {
        let Ranked { code, penalty: cost } = self.rank(penalty)[0];
        if cost.is_infinite() {
            return Err(Error::Unsupported(format!(
                "no known code for {self} has a finite {penalty} penalty"
            )));
        }
        let is_optimal = self.optimal_golomb(penalty).is_some() || penalty.shape().rate <= -1.0;
        let mut best =
            Design { named: Some(code), codebook: code.into(), penalty: cost, is_optimal };
        if !is_optimal && penalty.is_linear() && self.tail(u64::MAX) < 1e-12 {
            for rule in [golin::Rule::First, golin::Rule::Second] {
                let candidate = golin::design(self, rule, penalty);
                if candidate.penalty < best.penalty - 1e-10 {
                    best = candidate;
                }
            }
        }
        Ok(best)
    }
}
