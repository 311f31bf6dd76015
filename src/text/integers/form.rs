//! Everything about a cell but its value.

use super::{Notation, Spelling};
use crate::chunk::Fault;
use crate::text::{FastForm, ShortBytes};
use crate::wire::{FieldReader, put_number};

/// The spaces that bring a number up to a width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Padding {
    /// In bytes. Zero means no padding.
    pub(crate) width: u8,
    /// Whether the spaces follow the number rather than lead it.
    pub(crate) after: bool,
}

impl Padding {
    /// How many spaces go with a number of `length` bytes.
    pub(crate) fn spaces(self, length: usize) -> usize {
        usize::from(self.width).saturating_sub(length)
    }
}

/// How a cell's value is written, and where the next cell goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Style {
    pub(crate) spelling: Spelling,
    pub(crate) padding: Padding,
    pub(crate) ends_row: bool,
}

/// A style, and the bytes between the number and the next one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub(super) style: Style,
    pub(super) suffix: Box<[u8]>,
    /// The same form, prepared for the fast printer, if that can handle it.
    pub(super) fast: Option<FastForm>,
}

impl Form {
    pub(crate) fn new(style: Style, suffix: &[u8]) -> Self {
        let (unsigned, Padding { width, after }) = (style.spelling.unsigned, style.padding);
        let is_plain = style.spelling == Spelling { unsigned, ..Spelling::default() }
            && usize::from(width) <= FastForm::MAX_WIDTH
            && !after;
        let short = ShortBytes::new(suffix).filter(|_| is_plain);
        Self {
            style,
            suffix: suffix.into(),
            fast: short.map(|suffix| FastForm { unsigned, width, suffix }),
        }
    }

    #[inline]
    pub(crate) fn is(&self, style: Style, suffix: &[u8]) -> bool {
        // A suffix is mostly one byte, for which a call to `memcmp` does not pay.
        self.style == style && self.suffix.iter().eq(suffix)
    }

    pub(super) fn has_value(&self) -> bool {
        self.style.spelling.notation != Notation::Gap
    }

    pub(super) fn write(&self, bytes: &mut Vec<u8>) {
        let Style { spelling, padding, ends_row } = self.style;
        let flags = spelling.notation as u8
            | u8::from(spelling.plus) << 3
            | u8::from(spelling.unicode_minus) << 4
            | u8::from(spelling.unsigned) << 5
            | u8::from(padding.after) << 6
            | u8::from(ends_row) << 7;
        bytes.extend([flags, spelling.fill, padding.width]);
        put_number(self.suffix.len() as u64, bytes);
        bytes.extend_from_slice(&self.suffix);
    }

    pub(super) fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let (flags, fill, width) = (reader.byte()?, reader.byte()?, reader.byte()?);
        let flag = |bit: u8| flags >> bit & 1 == 1;
        let spelling = Spelling {
            notation: Notation::ALL[usize::from(flags & 7)],
            plus: flag(3),
            unicode_minus: flag(4),
            unsigned: flag(5),
            fill,
        };
        let style =
            Style { spelling, padding: Padding { width, after: flag(6) }, ends_row: flag(7) };
        Ok(Self::new(style, reader.string()?))
    }
}
