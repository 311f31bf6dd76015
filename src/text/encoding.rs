//! The character encodings that a text may be in: telling which, and bringing it to one byte a digit and back.

use std::borrow::Cow;

use crate::chunk::Fault;

/// How a table's text is turned into the bytes of its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// As it is: UTF-8, or any code page that agrees with ASCII.
    #[default]
    Bytes,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

impl Encoding {
    /// Every encoding, in the order of their numbers in the format.
    pub(crate) const ALL: [Self; 5] =
        [Self::Bytes, Self::Utf16Le, Self::Utf16Be, Self::Utf32Le, Self::Utf32Be];

    /// The size of a code unit in bytes.
    pub(crate) fn unit_size(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16Le | Self::Utf16Be => 2,
            Self::Utf32Le | Self::Utf32Be => 4,
        }
    }

    /// The code unit that [`Self::unit_size`] bytes hold.
    #[inline]
    pub(crate) fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit, &byte| unit << 8 | u32::from(byte);
        match self {
            Self::Utf16Be | Self::Utf32Be => bytes.iter().fold(0, append),
            _ => bytes.iter().rfold(0, append),
        }
    }

    /// Appends `text` in this encoding.
    pub(crate) fn write(self, text: &[u8], file: &mut Vec<u8>) -> Result<(), Fault> {
        let unicode =
            || str::from_utf8(text).map_err(|_| Fault::Malformed("its text is not Unicode"));
        let utf16 = || unicode().map(str::encode_utf16);
        let utf32 = || unicode().map(|text| text.chars().map(u32::from));
        file.reserve(text.len() * self.unit_size());
        match self {
            Self::Bytes => file.extend_from_slice(text),
            Self::Utf16Le => file.extend(utf16()?.flat_map(u16::to_le_bytes)),
            Self::Utf16Be => file.extend(utf16()?.flat_map(u16::to_be_bytes)),
            Self::Utf32Le => file.extend(utf32()?.flat_map(u32::to_le_bytes)),
            Self::Utf32Be => file.extend(utf32()?.flat_map(u32::to_be_bytes)),
        }
        Ok(())
    }
}

/// Reads a name as UTF-8, or failing that as Latin-1, which most of the commonest code page agrees
/// with.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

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
