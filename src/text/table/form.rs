//! How a cell is written: a prefix, a value in some notation with its padding, and a suffix.

use std::ops::Range;

use super::arena::{Arena, Span, copy};
use super::cells::Cells;
use super::notation::time::{Steadiness, SteadySpan};
use super::notation::{Batch, Guess, Notation, Reading};
use super::{first_bytes, load};
use crate::chunk::Fault;
use crate::kernel::BLOCK;
use crate::text::ShortBytes;
use crate::wire::{FieldReader, put_number};

/// A longer cell is not searched for a value, which bounds the time that a search takes.
const MAX_SEARCHED: usize = 255;

/// The most that a value is padded with.
static SPACES: [u8; u8::MAX as usize] = [b' '; _];

/// On which side of a value spaces bring it to its form's width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Padding {
    None,
    Before,
    After,
}

/// Bytes that stand before or after a value.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Affix {
    bytes: Vec<u8>,
    /// The first eight of them, and their mask.
    word: u64,
    mask: u64,
}

impl Affix {
    fn new(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), word: load(bytes, 0), mask: first_bytes(bytes.len()) }
    }

    #[inline(always)]
    fn is_at(&self, text: &[u8], at: usize) -> bool {
        load(text, at) & self.mask == self.word
            && (self.bytes.len() <= 8
                || text.get(at..).is_some_and(|rest| rest.starts_with(&self.bytes)))
    }

    /// Writes it, and perhaps up to eight bytes more.
    #[inline(always)]
    fn put(&self, out: &mut [u8]) -> usize {
        match self.bytes.len() {
            ..=8 => out[..8].copy_from_slice(&self.word.to_le_bytes()),
            length => out[..length].copy_from_slice(&self.bytes),
        }
        self.bytes.len()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form<N> {
    prefix: Affix,
    /// Without one, the cell is just the prefix: a gap, or something that fits no notation.
    pub(super) notation: Option<N>,
    padding: Padding,
    width: u8,
    suffix: Affix,
}

impl<N: Notation> Form<N> {
    /// The prefix and the suffix.
    pub(super) fn literals(&self) -> Vec<u8> {
        [&self.prefix.bytes[..], &self.suffix.bytes].concat()
    }

    /// The form of a cell. If the column has `padding`, the spaces on that side of the value are taken
    /// for it.
    pub(super) fn of(text: &[u8], cell: Range<usize>, padding: Padding) -> Self {
        let bytes = &text[cell.clone()];
        let with_value = || {
            let Guess { notation, start } =
                N::guess(Some(bytes).filter(|_| bytes.len() <= MAX_SEARCHED)?)?;
            let end = notation.parse(bytes, start)?.end;
            let is_space = |byte: &&u8| **byte == b' ';
            let (start, end) = match padding {
                Padding::None => (start, end),
                Padding::Before => {
                    (start - bytes[..start].iter().rev().take_while(is_space).count(), end)
                }
                Padding::After => (start, end + bytes[end..].iter().take_while(is_space).count()),
            };
            let width = if padding == Padding::None { 0 } else { (end - start) as u8 };
            let (prefix, suffix) = (Affix::new(&bytes[..start]), Affix::new(&bytes[end..]));
            let form = Self { prefix, notation: Some(notation), padding, width, suffix };
            // The value may seem to go on in the next cell.
            form.parse(text, cell.clone()).map(|_| form)
        };
        with_value().unwrap_or_else(|| Self::literal(bytes))
    }

    fn literal(cell: &[u8]) -> Self {
        let (prefix, suffix) = (Affix::new(cell), Affix::default());
        Self { prefix, notation: None, padding: Padding::None, width: 0, suffix }
    }

    /// Whether there are letters around its value.
    pub(super) fn has_letters(&self) -> bool {
        self.prefix.bytes.iter().chain(&self.suffix.bytes).any(u8::is_ascii_alphabetic)
    }

    /// Reads a cell, if it has this form. The reading is `None` if the form has no value.
    pub(super) fn parse(&self, text: &[u8], cell: Range<usize>) -> Option<Option<Reading>> {
        let value = self.place_of_value(text, cell)?;
        let Some(notation) = &self.notation else { return value.is_empty().then_some(None) };
        notation.parse(text, value.start).filter(|reading| reading.end == value.end).map(Some)
    }

    /// Reads up to a block of cells, and returns the mask of those that have this form. It may pass
    /// over some. A form without a value leaves the words and the exponents alone.
    pub(super) fn parse_batch(
        &self,
        cells: Cells,
        words: &mut [u64; BLOCK],
        exponents: &mut [i16; BLOCK],
    ) -> u64 {
        let (text, mut starts, mut ends) = (cells.text, [0; BLOCK], [0; BLOCK]);
        let Some(notation) = &self.notation else {
            let has_form =
                |cell| self.place_of_value(text, cell).is_some_and(|value| value.is_empty());
            return cells
                .ranges()
                .zip(0..)
                .fold(0, |mask, (cell, lane)| mask | u64::from(has_form(cell)) << lane);
        };
        let places = starts.iter_mut().zip(&mut ends).zip(cells.ranges());
        match (self.padding, &self.prefix.bytes[..], &self.suffix.bytes[..]) {
            // Nearly every column is like this.
            (Padding::None, [], &[delimiter]) => places.for_each(|((start, end), cell)| {
                let last = cell.end.wrapping_sub(1);
                if text.get(last) == Some(&delimiter) && cell.start < last {
                    (*start, *end) = (cell.start as u32, last as u32);
                }
            }),
            _ => places.for_each(|((start, end), cell)| {
                let value = self.place_of_value(text, cell).unwrap_or_default();
                (*start, *end) = (value.start as u32, value.end as u32);
            }),
        }
        notation.parse_batch(Batch { text, starts: &starts, ends: &ends, words, exponents })
    }

    /// What lies within a cell's prefix, padding and suffix, if those are this form's.
    #[inline(always)]
    fn place_of_value(&self, text: &[u8], cell: Range<usize>) -> Option<Range<usize>> {
        let (start, end) =
            (cell.start + self.prefix.bytes.len(), cell.end.checked_sub(self.suffix.bytes.len())?);
        if start > end || !self.prefix.is_at(text, cell.start) || !self.suffix.is_at(text, end) {
            return None;
        }
        let is_space = |byte: &&u8| **byte == b' ';
        let value = match self.padding {
            Padding::None => return Some(start..end),
            Padding::Before => start + text[start..end].iter().take_while(is_space).count()..end,
            Padding::After => {
                start..end - text[start..end].iter().rev().take_while(is_space).count()
            }
        };
        (end - start == value.len().max(self.width.into())).then_some(value)
    }

    pub(super) fn steadiness(&self) -> Steadiness {
        let Some(notation) = &self.notation else { return SteadySpan::Constant.into() };
        let (prefix, suffix, steadiness) =
            (&self.prefix.bytes, &self.suffix.bytes, notation.steadiness());
        match steadiness.span {
            // Such digits would be read as a part of the time, and such a letter may end `PM`.
            _ if prefix.iter().chain(suffix.first()).any(u8::is_ascii_digit) => {
                SteadySpan::Never.into()
            }
            SteadySpan::Always | SteadySpan::ForDays
                if suffix.iter().any(|byte| b"Mm".contains(byte)) =>
            {
                Steadiness { span: SteadySpan::ForHours, ..steadiness }
            }
            _ => steadiness,
        }
    }

    /// Its prefix and its suffix, if they are short, and it has no padding.
    pub(super) fn short_affixes(&self) -> Option<[ShortBytes; 2]> {
        let short = |Affix { bytes, word, .. }: &Affix| {
            (bytes.len() <= 8).then_some(ShortBytes { word: *word, length: bytes.len() as u8 })
        };
        Some([short(&self.prefix)?, short(&self.suffix)?]).filter(|_| self.width == 0)
    }

    /// Makes a cell of the first `length` bytes of `value`. There are none if the form has no value.
    #[inline(always)]
    pub(super) fn wrap(
        &self,
        value: &[u8],
        length: usize,
        arena: &mut Arena,
    ) -> Result<Span, Fault> {
        let field = length.max(self.width.into());
        let out = arena.room(self.prefix.bytes.len() + field + self.suffix.bytes.len())?;
        let at = self.prefix.put(out);
        if self.padding == Padding::None {
            copy(&mut out[at..], value, length);
        } else {
            let before = if self.padding == Padding::Before { field - length } else { 0 };
            copy(&mut out[at..], &SPACES, before);
            copy(&mut out[at + before..], value, length);
            copy(&mut out[at + before + length..], &SPACES, field - before - length);
        }
        let length = at + field + self.suffix.put(&mut out[at + field..]);
        Ok(arena.keep(length))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let kind = if self.notation.is_some() { 1 + self.padding as usize } else { 0 };
        put_number((4 * self.prefix.bytes.len() + kind) as u64, out);
        out.extend_from_slice(&self.prefix.bytes);
        let Some(notation) = &self.notation else { return };
        out.extend((self.padding != Padding::None).then_some(self.width));
        notation.write(out);
        put_number(self.suffix.bytes.len() as u64, out);
        out.extend_from_slice(&self.suffix.bytes);
    }

    pub(super) fn read(reader: &mut FieldReader) -> Result<Self, Fault> {
        let field = reader.count(usize::MAX)?;
        let prefix = reader.bytes(field / 4)?;
        let padding = match field % 4 {
            0 => return Ok(Self::literal(prefix)),
            1 => Padding::None,
            2 => Padding::Before,
            _ => Padding::After,
        };
        let width = if padding == Padding::None { 0 } else { reader.byte()? };
        let (notation, suffix) = (Some(N::read(reader)?), Affix::new(reader.string()?));
        Ok(Self { prefix: Affix::new(prefix), notation, padding, width, suffix })
    }
}
