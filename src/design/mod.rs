//! Optimal prefix codes for a known source, under any [`Penalty`](crate::Penalty).
//!
//! | source | question | answer |
//! |---|---|---|
//! | [`Weights`] | the best code: free, alphabetic, length-limited, D-ary | [`Designer`] |
//! | | a word for values that the sample lacks | [`OpenEnded`] |
//! | | which named code | [`Weights::rank`] |
//! | | an alphabetic code for a large alphabet | [`near_optimal`] |
//! | | a search tree, or answers of unequal cost | [`decision`] |
//! | | a link that may drop; a buffer that may overflow | [`Siege`]; [`overflow`] |
//! | | the limit that no code can beat | [`real`] |
//! | several | the code that is best in the worst case | [`robust`] |
//! | [`Distribution`] | which named code, or which code at all | [`Distribution::rank`], [`Distribution::design`] |
//! | | a buffer that may overflow | [`Distribution::design_for_buffer`] |
//! | geometric | the optimal Golomb code | [`geometric`] |
//! | light tail | the optimal unary-ended code | [`unary_ended`] |
//! | power law | Golin's codes; bounds; rough lengths | [`golin`]; [`power_law`]; [`smoothness`] |
//!
//! The algorithms are those of four papers:
//!
//! - M. B. Baer, "Infinite-alphabet prefix codes optimal for β-exponential penalties".
//! - M. B. Baer, "Rényi to Rényi: source coding under siege".
//! - M. B. Baer, "Prefix codes for power laws with countable support".
//! - T. Charalambous, C. D. Charalambous and F. Rezaei, "Optimal merging algorithms for lossless codes
//!   with generalized criteria".
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::{Designer, Weights, real};
//!
//! let weights = Weights::new([5.0, 3.0, 1.0, 1.0])?;
//! let code = Designer::new(Penalty::LINEAR).design(&weights)?;
//! assert_eq!(code.words().collect::<Vec<_>>(), ["0", "10", "110", "111"]);
//!
//! let redundancy = code.penalty(&weights, Penalty::LINEAR)? - real::bound(&weights, Penalty::LINEAR, 2)?;
//! assert!(redundancy < 0.015);
//! # Ok::<(), intpress::design::Error>(())
//! ```

mod error;
mod finite;
mod infinite;
mod search;

pub use error::Error;
pub use finite::{Designer, OpenEnded, Outlook, PrefixCode, Siege, Ties, Weights};
pub use finite::{decision, near_optimal, overflow, real, robust};
pub use infinite::{
    BufferedDesign, Design, Distribution, geometric, golin, power_law, smoothness, unary_ended,
};
pub use search::Ranked;
pub(crate) use search::{Lengths, Search};

/// The last point from `low` to `high` at which `holds`, which must hold up to some point only.
fn bisect(mut low: f64, mut high: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = low.midpoint(high);
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
