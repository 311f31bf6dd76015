//! Finds, for each part of some bytes, the distance at which they are most alike.

use std::ops::Range;

use super::{LONGEST_VALUE, Run};
use crate::Level;
use crate::binary::MAX_BYTES;
use crate::kernel::vectorised;

/// The bytes that are looked at in each window.
pub(super) const LOOK: usize = 512;

/// The longest stride that is searched for.
const LONGEST: usize = 1024;

/// The sizes of values. They are always tried.
pub(super) const USUAL: [usize; 5] = [1, 2, 3, 4, 8];

/// The most other strides that are tried.
const MOST_FOUND: usize = 8;

/// The parts that the bytes are cut into at first.
#[derive(Clone, Copy)]
pub(super) struct Windows {
    pub(super) length: usize,
    /// All strides are searched in one window out of this many.
    per_search: usize,
}

impl Windows {
    pub(super) fn new(bytes: usize, level: Level) -> Self {
        /// A search takes about as long as coding this many bytes.
        const BYTES_PER_SEARCH: usize = 1 << 16;

        let (count, most_searches) = match level {
            Level::Fastest | Level::Fast => (128, 8),
            Level::Default => (if bytes > MAX_BYTES / 2 { 512 } else { 256 }, 16),
            Level::Best => (1024, 64),
        };
        let searches = (bytes / BYTES_PER_SEARCH).clamp(most_searches / 4, most_searches);
        let per_search = (count.min(bytes / LOOK) / searches).max(1);
        // An odd length does not stay in one place of records whose size is a power of two.
        Self { length: (bytes / count).max(LOOK) | 1, per_search }
    }

    /// The bytes that are looked at in each whole window of a range.
    pub(super) fn looks(self, bytes: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let first = bytes.start + (self.length - LOOK) / 2;
        (0..bytes.len() / self.length)
            .map(move |window| first + window * self.length)
            .map(|start| start..start + LOOK)
    }
}

/// About four times the bits that the difference of two bytes takes.
#[inline(always)]
pub(super) fn unlikeness(a: u8, b: u8) -> u8 {
    let distance = a.wrapping_sub(b).min(b.wrapping_sub(a));
    6 * distance.min(1) + 2 * distance.min(4) + distance.min(64) / 4
}

/// The [`unlikeness`] of the bytes of a look and those at each stride from them.
fn measure(bytes: &[u8], look: usize, strides: impl Iterator<Item = usize>, out: &mut Vec<u32>) {
    let blocks = |start: usize| bytes[start..start + LOOK].as_chunks::<64>().0;
    vectorised!(|_| for stride in strides {
        let after = Some(look + stride).filter(|after| after + LOOK <= bytes.len());
        let Some(other) = look.checked_sub(stride).or(after) else {
            out.push(LOOK as u32 * 32);
            continue;
        };
        let mut sums = [0_u8; 64];
        for (own, other) in blocks(look).iter().zip(blocks(other)) {
            for lane in 0..64 {
                sums[lane] += unlikeness(own[lane], other[lane]);
            }
        }
        out.push(sums.iter().map(|&sum| u32::from(sum)).sum());
    });
}

/// The strides that win the most searches, after the usual ones.
fn candidates(bytes: &[u8], windows: Windows) -> Vec<usize> {
    let (mut wins, mut costs) = (vec![0_usize; LONGEST + 1], Vec::new());
    let count = bytes.len() / windows.length;
    let looks = windows.looks(&(0..bytes.len())).skip((windows.per_search / 2).min(count / 2));
    for look in looks.step_by(windows.per_search) {
        costs.clear();
        measure(bytes, look.start, 1..LONGEST.min(bytes.len() / 8) + 1, &mut costs);
        let cost = |stride: usize| costs[stride - 1];
        let best = (1..=costs.len()).min_by_key(|&stride| cost(stride)).unwrap_or(1);
        let mean = costs.iter().sum::<u32>() / costs.len().max(1) as u32;
        // A multiple of the true stride is as good, and may win by chance. It is better if the records go round
        // some sensors, but then one record is still far better than the mean.
        let slack = |part| if part > 8 { (mean - cost(best)) / 4 } else { 0 };
        let is_close = |part| cost(part) <= cost(best) + slack(part).max(cost(best) / 4);
        wins[(1..best).find(|&part| best % part == 0 && is_close(part)).unwrap_or(best)] += 1;
    }
    let mut found = Vec::from_iter((1..=LONGEST).filter(|s| wins[*s] > 0 && !USUAL.contains(s)));
    found.sort_by_key(|&stride| std::cmp::Reverse(wins[stride]));
    USUAL.into_iter().chain(found.into_iter().take(MOST_FOUND)).collect()
}

/// The cheapest way to give each window a stride, if each change of stride has a price.
pub(super) fn runs(bytes: &[u8], windows: Windows) -> Vec<Run> {
    /// In units of [`unlikeness`], so about 128 bytes.
    const CHANGE: u32 = 4000;
    /// Each doubling of the stride adds one part in this many to its cost, since a multiple is as good.
    const HANDICAP: u32 = 48;

    let strides = candidates(bytes, windows);
    let (mut totals, mut costs) = (vec![0_u32; strides.len()], Vec::new());
    let cheapest = |totals: &[u32]| (0..totals.len()).min_by_key(|&at| totals[at]).unwrap_or(0);
    // For each window and stride, the stride of the window before. `costs` is in the same order.
    let mut before = Vec::new();
    for look in windows.looks(&(0..bytes.len())) {
        measure(bytes, look.start, strides.iter().copied(), &mut costs);
        let costs = &costs[before.len()..];
        let best = cheapest(&totals);
        let changed = totals[best] + CHANGE;
        for (own, total) in totals.iter_mut().enumerate() {
            before.push(if *total <= changed { own } else { best });
            let cost = costs[own] + costs[own] * strides[own].ilog2() / HANDICAP;
            *total = changed.min(*total) + cost;
        }
    }
    let (mut runs, mut own, mut end) = (Vec::new(), cheapest(&totals), bytes.len());
    for (window, before) in before.chunks(strides.len()).enumerate().rev() {
        if window == 0 || before[own] != own {
            let (start, stride) = (window * windows.length, strides[own]);
            let costs = costs.split_off(window * strides.len());
            let total = |at: usize| costs[at..].iter().step_by(strides.len()).sum::<u32>();
            // In an image, the row above may be more alike than the value before.
            let is_row = |at: &usize| {
                strides[*at] > LONGEST_VALUE.max(stride) && strides[*at].is_multiple_of(stride)
            };
            let row = (0..strides.len()).filter(is_row).min_by_key(|&at| total(at));
            let row = row
                .filter(|&at| stride <= LONGEST_VALUE && total(at) < total(own) - total(own) / 20);
            let grid = Vec::from_iter(row.map(|at| strides[at]));
            runs.push(Run { bytes: start..end, stride, grid, record: None, values: None });
            (own, end) = (before[own], start);
        }
    }
    runs.reverse();
    runs
}
