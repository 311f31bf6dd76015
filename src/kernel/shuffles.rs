//! Shuffle controls for the tiers that move bytes sixteen at a time.

/// Makes the control that sorts sixteen bytes by a mask: the ones first, then the zeros in reverse.
#[repr(C, align(64))]
pub(super) struct Partition {
    /// By the mask's low byte: its places, at both ends of the control, around a gap of eight.
    pub(super) outer: [[u8; 16]; 256],
    /// By the high byte: eight zeros, and its places. They fill the gap if they are read from as far
    /// on as the low byte has zeros. The rest spares the reader a bounds check.
    pub(super) inner: [u8; 256 * 16 + 256],
    pub(super) zeros: [u8; 256],
}

pub(super) static PARTITION: Partition = {
    let mut table = Partition { outer: [[0; _]; _], inner: [0; _], zeros: [0; _] };
    let mut at = 0;
    while at < 256 * 8 {
        let (mask, bit) = (at / 8, at % 8);
        let (ones, set) = (ones_under(mask, bit) as usize, mask >> bit & 1 == 1);
        let last = 15 - (bit - ones);
        table.outer[mask][if set { ones } else { last }] = bit as u8;
        table.inner[16 * mask + if set { 8 + ones } else { last }] = 8 + bit as u8;
        table.zeros[mask] = 8 - ones_under(mask, 8);
        at += 1;
    }
    table
};

/// The control of a merge is the sum of `MERGE[0][low byte]` and `MERGE[1][high byte]` of its mask.
/// It has `k` for the `k`-th one and `!k` for the `k`-th zero. A shuffle gives zero for an index
/// with its top bit set, so the control picks the ones, and its complement picks the zeros.
pub(super) static MERGE: [[[u8; 16]; 256]; 2] = {
    let mut controls = [[[0; 16]; 256]; 2];
    let mut at = 0;
    while at < 256 * 8 {
        let (mask, bit) = (at / 8, at % 8);
        let ones = ones_under(mask, bit);
        let zeros = bit as u8 - ones;
        let set = mask >> bit & 1 == 1;
        controls[0][mask][bit] = if set { ones } else { !zeros };
        controls[0][mask][8 + bit] = ones_under(mask, 8);
        controls[1][mask][8 + bit] = if set { ones } else { !(8 + zeros) };
        at += 1;
    }
    controls
};

/// The mask of a field of each width up to 8.
pub(super) const FIELD_MASKS: [u8; 16] = [0, 1, 3, 7, 15, 31, 63, 127, 255, 0, 0, 0, 0, 0, 0, 0];

/// By the place of a field's first bit in its byte, what moves that bit to the byte's top.
pub(super) const FACTORS: [[u8; 8]; 2] = [[128, 64, 32, 16, 8, 4, 2, 1]; 2];

/// Adding these shuffles in turn makes running sums of sixteen bytes from those of four.
pub(super) const CARRIES: [[[u8; 4]; 4]; 2] =
    [[[0x80; 4], [3; 4], [0x80; 4], [11; 4]], [[0x80; 4], [0x80; 4], [7; 4], [7; 4]]];

const fn ones_under(mask: usize, bit: usize) -> u8 {
    (mask & ((1 << bit) - 1)).count_ones() as u8
}

/// How many ones a mask has under bits 0, 16, 32 and 48.
#[inline(always)]
pub(super) fn ones_before(mask: u64) -> [usize; 4] {
    let ones = |bits: u64| bits.count_ones() as usize;
    [0, ones(mask & 0xffff), ones(mask & 0xffff_ffff), ones(mask & 0xffff_ffff_ffff)]
}

/// Sixteen bits from each of four places, side by side.
#[inline(always)]
pub(super) fn shares(bits: u64, starts: [usize; 4]) -> u64 {
    let share = |quarter: usize| (bits >> starts[quarter] & 0xffff) << (16 * quarter);
    share(0) | share(1) | share(2) | share(3)
}

/// Where each sixteen fields start, and where the last end. From widths in memory, scalar registers have
/// that long before a vector would.
#[inline(always)]
pub(super) fn quarter_starts(widths: &[u8; 64], start: usize) -> [usize; 5] {
    let (words, mut starts) = (widths.as_chunks::<8>().0, [start; 5]);
    for i in 0..4 {
        let pairs = u64::from_le_bytes(words[2 * i]) + u64::from_le_bytes(words[2 * i + 1]);
        starts[i + 1] = starts[i] + (pairs.wrapping_mul(u64::MAX / 0xff) >> 56) as usize;
    }
    starts
}

/// The `N` bytes from `at` on.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes[at..at + N].as_chunks().0[0]
}
