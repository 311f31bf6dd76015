//! Whether a file is text at all.

use super::{SampleRow, Sniffer};
use crate::text::{Encoding, TextOptions, count_lines, count_pairs, encoding, without_bom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ContentGuess {
    /// It begins as lines of integers, after any header.
    Integers,
    /// It is some other text.
    Text,
    /// It is lines of text, but for a few stray bytes.
    Garbled,
    Binary,
}

/// Judges a file by its `start`, which may be all of it.
pub(crate) fn recognise(start: &[u8], is_whole: bool) -> ContentGuess {
    let encoding = encoding::detect(start);
    let (mut raw, mut text) = (start.to_vec(), Vec::new());
    let is_valid = if encoding == Encoding::Bytes {
        std::mem::swap(&mut raw, &mut text);
        true
    } else {
        encoding::narrow(encoding, &mut raw, &mut text)
    };
    let is_control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\r\x0c\x1a".contains(byte);
    let legible = &text[..text.iter().position(is_control).unwrap_or(text.len())];
    let is_legible = is_valid && legible.len() == text.len();

    // An array of small values, two or four bytes each, is very like one line in a wide encoding.
    let is_marked = without_bom(&text).len() < text.len();
    let lines = count_lines(legible);
    if text.is_empty() || (encoding != Encoding::Bytes && !is_marked && lines == 0) {
        return ContentGuess::Binary;
    }

    let options = TextOptions::default();
    let sample = Sniffer::new(legible, is_whole && is_legible, &options, None).sample;
    let rows = &sample.rows[..];
    let data = &rows[rows.iter().position(SampleRow::is_clean).unwrap_or(rows.len())..];
    let streak = data.iter().take_while(|row| row.is_clean()).count();
    let is_all_comment = rows.is_empty() && lines > 0 && matches!(legible, [b'#' | b'%', ..]);
    // Binary data and prose have a line that is a number now and then, but not several in a row.
    let starts_well = streak > 0 && (data.len() == rows.len() || streak == data.len());
    if streak >= 8 || (is_legible && (starts_well || is_all_comment)) {
        return ContentGuess::Integers;
    }

    let ascii = legible.iter().filter(|byte| byte.is_ascii()).count();
    let is_utf8 = str::from_utf8(legible).err().is_none_or(|error| error.error_len().is_none());
    // Any bytes pass for a legacy code page, and nearly any for UTF-16, so those must show more.
    let is_plausible = match encoding {
        Encoding::Bytes => is_utf8 || (lines > 0 && 2 * ascii > legible.len()),
        _ => 4 * ascii > legible.len(),
    };
    match is_legible && is_plausible {
        true => ContentGuess::Text,
        false if is_garbled(&text) => ContentGuess::Garbled,
        false => ContentGuess::Binary,
    }
}

/// Whether bytes are nearly all printable, and in lines. Samples of eight bits may well be printable,
/// but then hardly any is a line end.
fn is_garbled(text: &[u8]) -> bool {
    const BYTES_PER_STRAY: usize = 32;
    const MAX_MEAN_LINE: u64 = 1024;

    let (strays, lines) = (count_strays(text), count_lines(text));
    strays * BYTES_PER_STRAY <= text.len() && lines * MAX_MEAN_LINE >= text.len() as u64
}

/// Whether a file starts as printable ASCII, so that it is text of some kind. This is far quicker to
/// tell than which kind.
pub(crate) fn is_plain_text(start: &[u8]) -> bool {
    !start.is_empty() && count_strays(start) == 0
}

fn count_strays(text: &[u8]) -> usize {
    count_pairs(text, |byte, _| !matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r'))
}
