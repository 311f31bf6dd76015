//! Decides what to do with a stream, from samples of it. `docs/planner.md` has the whole picture.
//!
//! Planning takes two [rounds](Round). In each, every transform that is still [`Open`] looks at a
//! [`Study`] of the stream and may make offers. An offer is a [`Route`] and an estimate of its bits,
//! and the one with the least [price](price) is taken. Where estimates cannot tell routes apart and the
//! level has the time, several are kept, and the writer tries them all.

mod axes;
mod differences;
mod effort;
mod leaf;
mod named;
mod open;
mod price;
mod route;
mod study;

pub(super) use differences::Lags;
pub(super) use effort::Effort;
pub(super) use leaf::{Coding, Leaf};
pub(super) use open::{Open, Round};
pub(super) use price::{Offers, price_under_penalty};
pub(super) use route::{Choice, Plan, Polish, Route, Step, step};
pub(super) use study::{Study, estimate};

use super::Fault;
use super::stream::Stream;
use super::transform::{Kind, Stage};
use crate::{CodeChoice, Options, Penalty};

/// What the user asked for, as far as it bears on a stream.
#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub(super) code: &'a CodeChoice,
    pub(super) penalty: Penalty,
    pub(super) effort: &'static Effort,
    format_version: u32,
    /// The values in the chunk.
    chunk_len: usize,
    /// The nanoseconds per value of the routes that led to the stream.
    pub(super) time_taken: f32,
}

impl<'a> Planner<'a> {
    pub(super) fn new(options: &'a Options, effort: &'static Effort, chunk_len: usize) -> Self {
        let format_version = options.format_version();
        Self {
            code: &options.code,
            penalty: options.penalty,
            effort,
            format_version,
            chunk_len,
            time_taken: 0.0,
        }
    }

    /// For a stream of `len` of a transform's parameters.
    pub(super) fn for_side(self, len: usize) -> Self {
        /// A stream that is shorter than one part in this many of its chunk is planned with less effort.
        /// Tuned on the corpus. The labels of `classes`, one for 64 values, are such a stream.
        const MINOR_PART: usize = 32;
        let is_minor = len * MINOR_PART < self.chunk_len;
        let effort = if is_minor { self.effort.for_minor_streams() } else { self.effort };
        Self { code: &CodeChoice::Auto, penalty: Penalty::LINEAR, effort, ..self }
    }

    /// The transforms that a chunk's own stream may take.
    pub(super) fn open(&self) -> Open {
        match self.code {
            CodeChoice::Saved(_) => Open::NONE,
            _ => self.open_to(self.effort.transforms),
        }
    }

    /// Those of some transforms that the options allow.
    pub(super) fn open_to(&self, kinds: &[Kind]) -> Open {
        let (is_linear, is_free) = (self.penalty.is_linear(), *self.code == CodeChoice::Auto);
        Open::of(kinds.iter().copied().chain([Kind::Constant]).filter(|&kind| {
            let info = kind.info();
            u32::from(info.version()) <= self.format_version
                && (info.keeps_words || is_linear || kind == Kind::Constant)
                && (!info.is_final || is_free)
        }))
    }

    /// Whether the routes that led to the stream take longer than one difference or a divisor does.
    pub(super) fn is_late(&self) -> bool {
        /// In nanoseconds per value.
        const LATE: f32 = 0.06;
        self.time_taken > LATE
    }

    /// The share of a stream's size that a route must save if it adds so many nanoseconds per value to
    /// decoding. The rate rises with the time taken, so that no array's routes add up to a slow one. A
    /// penalty other than the linear one is minimised at any cost in time.
    pub(super) fn toll(&self, time: f32) -> f32 {
        /// The nanoseconds per value after which the rate has doubled: about those of a plain stream.
        const DOUBLING_TIME: f32 = 0.3;
        let rate = self.effort.time_rate * (1.0 + (self.time_taken + time / 2.0) / DOUBLING_TIME);
        if self.penalty.is_linear() { rate * time } else { 0.0 }
    }
}

/// The routes worth writing for a stream.
pub(super) fn choose(planner: &Planner, stream: Stream, open: Open) -> Choice {
    if open == Open::NONE {
        return Choice { routes: vec![Route::LEAF], leaf: None, geometry: stream.geometry };
    }
    let study = Study::new(planner, stream, open);
    let routes = match planner.code {
        CodeChoice::Auto | CodeChoice::Designed => gather(&study).contenders(&study),
        _ => named::routes(&study),
    };
    study.into_choice(routes)
}

/// The bits per value and the decoding time of the route that [`choose`] would put first. A transform
/// that only rearranges values is worth what this says of its result.
pub(super) fn look_ahead(planner: &Planner, stream: Stream, open: Open) -> price::Cost {
    let study = Study::new(planner, stream, open);
    gather(&study).least_cost(&study)
}

fn gather(study: &Study) -> Offers {
    let mut offers = Offers::new();
    for kind in study.open.in_this_round() {
        kind.propose(study, &mut offers);
        if offers.is_settled() {
            return offers;
        }
    }
    match study.open.round() {
        Round::Shape => {
            offers.add(study.differences().plain_bits, Route::to(study.open.refining()))
        }
        Round::Refine => offers.add(study.bits(), Route::LEAF),
    }
    offers
}

/// Fits a stage that the user forced.
pub(super) fn fit(planner: &Planner, stream: Stream, stage: Stage) -> Result<Step, Fault> {
    stage.kind.fit(&Study::new(planner, stream, Open::NONE), stage.parameter)
}
