//! The end of a plan: picks a stream's codebook, within what the user forced.

use super::named::Priced;
use super::offers::patches;
use super::sample::{Sample, starts};
use super::search::Rest;
use super::study::{LABELS, SMALLEST_SAMPLE, Study};
use super::tree::{Plan, Step};
use crate::CodeChoice;
use crate::chunk::Kind;
use crate::chunk::write::{Coding, store_if_shorter};
use crate::kernel::{BLOCK, BitWriter};
use crate::optimiser::designed::{Design, design, value_by_value, without_offsets};
use crate::optimiser::{Survey, penalised};

/// A stream's codebook is designed again from all its values if the escape for those that the sample
/// missed costs this share of its bits. That happens only among few distinct values, and then counting
/// them is quick.
const DEAR_ESCAPE: f32 = 0.01;

/// A very short stream gets a design only if the estimator expects that to save this many bits. It is too
/// hopeful about such streams, and below this they gain a twentieth of a percent. Tuned on the corpus.
const WORTH_A_DESIGN: f32 = 56.0;

/// Named codes are not tried on a long stream of more bits per value than this: they could save only a
/// few hundredths of a bit.
const MANY_BITS: f64 = 20.0;

/// A named code is compared again on a sample of three times the size if it comes within this many bits per value
/// of the designed one. That is about the error of the first sample.
const SAMPLE_ERROR: f64 = 0.005;

impl Study<'_> {
    /// Writes the stream with no further transform. A like stream may have had an `earlier` coding.
    pub(super) fn code(&self, out: &mut BitWriter, earlier: Option<&Coding>) -> Plan {
        /// A shorter stream is not packed, since its last block would waste too much.
        const SHORTEST_PACKED: usize = 16 * BLOCK;

        let (values, planner, start) = (self.values(), &self.planner, out.len());
        let named = |code| {
            let zigzag = self.stream.sign.needs_zigzag(values);
            Step::Code(Coding::Named { code, zigzag, offset: None })
        };
        let step = match *planner.code {
            _ if self.open.has(Kind::Packed) && self.len() >= SHORTEST_PACKED => Step::Packed,
            CodeChoice::Auto | CodeChoice::Designed => self.free_step(earlier),
            CodeChoice::Saved(_) => Step::Saved,
            CodeChoice::Fixed(code) => named(code),
            CodeChoice::Named => named(self.forced_name(None)),
            CodeChoice::Family(family) => named(self.forced_name(Some(family))),
        };
        let rest = Rest::open(self.open.only(&[Kind::Runs, Kind::Pairs]));
        let plan = self.apply(out, step, rest).expect("it has no ceiling");
        if matches!(plan.step, Step::Code(_))
            && *planner.code == CodeChoice::Auto
            && planner.penalty.is_linear()
        {
            store_if_shorter(values, start, out);
        }
        Plan { bits: out.len() - start, ..plan }
    }

    /// The exact range of the values, and a histogram to design their codebook from. Other penalties than
    /// the linear one turn on rare values, so they count all.
    pub(super) fn survey(&self) -> Survey {
        let (most, len) = (self.effort().codebook_sample, self.len());
        // A shorter stream gains less from a better codebook.
        let count = match self.planner.penalty.is_linear() {
            true if len > most => (len / self.effort().values_per_sample).clamp(most / 2, most),
            _ => len,
        };
        Survey::of_values(self.values(), &Sample::new(self.values(), &starts(len, count)).at(0))
    }

    /// The designed codebook, unless a named one, patches or no code at all are allowed and do better.
    fn free_step(&self, earlier: Option<&Coding>) -> Step {
        let (len, is_linear) = (self.len(), self.planner.penalty.is_linear());
        let is_free = *self.planner.code == CodeChoice::Auto;
        let mut named =
            (is_free && is_linear && len <= self.effort().guessed).then(|| self.guessed_name());
        if let Some((coding, _)) = named.take_if(|(_, price)| self.is_short_enough(*price as f32)) {
            return Step::Code(coding);
        }
        let (mut own, mut price, mut survey) = self.designed(self.survey());
        if is_linear
            && self.open.has(Kind::Patches)
            && let Some(strays) = patches::rare_values(self, &survey, &own)
        {
            return Step::Patches(strays);
        }
        let stored = if is_linear { self.values().width.bits().into() } else { f64::INFINITY };
        let is_free = is_free && survey.range > 0;
        if is_free && named.is_none() && !matches!(earlier, Some(Coding::Designed { .. })) {
            named = self.named_rival(&survey, price.min(stored));
            if let Some((coding, _)) = named.take_if(|_| !survey.is_exact()) {
                if earlier.is_some() {
                    return Step::Code(coding);
                }
                let larger = survey.resampled(self.values(), 3 * self.effort().codebook_sample);
                (own, price, survey) = self.designed(larger);
                named = self.named_rival(&survey, price.min(stored));
            }
        }
        Step::Code(match named {
            Some((coding, named)) if named < price.min(stored) => coding,
            _ if is_free && stored <= price => Coding::Stored,
            _ => Coding::Designed { base: own.base, buckets: own.buckets },
        })
    }

    /// Whether a very short stream can expect little of a design, beside a code with this price.
    fn is_short_enough(&self, price: f32) -> bool {
        self.len() <= SMALLEST_SAMPLE
            && self.smooth().share < 1.0
            && price < self.smooth().bits + WORTH_A_DESIGN / self.len() as f32
    }

    /// A codebook, its price, and the survey that it came from in the end.
    fn designed(&self, mut survey: Survey) -> (Design, f64, Survey) {
        if !self.planner.penalty.is_linear() {
            let (own, price) = penalised::design(&survey, self.planner.penalty, self.effort().cuts);
            return (own, price, survey);
        }
        let mut own = design(&survey, self.effort().detail);
        let tries_each = self.tries_each_value(&survey, &own);
        if !survey.is_exact() && (tries_each || own.escape_bits > DEAR_ESCAPE * own.bits) {
            survey = survey.completed(self.values());
            own = design(&survey, self.effort().detail);
        }
        let each =
            if tries_each { Some(value_by_value(&survey)) } else { without_offsets(&survey, &own) };
        let own = each.filter(|each| each.bits < own.bits).unwrap_or(own);
        let price = f64::from(own.bits) / self.len() as f64;
        (own, price, survey)
    }

    /// Whether to count all values, and try a word for each. A sample and wide buckets suit a smooth
    /// histogram, but lose up to 3% on labels that are numbered in no order.
    fn tries_each_value(&self, survey: &Survey, design: &Design) -> bool {
        /// A sample tells enough about fewer values than this.
        const FEWEST: usize = 24;
        /// One smooth peak takes fewer buckets than this.
        const MANY_BUCKETS: usize = 40;
        survey.range < LABELS
            && survey.histogram.values().len() >= FEWEST
            && (design.buckets.len() >= MANY_BUCKETS || survey.histogram.is_ragged())
    }

    /// The best named code and its price, if that may be under `ceiling`.
    fn named_rival(&self, survey: &Survey, ceiling: f64) -> Option<Priced> {
        let (effort, planner) = (self.effort(), &self.planner);
        // A short stream's table is a large part of it.
        let is_short = survey.len <= effort.codebook_sample;
        let is_late = planner.penalty.is_linear() && planner.time_taken >= effort.named_within;
        let best =
            (is_short || ceiling <= MANY_BITS && !is_late).then(|| self.best_name(survey, ceiling));
        best.filter(|(_, price)| *price < ceiling + SAMPLE_ERROR)
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, route_with, series};
    use crate::{Level, Options};

    #[test]
    fn noise_is_stored() {
        assert_eq!(route(&series(|rng, _| rng.i64(..)), &[]).transform, "stored");
    }

    #[test]
    fn an_offset_brings_a_geometric_source_down_to_a_named_code() {
        let values = series(|rng, _| 1000 + (1.0 - rng.f64()).log(0.97) as i64);
        let route = route(&values, &[]);
        assert!(route.transform == "offset" && route.codes[0].starts_with("golomb"), "{route:?}");
    }

    #[test]
    fn an_outlier_costs_its_own_bits_and_not_its_blocks() {
        let bits = |outliers: bool| {
            let values =
                series(|rng, at| if outliers && at % 100 == 0 { 1 << 40 } else { rng.i64(-8..8) });
            let route = route_with(&values, &Options::default().with_level(Level::Fastest));
            assert_eq!(route.transform, "packed");
            route.streams[0].bits as f64 / values.len() as f64
        };
        // One value in a hundred has 42 bits, and a position.
        assert!(bits(false) < 4.05 && bits(true) < 4.55, "{} {}", bits(false), bits(true));
    }

    #[test]
    fn a_constant_is_taken_only_if_every_value_is_the_same() {
        assert_eq!(route(&series(|_, _| 77), &[]).transform, "constant");
        assert_ne!(route(&series(|_, at| i64::from(at == 9)), &[]).transform, "constant");
    }
}
