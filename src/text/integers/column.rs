//! A table of integers, seen column by column.

use super::body::BodyFields;
use super::{MAX_TEXT, Table};
use crate::chunk::Fault;

/// More bytes than any word for a gap has.
const MAX_GAP: usize = 8;

/// Is given a row's value in some column, the bytes that a gap there starts with, and those that end
/// the row.
type RowVisitor<'a> = dyn FnMut(Option<i128>, &[u8], &[u8]) + 'a;

impl Table {
    /// The most cells in a row.
    pub(crate) fn width(&self) -> usize {
        let mut width = 0;
        self.layout.for_each_run(|run| width = width.max(run.column + run.width()));
        width
    }

    /// Shows one column of each row to `visit`. A row that is too short to reach it has an empty gap.
    pub(crate) fn try_for_each_row(
        &self,
        column: usize,
        visit: &mut RowVisitor,
    ) -> Result<(), Fault> {
        let (mut value, mut gap, mut length) = (None, Vec::new(), 0);
        self.layout.try_for_each_run(|run| {
            let width = run.width();
            for start in (0..run.repeats * run.forms.len()).step_by(width) {
                if let Some(place) = column.checked_sub(run.column).filter(|&place| place < width) {
                    let form = run.forms[place % run.forms.len()];
                    let word = self.words[run.values.clone()].get(start + place);
                    value = word.map(|&word| form.style.spelling.value(word));
                    gap.extend(form.suffix.iter().take(if value.is_none() { MAX_GAP } else { 0 }));
                }
                if let Some(last) = run.forms.last().filter(|form| form.style.ends_row) {
                    length += last.suffix.len();
                    if length > MAX_TEXT {
                        return Err(Fault::Malformed("its text is longer than a chunk's may be"));
                    }
                    visit(value.take(), &gap, &last.suffix);
                    gap.clear();
                }
            }
            Ok(())
        })
    }

    /// The bytes of each lane in a body of `count` values. The last takes all further columns too.
    pub(crate) fn lane_sizes(body: &[u8], count: usize) -> Result<Vec<usize>, Fault> {
        Ok(BodyFields::read(body, count)?.lanes.sizes())
    }
}
