//! The end of a plan: picks a stream's codebook, within what the user forced.

use super::{Planner, Study};
use crate::chunk::stream::Stream;
use crate::codes::{Code, Codebook};
use crate::kernel::Values;
use crate::optimiser::designed::{Design, design, value_by_value};
use crate::optimiser::{Histogram, Survey, named, penalised, shortlist};
use crate::{CodeChoice, Penalty};

/// The bits of a named code's fields, and of an offset's before it. Counted from the format, for
/// parameters of a typical size.
const NAME_BITS: f64 = 20.0;
const OFFSET_BITS: f64 = 12.0;

/// A stream's codebook is designed again from all its values if the escape for those that the sample
/// missed costs this share of its bits. That happens only among few distinct values, and then counting
/// them is quick.
const DEAR_ESCAPE: f32 = 0.01;

/// On a long stream a named code has to save this share, since most decode more slowly.
const NAMED_GAIN: f64 = 0.0006;

/// Named codes are not tried on a long stream of more bits per value than this: they could save only a
/// few hundredths of a bit.
const MANY_BITS: f64 = 20.0;

/// A named code is compared again on a larger sample if it comes within this many bits per value of the
/// designed one. That is about the error of the first sample, and three times that of the larger.
const SAMPLE_ERROR: f64 = 0.005;
const LARGER_SAMPLE: usize = 1 << 15;

/// What planning has already found out about a stream.
pub(in crate::chunk) struct Leaf {
    pub(super) survey: Survey,
    pub(super) design: Design,
}

/// How a stream is coded, when no more transforms apply.
pub(in crate::chunk) enum Coding<'a> {
    Stored,
    Designed(Design),
    /// With an offset, that is taken off the values first.
    Named {
        code: Code,
        zigzag: bool,
        offset: Option<u64>,
    },
    Saved {
        saved: &'a Codebook,
        zigzag: bool,
    },
}

/// A way to turn a stream's values into the numbers that a named code takes.
struct Numbering {
    histogram: Histogram,
    zigzag: bool,
    offset: Option<u64>,
    /// The bits per value of the fields that say so.
    fields: f64,
}

/// The histogram of what a named code would be given.
pub(super) fn as_numbers(survey: &Survey, zigzag: bool) -> Histogram {
    if zigzag { survey.zigzagged() } else { survey.from(0) }
}

/// The best of the named codes that `choice` allows, and its penalty.
pub(super) fn fit(choice: &CodeChoice, histogram: &Histogram, penalty: Penalty) -> (Code, f64) {
    match *choice {
        CodeChoice::Fixed(code) => (code, named::price(code, histogram, penalty)),
        CodeChoice::Family(family) => named::fit(Some(family), histogram, penalty),
        _ => named::fit(None, histogram, penalty),
    }
}

impl<'a> Planner<'a> {
    /// Surveys a stream for its codebook. Other penalties than the linear one turn on rare values.
    pub(super) fn survey(&self, values: Values) -> Survey {
        Survey::new(
            values,
            if self.penalty.is_linear() { self.sample_size(values.len()) } else { usize::MAX },
        )
    }

    /// A shorter stream gains less from a better codebook, so it gets a smaller sample. Tuned on the corpus.
    fn sample_size(&self, len: usize) -> usize {
        const VALUES_PER_SAMPLE: usize = 24;
        const SMALLEST: usize = 2048;
        let most = self.effort.codebook_sample;
        if len <= most || self.effort.is_thorough() {
            most
        } else {
            (len / VALUES_PER_SAMPLE).clamp(most.min(SMALLEST), most)
        }
    }

    fn leaf(&self, survey: Survey) -> Leaf {
        Leaf { design: design(&survey, self.effort.detail), survey }
    }

    /// How to code a stream. `studied` is what planning has found out about it.
    pub(in crate::chunk) fn coding(&self, stream: Stream, studied: Option<Leaf>) -> Coding<'a> {
        let zigzag = || stream.sign.needs_zigzag(stream.values);
        match self.code {
            CodeChoice::Auto | CodeChoice::Designed => self.free_coding(stream, studied),
            CodeChoice::Saved(saved) => Coding::Saved { saved, zigzag: zigzag() },
            &CodeChoice::Fixed(code) => Coding::Named { code, zigzag: zigzag(), offset: None },
            CodeChoice::Named | CodeChoice::Family(_) => {
                let zigzag = zigzag();
                let histogram = as_numbers(&Survey::new(stream.values, usize::MAX), zigzag);
                Coding::Named {
                    code: fit(self.code, &histogram, self.penalty).0,
                    zigzag,
                    offset: None,
                }
            }
        }
    }

    /// The designed codebook, unless a named one or none at all is allowed and does better.
    fn free_coding(&self, stream: Stream, studied: Option<Leaf>) -> Coding<'a> {
        let (values, is_linear) = (stream.values, self.penalty.is_linear());
        // A stream that the planner has not studied ends a forced transform, to which nothing is added.
        let may_offset = studied.is_some();
        let studied = studied.filter(|_| !self.effort.packs());
        let mut leaf = studied.unwrap_or_else(|| self.leaf(self.survey(values)));
        let tries_each = is_linear && self.tries_each_value(&leaf);
        if !leaf.survey.is_exact()
            && (tries_each || leaf.design.escape_bits > DEAR_ESCAPE * leaf.design.bits)
        {
            leaf = self.leaf(leaf.survey.completed(values));
        }
        if let Some(each) = tries_each.then(|| value_by_value(&leaf.survey))
            && each.bits < leaf.design.bits
        {
            leaf.design = each;
        }
        let mut designed = f64::from(leaf.design.bits) / values.len() as f64;
        if !is_linear {
            (leaf.design, designed) = penalised::design(&leaf.survey, self.penalty);
        }
        if *self.code == CodeChoice::Designed || leaf.survey.range == 0 {
            return Coding::Designed(leaf.design);
        }
        let stored = if is_linear { values.width.bits().into() } else { f64::INFINITY };
        let mut named = self.named_rival(&leaf.survey, may_offset, designed.min(stored));
        if named.is_some() && !leaf.survey.is_exact() {
            leaf = self.leaf(Survey::new(values, LARGER_SAMPLE));
            designed = f64::from(leaf.design.bits) / values.len() as f64;
            named = self.named_rival(&leaf.survey, may_offset, designed.min(stored));
        }
        match named {
            Some((coding, price)) if price < designed.min(stored) => coding,
            _ if stored <= designed => Coding::Stored,
            _ => Coding::Designed(leaf.design),
        }
    }

    /// Whether to count all values, and try a word for each. A sample and wide buckets suit a smooth
    /// histogram, but lose up to 3% on labels that are numbered in no order.
    fn tries_each_value(&self, Leaf { survey, design }: &Leaf) -> bool {
        /// A sample tells enough about fewer values than this.
        const FEWEST: usize = 24;
        /// One smooth peak takes fewer buckets than this.
        const MANY_BUCKETS: usize = 40;
        self.effort.codes_each_label
            && survey.fits_a_byte()
            && survey.histogram.values().len() >= FEWEST
            && (design.buckets.len() >= MANY_BUCKETS || survey.histogram.is_ragged())
    }

    /// Whether a stream that is known only from a sample looks as if a named code would suit it.
    pub(super) fn may_name_a_code(&self, study: &Study) -> bool {
        *self.code == CodeChoice::Auto
            && !study.survey().is_exact()
            && self.named_rival(study.survey(), true, study.bits().into()).is_some()
    }

    /// The best named code and its price, if that may be under `ceiling`.
    fn named_rival(
        &self,
        survey: &Survey,
        may_offset: bool,
        ceiling: f64,
    ) -> Option<(Coding<'a>, f64)> {
        // A short stream's table is a large part of it.
        let is_short = survey.len <= self.effort.codebook_sample;
        let is_late = self.is_late() && !self.effort.is_thorough();
        let is_futile = self.penalty.is_linear() && (ceiling > MANY_BITS || is_late);
        if !is_short && (!self.effort.fits_named_codes || is_futile) {
            return None;
        }
        let margin = if survey.is_exact() { 0.0 } else { SAMPLE_ERROR };
        let rivals = numberings(survey, may_offset).filter_map(|numbering| {
            let Numbering { histogram, zigzag, offset, fields } = numbering;
            let (code, mean) = match self.penalty.is_linear() {
                true if is_short && !self.effort.is_thorough() => shortlist::guess(&histogram),
                true => shortlist::fit(&histogram, ceiling),
                false => named::fit(None, &histogram, self.penalty),
            };
            let price = (mean + fields) * (1.0 + NAMED_GAIN);
            (price < ceiling + margin).then_some((Coding::Named { code, zigzag, offset }, price))
        });
        rivals.min_by(|a, b| a.1.total_cmp(&b.1))
    }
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
        let offset_bits = OFFSET_BITS + f64::from(survey.width.zigzag(least).ilog2());
        let fields = (NAME_BITS + offset_bits) / len;
        Numbering {
            histogram: survey.histogram.clone(),
            zigzag: false,
            offset: Some(least),
            fields,
        }
    });
    [plain].into_iter().chain(moved)
}
