//! The fast way through regular rows: expect each cell to be written like the one above it.

use std::ops::RangeInclusive;

use super::{Notation, PerColumn, Style};
use crate::text::digits::{POWERS, leading_digits, repeated};
use crate::text::{Cell, ShortBytes};

/// The form of a column's cells.
#[derive(Clone, Copy)]
pub(crate) struct Template {
    /// The index of the form.
    pub(crate) form: u32,
    pub(crate) style: Style,
    /// How many bytes of the suffix belong to the cell, such as `.0` or a closing quote.
    pub(crate) tail: usize,
    pub(crate) quoted: bool,
    /// Whether the suffix opens a quote for the next cell.
    opens_quote: bool,
    suffix: ShortBytes,
    /// The bits of a word that the suffix takes.
    suffix_mask: u64,
    /// The largest magnitude of a positive value, and of a negative one.
    limits: [u64; 2],
}

/// A cell whose form is known.
pub(crate) struct WrittenCell<'a> {
    pub(crate) cell: &'a Cell,
    /// Where its number ends.
    pub(crate) end: usize,
    /// The index of its form, and that form's two parts.
    pub(crate) form: u32,
    pub(crate) style: Style,
    pub(crate) suffix: &'a [u8],
}

impl Template {
    /// The template for cells that are written like this one.
    pub(crate) fn new(
        WrittenCell { cell, end, form, style, suffix }: WrittenCell,
        opens_quote: bool,
        bounds: &RangeInclusive<i128>,
    ) -> Self {
        let (spelling, tail) = (style.spelling, cell.after - end);
        let is_simple = spelling.notation == Notation::Decimal
            && !(spelling.plus || spelling.unicode_minus || style.padding.after)
            // Only a suffix that goes past the cell proves where the cell ends.
            && suffix.len() > tail;
        let (suffix, suffix_mask) = match ShortBytes::new(suffix).filter(|_| is_simple) {
            Some(suffix) => (suffix, u64::MAX >> (64 - 8 * suffix.length)),
            // No word matches this.
            None => (ShortBytes { word: 1, length: 0 }, 0),
        };
        let limits = if spelling.unsigned {
            [*bounds.end() as u64, 0]
        } else {
            [(*bounds.end()).min(i64::MAX.into()) as u64, bounds.start().unsigned_abs() as u64]
        };
        Self { form, style, tail, quoted: cell.quoted, opens_quote, suffix, suffix_mask, limits }
    }

    /// Reads the cell whose padding starts at `at`, if it is of just this form. Returns its word,
    /// and where its number ends.
    #[inline(always)]
    fn read(&self, text: &[u8], at: usize) -> Option<(u64, usize)> {
        let width = self.style.padding.width;
        let mut start = at;
        if width > 0 {
            loop {
                let spaces = (word_at(text, start)? ^ repeated(b' ')).trailing_zeros() as usize / 8;
                start += spaces;
                if spaces < 8 {
                    break;
                }
            }
        }
        let window: &[u8; 32] = text.get(start..)?.first_chunk()?;

        // A minus sign is read as a leading zero, so that nothing waits to learn of it.
        let first = word_at(window, 0)?;
        let negative = u64::from(first as u8 == b'-');
        let (mut magnitude, mut length) = leading_digits(first + negative * u64::from(b'0' - b'-'));
        if length == 8 {
            let (middle, count) = leading_digits(word_at(window, 8)?);
            (magnitude, length) = (magnitude * POWERS[count] + middle, 8 + count);
            if count == 8 {
                let (low, count) = leading_digits(word_at(window, 16)?);
                magnitude = magnitude.checked_mul(POWERS[count])?.checked_add(low)?;
                length += count;
            }
        }

        let fill = usize::from(self.style.spelling.fill.max(1));
        let fits = (word_at(window, length)? & self.suffix_mask == self.suffix.word)
            & ((length == fill) | (length > fill) & (window[negative as usize] != b'0'))
            & (negative <= magnitude)
            & (magnitude <= self.limits[negative as usize])
            & (start - at == self.style.padding.spaces(length));
        fits.then_some((
            (magnitude ^ negative.wrapping_neg()).wrapping_add(negative),
            start + length,
        ))
    }
}

/// The last of some cells that matched their templates.
#[derive(Clone, Copy)]
pub(crate) struct LastCell {
    pub(crate) column: usize,
    /// Where its number ends.
    pub(crate) end: usize,
    /// Whether it is in a later row than the first of them.
    pub(crate) in_later_row: bool,
}

/// Appends the words of the cells from `at` on, for as long as they match their templates.
pub(crate) fn read_run(
    above: &PerColumn<Template>,
    text: &[u8],
    mut at: usize,
    mut column: usize,
    words: &mut Vec<u64>,
) -> Option<LastCell> {
    let mut last = None;
    let mut in_later_row = false;
    let mut template = above.get(column);
    loop {
        let ends_row = template.style.ends_row;
        if above.repeats(column, ends_row) && template.quoted == template.opens_quote {
            let before = words.len();
            let Some(end) = read_repeats(*template, text, at, words) else { return last };
            let further = words.len() - before - 1;
            let column = if ends_row { 0 } else { column + further };
            in_later_row |= ends_row && further > 0;
            return Some(LastCell { column, end, in_later_row });
        }

        let Some((word, end)) = template.read(text, at) else { return last };
        words.push(word);
        last = Some(LastCell { column, end, in_later_row });
        at = end + usize::from(template.suffix.length);
        column = if ends_row { 0 } else { column + 1 };
        in_later_row |= ends_row;
        let next = above.get(column);
        if next.quoted != template.opens_quote {
            return last;
        }
        template = next;
    }
}

/// [`read_run`] for a single template, which stays in registers. Returns where the last number
/// ends.
fn read_repeats(template: Template, text: &[u8], at: usize, words: &mut Vec<u64>) -> Option<usize> {
    let (word, mut end) = template.read(text, at)?;
    words.push(word);
    while let Some((word, next)) = template.read(text, end + usize::from(template.suffix.length)) {
        words.push(word);
        end = next;
    }
    Some(end)
}

#[inline(always)]
fn word_at(text: &[u8], at: usize) -> Option<u64> {
    text.get(at..)?.first_chunk().copied().map(u64::from_le_bytes)
}
