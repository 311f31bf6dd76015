//! The end of a plan: picks a stream's codebook, within what the user forced, and writes its pages.

use super::plan::Sign;
use super::write::Writer;
use super::{Tag, codebook};
use crate::codes::{Code, Family};
use crate::kernel::{self, BitWriter, Book, Lane, Scratch, vectorised};
use crate::optimiser::designed::{Design, design};
use crate::optimiser::{Histogram, Survey, named};
use crate::transform::divisor::extremes;
use crate::{CodeChoice, Penalty};

/// What a named code takes to store, roughly, in bits.
const NAME_BITS: f64 = 20.0;

/// What planning has already found out about a stream.
pub(super) struct Leaf<L> {
    pub(super) survey: Survey<L>,
    pub(super) design: Design<L>,
}

impl Sign {
    /// Whether the values have to be zigzagged for a code that starts at zero.
    pub(super) fn needs_zigzag<L: Lane>(self, values: &[L]) -> bool {
        self == Self::Signed || (self == Self::Either && extremes(values, L::ZERO).1 >= L::SIGN)
    }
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

impl Writer<'_> {
    /// Surveys a stream and designs its codebook.
    pub(super) fn study<L: Lane>(&self, values: &[L]) -> Leaf<L> {
        let sample = if self.penalty.is_linear() { self.tuning.sample } else { usize::MAX };
        let survey = Survey::new(values, sample);
        let leaf = Leaf { design: design(&survey, self.tuning.effort), survey };
        if leaf.design.escape_bits < leaf.design.bits / 100.0 {
            return leaf;
        }
        // There are few distinct values, so counting them all is quick.
        let survey = Survey::new(values, usize::MAX);
        Leaf { design: design(&survey, self.tuning.effort), survey }
    }

    pub(super) fn leaf<L: Lane>(&mut self, values: &[L], sign: Sign, studied: Option<Leaf<L>>) {
        match self.code {
            CodeChoice::Auto | CodeChoice::Designed => {
                let leaf = studied.unwrap_or_else(|| self.study(values));
                self.free_leaf(values, sign, leaf);
            }
            CodeChoice::Saved(saved) => {
                let zigzag = sign.needs_zigzag(values);
                let numbers =
                    values.iter().map(|&value| if zigzag { value.zigzag() } else { value });
                self.numbers(Tag::Saved, values, zigzag, |largest, out| {
                    codebook::write_saved(saved, numbers, largest, out)
                });
            }
            CodeChoice::Fixed(code) => self.named(*code, values, sign.needs_zigzag(values)),
            CodeChoice::Named | CodeChoice::Family(_) => {
                let zigzag = sign.needs_zigzag(values);
                let histogram = as_numbers(&Survey::new(values, usize::MAX), zigzag);
                self.named(fit(self.code, &histogram, self.penalty).0, values, zigzag);
            }
        }
    }

    /// Writes a stream with its designed codebook, unless a named one or none at all does better.
    fn free_leaf<L: Lane>(
        &mut self,
        values: &[L],
        sign: Sign,
        Leaf { survey, mut design }: Leaf<L>,
    ) {
        let (len, is_linear) = (values.len() as f64, self.penalty.is_linear());
        let cost = if is_linear {
            f64::from(design.bits) / len
        } else {
            design.reweigh(&survey, self.penalty)
        };
        if *self.code == CodeChoice::Auto && survey.reach > 0 {
            let mut least = if is_linear { cost.min(L::BITS.into()) } else { cost };
            // Where only a sample was counted, the stream is so long that a table costs nothing.
            if survey.is_exact() {
                let zigzag = sign.needs_zigzag(values);
                let histogram = as_numbers(&survey, zigzag);
                let (code, penalty) = match is_linear && !self.tuning.fits_every_name {
                    true => guess(&histogram),
                    false => named::fit(None, &histogram, self.penalty),
                };
                least -= NAME_BITS / len;
                if penalty < least {
                    return self.named(code, values, zigzag);
                }
            }
            if is_linear && cost >= L::BITS.into() {
                return self.stored(values);
            }
        }
        self.tag(Tag::Designed);
        let book = codebook::write_designed(design.base, design.buckets, &mut self.out);
        kernel::encode(&book, values, &mut self.out);
    }

    fn named<L: Lane>(&mut self, code: Code, values: &[L], zigzag: bool) {
        self.numbers(Tag::Named, values, zigzag, |largest, out| {
            codebook::write_named(code, largest, out)
        });
    }

    /// Writes a stream in a code that starts at zero. `book` writes the code, given the largest value.
    fn numbers<L: Lane>(
        &mut self,
        tag: Tag,
        values: &[L],
        zigzag: bool,
        book: impl FnOnce(L, &mut BitWriter) -> Book<L>,
    ) {
        let zigzagged = zigzag
            .then(|| vectorised!(|_| Scratch::collect(values.iter().map(|value| value.zigzag()))));
        let values = zigzagged.as_deref().unwrap_or(values);
        self.tag(tag);
        self.out.write(zigzag.into(), 1);
        let book = book(extremes(values, L::ZERO).1, &mut self.out);
        kernel::encode(&book, values, &mut self.out);
    }
}
