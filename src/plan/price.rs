//! The one price of offers and of written plans: `bits × (1 + rate × time)`.

use super::Planner;
use super::tree::{Plan, Step};
use crate::chunk::{self, Kind, Words};
use crate::kernel::{BitWriter, Values};

/// The nanoseconds that a transform adds to decoding: for each exception of `runs` and `patches`, for each
/// match of `matches`, and otherwise for each value.
///
/// `cargo bench --bench transforms` measures them again. The planner uses these on every CPU, so that all
/// write the same bytes. Where AVX2 is much slower than AVX-512, as at `runs` and `contexts`, they are AVX2's.
/// `classes` and `contexts` are charged 0.06 and 0.1 more than they take, for what they add to encoding.
pub(super) const fn time(kind: Kind) -> f32 {
    match kind {
        Kind::Constant | Kind::Stored | Kind::Packed => 0.0,
        Kind::Offset => 0.04,
        Kind::Divisor | Kind::Delta => 0.05,
        Kind::Classes => 0.1,
        Kind::Channels => 0.15,
        Kind::Transpose | Kind::Neighbours => 0.2,
        Kind::Ranks | Kind::Pairs | Kind::Dictionary => 0.25,
        Kind::Predict => 0.3,
        Kind::Contexts => 0.55,
        Kind::Runs | Kind::Patches => 1.0,
        Kind::Matches => 9.0,
    }
}

/// Per value, for a stream that has so many matches for each. Copying the literals takes time too.
pub(super) fn time_of_matches(per_value: f32) -> f32 {
    time(Kind::Dictionary) + per_value * time(Kind::Matches)
}

impl Step {
    /// The nanoseconds per value that it adds to decoding, if it has so many exceptions or matches for each.
    pub(super) fn time(&self, share: f32) -> f32 {
        /// Those of reading a further plan, with its few codebooks.
        const PLAN_TIME: f32 = 3000.0;

        let own = self.kind().map_or(0.0, time);
        match *self {
            Self::Runs | Self::Patches(_) => own * share,
            Self::Matches(_) => time_of_matches(share),
            Self::Channels(count) => own + count as f32 * PLAN_TIME / chunk::VALUES as f32,
            _ => own,
        }
    }
}

impl Plan {
    /// The nanoseconds per value that all its steps add to decoding.
    pub(super) fn time(&self) -> f32 {
        let below: f32 = self.streams.iter().map(|plan| plan.time() * plan.len as f32).sum();
        let (first, len) = (self.streams.first().map_or(0, |first| first.len), self.len as f32);
        self.step.time(first as f32 / len) + below / len
    }
}

impl Planner<'_> {
    /// The price of so many bits per value that add so many nanoseconds to decoding each.
    ///
    /// The rate rises with the time taken, so that no array's steps add up to a slow one. A penalty other
    /// than the linear one is minimised at any cost in time.
    pub(super) fn price(&self, bits: f32, time: f32) -> f32 {
        /// The nanoseconds per value after which the rate has doubled: about those of a plain stream.
        const DOUBLING_TIME: f32 = 0.3;
        let rate = self.effort.time_rate * (1.0 + (self.time_taken + time / 2.0) / DOUBLING_TIME);
        if self.penalty.is_linear() { bits * (1.0 + rate * time) } else { bits }
    }

    /// The bits per value of the stream that was written from bit `start` on, as the penalty counts them.
    pub(super) fn written_bits(&self, out: &mut BitWriter, start: usize, values: Values) -> f64 {
        let (bits, len) = (out.len() - start, values.len());
        if self.penalty.is_linear() {
            return bits as f64 / len as f64;
        }
        let words = chunk::read_words(out.bytes(), start, values, self.penalty);
        debug_assert!(words.is_ok(), "the stream was just written");
        words.map_or(f64::INFINITY, |words| under_penalty(&words, bits, len))
    }
}

/// The bits per value of a stream of `len` values and `bits` bits, under a penalty on its words.
///
/// A penalty says nothing of tables, yet a dictionary of all-distinct values would "win" by moving
/// every bit into its table. So tables only break ties while they are small beside the words, and
/// count in full beyond that.
fn under_penalty(words: &Words, bits: usize, len: usize) -> f64 {
    /// The share of the words' bits that tables may take, and what they count for up to there. Both
    /// are chosen, not tuned: they keep the file within an eighth of the words that were asked for.
    const ALLOWANCE: f64 = 1.0 / 8.0;
    const TIE_WEIGHT: f64 = 1.0 / 16.0;

    let tables = (bits as u64).saturating_sub(words.bits()) as f64;
    let excess = (tables - ALLOWANCE * words.bits() as f64).max(0.0);
    words.comparable_penalty() + (TIE_WEIGHT * tables + excess) / len as f64
}
