//! Dates and times, as seconds since 1970 and a pattern. A zone is part of the form's suffix.

use super::time_template::Template;
use super::{
    Batch, Guess, IMPOSSIBLE, Notation, POWERS, Reading, Run, byte_at, parse_each, time_pattern,
    time_printer,
};
use crate::chunk::Fault;
use crate::text::ShortBytes;
use crate::text::table::{first_bytes, load};
use crate::text::value::{DAY, Date};
use crate::wire::FieldReader;

/// The most steps in a pattern, the most bytes after one, and the most digits of a second.
pub(super) const MAX_STEPS: usize = 8;
pub(super) const MAX_LITERAL: usize = 8;
pub(super) const MAX_DECIMALS: u8 = 9;

pub(super) const MONTHS: [&[u8; 3]; 12] = [
    b"Jan", b"Feb", b"Mar", b"Apr", b"May", b"Jun", b"Jul", b"Aug", b"Sep", b"Oct", b"Nov", b"Dec",
];

/// A part of a time, in the order of their numbers in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    ShortYear,
    /// From 1 to 12.
    ClockHour,
    Fraction,
    /// `Jan` if its width is 0, and else `JAN`.
    MonthName,
    /// `AM` or `PM` if its width is 0, and else `am` or `pm`.
    HalfDay,
}

impl Field {
    const ALL: [Self; 11] = {
        use Field::*;
        [Year, Month, Day, Hour, Minute, Second, ShortYear, ClockHour, Fraction, MonthName, HalfDay]
    };
}

/// A value for each [`Field`].
pub(super) type Fields = [u32; Field::ALL.len()];

/// The values of the fields that a pattern lacks.
pub(super) const EPOCH: Fields = [1970, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];

/// A field, and the bytes that follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub(super) field: Field,
    /// Its fewest digits.
    pub(super) width: u8,
    pub(super) then: ShortBytes,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::text::table) struct Time {
    steps: Vec<Step>,
    /// One bit for each field that the pattern has.
    fields: u16,
    /// The digits of its fraction.
    decimals: u8,
}

/// What may differ between cells of one form that are read alike.
#[derive(Clone, Copy)]
pub(in crate::text::table) struct Steadiness {
    pub(in crate::text::table) span: SteadySpan,
    /// There is one if its date has three fields in a usual order, which cannot run together.
    pub(in crate::text::table) date: Option<DateShape>,
}

impl From<SteadySpan> for Steadiness {
    fn from(span: SteadySpan) -> Self {
        Self { span, date: None }
    }
}

#[derive(Clone, Copy)]
pub(in crate::text::table) struct DateShape {
    pub(in crate::text::table) has_short_year: bool,
    pub(in crate::text::table) has_month_name: bool,
}

/// How far two cells of one form may be apart, and still be sure to be equally long and to be read alike:
/// as times that differ by just what their words do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::text::table) enum SteadySpan {
    /// The form has no value, so all its cells are the same.
    Constant,
    Always,
    ForDays,
    /// Within a day, until the hour gains a digit, or a clock of 12 hours would show 12 or 1.
    ForHours,
    Never,
}

impl Time {
    pub(super) fn new(steps: Vec<Step>) -> Self {
        let fields = steps.iter().fold(0, |fields, step| fields | 1 << step.field as u8);
        let fraction = steps.iter().find(|step| step.field == Field::Fraction);
        Self { decimals: fraction.map_or(0, |step| step.width), steps, fields }
    }

    #[inline(always)]
    fn has(&self, field: Field) -> bool {
        self.fields >> field as u8 & 1 == 1
    }

    /// The seconds since 1970, the fraction's digits, and where the text ends.
    #[inline(always)]
    fn take(&self, text: &[u8], mut at: usize) -> Option<(i64, u32, usize)> {
        use Field::*;
        let mut values = EPOCH;
        for &Step { field, width, then } in &self.steps {
            let (value, length) = match field {
                MonthName => {
                    let name = load(text, at) & first_bytes(3);
                    ((1..=12).find(|&month| month_name(month, width) == name)?, 3)
                }
                HalfDay => {
                    let name = load(text, at) & first_bytes(2);
                    ((0..2).find(|&half| half_day(half, width) == name)?, 2)
                }
                _ => take_field(text, at, width.into(), field != Fraction)?,
            };
            values[field as usize] = value;
            at += length;
            if (load(text, at) ^ then.word) & first_bytes(then.length.into()) != 0 {
                return None;
            }
            at += usize::from(then.length);
        }
        self.seconds(values).map(|seconds| (seconds, values[Fraction as usize], at))
    }

    /// The seconds since 1970 that the values of the fields make, if they are possible.
    #[inline(always)]
    fn seconds(&self, values: Fields) -> Option<i64> {
        use Field::*;
        let [mut year, mut month, day, mut hour, minute, second, ..] = values;
        if self.has(ShortYear) {
            year = Date::full_year(values[ShortYear as usize]);
        }
        if self.has(MonthName) {
            month = values[MonthName as usize];
        }
        if self.has(ClockHour) {
            hour = Some(values[ClockHour as usize]).filter(|hour| (1..=12).contains(hour))?;
            hour = hour % 12 + 12 * values[HalfDay as usize];
        }
        let days = Date { year, month, day }.days()?;
        let seconds = days * DAY + i64::from(3600 * hour + 60 * minute + second);
        ((hour < 24) & (minute < 60) & (second < 60)).then_some(seconds)
    }

    #[inline(always)]
    fn reading(&self, seconds: i64, fraction: u32, end: usize) -> Option<Reading> {
        let unit = POWERS[usize::from(self.decimals)].cast_signed();
        let word = seconds.checked_mul(unit)?.checked_add(fraction.into())?.cast_unsigned();
        Some(Reading { word, exponent: -i16::from(self.decimals), end })
    }
}

/// The value and the length of a field of `width` digits. One digit may be two, if it `is_open`.
#[inline(always)]
fn take_field(text: &[u8], at: usize, width: usize, is_open: bool) -> Option<(u32, usize)> {
    let digit = |offset| u32::from(byte_at(text, at + offset).wrapping_sub(b'0'));
    let (first, second) = (digit(0), digit(1));
    match width {
        2 => ((first < 10) & (second < 10)).then_some((10 * first + second, 2)),
        1 if is_open && second < 10 => (1..10).contains(&first).then_some((10 * first + second, 2)),
        _ => {
            let append = |value: u32, digit: u32| (digit < 10).then(|| 10 * value + digit);
            (0..width).map(digit).try_fold(0, append).map(|value| (value, width))
        }
    }
}

#[inline(always)]
pub(super) fn month_name(month: u32, upper_case: u8) -> u64 {
    let &[first, second, third] = MONTHS[month as usize - 1];
    let case = if upper_case == 0 { 0 } else { 0x20 };
    u32::from_le_bytes([first, second ^ case, third ^ case, 0]).into()
}

#[inline(always)]
pub(super) fn half_day(half: u32, lower_case: u8) -> u64 {
    let name = u16::from_le_bytes(if half == 0 { *b"AM" } else { *b"PM" });
    (name | if lower_case == 0 { 0 } else { 0x2020 }).into()
}

impl Notation for Time {
    const TAG: u8 = 3;

    fn guess(cell: &[u8]) -> Option<Guess<Self>> {
        time_pattern::guess(cell)
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], start: usize) -> Option<Reading> {
        let (seconds, fraction, end) = self.take(text, start)?;
        self.reading(seconds, fraction, end)
    }

    fn parse_batch(&self, batch: Batch) -> u64 {
        let Some(template) = Template::of(&self.steps) else {
            return parse_each(batch, |text, start| self.parse(text, start));
        };
        parse_each(batch, |text, start| {
            let values = template.read(text.get(start..)?.first_chunk()?)?;
            self.reading(
                self.seconds(values)?,
                values[Field::Fraction as usize],
                start + template.length,
            )
        })
    }

    fn print(&self, run: Run) -> Option<usize> {
        time_printer::print(&self.steps, self.decimals, run)
    }

    fn steadiness(&self) -> Steadiness {
        use Field::*;
        let is_date =
            |step: &&Step| matches!(step.field, Year | ShortYear | Month | MonthName | Day);
        let (date, clock) = self.steps.split_at(self.steps.iter().take_while(is_date).count());
        let clock = clock
            .split_last()
            .filter(|(last, _)| last.field == HalfDay)
            .map_or(clock, |(_, rest)| rest);
        let is_usual = |(place, step): (usize, &Step)| match (place, step.field) {
            (0, Hour) | (3, Fraction) => true,
            (0, ClockHour) => self.has(HalfDay),
            (1, Minute) | (2, Second) => step.width == 2,
            _ => false,
        };
        let is_padded = |step: &Step| {
            step.field == Fraction || step.width == if step.field == Year { 4 } else { 2 }
        };
        let has_shape = match date {
            [a, b, c] => {
                let is_year_first = matches!([a.field, b.field, c.field], [Year, Month, Day]);
                let is_year_last = matches!(c.field, Year | ShortYear)
                    && matches!(
                        [a.field, b.field],
                        [Day, Month | MonthName] | [Month | MonthName, Day]
                    );
                let are_apart = a.then.length > 0
                    && b.then.length > 0
                    && (clock.is_empty() || c.then.length > 0);
                (is_year_first || is_year_last) && are_apart
            }
            _ => false,
        };
        let shape =
            DateShape { has_short_year: self.has(ShortYear), has_month_name: self.has(MonthName) };
        let span = if !clock.iter().enumerate().all(is_usual) {
            SteadySpan::Never
        } else if date.iter().map(|step| step.field).eq([Year, Month, Day])
            && self.steps.iter().all(is_padded)
        {
            SteadySpan::Always
        } else if !self.has(HalfDay) && clock.iter().all(is_padded) {
            SteadySpan::ForDays
        } else {
            SteadySpan::ForHours
        };
        Steadiness { span, date: has_shape.then_some(shape) }
    }

    fn is_unsigned(&self) -> bool {
        false
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.steps.len() as u8);
        for Step { field, width, then } in &self.steps {
            out.extend([*field as u8 | width << 4, then.length]);
            out.extend(&then.word.to_le_bytes()[..then.length.into()]);
        }
    }

    fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let steps = (0..reader.count(MAX_STEPS)?).map(|_| {
            let byte = reader.byte()?;
            let field = *Field::ALL.get(usize::from(byte & 15)).ok_or(IMPOSSIBLE)?;
            let widths = match field {
                Field::Fraction => 1..=MAX_DECIMALS,
                Field::MonthName | Field::HalfDay => 0..=1,
                _ => 1..=4,
            };
            let then = ShortBytes::new(reader.string()?).filter(|_| widths.contains(&(byte >> 4)));
            Ok(Step { field, width: byte >> 4, then: then.ok_or(IMPOSSIBLE)? })
        });
        let time = Self::new(steps.collect::<Result<_, Fault>>()?);
        let has_no_field_twice = time.fields.count_ones() as usize == time.steps.len();
        has_no_field_twice.then_some(time).ok_or(IMPOSSIBLE)
    }
}
