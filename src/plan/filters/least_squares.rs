//! Fits a filter's weights by least squares, and rounds them.
//!
//! Sums are taken in one fixed order, so the weights are the same on every tier.

use crate::chunk::limits::MAX_PHASES;
use crate::kernel::{MAX_ORDER, Scratch, vectorised};

/// Products are summed in this many lanes, each of which keeps to one channel.
pub(super) const LANES: usize = MAX_PHASES;

/// What a weight costs to store. Measured on the corpus.
pub(super) const WEIGHT_BITS: f32 = 7.0;

/// The most bits of a weight that are fraction, which leaves a weight of ±2 room in 16 bits.
const MAX_SHIFT: u32 = 14;

/// The sums of products of the value that is predicted, number 0, and its inputs, from 1 on. Only
/// `[i][j]` with `j <= i` is used.
pub(super) type Covariance = [[f64; MAX_ORDER + 1]; MAX_ORDER + 1];

/// Rounded weights. Those of the inputs that do not pay are zero.
pub(super) struct Filter {
    /// How many of their bits are fraction.
    pub(super) shift: u32,
    pub(super) weights: [i16; MAX_ORDER],
}

impl Filter {
    /// For inputs that have lost so many low bits. The weights give up precision to make up for that.
    pub(super) fn scaled(self, dropped_bits: u32) -> Self {
        let spare = self.shift.min(dropped_bits);
        let factor = (1 << (dropped_bits - spare)).min(i16::MAX.into()) as i16;
        let weights = self.weights.map(|weight| weight.saturating_mul(factor));
        Self { shift: self.shift - spare, weights }
    }
}

/// The values that a filter is for.
#[derive(Clone, Copy)]
pub(super) struct Problem {
    /// How many inputs each has, the likeliest to matter first.
    pub(super) inputs: usize,
    /// How many were summed, and how many the filter will predict.
    pub(super) summed: f64,
    pub(super) predicted: f64,
    /// No value's magnitude has more bits than this one. The weighted sum has to fit 32.
    pub(super) peak: u32,
    /// The relative error of the sums. A filter is not fitted more finely than that.
    pub(super) error: f64,
}

/// The side of a square of sums that are taken together, so that they share their loads.
pub(super) const SIDE: usize = 3;

/// Sets such a square in the covariance of each phase. `series` gives those with these numbers, of one length
/// that is a multiple of [`LANES`].
pub(super) fn sum_products<'a>(
    series: &dyn Fn(usize) -> &'a [f32],
    [rows, columns]: [[usize; SIDE]; 2],
    covariances: &mut [Covariance],
) {
    const WIDTH: usize = 8;

    let [a, b] = [rows, columns].map(|all| all.map(|own| series(own).as_chunks::<WIDTH>().0));
    let (phases, len) = (covariances.len(), a[0].len());
    // After so many vectors, each lane is back at its phase.
    let period = phases >> phases.trailing_zeros().min(WIDTH.ilog2());
    let mut sums = [[[0.0; WIDTH]; SIDE * SIDE]; LANES / WIDTH];
    vectorised!(|_| for (first, sums) in sums[..period].iter_mut().enumerate() {
        let a = [&a[0][..len], &a[1][..len], &a[2][..len]];
        let b = [&b[0][..len], &b[1][..len], &b[2][..len]];
        let (mut own, mut at) = ([[0.0; WIDTH]; SIDE * SIDE], first);
        while at < len {
            for cell in 0..SIDE * SIDE {
                for lane in 0..WIDTH {
                    own[cell][lane] += a[cell / SIDE][at][lane] * b[cell % SIDE][at][lane];
                }
            }
            at += period;
        }
        *sums = own;
    });
    for cell in 0..SIDE * SIDE {
        let (row, column) = (rows[cell / SIDE], columns[cell % SIDE]);
        let sum = |lane: usize| sums[lane / WIDTH][cell][lane % WIDTH];
        if let [only] = covariances {
            let two = |lane: usize| sum(lane) + sum(lane + 4);
            only[row][column] = ((two(0) + two(2)) + (two(1) + two(3))).into();
            continue;
        }
        for (phase, covariance) in covariances.iter_mut().enumerate() {
            covariance[row][column] =
                (phase..period * WIDTH).step_by(phases).map(sum).sum::<f32>().into();
        }
    }
}

/// The filter that pays best, from as many of the first inputs as are worth their weights.
pub(super) fn solve(covariance: &Covariance, problem: Problem) -> Filter {
    /// Each value is taken to have at least this much noise, a fifth of what rounding adds. That keeps
    /// every pivot above zero.
    const NOISE: f64 = 1.0 / 64.0;

    // Factor the normal equations as L D Lᵀ. That makes each input orthogonal to those before it, and
    // so tells what each further weight gains.
    let Problem { inputs, summed, predicted, peak, error: sum_error } = problem;
    let lower = &mut *Scratch::<[f64; MAX_ORDER]>::new(inputs);
    let [mut pivots, mut inverses, mut gains, mut scaled] = [[0.0; MAX_ORDER]; 4];
    let floor = summed * NOISE + covariance[1][1] * sum_error;
    let mut error = covariance[0][0] + floor;
    let (mut kept, mut kept_error) = (0, error);
    for i in 0..inputs {
        for j in 0..i {
            scaled[j] = covariance[i + 1][j + 1] - dot(&scaled[..j], &lower[j]);
            lower[i][j] = scaled[j] * inverses[j];
        }
        pivots[i] = (covariance[i + 1][i + 1] - dot(&scaled[..i], &lower[i])).max(0.0) + floor;
        inverses[i] = 1.0 / pivots[i];
        gains[i] = (covariance[i + 1][0] - dot(&scaled[..i], &gains)) * inverses[i];
        error = (error - gains[i] * gains[i] * pivots[i]).max(floor);
        // Each value saves half the logarithm of the errors' ratio, which is about their difference over their sum.
        let saved = summed * std::f64::consts::LOG2_E * (kept_error - error);
        if saved > f64::from(WEIGHT_BITS) * (i + 1 - kept) as f64 * (kept_error + error) {
            (kept, kept_error) = (i + 1, error);
        }
    }

    // Rounding to a step q adds q²/12 of each pivot to the error, so halving q saves the values
    // 0.045 q² Σ pivots / error bits each. That is worth a bit for each weight until 1/q² is near this.
    let finest =
        predicted * pivots[..kept].iter().sum::<f64>() / (8.0 * kept.max(1) as f64 * kept_error);
    // The sum keeps a bit for its sign, and one in case it overshoots the peak.
    let room = peak.leading_zeros().saturating_sub(2);
    let mut shift = ((finest as u64).max(1).ilog2() / 2 + 1).min(room).min(MAX_SHIFT);
    loop {
        // Rounding each weight as it is found lets the later ones make up for it.
        let (mut weights, mut rests, mut fits) = ([0; MAX_ORDER], gains, true);
        let (scale, step) = (f64::from(1 << shift), 1.0 / f64::from(1 << shift));
        for i in (0..kept).rev() {
            let exact = rests[i] * scale;
            weights[i] = (exact + 0.5_f64.copysign(exact)) as i16;
            fits &= exact.abs() <= f64::from(i16::MAX);
            let weight = f64::from(weights[i]) * step;
            rests[..i].iter_mut().zip(&lower[i]).for_each(|(rest, own)| *rest -= own * weight);
        }
        if shift == 0 || fits {
            return Filter { shift, weights };
        }
        shift -= 1;
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_true_weights_are_found_and_useless_inputs_get_none() {
        let (mut rng, mut covariance) = (fastrand::Rng::with_seed(1), [[0.0; _]; _]);
        for _ in 0..4096 {
            let mut row = [0; 5].map(|_| f64::from(rng.i32(-1000..1000)));
            row[0] = 1.5 * row[1] - 0.25 * row[2] + rng.f64() - 0.5;
            (0..5).for_each(|i| (0..=i).for_each(|j| covariance[i][j] += row[i] * row[j]));
        }
        let problem = Problem {
            inputs: 4,
            summed: 4096.0,
            predicted: 4096.0,
            peak: (1 << 11) - 1,
            error: 0.0,
        };
        let Filter { shift, weights } = solve(&covariance, problem);
        let weights = weights.map(|weight| f64::from(weight) / f64::from(1 << shift));
        assert!((weights[0] - 1.5).abs() < 1e-3 && (weights[1] + 0.25).abs() < 1e-3, "{weights:?}");
        assert_eq!(weights[2..], [0.0; MAX_ORDER - 2]);
    }
}
