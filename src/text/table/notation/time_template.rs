//! Reads times whose fields are all digits in fixed places, such as `2024-01-31 23:59:00.250`.

use super::time::{EPOCH, Field, Fields, Step};
use crate::text::digits::{ZEROS, join_digits};
use crate::text::table::load;

/// The longest such time.
const LENGTH: usize = 32;

pub(super) struct Template {
    /// The text with zeros for its digits, and how far each byte of a time may differ from that.
    zeros: [u8; LENGTH],
    limits: [u8; LENGTH],
    /// Where each field starts, from the year to the second, if the pattern has it.
    starts: [Option<u8>; 6],
    /// The digits of the fraction, which ends the time.
    decimals: usize,
    pub(super) length: usize,
}

impl Template {
    pub(super) fn of(steps: &[Step]) -> Option<Self> {
        let mut template = Self {
            zeros: [b'0'; LENGTH],
            limits: [u8::MAX; LENGTH],
            starts: [None; 6],
            decimals: 0,
            length: 0,
        };
        for &Step { field, width, then } in steps {
            let (start, width) = (template.length, usize::from(width));
            match (field, width) {
                (Field::Fraction, _) => template.decimals = width,
                (Field::Year, 4) | (_, 2) => {
                    *template.starts.get_mut(field as usize)? = Some(start as u8)
                }
                _ => return None,
            }
            template.length += width + usize::from(then.length);
            let literal = start + width..template.length;
            template.limits.get_mut(start..literal.end)?.fill(9);
            template.limits[literal.clone()].fill(0);
            template.zeros[literal].copy_from_slice(&then.word.to_le_bytes()[..then.length.into()]);
        }
        Some(template)
    }

    /// The fields of the time that `text` starts with.
    #[inline(always)]
    pub(super) fn read(&self, text: &[u8; LENGTH]) -> Option<Fields> {
        let excess = |at: usize| (text[at] ^ self.zeros[at]).saturating_sub(self.limits[at]);
        if (0..LENGTH).fold(0, |all, at| all | excess(at)) != 0 {
            return None;
        }
        let digit = |at: u8| u32::from(text[usize::from(at) % LENGTH] & 15);
        let pair = |at: u8| 10 * digit(at) + digit(at + 1);
        let mut values = EPOCH;
        for (field, start) in self.starts.into_iter().enumerate() {
            if let Some(at) = start {
                values[field] = if field == Field::Year as usize {
                    100 * pair(at) + pair(at + 2)
                } else {
                    pair(at)
                };
            }
        }
        if self.decimals > 0 {
            // The last eight digits fit a word.
            let count = self.decimals.min(8);
            let last = (load(text, self.length - count) ^ ZEROS) << (64 - 8 * count);
            let ninth = if self.decimals > 8 { digit((self.length - 9) as u8) } else { 0 };
            values[Field::Fraction as usize] = ninth * 100_000_000 + join_digits(last) as u32;
        }
        Some(values)
    }
}
