//! A way to write a chunk of floats, as plain values: [`fit`](super::fit) makes it, and
//! [`write`](super::write) follows it.

use super::bits::infinity;
use super::scale::Scale;
use super::split::Split;
use crate::kernel::Width;

#[derive(Clone, PartialEq)]
pub(super) struct FloatPlan {
    pub(super) split: Split,
    /// One for each part.
    pub(super) models: Vec<PartModel>,
}

/// How the values of a part become integers.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PartModel {
    pub(super) rule: StrayRule,
    /// With a lag, each stray is replaced by the value so far before it. Without, it is left out.
    pub(super) stray_lag: Option<usize>,
    /// Whether doubles are coded as the singles that they equal.
    pub(super) is_narrow: bool,
    /// One for each interleaved channel. With none, the floats' bits are coded.
    pub(super) scales: Vec<Scale>,
    /// How many low bits are left out of those.
    pub(super) shift: u32,
}

impl PartModel {
    /// The floats' bits, all of them.
    pub(super) fn plain(width: Width) -> Self {
        let rule = StrayRule::finite(width);
        Self { rule, stray_lag: None, is_narrow: false, scales: Vec::new(), shift: 0 }
    }
}

/// Which values are strays, going by their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StrayRule {
    /// The bits that have to be zero.
    pub(super) zeros: u64,
    /// The magnitudes that are allowed, besides zero.
    pub(super) least: u64,
    pub(super) greatest: u64,
    /// A value that marks a gap, such as −9999.
    pub(super) marker: Option<u64>,
}

impl StrayRule {
    /// Only NaNs and infinities are strays.
    pub(super) fn finite(width: Width) -> Self {
        Self { zeros: 0, least: 1, greatest: infinity(width) - 1, marker: None }
    }
}
