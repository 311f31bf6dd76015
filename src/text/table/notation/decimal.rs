//! Integers and decimals: `-12`, `007`, `1,234.50`, `0,25`, `6.02e+23`, `0.1234D-05`.

use super::{
    Batch, Guess, IMPOSSIBLE, Notation, ROOM, Reading, ZEROS, byte_at, count_digits, eight_digits,
    parse_each, plain, put_digits, take_digits,
};
use crate::chunk::Fault;
use crate::wire::FieldReader;

/// The most digits that are asked for before the point, and after it.
const MAX_FILL: usize = 24;
const MAX_DECIMALS: usize = 40;

/// The most digits after the point that a word may stand for: those that were read, and as many zeros
/// as the word has room for.
const MAX_SCALE: usize = 64;

/// The fill, the point and the group of most numbers, which are not written out.
const USUAL_MARKS: [u8; 3] = [1, b'.', 0];

/// The most digits in a power of ten.
const MAX_POWER_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::text::table) struct Decimal {
    sign: Sign,
    /// The fewest digits before the point.
    fill: u8,
    /// The fewest digits after the point. Further ones are printed up to the last that is not zero.
    decimals: u8,
    point: u8,
    /// What stands between thousands, or zero.
    group: u8,
    power: Option<Power>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Sign {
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
struct Power {
    letter: u8,
    has_plus: bool,
    /// Its fewest digits.
    fill: u8,
    /// Whether the digits start after the point, as in Fortran.
    is_below_one: bool,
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

    #[inline(always)]
    fn print(&self, word: u64, exponent: i16, out: &mut [u8; ROOM]) -> Option<usize> {
        let is_below_zero = !self.is_unsigned() & (word.cast_signed() < 0);
        let magnitude = if is_below_zero { word.wrapping_neg() } else { word };
        let has_minus = is_below_zero | (self.sign == Sign::Negated);
        out[0] = if has_minus { b'-' } else { b'+' };
        let at = usize::from(has_minus | (self.sign == Sign::Plus));
        let Some(power) = self.power else {
            let scale = if magnitude == 0 { self.decimals.into() } else { -i32::from(exponent) };
            let scale = usize::try_from(scale).ok().filter(|&scale| scale <= MAX_SCALE)?;
            return Some(self.put_plain(magnitude, scale, out, at));
        };
        let scale = (magnitude | 1).ilog10() as usize + usize::from(power.is_below_one);
        let at = self.put_plain(magnitude, scale, out, at);
        let value = if magnitude == 0 { 0 } else { i32::from(exponent) + scale as i32 };
        out[at] = power.letter;
        out[at + 1] = if value < 0 { b'-' } else { b'+' };
        let at = at + 1 + usize::from((value < 0) | power.has_plus);
        Some(at + put_digits(value.unsigned_abs(), power.fill.into(), &mut out[at..]))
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

    /// Prints `magnitude` from `at` on, with `scale` of its digits after the point, and returns
    /// where it ends.
    #[inline(always)]
    fn put_plain(&self, magnitude: u64, scale: usize, out: &mut [u8; ROOM], at: usize) -> usize {
        const GROUP: u64 = 100_000_000;

        let (fill, least) = (usize::from(self.fill), usize::from(self.decimals));
        macro_rules! put {
            ($digits:expr, $type:ty) => {{
                const SIZE: usize = size_of::<$type>();
                let digits: $type = $digits;
                let text = digits | <$type>::from_le_bytes([b'0'; SIZE]);
                let skipped = (digits.trailing_zeros() as usize / 8).min(SIZE - scale - fill);
                out[at..][..SIZE]
                    .copy_from_slice(&text.wrapping_shr(8 * skipped as u32).to_le_bytes());
                let at = at + SIZE - scale - skipped;
                if scale == 0 {
                    return at;
                }
                out[at] = self.point;
                let fraction = text >> (8 * (SIZE - scale));
                out[at + 1..][..SIZE].copy_from_slice(&fraction.to_le_bytes());
                let decimals = scale.saturating_sub(digits.leading_zeros() as usize / 8).max(least);
                return at + decimals + usize::from(decimals > 0);
            }};
        }
        if self.group == 0 && least <= scale {
            if magnitude < GROUP && scale + fill <= 8 {
                put!(eight_digits(magnitude as u32), u64);
            } else if magnitude < GROUP * GROUP && scale + fill <= 16 {
                let [high, low] =
                    [magnitude / GROUP, magnitude % GROUP].map(|part| eight_digits(part as u32));
                put!(u128::from(high) | u128::from(low) << 64, u128);
            }
        }
        self.put_long(magnitude, scale, &mut out[at..]) + at
    }

    /// The same for any number, from the start of `out`.
    fn put_long(&self, magnitude: u64, scale: usize, out: &mut [u8]) -> usize {
        /// Where the last digit ends, after room for all the zeros that may come before it.
        const END: usize = MAX_FILL + MAX_SCALE;

        let mut digits = [b'0'; END + MAX_SCALE];
        let parts = [
            magnitude % 100_000_000,
            magnitude / 100_000_000 % 100_000_000,
            magnitude / 10_u64.pow(16),
        ];
        for (room, part) in digits[..END].rchunks_exact_mut(8).zip(parts) {
            room.copy_from_slice(&(eight_digits(part as u32) | ZEROS).to_le_bytes());
        }
        let count = magnitude.checked_ilog10().map_or(0, |log| log as usize + 1);
        let (point, whole) = (END - scale, count.saturating_sub(scale).max(self.fill.into()));
        let mut at = whole;
        if self.group == 0 {
            out[..MAX_FILL].copy_from_slice(&digits[point - whole..][..MAX_FILL]);
        } else {
            at = 0;
            for group in digits[point - whole..point].rchunks(3).rev() {
                out[at..][..group.len()].copy_from_slice(group);
                out[at + group.len()] = self.group;
                at += group.len() + 1;
            }
            at = at.saturating_sub(1);
        }
        let needed = digits[point..END].iter().rposition(|&digit| digit != b'0');
        let decimals = needed.map_or(0, |last| last + 1).max(self.decimals.into());
        out[at] = self.point;
        out[at + 1..][..MAX_SCALE].copy_from_slice(&digits[point..][..MAX_SCALE]);
        at + decimals + usize::from(decimals > 0)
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
