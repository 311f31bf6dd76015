//! Learns a text's dialect from its start.

use super::header::{ColumnProfile, Names};
use super::messages::quote;
use super::number::{self, Parsed};
use super::sample::{CellKind, Excerpt, Row, Sample};
use super::scanner::Scanner;
use super::syntax::{Syntax, after_bom};
use super::{Delimiter, Dialect, TextOptions, column, count_lines, line_end, next_line};
use crate::Result;
use crate::message::{Field, Message};
use crate::text::integers::Encoding;

/// The start of a text, read with the delimiter that suits it best.
pub(crate) struct Sniffer<'a> {
    options: &'a TextOptions,
    pub(crate) sample: Sample<'a>,
    /// Where the sample starts.
    start: usize,
    /// Whether the delimiter was stated, by the user or by the file.
    is_settled: bool,
    thousands: bool,
}

impl<'a> Sniffer<'a> {
    /// Unless `text` is the whole file, it may stop anywhere.
    pub(crate) fn new(text: &'a [u8], is_whole: bool, options: &'a TextOptions) -> Self {
        let declared = declared_delimiter(text);
        let skipped = options.header_lines.unwrap_or(declared.is_some().into());
        let start = (0..skipped.min(text.len() as u64)).fold(0, |at, _| next_line(text, at));
        // Where semicolons separate, the comma is a decimal point.
        let thousands = options.delimiter.is_some_and(|given| given != Delimiter::SEMICOLON);
        let stated = options.delimiter.or(declared);

        let brackets = opens_array(text, start);
        let read = |delimiter, marked_rows| {
            let mut syntax = Syntax::new(delimiter, brackets);
            syntax.marked_rows = marked_rows;
            Sample::new(syntax, Excerpt { text, start, is_whole }, thousands)
        };
        let best = |marked_rows| {
            let seen = Delimiter::USUAL[1..].iter().filter(|delimiter| text.contains(&delimiter.0));
            let first = read(stated.unwrap_or(Delimiter::BLANKS), marked_rows);
            let others = seen.filter(|_| stated.is_none()).map(|&each| read(each, marked_rows));
            others.fold(first, |best, next| if next.score() >= best.score() { next } else { best })
        };
        let mut sample = best(false);
        let starts_with_number = sample.has_integer() && !ColumnProfile::new(&sample).is_text[0];
        if options.column.is_some() && !starts_with_number {
            sample = best(true);
        }
        Self { options, sample, start, is_settled: stated.is_some(), thousands }
    }

    /// Whether a row of data has been seen, so that what comes before it is all the header.
    pub(crate) fn has_data(&self) -> bool {
        let is_data = if self.options.column.is_some() { Row::has_integer } else { Row::is_clean };
        self.sample.rows.iter().any(is_data)
    }

    pub(crate) fn conclude(&self, encoding: Encoding) -> Result<Dialect> {
        let (text, sample) = (self.sample.text, &self.sample);
        let profile = ColumnProfile::new(sample);
        let first = match self.options.header_lines {
            Some(_) => 0,
            None if sample.is_bare_header() && !text.windows(2).any(|pair| pair == b", ") => 1,
            None => profile.first_row().unwrap_or(0),
        };
        let (above, rows) = sample.rows.split_at(first);
        let header = match (above, rows) {
            (_, [row, ..]) => row.start,
            ([.., row], []) => next_line(text, row.start),
            ([], []) => self.start,
        };

        let filled =
            |row: &Row| row.kinds.len() - usize::from(row.kinds.ends_with(&[CellKind::Empty]));
        let widest = rows.iter().map(|row| row.kinds.len()).max().unwrap_or(0);
        let fewest = rows.iter().map(filled).min().unwrap_or(0);
        let lines = Names::all(&sample.syntax, &text[..header], widest == 1);
        let fits = |count| count >= fewest && (count <= widest || sample.is_cut || rows.is_empty());
        let names = lines.iter().filter(|line| !line.is_comment && fits(line.names.len()));
        let names = names.min_by_key(|line| usize::MAX - line.names.len());

        let mut dialect = Dialect {
            encoding,
            syntax: sample.syntax.clone(),
            thousands: self.thousands,
            bounds: self.options.bounds,
            pick: None,
            header,
            first_line: count_lines(&text[..header]) + 1,
            may_be_header: names.is_none()
                && !profile.is_text.contains(&true)
                && rows.iter().any(Row::is_clean),
            names: names.map(|line| line.names.clone()).unwrap_or_default(),
            integer_columns: find_integer_columns(rows, widest),
            sampled_lines: count_lines(text),
            header_line: last_line(&text[..header]).to_vec(),
            way_out: self.options.way_out.clone(),
            note: self.note_on_header(above, widest),
        };
        let complete = rows.iter().filter(|row| filled(row) == row.kinds.len()).map(filled);
        let width = complete.max().unwrap_or(0).max(dialect.names.len());
        dialect.syntax.width = if sample.syntax.brackets { 0 } else { width };
        if dialect.names.len() < 2 {
            self.refuse_thousands(rows)?;
        }
        if let Some(column) = &self.options.column {
            column::pick(column, sample, &lines, rows, &mut dialect)?;
        }
        Ok(dialect)
    }

    /// Says so if the last line taken for a header has the shape of the data, and either holds
    /// numbers or comes after another line of names.
    fn note_on_header(&self, header: &[Row], widest: usize) -> Option<Message> {
        let (row, earlier) = header.split_last()?;
        let is_second = self.sample.syntax.delimiter != Delimiter::BLANKS
            && row.kinds.len() == widest
            && earlier.last().is_some_and(|row| row.count(CellKind::Word) == widest);
        // A word before a number makes one more cell, where blanks separate.
        let has_numbers = (widest..=widest + 1).contains(&row.kinds.len())
            && row.count(CellKind::Integer) + row.count(CellKind::Numeric) > 0;
        (is_second || has_numbers).then(|| {
            let line = count_lines(&self.sample.text[..row.start]) + 1;
            let shown = quote(&self.sample.text[row.start..line_end(self.sample.text, row.start)]);
            let note = Message::new(format!("line {line}, {shown}, is taken for a header; "));
            note.option(Field::HeaderLines).text(" says otherwise")
        })
    }

    /// Fails if every row may as well be one number with commas between its thousands.
    fn refuse_thousands(&self, rows: &[Row]) -> Result<()> {
        let syntax = &self.sample.syntax;
        let line = |row: &Row| {
            self.sample.text[row.start..line_end(self.sample.text, row.start)].trim_ascii()
        };
        let is_one_cell = |row| match number::read(line(row), true) {
            Parsed::Whole(number) => number.value.unsigned_abs() >> 64 == 0,
            parsed => parsed == Parsed::Gap,
        };
        let is_open = !self.is_settled && !syntax.brackets && syntax.delimiter == Delimiter::COMMA;
        match rows.iter().find(|row| row.kinds.len() > 1) {
            Some(row) if is_open && rows.iter().all(is_one_cell) => Err(Message::new(format!(
                "line {}: {} is ambiguous: give ",
                count_lines(&self.sample.text[..row.start]) + 1,
                quote(line(row)),
            ))
            .setting(Field::Delimiter, "','")
            .text(" if the commas separate columns, or ")
            .setting(Field::Delimiter, "' '")
            .text(" if they group thousands")
            .into_error()),
            _ => Ok(()),
        }
    }
}

/// The delimiter that a first line such as `sep=;` declares, as Excel has it.
pub(crate) fn declared_delimiter(text: &[u8]) -> Option<Delimiter> {
    let text = &text[after_bom(text, 0)..];
    let (key, rest) = text.strip_prefix(b"\"").unwrap_or(text).split_at_checked(4)?;
    Delimiter::new(*rest.first().filter(|_| key.eq_ignore_ascii_case(b"sep="))?)
}

/// Whether an array opens before any line from `start` on starts with a number. `[Data]` is a
/// title.
fn opens_array(text: &[u8], start: usize) -> bool {
    let syntax = Syntax::new(Delimiter::BLANKS, false);
    let firsts = Scanner::new(&syntax, text, start, 0).filter(|cell| cell.column == 0);
    let verdict = firsts.take(32).find_map(|cell| match cell.content(text) {
        [b'[', rest @ ..] => {
            let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            number::is_gap(&rest[..letters]).then_some(true)
        }
        [b'0'..=b'9' | b'-', ..] => Some(false),
        _ => None,
    });
    verdict == Some(true)
}

/// The columns that hold nothing but integers and gaps, and are not empty.
fn find_integer_columns(rows: &[Row], widest: usize) -> Vec<usize> {
    let mut verdicts = vec![None; widest];
    for row in rows {
        for (verdict, kind) in verdicts.iter_mut().zip(&row.kinds) {
            if *kind != CellKind::Empty {
                *verdict = Some(verdict.unwrap_or(true) && kind.is_data());
            }
        }
    }
    (0..widest).filter(|&column| verdicts[column] == Some(true)).collect()
}

/// The last line of a text that is not blank, without a byte-order mark or a line end.
fn last_line(text: &[u8]) -> &[u8] {
    let line =
        text.trim_ascii_end().rsplit(|&byte| super::is_line_end(byte)).next().unwrap_or_default();
    &line[after_bom(line, 0)..]
}
