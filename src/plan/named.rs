//! Finds a named code for a stream, and the way to turn its values into that code's numbers.

use super::Open;
use super::study::Study;
use crate::chunk::write::Coding;
use crate::codes::{Code, Family};
use crate::optimiser::guess::guess;
use crate::optimiser::{Histogram, Survey, named, shortlist};

/// The bits of a named code's fields, and of an offset's before it. Counted from the format, for
/// parameters of a typical size.
const NAME_BITS: f64 = 20.0;
const OFFSET_BITS: f64 = 12.0;

/// A named code has to save this share, since most decode more slowly.
const NAMED_GAIN: f64 = 0.0006;

/// A coding, and its price.
pub(super) type Priced = (Coding, f64);

impl Study<'_> {
    /// The best code for the values as they are, of one family or of all.
    pub(super) fn forced_name(&self, family: Option<Family>) -> Code {
        let zigzag = self.stream.sign.needs_zigzag(self.values());
        let histogram = numbers(&Survey::new(self.values(), usize::MAX), zigzag, 0);
        named::fit(family, &histogram, self.planner.penalty).0
    }

    /// A guess, for a short stream.
    pub(super) fn guessed_name(&self) -> Priced {
        let (values, width) = (self.values(), self.values().width);
        let (least, most) = values.extremes(width.sign());
        let [least, most] = [least, most].map(|own| width.offset(own, width.sign()) as i64);
        // Values on both sides of zero are likelier to lie around it than near their least.
        let is_aside = least > 0 || least < 0 && (most < 0 || -(least / 2) < most / 8);
        self.numbered(
            least < 0,
            is_aside.then_some(least as u64 & width.max()),
            &|zigzag, offset| {
                let (code, bits) = guess(values, offset, zigzag);
                (code, f64::from(bits) / self.len() as f64)
            },
        )
    }

    /// The best for a histogram, as far as its price may be under `ceiling`.
    pub(super) fn best_name(&self, survey: &Survey, ceiling: f64) -> Priced {
        let (least, penalty) = (survey.least, self.planner.penalty);
        let wraps = least.checked_add(survey.range).is_none_or(|last| last > survey.width.max());
        // Counting from the least can pay only if most values lie near it.
        let is_aside = least != 0 && survey.histogram.median() <= survey.range / 3;
        let fit = |zigzag, offset| match penalty.is_linear() {
            true => shortlist::fit(&numbers(survey, zigzag, offset), ceiling),
            false => named::fit(None, &numbers(survey, zigzag, offset), penalty),
        };
        self.numbered(wraps || least >= survey.width.sign(), is_aside.then_some(least), &fit)
    }

    /// The better for the values as they are, perhaps zigzagged, and for those less an offset. `fit` gives the
    /// code for either, and its bits per value.
    fn numbered(
        &self,
        zigzag: bool,
        offset: Option<u64>,
        fit: &dyn Fn(bool, u64) -> (Code, f64),
    ) -> Priced {
        let priced = |zigzag: bool, offset: Option<u64>| {
            let (code, mean) = fit(zigzag, offset.unwrap_or(0));
            let size = |offset: u64| f64::from(self.values().width.zigzag(offset).ilog2());
            let fields = NAME_BITS + offset.map_or(0.0, |offset| OFFSET_BITS + size(offset));
            (
                Coding::Named { code, zigzag, offset },
                (mean + fields / self.len() as f64) * (1.0 + NAMED_GAIN),
            )
        };
        let plain = priced(zigzag, None);
        // Nothing is added to a forced transform, not even an offset.
        let moved = (offset.is_some() && self.open != Open::NONE).then(|| priced(false, offset));
        moved.filter(|moved| moved.1 < plain.1).unwrap_or(plain)
    }
}

/// The histogram of what a named code would be given.
fn numbers(survey: &Survey, zigzag: bool, offset: u64) -> Histogram {
    if zigzag { survey.zigzagged() } else { survey.from(offset) }
}
