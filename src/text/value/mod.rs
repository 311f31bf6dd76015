//! What the content of one cell may mean. How it is coded has no bearing on that.

mod calendar;
mod number;
mod time;

pub(crate) use calendar::{DAY, Date};
pub(crate) use number::{Numeral, Point};
pub(crate) use time::{Order, Stamp};

/// What tools write for a missing value, in any letter case.
const GAPS: [&str; 10] = ["", "NA", "NaN", "null", "None", "N/A", "#N/A", "<NA>", "-NaN", r"\N"];

pub(crate) fn is_gap(content: &[u8]) -> bool {
    GAPS.iter().any(|gap| content.eq_ignore_ascii_case(gap.as_bytes()))
}

/// What a cell looks like, without regard to its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Gap,
    Number,
    Time,
    Text,
}

impl Value {
    pub(crate) fn of(content: &[u8]) -> Self {
        let content = content.trim_ascii();
        // Several points make an address or a version more often than a number.
        let point = |&point: &Point| point == Point::Dot || content.contains(&b',');
        let mut points = Point::ALL.into_iter().filter(point);
        match () {
            () if is_gap(content) => Self::Gap,
            () if points.any(|point| Numeral::parse(content, point).is_some()) => Self::Number,
            () if Stamp::parse(content).is_some() => Self::Time,
            () => Self::Text,
        }
    }

    /// Whether it is a number or a time.
    pub(crate) fn is_present(self) -> bool {
        matches!(self, Self::Number | Self::Time)
    }
}

/// Takes off the front of `text` the bytes that are `wanted`.
#[inline]
fn take<'a>(text: &mut &'a [u8], wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
    let front;
    (front, *text) = text.split_at(text.iter().take_while(|byte| wanted(byte)).count());
    front
}

/// Takes `prefix` off the front of `text`, if it is there.
#[inline]
fn skip(text: &mut &[u8], prefix: &[u8]) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}
