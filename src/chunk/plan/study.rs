//! What is known about a stream. Each fact is worked out when a transform first asks for it.

use std::cell::OnceCell;

use super::differences::Differences;
use super::price::Cost;
use super::{Choice, Effort, Leaf, Open, Planner, Round, Route, axes};
use crate::chunk::stream::{Geometry, Stream};
use crate::kernel::{Values, Width};
use crate::optimiser::Survey;
use crate::optimiser::designed::{Design, Detail, design};
use crate::optimiser::survey::sample;

/// A stream that is being planned.
pub(in crate::chunk) struct Study<'a> {
    pub(in crate::chunk) planner: &'a Planner<'a>,
    pub(in crate::chunk) stream: Stream<'a>,
    pub(in crate::chunk) open: Open,
    round: Round,
    geometry: OnceCell<Geometry>,
    differences: OnceCell<Differences>,
    survey: OnceCell<Survey>,
    design: OnceCell<Design>,
}

impl<'a> Study<'a> {
    pub(in crate::chunk) fn new(planner: &'a Planner, stream: Stream<'a>, open: Open) -> Self {
        Self {
            planner,
            stream,
            open,
            round: open.round(),
            geometry: OnceCell::new(),
            differences: OnceCell::new(),
            survey: OnceCell::new(),
            design: OnceCell::new(),
        }
    }

    pub(super) fn into_choice(self, routes: Vec<Route>) -> Choice {
        let leaf = self.survey.into_inner().zip(self.design.into_inner());
        Choice {
            routes,
            leaf: leaf.map(|(survey, design)| Leaf { survey, design }),
            geometry: self.geometry.into_inner().unwrap_or(self.stream.geometry),
        }
    }

    pub(in crate::chunk) fn values(&self) -> Values<'a> {
        self.stream.values
    }

    pub(in crate::chunk) fn len(&self) -> usize {
        self.stream.values.len()
    }

    pub(in crate::chunk) fn effort(&self) -> &'static Effort {
        self.planner.effort
    }

    pub(in crate::chunk) fn round(&self) -> Round {
        self.round
    }

    /// Whether this is a short part of a chunk, on which a long trial would take more time than all else.
    pub(in crate::chunk) fn is_minor(&self) -> bool {
        /// The values that take about as long to code as such a trial does.
        const SHORT: usize = 1 << 14;
        self.len() < SHORT
            && self.len() < self.planner.chunk_len / 2
            && !self.effort().is_thorough()
    }

    /// How many values are looked at to compare routes. A short stream is not worth a long look.
    pub(in crate::chunk) fn sample_size(&self) -> usize {
        self.effort().shape_sample.min(32 + self.len() / self.effort().values_per_sample)
    }

    /// The stream's geometry, with the channels and rows that show in its values.
    pub(in crate::chunk) fn geometry(&self) -> Geometry {
        *self.geometry.get_or_init(|| axes::find(self.effort(), self.stream))
    }

    /// What differences would leave of the values.
    pub(in crate::chunk) fn differences(&self) -> &Differences {
        self.differences.get_or_init(|| Differences::new(self))
    }

    /// The range of the values, and a histogram of a sample. Where packing is to follow, the range too is
    /// the sample's, so no codebook may be written from it.
    pub(in crate::chunk) fn survey(&self) -> &Survey {
        let is_forced = self.open == Open::NONE;
        self.survey.get_or_init(|| match self.effort().packs() && !is_forced {
            // Packing copes with any value, so it is spared the pass that finds the range.
            true => Survey::of_sample(
                &sample(self.values(), self.sample_size()),
                self.values().width,
                self.len(),
            ),
            false => self.planner.survey(self.values()),
        })
    }

    /// The codebook that the stream would have as it is.
    pub(in crate::chunk) fn design(&self) -> &Design {
        self.design.get_or_init(|| design(self.survey(), self.effort().detail))
    }

    /// The bits per value that offers have to beat: those of the best differences in the first round,
    /// and those of the codebook in the second.
    pub(in crate::chunk) fn bits(&self) -> f32 {
        match self.round {
            Round::Shape => self.differences().best().bits,
            Round::Refine => self.design().bits / self.len() as f32,
        }
    }

    /// The bits per value of the codebook, if its prefixes could have fractional lengths.
    pub(in crate::chunk) fn ideal_bits(&self) -> f32 {
        self.design().ideal_bits / self.len() as f32
    }

    pub(in crate::chunk) fn price(&self, cost: Cost) -> f32 {
        cost.price(self.planner, self.bits())
    }

    /// The bits per value that a route of this decoding time has to get under, to be taken.
    pub(in crate::chunk) fn ceiling(&self, time: f32) -> f32 {
        self.bits() - self.price(Cost { bits: 0.0, time })
    }

    /// The bits per value of a stream as long and as wide as this one, judging by a sample of it.
    pub(in crate::chunk) fn estimate(&self, sample: &[u64]) -> f32 {
        estimate(sample, self.values().width, self.len())
    }
}

/// The bits per value of a stream of `len`, judging by a sample of it, if runs are coded well.
pub(in crate::chunk) fn estimate(sample: &[u64], width: Width, len: usize) -> f32 {
    estimate_from(&Survey::of_sample(sample, width, len))
}

/// The same from a survey.
pub(super) fn estimate_from(survey: &Survey) -> f32 {
    /// Enough buckets to see gaps between values, cut coarsely. Tuned on the corpus.
    const ROUGH: Detail = Detail { buckets: 96, least_saving: 0.004, parts: 8, attempts: 1 };
    design(survey, ROUGH).ideal_bits / survey.len as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_is_near_the_entropy() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut of = |draw: fn(&mut fastrand::Rng) -> u32| {
            estimate(
                &Vec::from_iter((0..768).map(|_| draw(&mut rng).into())),
                Width::new(4),
                1 << 18,
            )
        };
        assert!((of(|rng| rng.u32(..1024)) - 10.0).abs() < 0.15);
        assert!((of(|rng| 77_777 * rng.u32(..8)) - 3.0).abs() < 0.15);
        assert!((of(|rng| rng.u32(..).trailing_zeros()) - 2.0).abs() < 0.2);
        assert!(of(|_| 123_456) < 0.01);
    }
}
