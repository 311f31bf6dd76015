//! Moves the boundaries of runs from those of windows to the very bytes.

use std::ops::Range;

use super::Run;
use super::classes::{ClassCounts, ClassPrices};

/// The bits of a byte that belongs to no run. They are more than those of noise, which so stays where it is.
const PLAIN_BITS: f32 = 8.5;

/// The start of the first run may move this far at least, past a header that a grid has swallowed.
const HEADER: usize = 4096;

/// The bytes of a run that its ways are learnt from, and the fewest strides.
const LESSON: usize = 2048;
const FEWEST_STRIDES: usize = 32;

/// Moves each boundary by up to `reach` bytes, to where the bytes around it are cheapest. That may open a gap.
pub(super) fn settle(bytes: &[u8], runs: &mut [Run], reach: usize) {
    for next in 0..=runs.len() {
        let (earlier, later) = runs.split_at_mut(next);
        let (before, after) = (earlier.last_mut(), later.first_mut());
        let boundary = after.as_ref().map_or(bytes.len(), |run| run.bytes.start);
        let reach = if next == 0 { reach.max(HEADER) } else { reach };
        let room = |run: &Option<&mut Run>| {
            run.as_ref().map_or(0, |run| (reach + run.stride).min(run.bytes.len() / 2))
        };
        let doubt = boundary - room(&before)..boundary + room(&after);
        let ending = before.as_ref().map(|run| {
            let lesson = doubt.start.saturating_sub(run.lesson()).max(run.bytes.start)..doubt.start;
            Side::new(bytes, run, lesson)
        });
        let starting = after.as_ref().map(|run| {
            Side::new(bytes, run, doubt.end..run.bytes.end.min(doubt.end + run.lesson()))
        });
        let gap = cheapest_gap(bytes, doubt, ending, starting);
        before.into_iter().for_each(|run| run.bytes.end = gap.start);
        after.into_iter().for_each(|run| run.bytes.start = gap.end);
    }
}

impl Run {
    fn lesson(&self) -> usize {
        LESSON.max(FEWEST_STRIDES * self.stride)
    }
}

/// What bytes take in the run on one side of a boundary.
struct Side {
    prices: ClassPrices,
    stride: usize,
}

impl Side {
    fn new(bytes: &[u8], run: &Run, lesson: Range<usize>) -> Self {
        Self { prices: ClassCounts::new(bytes, lesson, run.stride).prices(), stride: run.stride }
    }
}

/// The bytes in `doubt` that are left between the run that ends there and the one that starts. It may be empty.
fn cheapest_gap(
    bytes: &[u8],
    doubt: Range<usize>,
    ending: Option<Side>,
    starting: Option<Side>,
) -> Range<usize> {
    /// The bits of a byte that a side cannot take.
    const BARRED: f32 = 1000.0;
    /// What it takes to have a gap at all.
    const GAP_BITS: f32 = 64.0;

    // Each byte is compared with the one that lies further within its run.
    let mut ending = ending.as_ref().and_then(|side| {
        Some(side.prices.of(bytes, doubt.start, doubt.start.checked_sub(side.stride)?))
    });
    let mut starting =
        starting.as_ref().map(|side| side.prices.of(bytes, doubt.start, doubt.start + side.stride));

    // The cheapest ways so far to be in the first run, in the gap, and in the second run.
    let (mut first, mut within, mut second) =
        (0.0, (GAP_BITS, doubt.start), (0.0, doubt.start..doubt.start));
    for next in doubt.start + 1..=doubt.end {
        first += ending.as_mut().and_then(Iterator::next).unwrap_or(BARRED);
        within.0 += PLAIN_BITS;
        second.0 += starting.as_mut().and_then(Iterator::next).unwrap_or(BARRED);
        if first + GAP_BITS < within.0 {
            within = (first + GAP_BITS, next);
        }
        if first.min(within.0) < second.0 {
            second =
                if first <= within.0 { (first, next..next) } else { (within.0, within.1..next) };
        }
    }
    second.1
}
