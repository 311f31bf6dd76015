//! Fits the filters of linear prediction, by least squares. [`Predictor`] applies them.
//!
//! Each channel of interleaved data has its own filter over the latest values of all channels, so
//! one mechanism predicts within and across channels. Sums are taken in one fixed order, so the
//! filters are the same on every tier.

use crate::kernel::{Lane, MAX_ORDER, Predictor, Scratch, vectorised};

/// Products are summed in this many lanes, so the number of channels must divide it.
pub(crate) const LANES: usize = 48;

/// What a weight costs to store, roughly.
pub(crate) const WEIGHT_BITS: f64 = 7.0;

/// Sums of products of the values `i` and `j` places before the one predicted, for `j <= i`.
type Covariance = [[f64; MAX_ORDER + 1]; MAX_ORDER + 1];

/// The filters of at most `order` weights, refitted every `span` values.
pub(crate) fn fit<L: Lane>(
    values: &[L],
    centre: L,
    order: usize,
    channels: usize,
    span: usize,
) -> Predictor<L> {
    let filters = values.len().div_ceil(span) * channels;
    let (mut shifts, mut weights) = (vec![0; filters], vec![0; filters * order]);
    let mut covariances = vec![[[0.0; MAX_ORDER + 1]; MAX_ORDER + 1]; channels];
    let mut used = 1;
    for (segment, own) in values.chunks(span).enumerate() {
        // Each segment is fitted on its own, so its first few values only serve to predict.
        let Some(count) = own.len().checked_sub(order).map(|count| count / LANES * LANES) else {
            continue;
        };
        let own = own[..order + count].iter().map(|value| value.minus(centre).signed() as i32);
        let series = vectorised!(|_| Scratch::collect(own.clone().map(|value| value as f32)));
        let peak = vectorised!(|_| own.fold(0, |peak, value| peak | value.unsigned_abs()));
        covary(&series, order, &mut covariances);
        // The weighted sum must fit 32 bits.
        let most_shift = peak.leading_zeros().saturating_sub(2);
        for (phase, covariance) in covariances.iter().enumerate() {
            let filter = segment * channels + (segment * span + order + phase) % channels;
            let (shift, own) =
                solve(covariance, order, (series.len() / channels) as f64, most_shift);
            shifts[filter] = shift as u8;
            for (tap, &weight) in own.iter().enumerate().filter(|(_, weight)| **weight != 0) {
                weights[tap * filters + filter] = weight as u16;
                used = used.max(tap + 1);
            }
        }
    }
    let order = used.next_multiple_of(4);
    weights.truncate(order * filters);
    Predictor { centre, order, channels, span, shifts, weights }
}

/// One covariance for each phase of the values that follow the first `order`.
fn covary(series: &[f32], order: usize, covariances: &mut [Covariance]) {
    let channels = covariances.len();
    for back in 0..=order {
        let sums = products(&series[order..], &series[order - back..]);
        for (phase, covariance) in covariances.iter_mut().enumerate() {
            covariance[back][0] =
                sums[phase..].iter().step_by(channels).map(|&sum| f64::from(sum)).sum();
        }
    }
    let product = |i: usize, j: usize| f64::from(series[i]) * f64::from(series[j]);
    // Moving back a place gives the phase before, whose sums differ at most at the two ends.
    let (first, last) = (order - 1, series.len() - 1);
    for i in 0..order {
        for j in 0..=i {
            let ends = product(first - i, first - j) - product(last - i, last - j);
            covariances[0][i + 1][j + 1] = covariances[channels - 1][i][j] + ends;
            for phase in 1..channels {
                covariances[phase][i + 1][j + 1] = covariances[phase - 1][i][j];
            }
        }
    }
}

/// The sums of the products of two series, lane by lane.
fn products(a: &[f32], b: &[f32]) -> [f32; LANES] {
    vectorised!(|_| {
        let mut sums = [0.0; LANES];
        for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += a[lane] * b[lane];
            }
        }
        sums
    })
}

/// The shift and the weights of the filter that pays best for `count` values.
fn solve(
    covariance: &Covariance,
    order: usize,
    count: f64,
    most_shift: u32,
) -> (u32, [i16; MAX_ORDER]) {
    // Factor the normal equations as L D Lᵀ. That makes each earlier value orthogonal to the later
    // ones, and so tells what each further weight gains.
    let mut lower = [[0.0; MAX_ORDER]; MAX_ORDER];
    let (mut pivots, mut gains) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
    // Rounding the values and the sums leaves this much error, and it keeps every pivot above zero.
    let floor = count / 64.0 + covariance[1][1] * 5e-8 + 1e-9;
    let mut error = covariance[0][0] + floor;
    let (mut kept, mut kept_error) = (0, error);
    for i in 0..order {
        let mut scaled = [0.0; MAX_ORDER];
        for j in 0..i {
            scaled[j] = covariance[i + 1][j + 1] - dot(&scaled[..j], &lower[j]);
            lower[i][j] = scaled[j] / pivots[j];
        }
        pivots[i] = (covariance[i + 1][i + 1] - dot(&scaled[..i], &lower[i])).max(0.0) + floor;
        gains[i] = (covariance[i + 1][0] - dot(&scaled[..i], &gains)) / pivots[i];
        error = (error - gains[i] * gains[i] * pivots[i]).max(floor);
        // Each value saves half the logarithm of the errors' ratio, which is about this.
        let saved = count * std::f64::consts::LOG2_E * (kept_error - error) / (kept_error + error);
        if saved > WEIGHT_BITS * (i + 1 - kept) as f64 {
            (kept, kept_error) = (i + 1, error);
        }
    }

    // One more bit for each weight is worth it until it saves less than that in the residuals.
    let finest =
        count * pivots[..kept].iter().sum::<f64>() / (8.0 * kept.max(1) as f64 * kept_error);
    let mut shift = ((finest as u64).max(1).ilog2() / 2 + 1).min(most_shift).min(14);
    loop {
        // Rounding each weight as it is found lets the later ones make up for it.
        let (mut weights, scale) = ([0.0; MAX_ORDER], f64::from(1 << shift));
        for i in (0..kept).rev() {
            let later: f64 = (i + 1..kept).map(|j| lower[j][i] * weights[j]).sum();
            weights[i] = (gains[i] * scale - later).round();
        }
        if shift == 0 || weights.iter().all(|weight| weight.abs() <= f64::from(i16::MAX)) {
            return (shift, weights.map(|weight| weight as i16));
        }
        shift -= 1;
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
