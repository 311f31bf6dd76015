//! Finds the lag of interleaved channels, of rows, or of a cycle.

use super::Planner;
use crate::kernel::{BLOCK, Lane, vectorised};
use crate::optimiser::lg::distance;
use crate::optimiser::survey::places;

/// The values that are compared at a place.
const WINDOW: usize = 64;

/// The longest cycle that is looked for.
const LONGEST_CYCLE: usize = 1 << 15;

/// The lag at which values lie closest together: 1, unless another is clearly better.
pub(super) fn best<L: Lane>(planner: &Planner, values: &[L]) -> usize {
    let searched = planner.tuning.lags.min(values.len() / 64).max(4);
    let hints = [planner.row_length.filter(|&row| row <= values.len() / 4), cycle(values)];
    let reach = hints.into_iter().flatten().fold(searched, usize::max);
    let Some(room) = values.len().checked_sub(reach + WINDOW) else { return 1 };
    let rank = |lag: usize, windows: usize| {
        let starts = places(room + 1, windows).map(|place| place + reach);
        let total: u32 =
            starts.map(|at| distance(&values[at..at + WINDOW], &values[at - lag..])).sum();
        // A multiple of a good lag is as good, so longer lags have a small handicap.
        let handicap = (total / 100 + 2 * (WINDOW * windows) as u32) * lag.ilog2();
        u64::from(total + handicap) << 32 | lag as u64
    };
    let windows = (planner.tuning.glance / WINDOW).min(room / (4 * WINDOW) + 1);
    // Many lags get a short look, and the best few a longer one.
    let mut ranks: Vec<_> = (3..=searched).map(|lag| rank(lag, windows.div_ceil(6))).collect();
    ranks.sort_unstable();
    let finalists = ranks.iter().take(4 + searched / 256).map(|&rank| rank as u32 as usize);
    let finalists = finalists.chain([1, 2]).chain(hints.into_iter().flatten());
    finalists.map(|lag| rank(lag, windows)).min().map_or(1, |rank| rank as u32 as usize)
}

/// How far back a stretch near the end of the stream last occurred, if it did.
fn cycle<L: Lane>(values: &[L]) -> Option<usize> {
    let at = values.len() / 8 * 7;
    let stretch = values[at..].first_chunk::<WINDOW>()?;
    let oldest = at - LONGEST_CYCLE.min(values.len() / 2);
    let begins_alike = |start: usize| {
        let [first, second, third] = [0, 1, 2].map(|shift| &values[start + shift..][..BLOCK]);
        (0..BLOCK).fold(false, |any, i| {
            any | (first[i] == stretch[0]) & (second[i] == stretch[1]) & (third[i] == stretch[2])
        })
    };
    // Where short stretches recur by chance, the search soon gives up.
    let mut patience = 16;
    vectorised!(|_| {
        let mut end = at;
        while end >= oldest + BLOCK && patience > 0 {
            end -= BLOCK;
            if begins_alike(end) {
                let is_same = |&start: &usize| {
                    values[start] == stretch[0] && values[start..].starts_with(stretch)
                };
                if let Some(start) = (end..end + BLOCK).rfind(is_same) {
                    return Some(at - start);
                }
                patience -= 1;
            }
        }
        None
    })
}
