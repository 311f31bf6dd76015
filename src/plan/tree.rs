//! A plan: a tree of plain values that says how a chunk was coded.

use std::fmt::{self, Display};

use super::Open;
use super::filters::Filters;
use super::follow::Likeness;
use super::matches::Search;
use super::offers::classes::Sorting;
use super::offers::contexts::Activity;
use crate::chunk::Kind;
use crate::chunk::write::{Coding, Stray};

/// A transform with the parameters that were chosen for it, or a codebook. What holds only for one stream,
/// such as its centre, its matches or its filters' weights, is fitted each time that the step is applied.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Constant,
    Stored,
    Offset,
    /// By the greatest common divisor.
    Divisor,
    /// By a divisor that leaves most values one residue, and the others a remainder.
    Remainders {
        divisor: u64,
        residue: u64,
    },
    Patches(Vec<Stray>),
    Ranks,
    Channels(usize),
    Transpose(usize),
    Delta(usize),
    Neighbours,
    Predict(Filters),
    Runs,
    Matches(Search),
    Pairs,
    Dictionary,
    Classes(Sorting),
    Contexts(Activity),
    Packed,
    Code(Coding),
    /// The user's saved code.
    Saved,
}

impl Step {
    pub(super) fn is_filter(&self) -> bool {
        matches!(self, Self::Predict(_) | Self::Neighbours)
    }

    /// None for a code.
    pub(super) fn kind(&self) -> Option<Kind> {
        Some(match self {
            Self::Constant => Kind::Constant,
            Self::Stored => Kind::Stored,
            Self::Offset => Kind::Offset,
            Self::Divisor | Self::Remainders { .. } => Kind::Divisor,
            Self::Patches(_) => Kind::Patches,
            Self::Ranks => Kind::Ranks,
            Self::Channels(_) => Kind::Channels,
            Self::Transpose(_) => Kind::Transpose,
            Self::Delta(_) => Kind::Delta,
            Self::Neighbours => Kind::Neighbours,
            Self::Predict(_) => Kind::Predict,
            Self::Runs => Kind::Runs,
            Self::Matches(_) => Kind::Matches,
            Self::Pairs => Kind::Pairs,
            Self::Dictionary => Kind::Dictionary,
            Self::Classes(_) => Kind::Classes,
            Self::Contexts(_) => Kind::Contexts,
            Self::Packed => Kind::Packed,
            Self::Code(_) | Self::Saved => return None,
        })
    }
}

/// Why a stream took its step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    /// It belongs to the route of the step above.
    Route,
    /// The options, all the values or an earlier plan call for it.
    Fact,
    /// It was the cheapest offer for a stream that looked like this.
    Price(Likeness),
}

/// One stream's step, and the plans of the streams that it made.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub(super) step: Step,
    pub(super) reason: Reason,
    /// What those streams could still take.
    pub(super) open: Open,
    /// The stream's values, and its bits with those of the streams below.
    pub(super) len: usize,
    pub(super) bits: usize,
    /// In the order in which they are written.
    pub(super) streams: Vec<Plan>,
}

impl Plan {
    /// Whether a forced stage left any values as they were.
    pub(super) fn stores(&self) -> bool {
        self.step == Step::Stored || self.streams.iter().any(Self::stores)
    }

    /// The bits of the numbers of all matches.
    pub(super) fn match_bits(&self) -> usize {
        match (&self.step, &self.streams[..]) {
            (Step::Matches(_), [gaps, lengths, distances, ..]) => {
                gaps.bits + lengths.bits + distances.bits
            }
            _ => self.streams.iter().map(Self::match_bits).sum(),
        }
    }
}

/// On one line, as in `delta:2(constant, classes(designed, golomb:3, designed))`.
impl Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.step {
            Step::Code(Coding::Designed { .. }) => f.write_str("designed")?,
            Step::Code(Coding::Named { code, .. }) => write!(f, "{code}")?,
            Step::Saved => f.write_str("saved")?,
            step => f.write_str(step.kind().unwrap_or(Kind::Stored).info().name)?,
        }
        if let Step::Channels(number) | Step::Transpose(number) | Step::Delta(number @ 2..) =
            self.step
        {
            write!(f, ":{number}")?;
        }
        for (index, plan) in self.streams.iter().enumerate() {
            write!(f, "{}{plan}", if index == 0 { "(" } else { ", " })?;
        }
        f.write_str(if self.streams.is_empty() { "" } else { ")" })
    }
}
