//! Sorts the lines of a text into rows and asides.

use std::ops::Range;

use super::asides::Asides;
use super::{MAX_CELLS, MAX_ROWS, Rows, Source, Syntax};
use crate::text::Row;

/// This many lines that fit no row, one after another, are taken for the start of another table.
pub(crate) const MAX_MISFITS: usize = 256;

#[derive(Default)]
pub(super) struct Layout {
    /// How much of the text belongs to the table.
    pub(super) length: usize,
    pub(super) rows: usize,
    /// For each column, where its cells start; and then where the rows end.
    pub(super) edges: Vec<Vec<u32>>,
    pub(super) asides: Asides,
    /// How many line ends each row has within quotes, unless none has any.
    pub(super) inner_lines: Vec<u64>,
    /// The first line of data that is no row.
    pub(super) stray_line: Option<Range<usize>>,
    /// The edges of a last row that has no line end, and so is an aside.
    pub(super) open_row: Vec<u32>,
}

impl Layout {
    /// Fails if there are more rows or asides than a chunk may have.
    pub(super) fn new(source: &Source, syntax: &Syntax) -> Option<Self> {
        let (text, head, width) = (source.text, source.preface.head, syntax.width);
        let mut rows = Rows::new(&text[head..], syntax);
        let most_rows = MAX_ROWS.min(MAX_CELLS / width);
        let room = rows.most_rows().min(most_rows);
        let edges = (0..=width).map(|_| Vec::with_capacity(room));
        let mut layout = Self { length: text.len(), edges: edges.collect(), ..Self::default() };
        layout.asides.push(0, &text[..head]);
        // The lines since the last row, and how many of them fit none.
        let (mut done, mut misfits, mut first_misfit) = (head, 0, 0..0);
        while let Some(Row { edges: row, inner_lines, .. }) = rows.next() {
            let cells = row.len() - 1;
            let bytes = head + row[0] as usize..head + row[cells] as usize;
            let line = &text[bytes.clone()];
            if syntax.is_remark(line, cells) {
                continue;
            } else if !syntax.fits(cells) || is_header(line, source.header) {
                first_misfit = if misfits == 0 { bytes } else { first_misfit };
                misfits += 1;
                if misfits == MAX_MISFITS && source.may_end_early {
                    (layout.length, misfits) = (first_misfit.start, 0);
                    break;
                }
                continue;
            } else if !matches!(line, [.., b'\n' | b'\r']) {
                layout.open_row = row.iter().map(|&edge| head as u32 + edge).collect();
                continue;
            }
            if done < bytes.start {
                layout.add_aside(
                    &text[done..bytes.start],
                    (misfits > 0).then(|| first_misfit.clone()),
                );
            }
            (done, misfits) = (bytes.end, 0);
            for (column, &edge) in layout.edges.iter_mut().zip(&row[..width]) {
                column.push(head as u32 + edge);
            }
            layout.edges[width].push(bytes.end as u32);
            if inner_lines > 0 {
                layout.inner_lines.resize(layout.rows, 0);
                layout.inner_lines.push(inner_lines.into());
            }
            layout.rows += 1;
            if layout.rows > most_rows {
                return None;
            }
        }
        layout.add_aside(&text[done..layout.length], (misfits > 0).then_some(first_misfit));
        if !layout.inner_lines.is_empty() {
            layout.inner_lines.resize(layout.rows, 0);
        }
        (layout.asides.list.len() <= MAX_ROWS).then_some(layout)
    }

    fn add_aside(&mut self, lines: &[u8], first_misfit: Option<Range<usize>>) {
        self.asides.push(self.rows, lines);
        self.stray_line = self.stray_line.take().or(first_misfit);
    }
}

/// Whether a line is the `header` again, as where files have been joined.
#[inline]
pub(crate) fn is_header(line: &[u8], header: &[u8]) -> bool {
    let line = crate::text::without_bom(line);
    line.first() == header.first() && line.trim_ascii_end() == header
}
