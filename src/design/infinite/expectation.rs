//! The exponential mean of a code's lengths under a distribution, with nothing cut off.

use std::f64::consts::LN_2;

use super::Distribution;
use super::distribution::Law;
use super::heavy_tail::HeavyTail;
use super::profile::{Ending, Profile, Run};
use super::series::{Progression, nodes};
use crate::Codebook;
use crate::design::finite::MOST_SYMBOLS;
use crate::penalty::{Group, GroupTree, Shape, Wide};

/// A distribution, ready to take one exponential mean.
pub(super) struct Expectation {
    source: Distribution,
    shape: Shape,
    /// Every value that matters, for the laws that are summed value by value.
    table: GroupTree,
}

impl Expectation {
    pub(super) fn new(source: Distribution, shape: Shape) -> Self {
        Self::reaching(source, shape, 0.0)
    }

    /// The same for a designed code, whose listed words may reach far into a Poisson tail.
    pub(super) fn covering(source: Distribution, shape: Shape, codebook: &Codebook) -> Self {
        let listed = codebook.ending().map_or(0, |bucket| bucket.first.min(MOST_SYMBOLS as u64));
        Self::reaching(source, shape, listed as f64)
    }

    /// Turns to another exponential mean of the lengths, no steeper than the first. The table of a
    /// shape that is not pointwise holds only weights, so it serves them all.
    pub(super) fn at_rate(&mut self, rate: f64) -> &Self {
        self.shape = Shape::exponential(rate);
        self
    }

    fn reaching(source: Distribution, shape: Shape, listed: f64) -> Self {
        let count = match source.0 {
            Law::Benford => 9.0,
            // Even to the power 1/1000, what lies further out is lost in rounding.
            Law::Poisson { lambda } => {
                lambda.max(listed) + 900.0 * lambda.sqrt() + 1e4 + 4.0 * shape.rate.clamp(0.0, 1e4)
            }
            Law::Geometric { .. } | Law::Power(_) => 0.0,
        };
        let values = source.probabilities().take(count as usize).map(|p| shape.symbol(p));
        Self { source, shape, table: GroupTree::new(shape, values) }
    }

    /// The probability of `start` or more.
    pub(super) fn tail(&self, start: f64) -> Wide {
        match self.source.0 {
            Law::Geometric { theta } => Wide::exp2(start * theta.log2()),
            Law::Power(law) => law.tail(start),
            Law::Benford | Law::Poisson { .. } => {
                self.table.join(start as usize..usize::MAX).weight
            }
        }
    }

    /// All values that have a word, with the mean of their lengths.
    pub(super) fn over(&self, profile: &Profile) -> Group {
        let is_longest_word = self.shape.rate.is_infinite() && !self.shape.pointwise;
        if is_longest_word && self.source.symbol_count().is_none() {
            return Group { weight: Wide::ONE, mean: f64::INFINITY };
        }
        let groups: Vec<Group> = profile.runs.iter().map(|&run| self.run(run)).collect();
        let rest = match (&profile.ending, self.source.0) {
            (&Ending::Steps(first), Law::Power(law)) => self.power_steps(law, first),
            (&Ending::Steps(first), Law::Geometric { theta }) => {
                let log_ratio = first.size * theta.log2();
                self.progression(log_ratio, log_ratio, 1.0).total(self.run(first))
            }
            (&Ending::Steps(first), _) => self.table_steps(first),
            (_, Law::Power(law)) => self.far_octaves(law, profile, &groups),
            _ => Group::EMPTY,
        };
        self.shape.join(self.shape.join_all(groups), rest)
    }

    /// Groups that change in weight, in the probability of each value, and in length.
    fn progression(&self, log_ratio: f64, log_thinning: f64, bits: f64) -> Progression {
        let step = bits + if self.shape.pointwise { log_thinning } else { 0.0 };
        Progression { shape: self.shape, log_ratio, step }
    }

    pub(super) fn run(&self, Run { start, size, length }: Run) -> Group {
        let symbol = |n: f64| self.shape.symbol(self.source.wide_probability(n));
        let group = match self.source.0 {
            _ if size == 0.0 => Group::EMPTY,
            Law::Benford | Law::Poisson { .. } => {
                self.table.join(start as usize..(start + size) as usize)
            }
            Law::Geometric { theta } if self.shape.pointwise => {
                self.progression(theta.log2(), theta.log2(), 0.0).sum(symbol(start), size as u64)
            }
            Law::Geometric { theta } => {
                self.shape.symbol(self.tail(start) * Wide::from(-(size * theta.ln()).exp_m1()))
            }
            Law::Power(law) => {
                let is_tilted = self.shape.pointwise && self.shape.rate.is_finite();
                let tilt = if is_tilted { self.shape.rate.max(0.0) } else { 0.0 };
                let nodes = nodes(start, size, (law.xi() + 1.0) * (1.0 + tilt));
                // No node need fall on the first value, which is where a maximum lies.
                let peak = Group { weight: Wide::ZERO, ..symbol(start) };
                self.shape.join_all(nodes.map(|(n, times)| scaled(symbol(n), times)).chain([peak]))
            }
        };
        group.longer(length)
    }

    fn step(&self, first: Run, index: f64) -> Group {
        self.run(Run {
            start: first.start + index * first.size,
            length: first.length + index,
            ..first
        })
    }

    fn table_steps(&self, first: Run) -> Group {
        let (rate, listed) = (self.shape.rate, self.table.len() as f64);
        if let (Law::Poisson { lambda }, false) = (self.source.0, self.shape.pointwise) {
            // The terms of the sum form a Poisson law of greater mean. If that outruns the table it is
            // so wide that all places within a step are equally likely.
            let gain = lambda * (rate / first.size * LN_2).exp_m1();
            if lambda + gain + 10.0 * (lambda + gain).sqrt() > listed {
                let length = first.length - first.start / first.size + gain / (rate * LN_2);
                let places = self.progression(0.0, 0.0, -first.size.recip());
                let all = places.sum(Group { weight: Wide::ONE, mean: length }, first.size as u64);
                return Group { weight: self.tail(first.start), ..all }
                    .longer(-self.tail(first.start).log2() / rate);
            }
        }
        let steps = ((listed - first.start) / first.size).ceil() as u32;
        self.shape.join_all((0..steps).map(|index| self.step(first, index.into())))
    }

    fn power_steps(&self, law: HeavyTail, first: Run) -> Group {
        let (rate, xi) = (self.shape.rate, law.xi());
        if rate > 0.0 || (rate == 0.0 && xi <= 1.0) {
            return Group { weight: law.tail(first.start), mean: f64::INFINITY };
        }
        let sum = |from: f64, count: f64| {
            let steps =
                nodes(from, count, xi + 1.0).map(|(at, times)| scaled(self.step(first, at), times));
            self.shape.join_all(steps)
        };
        // From `far` steps on, each octave has twice the length of the last and 2^−ξ of its weight.
        // Under a negative rate, only that weight still counts.
        let far = if rate == 0.0 { 1e13 } else { (-64.0 / rate).clamp(1e13, 1e30).floor() };
        let (octave, ratio) = (sum(far, far), (-xi).exp2());
        let mean =
            octave.mean * if rate == 0.0 { (1.0 - ratio) / (1.0 - 2.0 * ratio) } else { 1.0 };
        self.shape
            .join(sum(0.0, far), Group { weight: law.tail(first.start + far * first.size), mean })
    }

    /// The octaves past the listed runs, whose groups are given.
    fn far_octaves(&self, law: HeavyTail, profile: &Profile, groups: &[Group]) -> Group {
        let end = profile.runs.last().map_or(0.0, |run| run.start + run.size);
        let in_last = profile.runs.iter().zip(groups).filter(|(run, _)| run.start > 0.499 * end);
        let last = self.shape.join_all(in_last.map(|(_, &group)| group));
        let octaves = |bits| self.progression(-law.xi(), -law.xi() - 1.0, bits);
        let beyond = |bits| octaves(bits).total(octaves(bits).after(last, 1.0));
        match profile.ending {
            Ending::Stop | Ending::Steps(_) => Group::EMPTY,
            Ending::Octaves(bits) => beyond(bits),
            Ending::Magnitudes(..) if beyond(1.0).mean == f64::INFINITY => beyond(1.0),
            Ending::Magnitudes(code, number) => {
                let later = code.buckets().filter(|bucket| bucket.last() > number);
                self.shape.join_all(later.map(|bucket| {
                    let from = bucket.first().max(number + 1);
                    let growth = (code.length(from) - code.length(number)) as f64;
                    let first = octaves(1.0).after(last, (from - number) as f64).longer(growth);
                    octaves(1.0).sum(first, bucket.last() - from + 1)
                }))
            }
        }
    }
}

fn scaled(group: Group, times: Wide) -> Group {
    Group { weight: group.weight * times, ..group }
}
