//! Finds the step between values that are evenly spaced, but for their rounding.
//!
//! Euclid's algorithm finds a common measure of two small gaps between the values, while keeping
//! track of its error. Each gap that agrees then refines it, from the smallest up, so that the number
//! of steps in the next gap is never in doubt.

use crate::float::scale::nearest;

/// A length, and how far it may be off.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub(super) size: f64,
    pub(super) error: f64,
}

/// The values `anchor + k × step`, for whole k.
pub(super) struct Lattice {
    pub(super) step: Measure,
    /// One of the values.
    pub(super) anchor: f64,
    /// The values that agree with it.
    pub(super) members: Vec<f64>,
}

/// With fewer distinct values, a lattice may be a coincidence.
pub(super) const LEAST_VALUES: usize = 8;

/// How many pairs of gaps propose a step. A pair's greatest common divisor is the step with a chance
/// of 6/π², so all six miss once in 300 times.
const PROPOSALS: usize = 6;

/// A length agrees with a step only if its error is below this share of the step. A random length
/// then agrees with a chance of at most a half.
const MAX_ERROR: f64 = 0.25;

/// Whether so many lengths of `all` agree with a step that it is no coincidence.
fn is_most(agreeing: usize, all: usize) -> bool {
    5 * agreeing >= 4 * all
}

impl Lattice {
    /// The lattice that most of some distinct, rising values lie on. `error` says how far rounding
    /// may have moved a value.
    pub(super) fn find(values: &[f64], error: &dyn Fn(f64) -> f64) -> Option<Self> {
        if values.len() < LEAST_VALUES {
            return None;
        }
        let between = |a: f64, b: f64| Measure { size: (b - a).abs(), error: error(a) + error(b) };
        let mut gaps: Vec<Measure> =
            values.windows(2).map(|pair| between(pair[0], pair[1])).collect();
        gaps.retain(|gap| gap.error < MAX_ERROR * gap.size && gap.size.is_finite());
        gaps.sort_unstable_by_key(|gap| (gap.size.to_bits(), gap.error.to_bits()));

        let mut best: Option<(usize, Measure)> = None;
        let mut tried = f64::INFINITY;
        // Equal gaps have nothing to tell each other, unless there are no others.
        let pairs =
            gaps.windows(2).filter(|pair| pair[1].size - pair[0].size > 2.0 * pair[1].error);
        let proposals = pairs.take(PROPOSALS).filter_map(|pair| common_measure(pair[1], pair[0]));
        for mut step in gaps.first().copied().into_iter().chain(proposals) {
            if (step.size - std::mem::replace(&mut tried, step.size)).abs() <= step.error {
                continue;
            }
            let agreeing = step.absorb_most(&gaps);
            if best.is_none_or(|(most, _)| agreeing > most) {
                best = Some((agreeing, step));
            }
            if agreeing == gaps.len() {
                break;
            }
        }
        let (_, mut step) = best.filter(|&(agreeing, _)| is_most(agreeing, values.len() - 1))?;

        // Long distances give the last digits. The anchor's own neighbours vouch for it.
        let agrees = |at: usize| { step }.absorb(between(values[at], values[at + 1]));
        let middle =
            (values.len() / 2..values.len() - 1).find(|&at| agrees(at - 1) && agrees(at))?;
        let (anchor, mut members) = (values[middle], vec![values[middle]]);
        for distance in 1..values.len() {
            let sides = [middle.checked_sub(distance), Some(middle + distance)];
            let sides = sides.into_iter().filter_map(|at| values.get(at?).copied());
            members.extend(sides.filter(|&value| step.absorb(between(anchor, value))));
        }
        is_most(members.len(), values.len()).then_some(Self { step, anchor, members })
    }
}

impl Measure {
    /// Whether a length is a whole number of these steps. If so, it refines the step.
    fn absorb(&mut self, length: Self) -> bool {
        let steps = nearest(length.size / self.size);
        let error = steps * self.error + length.error;
        let agrees = steps >= 1.0
            && error < MAX_ERROR * self.size
            && (length.size - steps * self.size).abs() <= error;
        if agrees && length.error < steps * self.error {
            let size = length.size / steps;
            *self = Self { size, error: length.error / steps + size * f64::EPSILON };
        }
        agrees
    }

    /// Absorbs the gaps, and counts those that agree, or gives 0 once too many have not.
    fn absorb_most(&mut self, gaps: &[Self]) -> usize {
        let mut agreeing = gaps.len();
        for &gap in gaps {
            agreeing -= usize::from(!self.absorb(gap));
            if !is_most(agreeing, gaps.len()) {
                return 0;
            }
        }
        agreeing
    }
}

/// The greatest length that both are multiples of, unless it is lost in their errors.
fn common_measure(mut larger: Measure, mut smaller: Measure) -> Option<Measure> {
    loop {
        let times = nearest(larger.size / smaller.size);
        let size = (larger.size - times * smaller.size).abs();
        let error = larger.error + times * smaller.error;
        // This also ends the loop, as errors grow and sizes shrink.
        if error >= MAX_ERROR * smaller.size || !error.is_normal() {
            return None;
        }
        if size <= error {
            return Some(smaller);
        }
        (larger, smaller) = (smaller, Measure { size, error });
    }
}
