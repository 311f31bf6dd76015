//! Finds a stream's axes from its values: interleaved channels, rows, or a cycle.
//!
//! Every test takes its evidence from many values, so that a few stray values change nothing.

use super::Effort;
use super::stream::{Geometry, Stream};
use crate::chunk::MAX_VALUES;
use crate::kernel::{BLOCK, Lane, Scratch, Tier, Values, vectorised, with_lane};
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude};
use crate::optimiser::survey::{position_list, positions};

/// The values that are compared at one place.
const WINDOW: usize = 64;

/// The longest row that is looked for.
const LONGEST_ROW: usize = 4096;

/// A stream has to hold this many rows for them to be looked for, and [`WINDOW`] times as many values
/// as it has channels. With fewer, the search takes longer than coding them.
const FEWEST_ROWS: usize = 8;
const SHORTEST_WITH_ROWS: usize = 8192;

/// How many lags get a long look, after all have had a short one.
const FINALISTS: usize = 4;

/// The stream's geometry, with its closest lag and any axes that were not given.
pub(super) fn find(effort: &Effort, Stream { values, geometry, .. }: Stream) -> Geometry {
    if geometry.closest_lag.is_some() {
        return geometry;
    }
    let geometry = geometry.within(values.len());
    let row = geometry.strides().is_empty().then(|| row(values, effort)).flatten();
    let hints = geometry.strides().iter().copied().filter(|&stride| stride <= values.len() / 4);
    let period = (effort.longest_cycle > 0).then(|| period(values, effort.longest_cycle)).flatten();
    let hints: Vec<usize> = hints.chain(row).chain(period).collect();
    let searched = effort.longest_lag.min(values.len() / WINDOW).max(4);
    let closest = closest(values, searched, &hints, windows(effort));

    // A short lag that clearly beats the value before is a number of channels. If the shape has a short
    // axis, that is the channels, and such a lag only joins two that happen to be alike.
    let divides = |lag: &usize| {
        geometry.strides().iter().all(|&stride| stride % lag == 0 && stride > effort.longest_lag)
    };
    let channels = Some(closest).filter(|&lag| lag <= searched).filter(divides);
    let strides = channels.into_iter().chain(geometry.strides().iter().copied()).chain(row);
    let mut found = Geometry::new(strides);
    found.closest_lag = Some(closest);
    found
}

/// The length of the rows of some values, if they have any.
pub(crate) fn row_length(values: Values) -> Option<usize> {
    row(values, Effort::of(&crate::Options::default()).0)
}

/// How many windows are compared in a long look.
fn windows(effort: &Effort) -> usize {
    effort.sample * 3 / 4 / WINDOW
}

/// Compares some windows of a stream with those some way back.
struct Judge<'a> {
    values: Values<'a>,
    starts: Scratch<u32>,
}

impl<'a> Judge<'a> {
    /// For lags of up to `reach`.
    fn new(values: Values<'a>, reach: usize, windows: usize) -> Self {
        let mut starts = position_list(values.len() - reach - WINDOW + 1, windows);
        starts.iter_mut().for_each(|start| *start += reach as u32);
        Self { values, starts }
    }

    /// The mean magnitude of the differences at a lag.
    fn distance(&self, lag: usize) -> u32 {
        let mut total = 0;
        with_lane!(self.values.width, |L| {
            let window = |start: usize| &self.values.typed::<L>()[start..][..WINDOW];
            vectorised!(|_| for &start in &*self.starts {
                let (own, earlier) = (window(start as usize), window(start as usize - lag));
                total += (0..WINDOW).map(|at| magnitude(own[at].minus(earlier[at]))).sum::<u32>();
            });
        });
        total / (self.starts.len() * WINDOW) as u32
    }

    /// The `count` lags with the least distances, least first.
    fn best(&self, lags: &mut dyn Iterator<Item = usize>, count: usize) -> Vec<usize> {
        /// A multiple of a good lag is as good, so each doubling of the lag is charged this share of
        /// its distance, and this much of a bit. Tuned on the corpus.
        const HANDICAP_SHARE: u32 = 100;
        const HANDICAP: u32 = MAGNITUDE_BIT / 128;

        let rank = |lag: usize| {
            let distance = self.distance(lag);
            let handicap = (distance + HANDICAP * HANDICAP_SHARE) * lag.ilog2() / HANDICAP_SHARE;
            u64::from(distance + handicap) << 32 | lag as u64
        };
        let mut ranks: Vec<u64> = lags.map(rank).collect();
        ranks.sort_unstable();
        ranks.iter().take(count).map(|&rank| rank as u32 as usize).collect()
    }
}

/// The lag at which values lie closest together: 1, unless another is clearly better.
fn closest(values: Values, searched: usize, hints: &[usize], windows: usize) -> usize {
    let reach = hints.iter().copied().fold(searched, usize::max);
    let Some(room) = values.len().checked_sub(reach + WINDOW) else { return 1 };
    let windows = windows.min(room / (4 * WINDOW) + 1);
    let longer =
        Judge::new(values, reach, windows.div_ceil(6)).best(&mut (5..=searched), FINALISTS - 1);
    let mut finalists = longer.into_iter().chain(1..=4).chain(hints.iter().copied());
    let best = Judge::new(values, reach, windows).best(&mut finalists, 1)[0];
    if best == 1 {
        return 1;
    }
    // The best of many lags wins by chance, so it gets a look that is this many times as long. Then it
    // has to win by this share of the distance, also against the lag just short of it, or after it.
    // On heavy-tailed noise that makes about three standard errors.
    const LONGER: usize = 8;
    const CHANCE: u32 = 32;
    let judge = Judge::new(values, reach, (LONGER * windows).min(room / WINDOW + 1));
    let own = judge.distance(best);
    let beats = |other: usize| own + own.max(MAGNITUDE_BIT) / CHANCE < judge.distance(other);
    if best > searched {
        return if beats(1) { best } else { 1 };
    }
    // It may be a multiple of the true one.
    let best = (1..best).find(|&part| best.is_multiple_of(part) && !beats(part)).unwrap_or(best);
    if best > 1 && beats(if best == 2 { 3 } else { best - 1 }) { best } else { 1 }
}

/// The length of the stream's rows: a lag at which values lie clearly closer than at about half of it.
fn row(values: Values, effort: &Effort) -> Option<usize> {
    /// How much closer, in parts of a bit per value. Tuned on the corpus: series without rows stay
    /// under it, and the faintest image passes it.
    const CLEARLY: u32 = MAGNITUDE_BIT / 4;

    if effort.row_probes == 0 || values.len() < SHORTEST_WITH_ROWS {
        return None;
    }
    let reach = LONGEST_ROW.min(values.len() / FEWEST_ROWS) / BLOCK * BLOCK;
    // Each probe is compared with every value before it. The farthest lag comes first.
    let mut totals = Scratch::<u32>::new(reach);
    totals.fill(0);
    let probes = effort.row_probes + LONGEST_ROW / reach;
    with_lane!(values.width, |L| {
        let values = values.typed::<L>();
        vectorised!(|_| for at in positions(values.len() - reach, probes) {
            let (earlier, value) = (&values[at..at + reach], values[at + reach]);
            for (total, &earlier) in totals.iter_mut().zip(earlier) {
                *total += magnitude(value.minus(earlier));
            }
        });
    });
    let best_of_block = |(block, totals): (usize, &[u32; BLOCK])| {
        let least =
            (0..BLOCK).fold(u32::MAX, |least, i| least.min(totals[i] << BLOCK.ilog2() | i as u32));
        reach - block * BLOCK - least as usize % BLOCK
    };
    let candidates = totals.as_chunks().0.iter().enumerate().map(best_of_block);
    let is_row = |lag: &usize| (BLOCK / 2..=reach).contains(lag);
    let [quick, judge] =
        [6, 1].map(|part| Judge::new(values, reach, windows(effort).div_ceil(part)));
    let finalists = quick.best(&mut candidates.filter(is_row), FINALISTS);
    let rough = *judge.best(&mut finalists.into_iter(), 1).first()?;
    // That may be a few values off, and it may be several rows.
    let rough = judge.best(&mut (rough - 3..=rough + 3).filter(is_row), 1)[0];
    let own = judge.distance(rough);
    // In an image the value above is about as close as the one on the left. A signal's last period is not.
    if own > judge.distance(1) + 3 * CLEARLY {
        return None;
    }
    let is_part = |&part: &usize| judge.distance(part) <= own + CLEARLY / 2;
    let parts = (2..=rough / (BLOCK / 2)).rev().filter(|&rows| rough.is_multiple_of(rows));
    let row = parts.map(|rows| rough / rows).find(is_part).unwrap_or(rough);
    // Fractions of a row that are unlikely to be periods of their own.
    let nearer = [row * 11 / 20, row * 13 / 21].map(|lag| judge.distance(lag));
    (judge.distance(row) + CLEARLY < nearer[0].min(nearer[1])).then_some(row)
}

/// How far back a window's values last occurred: nearly all of them, as in a cycle with a few strays. In wide
/// noise a value equals another only for a reason, so some are enough, as in snapshots of a state.
fn period(values: Values, longest_cycle: usize) -> Option<usize> {
    /// The least bits of such noise.
    const NOISE_BITS: u32 = 16;
    /// A window is compared only where enough of this many of its values recur.
    const KEY: usize = 16;
    /// Where they recur by chance, the search gives up after this many windows.
    const FALSE_ALARMS: usize = 512;

    let is_noise = values.len() >= SHORTEST_WITH_ROWS
        && Judge::new(values, 1, 2).distance(1) >= NOISE_BITS * MAGNITUDE_BIT;
    // With 1% of strays, a cycle is missed once in 5,000 times. If a quarter of the noise stays, once in 15.
    let (longest, of_key, of_window) =
        if is_noise { (MAX_VALUES, 2, 8) } else { (longest_cycle, 13, 56) };
    let end = values.len() - values.len() / 8;
    let room = end.checked_sub(WINDOW)? / BLOCK * BLOCK;
    let reach = longest.min(values.len() / 2).next_multiple_of(BLOCK).min(room);
    let prints = fingerprints(values.part(end - WINDOW - reach..end));
    let (prints, mut alarms) = (&*prints, 0);
    vectorised!(|tier| {
        let window = &prints[reach..].as_chunks::<WINDOW>().0[0];
        // A block at a time from the nearest on, so that one period is found before two.
        for start in (0..reach / BLOCK).rev().map(|block| block * BLOCK) {
            let (near, mut missed) = (&prints[start..][..BLOCK + KEY], tier.splat(0_u8));
            for shift in 0..KEY {
                let own = tier.load(&near[shift..].as_chunks().0[0]);
                let differs = tier.min(tier.sub(own, tier.splat(window[shift])), tier.splat(1_u8));
                missed = tier.add::<u8>(missed, differs);
                if shift == KEY / 4 && tier.at_least(missed, KEY as u8 + 1 - of_key) == u64::MAX {
                    break;
                }
            }
            let mut recurs = !tier.at_least(missed, KEY as u8 + 1 - of_key);
            while let Some(last) = recurs.checked_ilog2() {
                let earlier = &prints[start + last as usize..].as_chunks().0[0];
                let changed = tier.sub(tier.load(earlier), tier.load(window));
                if tier.at_least(changed, 1).count_zeros() >= of_window {
                    return Some(reach - start - last as usize);
                } else if alarms == FALSE_ALARMS {
                    return None;
                }
                (recurs, alarms) = (recurs ^ 1 << last, alarms + 1);
            }
        }
        None
    })
}

/// A byte for each value.
fn fingerprints(values: Values) -> Scratch<u8> {
    with_lane!(values.width, |L| {
        let print = |value: &L| {
            let folded = value.wide() as u32 ^ (value.wide() >> 32) as u32;
            let folded = folded ^ folded >> 16;
            (folded ^ folded >> 8) as u8
        };
        vectorised!(|_| Scratch::collect(values.typed().iter().map(print)))
    })
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::plan::tests::with_study;

    fn found(values: &[u16]) -> Geometry {
        with_study(values, &[], |study| study.geometry())
    }

    #[test]
    fn a_cycle_is_found_whatever_values_stray() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let period: Vec<u16> = (0..rng.usize(100..9000)).map(|_| rng.u16(..2000)).collect();
            let mut values: Vec<u16> = period.iter().copied().cycle().take(60_000).collect();
            (0..600).for_each(|_| values[rng.usize(..60_000)] += 1);
            assert_eq!(found(&values).closest_lag, Some(period.len()), "{seed}");
        }
    }

    #[test]
    fn rows_of_noise_in_which_some_values_stay_are_found() {
        for (seed, (row, staying)) in (0..).zip([(5000, 0.4), (777, 0.9), (70_001, 0.5)]) {
            let (mut rng, mut values) = (Rng::with_seed(seed), Vec::new());
            for at in 0..200_000 {
                values.push(if at >= row && rng.f32() < staying {
                    values[at - row]
                } else {
                    rng.u32(..)
                });
            }
            assert_eq!(with_study(&values, &[], |study| study.geometry()).closest_lag, Some(row));
        }
    }

    #[test]
    fn rows_of_any_length_are_found() {
        for (seed, row) in (0..).zip([70, 385, 1000, 2049, 4096]) {
            let mut rng = Rng::with_seed(seed);
            // Neighbours on the left are closer than those above, as in most images.
            let mut level = 30_000_u16;
            let mut step = |rng: &mut Rng| {
                level = level.wrapping_add_signed(rng.i16(-20..=20));
                level
            };
            let columns: Vec<u16> = (0..row).map(|_| step(&mut rng)).collect();
            let values: Vec<u16> =
                (0..100_000).map(|at| columns[at % row] + rng.u16(..30)).collect();
            assert_eq!(found(&values).strides(), [row]);
        }
    }

    #[test]
    fn channels_are_found_and_noise_has_no_axes() {
        let mut rng = Rng::with_seed(1);
        let noise: Vec<u16> = (0..50_000).map(|_| rng.u16(..100)).collect();
        assert!(found(&noise).strides().is_empty());
        let channels =
            (0..).zip(&noise).map(|(at, noise): (usize, _)| (at % 7 * 3000) as u16 + noise);
        assert_eq!(found(&channels.collect::<Vec<_>>()).strides()[0], 7);
    }
}
