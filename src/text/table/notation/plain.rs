//! Reads plain decimals such as `-12.50` a vector at a time.
//!
//! A number of up to 16 bytes is two words that end where it does. All that is done to them is
//! arithmetic without a branch, which the compiler spreads over the lanes of the CPU's vectors.

use super::Batch;
use crate::kernel::{BLOCK, Tier, vectorised};
use crate::text::digits::{ZEROS, join_digits, repeated};

const ONES: u64 = repeated(1);

/// Reads the cells of a batch that are an optional `-`, digits without a leading zero, and at least
/// `least` decimals after a `point`, of which only those may end in zero. Returns their mask.
pub(super) fn parse(batch: Batch, point: u8, least: u8) -> u64 {
    let Batch { text, starts, ends, words, exponents } = batch;
    let [mut highs, mut lows, mut heads, mut lengths] = [[0_u64; BLOCK]; 4];
    for lane in 0..BLOCK {
        let (start, end) = (starts[lane] as usize, ends[lane] as usize);
        let last = text.get(..end).and_then(<[u8]>::last_chunk::<16>);
        if let (Some(last), Some(&head)) = (last, text.get(start..).and_then(<[u8]>::first_chunk)) {
            let last = u128::from_le_bytes(*last);
            (highs[lane], lows[lane]) = (last as u64, (last >> 64) as u64);
            (heads[lane], lengths[lane]) = (u16::from_le_bytes(head).into(), (end - start) as u64);
        }
    }
    let (points, least) = (repeated(point ^ b'0'), u64::from(least));
    vectorised!(|tier| {
        let mut are_valid = [0; BLOCK];
        for lane in 0..BLOCK {
            let is_negative = heads[lane] & 0xff == u64::from(b'-');
            let lead = if is_negative { heads[lane] >> 8 } else { heads[lane] & 0xff };
            let length = lengths[lane].wrapping_sub(is_negative.into());
            let high = Half::new(highs[lane], length.wrapping_sub(8).cast_signed(), points);
            let low = Half::new(lows[lane], length.cast_signed(), points);

            // The digits before the point move up into its place.
            let (is_in_high, is_in_low) = (high.point != 0, low.point != 0);
            let low_digits = if is_in_low { low.closed() | high.digits >> 56 } else { low.digits };
            let high_digits = if is_in_high { high.closed() } else { high.digits };
            let high_digits = if is_in_low { high_digits << 8 } else { high_digits };
            let magnitude = join_digits(high_digits)
                .wrapping_mul(100_000_000)
                .wrapping_add(join_digits(low_digits));

            let has_point = is_in_high | is_in_low;
            let decimals =
                if is_in_high { high.decimals().wrapping_add(8) } else { low.decimals() };
            let whole = length.wrapping_sub(decimals).wrapping_sub(has_point.into());
            let is_valid = high.is_valid
                & low.is_valid
                & !(is_in_high & is_in_low)
                & (length.wrapping_sub(1) < 16)
                & ((whole == 1) | (whole > 1) & (lead != u64::from(b'0')))
                & (has_point == (decimals > 0))
                & ((decimals == least) | (decimals > least) & (low.digits >> 56 != 0))
                & !(is_negative & (magnitude == 0));
            words[lane] = if is_negative { magnitude.wrapping_neg() } else { magnitude };
            exponents[lane] = (decimals as i16).wrapping_neg();
            are_valid[lane] = u8::from(is_valid);
        }
        tier.at_least(tier.load(&are_valid), 1)
    })
}

/// Eight bytes of a number.
#[derive(Clone, Copy)]
struct Half {
    /// The value of each digit, the first in the lowest byte, and zeros before the number.
    digits: u64,
    /// The lowest bit of the byte that is no digit, if there is one.
    point: u64,
    /// Whether there is at most one such byte, and that is the point.
    is_valid: bool,
}

impl Half {
    /// From a word whose last `length` bytes belong to the number, or all or none of them.
    #[inline(always)]
    fn new(word: u64, length: i64, points: u64) -> Self {
        let mask = if length > 0 {
            u64::MAX << (64_u64.wrapping_sub(8 * length.min(8) as u64) & 63)
        } else {
            0
        };
        let digits = (word ^ ZEROS) & mask;
        let point = (digits.wrapping_add((0x80 - 10) * ONES) | digits) >> 7 & ONES;
        let byte = (point << 8).wrapping_sub(point);
        let is_valid = ((digits ^ points) & byte) | (point & point.wrapping_sub(1)) == 0;
        Self { digits, point, is_valid }
    }

    /// The mask of the bytes after the point, or of none if there is no point.
    #[inline(always)]
    fn after(self) -> u64 {
        (self.point << 8).wrapping_neg()
    }

    /// Its digits without the point, which it has.
    #[inline(always)]
    fn closed(self) -> u64 {
        self.digits & self.after() | (self.digits & self.point.wrapping_sub(1)) << 8
    }

    #[inline(always)]
    fn decimals(self) -> u64 {
        (self.after() & ONES).wrapping_mul(ONES) >> 56
    }
}
