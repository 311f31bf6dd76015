//! Vectors of 128 bits: a block is four registers. The tier is written once, over [`Vectors`], which
//! SSE4.1, NEON and wasm's simd128 each provide in a file of their own.

/// Evaluates an expression for each of a block's four registers.
macro_rules! all {
    (|$quarter:ident| $body:expr) => {
        all!(|$quarter| $body; 0 1 2 3)
    };
    (|$quarter:ident| $body:expr; $($index:literal)*) => {
        [$({
            let $quarter: usize = $index;
            $body
        }),*]
    };
}

#[cfg_attr(target_arch = "x86_64", path = "sse.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(target_family = "wasm", path = "wasm.rs")]
mod isa;
mod vectors;

use bytemuck::cast;
use isa::Isa;
use vectors::Vectors;

use super::shuffles::{CARRIES, FIELD_MASKS, MERGE, PARTITION, bytes_at, quarter_starts, shares};
use super::tier::{Bytes, ROW, Table, Window};
use super::{Features, Lane, Tier};

type Vector = <Isa as Vectors>::Vector;
type Block = [Vector; 4];

/// Each byte's bit in a mask of eight.
const BITS: u64 = 0x8040_2010_0804_0201;

/// Proof that the CPU has the instruction set.
#[derive(Clone, Copy)]
pub(crate) struct V128(Isa);

impl V128 {
    pub(super) const NAME: &str = Isa::NAME;

    pub(super) fn detect() -> Option<Self> {
        Isa::detect().map(Self)
    }

    /// The mask of a field of each width.
    #[inline(always)]
    fn masks(self, widths: Vector) -> Vector {
        self.0.shuffle(cast(FIELD_MASKS), widths)
    }

    /// The shuffle that merges a quarter of a block, as [`MERGE`] describes it.
    #[inline(always)]
    fn control(self, mask: u64, quarter: usize) -> Vector {
        let [low, high] = ((mask >> (16 * quarter)) as u16).to_le_bytes();
        self.0.add::<u8>(cast(MERGE[0][usize::from(low)]), cast(MERGE[1][usize::from(high)]))
    }
}

/// Implements operations that [`Vectors`] has for one register.
macro_rules! for_each_register {
    ($($name:ident)*) => {$(
        #[inline(always)]
        fn $name(self, a: Block, b: Block) -> Block {
            all!(|i| self.0.$name(a[i], b[i]))
        }
    )*};
}

// SAFETY: it holds an `Isa`, and has its features.
#[allow(unsafe_code)]
unsafe impl Tier for V128 {
    type Block = Block;

    const FEATURES: Features = Isa::FEATURES;
    const LOOKS_UP_BY_ROWS: bool = Isa::LOOKS_UP_BY_ROWS;

    for_each_register!(and or sub min mul_i32 mul_add_i16 shr_i32);

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        self.0.prefetch(address);
    }

    #[inline(always)]
    fn splat<L: Lane>(self, value: L) -> Block {
        [self.0.splat(value); 4]
    }

    #[inline(always)]
    fn add<L: Lane>(self, a: Block, b: Block) -> Block {
        all!(|i| self.0.add::<L>(a[i], b[i]))
    }

    #[inline(always)]
    fn exceeds(self, a: Block, b: Block, lower: Block) -> Block {
        all!(|i| self.0.greater(self.0.saturating_sub(a[i], b[i]), lower[i]))
    }

    #[inline(always)]
    fn at_least(self, block: Block, bound: u8) -> u64 {
        let (isa, bounds) = (self.0, self.0.splat(bound));
        isa.mask(all!(|i| isa.equal(isa.min(block[i], bounds), bounds)))
    }

    #[inline(always)]
    fn is_zero(self, [a, b, c, d]: Block) -> bool {
        self.0.is_zero(self.0.or(self.0.or(a, b), self.0.or(c, d)))
    }

    #[inline(always)]
    fn spread(self, mask: u64) -> Block {
        let owners: Block =
            cast([[0_u8; 8], [1; 8], [2; 8], [3; 8], [4; 8], [5; 8], [6; 8], [7; 8]]);
        let (isa, masks, bits) = (self.0, self.0.splat(mask), self.0.splat(BITS));
        all!(|i| isa.equal(isa.and(isa.shuffle(masks, owners[i]), bits), bits))
    }

    #[inline(always)]
    fn look_up_within<const N: usize>(
        self,
        tables: &[Table; N],
        len: usize,
        indices: Block,
    ) -> [Block; N] {
        let mut found = [indices; N];
        if len <= ROW {
            for i in 0..N {
                found[i] = self.look_up_row(&tables[i], indices);
            }
        } else {
            for i in 0..N {
                found[i] = self.0.look_up(&tables[i], len, indices);
            }
        }
        found
    }

    #[inline(always)]
    fn look_up_row(self, table: &Table, indices: Block) -> Block {
        all!(|i| self.0.shuffle(cast(bytes_at::<ROW>(&table.entries, 0)), indices[i]))
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes) {
        let (isa, before) = (self.0, self.0.ones_before(mask));
        *out = cast(all!(|i| {
            let (zeros, ones) =
                (bytes_at::<16>(zeros, 16 * i - before[i]), bytes_at::<16>(ones, before[i]));
            let control = self.control(mask, i);
            let zeros = isa.shuffle(cast(zeros), isa.xor(control, isa.splat(u8::MAX)));
            isa.or(zeros, isa.shuffle(cast(ones), control))
        }));
    }

    #[inline(always)]
    fn expand(self, mask: u64, bytes: &Bytes, others: Block) -> Block {
        let (isa, before) = (self.0, self.0.ones_before(mask));
        all!(|i| {
            let control = self.control(mask, i);
            let kept = isa.and(others[i], isa.greater(isa.splat(0_u8), control));
            isa.or(kept, isa.shuffle(cast(bytes_at::<16>(bytes, before[i])), control))
        })
    }

    #[inline(always)]
    fn deposit(self, mask: u64, bits: u64) -> Block {
        let own = self.spread(shares(bits, self.0.ones_before(mask)));
        all!(|i| self.0.shuffle(own[i], self.control(mask, i)))
    }

    #[inline(always)]
    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes) {
        self.partition(mask, bytes, &mut [0; _], out);
    }

    #[inline(always)]
    fn partition(self, mask: u64, bytes: &Bytes, zeros: &mut Bytes, ones: &mut Bytes) {
        const REVERSED: [u8; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
        let (isa, before, block) = (self.0, self.0.ones_before(mask), self.load(bytes));
        for i in 0..4 {
            let [low, high] = [mask >> (16 * i), mask >> (16 * i + 8)];
            let [low, high] = [low as usize & 0xff, high as usize & 0xff];
            let start = 16 * high + usize::from(PARTITION.zeros[low]);
            let (outer, inner) = (PARTITION.outer[low], bytes_at::<16>(&PARTITION.inner, start));
            let sorted = isa.shuffle(block[i], isa.or(cast(outer), cast(inner)));
            let [forwards, backwards]: [[u8; 16]; 2] =
                cast([sorted, isa.shuffle(sorted, cast(REVERSED))]);
            ones[before[i]..][..16].copy_from_slice(&forwards);
            zeros[16 * i - before[i]..][..16].copy_from_slice(&backwards);
        }
    }

    #[inline(always)]
    fn unpack(self, widths: &Bytes, window: &Window, skip: usize) -> (Block, usize) {
        static SKIPS: [[u8; 16]; 8] =
            [[0; 16], [1; 16], [2; 16], [3; 16], [4; 16], [5; 16], [6; 16], [7; 16]];
        let (isa, quarters, widths) = (self.0, quarter_starts(widths, skip % 8), self.load(widths));
        let fields = all!(|i| {
            let start = quarters[i];
            let mut ends = isa.mul_i32(widths[i], isa.splat(0x0101_0101_u32));
            ends = isa.add::<u8>(ends, isa.shuffle(ends, cast(CARRIES[0])));
            ends = isa.add::<u8>(ends, isa.shuffle(ends, cast(CARRIES[1])));
            let starts = isa.add::<u8>(isa.sub(ends, widths[i]), cast(SKIPS[start % 8]));
            let bytes = isa.and(isa.shr_u16::<3>(starts), isa.splat(15_u8));
            let low = isa.shuffle(cast(bytes_at::<16>(window, start / 8 % 64)), bytes);
            let high = isa.shuffle(cast(bytes_at::<16>(window, start / 8 % 64 + 1)), bytes);
            isa.and(isa.bits_at(low, high, starts), self.masks(widths[i]))
        });
        (fields, quarters[4] - skip)
    }

    #[inline(always)]
    fn pack(self, widths: Block, fields: Block) -> ([u64; 8], [u64; 8]) {
        let (isa, low, one) = (self.0, self.0.splat(0xff_u16), self.0.splat(1_u16));
        // Three times over, the upper half of each lane moves down to meet the lower half.
        let fours: [[u32; 2]; 8] = cast(all!(|i| {
            let masks = self.masks(widths[i]);
            let (bits, even) =
                (isa.and(fields[i], masks), isa.add::<u16>(isa.and(masks, low), one));
            let twos = isa.or(isa.and(bits, low), isa.mul_i16(isa.shr_u16::<8>(bits), even));
            let (odd, low) = (isa.add::<u16>(isa.shr_u16::<8>(masks), one), isa.splat(0xffff_u32));
            let upper = isa.and(isa.shr_i32(twos, isa.splat(16_u32)), low);
            isa.or(isa.and(twos, low), isa.mul_i32(upper, isa.mul_add_i16(isa.and(even, low), odd)))
        }));
        let (widths, mut words, mut lengths): ([u64; 8], _, _) = (cast(widths), [0; 8], [0; 8]);
        for i in 0..8 {
            let ends = widths[i].wrapping_mul(u64::MAX / 0xff).to_le_bytes();
            words[i] = u64::from(fours[i][0]) | u64::from(fours[i][1]) << (ends[3] % 64);
            lengths[i] = ends[7].into();
        }
        (words, lengths)
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: Block, b: Block) -> [Block; 2] {
        cast(all!(|i| self.0.zip::<L>(a[i], b[i])))
    }

    #[inline(always)]
    fn unzip(self, a: Block, b: Block) -> [Block; 2] {
        let pairs: [[Vector; 2]; 4] = cast([a, b]);
        let parted = all!(|i| self.0.unzip(pairs[i][0], pairs[i][1]));
        [all!(|i| parted[i][0]), all!(|i| parted[i][1])]
    }

    /// In squares of 4 × 4 lanes, each of which fits the registers.
    #[inline(always)]
    fn transpose(self, rows: [&Bytes; 16], mut columns: [&mut Bytes; 16]) {
        let isa = self.0;
        for (down, rows) in rows.as_chunks::<4>().0.iter().enumerate() {
            for (across, columns) in columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let rows: Block = all!(|i| cast(bytes_at::<16>(rows[i], 16 * across)));
                let (even, odd) =
                    (isa.zip::<u32>(rows[0], rows[2]), isa.zip::<u32>(rows[1], rows[3]));
                let four: [[u8; 16]; 4] =
                    cast([isa.zip::<u32>(even[0], odd[0]), isa.zip::<u32>(even[1], odd[1])]);
                for i in 0..4 {
                    columns[i].as_chunks_mut().0[down] = four[i];
                }
            }
        }
    }

    #[inline(always)]
    fn shift_in<const N: usize>(self, before: Block, block: Block) -> Block {
        let back_16 = [before[3], block[0], block[1], block[2]];
        match N {
            32 => [before[2], before[3], block[0], block[1]],
            16 => back_16,
            _ => all!(|i| self.0.shift_in::<N>(back_16[i], block[i])),
        }
    }
}
