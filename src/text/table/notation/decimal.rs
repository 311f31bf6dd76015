//! Integers and decimals: `-12`, `007`, `1,234.50`, `0,25`, `6.02e+23`, `0.1234D-05`.

use super::{
    Batch, Guess, IMPOSSIBLE, Notation, Reading, Run, byte_at, count_digits, parse_each, plain,
    take_digits,
};
use crate::chunk::Fault;
use crate::wire::FieldReader;

/// The most digits that are asked for before the point, and after it.
pub(super) const MAX_FILL: usize = 24;
const MAX_DECIMALS: usize = 40;

/// The fill, the point and the group of most numbers, which are not written out.
const USUAL_MARKS: [u8; 3] = [1, b'.', 0];

/// The most digits in a power of ten.
const MAX_POWER_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::text::table) struct Decimal {
    pub(super) sign: Sign,
    /// The fewest digits before the point.
    pub(super) fill: u8,
    /// The fewest digits after the point. Further ones are printed up to the last that is not zero.
    pub(super) decimals: u8,
    pub(super) point: u8,
    /// What stands between thousands, or zero.
    pub(super) group: u8,
    pub(super) power: Option<Power>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sign {
    /// The word is signed.
    Minus,
    /// The same, with a `+` from zero up.
    Plus,
    /// The word is unsigned. This is only for 2^63 and more.
    Unsigned,
    /// The same, after a `-`. This is also for a negative zero.
    Negated,
}

/// How the power of ten is written in scientific notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Power {
    pub(super) letter: u8,
    pub(super) has_plus: bool,
    /// Its fewest digits.
    pub(super) fill: u8,
    /// Whether the digits start after the point, as in Fortran.
    pub(super) is_below_one: bool,
}

impl Notation for Decimal {
    const TAG: u8 = 1;

    fn guess(cell: &[u8]) -> Option<Guess<Self>> {
        // The digits in a name, as in `"x1":12`, are the value only if there are no others.
        let starts_after = |is_apart: fn(&u8) -> bool| {
            let starts = |&at: &usize| at == 0 || is_apart(&cell[at - 1]);
            (0..cell.len()).filter(|&at| cell[at].is_ascii_digit()).find(starts)
        };
        let digit = starts_after(|byte| !byte.is_ascii_alphanumeric());
        let mut first = digit.or_else(|| starts_after(|_| true))?;
        let is_apart = |at: usize| at == 0 || !cell[at - 1].is_ascii_alphanumeric();
        first -= usize::from(cell[..first].ends_with(b".") && is_apart(first - 1));
        let has_sign = matches!(cell[..first], [.., b'-' | b'+']) && is_apart(first - 1);
        let start = first - usize::from(has_sign);

        // Of equally long readings, the last in this list is taken. A wrong guess at `1,234` lasts
        // only until a cell such as `0,123`, whose notation then suits them all.
        let marks = [*b",'", *b".'", *b", ", *b". ", *b",.", *b",\0", *b".,", *b".\0"];
        let is_plain = !cell[first..]
            .windows(2)
            .any(|pair| matches!(pair, [b',' | b' ' | b'\'', next] if next.is_ascii_digit()));
        let readings =
            marks[if is_plain { marks.len() - 1 } else { 0 }..].iter().filter_map(|&marks| {
                let notation = Self::of(&cell[start..], has_sign, marks)?;
                Some((notation.parse(cell, start)?.end, notation))
            });
        readings.max_by_key(|&(end, _)| end).map(|(_, notation)| Guess { notation, start })
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], start: usize) -> Option<Reading> {
        let first = byte_at(text, start);
        let (is_negative, has_plus) = (first == b'-', self.sign == Sign::Plus);
        let at = start + usize::from(is_negative | has_plus);
        let mut magnitude = 0;
        let mut end = take_digits(text, at, &mut magnitude)?;
        let (whole, fill, lead) = (end - at, usize::from(self.fill), byte_at(text, at));
        if self.group != 0 {
            end = self.take_groups(text, at..end, &mut magnitude)?;
        }
        let (mut decimals, least) = (0, usize::from(self.decimals));
        if byte_at(text, end) == self.point {
            decimals = take_digits(text, end + 1, &mut magnitude)? - (end + 1);
            end += decimals + usize::from(decimals > 0);
        }
        let needs_64_bits = magnitude.cast_signed() < 0;
        let is_special = needs_64_bits | is_negative & (magnitude == 0);
        let has_sign = match self.sign {
            Sign::Minus => !is_special,
            Sign::Plus => !is_special & (is_negative | (first == b'+')),
            Sign::Unsigned => is_special & !is_negative,
            Sign::Negated => is_special & is_negative,
        };
        // These are not branched on one by one, as lengths and last digits cannot be predicted.
        let has_fill = (whole == fill) | (whole > fill) & (lead != b'0');
        let ends_in_zero = byte_at(text, end.wrapping_sub(1)) == b'0';
        let has_decimals = (decimals == least) | (decimals > least) & !ends_in_zero;
        if !(has_sign & has_fill & has_decimals & (end > at) & (decimals <= MAX_DECIMALS)) {
            return None;
        }
        let mut exponent = -(decimals as i16);
        if let Some(power) = self.power {
            let first_digit = if power.is_below_one { byte_at(text, at + 2) } else { lead };
            let is_normal = whole == 1 && (!power.is_below_one || lead == b'0');
            let value;
            (value, end) = power.parse(text, end)?;
            if !is_normal || if magnitude == 0 { value != 0 } else { first_digit == b'0' } {
                return None;
            }
            exponent += value;
        }
        let word = if is_negative & !is_special { magnitude.wrapping_neg() } else { magnitude };
        Some(Reading { word, exponent, end })
    }

    fn parse_batch(&self, batch: Batch) -> u64 {
        match *self {
            Self {
                sign: Sign::Minus,
                fill: 1,
                decimals: decimals @ ..15,
                point,
                group: 0,
                power: None,
            } => plain::parse(batch, point, decimals),
            _ => parse_each(batch, |text, start| self.parse(text, start)),
        }
    }

    fn print(&self, run: Run) -> Option<usize> {
        self.print_run(run)
    }

    #[inline(always)]
    fn is_unsigned(&self) -> bool {
        matches!(self.sign, Sign::Unsigned | Sign::Negated)
    }

    fn write(&self, out: &mut Vec<u8>) {
        let power = self.power.map_or(0, |Power { has_plus, fill, is_below_one, .. }| {
            u8::from(has_plus) << 2 | u8::from(is_below_one) << 3 | fill << 4
        });
        let marks = Some([self.fill, self.point, self.group]).filter(|marks| *marks != USUAL_MARKS);
        out.extend([self.sign as u8 | power | u8::from(marks.is_some()) << 7, self.decimals]);
        out.extend(self.power.map(|power| power.letter));
        out.extend(marks.into_iter().flatten());
    }

    fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let (flags, decimals) = (reader.byte()?, reader.byte()?);
        let sign = [Sign::Minus, Sign::Plus, Sign::Unsigned, Sign::Negated][usize::from(flags & 3)];
        let (has_plus, is_below_one) = (flags & 4 != 0, flags & 8 != 0);
        let power = match flags >> 4 & 7 {
            0 => None,
            fill => Some(Power { letter: reader.byte()?, has_plus, fill, is_below_one }),
        };
        let [fill, point, group] = match flags >> 7 {
            0 => USUAL_MARKS,
            _ => [reader.byte()?, reader.byte()?, reader.byte()?],
        };
        let notation = Self { sign, fill, decimals, point, group, power };
        notation.is_possible().then_some(notation).ok_or(IMPOSSIBLE)
    }
}

impl Decimal {
    /// The notation of the number that `text` starts with, if it has this point and these groups.
    fn of(text: &[u8], has_sign: bool, [point, group]: [u8; 2]) -> Option<Self> {
        let (at, mut magnitude) = (usize::from(has_sign), 0);
        let mut end = take_digits(text, at, &mut magnitude)?;
        let whole = end - at;
        let fill = if byte_at(text, at) == b'0' { whole } else { whole.min(1) }.try_into().ok()?;
        let mut notation = Self { sign: Sign::Minus, fill, decimals: 0, point, group, power: None };
        if group != 0 {
            end =
                notation.take_groups(text, at..end, &mut magnitude).filter(|&after| after > end)?;
        }
        if byte_at(text, end) == point && byte_at(text, end + 1).is_ascii_digit() {
            let after = take_digits(text, end + 1, &mut magnitude)?;
            (notation.decimals, end) = ((after - end - 1).try_into().ok()?, after);
        }
        notation.sign = match (text[0], magnitude.cast_signed()) {
            (b'-', ..=0) => Sign::Negated,
            (b'+', _) => Sign::Plus,
            (_, ..0) => Sign::Unsigned,
            _ => Sign::Minus,
        };
        if let [letter @ (b'e' | b'E' | b'd' | b'D'), rest @ ..] = &text[end..] {
            let digits = &rest[usize::from(matches!(rest, [b'-' | b'+', ..]))..];
            // C's `printf` writes a sign and two digits, and most others neither.
            let count = count_digits(digits).min(u8::MAX.into()) as u8;
            let fill = if byte_at(digits, 0) == b'0' { count } else { count.min(2) };
            let has_plus = rest.starts_with(b"+") || (rest.starts_with(b"-") && fill > 1);
            let is_below_one = byte_at(text, at) == b'0' && magnitude != 0;
            let power = Some(Power { letter: *letter, has_plus, fill, is_below_one });
            let scientific = Self { power, ..notation };
            if scientific.is_possible() && scientific.parse(text, 0).is_some() {
                return Some(scientific);
            }
        }
        notation.is_possible().then_some(notation)
    }

    fn is_possible(&self) -> bool {
        let fits = |power: Power| (1..=MAX_POWER_DIGITS).contains(&power.fill.into());
        usize::from(self.fill) <= MAX_FILL
            && usize::from(self.decimals) <= MAX_DECIMALS
            && self.power.is_none_or(|power| fits(power) && self.fill == 1 && self.group == 0)
    }

    /// Appends the groups of three digits that follow the `first`, and returns where they end.
    fn take_groups(
        &self,
        text: &[u8],
        first: std::ops::Range<usize>,
        magnitude: &mut u64,
    ) -> Option<usize> {
        let mut end = Some(first.end).filter(|_| first.len() <= 3 && self.fill == 1)?;
        while *magnitude != 0
            && byte_at(text, end) == self.group
            && count_digits(&text[end + 1..text.len().min(end + 5)]) == 3
        {
            end = take_digits(text, end + 1, magnitude)?;
        }
        Some(end)
    }
}

impl Power {
    /// The power whose letter is at `at`, and where it ends.
    #[inline(always)]
    fn parse(self, text: &[u8], at: usize) -> Option<(i16, usize)> {
        let sign = byte_at(text, at + 1);
        let is_negative = sign == b'-';
        let (first, mut value) = (at + 1 + usize::from(is_negative | self.has_plus), 0);
        let end = take_digits(text, first, &mut value)?;
        let (count, fill) = (end - first, usize::from(self.fill));
        let has_fill = (count == fill) | (count > fill) & (byte_at(text, first) != b'0');
        let has_sign = if is_negative { value > 0 } else { !self.has_plus | (sign == b'+') };
        let is_valid = (byte_at(text, at) == self.letter) & has_fill & has_sign;
        let value = value as i16;
        (is_valid & (count <= MAX_POWER_DIGITS))
            .then(|| (if is_negative { -value } else { value }, end))
    }
}
