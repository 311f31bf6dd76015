//! Finds a stream's next steps: from the route that it is on, from an earlier plan, or among the offers.

use super::apply::Rival;
use super::chain::LONGEST_CHAIN;
use super::estimate::STEP_BITS;
use super::offers::{self, Offer, Round};
use super::stream::Stream;
use super::study::{DRIFT, Estimates, Study};
use super::tree::{Plan, Reason, Step};
use super::{Effort, Open, Planner};
use crate::chunk::limits::MAX_DEPTH;
use crate::chunk::write::common_divisor;
use crate::chunk::{Fault, Kind, Stage};
use crate::kernel::{BitWriter, Buffer};
use crate::optimiser::survey::positions;

/// Nothing is added this deep. That leaves room for the longest route, a filter, and its parameters.
const DEEPEST_PLAN: usize = MAX_DEPTH - LONGEST_CHAIN - 2;

/// About what the fields and the codebooks of a plan take, however short its stream.
const SHORT_PLAN_BITS: f32 = 1000.0;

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
    /// The route declines if the residuals that it ends in seem to take more bits per value than this.
    pub(super) ceiling: f32,
    /// The estimates of the residuals that the route ends in, if its offer came from those.
    pub(super) seen: Option<&'a Estimates>,
}

impl Rest<'_> {
    /// Leaves everything to the planner.
    pub(super) fn open(open: Open) -> Self {
        Self { steps: &[], forced: &[], open, kept: None, ceiling: f32::INFINITY, seen: None }
    }
}

impl Planner<'_> {
    /// Writes a stream that is not empty, and returns how.
    pub(super) fn stream(
        &self,
        out: &mut BitWriter,
        stream: Stream,
        rest: Rest,
    ) -> Result<Plan, Fault> {
        Ok(self.try_stream(out, stream, rest)?.expect("it has no ceiling"))
    }

    /// The same, unless its route declines.
    pub(super) fn try_stream(
        &self,
        out: &mut BitWriter,
        stream: Stream,
        rest: Rest,
    ) -> Result<Option<Plan>, Fault> {
        let open = if self.depth < DEEPEST_PLAN { rest.open } else { Open::NONE };
        let mut study = Study::new(*self, stream, open);
        if let (Some(seen), []) = (rest.seen, rest.steps) {
            study.learn(seen);
        }
        let (step, rest, reason) = match (rest.steps, rest.forced, rest.kept) {
            ([step, steps @ ..], ..) => (step.clone(), Rest { steps, ..rest }, Reason::Route),
            (_, [stage, forced @ ..], _) => {
                (offers::forced(&study, *stage)?, Rest { forced, ..rest }, Reason::Fact)
            }
            (.., Some(kept @ Plan { reason: Reason::Route, .. })) => {
                (kept.step.clone(), rest, Reason::Route)
            }
            _ if rest.ceiling.is_finite() && study.smooth().bits > rest.ceiling => return Ok(None),
            _ if open == Open::NONE => return study.code(out, None).map(Some),
            _ => match certain(&study) {
                Some(step) => {
                    let kept = rest.kept.filter(|kept| kept.step == step);
                    (step, Rest { kept, ..Rest::open(rest.open) }, Reason::Fact)
                }
                None => {
                    if let Some(plan) = study.follow(out, rest.kept)? {
                        return Ok(Some(plan));
                    }
                    study.forget();
                    return study.choose(out).map(Some);
                }
            },
        };
        Ok(study.apply(out, &step, rest, None)?.map(|plan| Plan { reason, ..plan }))
    }
}

/// The step that all the values call for, if they are equal or have a common divisor. Both tests end at
/// once on most streams.
fn certain(study: &Study) -> Option<Step> {
    let (values, len) = (study.values(), study.len());
    if study.open.has(Kind::Constant)
        && values.part(1..len).bytes() == values.part(0..len - 1).bytes()
    {
        return Some(Step::Constant);
    }
    // Residuals are left to the offers, since their divisor may spare a codebook nothing.
    let may_divide = study.open.has(Kind::Divisor)
        && study.open.has(Kind::Delta)
        && study.planner.designs()
        && len >= offers::divisor::SHORTEST;
    (may_divide && common_divisor(values, study.stream.sign.origin(values.width)) > 1)
        .then_some(Step::Divisor)
}

impl Study<'_> {
    /// Takes the step of an earlier stream, if this one is like it and the step does not decline.
    fn follow(&self, out: &mut BitWriter, kept: Option<&Plan>) -> Result<Option<Plan>, Fault> {
        if let Some(kept @ Plan { reason: Reason::Price(earlier), step, .. }) = kept
            && self.len() <= 2 * kept.len
            && self.len() >= self.effort().shortest.min(kept.len / 2)
            && step.kind().is_none_or(|kind| self.open.has(kind))
            && self.planner.trusts_estimates()
            && let Some(own) = self.resembles(earlier, step)
            && (self.planner.is_rerun || self.still_suits(step))
        {
            let rest = Rest { kept: Some(kept), ..Rest::open(kept.open) };
            let (start, rival) = (out.len(), Rival { chain: own.chain, price: own.bits });
            // Data may look alike and yet not suit the plan, which then falls short of what it did before.
            let expected = kept.bits as f32 / kept.len as f32 * (own.bits / earlier.bits).max(1.0);
            let most = (1.0 + DRIFT) * expected * self.len() as f32 + SHORT_PLAN_BITS;
            match self.apply(out, step, rest, Some(rival))? {
                Some(plan) if plan.bits as f32 <= most || plan.streams.is_empty() => {
                    return Ok(Some(Plan { reason: kept.reason, ..plan }));
                }
                _ => out.truncate(start),
            }
        }
        Ok(None)
    }

    /// Whether a step may be right for other values that look alike.
    fn still_suits(&self, step: &Step) -> bool {
        match step {
            // These hold what was seen in their own values.
            Step::Patches(_) | Step::Remainders { .. } => false,
            // These leave the order of the values unused, and a histogram cannot show that it has come to matter.
            Step::Code(_) | Step::Pairs | Step::Classes(_) | Step::Contexts(_) => offers::OF_ORDER
                .iter()
                .all(|round| round.offers(self).first().is_none_or(|offer| offer.steps.is_empty())),
            _ => true,
        }
    }

    fn choose(&self, out: &mut BitWriter) -> Result<Plan, Fault> {
        let plan = self.search(out, offers::rounds(&self.planner), *self.effort())?;
        Ok(Plan { reason: Reason::Price(self.likeness()), ..plan })
    }

    /// Takes the cheapest offer of the first round in which one beats going on to the next.
    fn search(&self, out: &mut BitWriter, rounds: &[Round], effort: Effort) -> Result<Plan, Fault> {
        let [round, later @ ..] = rounds else { return self.code(out, None) };
        let mut offers = round.offers(self);
        if offers.is_empty() {
            return self.search(out, later, effort);
        }
        let wanted = self.contenders(
            &mut offers,
            later,
            Effort { margin: round.doubt * effort.margin, ..effort },
        )?;

        let (start, mut best, mut written) = (out.len(), None, 0);
        for (index, offer) in offers.iter().enumerate() {
            // Under a bit per value, an estimate is too rough for one of several to decline by.
            let is_firm = |next: &&Offer| {
                self.planner.trusts_estimates() && (wanted == 1 || next.price >= 1.0)
            };
            let next = offers.get(index + 1).filter(is_firm);
            let rival = next.map(|next| Rival { chain: self.best().chain, price: next.price });
            // Below two written offers only one is, or the work would double at each step.
            let written_below =
                if wanted > 1 && !offer.steps.is_empty() { 1 } else { effort.written };
            let effort = Effort { written: written_below, ..effort };
            let Some(plan) = self.take(out, offer, later, effort, rival)? else { continue };
            if wanted == 1 {
                return Ok(plan);
            }
            let price = self.planner.price_of(&plan, out, start, self.values())?;
            if best.as_ref().is_none_or(|&(least, _, _)| price < least) {
                best = Some((price, plan, out.take_tail(start)));
            }
            out.truncate(start);
            written += 1;
            if written == wanted {
                break;
            }
        }
        let (_, plan, tail) = best.expect("the last offer has no rival, so it never declines");
        out.restore(&tail);
        Ok(plan)
    }

    /// Writes an offer's route, unless it declines.
    fn take(
        &self,
        out: &mut BitWriter,
        offer: &Offer,
        later: &[Round],
        effort: Effort,
        rival: Option<Rival>,
    ) -> Result<Option<Plan>, Fault> {
        match &offer.steps[..] {
            [] => self.search(out, later, effort).map(Some),
            [step, steps @ ..] => {
                let ceiling = rival.map_or(f32::INFINITY, |_| offer.ceiling);
                let rest = Rest {
                    steps,
                    ceiling,
                    seen: self.seen(&offer.steps),
                    ..Rest::open(offer.open)
                };
                self.apply_with(&effort, out, step, rest, rival)
            }
        }
    }

    /// Of offers in order of price, ranks those that the estimates cannot tell apart by writing an excerpt.
    /// Returns how many of the first are to be written in full.
    fn contenders(
        &self,
        offers: &mut [Offer],
        later: &[Round],
        effort: Effort,
    ) -> Result<usize, Fault> {
        let within = |offers: &[Offer], share: f32| {
            offers
                .iter()
                .take_while(|offer| offer.price <= offers[0].price + share * offers[0].price.abs())
                .count()
        };
        // An estimate is of the mean length with a designed code, and says little of anything else.
        let (close, most) = match self.planner.trusts_estimates() {
            true if offers[0].is_exact() => return Ok(1),
            // Matches take the place of later rounds, whose gain is not known yet.
            true => (
                within(offers, effort.margin)
                    .max(1 + usize::from(offers[0].has_matches()))
                    .min(effort.rivals),
                effort.written,
            ),
            false => (offers.len(), 2),
        };
        if close < 2 {
            // Under a bit per value, writing is quick, and estimates rest on so few exceptions that one may be
            // three times another by chance, and two exceptions more.
            let error = 2.0 * offers[0].price + 2.0 * STEP_BITS / self.sample_size() as f32;
            let is_guess = offers[1].price < 1.0_f32.min(offers[0].price + error);
            return Ok(if is_guess { most } else { 1 });
        }
        // Matches reach too far to show in an excerpt, so they come last and are written unranked.
        let offers = &mut offers[..close];
        offers.sort_by_key(Offer::has_matches);
        let ranked = offers.partition_point(|offer| !offer.has_matches());
        let mut wanted = 1;
        if ranked > 1 {
            let brief = effort.for_ranking();
            let known = self.planner.known.without(&[Kind::Matches]);
            let (excerpt, planner) =
                (self.excerpt(), Planner { effort: &brief, known, ..self.planner });
            let values = excerpt.as_ref().map_or(self.values(), Buffer::values);
            let stream = Stream { values, geometry: self.known_geometry(), ..self.stream };
            let study = Study::new(planner, stream, self.open.and(known));
            let mut out = BitWriter::new(values.bytes().len() / 2);
            for offer in &mut offers[..ranked] {
                out.truncate(0);
                let plan =
                    study.take(&mut out, offer, later, brief, None)?.expect("it has no rival");
                offer.price = planner.price_of(&plan, &mut out, 0, values)?;
                offer.ceiling = f32::INFINITY;
            }
            offers[..ranked].sort_by(|a, b| a.price.total_cmp(&b.price));
            if excerpt.is_some() {
                let tie = if self.planner.trusts_estimates() { effort.tie } else { UNSURE_TIE };
                wanted = within(&offers[..ranked], tie).min(most);
            }
        }
        if ranked < close {
            offers[wanted..].rotate_right(1);
            wanted += 1;
        }
        Ok(wanted)
    }

    /// A few parts of the stream end to end, each of whole rows or cycles, unless they would be most of it.
    fn excerpt(&self) -> Option<Buffer> {
        /// The share of the stream, and the fewest values and rows in a part.
        const SHARE: usize = 8;
        const SHORTEST_PART: usize = 8192;
        const FEWEST_ROWS: usize = 6;

        let (geometry, len) = (self.known_geometry(), self.len());
        let row = geometry.strides().iter().copied().chain(geometry.closest_lag).max().unwrap_or(1);
        let part = SHORTEST_PART.div_ceil(row).max(FEWEST_ROWS) * row;
        let count = (len / SHARE / part).max(2);
        (2 * count * part <= len).then(|| {
            let (width, mut excerpt) =
                (self.values().width, Buffer::new(self.values().width, count * part));
            for (own, at) in excerpt
                .bytes_mut()
                .chunks_mut(part * width.bytes())
                .zip(positions(len / part, count))
            {
                own.copy_from_slice(self.values().part(at * part..(at + 1) * part).bytes());
            }
            excerpt
        })
    }
}

/// Rare values weigh much under a penalty or a forced code, and an excerpt misses them. So the second offer is
/// written too if its price there is within this share of the first's.
const UNSURE_TIE: f32 = 0.04;

impl Planner<'_> {
    /// Whether codebooks may be designed from the data.
    pub(super) fn designs(&self) -> bool {
        matches!(self.code, crate::CodeChoice::Auto | crate::CodeChoice::Designed)
    }

    /// Whether the estimator measures what is to be minimised.
    pub(super) fn trusts_estimates(&self) -> bool {
        self.designs() && self.penalty.is_linear()
    }
}
