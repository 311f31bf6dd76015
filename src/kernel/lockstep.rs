//! Linear prediction. Undoing it is serial, so a stream is cut into sixteen *strands* that advance in
//! lockstep, one to a 32-bit vector lane.
//!
//! A block of each strand is loaded, the square is transposed so that each row holds one step of
//! all strands, the rows are filtered, and the square is transposed back into place.

use bytemuck::{cast_ref, cast_slice_mut};

use super::tier::Bytes;
use super::{BLOCK, Lane, Scratch, Tier, vectorised, with_tier};

/// The most earlier values that a prediction draws on.
pub(crate) const MAX_ORDER: usize = 32;

/// The values that a strand advances at a time. Strands and segments are multiples of it.
pub(crate) const TILE: usize = 64;

const STRANDS: usize = 16;

/// One number for each strand.
type Row = [i32; STRANDS];

/// The filters of a stream: one for each channel of each segment.
pub(crate) struct Predictor {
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
    /// The weight of the value just before comes first. For paired values, a lane has two weights.
    weights: [Row; MAX_ORDER],
    shifts: Row,
    halves: Row,
}

/// The strands on their way through a stream.
///
/// With `PAIRED`, values have 16 bits, and each lane of the history holds one beside the one before
/// it. One multiplication then weighs both. Otherwise values have 32 bits.
#[repr(C, align(64))]
struct Strands<const PAIRED: bool> {
    /// By step: the values less the centre that went before, and then those of the tile.
    history: [Bytes; MAX_ORDER + TILE],
    filters: Vec<Filters>,
    order: usize,
    centre: u32,
    /// Whether the 32-bit values stand for bytes, and so wrap as those do.
    wraps_as_bytes: bool,
}

impl Predictor {
    /// The values in each strand of a stream. A strand's first few are predicted from fewer than the others.
    pub(crate) fn strand_len(len: usize) -> usize {
        // An odd number of tiles, or the strands would all fight for the same places in the cache.
        (len.div_ceil(STRANDS * TILE) | 1) * TILE
    }

    /// Turns residuals into values. `centre` is taken off each value before it is weighed.
    pub(crate) fn restore<L: Lane>(&self, values: &mut [L], centre: L) {
        let centre = centre.wide() as u32;
        if const { L::BYTES == 2 } {
            self.run::<true>(cast_slice_mut(values), centre, false);
        } else if const { L::BYTES == 4 } {
            self.run::<false>(cast_slice_mut(values), centre, false);
        } else {
            // Predictions depend on the low 32 bits of the values alone.
            let mut low = vectorised!(|_| Scratch::collect(values.iter().map(|v| v.wide() as u32)));
            self.run::<false>(cast_slice_mut(&mut low), centre, L::BYTES == 1);
            vectorised!(|_| for (value, &low) in values.iter_mut().zip(&*low) {
                let prediction = low.wrapping_sub(value.wide() as u32);
                *value = value.plus(L::wrap(prediction.signed() as u64));
            });
        }
    }

    /// What multiplies a lane of the history: one weight, or with `paired`, two.
    #[inline(always)]
    pub(super) fn factor(&self, filter: usize, row: usize, paired: bool) -> i32 {
        let weight = |tap: usize| self.weights[tap * self.shifts.len() + filter];
        match paired {
            true => i32::from(weight(2 * row)) | i32::from(weight(2 * row + 1)) << 16,
            false => weight(row).signed() as i32,
        }
    }

    fn run<const PAIRED: bool>(&self, bytes: &mut [u8], centre: u32, wraps_as_bytes: bool) {
        let size = Strands::<PAIRED>::SIZE;
        let len = bytes.len() / size;
        let length = Self::strand_len(len);
        let (filters, order) = (vec![Filters::default(); self.channels], self.order);
        let history = [[0; _]; _];
        let mut strands = Strands::<PAIRED> { history, filters, order, centre, wraps_as_bytes };
        let (mut refits, mut next_refit) = ([0; STRANDS], 0);
        for step in (0..length).step_by(TILE) {
            if step >= next_refit {
                for (strand, refit) in refits.iter_mut().enumerate() {
                    let start = strand * length + step;
                    if start >= len {
                        *refit = length;
                    } else if step >= *refit {
                        strands.load_filters(self, strand, strand * length, start / self.span);
                        *refit = step + self.span - start % self.span;
                    }
                }
                next_refit = refits.into_iter().min().unwrap_or(length);
            }
            let Some(rest) = bytes.get_mut(step * size..) else { break };
            strands.advance_within(rest, length * size, step % self.channels);
        }
    }
}

impl<const PAIRED: bool> Strands<PAIRED> {
    /// The bytes in a value.
    const SIZE: usize = if PAIRED { 2 } else { 4 };

    /// Gives a strand that began at `origin` the filters of a segment.
    fn load_filters(&mut self, from: &Predictor, strand: usize, origin: usize, segment: usize) {
        for (phase, filters) in self.filters.iter_mut().enumerate() {
            let filter = segment * from.channels + (origin + phase) % from.channels;
            for (tap, row) in filters.weights[..from.order * Self::SIZE / 4].iter_mut().enumerate()
            {
                row[strand] = from.factor(filter, tap, PAIRED);
            }
            filters.shifts[strand] = from.shifts[filter].into();
            filters.halves[strand] = (1_u32 << from.shifts[filter] >> 1) as i32;
        }
    }

    /// Takes every strand a tile further. Their tiles lie `stride` bytes apart. Where some reach past the
    /// end, all are worked on in a copy.
    fn advance_within(&mut self, bytes: &mut [u8], stride: usize, phase: usize) {
        let size = TILE * Self::SIZE;
        if (STRANDS - 1) * stride + size <= bytes.len() {
            return with_tier!(|tier| self.advance(tier, bytes, stride, phase));
        }
        let mut copy = Scratch::new(STRANDS * size);
        for (tile, strand) in copy.chunks_mut(size).zip(bytes.chunks(stride)) {
            let len = size.min(strand.len());
            tile[..len].copy_from_slice(&strand[..len]);
        }
        self.advance_within(&mut copy, size, phase);
        for (tile, strand) in copy.chunks(size).zip(bytes.chunks_mut(stride)) {
            let len = size.min(strand.len());
            strand[..len].copy_from_slice(&tile[..len]);
        }
    }

    /// The same for whole tiles.
    fn advance<T: Tier>(&mut self, tier: T, bytes: &mut [u8], stride: usize, phase: usize) {
        let Self { order, centre, wraps_as_bytes, .. } = *self;
        let (history, filters) = (&mut self.history, &self.filters[..]);
        vectorised!(tier, |tier| {
            let latest = [tier.load(&history[MAX_ORDER - 1]), tier.load(&history[MAX_ORDER - 2])];
            let less_centre = tier.splat(centre.wrapping_neg());
            let mut tile = Tile::<T, PAIRED> {
                tier,
                history,
                filters,
                order,
                less_centre,
                low_halves: tier.splat(std::hint::black_box(0xffff_u32)),
                wraps_as_bytes,
                latest,
                now: 0,
                phase,
            };
            let mut rows = [[0; BLOCK]; STRANDS];
            for start in (0..TILE * Self::SIZE).step_by(BLOCK) {
                let mut strands = bytes[start..].chunks_mut(stride);
                let blocks: [&mut Bytes; STRANDS] = std::array::from_fn(
                    #[inline(always)]
                    |_| {
                        let strand = strands.next().unwrap_or_default();
                        tier.prefetch(strand.as_ptr().wrapping_add(2 * BLOCK));
                        &mut strand.as_chunks_mut().0[0]
                    },
                );
                tier.transpose(blocks.each_ref().map(|block| &**block), rows.each_mut());
                for row in &mut rows {
                    let input = tier.load(row);
                    let first = tile.step(input);
                    *row = tier.bytes(match PAIRED {
                        true => {
                            let second = tile.step(tier.shr_i32(input, tier.splat(16_u32)));
                            tile.pair(first, second)
                        }
                        false => first,
                    });
                }
                tier.transpose(rows.each_ref(), blocks);
            }
        });
        self.history.copy_within(TILE + MAX_ORDER - self.order.., MAX_ORDER - self.order);
    }
}

/// The strands within one tile. This is a local of the kernel, so that it stays in registers.
struct Tile<'a, T: Tier, const PAIRED: bool> {
    tier: T,
    history: &'a mut [Bytes; MAX_ORDER + TILE],
    filters: &'a [Filters],
    order: usize,
    less_centre: T::Block,
    /// A mask that is hidden from the compiler, which would make each step wait for a slow shuffle instead.
    low_halves: T::Block,
    wraps_as_bytes: bool,
    /// The last two rows of the history, for which the next step waits.
    latest: [T::Block; 2],
    /// How many steps have been taken, and which filters the next one takes.
    now: usize,
    phase: usize,
}

impl<T: Tier, const PAIRED: bool> Tile<'_, T, PAIRED> {
    /// A row of the history times its weight, or for paired values, those of `tap` and the next.
    #[inline(always)]
    fn weighed(tier: T, weights: &[Row; MAX_ORDER], tap: usize, row: T::Block) -> T::Block {
        match PAIRED {
            true => tier.mul_add_i16(tier.load(cast_ref(&weights[tap / 2])), row),
            false => tier.mul_i32(tier.load(cast_ref(&weights[tap])), row),
        }
    }

    /// The low 16 bits of each lane of `low`, under those of `high`.
    #[inline(always)]
    fn pair(&self, low: T::Block, high: T::Block) -> T::Block {
        let tier = self.tier;
        tier.or(tier.and(low, self.low_halves), tier.mul_i32(high, tier.splat(1_u32 << 16)))
    }

    /// Turns one residual of each strand into its value.
    #[inline(always)]
    fn step(&mut self, input: T::Block) -> T::Block {
        let Self { tier, latest, now, .. } = *self;
        let Filters { weights, shifts, halves } = &self.filters[self.phase];
        self.phase = if self.phase + 1 == self.filters.len() { 0 } else { self.phase + 1 };
        let past: &[Bytes; MAX_ORDER] = &self.history[now % TILE..].as_chunks().0[0];
        let mut sum = tier.load(cast_ref(halves));
        macro_rules! weigh {
            ($tap:expr, $row:expr) => {
                sum = tier.add::<u32>(sum, Self::weighed(tier, weights, $tap, $row))
            };
            ($tap:expr) => {
                if !PAIRED {
                    weigh!($tap + 1, tier.load(&past[MAX_ORDER - 2 - $tap]));
                }
                weigh!($tap, tier.load(&past[MAX_ORDER - 1 - $tap]));
            };
        }
        if self.order > 4 {
            for four in (2..self.order.min(MAX_ORDER) / 4).rev() {
                weigh!(4 * four + 2);
                weigh!(4 * four);
            }
            weigh!(6);
            weigh!(4);
        }
        weigh!(2);
        if !PAIRED {
            weigh!(1, latest[1]);
        }
        weigh!(0, latest[0]);
        let prediction = tier.shr_i32(sum, tier.load(cast_ref(shifts)));

        let mut centred = tier.add::<u32>(tier.add::<u32>(input, self.less_centre), prediction);
        if PAIRED {
            centred = self.pair(centred, latest[0]);
        } else if self.wraps_as_bytes {
            let raised = tier.mul_i32(centred, tier.splat(1_u32 << 24));
            centred = tier.shr_i32(raised, tier.splat(24_u32));
        }
        self.history[MAX_ORDER + now % TILE] = tier.bytes(centred);
        (self.latest, self.now) = ([centred, latest[0]], now + 1);
        tier.add::<u32>(input, prediction)
    }
}
