//! A range of values, whose end may be open.

use std::ops::{Bound, Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};
use std::str::FromStr;

use crate::{Error, Result};

/// A range of values, counted from 0, that may run to the end. It is made from any range of `u64`,
/// or parsed from `a..b`, `a..` or `..b`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub(crate) start: u64,
    pub(crate) end: Option<u64>,
}

impl From<(Bound<u64>, Bound<u64>)> for Selection {
    fn from((start, end): (Bound<u64>, Bound<u64>)) -> Self {
        // No data has 2^64 values, so a bound that saturates is out of range all the same.
        let start = match start {
            Bound::Included(first) => first,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match end {
            Bound::Included(last) => Some(last.saturating_add(1)),
            Bound::Excluded(end) => Some(end),
            Bound::Unbounded => None,
        };
        Self { start, end }
    }
}

// One for each kind, and not for all `RangeBounds`, so that the type of the bounds is inferred.
macro_rules! from_ranges {
    ($($range:ty),*) => {$(
        impl From<$range> for Selection {
            fn from(range: $range) -> Self {
                use std::ops::RangeBounds;
                Self::from((range.start_bound().cloned(), range.end_bound().cloned()))
            }
        }
    )*};
}

from_ranges!(
    Range<u64>,
    RangeFrom<u64>,
    RangeFull,
    RangeInclusive<u64>,
    RangeTo<u64>,
    RangeToInclusive<u64>
);

impl FromStr for Selection {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        let bound = |digits: &str| (!digits.is_empty()).then(|| digits.parse()).transpose().ok();
        let bounds = spec.split_once("..").and_then(|(start, end)| bound(start).zip(bound(end)));
        let Some((start, end)) = bounds else {
            let form = "a range is A..B, counted from 0 and without B; either may be left out";
            return Err(Error::Options(form.into()));
        };
        let selection = Self { start: start.unwrap_or(0), end };
        selection.check().map(|()| selection)
    }
}

impl Selection {
    pub(crate) fn check(self) -> Result<()> {
        match self.end {
            Some(end) if end < self.start => {
                Err(Error::Options("the range ends before it starts".into()))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn within(self, count: u64) -> Range<u64> {
        self.start..self.end.unwrap_or(count.max(self.start))
    }
}
