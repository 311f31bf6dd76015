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
    let is_record = closest <= MAX_CHANNELS
        && closest.is_multiple_of(first)
        && saving(study, closest, first) > 0.5;
    Some(if is_record { closest } else { first })
}

/// The bits per value by which the value at one lag predicts better than that at another.
fn saving(study: &Study, lag: usize, other: usize) -> f32 {
    let bits = |lag| {
        let own = study.differences().iter().find(|own| own.chain == Chain::of(&[lag]));
        own.map_or(f32::MAX, |own| own.smooth)
    };
    bits(other) - bits(lag)
}

/// The bits per value if each channel has a codebook of its own: with the differences that suit each, and
/// with those that suit all.
fn bits_apart(study: &Study, count: usize) -> [f32; 2] {
    /// What the best of three estimates is too low by. Measured on channels that are all alike.
    const BIAS: f32 = 0.03;

    let (least, rows) = (study.sample_size(), study.len() / count);
    let starts = starts(study.len(), (count * least / 6).clamp(least, 4 * least));
    let sample = Sample::new(study.values(), &starts).after(2 * count);
    let channel_of =
        Scratch::collect(sample.positions().iter().map(|at| (at % count as u32) as u8));
    let places = Vec::from_iter((0..count).map(|channel| positions_of(&channel_of, channel as u8)));
    let (mut each, mut all) = (vec![f32::INFINITY; count], f32::INFINITY);
    for chain in [&[][..], &[count], &[count, count]].map(Chain::of) {
        let (residuals, mut sum) = (sample.residuals(chain), 0.0);
        for (places, least) in places.iter().zip(&mut each) {
            let own = Values::new(&residuals).gather(places, 0);
            let mut bits = f32::INFINITY;
            if !own.is_empty() {
                let estimate = Estimate::new(&own, study.values().width, rows);
                bits = if chain.is_empty() {
                    study.refined(estimate, &own).bits
                } else {
                    estimate.bits
                };
            }
            (*least, sum) = (least.min(bits), sum + bits);
        }
        all = all.min(sum);
    }
    [each.iter().sum(), all].map(|sum| sum / count as f32 + BIAS)
}

/// Apart, each channel is planned in full. End to end, each fills whole groups for `classes`, and the earlier
/// channels of a pixel or an instant lie far enough back for `neighbours`.
pub(super) fn propose(study: &Study, offers: &mut Offers) {
    /// With fewer values to a channel, the jumps between channels cost more than is saved.
    const FEWEST_ROWS: usize = 256;
    /// Where a filter pays for all, each channel may take one too, and then keeps about this share of its bits.
    const FILTERED: f32 = 0.97;

    let best = study.best();
    let Some(channels) = (!best.is_regular()).then(|| count(study)).flatten() else { return };
    // A long axis is taken for channels if the value above predicts better than the one on the left, which
    // it does not in an image.
    let (rows, is_short) = (study.len() / channels, channels <= MAX_CHANNELS);
    if rows < FEWEST_ROWS
        || channels > MAX_TRANSPOSED
        || !(is_short || saving(study, channels, 1) > 0.2)
    {
        return;
    }
    // Channels apart are estimated without the other axes, which says nothing if the best differences use those.
    let is_short = is_short && best.chain.first().is_none_or(|&lag| lag as usize <= MAX_CHANNELS);
    let [apart, end_to_end] = if is_short { bits_apart(study, channels) } else { [best.bits; 2] };
    // Under a penalty every offer is written, and each of these makes many streams.
    if apart >= best.bits && !study.planner.penalty.is_linear() {
        return;
    }
    let open = study.open.without(&[Kind::Channels, Kind::Transpose]);
    // Each stream takes time to plan, so many channels have to be longer than few.
    if is_short && rows >= (FEWEST_ROWS * channels).min(2 * study.effort().shortest) {
        let apart = if offers.any_under(best.bits) { FILTERED * apart } else { apart };
        offers.add(apart + STEP_BITS / rows as f32, vec![Step::Channels(channels)], open);
    }
    if !study.open.has(Kind::Transpose) {
        return;
    }
    let open = open.without(&[Kind::Ranks, Kind::Divisor, Kind::Patches]);
    // The classes of the stream as it is would have some of that gain too.
    offers.add(
        best.bits.min(end_to_end.midpoint(best.bits)),
        vec![Step::Transpose(channels)],
        open,
    );
    if let Some(taps) = Taps::new(study, study.geometry().transposed(channels, rows))
        .filter(|_| open.has(Kind::Neighbours))
    {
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
