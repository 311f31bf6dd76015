//! The objective: a route's price is its bits plus λ times its decoding time.
//!
//! λ is the level's [rate](Planner::toll) times the bits that the stream takes without the
//! route. So a transform must save the same share of a sparse stream as of a dense one.

use super::{Planner, Round, Route, Study};
use crate::chunk::Words;
use crate::chunk::transform::Kind;

/// The bits of a transform's tag and fields, and of one more stream's. Counted from the format, for
/// parameters of a typical size.
const STEP_BITS: f32 = 40.0;

/// The most routes that are written in full. Tuned on the corpus: a fifth saves next to nothing.
const MAX_CONTENDERS: usize = 4;

/// Under this many bits per value, an estimate rests on one or two values of its sample.
const FEW_BITS: f32 = 0.125;

/// Routes within this many bits per value of such an estimate are all written: what six more exceptions
/// in the sample would add.
const GUESS_ERROR: f32 = 0.5;

/// Under one bit per value, an estimate rests on a few dozen exceptions. Two standard errors of their
/// count are about this share.
const SPARSE_ERROR: f32 = 0.3;

/// A transform that can also follow another waits for that one if it saves this share of the bits.
/// Tuned on the corpus.
const DEFERRING_GAIN: f32 = 0.08;

/// A sample of a heavy tail can misjudge a route by this share of the bits, of which at most so many count.
/// Measured on zeta sources.
const TAIL_ERROR: f32 = 0.05;
const TAIL_BITS: f32 = 4.0;

/// What a route costs, per value.
#[derive(Clone, Copy, Debug)]
pub(in crate::chunk) struct Cost {
    pub(in crate::chunk) bits: f32,
    /// In nanoseconds of decoding.
    pub(in crate::chunk) time: f32,
}

impl Cost {
    /// The price, for a stream that takes `plain_bits` per value without the route.
    pub(in crate::chunk) fn price(self, planner: &Planner, plain_bits: f32) -> f32 {
        self.bits + plain_bits * planner.toll(self.time)
    }
}

struct Offer {
    cost: Cost,
    route: Route,
}

/// The offers of one round.
pub(in crate::chunk) struct Offers {
    offers: Vec<Offer>,
    /// Routes that are written whatever the estimates say.
    insisted: Vec<Route>,
    is_settled: bool,
}

impl Offers {
    pub(super) fn new() -> Self {
        Self { offers: Vec::new(), insisted: Vec::new(), is_settled: false }
    }

    /// Offers a route that is expected to leave so many bits per value.
    pub(in crate::chunk) fn add(&mut self, bits: f32, route: Route) {
        self.add_with(Cost { bits, time: 0.0 }, route);
    }

    /// The same, with the cost of what is expected to follow the route.
    pub(in crate::chunk) fn add_with(&mut self, Cost { bits, time }: Cost, route: Route) {
        self.offers.push(Offer { cost: Cost { bits, time: time + route.time }, route });
    }

    /// Has a route written beside the cheapest, since what it is worth cannot be estimated.
    pub(in crate::chunk) fn insist(&mut self, route: Route) {
        self.insisted.push(route);
    }

    /// Ends the round with a route that is right whatever else would be offered.
    pub(in crate::chunk) fn settle(&mut self, route: Route) {
        self.offers.clear();
        self.add(0.0, route);
        self.is_settled = true;
    }

    pub(super) fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Whether a route that pays well is on offer, after which `kind` will have its turn again.
    pub(in crate::chunk) fn defers(&self, kind: Kind, study: &Study) -> bool {
        let margin = DEFERRING_GAIN + study.effort().tie_margin;
        let pays_well = |offer: &Offer| offer.price(study) < study.bits() * (1.0 - margin);
        self.offers.iter().any(|offer| offer.route.open.has(kind) && pays_well(offer))
    }

    /// Whether a route is on offer whose price is under so many bits per value, beyond any tie.
    pub(in crate::chunk) fn beat(&self, bits: f32, study: &Study) -> bool {
        self.offers
            .iter()
            .any(|offer| offer.price(study) < bits - study.effort().tie_margin * study.bits())
    }

    /// The cost of the cheapest offer.
    pub(super) fn least_cost(&self, study: &Study) -> Cost {
        let cheapest = self.offers.iter().min_by(|a, b| a.price(study).total_cmp(&b.price(study)));
        cheapest.expect("there is always a plain route").cost
    }

    /// The cheapest route, and those that come so close that only writing them can tell.
    pub(super) fn contenders(mut self, study: &Study) -> Vec<Route> {
        if self.offers.len() == 1 {
            return self
                .offers
                .pop()
                .into_iter()
                .map(|offer| offer.route)
                .chain(self.insisted)
                .collect();
        }
        // Estimates are of the mean length, and say little about any other penalty.
        let is_linear = study.planner.penalty.is_linear();
        let is_doubted = |bits: f32| {
            study.round() == Round::Shape && study.bits() < bits && study.effort().settles_doubts()
        };
        let margin = match study.effort().tie_margin {
            _ if !is_linear => f32::INFINITY,
            _ if is_doubted(FEW_BITS) => GUESS_ERROR,
            _ if is_doubted(1.0) => SPARSE_ERROR * study.bits(),
            share => share * study.bits(),
        };
        let mut prices: Vec<f32> = self.offers.iter().map(|offer| offer.price(study)).collect();
        let (mut routes, mut ceiling) = (Vec::new(), f32::INFINITY);
        // Of equal prices, the last offer is the plainest.
        while let Some(next) =
            (0..prices.len()).rev().min_by(|&a, &b| prices[a].total_cmp(&prices[b]))
            && (routes.is_empty() || prices[next] < ceiling)
            && (routes.len() < MAX_CONTENDERS || !is_linear)
        {
            ceiling = ceiling.min(prices.remove(next) + margin);
            routes.push(self.offers.remove(next).route);
        }
        // The offers were held against a designed codebook, and a named code may do better than both.
        if let Some(plain) = self.offers.iter().position(|offer| offer.route.is_leaf())
            && study.round() == Round::Refine
            && prices[plain] < ceiling + TAIL_ERROR * study.bits().min(TAIL_BITS)
            && study.planner.may_name_a_code(study)
        {
            routes.push(Route::LEAF);
        }
        routes.extend(self.insisted);
        routes
    }
}

impl Offer {
    fn price(&self, study: &Study) -> f32 {
        let fields = STEP_BITS * self.route.steps.len() as f32 / study.len() as f32;
        study.price(self.cost) + fields
    }
}

/// The price per value of a stream of `len` values and `bits` bits, under a penalty on its words.
///
/// A penalty says nothing of tables, yet a dictionary of all-distinct values would "win" by moving
/// every bit into its table. So tables only break ties while they are small beside the words, and
/// count in full beyond that.
pub(in crate::chunk) fn price_under_penalty(words: &Words, bits: usize, len: usize) -> f64 {
    /// The share of the words' bits that tables may take, and what they count for up to there. Both
    /// are chosen, not tuned: they keep the file within an eighth of the words that were asked for.
    const ALLOWANCE: f64 = 1.0 / 8.0;
    const TIE_WEIGHT: f64 = 1.0 / 16.0;

    let tables = (bits as u64).saturating_sub(words.bits()) as f64;
    let excess = (tables - ALLOWANCE * words.bits() as f64).max(0.0);
    words.comparable_penalty() + (TIE_WEIGHT * tables + excess) / len as f64
}
