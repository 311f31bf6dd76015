//! Golin's codes: blocks of 2^k values behind a unary prefix, each block taking about half of the
//! probability that is left.
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::Distribution;
//! use intpress::design::golin::{Rule, design};
//!
//! let code = design(Distribution::zeta(2.0)?, Rule::First, Penalty::LINEAR);
//! let sizes: Vec<u128> = code.codebook.buckets().take(5).map(|block| block.size()).collect();
//! assert_eq!(sizes, [1, 1, 2, 4, 8]);
//! assert!((code.penalty - 2.433101).abs() < 1e-6);
//! # Ok::<(), intpress::SpecError>(())
//! ```

use super::distribution::Law;
use super::expectation::Expectation;
use super::profile::Profile;
use super::{Design, Distribution};
use crate::codes::{Bucket, Codebook, Codeword};
use crate::penalty::{Penalty, Shape};

/// (3 − √5)/2, the share that a block must pass under [`Rule::First`].
pub const THRESHOLD: f64 = 0.381_966_011_250_105_1;

/// How a block's size is chosen, from its share of the probability that is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Golin's first algorithm: the smallest block whose share passes [`THRESHOLD`].
    First,
    /// His second: the block whose share is nearest to a half, and the smaller of two as near.
    Second,
}

/// Golin's code for `source`, priced under `penalty`, which has no say in the blocks.
///
/// A power law's blocks end with the one that holds 2^64 − 1, and the penalty is that of the values
/// they cover. Rounding can change a block, so both ends of a link should share the codebook.
pub fn design(source: Distribution, rule: Rule, penalty: Penalty) -> Design {
    let law = Expectation::new(source, Shape::exponential(0.0));
    let exponents: Vec<u32> = (0..64).collect();
    let (mut buckets, mut next, mut endless) = (Vec::new(), Some(0), false);
    while let Some(first) = next.filter(|&first| !endless && !law.tail(first as f64).is_zero()) {
        let left = law.tail(first as f64);
        let share = |k: u32| 1.0 - (law.tail(first as f64 + f64::from(k).exp2()) / left).get();
        let passing = |limit: f64| exponents.partition_point(|&k| share(k) <= limit) as u32;
        let k = match (rule, passing(0.5)) {
            (Rule::First, _) => passing(THRESHOLD),
            (Rule::Second, k) if k > 0 && 0.5 - share(k - 1) <= (share(k) - 0.5).abs() => k - 1,
            (Rule::Second, k) => k,
        };
        let bucket = Bucket::new(Codeword::unary(buckets.len() as u64), first, 1 << k);
        next = bucket.last().checked_add(1);
        buckets.push(bucket);
        // A geometric tail always looks the same, and a Poisson tail only gets steeper.
        endless = matches!((source.0, k), (Law::Geometric { .. }, _) | (Law::Poisson { .. }, 0));
    }
    let codebook = Codebook::new(buckets, endless);
    let penalty = source.price(&Profile::of_codebook(&codebook), penalty);
    Design { named: None, codebook, penalty, is_optimal: false }
}
