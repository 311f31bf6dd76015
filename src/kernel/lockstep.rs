//! Linear prediction. It is serial, so a stream is cut into sixteen *strands* that advance in
//! lockstep, one to a vector lane.

use bytemuck::{cast, cast_mut, cast_ref, cast_slice, cast_slice_mut};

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
    /// The weight of the value just before comes first.
    weights: [Row; MAX_ORDER],
    shifts: Row,
    halves: Row,
}

/// A tile of every strand on its way through the filters.
#[repr(C, align(64))]
struct Work {
    /// By strand: the values less the centre, and then their predictions.
    tiles: [[i32; TILE]; STRANDS],
    /// By step: the values that went before, and then those of the tile.
    history: [Row; MAX_ORDER + TILE],
    predictions: [Row; TILE],
}

impl<L: Lane> Predictor<L> {
    /// Turns values into residuals, or back.
    pub(crate) fn apply(&self, values: &mut [L], direction: Direction) {
        // An odd number of tiles, or the strands would all fight for the same places in the cache.
        let length = (values.len().div_ceil(STRANDS * TILE) | 1) * TILE;
        let mut filters = vec![Filters::default(); self.channels];
        let mut work = Work { tiles: [[0; _]; _], history: [[0; _]; _], predictions: [[0; _]; _] };
        let mut refits = [0; STRANDS];
        for step in (0..length).step_by(TILE) {
            let starts = (step..values.len()).step_by(length);
            for (strand, start) in starts.clone().enumerate() {
                if start >= refits[strand] {
                    self.load_filters(&mut filters, strand, strand * length, start / self.span);
                    refits[strand] = (start + 1).next_multiple_of(self.span);
                }
            }
            vectorised!(|_| for (tile, start) in work.tiles.iter_mut().zip(starts.clone()) {
                for (slot, value) in tile.iter_mut().zip(&values[start..]) {
                    *slot = value.minus(self.centre).signed() as i32;
                }
            });
            let inverse = (direction == Direction::Inverse).then_some(L::BITS.min(32));
            vectorised!(|tier| work.predict(
                tier,
                &filters,
                step % self.channels,
                self.order,
                inverse
            ));
            vectorised!(|_| for (tile, start) in work.tiles.iter().zip(starts.clone()) {
                for (value, &prediction) in values[start..].iter_mut().zip(tile) {
                    let prediction = L::wrap(i64::from(prediction) as u64);
                    *value = if inverse.is_some() {
                        value.plus(prediction)
                    } else {
                        value.minus(prediction)
                    };
                }
            });
        }
    }

    /// Gives a strand that began at `origin` the filters of a segment.
    fn load_filters(&self, filters: &mut [Filters], strand: usize, origin: usize, segment: usize) {
        for (phase, filters) in filters.iter_mut().enumerate() {
            let filter = segment * self.channels + (origin + phase) % self.channels;
            let weights = self.weights[filter..].iter().step_by(self.shifts.len());
            for (row, &weight) in filters.weights.iter_mut().zip(weights) {
                row[strand] = weight.signed() as i32;
            }
            filters.shifts[strand] = self.shifts[filter].into();
            filters.halves[strand] = (1_u32 << self.shifts[filter] >> 1) as i32;
        }
    }
}

impl Work {
    /// Replaces the tiles by their predictions. With `inverse`, they hold residuals of so many bits.
    fn predict<T: Tier>(
        &mut self,
        tier: T,
        filters: &[Filters],
        phase: usize,
        order: usize,
        inverse: Option<u32>,
    ) {
        const SQUARES: usize = TILE / STRANDS;
        transpose(
            tier,
            cast_slice(&self.tiles),
            (1, SQUARES),
            cast_slice_mut(&mut self.history[MAX_ORDER..]),
            (STRANDS, 1),
        );
        // Weights past the order are zero.
        match order {
            ..=4 => self.filter::<T, 4>(tier, filters, phase, inverse),
            5..=8 => self.filter::<T, 8>(tier, filters, phase, inverse),
            9..=16 => self.filter::<T, 16>(tier, filters, phase, inverse),
            _ => self.filter::<T, MAX_ORDER>(tier, filters, phase, inverse),
        }
        transpose(
            tier,
            cast_slice(&self.predictions),
            (STRANDS, 1),
            cast_slice_mut(&mut self.tiles),
            (1, SQUARES),
        );
        self.history.copy_within(TILE.., 0);
    }

    fn filter<T: Tier, const ORDER: usize>(
        &mut self,
        tier: T,
        filters: &[Filters],
        mut phase: usize,
        inverse: Option<u32>,
    ) {
        /// The next step waits for the latest values, so they stay in registers.
        const NEAR: usize = 2;
        vectorised!(tier, |tier| {
            let history: &mut [Bytes; MAX_ORDER + TILE] = cast_mut(&mut self.history);
            let mut near = [tier.load(&history[MAX_ORDER - 1]), tier.load(&history[MAX_ORDER - 2])];
            for now in MAX_ORDER..MAX_ORDER + TILE {
                let Filters { weights, shifts, halves } = &filters[phase];
                phase = if phase + 1 == filters.len() { 0 } else { phase + 1 };
                let mut sum = tier.load(cast_ref(halves));
                for tap in (0..ORDER).rev() {
                    let value =
                        if tap < NEAR { near[tap] } else { tier.load(&history[now - 1 - tap]) };
                    sum = tier
                        .add::<u32>(sum, tier.mul_i32(tier.load(cast_ref(&weights[tap])), value));
                }
                let prediction = tier.shr_i32(sum, tier.load(cast_ref(shifts)));
                self.predictions[now - MAX_ORDER] = cast(prediction);
                let mut value = tier.load(&history[now]);
                if let Some(bits) = inverse {
                    value = wrap(tier, tier.add::<u32>(value, prediction), bits);
                    history[now] = tier.bytes(value);
                }
                near = [value, near[0]];
            }
        });
    }
}

/// Transposes the squares of a tile. The steps say how far apart squares, and their rows, lie.
fn transpose<T: Tier>(
    tier: T,
    from: &[Bytes],
    from_steps: (usize, usize),
    to: &mut [Bytes],
    to_steps: (usize, usize),
) {
    vectorised!(tier, |tier| {
        let (from, to) = (&from[..TILE], &mut to[..TILE]);
        for square in 0..TILE / STRANDS {
            let mut rows = [tier.splat(0_u8); STRANDS];
            for (row, block) in rows.iter_mut().enumerate() {
                *block = tier.load(&from[(square * from_steps.0 + row * from_steps.1) % TILE]);
            }
            for (row, block) in interleave::<T, u32, STRANDS>(tier, rows).iter().enumerate() {
                to[(square * to_steps.0 + row * to_steps.1) % TILE] = tier.bytes(*block);
            }
        }
    });
}

/// Wraps each 32-bit lane into the range of a signed number of so many bits.
#[inline(always)]
fn wrap<T: Tier>(tier: T, block: T::Block, bits: u32) -> T::Block {
    let half = 1_u32 << (bits - 1);
    let biased = tier.and(tier.add::<u32>(block, tier.splat(half)), tier.splat(half | (half - 1)));
    tier.add::<u32>(biased, tier.splat(half.wrapping_neg()))
}
