//! What the two ends of a file tell: a header of text, and where its records begin.

use super::fields::Cut;
use crate::binary::{RecordField, record_size};

/// The length of the printable bytes that a file begins with, if they hold words and other bytes follow.
pub(super) fn text_header(bytes: &[u8]) -> usize {
    /// The values of an image seldom jump from a blank to a letter, and hardly ever so often.
    const FEWEST_WORDS: usize = 3;
    const SHORTEST: usize = 32;

    let is_printable = |byte: &&u8| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r');
    let text = &bytes[..bytes.iter().take_while(is_printable).count()];
    let starts_word = |pair: &&[u8]| b" \n\"".contains(&pair[0]) && pair[1].is_ascii_alphabetic();
    let has_words = text.windows(2).filter(starts_word).nth(FEWEST_WORDS - 1).is_some();
    if has_words && (SHORTEST..bytes.len()).contains(&text.len()) { text.len() } else { 0 }
}

impl Cut {
    /// The same values in records that begin at a byte, if a value does.
    pub(super) fn starting_at(&self, start: usize) -> Option<Self> {
        let size = record_size(&self.fields);
        let mut left = (start % size + size - self.start % size) % size;
        let mut fields = self.fields.clone();
        while left > 0 {
            let RecordField { value, count } = fields[0];
            let moved = Some(count.min(left / value.size())).filter(|&moved| moved > 0)?;
            fields[0].count -= moved;
            fields.retain(|field| field.count > 0);
            // The two ends of the old record may have cut a field.
            let is_first = left == (start % size + size - self.start % size) % size;
            match fields.last_mut().filter(|last| last.value == value && is_first) {
                Some(last) if last.count > 1 || count > 1 => last.count += moved,
                _ => fields.push(RecordField { value, count: moved }),
            }
            left -= moved * value.size();
        }
        Some(Self { start, fields, bits: self.bits })
    }
}
