//! What each transform offers for a stream: a route, and an estimate of the bits that it leaves.
//!
//! Transforms that can follow each other do not compete, but come in different *rounds*.

mod channels;
pub(super) mod classes;
pub(super) mod contexts;
pub(super) mod differences;
pub(super) mod divisor;
pub(super) mod lists;
pub(super) mod patches;
mod runs;

use super::chain::Chain;
use super::estimate::STEP_BITS;
use super::filters::{self, Filters};
use super::study::Study;
use super::tree::Step;
use super::{Open, Planner, matches};
use crate::chunk::{Kind, Stage};

/// One way to go on.
pub(super) struct Offer {
    /// With none, the stream goes on to the next round as it is.
    pub(super) steps: Vec<Step>,
    /// What the planner may add after them.
    pub(super) open: Open,
    pub(super) price: f32,
    /// The nanoseconds per value that its steps add to decoding.
    pub(super) time: f32,
}

impl Offer {
    /// Whether its price comes from all the values, and not from a sample.
    pub(super) fn is_exact(&self) -> bool {
        matches!(self.steps[..], [Step::Patches(_)])
    }

    pub(super) fn has_matches(&self) -> bool {
        matches!(self.steps[..], [Step::Matches(_)])
    }
}

/// The offers of a round so far.
pub(super) struct Offers<'a> {
    study: &'a Study<'a>,
    all: Vec<Offer>,
}

impl Offers<'_> {
    /// Offers steps that are expected to leave so many bits per value, and take their usual time.
    pub(super) fn add(&mut self, bits: f32, steps: Vec<Step>, open: Open) {
        let time = steps.iter().map(|step| step.time(0.0)).sum();
        self.add_timed(bits, time, steps, open);
    }

    /// Whether any so far has a lower price than this.
    pub(super) fn any_under(&self, price: f32) -> bool {
        self.all.iter().any(|offer| offer.price < price)
    }

    /// The same for steps that add so many nanoseconds per value to decoding.
    pub(super) fn add_timed(&mut self, bits: f32, time: f32, steps: Vec<Step>, open: Open) {
        let fields = STEP_BITS * steps.len() as f32 / self.study.len() as f32;
        let price = self.study.planner.price(bits + fields, time);
        self.all.push(Offer { steps, open, price, time });
    }
}

type Propose = fn(&Study, &mut Offers);

/// Transforms of which a stream takes at most one.
pub(super) struct Round {
    transforms: &'static [(Kind, Propose)],
    /// The bits per value of a stream that takes none.
    plain: fn(&Study) -> f32,
}

impl Round {
    /// Cheapest first, with that of taking none. If there is no other, there are none.
    pub(super) fn offers(&self, study: &Study) -> Vec<Offer> {
        let mut offers = Offers { study, all: Vec::new() };
        for (_, propose) in self.transforms.iter().filter(|(kind, _)| study.open.has(*kind)) {
            propose(study, &mut offers);
        }
        if !offers.all.is_empty() {
            offers.add((self.plain)(study), Vec::new(), study.open);
            // Of equal prices, the plainest wins.
            offers.all.rotate_right(1);
            offers.all.sort_by(|a, b| a.price.total_cmp(&b.price));
        }
        offers.all
    }
}

/// The rounds that a stream goes through before it gets a codebook.
pub(super) fn rounds(planner: &Planner) -> &'static [Round] {
    if planner.designs() { ROUNDS } else { NAMED }
}

const ROUNDS: &[Round] = &[
    // Scale: what hides the regularity of the values, whichever transform is to use that.
    Round {
        transforms: &[
            (Kind::Divisor, divisor::propose),
            (Kind::Patches, patches::propose),
            (Kind::Ranks, lists::propose_ranks),
            (Kind::Runs, runs::propose_marks),
        ],
        plain: |study| study.best().bits,
    },
    // Shape: what a value's neighbours say about it.
    Round {
        transforms: &[
            (Kind::Delta, differences::propose),
            (Kind::Predict, filters::propose_predict),
            (Kind::Neighbours, filters::propose_neighbours),
            (Kind::Channels, channels::propose),
            (Kind::Matches, matches::propose_for_values),
        ],
        plain: |study| study.size(study.plain()),
    },
    // Repeats: phrases and values that recur.
    Round {
        transforms: &[
            (Kind::Matches, matches::propose_for_residuals),
            (Kind::Dictionary, lists::propose_dictionary),
        ],
        plain: |study| study.plain().bits,
    },
    // Coding: what one prefix code loses.
    Round {
        transforms: &[
            (Kind::Runs, runs::propose),
            (Kind::Pairs, lists::propose_pairs),
            (Kind::Classes, classes::propose),
            (Kind::Contexts, contexts::propose),
        ],
        plain: |study| study.coded(),
    },
];

/// The rounds of shape and of repeats, and that of coding.
pub(super) const OF_ORDER: [&Round; 2] = [&ROUNDS[1], &ROUNDS[2]];
pub(super) const OF_CODING: &[Round] = ROUNDS.split_at(3).1;

/// For a named code that the user forced. It cannot adapt, so the values are moved to suit it.
const NAMED: &[Round] =
    &[Round { transforms: &[(Kind::Delta, propose_for_named)], plain: |_| 0.0 }];

fn propose_for_named(study: &Study, offers: &mut Offers) {
    let closest = study.geometry().closest_lag.filter(|&lag| lag > 1).map(|lag| Chain::of(&[lag]));
    let chains = [&[][..], &[1], &[1, 1]].map(Chain::of).into_iter().chain(closest);
    for chain in chains.filter(|&chain| differences::fits(chain, study.len())) {
        if !chain.is_empty() {
            offers.add(0.0, differences::steps(chain, None), Open::NONE);
        }
        offers.add(0.0, differences::steps(chain, Some(Step::Divisor)), Open::NONE);
    }
}

/// The step for a stage that the user forced. Values that should be constant and are not get stored, and refused.
pub(super) fn forced(study: &Study, Stage { kind, parameter }: Stage) -> Step {
    match kind {
        Kind::Constant if study.is_constant() => Step::Constant,
        Kind::Constant | Kind::Stored => Step::Stored,
        Kind::Offset => Step::Offset,
        Kind::Divisor => Step::Divisor,
        Kind::Patches => Step::Patches(patches::any_strays(study.values())),
        Kind::Ranks => Step::Ranks,
        Kind::Channels => Step::Channels(parameter),
        Kind::Transpose => Step::Transpose(parameter),
        Kind::Delta => Step::Delta(parameter),
        Kind::Neighbours => Step::Neighbours,
        Kind::Predict => Step::Predict(Filters { order: parameter, channels: 1, halvings: 0 }),
        Kind::Runs => Step::Runs,
        Kind::Matches => Step::Matches(matches::Search::forced(study)),
        Kind::Pairs => Step::Pairs,
        Kind::Dictionary => Step::Dictionary,
        Kind::Classes => Step::Classes(classes::fit(study).0),
        Kind::Contexts => Step::Contexts(contexts::fit(study).0),
        Kind::Packed => Step::Packed,
    }
}
