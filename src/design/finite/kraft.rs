//! Kraft sums, exactly.

use std::collections::BTreeSet;

/// A sum of powers 2^−length.
#[derive(Default)]
pub(super) struct KraftSum {
    /// Where the fraction has ones: 1 for a half, 2 for a quarter, and so on.
    places: BTreeSet<u32>,
    whole: usize,
}

impl KraftSum {
    /// The places of the fraction's ones, from `place` down.
    pub(super) fn bits_from(&self, place: u32) -> impl Iterator<Item = u32> {
        self.places.range(place..).copied()
    }

    /// Whether some prefix code has these lengths.
    pub(super) fn admits(lengths: &[u32]) -> bool {
        let mut sum = Self::default();
        sum.extend(lengths.iter().copied());
        sum.whole + usize::from(!sum.places.is_empty()) <= 1
    }
}

impl Extend<u32> for KraftSum {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, lengths: I) {
        for mut place in lengths {
            while self.places.remove(&place) {
                place -= 1;
            }
            if place == 0 {
                self.whole += 1;
            } else {
                self.places.insert(place);
            }
        }
    }
}
