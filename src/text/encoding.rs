//! The character encodings that a table's text may be in.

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
