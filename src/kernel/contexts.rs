//! Sorts symbols by their context, and merges them back.
//!
//! Each symbol has a *level*. A value's *activity* is the sum of the levels of a few neighbours, and
//! its *context* is the range in which that falls. No neighbour is nearer than a block is long, so
//! a whole block's contexts are known before any of its symbols.

use super::tier::{Bytes, Table, first_bits};
use super::{BLOCK, Scratch, Tier, vectorised};

/// The least distance of a neighbour.
pub(crate) const MIN_CONTEXT_LAG: usize = BLOCK;

/// The levels of a stream's symbols so far.
pub(crate) struct ContextModel<'a> {
    lags: &'a [usize],
    level_of: Table,
    /// Zeros for the neighbours before the start, and then a level for each symbol.
    levels: Scratch<u8>,
    /// Where the next block's levels go.
    now: usize,
}

impl<'a> ContextModel<'a> {
    /// For `count` symbols, each of which has its level in `levels`.
    pub(crate) fn new(lags: &'a [usize], levels: &[u8], count: usize) -> Self {
        let lead = lags.iter().max().map_or(0, |lag| lag.next_multiple_of(BLOCK));
        let level_of = Table::new(levels.iter().copied());
        let mut levels = Scratch::new(lead + count.next_multiple_of(BLOCK));
        levels[..lead].fill(0);
        Self { lags, level_of, levels, now: lead }
    }

    /// The activity at each of the stream's symbols.
    pub(crate) fn activities(mut self, symbols: &[Bytes]) -> Scratch<Bytes> {
        let (mut activities, levels) = (Scratch::new(symbols.len()), &mut *self.levels);
        // All levels come first, since loading across two that were just stored would stall.
        vectorised!(|tier| {
            for (own, symbols) in levels[self.now..].as_chunks_mut().0.iter_mut().zip(symbols) {
                *own = tier.bytes(tier.look_up(&self.level_of, tier.load(symbols)));
            }
            for (activity, now) in activities.iter_mut().zip((self.now..).step_by(BLOCK)) {
                *activity = tier.bytes(activity_after(tier, &levels[..now], self.lags));
            }
        });
        activities
    }

    /// Puts the next `count` symbols in their order.
    ///
    /// `sorted` holds each context's symbols, with a spare block at the end, and `cursors` says
    /// where each context's next one is. `bounds` are the least activities of all contexts but the
    /// first, and rise. A cursor that overruns takes symbols from the next context, or the spare block.
    pub(crate) fn merge(
        &mut self,
        bounds: &[u8],
        sorted: &[u8],
        cursors: &mut [usize],
        count: usize,
        out: &mut [Bytes],
    ) {
        let (levels, last) = (&mut *self.levels, sorted.len() - BLOCK);
        vectorised!(|tier| for (out, done) in out.iter_mut().zip((0..count).step_by(BLOCK)) {
            let activity = activity_after(tier, &levels[..self.now], self.lags);
            let (mut symbols, mut unplaced) = (tier.splat(0_u8), first_bits(count - done));
            for (context, cursor) in cursors.iter_mut().enumerate() {
                let later = match bounds.get(context) {
                    Some(&bound) => tier.at_least(activity, bound) & unplaced,
                    None => 0,
                };
                let next = &sorted[last.min(*cursor)..].as_chunks().0[0];
                symbols = tier.expand(unplaced ^ later, next, symbols);
                *cursor += (unplaced ^ later).count_ones() as usize;
                unplaced = later;
            }
            *out = tier.bytes(symbols);
            let own = tier.bytes(tier.look_up(&self.level_of, symbols));
            levels[self.now..][..BLOCK].copy_from_slice(&own);
            self.now += BLOCK;
        });
    }
}

/// The activities of the block that follows `levels`.
#[inline(always)]
fn activity_after<T: Tier>(tier: T, levels: &[u8], lags: &[usize]) -> T::Block {
    let mut sum = tier.splat(0_u8);
    for lag in lags {
        sum = tier.add::<u8>(sum, tier.load(&levels[levels.len() - lag..].as_chunks().0[0]));
    }
    sum
}

/// Those of the first `count` symbols whose activity lies in `range`.
pub(crate) fn select_context(
    symbols: &[Bytes],
    activities: &[Bytes],
    count: usize,
    range: std::ops::RangeInclusive<u8>,
) -> Scratch<u8> {
    let (mut own, least, reach) =
        (Scratch::new(count + BLOCK), *range.start(), range.end() - range.start());
    let len = vectorised!(|tier| {
        let (own, mut len) = (&mut *own, 0);
        let (below, bound, count) = (tier.splat(least.wrapping_sub(1)), u8::MAX - reach, count);
        for ((symbols, activity), done) in symbols.iter().zip(activities).zip((0..).step_by(BLOCK))
        {
            // Counted down from 255, the activities in the range are the highest.
            let reversed = tier.sub(below, tier.load(activity));
            let mask = tier.at_least(reversed, bound) & first_bits(count - done);
            tier.select(mask, symbols, &mut own[len..].as_chunks_mut().0[0]);
            len += mask.count_ones() as usize;
        }
        len
    });
    own.truncated(len)
}
