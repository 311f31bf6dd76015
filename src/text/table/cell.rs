//! The cells of one column of a body, without the other columns.

use std::borrow::Cow;

use super::arena::Span;
use super::column::CodedCells;
use super::decode::Columns;
use super::layout::is_header;
use super::{Body, ColumnKind, Conventions, Rows, Syntax, Value};
use crate::chunk::Fault;

/// The contents of a column's cells in one chunk.
#[derive(Default)]
pub(crate) struct CellList {
    bytes: Vec<u8>,
    places: Vec<Place>,
    /// How many lines end in the chunk, and whether one more goes on in the next.
    pub(crate) lines: u64,
    pub(crate) is_open: bool,
}

#[derive(Clone, Copy)]
struct Place {
    end: u32,
    line: u32,
    has_extra_cells: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) content: &'a [u8],
    /// How many lines of the chunk come before its row.
    pub(crate) line: u64,
    /// Whether its row has more cells than the table has columns, so that they may have shifted.
    pub(crate) has_extra_cells: bool,
}

impl CellList {
    /// Adds the cell of the row that starts after `self.lines`.
    pub(crate) fn push(&mut self, content: &[u8], has_extra_cells: bool) {
        self.bytes.extend_from_slice(content);
        let (end, line) = (self.bytes.len() as u32, self.lines as u32);
        self.places.push(Place { end, line, has_extra_cells });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        let mut start = 0;
        self.places.iter().map(move |&Place { end, line, has_extra_cells }| {
            let content = &self.bytes[std::mem::replace(&mut start, end as usize)..end as usize];
            Cell { content, line: line.into(), has_extra_cells }
        })
    }

    /// Adds a column of some lines that were kept as they are. A line too short to reach it has a gap.
    fn push_lines(&mut self, text: &[u8], syntax: &Syntax, column: usize, header: &[u8]) {
        let (mut rows, takes_rest) = (Rows::new(text, syntax), takes_rest(syntax, column, header));
        while let Some(edges) = rows.next() {
            let cell = |index: usize| {
                edges
                    .get(index..index.saturating_add(2))
                    .map_or(&[][..], |pair| &text[pair[0] as usize..pair[1] as usize])
            };
            let cells = edges.len() - 1;
            let line = &text[edges[0] as usize..edges[cells] as usize];
            if !syntax.is_remark(line, cells) && !is_header(line, header) {
                let is_filled = |index| !syntax.content(cell(index)).is_empty();
                let has_extra_cells =
                    !syntax.has_open_end() && (syntax.width..cells).any(is_filled);
                let content = match edges.get(column).filter(|_| takes_rest) {
                    Some(&start) => rest(&text[start as usize..edges[cells] as usize], syntax),
                    None => syntax.content(cell(column)),
                };
                self.push(&content, has_extra_cells);
            }
            self.is_open = !matches!(line, [.., b'\n' | b'\r']);
            self.lines += u64::from(rows.inner_lines) + u64::from(!self.is_open);
        }
    }
}

impl Body<'_> {
    /// The line that names the columns, without its line end, if it is in this body.
    pub(crate) fn header(&self) -> Result<Vec<u8>, Fault> {
        let (Some(syntax), Some(start)) = (&self.preface.syntax, self.preface.names) else {
            return Ok(Vec::new());
        };
        Ok(syntax.first_line(&self.asides.text.decode()?[start..self.preface.head]).to_vec())
    }

    /// Whether some column of decimals has a comma for its point. No column is decoded for this.
    pub(crate) fn has_decimal_commas(&self, syntax: &Syntax) -> Result<bool, Fault> {
        if self.rows == 0 {
            let is_such = |cell: &[u8]| {
                cell.contains(&b',')
                    && Conventions::shown_by(&syntax.content(cell)).has_decimal_comma == Some(true)
            };
            let text = self.asides.text.decode()?;
            return Ok(text
                .split(|&byte| byte == syntax.delimiter || byte == b'\n' || byte == b'\r')
                .any(is_such));
        }
        for column in self.columns.iter().filter(|column| column.kind == ColumnKind::Decimal) {
            if let CodedCells::Values(values, _) = &column.stored
                && values.has_decimal_commas()?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The cells of one column, but for those of lines that are the `header` again.
    pub(crate) fn cells(
        &self,
        syntax: &Syntax,
        column: usize,
        header: &[u8],
    ) -> Result<CellList, Fault> {
        let (asides, inner_lines) = (self.asides.decode(self.rows)?, self.inner_lines.words()?);
        // Any cells past the last column are part of it.
        let last = syntax.width - 1;
        let stored = if syntax.has_open_end() { column.min(last) } else { column };
        let takes_rest = takes_rest(syntax, column, header);
        let mut spans = vec![Span::default(); self.rows];
        let is_stored = stored < self.columns.len();
        let mut columns = Columns::decode(self, if is_stored { stored..stored + 1 } else { 0..0 })?;
        if is_stored {
            columns.fill(stored, 0, &mut spans, 1)?;
        }
        if spans.iter().map(|span| u64::from(span.length)).sum::<u64>() > self.length as u64 {
            return Err(super::arena::TOO_LONG);
        }

        let (mut cells, mut row, mut head) = (CellList::default(), 0, self.preface.head);
        for (stop, lines) in asides.iter().chain([(self.rows, &[][..])]) {
            for (span, row) in spans[row..stop].iter().zip(row..) {
                let cell = columns.arena.get(*span);
                let content = if takes_rest {
                    rest(cell, syntax)
                } else if syntax.has_open_end() && stored == last {
                    syntax.content(word(cell, syntax, column - last))
                } else {
                    syntax.content(cell)
                };
                cells.push(&content, false);
                cells.lines += 1 + inner_lines.get(row).map_or(0, |&lines| u64::from(lines as u32));
                cells.is_open = false;
            }
            let (titles, data) = lines.split_at(std::mem::take(&mut head).min(lines.len()));
            cells.lines += crate::text::integers::count_lines(titles);
            if !data.is_empty() {
                cells.push_lines(data, syntax, column, header);
            }
            row = stop;
        }
        Ok(cells)
    }
}

/// Whether a column has all the words up to the end of a row, as the `header` names none after it.
fn takes_rest(syntax: &Syntax, column: usize, header: &[u8]) -> bool {
    syntax.has_open_end()
        && column == syntax.width - 1
        && syntax.names(header).len() == syntax.width
}

/// The words of a row's last column as they stand. It is the content of the first, if that is alone, or is
/// a value with a comment after it.
fn rest<'a>(cells: &'a [u8], syntax: &Syntax) -> Cow<'a, [u8]> {
    let [first, second] = [0, 1].map(|index| word(cells, syntax, index).trim_ascii());
    match second {
        b"" => syntax.content(first),
        b"#" if Value::of(first) != Value::Text => syntax.content(first),
        _ => cells.trim_ascii().into(),
    }
}

/// One of the cells that share a row's last column.
fn word<'a>(cells: &'a [u8], syntax: &Syntax, index: usize) -> &'a [u8] {
    let bare = cells.trim_ascii();
    if !bare.iter().any(u8::is_ascii_whitespace) {
        return if index == 0 { bare } else { &[] };
    }
    let mut rows = Rows::new(cells, syntax);
    let edges = rows.next().and_then(|edges| edges.get(index..index.checked_add(2)?));
    edges.map_or(&[], |pair| &cells[pair[0] as usize..pair[1] as usize])
}
