//! Finds a stream's next steps: from the route that it is on, from an earlier plan, or among the offers.

use super::offers::{self, Offer, Round, divisor};
use super::stream::Stream;
use super::study::{Estimates, Study};
use super::tree::{Plan, Reason, Step};
use super::{Open, Planner};
use crate::chunk::write::common_divisor;
use crate::chunk::{Kind, Stage};
use crate::kernel::BitWriter;

/// About the bits per value by which the estimates from two samples differ.
const SAMPLE_ERROR: f32 = 0.05;

/// What remains to be done with a stream.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    pub(super) steps: &'a [Step],
    /// The user's stages, which come after those.
    pub(super) forced: &'a [Stage],
    /// What the planner may add in the end.
    pub(super) open: Open,
    /// What became of this stream in an earlier chunk.
    pub(super) kept: Option<&'a Plan>,
    /// Lists and matches learn what they cost only from the whole stream, and decline if their price is above this.
    /// A filter does if its residuals seem to take more bits per value.
    pub(super) ceiling: f32,
    /// The estimates of the residuals that the route ends in, if its offer came from those.
    pub(super) seen: Option<&'a Estimates>,
    /// Whether another route is written too.
    pub(super) is_fork: bool,
}

impl Rest<'_> {
    /// Leaves everything to the planner.
    pub(super) fn open(open: Open) -> Self {
        let (steps, forced, kept, seen, is_fork) = Default::default();
        Self { steps, forced, open, kept, ceiling: f32::INFINITY, seen, is_fork }
    }
}

impl Planner<'_> {
    /// Writes a stream that is not empty, and returns how.
    pub(super) fn stream(&self, out: &mut BitWriter, stream: Stream, rest: Rest) -> Plan {
        Study::new(*self, stream, rest.open).write(out, rest).expect("it has no ceiling")
    }
}

impl Study<'_> {
    /// Writes the stream, unless its route declines.
    pub(super) fn write(mut self, out: &mut BitWriter, rest: Rest) -> Option<Plan> {
        if let (Some(seen), []) = (rest.seen, rest.steps) {
            self.learn(seen);
        }
        let (step, rest) = match (rest.steps, rest.forced, rest.kept) {
            ([step, steps @ ..], ..) => (step, Rest { steps, ..rest }),
            (_, [stage, forced @ ..], _) => {
                return self.apply(out, offers::forced(&self, *stage), Rest { forced, ..rest });
            }
            (.., Some(Plan { step, reason: Reason::Route, .. })) => (step, rest),
            _ if rest.ceiling.is_finite() && self.smooth().bits > rest.ceiling => return None,
            _ => return Some(self.decide(out, rest.kept)),
        };
        Some(Plan { reason: Reason::Route, ..self.apply(out, step.clone(), rest)? })
    }

    /// Writes a stream that is on no route.
    fn decide(mut self, out: &mut BitWriter, kept: Option<&Plan>) -> Plan {
        if self.open == Open::NONE {
            self.code(out, None)
        } else if let Some(step) = self.certain() {
            let rest =
                Rest { kept: kept.filter(|kept| kept.step == step), ..Rest::open(self.open) };
            self.apply(out, step, rest).expect("it has no ceiling")
        } else if let Some(plan) = kept.and_then(|kept| self.follow(out, kept)) {
            plan
        } else {
            self.forget();
            let plan = self.search(out, offers::rounds(&self.planner));
            Plan { reason: Reason::Price(self.likeness()), ..plan }
        }
    }

    /// The step that all the values call for, if they are equal or have a common divisor. Both tests end at
    /// once on most streams.
    fn certain(&self) -> Option<Step> {
        if self.open.has(Kind::Constant) && self.is_constant() {
            return Some(Step::Constant);
        }
        // Residuals are left to the offers, since their divisor may spare a codebook nothing.
        let may_divide = self.open.has(Kind::Divisor) && self.open.has(Kind::Delta);
        let origin = self.stream.sign.origin(self.values().width);
        let is_worthwhile = self.planner.designs() && self.len() >= divisor::SHORTEST;
        (may_divide && is_worthwhile && common_divisor(self.values(), origin) > 1)
            .then_some(Step::Divisor)
    }

    /// Takes the cheapest offer of the first round in which one beats going on to the next.
    pub(super) fn search(&self, out: &mut BitWriter, rounds: &[Round]) -> Plan {
        let [round, later @ ..] = rounds else { return self.code(out, None) };
        let mut offers = round.offers(self);
        if offers.is_empty() {
            return self.search(out, later);
        }
        let wanted = self.contenders(&mut offers, later);
        let (start, mut written) = (out.len(), Vec::new());
        for (index, offer) in offers.iter().enumerate() {
            // Under a bit per value, an estimate is too rough for one of several to decline by.
            let is_firm =
                |price: &f32| self.planner.trusts_estimates() && (wanted == 1 || *price >= 1.0);
            let rival = offers.get(index + 1).map(|next| next.price).filter(is_firm);
            match self.take(out, offer, later, rival, wanted > 1) {
                Some(plan) if wanted == 1 => return plan,
                Some(plan) => {
                    written.push((self.price_of(&plan, out, start), plan, out.take_tail(start)))
                }
                None => self.declined.borrow_mut().extend(offer.steps.last().and_then(Step::kind)),
            }
            if written.len() == wanted {
                break;
            }
        }
        let best = written.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, plan, tail) = best.expect("the last offer has no rival, so it never declines");
        out.restore(&tail);
        plan
    }

    /// Writes an offer's route, unless it declines in favour of a rival with this price.
    pub(super) fn take(
        &self,
        out: &mut BitWriter,
        offer: &Offer,
        later: &[Round],
        rival: Option<f32>,
        is_fork: bool,
    ) -> Option<Plan> {
        let [step, steps @ ..] = &offer.steps[..] else { return Some(self.search(out, later)) };
        let mut ceiling = rival.unwrap_or(f32::INFINITY);
        // A filter's trial sees only a few stretches, so a sample of all its residuals gets a say too.
        if rival.is_some() && steps.last().unwrap_or(step).is_filter() {
            let doubt = (self.best().smooth - self.best().bits).max(0.0) + SAMPLE_ERROR;
            ceiling = (ceiling + doubt) / self.planner.price(1.0, offer.time);
        }
        let seen = self.seen(&offer.steps);
        self.apply(
            out,
            step.clone(),
            Rest { steps, ceiling, seen, is_fork, ..Rest::open(offer.open) },
        )
    }

    /// The price of a plan that has just been written, from bit `start` on.
    pub(super) fn price_of(&self, plan: &Plan, out: &mut BitWriter, start: usize) -> f32 {
        self.planner.price(self.planner.written_bits(out, start, self.values()) as f32, plan.time())
    }
}
