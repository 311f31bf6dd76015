//! Which transforms a stream may still take.

use crate::chunk::Kind;

/// A set of transforms. Planning terminates, since each step closes its transform or shrinks the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Open(u32);

impl Open {
    /// The stream is coded as it is.
    pub(super) const NONE: Self = Self(0);

    pub(super) const fn of(mut kinds: &[Kind]) -> Self {
        let mut set = 0;
        while let [kind, rest @ ..] = kinds {
            (set, kinds) = (set | 1 << *kind as u32, rest);
        }
        Self(set)
    }

    pub(super) fn matching(test: impl Fn(Kind) -> bool) -> Self {
        Self(Kind::ALL.iter().fold(0, |set, &kind| set | u32::from(test(kind)) << kind as u32))
    }

    pub(super) fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(super) const fn without(self, kinds: &[Kind]) -> Self {
        Self(self.0 & !Self::of(kinds).0)
    }

    /// Only these, and a constant.
    pub(super) fn only(self, kinds: &[Kind]) -> Self {
        Self(self.0 & (Self::of(kinds).0 | Self::of(&[Kind::Constant]).0))
    }

    /// For residuals, of which their neighbours say no more, except perhaps to the transforms `but`.
    pub(super) fn for_residuals(self, but: &[Kind]) -> Self {
        use Kind::{Channels, Delta, Neighbours, Predict, Ranks, Transpose};
        let used = Self::of(&[Ranks, Channels, Transpose, Delta, Neighbours, Predict]).without(but);
        Self(self.0 & !used.0)
    }

    /// For values that have left their rows and channels.
    pub(super) fn flattened(self, but: &[Kind]) -> Self {
        self.for_residuals(but).without(&[Kind::Contexts])
    }
}
