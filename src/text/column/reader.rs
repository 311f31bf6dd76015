//! The cells of a column, chunk by chunk.
//!
//! [`Reader::scan`] defines them, on the text itself. Where a body's own rows are sure to be the ones
//! that it would find, [`Reader::extract`] gives the same cells without decoding the other columns.

use std::ops::Range;
use std::sync::Arc;

use super::cells::{OddRow, Oddity};
use super::times::Periods;
use super::{Chunk, Heading, Part, Survey, Times};
use crate::chunk::Fault;
use crate::message::{Field, Message};
use crate::text::integers::Table;
use crate::text::table::{Body, Extract, MAX_MISFITS, Moment};
use crate::text::value::Stamp;
use crate::text::{Rows, Syntax, count_lines, is_line_end};
use crate::{Error, Result};

/// The most bytes in a row.
const MAX_ROW: usize = 16 << 20;

#[derive(Clone, Default)]
pub(crate) struct Reader {
    pub(crate) heading: Arc<Heading>,
    /// Whether the cells are wanted as binary values, and not as text.
    pub(crate) is_binary: bool,
    /// Whether they are wanted as they are, even with what looks like a comment.
    pub(crate) is_verbatim: bool,
}

impl Reader {
    /// The part in a chunk, if a row starts after its first `skip` bytes. With `as_words`, times need
    /// not be printed.
    pub(crate) fn read(
        &mut self,
        chunk: Chunk,
        skip: usize,
        as_words: bool,
    ) -> Result<Part, Fault> {
        let (mut text, mut part, heading) =
            (Vec::new(), Part::default(), Arc::clone(&self.heading));
        if let Some(body) = chunk.table()? {
            if let Some(part) = self.extract(&body, skip, as_words)? {
                return Ok(self.survey(part));
            }
            self.heading = heading;
            body.print_text(usize::MAX, &mut text)?;
        } else {
            let table = Table::decode(chunk.body, chunk.count, Vec::new())?;
            let Syntax { delimiter, cuts, .. } = heading.syntax();
            let is_all_rows =
                table.head.len() == skip && cuts.is_empty() && !heading.grammar.has_brackets;
            if is_all_rows
                && let Some(values) = table.plain_column(heading.index, heading.width, *delimiter)
            {
                part.lines = count_lines(&table.head);
                for value in values {
                    part.cells.push(itoa::Buffer::new().format(value).as_bytes(), part.lines);
                    part.lines += 1;
                }
                return Ok(self.survey(part));
            }
            table.print_text(&mut text)?;
        }
        let (head, rows) = text.split_at(skip.min(text.len()));
        part.lines = count_lines(head);
        let done = self.scan(rows, false, &mut part);
        part.rest = rows[done..].to_vec();
        Ok(self.survey(part))
    }

    fn survey(&self, mut part: Part) -> Part {
        part.survey = Survey::of(&part, !self.is_binary);
        part
    }

    /// Adds the rows of a text, and returns how many bytes they take. Unless the text `is_last`, a row
    /// is left for later if what follows could change it.
    fn scan(&mut self, text: &[u8], is_last: bool, part: &mut Part) -> usize {
        let (first, mut done) = (Arc::clone(&self.heading), 0);
        let text = first.grammar.blank(text);
        let mut rows = Rows::new(&text, first.syntax());
        while let Some(row) = rows.next() {
            let is_ended = row.line().last().is_some_and(|&byte| is_line_end(byte));
            if !is_last && (row.has_open_quote || !is_ended) {
                break;
            }
            let (heading, index) = (&*self.heading, part.rows());
            let oddity = if !heading.is_row(&row) {
                heading.is_name_among_words(&row).then_some(Oddity::Names)
            } else if let Some(next) = heading.renamed_by(&row) {
                let oddity = heading.may_hold_as_row(&next).then_some(Oddity::Names);
                self.heading = Arc::new(next);
                oddity
            } else {
                part.push(&heading.cell(&row, self.is_verbatim), None);
                heading.odd_width(&row)
            };
            if let Some(oddity) = oddity {
                part.odd_rows.push(OddRow { row: index, line: part.lines, oddity });
            }
            part.lines += u64::from(row.inner_lines) + u64::from(is_ended);
            done = row.range().end;
        }
        done
    }

    /// As [`read`](Self::read), from the body's own column; or nothing, if that leaves any doubt.
    fn extract(&mut self, body: &Body, skip: usize, as_words: bool) -> Result<Option<Part>, Fault> {
        // An odd quote may open a cell that ends in a later chunk, and a comment ends a row.
        let is_closed = |literal: &[u8]| {
            literal.iter().filter(|&&byte| byte == b'"').count() % 2 == 0
                && !literal.windows(2).any(|pair| matches!(pair, b" #" | b"\t#"))
        };
        let heading = Arc::clone(&self.heading);
        let is_alike = body.preface.syntax.as_ref() == Some(heading.syntax())
            && heading.width == heading.syntax().width
            && !heading.grammar.has_brackets;
        let is_plain = |literal: &[u8]| is_closed(literal) && !heading.may_rename(literal);
        if !is_alike || !body.all_literals(&is_plain)? {
            return Ok(None);
        }
        let Some(mut column) = body.extract(heading.index, as_words)? else { return Ok(None) };
        let (asides, mut part) = (std::mem::take(&mut column.asides), Part::default());
        let (mut row, mut skip) = (0, skip);
        part.times = column.has_moments().then(|| Times::with_capacity(body.rows));
        let mut periods = Periods::new(if part.times.is_some() { body.rows } else { 0 });
        for (stop, lines) in asides.iter().chain([(body.rows, &[][..])]) {
            if (row < stop && skip > 0)
                || !self.take(&mut column, row..stop, &mut periods, &mut part)?
            {
                return Ok(None);
            }
            let (head, lines) = lines.split_at(skip.min(lines.len()));
            (part.lines, skip, row) = (part.lines + count_lines(head), skip - head.len(), stop);
            let done = self.scan(lines, false, &mut part);
            part.rest.extend_from_slice(&lines[done..]);
            if (done < lines.len() && stop < body.rows) || !Arc::ptr_eq(&heading, &self.heading) {
                return Ok(None);
            }
        }
        Ok(Some(part))
    }

    /// Adds some rows of a body's column. Returns whether their cells are sure to be whole.
    fn take(
        &self,
        column: &mut Extract,
        rows: Range<usize>,
        periods: &mut Periods,
        part: &mut Part,
    ) -> Result<bool, Fault> {
        for row in rows {
            let moment = if part.times.is_some() { column.moment(row)? } else { None };
            if !moment
                .zip(part.times.as_mut())
                .is_some_and(|(moment, times)| periods.follow(moment, times))
            {
                let content = self.heading.syntax().content(column.cell(row)?);
                if !self.heading.is_whole_cell(&content) {
                    return Ok(false);
                }
                // What is no time says nothing about the other words of its period.
                let can_lead = |moment: &Moment| {
                    moment.tick == 0 || Stamp::parse(content.trim_ascii()).is_some()
                };
                part.push(&content, moment.filter(can_lead));
            }
            part.lines += column.lines(row);
        }
        Ok(true)
    }
}

/// Puts the parts of a column in order, and joins the rows that go from one chunk into the next.
#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) reader: Reader,
    /// Text that is not yet known to end a row, and how long it was when that was last tried.
    rest: Vec<u8>,
    tried: usize,
    lines: u64,
    rows: u64,
    /// The latest run of short rows: their indexes, and the line of the first.
    short_rows: (Range<u64>, u64),
}

impl Sequence {
    pub(crate) fn new(reader: Reader) -> Self {
        Self { reader, ..Self::default() }
    }

    /// Whether the next chunk is one that `reader` can read without those before it.
    pub(crate) fn is_at_row(&self, reader: &Reader) -> bool {
        self.rest.is_empty() && Arc::ptr_eq(&self.reader.heading, &reader.heading)
    }

    /// Takes a chunk as text, for [`join`](Self::join).
    pub(crate) fn push(&mut self, chunk: Chunk) -> Result<(), Fault> {
        chunk.print(usize::MAX, &mut self.rest)
    }

    /// The part with the rows that the text so far completes.
    pub(crate) fn join(&mut self, is_last: bool) -> Result<Part> {
        /// A row that is longer is tried again only once it has doubled.
        const SHORT_ROW: usize = 1 << 16;

        let (mut text, mut part) = (std::mem::take(&mut self.rest), Part::default());
        let is_due = |text: &[u8], tried| {
            is_last || tried < SHORT_ROW || text.len() > MAX_ROW.min(2 * tried)
        };
        while !text.is_empty() && is_due(&text, self.tried) {
            let is_all = text.len() <= MAX_ROW;
            let done =
                self.reader.scan(&text[..text.len().min(MAX_ROW)], is_last && is_all, &mut part);
            if done == 0 && !is_all {
                return Err(Error::Input(format!(
                    "line {}: a row, or a quote that is never closed, goes on past the limit of \
                     {MAX_ROW} bytes; decompress the whole text instead",
                    self.lines + part.lines + 1
                )));
            }
            text.drain(..done);
            self.tried = if is_all { text.len() } else { 0 };
            if is_all {
                break;
            }
        }
        let part = self.reader.survey(Part { rest: text, ..part });
        self.place(part)
    }

    /// Gives the next part its place. Fails if its cells may not line up with the names.
    pub(crate) fn place(&mut self, mut part: Part) -> Result<Part> {
        part.first_line = self.lines + 1;
        for OddRow { row, line, oddity } in std::mem::take(&mut part.odd_rows) {
            let (row, line) = (self.rows + row as u64, part.first_line + line);
            let (run, first_line) = &mut self.short_rows;
            if run.end != row || run.is_empty() {
                (run.start, *first_line) = (row, line);
            }
            run.end = row + 1;
            let why = match oddity {
                Oddity::Long => format!("line {line} has more cells than the header"),
                Oddity::Short if run.end - run.start < MAX_MISFITS as u64 => continue,
                Oddity::Short => format!("line {first_line} starts another table"),
                Oddity::Names => {
                    return Err(Message::new(format!("line {line} may be a row or a header; "))
                        .setting(Field::HeaderLines, "0")
                        .text(" with a number for ")
                        .option(Field::Column)
                        .text(" takes the headers as rows too")
                        .into_error());
                }
            };
            let message =
                Message::new(why + ", so the names may not line up with the cells; give ");
            return Err(message.option(Field::Column).text(" a number instead").into_error());
        }
        self.rest = std::mem::take(&mut part.rest);
        (self.lines, self.rows) = (self.lines + part.lines, self.rows + part.rows() as u64);
        Ok(part)
    }
}
