//! Finds the pattern of a date or a time in a cell.

use super::time::{Field, MAX_DECIMALS, MAX_LITERAL, MONTHS, Step, Time};
use super::{Guess, Notation, count_digits};
use crate::text::ShortBytes;

/// A time starts within this many bytes of its cell's start.
const MAX_START: usize = 40;

/// Whether the day comes first in most dates such as `01/02/2003` with this separator.
fn is_day_first(separator: u8) -> bool {
    separator != b'/'
}

/// The pattern of the first valid time in a cell. A day and a month that are both numbers, and come
/// before the year, are taken in the rarer order only if the usual one gives no date.
pub(super) fn guess(cell: &[u8]) -> Option<Guess<Time>> {
    let starts_word = |&at: &usize| {
        cell[at].is_ascii_alphanumeric() && (at == 0 || !cell[at - 1].is_ascii_alphanumeric())
    };
    (0..cell.len().min(MAX_START)).filter(starts_word).find_map(|start| {
        [false, true].into_iter().find_map(|is_swapped| {
            let notation = Time::new(Pattern::of(&cell[start..], is_swapped)?);
            notation.parse(cell, start).map(|_| Guess { notation, start })
        })
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    /// So many digits.
    Digits(usize),
    Month {
        is_upper: bool,
    },
    End,
}

/// The steps so far, and the text after them.
#[derive(Clone)]
struct Pattern<'a> {
    steps: Vec<Step>,
    rest: &'a [u8],
    /// Whether some month, day or hour has only one digit.
    is_unpadded: bool,
}

impl<'a> Pattern<'a> {
    fn of(rest: &'a [u8], is_swapped: bool) -> Option<Vec<Step>> {
        let start = Self { steps: Vec::new(), rest, is_unpadded: false };
        if start.token() == Token::End {
            return None;
        }
        let mut pattern = match start.clone().date(is_swapped) {
            Some(date) => {
                let clock = date.clone().separator(b"T _:,-").and_then(Self::clock);
                // Eight digits alone are an integer, and a day of no year is a label.
                let stands_alone = date.steps.len() == 3 && date.steps[0].then.length > 0;
                clock.or(stands_alone.then_some(date))?
            }
            None => start.clock()?,
        };
        // A field of two digits may be padded or not. If another is not, it is likely the same.
        for step in &mut pattern.steps {
            if step.width == 0 && !matches!(step.field, Field::MonthName | Field::HalfDay) {
                step.width = if pattern.is_unpadded { 1 } else { 2 };
            }
        }
        Some(pattern.steps)
    }

    fn date(self, is_swapped: bool) -> Option<Self> {
        const SEPARATORS: &[u8] = b"-/. ,";
        let next = |pattern: Self, field| pattern.separator(SEPARATORS)?.field(field);
        match self.token() {
            Token::Digits(8 | 14) => {
                Some(self.digits(Field::Year, 4).digits(Field::Month, 2).digits(Field::Day, 2))
            }
            Token::Digits(4) if self.rest.get(4) != Some(&b' ') => {
                let month = self.field(Field::Year)?.separator(b"-/.")?.field(Field::Month)?;
                month.separator(b"-/.")?.field(Field::Day)
            }
            Token::Digits(1 | 2) => {
                let separator = *self.rest.get(count_digits(self.rest))?;
                let day = self.clone().field(Field::Day)?.separator(SEPARATORS)?;
                if let Token::Month { .. } = day.token() {
                    return next(day.field(Field::Month)?, Field::Year);
                }
                let [first, second] = match is_day_first(separator) != is_swapped {
                    true => [Field::Day, Field::Month],
                    false => [Field::Month, Field::Day],
                };
                let separator = [*b"-/.".iter().find(|&&usual| usual == separator)?];
                let both = self.field(first)?.separator(&separator)?.field(second)?;
                both.separator(&separator)?.field(Field::Year)
            }
            Token::Month { .. } => {
                let day = next(self.field(Field::Month)?, Field::Day)?;
                let year =
                    next(day.clone(), Field::Year).filter(|year| !year.rest.starts_with(b":"));
                Some(year.unwrap_or(day))
            }
            _ => None,
        }
    }

    fn clock(self) -> Option<Self> {
        let is_compact = self.token() == Token::Digits(6)
            && self.steps.first().is_some_and(|year| year.then.length == 0);
        let mut clock = if is_compact {
            self.digits(Field::Hour, 2).digits(Field::Minute, 2).digits(Field::Second, 2)
        } else {
            let minute = self.field(Field::Hour)?.separator(b":")?.field(Field::Minute)?;
            minute.or_longer(|minute| minute.separator(b":")?.field(Field::Second))
        };
        if clock.steps.last()?.field == Field::Second {
            clock = clock.or_longer(|second| second.separator(b".,")?.field(Field::Fraction));
        }
        Some(clock.or_longer(|clock| {
            let mut clock = clock.separator(b" ")?;
            let (name, rest) = clock.rest.split_at_checked(2)?;
            let case = [b"AM", b"PM", b"am", b"pm"].iter().position(|half| *half == name)? / 2;
            clock.steps.iter_mut().find(|step| step.field == Field::Hour)?.field = Field::ClockHour;
            Some(clock.push(Field::HalfDay, case, rest))
        }))
    }

    fn or_longer(self, extend: impl FnOnce(Self) -> Option<Self>) -> Self {
        extend(self.clone()).unwrap_or(self)
    }

    fn token(&self) -> Token {
        let is_month = |name: &[u8]| MONTHS.iter().any(|month| name.eq_ignore_ascii_case(*month));
        match (count_digits(self.rest), self.rest.get(..3)) {
            (0, Some(name)) if is_month(name) => {
                Token::Month { is_upper: name[1].is_ascii_uppercase() }
            }
            (0, _) => Token::End,
            (count, _) => Token::Digits(count),
        }
    }

    /// Takes the next token for a field. A width of 0 is left open.
    fn field(mut self, field: Field) -> Option<Self> {
        let (token, text) = (self.token(), self.rest);
        match (field, token) {
            (Field::Month, Token::Month { is_upper }) => {
                Some(self.push(Field::MonthName, is_upper.into(), &text[3..]))
            }
            (Field::Year, Token::Digits(4)) => Some(self.digits(field, 4)),
            (Field::Year, Token::Digits(2)) => Some(self.digits(Field::ShortYear, 2)),
            (Field::Minute | Field::Second, Token::Digits(2)) => Some(self.digits(field, 2)),
            (Field::Fraction, Token::Digits(count)) if count <= MAX_DECIMALS.into() => {
                Some(self.digits(field, count))
            }
            (Field::Month | Field::Day | Field::Hour, Token::Digits(count @ (1 | 2))) => {
                self.is_unpadded |= count == 1;
                let is_plain = count == 1 || text[0] == b'0';
                Some(self.push(field, if is_plain { count } else { 0 }, &text[count..]))
            }
            _ => None,
        }
    }

    fn digits(self, field: Field, count: usize) -> Self {
        let rest = &self.rest[count..];
        self.push(field, count, rest)
    }

    fn push(mut self, field: Field, width: usize, rest: &'a [u8]) -> Self {
        self.steps.push(Step { field, width: width as u8, then: ShortBytes::default() });
        Self { rest, ..self }
    }

    /// Takes what follows the last field: up to two `allowed` bytes, after the rest of a month's name.
    fn separator(mut self, allowed: &[u8]) -> Option<Self> {
        let last = self.steps.last_mut()?;
        let letters = self.rest.iter().take_while(|byte| byte.is_ascii_alphabetic());
        let name = if last.field == Field::MonthName { letters.count() } else { 0 };
        let marks = self.rest[name..].iter().take(2).take_while(|byte| allowed.contains(byte));
        let (then, rest) = self.rest.split_at(name + marks.count());
        last.then = ShortBytes::new(then).filter(|_| then.len() <= MAX_LITERAL)?;
        Some(Self { rest, ..self })
    }
}
