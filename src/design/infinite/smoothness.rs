//! Rough places in a code's lengths, which a heavy-tailed source makes wasteful.
//!
//! A value is *rough* if the next two have equal lengths, at least two bits above its own. Smoothing
//! it saves p(n + 1) + p(n + 2) − p(n) bits. On a power law that is positive from some value on, so
//! an optimal code has no rough value past there.
//!
//! ```
//! use intpress::design::{Distribution, smoothness};
//!
//! let mut gamma = [1, 3, 3, 5, 5, 5, 5];
//! assert_eq!(smoothness::rough_values(&gamma), [0, 2]);
//! assert!(smoothness::saving(Distribution::GAUSS_KUZMIN, 2) > 0.0);
//! smoothness::smooth(&mut gamma, 2)?;
//! assert_eq!(gamma, [1, 3, 4, 4, 4, 5, 5]);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use super::{Design, Distribution};
use crate::codes::Bucket;
use crate::design::{Error, PrefixCode};
use crate::{Code, Codebook, Penalty};

/// [`improve`] looks at the values below this, which keeps its codebook small enough to compress with.
const SMOOTHED_VALUES: u64 = 128;

fn is_rough(lengths: &[u32]) -> bool {
    matches!(*lengths, [own, next, after, ..] if next == after && next.saturating_sub(own) >= 2)
}

/// The rough values among those with these lengths. A code that has none is *strongly smooth*, and one
/// that has none from j on is *j-smooth*.
pub fn rough_values(lengths: &[u32]) -> Vec<usize> {
    (0..lengths.len()).filter(|&value| is_rough(&lengths[value..])).collect()
}

/// The improvement step: one bit more for `value`, and one fewer for each of the next two. The lengths
/// still belong to a prefix code. Fails unless `value` is rough.
pub fn smooth(lengths: &mut [u32], value: usize) -> Result<(), Error> {
    let Some([own, next, after, ..]) = lengths.get_mut(value..).filter(|rest| is_rough(rest))
    else {
        return Err(Error::Invalid(format!("the lengths are not rough at {value}")));
    };
    (*own, *next, *after) = (*own + 1, *next - 1, *after - 1);
    Ok(())
}

/// What [`smooth`] at `value` takes off the mean length. A source for which this is positive from j on
/// is *j-antiunary*.
pub fn saving(source: Distribution, value: u64) -> f64 {
    let p = |later: u64| source.probability(value.saturating_add(later));
    p(1) + p(2) - p(0)
}

/// `code` after every improvement step, among its first 128 values or so, that lowers its mean length.
pub fn improve(source: Distribution, code: Code) -> Result<Design, Error> {
    let (original, mut penalty) = (Codebook::from(code), source.penalty(code, Penalty::LINEAR));
    let head = code.bucket_of(SMOOTHED_VALUES).first();
    let mut lengths: Vec<u32> = (0..head).map(|value| code.length(value) as u32).collect();
    let pays = |&value: &usize| saving(source, value as u64) > 0.0;
    let mut is_changed = false;
    while let Some(value) = rough_values(&lengths).into_iter().find(pays) {
        smooth(&mut lengths, value)?;
        penalty -= saving(source, value as u64);
        is_changed = true;
    }
    if !is_changed {
        return Ok(Design { named: Some(code), codebook: original, penalty, is_optimal: false });
    }
    // The new lengths still rise and take no more room, so they fit before the other buckets.
    let mut buckets: Vec<Bucket> =
        PrefixCode::alphabetic(lengths, 2)?.codebook()?.buckets().collect();
    buckets.extend(original.buckets().skip_while(|bucket| bucket.first() < head));
    Ok(Design { named: None, codebook: Codebook::new(buckets, false), penalty, is_optimal: false })
}
