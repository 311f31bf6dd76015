//! What a tier provides: a few operations on blocks of 64 bytes.

use super::bits::Totals;
use super::uniform::LAYOUTS;
use super::{Features, Lane};

/// The bytes in a block, which is also the number of values that the kernels take at a step.
pub(crate) const BLOCK: usize = 64;

/// The entries of a table that any tier looks up in one step.
pub(super) const ROW: usize = 16;

/// A block in memory.
pub(crate) type Bytes = [u8; BLOCK];

/// Enough of a bit stream for any tier to unpack a block from.
pub(crate) type Window = [u8; BLOCK + 16];

/// Eight words, and their lengths. Each is zero above its length.
pub(super) type Packed = [[u64; 8]; 2];

/// A function from bytes to bytes, defined on the first `len` of them.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Table {
    pub(super) entries: [u8; 256],
    pub(super) len: usize,
    padding: [u8; BLOCK - size_of::<usize>()],
}

// Tables are kept in scratch memory, since the allocator is slow at giving aligned memory.
// SAFETY: the fields are integers, for which zeros are valid.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Table {}
// SAFETY: so are any bits, and the fields fill all five blocks.
#[allow(unsafe_code)]
unsafe impl bytemuck::Pod for Table {}

impl Table {
    /// Gives zero for every byte.
    pub(super) const ZERO: Self = Self { entries: [0; 256], len: 0, padding: [0; _] };

    /// From at most 256 entries.
    pub(super) fn new(entries: impl ExactSizeIterator<Item = u8>) -> Self {
        let mut table = Self::ZERO;
        table.set(entries);
        table
    }

    /// The same, in place.
    #[inline(always)]
    pub(super) fn set(&mut self, entries: impl ExactSizeIterator<Item = u8>) {
        (self.entries, self.len) = ([0; _], entries.len());
        self.entries.iter_mut().zip(entries).for_each(|(slot, entry)| *slot = entry);
    }
}

/// One CPU's way with blocks. Holding a value of the type proves that the CPU can run it.
///
/// Operations work on each byte unless they say otherwise. Bit `i` of a mask speaks of byte `i`.
///
/// # Safety
///
/// A value must exist only on a CPU that has `FEATURES`, since kernels are compiled with them.
#[allow(unsafe_code)]
pub(crate) unsafe trait Tier: Copy {
    /// A block in registers.
    type Block: bytemuck::Pod;

    /// What holding a value of the type proves.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "there is only one kind"))]
    const FEATURES: Features;

    /// Whether [`Self::select`] takes one instruction.
    const MOVES_BYTES_AT_ONCE: bool = false;

    /// Whether [`Self::unpack`] loads from one place, whatever the widths. Otherwise its loads wait for them.
    const UNPACKS_AT_ONCE: bool = false;

    /// Whether a look-up takes a step for every [`ROW`] entries of its table.
    const LOOKS_UP_BY_ROWS: bool = false;

    /// Reads a block.
    #[inline(always)]
    fn load(self, bytes: &Bytes) -> Self::Block {
        bytemuck::cast(*bytes)
    }

    /// Gives a block's bytes.
    #[inline(always)]
    fn bytes(self, block: Self::Block) -> Bytes {
        bytemuck::cast(block)
    }

    /// Starts to bring the cache line of an address near. Any address will do.
    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}

    /// `value` in every lane.
    fn splat<L: Lane>(self, value: L) -> Self::Block;

    fn and(self, a: Self::Block, b: Self::Block) -> Self::Block;

    fn or(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// The wrapping sum, in lanes of type `L`.
    fn add<L: Lane>(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// The wrapping difference.
    fn sub(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// The unsigned minimum.
    fn min(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// One step of comparing numbers of several signed bytes, from the lowest up: all ones where
    /// `a > b`, zero where `a < b`, and where they tie, `lower`, the result of the step before.
    fn exceeds(self, a: Self::Block, b: Self::Block, lower: Self::Block) -> Self::Block;

    /// The wrapping product, in 32-bit lanes.
    fn mul_i32(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// In each 32-bit lane, the wrapping sum of the two products of signed 16-bit halves.
    fn mul_add_i16(self, a: Self::Block, b: Self::Block) -> Self::Block;

    /// Shifts each signed 32-bit lane right by its own amount, which is under 32.
    fn shr_i32(self, a: Self::Block, amounts: Self::Block) -> Self::Block;

    /// The mask of the bytes that are `bound` or more.
    fn at_least(self, block: Self::Block, bound: u8) -> u64;

    #[inline(always)]
    fn is_zero(self, block: Self::Block) -> bool {
        self.at_least(block, 1) == 0
    }

    /// All ones where the mask is set, and zero elsewhere.
    fn spread(self, mask: u64) -> Self::Block;

    /// Maps each byte through each of several tables of at most `len` entries. Past a table's length the result is
    /// arbitrary.
    fn look_up_within<const N: usize>(
        self,
        tables: &[Table; N],
        len: usize,
        indices: Self::Block,
    ) -> [Self::Block; N];

    /// The same for tables of one length.
    #[inline(always)]
    fn look_up_each<const N: usize>(
        self,
        tables: &[Table; N],
        indices: Self::Block,
    ) -> [Self::Block; N] {
        self.look_up_within(tables, tables[0].len, indices)
    }

    #[inline(always)]
    fn look_up(self, table: &Table, indices: Self::Block) -> Self::Block {
        self.look_up_each(std::array::from_ref(table), indices)[0]
    }

    /// The same for a table of at most [`ROW`] entries.
    #[inline(always)]
    fn look_up_row(self, table: &Table, indices: Self::Block) -> Self::Block {
        self.look_up(table, indices)
    }

    /// Fills `out` in order, from `zeros` where the mask is clear and from `ones` where it is set.
    fn merge(self, mask: u64, zeros: &Bytes, ones: &Bytes, out: &mut Bytes);

    /// Puts the first bytes, in order, where the mask is set, and keeps `others` elsewhere.
    #[inline(always)]
    fn expand(self, mask: u64, bytes: &Bytes, others: Self::Block) -> Self::Block {
        let mut placed = [0; BLOCK];
        self.merge(mask, &[0; BLOCK], bytes, &mut placed);
        self.or(self.load(&placed), self.and(others, self.spread(!mask)))
    }

    /// Gives the lowest bits, in order, to the bytes where the mask is set. Those that get a one are all ones, and
    /// the others are zero.
    fn deposit(self, mask: u64, bits: u64) -> Self::Block;

    /// Moves the bytes that the mask picks to the front of `out`, whose other bytes are arbitrary.
    fn select(self, mask: u64, bytes: &Bytes, out: &mut Bytes);

    /// Selects the bytes where the mask is clear into `zeros`, and the others into `ones`.
    #[inline(always)]
    fn partition(self, mask: u64, bytes: &Bytes, zeros: &mut Bytes, ones: &mut Bytes) {
        self.select(!mask, bytes, zeros);
        self.select(mask, bytes, ones);
    }

    /// Reads 64 fields of 0 to 8 bits that lie back to back after `skip < 8` bits of the window.
    /// Also returns the sum of the widths.
    fn unpack(self, widths: &Bytes, window: &Window, skip: usize) -> (Self::Block, usize);

    /// Reads 64 fields of one `width`, 0 to 8 bits, from the first `width` words of `packed`.
    /// [`super::uniform`] has the layout.
    #[inline(always)]
    fn unpack_uniform(self, width: usize, packed: &Bytes) -> Self::Block {
        let (layout, words) = (&LAYOUTS[width], bytemuck::cast::<_, [u64; 8]>(*packed));
        let mut rows = [0_u64; 8];
        for (row, fields) in rows.iter_mut().enumerate() {
            let word = layout.words[row] as usize;
            *fields = words[word % 8] >> layout.down[row] & layout.low[row]
                | words[(word + 1) % 8] << layout.up[row] & layout.high[row];
        }
        bytemuck::cast(rows)
    }

    /// Undoes [`Self::unpack_uniform`], for the low `width` bits of each byte. The words past those are zero.
    #[inline(always)]
    fn pack_uniform(self, width: usize, fields: Self::Block) -> Self::Block {
        // Each word is the difference of two running XORs, which needs no test for where a word ends.
        let (layout, rows) = (&LAYOUTS[width], bytemuck::cast::<_, [u64; 8]>(fields));
        let (mut totals, mut total) = ([0; 8], 0);
        for (row, fields) in rows.into_iter().enumerate() {
            totals[row] = total ^ (fields & layout.low[row]) << layout.down[row];
            total = totals[row] ^ (fields & layout.high[row]) >> layout.up[row];
        }
        let (mut words, mut before) = ([0_u64; 8], 0);
        for (word, &last) in words.iter_mut().zip(&layout.last_rows) {
            (*word, before) = (totals[last as usize % 8] ^ before, totals[last as usize % 8]);
        }
        bytemuck::cast(words)
    }

    /// Joins the low `widths` bits of the bytes, eight fields to a word. Returns the words, and
    /// their lengths in bits.
    fn pack(self, widths: Self::Block, fields: Self::Block) -> ([u64; 8], [u64; 8]);

    /// Joins words end to end, after a first that is under 64 bits long, and returns the length of all. Each
    /// 64 bits of that come XORed with all before, which needs no test for when they are full. The sets may be spoilt.
    #[inline(always)]
    fn running_xors(
        self,
        sets: &mut [Packed],
        (mut total, mut at): (u64, usize),
        totals: &mut Totals,
    ) -> usize {
        for [words, lengths] in &*sets {
            for (&word, &length) in words.iter().zip(lengths) {
                totals[at / 64 % totals.len()] = total ^ word << (at % 64);
                total ^= word.rotate_left(at as u32);
                at += length as usize;
            }
        }
        totals[at / 64] = total;
        at
    }

    /// The lanes `a[0], b[0], a[1], b[1], …`, as two blocks. `L` is `u8` or `u32`.
    fn zip<L: Lane>(self, a: Self::Block, b: Self::Block) -> [Self::Block; 2];

    /// The even bytes of two blocks, and the odd ones. This undoes [`Self::zip`].
    fn unzip(self, a: Self::Block, b: Self::Block) -> [Self::Block; 2];

    /// Joins byte planes into numbers, and adds `base`.
    #[inline(always)]
    fn join<L: Lane, const BYTES: usize>(
        self,
        planes: [Self::Block; BYTES],
        base: L,
        out: &mut [L; BLOCK],
    ) {
        let numbers = interleave::<Self, u8, BYTES>(self, planes);
        if const { BYTES == L::BYTES } {
            let out: &mut [Bytes] = bytemuck::cast_slice_mut(out);
            for i in 0..BYTES {
                out[i] = self.bytes(self.add::<L>(numbers[i], self.splat(base)));
            }
        } else if const { BYTES == 1 } {
            widen::<u8, L>(bytemuck::cast_slice(&numbers), base, out);
        } else if const { BYTES == 2 } {
            widen::<u16, L>(bytemuck::cast_slice(&numbers), base, out);
        } else {
            widen::<u32, L>(bytemuck::cast_slice(&numbers), base, out);
        }
    }

    /// Transposes a square of 32-bit lanes.
    #[inline(always)]
    fn transpose(self, rows: [&Bytes; 16], columns: [&mut Bytes; 16]) {
        let mut blocks = [self.splat(0_u8); 16];
        for i in 0..16 {
            blocks[i] = self.load(rows[i]);
        }
        blocks = interleave::<Self, u32, 16>(self, blocks);
        for i in 0..16 {
            *columns[i] = self.bytes(blocks[i]);
        }
    }

    /// The last `N` bytes of `before`, then the first of `block`. `N` is a power of two up to 32.
    fn shift_in<const N: usize>(self, before: Self::Block, block: Self::Block) -> Self::Block;
}

/// Evaluates a loop of look-ups with a bound on their tables' length. Where the length decides the steps, short tables
/// get copies of the loop that need no test.
macro_rules! with_bound {
    ($T:ty, |$len:ident| $body:expr) => {
        if const { <$T>::LOOKS_UP_BY_ROWS } && $len <= $crate::kernel::tier::ROW {
            let $len = $crate::kernel::tier::ROW;
            $body
        } else if const { <$T>::LOOKS_UP_BY_ROWS } && $len <= 2 * $crate::kernel::tier::ROW {
            let $len = 2 * $crate::kernel::tier::ROW;
            $body
        } else {
            $body
        }
    };
}
pub(super) use with_bound;

/// Gives a block of numbers a wider type, and adds `base`.
#[inline(always)]
pub(super) fn widen<N: Lane, L: Lane>(narrow: &[N], base: L, out: &mut [L; BLOCK]) {
    for i in 0..BLOCK {
        out[i] = L::wrap(narrow[i].wide()).plus(base);
    }
}

/// Interleaves `N` blocks lane by lane, `N` being a power of two: all first lanes come first.
///
/// This turns byte planes into integers.
#[inline(always)]
pub(super) fn interleave<T: Tier, L: Lane, const N: usize>(
    tier: T,
    mut blocks: [T::Block; N],
) -> [T::Block; N] {
    // Written out, since the blocks stay in registers only if every round is unrolled.
    macro_rules! round {
        ($($least:literal)*) => {$(
            if const { N >= $least } {
                let before = blocks;
                for i in 0..N / 2 {
                    [blocks[2 * i], blocks[2 * i + 1]] = tier.zip::<L>(before[i], before[i + N / 2]);
                }
            }
        )*};
    }
    round!(2 4 8 16);
    blocks
}

/// Turns `N` blocks of integers of `N` bytes into their byte planes.
#[inline(always)]
pub(super) fn deinterleave<T: Tier, const N: usize>(
    tier: T,
    mut blocks: [T::Block; N],
) -> [T::Block; N] {
    for _ in 0..N.ilog2() {
        let before = blocks;
        for i in 0..N / 2 {
            [blocks[i], blocks[i + N / 2]] = tier.unzip(before[2 * i], before[2 * i + 1]);
        }
    }
    blocks
}

/// The bytes `start`, `start + step`, and so on.
pub(super) const fn counting(start: usize, step: usize) -> Bytes {
    let mut indices = [0; BLOCK];
    let mut at = 0;
    while at < BLOCK {
        indices[at] = (start + step * at) as u8;
        at += 1;
    }
    indices
}

/// The mask of the first `count` bytes, or of all 64.
#[inline(always)]
pub(super) fn first_bits(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}
