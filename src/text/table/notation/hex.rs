//! Hexadecimal numbers of up to 16 digits. A `0x` or a `#` before one is its form's prefix.

use super::{Guess, IMPOSSIBLE, Notation, Reading, Run, byte_at, put};
use crate::chunk::Fault;
use crate::wire::FieldReader;

const MAX_DIGITS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::text::table) struct Hex {
    /// The fewest digits.
    fill: u8,
    is_upper: bool,
}

impl Hex {
    /// The letter for ten.
    #[inline(always)]
    fn ten(self) -> u8 {
        if self.is_upper { b'A' } else { b'a' }
    }
}

impl Notation for Hex {
    const TAG: u8 = 2;

    /// Takes the last word of the cell that is all digits, or is so after `0x`.
    fn guess(cell: &[u8]) -> Option<Guess<Self>> {
        let mut end = cell.len() + 1;
        cell.rsplit(|byte| !byte.is_ascii_alphanumeric()).find_map(|word| {
            end -= word.len() + 1;
            let digits = word.strip_prefix(b"0x").or(word.strip_prefix(b"0X")).unwrap_or(word);
            let fill = if *digits.first()? == b'0' { digits.len() } else { 1 };
            let is_upper = !digits.iter().any(u8::is_ascii_lowercase);
            let start = end + word.len() - digits.len();
            (digits.len() <= MAX_DIGITS && digits.iter().all(u8::is_ascii_hexdigit))
                .then_some(Guess { notation: Self { fill: fill as u8, is_upper }, start })
        })
    }

    #[inline(always)]
    fn parse(&self, text: &[u8], start: usize) -> Option<Reading> {
        let (mut word, mut count, ten) = (0, 0, self.ten());
        while count < MAX_DIGITS {
            let byte = byte_at(text, start + count);
            let (digit, letter) = (byte.wrapping_sub(b'0'), byte.wrapping_sub(ten));
            // One comparison, so that whether it is a letter need not be predicted.
            let value = (digit | u8::from(digit > 9) << 4).min(letter.saturating_add(10));
            if value > 15 {
                break;
            }
            (word, count) = (word << 4 | u64::from(value), count + 1);
        }
        let fill = usize::from(self.fill);
        let has_fill = (count == fill) | (count > fill) & (byte_at(text, start) != b'0');
        has_fill.then_some(Reading { word, exponent: 0, end: start + count })
    }

    fn print(&self, run: Run) -> Option<usize> {
        let digits = if self.is_upper { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let words = run.words;
        run.each(|lane, out| {
            let count = (MAX_DIGITS as u8 - words[lane].leading_zeros() as u8 / 4).max(self.fill);
            for at in 0..count {
                put(out, at, &[digits[(words[lane] >> (4 * (count - 1 - at)) & 15) as usize]]);
            }
            Some(count)
        })
    }

    fn is_unsigned(&self) -> bool {
        true
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.push(2 * self.fill + u8::from(self.is_upper));
    }

    fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let byte = reader.byte()?;
        let notation = Self { fill: byte / 2, is_upper: byte % 2 == 1 };
        (1..=MAX_DIGITS).contains(&notation.fill.into()).then_some(notation).ok_or(IMPOSSIBLE)
    }
}
