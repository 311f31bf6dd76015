//! Character encodings: telling which one a file is in, and bringing it to one byte a digit.

pub(crate) use crate::text::decode;

use crate::text::integers::Encoding;

/// How many bytes [`detect`] looks at.
pub(crate) const PROBE: usize = 256;

/// The encoding of the file that starts with `start`.
///
/// Without a byte-order mark, a wide encoding shows itself in units that are nearly all ASCII.
pub(crate) fn detect(start: &[u8]) -> Encoding {
    let start = &start[..start.len().min(PROBE)];
    let units = |encoding: Encoding| {
        start.chunks_exact(encoding.unit_size()).map(move |unit| encoding.unit(unit))
    };
    let is_marked = |&encoding: &Encoding| units(encoding).next() == Some(0xfeff);
    let is_ascii = |&encoding: &Encoding| {
        let ascii = units(encoding).filter(|unit| (1..0x80).contains(unit)).count();
        4 * ascii > 3 * units(encoding).count()
    };
    // The wider first, as the mark of UTF-32 may start with that of UTF-16.
    let wide = || Encoding::ALL[1..].iter().copied().rev();
    wide().find(is_marked).or_else(|| wide().find(is_ascii)).unwrap_or_default()
}

/// Moves the whole characters at the start of `raw`, which is in a wide encoding, to `text` as
/// UTF-8.
///
/// Returns whether it stopped for want of bytes, rather than at some that are no character.
pub(crate) fn narrow(encoding: Encoding, raw: &mut Vec<u8>, text: &mut Vec<u8>) -> bool {
    let size = encoding.unit_size();
    let unit = |at: usize| raw.get(at..at + size).map(|unit| encoding.unit(unit));
    let mut at = 0;
    let is_valid = loop {
        let Some(first) = unit(at) else { break true };
        if first < 0x80 {
            text.push(first as u8);
            at += size;
            continue;
        }
        let (character, units) = match (first, unit(at + size)) {
            (0xd800..0xdc00, None) if size == 2 => break true,
            (0xd800..0xdc00, Some(second)) if size == 2 => {
                (char::decode_utf16([first as u16, second as u16]).next().and_then(Result::ok), 2)
            }
            _ => (char::from_u32(first), 1),
        };
        let Some(character) = character else { break false };
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        at += units * size;
    };
    raw.drain(..at);
    is_valid
}
