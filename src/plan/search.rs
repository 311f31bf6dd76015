//! Finds a stream's next steps: from the route that it is on, from an earlier plan, or among the offers.

use super::chain::LONGEST_CHAIN;
use super::estimate::STEP_BITS;
use super::offers::{self, Offer, Round};
use super::stream::Stream;
use super::study::{DRIFT, Estimates, SMALLEST_SAMPLE, Study};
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
        Ok(study.apply(out, &step, rest)?.map(|plan| Plan { reason, ..plan }))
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
            let rest = Rest { kept: Some(kept), ceiling: own.bits, ..Rest::open(kept.open) };
            let start = out.len();
            // Data may look alike and yet not suit the plan, which then falls short of what it did before.
            let expected = kept.bits as f32 / kept.len as f32 * (own.bits / earlier.bits).max(1.0);
            let most = (1.0 + DRIFT) * expected * self.len() as f32 + SHORT_PLAN_BITS;
            match self.apply(out, step, rest)? {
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
            // The smallest sample shows a change that is worth a new plan.
            Step::Code(_) | Step::Pairs | Step::Classes(_) | Step::Contexts(_) => {
                let effort = &Effort { sample: SMALLEST_SAMPLE, ..*self.effort() };
                let stream = Stream { geometry: self.known_geometry(), ..self.stream };
                let brief = Study::new(Planner { effort, ..self.planner }, stream, self.open);
                let is_plain = |offer: &Offer| offer.steps.is_empty();
                offers::OF_ORDER
                    .iter()
                    .all(|round| round.offers(&brief).first().is_none_or(is_plain))
            }
            _ => true,
        }
    }

    fn choose(&self, out: &mut BitWriter) -> Result<Plan, Fault> {
        let plan = self.search(out, offers::rounds(&self.planner))?;
        Ok(Plan { reason: Reason::Price(self.likeness()), ..plan })
    }

    /// Takes the cheapest offer of the first round in which one beats going on to the next.
    fn search(&self, out: &mut BitWriter, rounds: &[Round]) -> Result<Plan, Fault> {
        let [round, later @ ..] = rounds else { return self.code(out, None) };
        let mut offers = round.offers(self);
        if offers.is_empty() {
            return self.search(out, later);
        }
        let wanted = self.contenders(&mut offers, later, round.doubt * self.effort().margin)?;
        let (start, mut written) = (out.len(), Vec::new());
        for (index, offer) in offers.iter().enumerate() {
            // Under a bit per value, an estimate is too rough for one of several to decline by.
            let is_firm =
                |price: &f32| self.planner.trusts_estimates() && (wanted == 1 || *price >= 1.0);
            let rival = offers.get(index + 1).map(|next| next.price).filter(is_firm);
            let Some(plan) = self.take(out, offer, later, rival, wanted > 1)? else { continue };
            if wanted == 1 {
                return Ok(plan);
            }
            let price = self.planner.price_of(&plan, out, start, self.values())?;
            written.push((price, plan, out.take_tail(start)));
            if written.len() == wanted {
                break;
            }
        }
        let best = written.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, plan, tail) = best.expect("the last offer has no rival, so it never declines");
        out.restore(&tail);
        Ok(plan)
    }

    /// Writes an offer's route, unless it declines in favour of a rival with this price.
    fn take(
        &self,
        out: &mut BitWriter,
        offer: &Offer,
        later: &[Round],
        rival: Option<f32>,
        is_fork: bool,
    ) -> Result<Option<Plan>, Fault> {
        let [step, steps @ ..] = &offer.steps[..] else { return self.search(out, later).map(Some) };
        let mut ceiling = rival.unwrap_or(f32::INFINITY);
        // A filter's trial sees only a few stretches, so a sample of all its residuals gets a say too.
        if rival.is_some() && steps.last().unwrap_or(step).is_filter() {
            let doubt = (self.best().smooth - self.best().bits).max(0.0) + SAMPLE_ERROR;
            ceiling = (ceiling + doubt) / self.planner.price(1.0, offer.time);
        }
        let seen = self.seen(&offer.steps);
        self.apply(out, step, Rest { steps, ceiling, seen, is_fork, ..Rest::open(offer.open) })
    }

    /// Of offers in order of price, ranks those within a `margin` by writing an excerpt. Returns how many of the
    /// first are to be written in full.
    fn contenders(
        &self,
        offers: &mut Vec<Offer>,
        later: &[Round],
        margin: f32,
    ) -> Result<usize, Fault> {
        let within = |offers: &[Offer], share: f32| {
            offers.partition_point(|offer| {
                offer.price <= offers[0].price + share * offers[0].price.abs()
            })
        };
        // An estimate is of the mean length with a designed code, and says little of anything else.
        let (close, tie, most) = match self.planner.trusts_estimates() {
            true if offers[0].is_exact() => return Ok(1),
            // Matches take the place of later rounds, whose gain is not known yet.
            true => {
                let close = within(offers, margin).max(1 + usize::from(offers[0].has_matches()));
                (close.min(self.effort().rivals), TIE, 1 + usize::from(self.planner.may_fork))
            }
            false => (offers.len(), UNSURE_TIE, 2),
        };
        if close < 2 {
            // Under a bit per value, writing is quick, and estimates rest on so few exceptions that one may be
            // three times another by chance, and two exceptions more.
            let error = 2.0 * offers[0].price + 2.0 * STEP_BITS / self.sample_size() as f32;
            return Ok(if offers[1].price < 1.0_f32.min(offers[0].price + error) {
                most
            } else {
                1
            });
        }
        // Matches reach too far to show in an excerpt, so they come last and are written unranked.
        offers.truncate(close);
        let matches = Vec::from_iter(offers.extract_if(.., |offer| offer.has_matches()));
        if offers.len() > 1 {
            let (effort, excerpt) = (&self.effort().for_ranking(), self.excerpt());
            let known = self.planner.known.without(&[Kind::Matches]);
            let planner = Planner { effort, known, may_fork: false, ..self.planner };
            let values = excerpt.as_ref().map_or(self.values(), Buffer::values);
            let stream = Stream { values, geometry: self.known_geometry(), ..self.stream };
            let study = Study::new(planner, stream, self.open.and(known));
            for offer in &mut *offers {
                let out = &mut BitWriter::new(values.bytes().len() / 2);
                let plan = study.take(out, offer, later, None, false)?.expect("it has no rival");
                offer.price = planner.price_of(&plan, out, 0, values)?;
            }
            offers.sort_by(|a, b| a.price.total_cmp(&b.price));
            offers.truncate(if excerpt.is_some() { within(offers, tie).clamp(1, most) } else { 1 });
        }
        offers.extend(matches);
        // Prices from an excerpt are no ceilings, so all that are left get written.
        offers.iter_mut().for_each(|offer| offer.price = 0.0);
        Ok(offers.len())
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

/// The second offer is written too if its price on the excerpt is within this share of the first's. Rare values
/// weigh much under a penalty or a forced code, and an excerpt misses them, so the share is larger then.
const TIE: f32 = 0.005;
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
