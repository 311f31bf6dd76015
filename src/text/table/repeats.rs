//! Whether a column of values is better coded as entries: a list of the distinct ones, and their numbers.

use super::cells::Cells;
use super::labels::Labels;
use super::relate::{Role, Series};
use super::{price, scatter};
use crate::optimiser::lg::lg;

/// The rows that are searched for repeats.
const WINDOW: usize = 4096;

/// Whether cells are so long, and so many are alike, that only the distinct ones need be parsed.
pub(super) fn is_long_and_repeated(cells: Cells) -> bool {
    /// Numbers of more bytes than a vector reads, with their delimiter.
    const LONG: usize = 18;

    let window = cells.slice(price::middle(cells.len(), WINDOW));
    let is_like = |(cell, above): &(&[u8], &[u8])| cell == above;
    window.iter().map(<[u8]>::len).sum::<usize>() >= LONG * window.len()
        && !window.iter().take(1).any(|cell| cell.contains(&b':'))
        && 2 * Labels::new(window).entries.cells(cells.text).len()
            <= window.len() - window.iter().skip(1).zip(window.iter()).filter(is_like).count()
}

/// Whether long values come again so often that a list of the distinct ones is smaller.
pub(super) fn has_distant_repeats(Series { words, role, .. }: Series) -> bool {
    /// The bits that a list must save for each value, to make up for what differences would.
    const MARGIN: f32 = 2.0;
    /// Values of fewer bits are left to the `dictionary` transform. Those that share an exponent need
    /// more, as other columns may predict them, but not the numbers of their entries.
    const MIN_BITS: f32 = 10.0;
    const MIN_BITS_OF_ONE_EXPONENT: f32 = 18.0;

    let window = &words[price::middle(words.len(), WINDOW)];
    let changes = window.windows(2).filter(|pair| pair[0] != pair[1]).count() as f32 + 1.0;
    let bits = price::bits(window) / changes;
    if bits < if role == Role::Numbers(None) { MIN_BITS } else { MIN_BITS_OF_ONE_EXPONENT } {
        return false;
    }
    // One bit for each hash, in a table too large for many collisions.
    let mut seen = [0_u64; 1 << 11];
    for &word in window {
        let bit = (scatter(word) >> (64 - 17)) as usize;
        seen[bit / 64] |= 1 << (bit % 64);
    }
    let distinct = seen.iter().map(|bits| bits.count_ones()).sum::<u32>() as f32;
    let new_share = distinct / changes;
    new_share * bits + (1.0 - new_share) * lg(distinct) + MARGIN < bits
}
