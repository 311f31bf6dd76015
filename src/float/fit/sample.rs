//! A few values of a part, which stand for all of them.

use crate::float::bits::{infinity, value_of};
use crate::kernel::{Values, Width};

/// Every `stride`th of some floats.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) floats: Values<'a>,
    pub(super) stride: usize,
    /// Whether the smallest sample will do.
    pub(super) is_probe: bool,
}

impl View<'_> {
    pub(super) fn len(self) -> usize {
        self.floats.len().div_ceil(self.stride)
    }
}

/// One value in this many is sampled, within [`SIZES`]. Fitting takes some 30 ns for each.
const VALUES_PER_SAMPLE: usize = 48;

/// With the least, a kind of value that a tenth have is missed once in 150 times.
const SIZES: std::ops::RangeInclusive<usize> = 48..=256;

/// How many zeros, gaps and repeats are passed over in search of a value that tells something.
const LONGEST_SEARCH: usize = 192;

pub(super) struct FloatSample {
    /// Distinct values in rising order: no zero, no marker, and nothing that is not finite.
    pub(super) values: Vec<f64>,
    /// The bits of a value that marks gaps.
    pub(super) marker: Option<u64>,
    /// The share of the values that are gaps: the marker, or not finite.
    pub(super) gaps: f32,
    pub(super) width: Width,
    /// How many values it stands for.
    pub(super) population: usize,
}

impl FloatSample {
    /// Takes a pair of values from each of some equal stretches. Neighbours tend to be few steps
    /// apart, which helps to find the step.
    pub(super) fn of(view: View) -> Self {
        let (population, width) = (view.len(), view.floats.width);
        let size = if view.is_probe { 0 } else { population / VALUES_PER_SAMPLE };
        let size = size.clamp(*SIZES.start(), *SIZES.end());
        let stretches = size.min(population).div_ceil(2);
        let bytes = view.floats.bytes();
        let get = |index: usize| match (width.bytes(), index * view.stride) {
            (2, at) => u16::from_le_bytes(bytes.as_chunks().0[at]).into(),
            (4, at) => u32::from_le_bytes(bytes.as_chunks().0[at]).into(),
            (_, at) => u64::from_le_bytes(bytes.as_chunks().0[at]),
        };
        let magnitude = |bits: u64| bits & !width.sign();

        let (mut taken, mut firsts) = (Vec::with_capacity(size + 1), Vec::with_capacity(stretches));
        for stretch in 0..stretches {
            let [start, end] = [stretch, stretch + 1].map(|edge| edge * population / stretches);
            // Without a scrambled start, a period of the values might be that of the stretches.
            let scrambled = (stretch as u32).wrapping_mul(0x9e37_79b9) >> 8;
            let start = start + scrambled as usize % (end - start - 1).max(1);
            firsts.push(get(start));
            let full = taken.len() + 2;
            for bits in (start..end).take(LONGEST_SEARCH).map(get) {
                if (1..infinity(width)).contains(&magnitude(bits)) && taken.last() != Some(&bits) {
                    taken.push(bits);
                }
                if taken.len() >= full && end - start > 3 {
                    break;
                }
            }
        }

        let order = |&bits: &u64| {
            if bits == magnitude(bits) { bits as i64 } else { !magnitude(bits) as i64 }
        };
        taken.sort_unstable_by_key(order);
        taken.dedup();
        let mut values: Vec<f64> = taken.iter().map(|&bits| value_of(bits, width)).collect();
        let share =
            |is_gap: &dyn Fn(u64) -> bool| firsts.iter().filter(|&&bits| is_gap(bits)).count();
        let marker = outlier(&values).filter(|&index| share(&|bits| bits == taken[index]) > 1);
        let marker = marker.inspect(|&index| _ = values.remove(index)).map(|index| taken[index]);
        let gaps = share(&|bits| Some(bits) == marker || magnitude(bits) >= infinity(width));
        Self { values, marker, gaps: gaps as f32 / stretches as f32, width, population }
    }

    /// The magnitude that this share of the values do not exceed, or nearly. There must be some.
    pub(super) fn magnitude_at(&self, share: f32) -> f64 {
        // The greatest magnitudes lie at the two ends.
        let mut rest = &self.values[..];
        let larger = ((1.0 - share) * rest.len() as f32) as usize;
        for _ in 0..larger.min(rest.len() - 1) {
            rest =
                if -rest[0] > rest[rest.len() - 1] { &rest[1..] } else { &rest[..rest.len() - 1] };
        }
        rest[0].abs().max(rest[rest.len() - 1].abs())
    }
}

/// The index of the first or the last of some rising values, if it lies far from all the others.
fn outlier(values: &[f64]) -> Option<usize> {
    /// In spreads of the other values. −999 lies 10 from temperatures in degrees.
    const FAR: f64 = 4.0;

    let &[first, second, _, _, _, .., last_but_one, last] = values else { return None };
    match () {
        () if second - first > FAR * (last - second) => Some(0),
        () if last - last_but_one > FAR * (last_but_one - first) => Some(values.len() - 1),
        () => None,
    }
}
