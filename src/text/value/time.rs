//! The text of a date or a time, taken apart.

use super::{DAY, Date, skip, take};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Which field a date such as `01/02/03` starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Year,
    Day,
    Month,
}

/// The days since 1970 that a date stands for in each [`Order`], if it is a date in that order.
type Days = [Option<i64>; 3];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// There are none for a time of day.
    pub(crate) days: Option<Days>,
    /// Since midnight, less the offset of its zone.
    seconds: i64,
    nanoseconds: u32,
    /// How many digits its fraction has.
    pub(crate) decimals: usize,
    pub(crate) has_clock: bool,
    pub(crate) has_zone: bool,
}

impl Stamp {
    /// Reads a text that is a date, a time of day, or both with or without a zone, and nothing else.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let mut rest = text;
        let Some((days, stands_alone)) = date(&mut rest) else {
            rest = text;
            return clock(&mut rest, false).filter(|_| rest.is_empty());
        };
        let days = Some(days.iter().any(Option::is_some).then_some(days)?);
        let marks = take(&mut rest, |byte| b"T _:,-".contains(byte));
        if marks.is_empty() {
            return (rest.is_empty() && stands_alone).then_some(Self { days, ..Self::default() });
        }
        // What follows the date in `2016-12-01-05:00` may be a zone or a clock.
        if marks.len() > 2 || (marks.ends_with(b"-") && rest.len() == "05:00".len()) {
            return None;
        }
        let stamp = clock(&mut rest, text.iter().take(8).all(u8::is_ascii_digit))?;
        let offset = if rest.is_empty() { 0 } else { zone(rest.trim_ascii_start())? };
        Some(Self { days, seconds: stamp.seconds - offset, has_zone: !rest.is_empty(), ..stamp })
    }

    /// The nanoseconds since 1970 in UTC or, without a date, since midnight.
    pub(crate) fn nanoseconds(&self, order: Order) -> Option<i128> {
        let days = self.days.map_or(Some(0), |days| days[order as usize])?;
        Some(i128::from(days * DAY + self.seconds) * 1_000_000_000 + i128::from(self.nanoseconds))
    }
}

/// A run of digits, or the name of a month.
#[derive(Clone, Copy)]
struct Field {
    value: u32,
    /// It is 0 for a name.
    digits: usize,
}

impl Field {
    fn digits(text: &mut &[u8]) -> Option<Self> {
        let digits =
            Some(take(text, u8::is_ascii_digit)).filter(|it| (1..=9).contains(&it.len()))?;
        let value = digits.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
        Some(Self { value, digits: digits.len() })
    }

    fn any(text: &mut &[u8]) -> Option<Self> {
        let word = take(text, u8::is_ascii_alphabetic);
        if word.is_empty() {
            return Self::digits(text);
        }
        let start = word.first_chunk::<3>()?.map(|letter| letter.to_ascii_lowercase());
        let place = MONTHS.iter().position(|month| month.as_bytes().starts_with(&start))?;
        let is_named = word.len() == start.len()
            || [MONTHS[place], "sept"]
                .iter()
                .any(|name| word.eq_ignore_ascii_case(name.as_bytes()));
        is_named.then_some(Self { value: place as u32 + 1, digits: 0 })
    }

    /// The value of exactly two digits, if it is below `limit`.
    fn pair(text: &mut &[u8], limit: u32) -> Option<u32> {
        Self::digits(text)
            .filter(|field| field.digits == 2 && field.value < limit)
            .map(|it| it.value)
    }
}

/// Takes a date, and says whether it is one even if no clock follows.
fn date(text: &mut &[u8]) -> Option<(Days, bool)> {
    let days = |year: Field, month: Field, day: Field| {
        let year = if year.digits == 2 { Date::full_year(year.value) } else { year.value };
        Date { year, month: month.value, day: day.value }.days()
    };
    let is_mark = |byte: &u8| b"-/. ,".contains(byte);
    let a = Field::any(text)?;
    if let Field { value, digits: 8 } = a {
        let date = Date { year: value / 10_000, month: value / 100 % 100, day: value % 100 };
        return Some(([date.days(); 3], false));
    }
    let (mark, b) = (take(text, is_mark), Field::any(text)?);
    let (second_mark, c) = (take(text, is_mark), Field::digits(text)?);
    let is_punctuated = mark == second_mark && matches!(mark, b"-" | b"/" | b".");
    let is_spaced = [mark, second_mark].iter().all(|mark| (1..=2).contains(&mark.len()));
    // Versions and plot numbers, such as `3.10.17` and `4-7-12`, are not padded as dates are.
    let is_plain = mark == b"/" || [a, b, c].iter().all(|field| field.digits != 1);
    let year_first = || days(a, b, c).filter(|_| is_punctuated && a.digits == 2 && c.digits == 2);
    Some(match (a.digits, b.digits, c.digits) {
        (4, 0..=2, 1 | 2) if is_punctuated => ([days(a, b, c); 3], is_plain || mark != b"."),
        // A day of no year, as in `Dec 24 06:00`, is no point in time.
        (0, 1 | 2, 2 | 4) if is_spaced && !text.starts_with(b":") => ([days(c, a, b); 3], true),
        (1 | 2, 0, 2 | 4) if is_spaced => {
            let usual = days(c, b, a);
            let has_doubt = is_punctuated && a.digits == 2 && c.digits == 2;
            ([if has_doubt { year_first() } else { usual }, usual, usual], true)
        }
        (1 | 2, 1 | 2, 2 | 4) if is_punctuated => {
            let month_first = days(c, a, b).filter(|_| mark != b"." || c.digits == 4);
            ([year_first(), days(c, b, a), month_first], is_plain || c.digits == 4)
        }
        _ => return None,
    })
}

/// Takes a time of day, which may lack its colons if the date `is_compact` too.
fn clock(text: &mut &[u8], is_compact: bool) -> Option<Stamp> {
    let (mut hour, minute, second) = match Field::digits(text)? {
        Field { value, digits: 6 } if is_compact => {
            (value / 10_000, value / 100 % 100, Some(value % 100))
        }
        Field { value, digits: 1 | 2 } if skip(text, b":") => {
            let minute = Field::pair(text, 60)?;
            (value, minute, if skip(text, b":") { Some(Field::pair(text, 60)?) } else { None })
        }
        _ => return None,
    };
    let has_fraction = second.is_some() && (skip(text, b".") || skip(text, b","));
    let fraction = if has_fraction { Field::digits(text)? } else { Field { value: 0, digits: 0 } };
    if let [half @ (b'A' | b'P' | b'a' | b'p'), b'M' | b'm', rest @ ..] = text.trim_ascii_start() {
        (1..=12).contains(&hour).then_some(())?;
        (hour, *text) = (hour % 12 + if b"Pp".contains(half) { 12 } else { 0 }, rest);
    }
    let second = second.unwrap_or(0);
    (hour < 24 && minute < 60 && second < 60).then(|| Stamp {
        seconds: (3600 * hour + 60 * minute + second).into(),
        nanoseconds: fraction.value * 10_u32.pow(9 - fraction.digits as u32),
        decimals: fraction.digits,
        has_clock: true,
        ..Stamp::default()
    })
}

/// The seconds by which a zone is ahead of UTC.
fn zone(text: &[u8]) -> Option<i64> {
    /// No place has been further from UTC than this.
    const MAX_HOURS: u32 = 15;

    let (sign, hours, minutes) = match *text {
        _ if matches!(text, b"Z" | b"UTC" | b"GMT") => return Some(0),
        [sign, a, b] => (sign, [a, b], *b"00"),
        [sign, a, b, c, d] | [sign, a, b, b':', c, d] => (sign, [a, b], [c, d]),
        _ => return None,
    };
    let minutes =
        60 * Field::pair(&mut &hours[..], MAX_HOURS + 1)? + Field::pair(&mut &minutes[..], 60)?;
    b"+-".contains(&sign).then(|| i64::from(minutes) * if sign == b'-' { -60 } else { 60 })
}
