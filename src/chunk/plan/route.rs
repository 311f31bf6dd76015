//! What the planner tells the planner.

use super::{Leaf, Open};
use crate::kernel::Lane;
use crate::transform::dictionary::Dictionary;
use crate::transform::matches::{Finder, Matches};
use crate::transform::{Stage, divisor};

/// A stage, with whatever was fitted while choosing it.
pub(in crate::chunk) enum Step<L> {
    /// A stage that is fitted when its stream is at hand.
    Unfitted(Stage),
    Stored,
    Constant,
    Delta {
        lag: usize,
    },
    Divisor {
        offset: L,
        divisor: L,
        is_exact: bool,
    },
    Predict {
        order: usize,
        channels: usize,
        span: usize,
    },
    Runs {
        common: L,
    },
    Dictionary(Dictionary<L>),
    Classes {
        labels: Vec<u8>,
    },
    Channels(usize),
    Matches {
        found: Matches<Vec<u32>>,
        literals: Vec<L>,
    },
}

impl<L: Lane> Step<L> {
    pub(super) fn matches(finder: &Finder<L>, len: usize) -> Self {
        let (found, literals, _) = finder.find(0..len);
        Self::Matches { found, literals }
    }
}

/// How a stream's values are ordered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::chunk) enum Sign {
    Unsigned,
    Signed,
    /// Differences: signed, but coded as they are when none is negative.
    Either,
}

impl Sign {
    /// The first value in this order.
    pub(super) fn origin<L: Lane>(self) -> L {
        if self == Self::Unsigned { L::ZERO } else { L::SIGN }
    }

    /// Whether the values have to be zigzagged for a code that starts at zero.
    pub(super) fn needs_zigzag<L: Lane>(self, values: &[L]) -> bool {
        self == Self::Signed
            || (self == Self::Either && divisor::extremes(values, L::ZERO).1 >= L::SIGN)
    }

    pub(super) fn least<L: Lane>(self, values: &[L]) -> L {
        divisor::extremes(values, self.origin()).0.plus(self.origin())
    }
}

/// What remains to be done with a stream.
#[derive(Clone, Copy)]
pub(in crate::chunk) struct Plan<'a, L> {
    pub(in crate::chunk) steps: &'a [Step<L>],
    /// The user's stages, which come after those.
    pub(in crate::chunk) forced: &'a [Stage],
    /// What the planner may add in the end.
    pub(in crate::chunk) open: Open,
    pub(in crate::chunk) sign: Sign,
}

impl<'a, L> Plan<'a, L> {
    pub(in crate::chunk) fn new(forced: &'a [Stage], open: Open, sign: Sign) -> Self {
        Self { steps: &[], forced, open, sign }
    }
}

/// One way to go on. With no steps and nothing open, the stream is coded as it is.
pub(in crate::chunk) struct Route<L> {
    pub(in crate::chunk) steps: Vec<Step<L>>,
    pub(in crate::chunk) open: Open,
}

impl<L> Route<L> {
    pub(super) const LEAF: Self = Self { steps: Vec::new(), open: Open::NONE };

    pub(super) fn new(step: Step<L>, open: Open) -> Self {
        Self { steps: vec![step], open }
    }
}

/// The routes worth writing, quickest to decode first.
pub(in crate::chunk) struct Choice<L> {
    pub(in crate::chunk) routes: Vec<Route<L>>,
    /// For the route that codes the stream as it is.
    pub(in crate::chunk) leaf: Option<Leaf<L>>,
}
