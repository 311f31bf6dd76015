//! Uses an earlier chunk's plan again, for each stream that is still like the one that it was made for.

use super::chain::Chain;
use super::offers::{self, Offer, divisor};
use super::search::Rest;
use super::stream::{Geometry, Stream};
use super::study::{SMALLEST_SAMPLE, Study};
use super::tree::{Plan, Reason, Step};
use super::{Effort, Open, Planner};
use crate::kernel::{BitWriter, Width};

/// The share by which a stream's bits may differ from an earlier one's, for it to follow that plan.
pub(super) const DRIFT: f32 = 0.25;

/// About what the fields and the codebooks of a plan take, however short its stream.
const SHORT_PLAN_BITS: f32 = 1000.0;

/// What a stream looked like when a step was chosen for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Likeness {
    width: Width,
    geometry: Geometry,
    /// The transforms that it could take, but for those that declined.
    open: Open,
    /// Its best differences, the next best, and none.
    chains: [Chain; 3],
    /// The bits per value that each left.
    pub(super) bits: [f32; 3],
}

impl Study<'_> {
    /// What a later stream will be compared with.
    pub(super) fn likeness(&self) -> Likeness {
        let (all, plain) = (self.known_differences(), self.size(self.smooth()));
        let tried = [all.first(), all.iter().skip(1).find(|own| !own.chain.is_empty()), None];
        let chains = tried.map(|own| own.map_or(Chain::NONE, |own| own.chain));
        let bits = tried.map(|own| own.map_or(plain, |own| own.smooth));
        let open = self.open.without(&self.declined.borrow());
        Likeness { open, width: self.values().width, geometry: self.known_geometry(), chains, bits }
    }

    /// Takes the step of an earlier stream, if this one is like it and the step does not decline.
    pub(super) fn follow(&self, out: &mut BitWriter, kept: &Plan) -> Option<Plan> {
        let Plan { reason: Reason::Price(earlier), step, .. } = kept else { return None };
        if !self.may_take(kept, earlier) {
            return None;
        }
        let [bits, others @ ..] = earlier.chains.map(|chain| match chain {
            Chain::NONE => self.size(self.smooth()),
            _ => self.size(&self.estimate(&self.sample().residuals(chain))),
        });
        // By chance, two samples differ by up to this. In a sparse stream that is much of its size.
        let [before, others_before @ ..] = earlier.bits;
        let error = 6.5 * (before.min(1.0) / self.sample_size() as f32).sqrt();
        let has_drifted = |share: f32| (bits - before).abs() > error.max(share * before);
        // Other data may take as many bits, but seldom with half to twice the lead over the other two chains.
        let has_moved = |at: usize| {
            let (lead, was) = (others[at] - bits, others_before[at] - before);
            !(-was.abs() / 2.0 - error..=was.abs() + 3.0 * error).contains(&(lead - was))
        };
        if has_drifted(DRIFT) || has_moved(0) || has_moved(1) {
            return None;
        }
        self.inherit(earlier.geometry);
        let ignores_order =
            matches!(step, Step::Code(_) | Step::Pairs | Step::Classes(_) | Step::Contexts(_));
        if ignores_order && !self.planner.is_rerun && self.has_order(earlier.open) {
            return None;
        } else if ignores_order && has_drifted(DRIFT / 5.0) {
            // The choice among these, and the bounds of classes and contexts, suit only values of much the same size.
            return Some(self.search(out, offers::OF_CODING));
        } else if let Step::Code(coding) = step {
            return Some(self.code(out, Some(coding)));
        }
        let (start, rest) =
            (out.len(), Rest { kept: Some(kept), ceiling: bits, ..Rest::open(kept.open) });
        let plan = self.apply(out, step.clone(), rest)?;
        // Data may look alike and yet not suit the plan, which then falls short of what it did before.
        let expected = kept.bits as f32 / kept.len as f32 * (bits / before).max(1.0);
        let most = (1.0 + DRIFT) * expected * self.len() as f32 + SHORT_PLAN_BITS;
        if plan.bits as f32 > most && !plan.streams.is_empty() {
            out.truncate(start);
            return None;
        }
        Some(plan)
    }

    /// Whether an earlier stream's step makes sense for one of this kind and length.
    fn may_take(&self, Plan { step, len, .. }: &Plan, earlier: &Likeness) -> bool {
        self.planner.trusts_estimates()
            && (self.effort().shortest.min(len / 2)..=2 * len).contains(&self.len())
            && earlier.width == self.values().width
            && earlier.chains.iter().all(|chain| chain.reach() <= self.len() / 2)
            && step.kind().is_none_or(|kind| self.open.has(kind))
            && match *step {
                Step::Patches(_) => self.planner.is_rerun,
                Step::Remainders { divisor, .. } => divisor::voted(self) == Some(divisor),
                _ => true,
            }
    }

    /// Whether the order of the values has come to matter, which a histogram cannot show. The smallest sample
    /// shows a change that is worth a new plan.
    fn has_order(&self, open: Open) -> bool {
        /// An offer that leaves more of the price than this may be chance.
        const CLEARLY: f32 = 0.96;

        let effort = &Effort { sample: SMALLEST_SAMPLE, ..*self.effort() };
        let stream = Stream { geometry: self.known_geometry(), ..self.stream };
        let brief = Study::new(Planner { effort, ..self.planner }, stream, self.open.and(open));
        let pays = |offers: Vec<Offer>| {
            offers.iter().any(|own| own.steps.is_empty() && offers[0].price < CLEARLY * own.price)
        };
        offers::OF_ORDER.iter().any(|round| pays(round.offers(&brief)))
    }
}
