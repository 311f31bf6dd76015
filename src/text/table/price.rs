//! A quick estimate of the bits that some words take, to choose among ways of coding a column.

use std::ops::Range;

use crate::optimiser::lg::entropy_bits;
use crate::wire::zigzag;

/// A sample is this many stretches of rows, so that it shows both neighbours and distant parts.
const STRETCHES: usize = 4;

/// About `count` of `rows`, or all of them.
pub(crate) fn stretches(rows: usize, count: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let (parts, length) = if rows <= count { (1, rows) } else { (STRETCHES, count / STRETCHES) };
    (0..parts).map(move |part| {
        let start = part * (rows / parts) + (rows / parts - length) / 2;
        start..start + length
    })
}

/// The middle `count` of `rows`, or all of them.
pub(super) fn middle(rows: usize, count: usize) -> Range<usize> {
    let start = rows.saturating_sub(count) / 2;
    start..rows.min(start + count)
}

/// The items of those stretches.
pub(super) fn sample<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let mut sample = Vec::with_capacity(count.min(items.len()));
    stretches(items.len(), count).for_each(|rows| sample.extend_from_slice(&items[rows]));
    sample
}

/// The bits that words take, as differences or as distances from a central one: for each, those of
/// its magnitude, and those that tell the magnitude's length.
pub(super) fn bits(words: &[u64]) -> f32 {
    let Some(&first) = words.first() else { return 0.0 };
    let mut middle = [1, 3, 5, 7, 9].map(|tenths| words[tenths * words.len() / 10].cast_signed());
    middle.sort_unstable();
    let length =
        |difference: u64| (u64::BITS - zigzag(difference.cast_signed()).leading_zeros()) as usize;
    let (mut from_middle, mut from_above, mut above) = ([0_u32; 65], [0_u32; 65], first);
    for &word in words {
        from_middle[length(word.wrapping_sub(middle[2].cast_unsigned()))] += 1;
        from_above[length(word.wrapping_sub(above))] += 1;
        above = word;
    }
    let total = |counts: [u32; 65]| {
        let offsets: u32 = counts[1..].iter().zip(0..).map(|(count, bits)| count * bits).sum();
        offsets as f32
            + entropy_bits(counts.into_iter().filter(|&count| count > 0).map(|count| count as f32))
    };
    total(from_middle).min(total(from_above))
}
