//! Linear prediction from distant neighbours: the rows above, the plane before, earlier channels.
//!
//! No neighbour is nearer than a vector is long, so consecutive values are predicted side by side.
//! Neighbours come in adjacent pairs of 16 bits, which one multiplication weighs.

use std::ops::Range;

use super::{Lane, Scratch, Tier, vectorised};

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
fn history_of<L: Lane>(centred: L, dropped_bits: u32) -> i16 {
    if const { L::BYTES <= 2 } {
        centred.signed() as i16 >> (dropped_bits % 16)
    } else {
        (centred.wide() as i32 >> (dropped_bits % 16)).clamp(i16::MIN.into(), i16::MAX.into())
            as i16
    }
}

impl Stencil {
    /// Gives what each value's prediction misses. `centre` is taken off each value before it is weighed.
    pub(crate) fn residuals<L: Lane>(&self, values: &[L], centre: L, out: &mut [L]) {
        let dropped_bits = self.dropped_bits;
        self.for_each_segment(
            0..values.len(),
            &mut self.history(values.len()),
            &mut |Segment { range, taps, shift, history, start }| {
                let (values, out) = (&values[range.clone()], &mut out[range]);
                vectorised!(|tier| {
                    for (own, value) in history[start..].iter_mut().zip(values) {
                        *own = history_of(value.minus(centre), dropped_bits);
                    }
                    let (steps, rest) = values.as_chunks::<STEP>();
                    let (outs, last) = out.as_chunks_mut::<STEP>();
                    for ((step, out), now) in steps.iter().zip(outs).zip((start..).step_by(STEP)) {
                        *out = less(step, predict(tier, taps, shift, &history[..now]));
                    }
                    let predictions =
                        predict(tier, taps, shift, &history[..start + steps.len() * STEP]);
                    for ((out, value), prediction) in last.iter_mut().zip(rest).zip(predictions) {
                        *out = value.minus(widened(prediction));
                    }
                });
            },
        );
    }

    /// Turns the residuals of a stream of `len` into values. The function is given ever more of the stream,
    /// reads nothing that it was given before, and returns the length.
    pub(crate) fn restorer<L: Lane>(&self, len: usize, centre: L) -> impl FnMut(&mut [L]) -> usize {
        let (mut history, mut done) = (self.history(len), 0);
        move |values| {
            self.for_each_segment(done..values.len(), &mut history, &mut |mut segment| {
                let (steps, rest) = values[segment.range.clone()].as_chunks_mut();
                segment.restore(steps, centre, self.dropped_bits);
                if !rest.is_empty() {
                    let mut last = [[centre; STEP]];
                    last[0][..rest.len()].copy_from_slice(rest);
                    segment.restore(&mut last, centre, self.dropped_bits);
                    rest.copy_from_slice(&last[0][..rest.len()]);
                }
            });
            done = values.len();
            done
        }
    }

    /// How many zeros stand in for the neighbours before the start.
    fn lead(&self) -> usize {
        self.lags.iter().max().map_or(0, |lag| lag + 1).next_multiple_of(STEP)
    }

    /// Those zeros, and room for `len` values as they are weighed.
    fn history(&self, len: usize) -> Scratch<i16> {
        let mut history = Scratch::new(self.lead() + len + STEP);
        history[..self.lead()].fill(0);
        history
    }

    /// Cuts a range of the stream where its filter changes.
    fn for_each_segment(
        &self,
        all: Range<usize>,
        history: &mut [i16],
        work: &mut dyn FnMut(Segment),
    ) {
        let mut taps = Vec::with_capacity(self.lags.len());
        for segment in all.start / self.span..all.end.div_ceil(self.span) {
            let weight = |tap: usize| u32::from(self.weights[tap * self.shifts.len() + segment]);
            let tap =
                |(pair, &lag)| Tap { lag, weights: weight(2 * pair) << 16 | weight(2 * pair + 1) };
            taps.clear();
            taps.extend(self.lags.iter().enumerate().map(tap).filter(|tap| tap.weights != 0));
            let range = all.start.max(segment * self.span)..all.end.min((segment + 1) * self.span);
            let (start, shift) = (self.lead() + range.start, self.shifts[segment].into());
            work(Segment { range, taps: &taps, shift, history, start });
        }
    }
}

/// The values that share a filter.
struct Segment<'a> {
    range: Range<usize>,
    taps: &'a [Tap],
    shift: u32,
    /// The stream's values as they are weighed. Those from `start` on are yet to be written.
    history: &'a mut [i16],
    start: usize,
}

impl Segment<'_> {
    /// Turns its next residuals into values.
    fn restore<L: Lane>(&mut self, steps: &mut [[L; STEP]], centre: L, dropped_bits: u32) {
        let Self { taps, shift, start, .. } = *self;
        self.start += steps.len() * STEP;
        let history = &mut *self.history;
        vectorised!(|tier| for (step, now) in steps.iter_mut().zip((start..).step_by(STEP)) {
            let predictions = predict(tier, taps, shift, &history[..now]);
            let (mut values, mut own) = (*step, [0; STEP]);
            for i in 0..STEP {
                values[i] = values[i].plus(widened(predictions[i]));
                own[i] = history_of(values[i].minus(centre), dropped_bits);
            }
            *step = values;
            history[now..now + STEP].copy_from_slice(&own);
        });
    }
}

#[inline(always)]
fn widened<L: Lane>(prediction: i32) -> L {
    L::wrap(i64::from(prediction) as u64)
}

#[inline(always)]
fn less<L: Lane>(values: &[L; STEP], predictions: [i32; STEP]) -> [L; STEP] {
    let mut residuals = *values;
    for i in 0..STEP {
        residuals[i] = residuals[i].minus(widened(predictions[i]));
    }
    residuals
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
