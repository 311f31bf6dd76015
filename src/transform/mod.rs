//! Reversible stages, each of which turns one stream into one or more that code better.
//!
//! All arithmetic wraps, so each stage is reversible for every input.

pub(crate) mod channels;
pub(crate) mod classes;
pub(crate) mod delta;
pub(crate) mod dictionary;
pub(crate) mod divisor;
pub(crate) mod matches;
pub(crate) mod predict;
pub(crate) mod runs;
mod spec;

pub(crate) use spec::Stage;
pub use spec::Transform;

/// The streams given to an inverse transform do not fit together, in the way named.
pub(crate) struct Mismatch(pub(crate) &'static str);
