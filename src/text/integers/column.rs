//! A table of integers, seen column by column.

use super::body::BodyFields;
use super::{Form, Notation, Table};
use crate::chunk::Fault;
use crate::text::FastForm;

impl Table {
    /// What separates the cells of its rows, if any has several. A space stands for any blanks.
    pub(crate) fn delimiter(&self) -> Option<u8> {
        let within_rows = || self.layout.forms.iter().filter(|form| !form.style.ends_row);
        // The bytes of a gap, or of a number that no spelling gives, lie in the suffix too.
        let suffixes = within_rows()
            .filter(|form| form.has_value() && form.style.spelling.notation != Notation::Verbatim);
        let is_mark = |byte: &u8| !byte.is_ascii_whitespace() && !b".0\"[]".contains(byte);
        let mark = suffixes.clone().find_map(|form| form.suffix.iter().copied().find(is_mark));
        let has_tabs = within_rows().all(|form| form.suffix.contains(&b'\t'));
        mark.or(suffixes.map(|_| if has_tabs { b'\t' } else { b' ' }).next())
    }

    /// The values in one column, if each line is just `width` plain numbers with a `delimiter` between them.
    pub(crate) fn plain_column(
        &self,
        column: usize,
        width: usize,
        delimiter: u8,
    ) -> Option<impl Iterator<Item = i64>> {
        let is_plain = |form: &Form| match (&*form.suffix, form.fast) {
            (_, None | Some(FastForm { unsigned: true, .. })) => false,
            (b"\n" | b"\r\n", _) => form.style.ends_row,
            (&[byte], _) => {
                !form.style.ends_row && (byte == delimiter || (byte, delimiter) == (b'\t', b' '))
            }
            _ => false,
        };
        let mut is_even = column < width
            && self.words.len().is_multiple_of(width)
            && self.layout.forms.iter().all(is_plain);
        self.layout
            .for_each_run(|run| is_even &= run.ends_rows() == (run.column + run.width() == width));
        is_even
            .then(|| self.words.iter().skip(column).step_by(width).map(|word| word.cast_signed()))
    }

    /// Whether commas group the thousands of some value.
    pub(crate) fn has_groups(&self) -> bool {
        self.layout.forms.iter().any(|form| form.style.spelling.notation == Notation::Grouped)
    }

    /// The bytes of each lane in a body of `count` values. The last takes all further columns too.
    pub(crate) fn lane_sizes(body: &[u8], count: usize) -> Result<Vec<usize>, Fault> {
        Ok(BodyFields::read(body, count)?.lanes.sizes())
    }
}
