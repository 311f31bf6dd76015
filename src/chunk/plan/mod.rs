//! Decides what to do with a stream, from samples of it.
//!
//! Planning goes from the coarse to the fine. First comes the *shape*: the differences and
//! prediction that take out what neighbours say about each other. Then the residuals are *refined*,
//! by runs, a dictionary or classes. Where estimates cannot tell routes apart and the level has the
//! time, several are offered, and the writer keeps the shortest.

mod classes;
mod dictionary;
mod lag;
mod matches;
mod named;
mod predict;
mod refine;
mod remainder;
mod shape;
mod tuning;

pub(super) use tuning::Tuning;

use super::Fault;
use super::leaf::Leaf;
use super::write::Writer;
use crate::kernel::Lane;
use crate::optimiser::designed::{Effort, design};
use crate::optimiser::{Survey, survey};
use crate::transform::dictionary::Dictionary;
use crate::transform::matches::{Finder, Matches};
use crate::transform::{Stage, divisor};
use crate::{CodeChoice, Options};

/// A stage, with whatever was fitted while choosing it.
pub(super) enum Step<L> {
    /// An exact [`Step::Divisor`], to be fitted when its stream is at hand.
    Least,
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
    fn matches(finder: &Finder<L>, len: usize) -> Self {
        let (found, literals, _) = finder.find(0..len);
        Self::Matches { found, literals }
    }
}

/// How a stream's values are ordered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Unsigned,
    Signed,
    /// Differences: signed, but coded as they are when none is negative.
    Either,
}

impl Sign {
    /// The first value in this order.
    fn origin<L: Lane>(self) -> L {
        if self == Self::Unsigned { L::ZERO } else { L::SIGN }
    }

    fn least<L: Lane>(self, values: &[L]) -> L {
        divisor::extremes(values, self.origin()).0.plus(self.origin())
    }
}

/// The kinds of stage that the planner may still add. Each closes once used, so plans end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Open(u16);

impl Open {
    pub(super) const NONE: Self = Self(0);
    const DIVISOR: Self = Self(1);
    const DELTA: Self = Self(1 << 1);
    const PREDICT: Self = Self(1 << 2);
    const CHANNELS: Self = Self(1 << 3);
    const MATCHES: Self = Self(1 << 4);
    const REMAINDER: Self = Self(1 << 5);
    pub(super) const RUNS: Self = Self(1 << 6);
    pub(super) const DICTIONARY: Self = Self(1 << 7);
    const CLASSES: Self = Self(1 << 8);
    const PAIRS: Self = Self(1 << 9);
    /// Pairs of pairs.
    const FOURS: Self = Self(1 << 10);
    const ALL: Self = Self((1 << 11) - 1);

    /// The stages that shape a stream.
    const SHAPE: Self = Self::DIVISOR.with(Self::DELTA).with(Self::PREDICT).with(Self::CHANNELS);
    /// What suits a transform's parameters.
    pub(super) const SIDE: Self = Self::DELTA.with(Self::RUNS).with(Self::CLASSES);

    pub(super) fn of(options: &Options) -> Self {
        let open = Tuning::of(options.level).open;
        match options.code {
            CodeChoice::Saved(_) => Self::NONE,
            _ if options.penalty.is_linear() => open,
            _ => open.without(Self::RUNS.with(Self::MATCHES).with(Self::PAIRS).with(Self::FOURS)),
        }
    }

    pub(super) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// What remains to be done with a stream.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a, L> {
    pub(super) steps: &'a [Step<L>],
    /// The user's stages, which come after those.
    pub(super) forced: &'a [Stage],
    /// What the planner may add in the end.
    pub(super) open: Open,
    pub(super) sign: Sign,
}

impl<'a, L> Plan<'a, L> {
    pub(super) fn new(forced: &'a [Stage], open: Open, sign: Sign) -> Self {
        Self { steps: &[], forced, open, sign }
    }
}

/// One way to go on. With no steps and nothing open, the stream is coded as it is.
pub(super) struct Route<L> {
    pub(super) steps: Vec<Step<L>>,
    pub(super) open: Open,
}

impl<L> Route<L> {
    const LEAF: Self = Self { steps: Vec::new(), open: Open::NONE };

    fn new(step: Step<L>, open: Open) -> Self {
        Self { steps: vec![step], open }
    }
}

/// The routes worth writing, quickest to decode first.
pub(super) struct Choice<L> {
    pub(super) routes: Vec<Route<L>>,
    /// For the route that codes the stream as it is.
    pub(super) leaf: Option<Leaf<L>>,
}

pub(super) fn choose<L: Lane>(writer: &Writer, values: &[L], open: Open, sign: Sign) -> Choice<L> {
    let only = |route| Choice { routes: vec![route], leaf: None };
    if open == Open::NONE {
        return only(Route::LEAF);
    }
    if !matches!(writer.code, CodeChoice::Auto | CodeChoice::Designed) {
        return Choice { routes: named::routes(writer, values, sign), leaf: None };
    }
    let divisor = divisor::common(values, sign.origin());
    if divisor == L::ZERO {
        let is_free = *writer.code == CodeChoice::Auto;
        return only(if is_free { Route::new(Step::Constant, Open::NONE) } else { Route::LEAF });
    }
    // A short stream does not earn the bits that describe a stage.
    if divisor != L::ONE && open.has(Open::DIVISOR) && values.len() >= 16 {
        let step = Step::Divisor { offset: sign.least(values), divisor, is_exact: true };
        return only(Route::new(step, open.without(Open::DIVISOR)));
    }
    if open.has(Open::DELTA) && values.len() >= 4 {
        return Choice { routes: shape::routes(writer, values, open, sign), leaf: None };
    }
    refine::choose(writer, values, open.without(Open::SHAPE), sign)
}

/// Fits a stage that the user forced.
pub(super) fn fit<L: Lane>(
    stage: Stage,
    values: &[L],
    sign: Sign,
    tuning: &Tuning,
) -> Result<Step<L>, Fault> {
    let common = || divisor::common(values, sign.origin());
    Ok(match stage {
        Stage::Offset => {
            Step::Divisor { offset: sign.least(values), divisor: L::ONE, is_exact: true }
        }
        Stage::Divisor => Step::Divisor {
            offset: sign.least(values),
            divisor: common().max(L::ONE),
            is_exact: true,
        },
        Stage::Delta { lag } => Step::Delta { lag },
        Stage::Predict { order, channels } => {
            Step::Predict { order, channels, span: predict::SPAN }
        }
        Stage::Runs => Step::Runs { common: Survey::new(values, tuning.sample).mode },
        Stage::Dictionary => Step::Dictionary(Dictionary::new::<1>(values)),
        Stage::Pairs => Step::Dictionary(Dictionary::new::<2>(values)),
        Stage::Classes => {
            Step::Classes { labels: classes::sort(values, survey::middle(values), tuning).labels }
        }
        Stage::Channels(count) => Step::Channels(count),
        Stage::Matches => Step::matches(
            &matches::finder(values, &Survey::new(values, tuning.sample)),
            values.len(),
        ),
        Stage::Stored => Step::Stored,
        Stage::Constant if common() == L::ZERO => Step::Constant,
        Stage::Constant => {
            return Err(Fault::Refused("the transform is constant, but the values differ".into()));
        }
    })
}

/// The bits that a value takes, judging by this sample of a stream of `len`, if runs are coded well.
fn estimate<L: Lane>(sample: &[L], len: usize) -> f32 {
    const ROUGH: Effort = Effort { buckets: 96, worth: 0.004, detail: 8, attempts: 1 };
    let survey = Survey { len, ..Survey::new(sample, usize::MAX) };
    design(&survey, ROUGH).ideal_bits / len as f32
}
