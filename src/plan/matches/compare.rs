//! Measures how far two places in a stream agree.

use crate::kernel::{BLOCK, Tier, Values};

/// A stream's values as bytes, so that one search serves every width.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    bytes: &'a [u8],
    /// The logarithm of the bytes in a value.
    size_bits: u32,
}

impl<'a> Text<'a> {
    pub(super) fn new(values: Values<'a>) -> Self {
        Self { bytes: values.bytes(), size_bits: values.width.bytes().ilog2() }
    }

    /// A quick test that a value passes if it equals the one `distance` before it.
    #[inline(always)]
    pub(super) fn may_agree(self, at: usize, distance: usize) -> bool {
        let low_byte = |at: usize| self.bytes.get(at << self.size_bits);
        low_byte(at).is_some_and(|own| Some(own) == low_byte(at - distance))
    }

    /// How many values from `at` on equal those `distance` before them.
    #[inline(always)]
    pub(super) fn ahead<T: Tier>(self, tier: T, at: usize, distance: usize) -> usize {
        let own = &self.bytes[at << self.size_bits..];
        let earlier = &self.bytes[(at - distance) << self.size_bits..][..own.len()];
        let mut done = 0;
        for (own, earlier) in own.as_chunks().0.iter().zip(earlier.as_chunks().0) {
            let differing = tier.at_least(tier.sub(tier.load(own), tier.load(earlier)), 1);
            if differing != 0 {
                return (done + differing.trailing_zeros() as usize) >> self.size_bits;
            }
            done += BLOCK;
        }
        let rest = own[done..].iter().zip(&earlier[done..]);
        (done + rest.take_while(|(own, earlier)| own == earlier).count()) >> self.size_bits
    }

    /// The same for the values before `at`, up to `most`.
    #[inline(always)]
    pub(super) fn behind(self, at: usize, distance: usize, most: usize) -> usize {
        let earlier = self.bytes[..(at - distance) << self.size_bits].iter().rev();
        let own = self.bytes[at.saturating_sub(most) << self.size_bits..at << self.size_bits]
            .iter()
            .rev();
        own.zip(earlier).take_while(|(own, earlier)| own == earlier).count() >> self.size_bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{on_every_tier, vectorised};

    #[test]
    fn agreement_is_counted_in_whole_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<u16> =
            (0..400).map(|_| u16::from(rng.u8(..60) == 0) << rng.u32(..16)).collect();
        let text = Text::new(Values::new(&values));
        for at in 1..=values.len() {
            let (distance, most) = (rng.usize(1..=at), rng.usize(..100));
            let agrees = |at: &usize| values[*at] == values[at - distance];
            let ahead = (at..values.len()).take_while(agrees).count();
            let behind = (distance..at).rev().take_while(agrees).count().min(most);
            let found = on_every_tier(|| {
                vectorised!(|tier| (
                    text.ahead(tier, at, distance),
                    text.behind(at, distance, most)
                ))
            });
            assert_eq!(found, (ahead, behind));
        }
    }
}
