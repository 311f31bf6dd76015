//! Everything that the start of a text, and the user, say about how to read it.

use std::ops::RangeInclusive;

use super::header::{Names, Profile};
use super::messages::{list, quote};
use super::number::{self, Reading};
use super::sample::{Kind, Row, Sample};
use super::scanner::Scanner;
use super::syntax::{BYTE_ORDER_MARK, Syntax};
use super::{Column, Delimiter, TextOptions, count_lines, line_end, next_line};
use crate::table::Encoding;
use crate::{Error, IntegerType, Result};

pub(super) struct Dialect {
    pub(super) encoding: Encoding,
    pub(super) syntax: Syntax,
    /// Whether a comma within a number groups its thousands.
    pub(super) thousands: bool,
    pub(super) bounds: Option<IntegerType>,
    pub(super) pick: Option<Pick>,
    /// How many bytes come before the first row of data.
    pub(super) header: usize,
    /// The number of that row's line, and whether it was a close call to take it for data.
    pub(super) first_line: u64,
    pub(super) may_be_header: bool,
    pub(super) names: Vec<String>,
    /// The columns that hold only integers and gaps, as far as the sample goes.
    pub(super) integral: Vec<usize>,
    /// A guess that the user should hear of.
    pub(super) note: Option<String>,
}

/// The only column to keep.
#[derive(Clone, Copy)]
pub(super) struct Pick {
    pub(super) column: usize,
    /// How many cells a row may have before it is unclear which of them is meant.
    pub(super) most_cells: usize,
}

/// That of plain numbers, one a line.
impl Default for Dialect {
    fn default() -> Self {
        Self {
            encoding: Encoding::Bytes,
            syntax: Syntax::new(Delimiter::BLANKS, false),
            thousands: false,
            bounds: None,
            pick: None,
            header: 0,
            first_line: 1,
            may_be_header: false,
            names: Vec::new(),
            integral: Vec::new(),
            note: None,
        }
    }
}

/// The start of a text, read with the delimiter that suits it best.
pub(super) struct Survey<'a> {
    text: &'a [u8],
    options: &'a TextOptions,
    pub(super) sample: Sample,
    /// Where the sample starts.
    start: usize,
    /// Whether the delimiter was stated, by the user or by the file.
    is_settled: bool,
    thousands: bool,
}

impl<'a> Survey<'a> {
    /// Unless `text` is the whole file, it may stop anywhere.
    pub(super) fn new(text: &'a [u8], is_whole: bool, options: &'a TextOptions) -> Self {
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
            Sample::new(syntax, (text, start, is_whole), thousands)
        };
        let best = |marked_rows| {
            let seen = Delimiter::USUAL[1..].iter().filter(|delimiter| text.contains(&delimiter.0));
            let first = read(stated.unwrap_or(Delimiter::BLANKS), marked_rows);
            let others = seen.filter(|_| stated.is_none()).map(|&each| read(each, marked_rows));
            others.fold(first, |best, next| if next.merit() >= best.merit() { next } else { best })
        };
        let mut sample = best(false);
        let starts_with_number = sample.has_integer() && !Profile::new(&sample).is_text[0];
        if options.column.is_some() && !starts_with_number {
            sample = best(true);
        }
        Self { text, options, sample, start, is_settled: stated.is_some(), thousands }
    }

    /// Whether a row of data has been seen, so that what comes before it is all the header.
    pub(super) fn has_data(&self) -> bool {
        let is_data = if self.options.column.is_some() { Row::has_integer } else { Row::is_clean };
        self.sample.rows.iter().any(is_data)
    }

    pub(super) fn conclude(&self, encoding: Encoding) -> Result<Dialect> {
        let (text, sample) = (self.text, &self.sample);
        let profile = Profile::new(sample);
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

        let filled = |row: &Row| row.kinds.len() - usize::from(row.kinds.ends_with(&[Kind::Empty]));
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
            may_be_header: !profile.is_text.contains(&true) && rows.iter().any(Row::is_clean),
            names: names.map(|line| line.names.clone()).unwrap_or_default(),
            integral: integral_columns(rows, widest),
            note: self.doubt_about(above, widest),
        };
        let complete = rows.iter().filter(|row| filled(row) == row.kinds.len()).map(filled);
        let width = complete.max().unwrap_or(0).max(dialect.names.len());
        dialect.syntax.width = if sample.syntax.brackets { 0 } else { width };
        if dialect.names.len() < 2 {
            self.refuse_thousands(rows)?;
        }
        if let Some(column) = &self.options.column {
            self.pick(column, &lines, (rows, widest), &mut dialect)?;
        }
        Ok(dialect)
    }

    /// Says so if the last line taken for a header has the shape of the data, and either holds
    /// numbers or comes after another line of names.
    fn doubt_about(&self, header: &[Row], widest: usize) -> Option<String> {
        let (row, earlier) = header.split_last().filter(|(row, _)| row.kinds.len() == widest)?;
        let is_second = self.sample.syntax.delimiter != Delimiter::BLANKS
            && earlier.last().is_some_and(|row| row.count(Kind::Word) == widest);
        (is_second || row.count(Kind::Integer) + row.count(Kind::Numeric) > 0).then(|| {
            let line = count_lines(&self.text[..row.start]) + 1;
            let shown = quote(&self.text[row.start..line_end(self.text, row.start)]);
            format!("line {line}, {shown}, is taken for a header; --header-lines says otherwise")
        })
    }

    /// Fails if every row may as well be one number with commas between its thousands.
    fn refuse_thousands(&self, rows: &[Row]) -> Result<()> {
        let syntax = &self.sample.syntax;
        let line = |row: &Row| self.text[row.start..line_end(self.text, row.start)].trim_ascii();
        let is_one_cell = |row| match number::read(line(row), true) {
            Reading::Whole(number) => number.value.unsigned_abs() >> 64 == 0,
            reading => reading == Reading::Gap,
        };
        let is_open = !self.is_settled && !syntax.brackets && syntax.delimiter == Delimiter::COMMA;
        match rows.iter().find(|row| row.kinds.len() > 1) {
            Some(row) if is_open && rows.iter().all(is_one_cell) => Err(Error::Input(format!(
                "line {}: {} is ambiguous: give --delimiter ',' if the commas separate columns, \
                 or --delimiter ' ' if they group thousands",
                count_lines(&self.text[..row.start]) + 1,
                quote(line(row)),
            ))),
            _ => Ok(()),
        }
    }

    /// Finds the column that the user asked for.
    fn pick(
        &self,
        column: &Column,
        header: &[Names],
        (rows, widest): (&[Row], usize),
        dialect: &mut Dialect,
    ) -> Result<()> {
        let (wanted, syntax) = (column.0.as_str(), &self.sample.syntax);
        let is_number = |&index: &usize| index < widest.max(dialect.names.len()) || widest == 0;
        if let Some(column) = column.index().filter(is_number) {
            dialect.pick = Some(Pick { column, most_cells: usize::MAX });
            return Ok(());
        }

        let has_name = |line: &&Names| !line.find(wanted).is_empty();
        let in_header = header.iter().filter(has_name).min_by_key(|line| line.is_comment);
        // A header may pass for data, if it holds years or stands below other such lines.
        let searched = if column.index().is_some() { 1 } else { 32 };
        let in_data = rows.iter().take(searched).find_map(|row| {
            let line = Names::at(syntax, self.text, row.start, widest == 1);
            (in_header.is_none() && has_name(&&line)).then_some((row, line))
        });
        if let Some((row, _)) = &in_data {
            let mut scanner = Scanner::new(syntax, self.text, row.start, 0);
            let last = scanner.nth(row.kinds.len() - 1).map_or(row.start, |cell| cell.after);
            dialect.header = next_line(self.text, last);
        }
        let fail = |why: String| Err(Error::Input(why));
        let Some(line) = in_header.or(in_data.as_ref().map(|(_, line)| line)) else {
            let known = list(dialect.names.iter().map(|name| quote(name.as_bytes())));
            let known = match known {
                Some(names) => format!("the {} columns are {names}", dialect.names.len()),
                None => format!("no header names the columns, which go from 1 to {widest}"),
            };
            let shown =
                if column.index().is_some() { wanted.into() } else { format!("{wanted:?}") };
            return fail(format!("there is no column {shown}: {known}"));
        };

        let has_blanks = syntax.delimiter == Delimiter::BLANKS;
        let column = match line.find(wanted)[..] {
            _ if has_blanks && line.names.len() > widest && widest > 0 && !self.sample.is_cut => {
                return fail(format!(
                    "the line that names {wanted:?} has more words than the rows have cells; \
                     give --column a number instead"
                ));
            }
            [column] => column,
            ref columns => {
                let numbers = list(columns.iter().map(|column| (column + 1).to_string()));
                return fail(format!(
                    "columns {} are all called {wanted:?}; give --column a number instead",
                    numbers.unwrap_or_default()
                ));
            }
        };
        // Words may trail a row that blanks separate, as long as none comes before the column.
        let may_trail = has_blanks && dialect.integral.get(column) == Some(&column);
        let most_cells = if may_trail { usize::MAX } else { line.names.len() };
        dialect.pick = Some(Pick { column, most_cells });
        dialect.names.clone_from(&line.names);
        Ok(())
    }
}

impl Dialect {
    /// The values that a cell may hold.
    pub(super) fn range(&self) -> RangeInclusive<i128> {
        match self.bounds.map(|integer| (integer.is_signed(), 8 * integer.size())) {
            None => i64::MIN.into()..=u64::MAX.into(),
            Some((true, bits)) => -(1 << (bits - 1))..=(1 << (bits - 1)) - 1,
            Some((false, bits)) => 0..=(1 << bits) - 1,
        }
    }
}

/// The delimiter that a first line such as `sep=;` declares, as Excel has it.
fn declared_delimiter(text: &[u8]) -> Option<Delimiter> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let (key, rest) = text.strip_prefix(b"\"").unwrap_or(text).split_at_checked(4)?;
    Delimiter::new(*rest.first().filter(|_| key.eq_ignore_ascii_case(b"sep="))?)
}

/// Whether the first row from `start` on opens an array, and is no title such as `[Data]`.
fn opens_array(text: &[u8], start: usize) -> bool {
    let syntax = Syntax::new(Delimiter::BLANKS, false);
    let first = Scanner::new(&syntax, text, start, 0).next();
    first.and_then(|cell| cell.content(text).strip_prefix(b"[")).is_some_and(|rest| {
        let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        number::is_gap(&rest[..letters])
    })
}

/// The columns that hold nothing but integers and gaps, and are not empty.
fn integral_columns(rows: &[Row], widest: usize) -> Vec<usize> {
    let mut verdicts = vec![None; widest];
    for row in rows {
        for (verdict, kind) in verdicts.iter_mut().zip(&row.kinds) {
            if *kind != Kind::Empty {
                *verdict = Some(verdict.unwrap_or(true) && kind.is_data());
            }
        }
    }
    (0..widest).filter(|&column| verdicts[column] == Some(true)).collect()
}
