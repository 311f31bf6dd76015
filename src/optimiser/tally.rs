//! Turns a sample into a histogram.

use super::Histogram;
use crate::kernel::{Scratch, Width, count_each, positions_of, vectorised};

/// Counts the values near the middle in an array, and sorts the rest. All are counted from `least`.
pub(super) fn tally(
    values: &[u64],
    width: Width,
    least: u64,
    middle: u64,
    range: u64,
) -> Histogram {
    let window = range.min(values.len() as u64 / 2) + 1;
    let start = middle.saturating_sub(window / 2).min(range - (window - 1));
    let first = width.plus(least, start);
    let slots = values.iter().map(move |&value| width.minus(value, first).min(window) as u32);
    let slots = vectorised!(|_| Scratch::collect(slots));
    let counts = count_each(&slots, window as usize + 1);
    let (counts, outside) = counts.split_at(window as usize);
    if outside == [0] {
        return Histogram::from_parts(&[], start, counts, &[]);
    }
    let far = positions_of(&slots, window as u32);
    let far =
        sorted(Scratch::collect(far.iter().map(|&at| width.minus(values[at as usize], least))));
    let (below, above) = far.split_at(far.partition_point(|&value| value < start));
    Histogram::from_parts(below, start, counts, above)
}

/// A radix sort, where that is quicker than comparing.
fn sorted(mut numbers: Scratch<u64>) -> Scratch<u64> {
    /// A pass takes about as long as this many levels of comparisons, if there are no more digits than
    /// numbers. Measured.
    const LEVELS_PER_PASS: u32 = 2;
    /// With fewer numbers, setting up takes too long. With longer digits, writes miss the first cache.
    const FEWEST: usize = 128;
    const MAX_DIGIT_BITS: u32 = 11;

    let bits = numbers.iter().fold(1, |any, number| any | number).ilog2() + 1;
    let levels = numbers.len().max(2).ilog2();
    let passes = bits.div_ceil(levels.min(MAX_DIGIT_BITS));
    if numbers.len() < FEWEST || passes * LEVELS_PER_PASS > levels {
        numbers.sort_unstable();
        return numbers;
    }
    let (digit_bits, mut spare) = (bits.div_ceil(passes), Scratch::new(numbers.len()));
    let mut places = [0_u32; 1 << MAX_DIGIT_BITS];
    for shift in (0..passes).map(|pass| pass * digit_bits) {
        let digit =
            |number: u64| (number >> shift) as usize % (1 << digit_bits) % (1 << MAX_DIGIT_BITS);
        places[..1 << digit_bits].fill(0);
        numbers.iter().for_each(|&number| places[digit(number)] += 1);
        let mut total = 0;
        for place in &mut places[..1 << digit_bits] {
            (*place, total) = (total, total + *place);
        }
        let out = &mut *spare;
        for &number in &*numbers {
            out[places[digit(number)] as usize] = number;
            places[digit(number)] += 1;
        }
        std::mem::swap(&mut numbers, &mut spare);
    }
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_counted_however_far_they_spread() {
        let mut rng = fastrand::Rng::with_seed(1);
        for bits in 1..=64 {
            let range = u64::MAX >> (64 - bits);
            let mut values: Vec<u64> =
                (0..rng.usize(1..5000)).map(|_| rng.u64(..=range) >> rng.u32(..bits)).collect();
            let histogram = tally(&values, Width::new(8), 0, rng.u64(..=range), range);
            values.sort_unstable();
            let runs = values.chunk_by(u64::eq).map(|equals| (equals[0], equals.len() as u64));
            assert!(histogram.iter().eq(runs), "{bits}");
        }
    }
}
