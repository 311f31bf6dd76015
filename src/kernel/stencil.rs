//! Linear prediction from distant neighbours: the rows above, the plane before, earlier channels.
//!
//! No neighbour is nearer than a vector is long, so consecutive values are predicted side by side.
//! Neighbours come in adjacent pairs of 16 bits, which one multiplication weighs.

use super::{Direction, Lane, Scratch, Tier, vectorised};

/// The values that are predicted at a time.
const STEP: usize = 32;

/// The least distance of a neighbour.
pub(crate) const MIN_STENCIL_LAG: usize = STEP;

/// The filters of a stream, one for each segment.
pub(crate) struct Stencil {
    /// For each pair of neighbours, how far back the nearer one lies: at least [`MIN_STENCIL_LAG`].
    pub(crate) lags: Vec<usize>,
    /// The values in a segment.
    pub(crate) span: usize,
    /// How many low bits a neighbour drops, so that it fits 16: under 16.
    pub(crate) dropped_bits: u32,
    /// For each filter, how many bits of its weights are fraction: under 32.
    pub(crate) shifts: Vec<u8>,
    /// Signed. Every filter's weight for the first pair's nearer neighbour, then for its farther
    /// one, then for the second pair's nearer one, ….
    pub(crate) weights: Vec<u16>,
}

/// A pair of neighbours that a segment's filter uses.
struct Tap {
    lag: usize,
    /// The farther neighbour's weight, under the nearer one's.
    weights: u32,
}

/// A value, less the centre, as it is weighed.
#[inline(always)]
pub(crate) fn history_of<L: Lane>(centred: L, dropped_bits: u32) -> i16 {
    if const { L::BYTES <= 2 } {
        centred.signed() as i16 >> (dropped_bits % 16)
    } else {
        (centred.wide() as i32 >> (dropped_bits % 16)).clamp(i16::MIN.into(), i16::MAX.into())
            as i16
    }
}

impl Stencil {
    /// Turns values into residuals, or back. `centre` is taken off each value before it is weighed.
    pub(crate) fn apply<L: Lane>(&self, values: &mut [L], centre: L, direction: Direction) {
        // Neighbours before the start are zeros.
        let lead = self.lags.iter().max().map_or(0, |lag| lag + 1).next_multiple_of(STEP);
        let mut history = Scratch::<i16>::new(lead + values.len() + STEP);
        history[..lead].fill(0);
        let mut taps = Vec::with_capacity(self.lags.len());
        for (segment, values) in values.chunks_mut(self.span).enumerate() {
            let weight = |tap: usize| u32::from(self.weights[tap * self.shifts.len() + segment]);
            let tap =
                |(pair, &lag)| Tap { lag, weights: weight(2 * pair) << 16 | weight(2 * pair + 1) };
            taps.clear();
            taps.extend(self.lags.iter().enumerate().map(tap).filter(|tap| tap.weights != 0));
            let shift = self.shifts[segment].into();
            let filter =
                Filter { taps: &taps, shift, dropped_bits: self.dropped_bits, centre, direction };

            let start = lead + segment * self.span;
            let (steps, rest) = values.as_chunks_mut();
            filter.run(steps, &mut history, start);
            if !rest.is_empty() {
                let mut last = [[centre; STEP]];
                last[0][..rest.len()].copy_from_slice(rest);
                filter.run(&mut last, &mut history, start + steps.len() * STEP);
                rest.copy_from_slice(&last[0][..rest.len()]);
            }
        }
    }
}

/// One segment's filter.
#[derive(Clone, Copy)]
struct Filter<'a, L> {
    taps: &'a [Tap],
    shift: u32,
    dropped_bits: u32,
    centre: L,
    direction: Direction,
}

impl<L: Lane> Filter<'_, L> {
    /// Filters values whose own history begins at `start`.
    fn run(self, steps: &mut [[L; STEP]], history: &mut [i16], start: usize) {
        // Only the inverse adds the prediction, and then weighs the sum.
        let inverse = if self.direction == Direction::Inverse { L::MAX } else { L::ZERO };
        vectorised!(|tier| for (step, now) in steps.iter_mut().zip((start..).step_by(STEP)) {
            let predictions = predict(tier, self.taps, self.shift, &history[..now]);
            let (mut values, mut own) = (*step, [0; STEP]);
            for i in 0..STEP {
                let prediction = L::wrap(i64::from(predictions[i]) as u64);
                let value = values[i].plus(prediction & inverse);
                values[i] = value.minus(prediction & (inverse ^ L::MAX));
                own[i] = history_of(value.minus(self.centre), self.dropped_bits);
            }
            *step = values;
            history[now..now + STEP].copy_from_slice(&own);
        });
    }
}

/// The predictions of the values that follow `history`.
#[inline(always)]
fn predict<T: Tier>(tier: T, taps: &[Tap], shift: u32, history: &[i16]) -> [i32; STEP] {
    let [mut even, mut odd] = [tier.splat(1_u32 << shift >> 1); 2];
    for &Tap { lag, weights } in taps {
        let window: &[u8] = bytemuck::cast_slice(&history[history.len() - lag - 1..][..=STEP]);
        let (for_even, for_odd) = (&window.as_chunks().0[0], &window[2..].as_chunks().0[0]);
        even = tier.add::<u32>(even, tier.mul_add_i16(tier.load(for_even), tier.splat(weights)));
        odd = tier.add::<u32>(odd, tier.mul_add_i16(tier.load(for_odd), tier.splat(weights)));
    }
    let shift = tier.splat(shift);
    let [low, high] = tier.zip::<u32>(tier.shr_i32(even, shift), tier.shr_i32(odd, shift));
    bytemuck::cast([tier.bytes(low), tier.bytes(high)])
}
