//! The end of a plan: picks a stream's codebook, within what the user forced.

use super::{Planner, Sign};
use crate::codes::{Code, Codebook, Family};
use crate::kernel::Lane;
use crate::optimiser::designed::{Design, design};
use crate::optimiser::{Histogram, Survey, named};
use crate::{CodeChoice, Penalty};

/// What a named code takes to store, roughly, in bits.
const NAME_BITS: f64 = 20.0;

/// What planning has already found out about a stream.
pub(in crate::chunk) struct Leaf<L> {
    pub(super) survey: Survey<L>,
    pub(super) design: Design<L>,
}

/// How a stream is coded, when no more transforms apply.
pub(in crate::chunk) enum Coding<'a, L> {
    Stored,
    Designed(Design<L>),
    Named { code: Code, zigzag: bool },
    Saved { saved: &'a Codebook, zigzag: bool },
}

/// The histogram of what a named code would be given.
pub(super) fn as_numbers<L: Lane>(survey: &Survey<L>, zigzag: bool) -> Histogram {
    if zigzag { survey.zigzagged() } else { survey.from(L::ZERO) }
}

/// The best of the named codes that `choice` allows, and its penalty.
pub(super) fn fit(choice: &CodeChoice, histogram: &Histogram, penalty: Penalty) -> (Code, f64) {
    match *choice {
        CodeChoice::Fixed(code) => (code, named::price(code, histogram, penalty)),
        CodeChoice::Family(family) => named::fit(Some(family), histogram, penalty),
        _ => named::fit(None, histogram, penalty),
    }
}

/// The better of a Golomb code and a Code k whose first bucket ends near the median, and its mean
/// length. It takes a fraction of the time of a full fit.
fn guess(histogram: &Histogram) -> (Code, f64) {
    let median = i128::from(histogram.median());
    let shift = (median / 2).checked_ilog2().map_or(median - 2, i128::from);
    let [golomb, code_k] =
        [Code::nearest(Family::Golomb, median + 1), Code::nearest(Family::CodeK, shift)]
            .map(|code| (code, named::price(code, histogram, Penalty::LINEAR)));
    if golomb.1 <= code_k.1 { golomb } else { code_k }
}

impl<'a> Planner<'a> {
    /// Surveys a stream and designs its codebook.
    pub(super) fn study<L: Lane>(&self, values: &[L]) -> Leaf<L> {
        let study = |sample| {
            let survey = Survey::new(values, sample);
            Leaf { design: design(&survey, self.tuning.effort), survey }
        };
        let leaf = study(if self.penalty.is_linear() { self.tuning.sample } else { usize::MAX });
        // An escape is dear only among few distinct values, and then counting them all is quick.
        if leaf.design.escape_bits > leaf.design.bits / 100.0 { study(usize::MAX) } else { leaf }
    }

    pub(in crate::chunk) fn coding<L: Lane>(
        &self,
        values: &[L],
        sign: Sign,
        studied: Option<Leaf<L>>,
    ) -> Coding<'a, L> {
        match self.code {
            CodeChoice::Auto | CodeChoice::Designed => {
                self.free_coding(values, sign, studied.unwrap_or_else(|| self.study(values)))
            }
            CodeChoice::Saved(saved) => Coding::Saved { saved, zigzag: sign.needs_zigzag(values) },
            &CodeChoice::Fixed(code) => Coding::Named { code, zigzag: sign.needs_zigzag(values) },
            CodeChoice::Named | CodeChoice::Family(_) => {
                let zigzag = sign.needs_zigzag(values);
                let histogram = as_numbers(&Survey::new(values, usize::MAX), zigzag);
                Coding::Named { code: fit(self.code, &histogram, self.penalty).0, zigzag }
            }
        }
    }

    /// The designed codebook, unless a named one or none at all is allowed and does better.
    fn free_coding<L: Lane>(&self, values: &[L], sign: Sign, leaf: Leaf<L>) -> Coding<'a, L> {
        let Leaf { survey, mut design } = leaf;
        let (len, is_linear) = (values.len() as f64, self.penalty.is_linear());
        let designed = if is_linear {
            f64::from(design.bits) / len
        } else {
            design.reweigh(&survey, self.penalty)
        };
        if *self.code == CodeChoice::Designed || survey.reach == 0 {
            return Coding::Designed(design);
        }
        let stored = if is_linear { L::BITS.into() } else { f64::INFINITY };
        // Where only a sample was counted, the stream is so long that a table costs nothing.
        if survey.is_exact() {
            let zigzag = sign.needs_zigzag(values);
            let histogram = as_numbers(&survey, zigzag);
            let (code, named) = if is_linear && !self.tuning.is_thorough() {
                guess(&histogram)
            } else {
                named::fit(None, &histogram, self.penalty)
            };
            if named + NAME_BITS / len < designed.min(stored) {
                return Coding::Named { code, zigzag };
            }
        }
        if stored <= designed { Coding::Stored } else { Coding::Designed(design) }
    }
}
