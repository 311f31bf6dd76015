//! Cuts a run where its bytes change their ways, as from one column of a table to the next.
//!
//! Each window starts as a part of its own. The two neighbours that lose least by sharing a code are
//! joined, again and again, until every cut pays.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Run;
use super::classes::ClassCounts;
use super::strides::{LOOK, Windows};

// What a cut has to save in the bytes that are looked at: what chance may, a share of what a region takes, and for
// each window of the shorter part, what the drift of one signal may.
const CHANCE_BITS: f32 = 200.0;
const REGION_BITS: f32 = 2000.0;
const DRIFT_BITS: f32 = 40.0;

/// A grid is cut into no fewer rows than this.
const FEWEST_ROWS: usize = 64;

/// Consecutive windows, kept at the index of the first.
struct Part {
    counts: ClassCounts,
    bits: f32,
    /// The first window of the part before, and of the one after.
    before: usize,
    after: usize,
}

pub(super) fn split(bytes: &[u8], run: &Run, windows: Windows) -> Vec<Run> {
    let fee = CHANCE_BITS + REGION_BITS * LOOK as f32 / windows.length as f32;
    let shortest = run.grid.last().map_or(0, |row| FEWEST_ROWS * row / windows.length);

    let mut parts = Vec::from_iter(windows.looks(&run.bytes).enumerate().map(|(at, look)| {
        let counts = ClassCounts::new(bytes, look, run.stride);
        Part { bits: counts.bits(), counts, before: at.wrapping_sub(1), after: at + 1 }
    }));
    // The loss of joining the part at a window to the next, and the windows at which the two end.
    let offer = |parts: &[Part], first: usize| {
        let own = parts.get(first)?;
        let next = parts.get(own.after)?;
        let loss = own.counts.joined(&next.counts).bits() - own.bits - next.bits;
        Some(Reverse((loss as u32, first, own.after, next.after)))
    };
    let mut offers = BinaryHeap::from_iter((0..parts.len()).filter_map(|at| offer(&parts, at)));
    while let Some(Reverse((loss, first, second, end))) = offers.pop() {
        let shorter = (second - first).min(end - second);
        let pays = loss as f32 > fee + DRIFT_BITS * shorter as f32 && shorter >= shortest;
        if pays || parts[first].after != second || parts[second].after != end {
            continue;
        }
        let counts = parts[first].counts.joined(&parts[second].counts);
        parts[first] = Part { bits: counts.bits(), counts, after: end, ..parts[first] };
        // No offer for the second part is valid any more.
        parts[second].after = 0;
        if let Some(next) = parts.get_mut(end) {
            next.before = first;
        }
        offers.extend([parts[first].before, first].into_iter().filter_map(|at| offer(&parts, at)));
    }

    let (mut runs, mut first) = (Vec::new(), 0);
    let position = |window: usize| run.bytes.start + window * windows.length;
    while let Some(part) = parts.get(first).filter(|part| part.after < parts.len()) {
        runs.push(Run {
            bytes: position(first)..position(part.after),
            values: None,
            ..run.clone()
        });
        first = part.after;
    }
    let values = run.values.clone().filter(|_| runs.is_empty());
    runs.push(Run { bytes: position(first)..run.bytes.end, values, ..run.clone() });
    runs
}
