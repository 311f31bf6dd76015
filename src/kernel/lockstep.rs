//! Linear prediction. It is serial, so a stream is cut into sixteen *strands* that advance in
//! lockstep, one to a vector lane.

use super::tier::{Bytes, interleave};
use super::{Lane, Tier, vectorised};

/// The most earlier values that a prediction draws on.
pub(crate) const MAX_ORDER: usize = 32;

/// The values that a strand advances at a time. Strands and segments are multiples of it.
pub(crate) const TILE: usize = 64;

const STRANDS: usize = 16;

/// One number for each strand.
type Row = [i32; STRANDS];

/// Whether predictions are taken off values, or added to residuals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Inverse,
}

/// The filters of a stream: one for each channel of each segment.
pub(crate) struct Predictor<L> {
    /// Taken off each value before it is weighed.
    pub(crate) centre: L,
    /// The weights in a filter: a multiple of 4, up to [`MAX_ORDER`].
    pub(crate) order: usize,
    pub(crate) channels: usize,
    /// The values in a segment: a multiple of [`TILE`].
    pub(crate) span: usize,
    /// For each filter, how many bits of its weights are fraction: under 32.
    pub(crate) shifts: Vec<u8>,
    /// Signed. Every filter's weight for the value just before, then for the one before that, ….
    pub(crate) weights: Vec<u16>,
}

/// The filters that the strands are using at one phase of the channels.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Filters {
    /// Oldest value's first.
    weights: [Row; MAX_ORDER],
    shifts: Row,
    halves: Row,
}

/// Rows on cache lines of their own.
#[repr(align(64))]
struct Rows<const N: usize>([Row; N]);

impl<L: Lane> Predictor<L> {
    /// Turns values into residuals, or back.
    pub(crate) fn apply(&self, values: &mut [L], direction: Direction) {
        let length = values.len().div_ceil(STRANDS * TILE) * TILE;
        let mut filters = vec![Filters::default(); self.channels];
        let mut history = Rows([[0; STRANDS]; MAX_ORDER + TILE]);
        // Each strand's values, and then their predictions.
        let mut tile = Rows([[0; STRANDS]; TILE]);
        for step in (0..length).step_by(TILE) {
            let starts = (step..values.len()).step_by(length);
            for (strand, start) in starts.clone().enumerate() {
                if step == 0 || start % self.span == 0 {
                    self.load_filters(&mut filters, strand, strand * length, start / self.span);
                }
            }
            let tiles: &mut [[i32; TILE]; STRANDS] = bytemuck::cast_mut(&mut tile.0);
            vectorised!(|tier| {
                for (tile, start) in tiles.iter_mut().zip(starts.clone()) {
                    for (slot, value) in tile.iter_mut().zip(&values[start..]) {
                        *slot = value.minus(self.centre).signed() as i32;
                    }
                }
                self.predict(tier, (&filters, step), &mut history.0, tiles, direction);
                for (tile, start) in tiles.iter().zip(starts.clone()) {
                    for (value, &prediction) in values[start..].iter_mut().zip(tile) {
                        let prediction = L::wrap(i64::from(prediction) as u64);
                        *value = match direction {
                            Direction::Forward => value.minus(prediction),
                            Direction::Inverse => value.plus(prediction),
                        };
                    }
                }
            });
        }
    }

    /// Gives a strand that began at `origin` the filters of a segment.
    fn load_filters(&self, filters: &mut [Filters], strand: usize, origin: usize, segment: usize) {
        for (phase, filters) in filters.iter_mut().enumerate() {
            let filter = segment * self.channels + (origin + phase) % self.channels;
            let weights = self.weights[filter..].iter().step_by(self.shifts.len());
            for (row, &weight) in filters.weights[..self.order].iter_mut().rev().zip(weights) {
                row[strand] = weight.signed() as i32;
            }
            filters.shifts[strand] = self.shifts[filter].into();
            filters.halves[strand] = (1_u32 << self.shifts[filter] >> 1) as i32;
        }
    }

    /// Replaces a tile of every strand by its predictions.
    #[inline(always)]
    fn predict<T: Tier>(
        &self,
        tier: T,
        (filters, step): (&[Filters], usize),
        history: &mut [Row; MAX_ORDER + TILE],
        tiles: &mut [[i32; TILE]; STRANDS],
        direction: Direction,
    ) {
        let load = |row: &Row| tier.load(bytemuck::cast_ref(row));
        let squares: &mut [[Bytes; TILE / STRANDS]; STRANDS] = bytemuck::cast_mut(tiles);
        let mut phase = step % filters.len();
        let mut latest = load(&history[MAX_ORDER - 1]);
        for square in 0..TILE / STRANDS {
            let mut rows = [latest; STRANDS];
            for (row, strand) in rows.iter_mut().zip(&*squares) {
                *row = tier.load(&strand[square]);
            }
            rows = interleave::<T, u32, STRANDS>(tier, rows);
            for (row, now) in rows.iter_mut().zip(MAX_ORDER + square * STRANDS..) {
                let Filters { weights, shifts, halves } = &filters[phase];
                phase = if phase + 1 == filters.len() { 0 } else { phase + 1 };
                let weights = weights[..self.order].as_chunks::<4>().0;
                let past = history[now - self.order..now].as_chunks::<4>().0;
                let mut sum = load(halves);
                for (index, (four, past)) in weights.iter().zip(past).enumerate() {
                    // The latest value comes from a register, as the step's latency hangs on it.
                    let last = if index + 1 == weights.len() { latest } else { load(&past[3]) };
                    for (weight, value) in
                        four.iter().zip([load(&past[0]), load(&past[1]), load(&past[2]), last])
                    {
                        sum = tier.add::<u32>(sum, tier.mul_i32(load(weight), value));
                    }
                }
                let prediction = tier.shr_i32(sum, load(shifts));
                latest = match direction {
                    Direction::Forward => *row,
                    Direction::Inverse => wrap::<T, L>(tier, tier.add::<u32>(*row, prediction)),
                };
                history[now] = bytemuck::cast(latest);
                *row = prediction;
            }
            for (row, strand) in
                interleave::<T, u32, STRANDS>(tier, rows).into_iter().zip(&mut *squares)
            {
                strand[square] = tier.bytes(row);
            }
        }
        history.copy_within(TILE.., 0);
    }
}

/// Wraps each 32-bit lane into the signed range of `L`.
#[inline(always)]
fn wrap<T: Tier, L: Lane>(tier: T, block: T::Block) -> T::Block {
    if L::BITS >= 32 {
        return block;
    }
    let half = L::SIGN.wide() as u32;
    let biased = tier.and(tier.add::<u32>(block, tier.splat(half)), tier.splat(2 * half - 1));
    tier.add::<u32>(biased, tier.splat(half.wrapping_neg()))
}
