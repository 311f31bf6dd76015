//! The end of a plan: picks a stream's codebook, within what the user forced.

use super::Open;
use super::offers::patches;
use super::sample::{Sample, starts};
use super::search::Rest;
use super::study::{SMALLEST_SAMPLE, Study};
use super::tree::{Plan, Reason, Step};
use super::work::Work;
use crate::CodeChoice;
use crate::chunk::limits::MOST_EXCEPTIONS;
use crate::chunk::write::{Coding, Writer, store_if_shorter};
use crate::chunk::{Fault, Kind};
use crate::kernel::{BLOCK, BitWriter, Lane, Packing, Scratch, Width, with_lane};
use crate::optimiser::designed::{Design, design, value_by_value};
use crate::optimiser::guess::guess;
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude};
use crate::optimiser::survey::positions;
use crate::optimiser::{Histogram, Survey, named, penalised, shortlist};

/// The bits of a named code's fields, and of an offset's before it. Counted from the format, for
/// parameters of a typical size.
const NAME_BITS: f64 = 20.0;
const OFFSET_BITS: f64 = 12.0;

/// A stream's codebook is designed again from all its values if the escape for those that the sample
/// missed costs this share of its bits. That happens only among few distinct values, and then counting
/// them is quick.
const DEAR_ESCAPE: f32 = 0.01;

/// A very short stream gets a design only if the estimator expects that to save this many bits. It is too
/// hopeful about such streams, and below this they gain a twentieth of a percent. Tuned on the corpus.
const WORTH_A_DESIGN: f32 = 56.0;

/// On a long stream a named code has to save this share, since most decode more slowly.
const NAMED_GAIN: f64 = 0.0006;

/// Named codes are not tried on a long stream of more bits per value than this: they could save only a
/// few hundredths of a bit.
const MANY_BITS: f64 = 20.0;

/// A named code is compared again on a sample of three times the size if it comes within this many bits per value
/// of the designed one. That is about the error of the first sample.
const SAMPLE_ERROR: f64 = 0.005;

impl Study<'_> {
    /// Writes the stream with no further transform. A like stream may have had an `earlier` coding.
    pub(super) fn code(
        &self,
        out: &mut BitWriter,
        earlier: Option<&Coding>,
    ) -> Result<Plan, Fault> {
        /// A shorter stream is not packed, since its last block would waste too much.
        const SHORTEST_PACKED: usize = 16 * BLOCK;

        let (values, planner, start) = (self.values(), &self.planner, out.len());
        let zigzag = || self.stream.sign.needs_zigzag(values);
        let step = match *planner.code {
            _ if self.open.has(Kind::Packed) && self.len() >= SHORTEST_PACKED => Step::Packed,
            CodeChoice::Auto | CodeChoice::Designed => self.free_step(earlier),
            CodeChoice::Saved(_) => Step::Saved,
            CodeChoice::Fixed(code) => {
                Step::Code(Coding::Named { code, zigzag: zigzag(), offset: None })
            }
            CodeChoice::Named | CodeChoice::Family(_) => {
                let family = if let CodeChoice::Family(family) = *planner.code {
                    Some(family)
                } else {
                    None
                };
                let zigzag = zigzag();
                let histogram = as_numbers(&Survey::new(values, usize::MAX), zigzag);
                Step::Code(Coding::Named {
                    code: named::fit(family, &histogram, planner.penalty).0,
                    zigzag,
                    offset: None,
                })
            }
        };
        let Step::Code(coding) = &step else {
            let rest = Rest::open(self.open.only(&[Kind::Runs, Kind::Pairs]));
            return Ok(self.apply(out, &step, rest)?.expect("it has no ceiling"));
        };
        Work::Written.add(values.len());
        Writer { out, next: &mut |_, _, _| Ok(()) }.code(values, coding);
        if *planner.code == CodeChoice::Auto && planner.penalty.is_linear() {
            store_if_shorter(values, start, out);
        }
        Ok(Plan {
            step,
            reason: Reason::Fact,
            open: Open::NONE,
            len: values.len(),
            bits: out.len() - start,
            streams: Vec::new(),
        })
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
        let (values, planner) = (self.values(), &self.planner);
        let designed = |survey: Survey| (design(&survey, self.effort().detail), survey);
        let mean = |own: &Design| f64::from(own.bits) / values.len() as f64;
        let is_linear = planner.penalty.is_linear();
        let is_free = *planner.code == CodeChoice::Auto;
        let is_guessed = is_free && is_linear && self.len() <= self.effort().guessed;
        let mut named = is_guessed.then(|| self.guessed());
        if self.len() <= SMALLEST_SAMPLE
            && let Some((coding, price)) = &named
            && self.smooth().share < 1.0
            && (*price as f32) < self.smooth().bits + WORTH_A_DESIGN / self.len() as f32
        {
            return Step::Code(coding.clone());
        }
        let (mut own, mut survey, mut least);
        if is_linear {
            (own, survey) = designed(self.survey());
            let tries_each = self.tries_each_value(&survey, &own);
            if !survey.is_exact() && (tries_each || own.escape_bits > DEAR_ESCAPE * own.bits) {
                (own, survey) = designed(survey.completed(values));
            }
            if let Some(each) =
                tries_each.then(|| value_by_value(&survey)).filter(|each| each.bits < own.bits)
            {
                own = each;
            }
            if let Some(strays) = self
                .open
                .has(Kind::Patches)
                .then(|| patches::rare_values(self, &survey, &own))
                .flatten()
            {
                return Step::Patches(strays);
            }
            least = mean(&own);
            named = named.filter(|(_, price)| *price * (1.0 + NAMED_GAIN) < least);
        } else {
            survey = self.survey();
            (own, least) = penalised::design(&survey, planner.penalty, self.effort().cuts);
        }
        let stored = if is_linear { values.width.bits().into() } else { f64::INFINITY };
        if is_free
            && !is_guessed
            && survey.range > 0
            && !matches!(earlier, Some(Coding::Designed { .. }))
        {
            named = self.named_rival(&survey, least.min(stored));
        }
        if named.is_some() && !is_guessed && !survey.is_exact() && earlier.is_none() {
            (own, survey) = designed(survey.resampled(values, 3 * self.effort().codebook_sample));
            least = mean(&own);
            named = self.named_rival(&survey, least.min(stored));
        }
        Step::Code(match named {
            Some((coding, price))
                if price < least.min(stored) || !survey.is_exact() && earlier.is_some() =>
            {
                coding
            }
            _ if is_free && survey.range > 0 && stored <= least => Coding::Stored,
            _ => Coding::Designed { base: own.base, buckets: own.buckets },
        })
    }

    /// Whether to count all values, and try a word for each. A sample and wide buckets suit a smooth
    /// histogram, but lose up to 3% on labels that are numbered in no order.
    fn tries_each_value(&self, survey: &Survey, design: &Design) -> bool {
        /// A sample tells enough about fewer values than this.
        const FEWEST: usize = 24;
        /// One smooth peak takes fewer buckets than this.
        const MANY_BUCKETS: usize = 40;
        survey.range < self.effort().labels as u64
            && survey.histogram.values().len() >= FEWEST
            && (design.buckets.len() >= MANY_BUCKETS || survey.histogram.is_ragged())
    }

    /// A guess at a named code, and its price.
    fn guessed(&self) -> (Coding, f64) {
        let (values, width) = (self.values(), self.values().width);
        let priced = |zigzag: bool, offset: Option<u64>| {
            let (code, bits) = guess(values, offset.unwrap_or(0), zigzag);
            let fields = NAME_BITS + offset.map_or(0.0, |offset| offset_bits(width, offset));
            (Coding::Named { code, zigzag, offset }, (f64::from(bits) + fields) / self.len() as f64)
        };
        let (least, most) = values.extremes(width.sign());
        let [least, most] =
            [least, most].map(|biased| width.extended(biased ^ width.sign()) as i64);
        let plain = priced(least < 0, None);
        // Values on both sides of zero are likelier to lie around it than near their least.
        let is_aside = least > 0 || least < 0 && (most < 0 || -(least / 2) < most / 8);
        let moved = (self.open != Open::NONE && is_aside)
            .then(|| priced(false, Some(least as u64 & width.max())));
        moved.filter(|moved| moved.1 < plain.1).unwrap_or(plain)
    }

    /// The best named code and its price, if that may be under `ceiling`.
    fn named_rival(&self, survey: &Survey, ceiling: f64) -> Option<(Coding, f64)> {
        let (effort, penalty) = (self.effort(), self.planner.penalty);
        // A short stream's table is a large part of it.
        let is_short = survey.len <= effort.codebook_sample;
        let is_late = penalty.is_linear() && self.planner.time_taken >= effort.named_within;
        if !is_short && (ceiling > MANY_BITS || is_late) {
            return None;
        }
        let margin = if survey.is_exact() { 0.0 } else { SAMPLE_ERROR };
        // Nothing is added to a forced transform, not even an offset.
        let rivals = numberings(survey, self.open != Open::NONE).filter_map(|numbering| {
            let Numbering { histogram, zigzag, offset, fields } = numbering;
            let (code, mean) = match penalty.is_linear() {
                true => shortlist::fit(&histogram, ceiling),
                false => named::fit(None, &histogram, penalty),
            };
            let price = (mean + fields) * (1.0 + NAMED_GAIN);
            (price < ceiling + margin).then_some((Coding::Named { code, zigzag, offset }, price))
        });
        rivals.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// A way to turn a stream's values into the numbers that a named code takes.
struct Numbering {
    histogram: Histogram,
    zigzag: bool,
    offset: Option<u64>,
    /// The bits per value of the fields that say so.
    fields: f64,
}

fn offset_bits(width: Width, offset: u64) -> f64 {
    OFFSET_BITS + f64::from(width.zigzag(offset).ilog2())
}

/// The histogram of what a named code would be given.
fn as_numbers(survey: &Survey, zigzag: bool) -> Histogram {
    if zigzag { survey.zigzagged() } else { survey.from(0) }
}

/// The numberings under which a stream's commonest values may come first.
fn numberings(survey: &Survey, may_offset: bool) -> impl Iterator<Item = Numbering> {
    let (len, least) = (survey.len as f64, survey.least);
    let wraps = least.checked_add(survey.range).is_none_or(|last| last > survey.width.max());
    let is_negative = wraps || least >= survey.width.sign();
    let plain = Numbering {
        histogram: as_numbers(survey, is_negative),
        zigzag: is_negative,
        offset: None,
        fields: NAME_BITS / len,
    };
    // Counting from the least can pay only if most values lie near it.
    let is_lopsided = survey.histogram.median() <= survey.range / 3;
    let moved = (may_offset && least != 0 && is_lopsided).then(|| {
        let fields = (NAME_BITS + offset_bits(survey.width, least)) / len;
        Numbering {
            histogram: survey.histogram.clone(),
            zigzag: false,
            offset: Some(least),
            fields,
        }
    });
    [plain].into_iter().chain(moved)
}

/// The base of `packed`, and whether the values are centred on it or begin there.
pub(super) fn packing(study: &Study) -> (u64, bool) {
    /// The blocks on which bases are compared.
    const BLOCKS: usize = 8;
    /// What an exception takes besides its high bits: its gap, and the slack in both their widths.
    const EXCEPTION_BITS: u32 = 8;

    let (values, centre) = (study.values(), study.smooth().centre());
    // The values under a base become exceptions. It may lie above one in a block.
    let mut offsets = Scratch::collect(
        study.own().iter().map(|&value| values.width.offset(value, centre) as i64),
    );
    let rank = offsets.len() / BLOCK;
    let (below, &mut low, _) = offsets.select_nth_unstable(rank);
    // The few blocks may have none of those, each of which takes the type's whole width.
    let wrapped = (below.iter().filter(|&&offset| offset < low).count() * BLOCKS * BLOCK
        / study.own().len()) as u32
        * values.width.bits();
    let [low, least] = [low, below.iter().copied().fold(low, i64::min)]
        .map(|offset| values.width.plus(centre, offset as u64));
    with_lane!(values.width, |L| {
        let blocks = values.typed::<L>().as_chunks::<BLOCK>().0;
        let sample = Scratch::collect(positions(blocks.len(), BLOCKS).map(|at| blocks[at]));
        let bits = |base: u64, is_centred: bool| {
            let (sample, packing) =
                (sample.as_flattened(), Packing { base: L::wrap(base), is_centred });
            let (widths, exceptions) = packing.fit(sample, MOST_EXCEPTIONS);
            let high = |&at: &u32| {
                magnitude(packing.high_bits(sample[at as usize], widths[at as usize / BLOCK]))
            };
            widths.iter().map(|&width| BLOCK as u32 * u32::from(width)).sum::<u32>()
                + exceptions.iter().map(|at| EXCEPTION_BITS + high(at) / MAGNITUDE_BIT).sum::<u32>()
        };
        let bases = [(least, false, 0), (low, false, wrapped), (centre, true, 0)]
            .into_iter()
            .skip(usize::from(least == low));
        let best = bases.min_by_key(|&(base, is_centred, more)| bits(base, is_centred) + more);
        best.map_or((low, false), |(base, is_centred, _)| (base, is_centred))
    })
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
