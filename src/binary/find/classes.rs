//! How the bytes at each place of a stride differ from those a stride away.

use std::ops::Range;

use crate::optimiser::lg::{entropy_bits, lg};

/// A zero that stays, another byte that stays, and differences of 1 to 8 bits.
const CLASSES: usize = 10;

#[inline(always)]
fn class(byte: u8, other: u8) -> usize {
    const OF_DIFFERENCE: [u8; 256] = {
        let (mut classes, mut difference) = ([1; 256], 1);
        while difference < 256 {
            classes[difference] = 2 + (difference as i8).unsigned_abs().ilog2() as u8;
            difference += 1;
        }
        classes
    };
    usize::from(OF_DIFFERENCE[usize::from(byte.wrapping_sub(other))] - u8::from(byte | other == 0))
}

/// For each place in a stride, counted from the start of all the bytes, how often each class occurs.
#[derive(Clone, Default)]
pub(super) struct ClassCounts(Vec<[u32; CLASSES]>);

impl ClassCounts {
    pub(super) fn new(bytes: &[u8], range: Range<usize>, stride: usize) -> Self {
        let (mut counts, start) = (vec![[0; CLASSES]; stride], range.start.max(stride));
        let mut place = start % stride;
        for (&byte, &other) in bytes[..range.end].iter().skip(start).zip(&bytes[start - stride..]) {
            counts[place][class(byte, other)] += 1;
            place = if place + 1 == stride { 0 } else { place + 1 };
        }
        Self(counts)
    }

    pub(super) fn joined(&self, other: &Self) -> Self {
        let sum = |(a, b): (&[u32; CLASSES], &[u32; CLASSES])| std::array::from_fn(|i| a[i] + b[i]);
        Self(self.0.iter().zip(&other.0).map(sum).collect())
    }

    /// What an ideal code for each place spends on the classes.
    pub(super) fn bits(&self) -> f32 {
        self.0.iter().map(|counts| entropy_bits(counts.map(|count| count as f32))).sum()
    }

    pub(super) fn prices(&self) -> ClassPrices {
        /// What is added to each count, for the classes that have not occurred.
        const UNSEEN: f32 = 0.25;

        let of_place = |counts: &[u32; CLASSES]| {
            let total = counts.iter().sum::<u32>() as f32 + UNSEEN * CLASSES as f32;
            let own = |class: usize| lg(total / (counts[class] as f32 + UNSEEN));
            std::array::from_fn(|class| own(class) + class.saturating_sub(1) as f32)
        };
        ClassPrices(self.0.iter().map(of_place).collect())
    }
}

/// For each place in a stride, the bits that a byte of each class takes.
pub(super) struct ClassPrices(Vec<[f32; CLASSES]>);

impl ClassPrices {
    /// The bits of each byte from `start` on, beside the bytes from `others` on.
    pub(super) fn of(
        &self,
        bytes: &[u8],
        start: usize,
        others: usize,
    ) -> impl Iterator<Item = f32> {
        let places = self.0.iter().cycle().skip(start % self.0.len());
        let pairs = bytes[start..].iter().zip(&bytes[others.min(bytes.len())..]);
        pairs.zip(places).map(|((&byte, &other), prices)| prices[class(byte, other)])
    }
}
