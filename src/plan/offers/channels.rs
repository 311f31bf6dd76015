//! Interleaved channels: each in a stream of its own, or end to end in one.

use super::{Offers, differences};
use crate::chunk::Kind;
use crate::chunk::limits::{MAX_CHANNELS, MAX_TRANSPOSED};
use crate::kernel::{Scratch, Values, positions_of};
use crate::plan::chain::Chain;
use crate::plan::estimate::{Estimate, STEP_BITS};
use crate::plan::filters::{self, Taps};
use crate::plan::sample::{Sample, starts};
use crate::plan::study::Study;
use crate::plan::tree::Step;

/// The channels that the stream seems to have. The true record may span several rows of the shape, as a
/// mesh's face spans three corners.
fn count(study: &Study) -> Option<usize> {
    let geometry = study.geometry();
    let (&first, closest) = (geometry.strides().first()?, geometry.closest_lag.unwrap_or(1));
    let may_span = closest <= MAX_CHANNELS && closest.is_multiple_of(first);
    Some(if may_span && saving(study, closest, first) > 0.5 { closest } else { first })
}

/// The bits per value by which the value at one lag predicts better than that at another.
fn saving(study: &Study, lag: usize, other: usize) -> f32 {
    study.left_by(Chain::of(&[other])) - study.left_by(Chain::of(&[lag]))
}

/// The bits per value if each channel has a codebook of its own, and the differences that suit it.
fn bits_apart(study: &Study, count: usize) -> f32 {
    /// What the best of three estimates is too low by. Measured on channels that are all alike.
    const BIAS: f32 = 0.03;

    let (least, rows, width) = (study.sample_size(), study.len() / count, study.values().width);
    let starts = starts(study.len(), (count * least / 6).clamp(least, 4 * least));
    let sample = Sample::new(study.values(), &starts).after(2 * count);
    let channel_of =
        Scratch::collect(sample.positions().iter().map(|at| (at % count as u32) as u8));
    let residuals =
        [&[][..], &[count], &[count, count]].map(|lags| sample.residuals(Chain::of(lags)));
    let least = |channel: usize| {
        let places = positions_of(&channel_of, channel as u8);
        let bits = |all: &Scratch<u64>| {
            Estimate::new(&Values::new(all).gather(&places, 0), width, rows).bits
        };
        residuals.iter().filter(|_| !places.is_empty()).map(bits).fold(f32::INFINITY, f32::min)
    };
    (0..count).map(least).sum::<f32>() / count as f32 + BIAS
}

/// Apart, each channel is planned in full. End to end, each fills whole groups for `classes`, and the earlier
/// channels of a pixel or an instant lie far enough back for `neighbours`.
pub(super) fn propose(study: &Study, offers: &mut Offers) {
    /// With fewer values to a channel, the jumps between channels cost more than is saved.
    const FEWEST_ROWS: usize = 256;

    let best = study.best();
    let Some(channels) = (!best.is_regular()).then(|| count(study)).flatten() else { return };
    // A long axis is taken for channels if the value above predicts better than the one on the left, which
    // it does not in an image.
    let (rows, is_short) = (study.len() / channels, channels <= MAX_CHANNELS);
    let are_channels = is_short || channels <= MAX_TRANSPOSED && saving(study, channels, 1) > 0.2;
    if rows < FEWEST_ROWS || !are_channels {
        return;
    }
    // Channels apart are estimated without the other axes, which says nothing if the best differences use those.
    let is_short = is_short && best.chain.first().is_none_or(|&lag| lag as usize <= MAX_CHANNELS);
    let apart = if is_short { bits_apart(study, channels) } else { best.bits };
    // Under a penalty every offer is written, and each of these makes many streams.
    if apart >= best.bits && !study.planner.penalty.is_linear() {
        return;
    }
    let open = study.open.without(&[Kind::Channels, Kind::Transpose]);
    // Each stream takes time to plan, so many channels have to be longer than few.
    if is_short && rows >= (FEWEST_ROWS * channels).min(2 * study.effort().shortest) {
        offers.add(apart + STEP_BITS / rows as f32, vec![Step::Channels(channels)], open);
    }
    if !study.open.has(Kind::Transpose) {
        return;
    }
    let open = open.without(&[Kind::Ranks, Kind::Divisor, Kind::Patches]);
    // The classes of the stream as it is would have some of that gain too.
    offers.add(best.bits.min(apart.midpoint(best.bits)), vec![Step::Transpose(channels)], open);
    let taps = Taps::new(study, study.geometry().transposed(channels, rows));
    if let Some(taps) = taps.filter(|_| open.has(Kind::Neighbours)) {
        for (base, bits) in filters::try_neighbours(study, &taps, channels) {
            let mut steps = differences::steps(base, Some(Step::Neighbours));
            steps.insert(0, Step::Transpose(channels));
            offers.add(bits, steps, filters::after_neighbours(study, open));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, series};

    #[test]
    fn channels_of_different_kinds_are_split() {
        let values =
            series(|rng, at| [at * at, rng.i64(0..256), 1000 * rng.i64(0..4)][at as usize % 3]);
        assert!(route(&values, &[]).transform.starts_with("channels:3"));
    }

    #[test]
    fn channels_that_share_a_source_are_predicted_from_each_other() {
        let mut source = 0;
        let values = series(|rng, at| {
            source = if at % 5 == 0 { rng.i64(-4000..4000) } else { source };
            source * (5 + at % 5) / 9 + rng.i64(0..4)
        });
        let route = route(&values, &[values.len() / 5, 5]);
        assert!(route.transform.starts_with("transpose:5+neighbours"), "{route:?}");
        assert!(route.streams[0].bits < values.len() * 6, "{route:?}");
    }
}
