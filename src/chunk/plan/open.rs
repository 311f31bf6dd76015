//! Which stages are still allowed.

use super::Tuning;
use crate::{CodeChoice, Options};

/// The kinds of stage that the planner may still add. Each closes once used, so plans end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::chunk) struct Open(u16);

impl Open {
    pub(in crate::chunk) const NONE: Self = Self(0);
    pub(super) const DIVISOR: Self = Self(1);
    pub(super) const DELTA: Self = Self(1 << 1);
    pub(super) const PREDICT: Self = Self(1 << 2);
    pub(super) const CHANNELS: Self = Self(1 << 3);
    pub(super) const MATCHES: Self = Self(1 << 4);
    pub(super) const REMAINDER: Self = Self(1 << 5);
    pub(in crate::chunk) const RUNS: Self = Self(1 << 6);
    pub(in crate::chunk) const DICTIONARY: Self = Self(1 << 7);
    pub(super) const CLASSES: Self = Self(1 << 8);
    pub(super) const PAIRS: Self = Self(1 << 9);
    /// Pairs of pairs.
    pub(super) const FOURS: Self = Self(1 << 10);
    pub(super) const ALL: Self = Self((1 << 11) - 1);

    /// The stages that shape a stream.
    pub(super) const SHAPE: Self =
        Self::DIVISOR.with(Self::DELTA).with(Self::PREDICT).with(Self::CHANNELS);
    /// What suits a transform's parameters.
    pub(in crate::chunk) const SIDE: Self = Self::DELTA.with(Self::RUNS).with(Self::CLASSES);

    pub(in crate::chunk) fn of(options: &Options) -> Self {
        let open = Tuning::of(options.level).open;
        match options.code {
            CodeChoice::Saved(_) => Self::NONE,
            _ if options.penalty.is_linear() => open,
            _ => open.without(Self::RUNS.with(Self::MATCHES).with(Self::PAIRS).with(Self::FOURS)),
        }
    }

    pub(in crate::chunk) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
