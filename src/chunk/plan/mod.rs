//! Decides what to do with a stream, from samples of it.
//!
//! Planning goes from the coarse to the fine. First comes the *shape*: the differences and
//! prediction that take out what neighbours say about each other. Then the residuals are *refined*,
//! by runs, a dictionary or classes. Where estimates cannot tell routes apart and the level has the
//! time, several are offered, and the writer keeps the shortest.

mod classes;
mod dictionary;
mod lag;
mod leaf;
mod matches;
mod named;
mod open;
mod predict;
mod refine;
mod remainder;
mod route;
mod shape;
mod tuning;

pub(super) use leaf::Coding;
use leaf::Leaf;
pub(super) use open::Open;
use route::Choice;
pub(super) use route::{Plan, Route, Sign, Step};
use tuning::Tuning;

use super::Fault;
use crate::kernel::Lane;
use crate::optimiser::designed::{Effort, design};
use crate::optimiser::{Survey, survey};
use crate::transform::dictionary::Dictionary;
use crate::transform::{Stage, divisor};
use crate::{CodeChoice, Options, Penalty};

/// What the user asked for, as far as it bears on a stream.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    code: &'a CodeChoice,
    penalty: Penalty,
    tuning: &'static Tuning,
    row_length: Option<usize>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        let Options { code, penalty, level, row_length, .. } = options;
        Self { code, penalty: *penalty, tuning: Tuning::of(*level), row_length: *row_length }
    }

    /// For a transform's parameters. They are not the user's values, so nothing is forced on them.
    pub(super) fn unforced(self) -> Self {
        Self { code: &CodeChoice::Auto, penalty: Penalty::LINEAR, row_length: None, ..self }
    }
}

pub(super) fn choose<L: Lane>(
    planner: &Planner,
    values: &[L],
    open: Open,
    sign: Sign,
) -> Choice<L> {
    let only = |route| Choice { routes: vec![route], leaf: None };
    if open == Open::NONE {
        return only(Route::LEAF);
    }
    if !matches!(planner.code, CodeChoice::Auto | CodeChoice::Designed) {
        return Choice { routes: named::routes(planner, values, sign), leaf: None };
    }
    let divisor = divisor::common(values, sign.origin());
    if divisor == L::ZERO {
        let is_free = *planner.code == CodeChoice::Auto;
        return only(if is_free { Route::new(Step::Constant, Open::NONE) } else { Route::LEAF });
    }
    // A short stream does not earn the bits that describe a stage.
    if divisor != L::ONE && open.has(Open::DIVISOR) && values.len() >= 16 {
        let step = Step::Divisor { offset: sign.least(values), divisor, is_exact: true };
        return only(Route::new(step, open.without(Open::DIVISOR)));
    }
    if open.has(Open::DELTA) && values.len() >= 4 {
        return Choice { routes: shape::routes(planner, values, open, sign), leaf: None };
    }
    refine::choose(planner, values, open.without(Open::SHAPE), sign)
}

/// Fits a stage that the user forced.
pub(super) fn fit<L: Lane>(
    stage: Stage,
    values: &[L],
    sign: Sign,
    &Planner { tuning, .. }: &Planner,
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
