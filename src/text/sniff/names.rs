//! The columns of a text that has been compressed.

use super::column::no_such_column;
use super::header::Names;
use super::messages::{by_number, label, list};
use super::sniffer::Sniffer;
use super::{Column, TextOptions, count_lines, is_line_end, table};
use crate::Result;
use crate::chunk::Fault;
use crate::container::Record;
use crate::message::Message;
use crate::text::integers::{Encoding, Table};
use crate::text::table::{CellList, is_gap};

/// What the first chunk of a frame says about its columns.
#[derive(Default)]
pub(crate) struct ColumnNames {
    /// Empty if there is no header.
    pub(crate) names: Vec<String>,
    /// The line that they are in, without its line end.
    pub(crate) header: Vec<u8>,
    /// The most cells that a row is known to have.
    pub(crate) width: usize,
    /// Whether rows may have further cells.
    is_open: bool,
}

impl ColumnNames {
    /// From a body that has been verified.
    pub(crate) fn of(record: &Record, body: &[u8]) -> Result<Self> {
        let fault = |fault| record.location.error(fault);
        let Some(body) = record.table_body(body)? else {
            let mut table = Table::default();
            record.read_table(body, &mut table)?;
            return Self::of_integers(table).map_err(fault);
        };
        let Some(syntax) = &body.preface.syntax else { return Ok(Self::default()) };
        let header = body.header().map_err(fault)?;
        let names = table::names(syntax, &header);
        Ok(Self {
            is_open: syntax.has_open_end() && names.is_empty(),
            names,
            header,
            width: syntax.width,
        })
    }

    /// The same, but without names if they lie in a layout that a [`Limit`](crate::Limit) would count as
    /// megabytes, which may take seconds to decode.
    pub(crate) fn if_cheap(record: &Record, body: &[u8]) -> Result<Self> {
        const MAX_LAYOUT: usize = 1 << 20;
        if record.cost(body).layout <= MAX_LAYOUT {
            Self::of(record, body)
        } else {
            Ok(Self::default())
        }
    }

    /// A body of integers keeps its header only as bytes, so that is read as it was at first.
    fn of_integers(mut table: Table) -> Result<Self, Fault> {
        /// Enough rows to tell the delimiter.
        const SAMPLE: usize = 1 << 14;

        let mut text = Vec::new();
        table.encoding = Encoding::Bytes;
        table.print(&mut text)?;
        let end = text.len().min(table.head.len() + SAMPLE);
        let start = table.head.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |at| at + 1);
        // Without rows, only the header itself shows the delimiter.
        let width = table.width();
        let options = TextOptions {
            header_lines: (width > 0).then(|| count_lines(&text[..start])),
            ..TextOptions::default()
        };
        let sniffer = Sniffer::new(&text[..end], end == text.len(), &options);
        let lines = Names::all(&sniffer.sample.syntax, &text[..start], width == 1);
        let fitting = lines.into_iter().filter(|line| line.names.len() == width || width == 0);
        // Units follow names, and the comment that is nearest to the data is most likely about it.
        let (comments, others): (Vec<_>, Vec<_>) = fitting.partition(|line| line.is_comment);
        let names =
            others.last().or(comments.first()).map(|line| line.names.clone()).unwrap_or_default();
        Ok(Self {
            width: width.max(names.len()),
            names,
            header: last_line(&text[..start]).to_vec(),
            is_open: false,
        })
    }

    /// The index of a column, and whether it was found by its name.
    pub(crate) fn find(&self, wanted: &Column) -> Result<(usize, bool)> {
        if let Some(index) = wanted.index().filter(|&index| index < self.width) {
            return Ok((index, false));
        }
        let columns = Names { names: self.names.clone(), is_comment: false }.find(&wanted.0);
        match (&columns[..], wanted.index()) {
            (&[index], _) => Ok((index, true)),
            ([], Some(index)) if self.is_open => Ok((index, false)),
            ([], _) => Err(no_such_column(wanted, &self.names, self.width)),
            _ => {
                let numbers = list(columns.iter().map(|column| (column + 1).to_string()));
                let why = format!(
                    "columns {} are all called {:?}",
                    numbers.unwrap_or_default(),
                    wanted.0
                );
                Err(Message::new(why).advise(Some(by_number())).into_error())
            }
        }
    }

    pub(crate) fn label(&self, column: usize) -> String {
        label(&self.names, column)
    }
}

/// The last line of a text that is not blank, without a byte-order mark or a line end.
pub(crate) fn last_line(text: &[u8]) -> &[u8] {
    let line = text.trim_ascii_end().rsplit(|&byte| is_line_end(byte)).next().unwrap_or_default();
    &line[super::syntax::after_bom(line, 0)..]
}

/// One column of a table of integers: its values in plain decimal, and its gaps as they are written.
pub(crate) fn cells_of_integers(table: &Table, wanted: usize) -> Result<CellList, Fault> {
    let (mut cells, mut digits) = (CellList::default(), itoa::Buffer::new());
    cells.lines = count_lines(&table.head);
    table.try_for_each_row(wanted, &mut |value, gap, ending| {
        let word =
            gap.split(|byte| !byte.is_ascii_alphabetic() && !br"#/<>-\".contains(byte)).next();
        match value {
            Some(value) => cells.push(digits.format(value).as_bytes(), false),
            None => cells.push(word.filter(|word| is_gap(word)).unwrap_or_default(), false),
        }
        let lines = count_lines(ending);
        (cells.lines, cells.is_open) = (cells.lines + lines, lines == 0);
    })?;
    Ok(cells)
}
