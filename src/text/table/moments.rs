//! Sorts the rows of a column of times into periods, whose cells are sure to be read alike.

use super::notation::time::{DateShape, Steadiness, SteadySpan};
use super::printer::{Block, Printer};
use crate::text::digits::POWERS;
use crate::text::value::{DAY, Date};

/// A form's periods are at most a day long, until its day has changed this often. Its first rows may
/// have the day and the month the wrong way round, which matters only to a longer period.
const EARLY_DAYS: u8 = 32;

/// What a row's word says about its time.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Cells of one period are equally long, and differ only as their words do.
    pub(crate) period: [u64; 2],
    pub(crate) word: i64,
    /// The nanoseconds in the word's unit, or 0 if all cells of the period are the same.
    pub(crate) tick: u32,
    /// If it is given, the period has other days too. The above then holds only in an order of day,
    /// month and year in which the cell is read as this day.
    pub(crate) day: Option<i32>,
}

pub(super) struct Moments(Vec<FormState>);

struct FormState {
    steadiness: Steadiness,
    last_day: i64,
    early_days: u8,
}

impl Moments {
    pub(super) fn new(printer: &Printer) -> Self {
        let state = |steadiness| FormState { steadiness, last_day: 0, early_days: EARLY_DAYS };
        Self(printer.forms.steadiness().into_iter().map(state).collect())
    }

    /// That of the next cell, which has this `word` and this `lane` of its block.
    #[inline(always)]
    pub(super) fn next(&mut self, block: &Block, lane: usize, word: u64) -> Moment {
        /// The hours with which a period may start.
        const STARTS: u32 = 1 << 0 | 1 << 1 | 1 << 10 | 1 << 12 | 1 << 13 | 1 << 22;

        let (form, exponent, word) =
            (block.choices[lane], block.exponents[lane], word.cast_signed());
        let style = u64::from(form) << 16 | u64::from(exponent.cast_unsigned());
        let FormState { steadiness, last_day, early_days } = &mut self.0[form as usize];
        let (span, scale) = match usize::try_from(-i32::from(exponent)) {
            Ok(scale @ 0..=9) => (steadiness.span, scale),
            _ if steadiness.span == SteadySpan::Constant => (SteadySpan::Constant, 0),
            _ => (SteadySpan::Never, 0),
        };
        let moment = |period, day| Moment {
            period: [style, period],
            word,
            tick: POWERS[9 - scale] as u32,
            day,
        };
        match span {
            SteadySpan::Constant => {
                return Moment { period: [style, 0], word: 0, tick: 0, day: None };
            }
            SteadySpan::Always => return moment(0, None),
            SteadySpan::Never => return moment(word.cast_unsigned(), None),
            SteadySpan::ForDays | SteadySpan::ForHours => {}
        }
        let seconds = if scale == 0 { word } else { word.div_euclid(POWERS[scale].cast_signed()) };
        let (day, hour) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY) as u32 / 3600);
        let starts = if span == SteadySpan::ForHours { STARTS } else { 1 };
        let start = u64::from(hour - (starts << (31 - hour)).leading_zeros());
        if *early_days > 0 {
            (*early_days, *last_day) = (*early_days - u8::from(day != *last_day), day);
        } else if let Some(class) = steadiness.date.and_then(|shape| class_of(day, shape)) {
            return moment(u64::from(class) << 6 | 32 | start, Some(day as i32));
        }
        moment(day.cast_unsigned() << 6 | start, None)
    }
}

/// Dates of one class are equally long, are valid in the same orders of their fields, and are equal in
/// the same pairs of orders. A date has none where that depends on the length of a month.
#[inline(always)]
fn class_of(day: i64, shape: DateShape) -> Option<u32> {
    let days = u32::try_from(day.wrapping_sub(Date::FIRST_DAY.into())).ok();
    let Date { year, month, day } = Date::after_first(days.filter(|&days| days < Date::DAYS)?);
    let size = |field: u32| {
        u32::from(field > 0) + u32::from(field > 9) + u32::from(field > 12) + u32::from(field > 31)
    };
    let name = if shape.has_month_name { month } else { size(month) };
    let class = (name << 3 | size(day)) << 1 | u32::from(day == month);
    if !shape.has_short_year {
        return (year >= 1000).then_some(class);
    }
    let year = year % 100;
    let class =
        (class << 3 | size(year)) << 2 | u32::from(year == day) << 1 | u32::from(year == month);
    (!(29..=31).contains(&year)).then_some(class)
}
