//! Differences, one after another.

use std::ops::Deref;

/// The most differences in a chain: as many as pco takes.
pub(super) const LONGEST_CHAIN: usize = 7;

/// The lags of some differences. Their order makes no difference to the residuals, so the longest comes
/// first, and the values that lead it can take the others on their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Chain {
    lags: [u32; LONGEST_CHAIN],
    len: usize,
}

impl Chain {
    pub(super) const NONE: Self = Self { lags: [0; _], len: 0 };

    pub(super) fn of(lags: &[usize]) -> Self {
        lags.iter().fold(Self::NONE, |chain, &lag| chain.then(lag))
    }

    /// With one more difference.
    pub(super) fn then(mut self, lag: usize) -> Self {
        let mut shorter = lag as u32;
        self.len += 1;
        for own in &mut self.lags[..self.len] {
            (*own, shorter) = (shorter.max(*own), shorter.min(*own));
        }
        self
    }

    /// How many values lead the first residual.
    pub(super) fn reach(self) -> usize {
        self.iter().sum::<u32>() as usize
    }

    /// A residual as a sum of values: how far back each lies, and how many times it counts.
    pub(super) fn terms(self) -> Vec<(usize, i64)> {
        let mut terms = Vec::with_capacity(2 * self.len + 1);
        terms.push((0, 1));
        for &lag in self.iter() {
            // From the farthest on, so that no term is changed before it has been used.
            for at in (0..terms.len()).rev() {
                let (back, times) = (terms[at].0 + lag as usize, -terms[at].1);
                match terms.binary_search_by_key(&back, |term| term.0) {
                    Ok(same) => terms[same].1 += times,
                    Err(place) => terms.insert(place, (back, times)),
                }
            }
        }
        terms
    }
}

impl Deref for Chain {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.lags[..self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_are_the_product_of_the_differences() {
        assert_eq!(Chain::NONE.terms(), [(0, 1)]);
        assert_eq!(Chain::of(&[1, 1, 1]).terms(), [(0, 1), (1, -3), (2, 3), (3, -1)]);
        assert_eq!(Chain::of(&[1, 9]).terms(), [(0, 1), (1, -1), (9, -1), (10, 1)]);
        assert_eq!(*Chain::of(&[1, 9, 3]), [9, 3, 1]);
    }
}
