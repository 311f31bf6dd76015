//! What the cells of a column are, and so which type suits them.

use super::source::{Chunk, Locale};
use crate::NumberType;
use crate::text::table::{Conventions, Value};

#[derive(Clone, Default)]
pub(super) struct Survey {
    pub(super) conventions: Conventions,
    pub(super) rows: u64,
    pub(super) gaps: u64,
    /// The most characters in a cell.
    pub(super) longest: usize,
    numbers: u64,
    times: u64,
    words: u64,
    ambiguous: u64,
    /// How many numbers and words are bare hexadecimal digits, and how many such words hold a decimal one.
    hexadecimal: u64,
    mixed_hexadecimal: u64,
    has_fraction: bool,
    /// Whether a number has no point in it.
    has_pointless: bool,
    locale: Locale,
    /// Whether an integer is past `i64`.
    has_large: bool,
    has_date: bool,
    has_clock: bool,
    /// The most digits in a fraction of a second.
    decimals: u8,
}

/// What a column mostly holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Numbers,
    /// Digits without a `0x`, so that `10` is sixteen.
    BareHexadecimal,
    Times,
    Words,
}

impl Survey {
    pub(super) fn add(&mut self, chunk: &Chunk) {
        chunk.cells.iter().for_each(|cell| self.add_cell(cell.content));
        self.locale = self.locale.max(chunk.locale);
        if chunk.locale >= Locale::Semicolons && self.ambiguous > 0 {
            self.conventions.has_decimal_comma.get_or_insert(true);
        }
    }

    /// Reads a cell's content as the column shows that it is meant.
    pub(super) fn read(&mut self, content: &[u8]) -> Value {
        let value = self.conventions.read(content);
        // With semicolons, `1.234` beside `999` or `2,5` is how a spreadsheet groups thousands.
        let is_doubted = match self.locale {
            Locale::Unknown => false,
            Locale::Semicolons => self.has_pointless,
            Locale::DecimalCommas => true,
        };
        let may_be_grouped =
            is_doubted && self.conventions.has_decimal_comma.is_none() && content.contains(&b'.');
        if may_be_grouped && matches!(value, Value::Number(_)) { Value::Ambiguous } else { value }
    }

    fn add_cell(&mut self, content: &[u8]) {
        self.rows += 1;
        if content.len() > self.longest {
            self.longest = self.longest.max(crate::text::sniff::decode(content).chars().count());
        }
        let value = self.conventions.read(content);
        let is_hexadecimal = || {
            self.hexadecimal == self.numbers + self.words && Value::hexadecimal(content).is_some()
        };
        if matches!(value, Value::Number(_) | Value::Text) && is_hexadecimal() {
            self.hexadecimal += 1;
            self.mixed_hexadecimal +=
                u64::from(value == Value::Text && content.iter().any(u8::is_ascii_digit));
        }
        match value {
            Value::Gap => self.gaps += 1,
            Value::Number(number) => {
                self.numbers += 1;
                self.has_pointless = self.has_pointless || !content.contains(&b'.');
                if !self.has_fraction && number.parse::<i64>().is_err() {
                    *if number.parse::<u64>().is_ok() {
                        &mut self.has_large
                    } else {
                        &mut self.has_fraction
                    } = true;
                }
            }
            Value::Hexadecimal(value) => {
                self.numbers += 1;
                self.has_large |= value.cast_signed() < 0;
            }
            Value::Time(moment) => {
                self.times += 1;
                self.has_date |= moment.has_date;
                self.has_clock |= moment.has_clock;
                self.decimals = self.decimals.max(moment.decimals);
            }
            Value::Ambiguous
                if content.iter().filter(|byte| !byte.is_ascii_digit()).count() > 1
                    && !content.contains(&b',')
                    && !matches!(Value::of(content), Value::Number(_)) =>
            {
                (self.times, self.has_date) = (self.times + 1, true);
                self.has_clock |= content.contains(&b':');
            }
            Value::Ambiguous => self.ambiguous += 1,
            Value::Text => self.words += 1,
        }
    }

    pub(super) fn holds(&self) -> Holds {
        /// Among decimal numbers, a rare `12a` is a slip. In hexadecimal, letters are in one cell in
        /// this many at least, even of two digits.
        const CELLS_PER_LETTER: u64 = 8;

        let numbers = self.numbers + self.ambiguous;
        let is_hexadecimal = self.hexadecimal == numbers + self.words + self.times
            && self.mixed_hexadecimal * CELLS_PER_LETTER
                >= self.hexadecimal.max(CELLS_PER_LETTER * CELLS_PER_LETTER);
        match () {
            () if is_hexadecimal => Holds::BareHexadecimal,
            () if self.words > numbers + self.times => Holds::Words,
            () if self.times > numbers => Holds::Times,
            () => Holds::Numbers,
        }
    }

    /// The type that holds its values, unless they are words.
    pub(super) fn number_type(&self) -> Option<NumberType> {
        let has_fraction = self.has_fraction
            || (self.ambiguous > 0 && self.conventions.has_decimal_comma != Some(false));
        Some(match self.holds() {
            Holds::Words => return None,
            Holds::Numbers if has_fraction => NumberType::F64,
            Holds::Numbers if !self.has_large => NumberType::I64,
            Holds::Numbers | Holds::BareHexadecimal => NumberType::U64,
            Holds::Times => {
                let kind = if self.has_date { "datetime64" } else { "timedelta64" };
                format!("{kind}[{}]", self.time_unit().name).parse().ok()?
            }
        })
    }

    /// The coarsest unit that holds its times.
    pub(super) fn time_unit(&self) -> Unit {
        let (name, nanoseconds) = match self.decimals {
            _ if !self.has_clock => ("D", 86_400_000_000_000),
            0 => ("s", 1_000_000_000),
            1..=3 => ("ms", 1_000_000),
            4..=6 => ("us", 1000),
            _ => ("ns", 1),
        };
        Unit { name, nanoseconds, has_date: self.has_date }
    }
}

/// How the times of a column are counted.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    /// As NumPy has it.
    name: &'static str,
    pub(super) nanoseconds: i128,
    /// Whether they count from 1970, and not from midnight.
    pub(super) has_date: bool,
}
