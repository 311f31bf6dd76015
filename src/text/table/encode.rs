//! A piece of text to a body: as a table if that is smaller, and else as bytes.

use std::ops::Range;

use super::cells::Cells;
use super::column::{Choices, Column};
use super::layout::Layout;
use super::{Body, ColumnKind, MAX_FORMS, Preface, Syntax, Value, bytes, price, relate};
use crate::chunk::Fault;
use crate::text::put_list;
use crate::wire::put_number;
use crate::{Options, verify};

/// A sample of a text that is coded as bytes, to see whether all of it need be.
struct Trial {
    bytes: usize,
    /// The table has won if it takes under this share of what the sample promises.
    share: f32,
    /// The same if strings make up a third of it: they have more matches in a whole text.
    share_of_strings: f32,
}

/// Each is tried only on a text several times as long, and only if the one before left a doubt. Tuned
/// on 50 public texts.
const TRIALS: [Trial; 2] = [
    Trial { bytes: 1 << 14, share: 0.7, share_of_strings: 0.4 },
    Trial { bytes: 1 << 17, share: 0.85, share_of_strings: 0.7 },
];

/// A piece of text, and what is known about it.
#[derive(Clone)]
pub(crate) struct Source<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) preface: Preface,
    /// The line that names the columns, without its line end. It is no row if it comes again.
    pub(crate) header: &'a [u8],
    /// Whether the body may end where another table seems to start.
    pub(crate) may_end_early: bool,
}

/// What the user may want to know about a text that has been coded.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// How much of it the body holds. If that is nothing, the body is of no use.
    pub(crate) length: usize,
    /// Empty if the text is no table.
    pub(crate) kinds: Vec<ColumnKind>,
    /// Where the first row starts.
    pub(crate) first_row: usize,
    /// The first cell that fits no column of values, or line that fits no row.
    pub(crate) stray: Option<Stray>,
}

#[derive(Debug)]
pub(crate) struct Stray {
    pub(crate) bytes: Range<usize>,
    /// There is none for a whole line.
    pub(crate) column: Option<usize>,
}

impl Source<'_> {
    /// [`encode`](Self::encode), with any verification.
    pub(crate) fn encode_verified(
        &self,
        options: &Options,
        body: &mut Vec<u8>,
    ) -> crate::Result<Findings> {
        let is_right = |body: &[u8], findings: &Findings| {
            let mut back = Vec::new();
            findings.length == 0
                || Body::read(body).is_ok_and(|body| {
                    body.preface.encoding == self.preface.encoding
                        && body.print_text(usize::MAX, &mut back).is_ok()
                        && back == self.text[..findings.length]
                })
        };
        let write = |options: &Options, body: &mut Vec<u8>| Ok(self.encode(options, body)?);
        let line = self.preface.lines + 1;
        verify::encode(options, format_args!("line {line}"), body, &write, &is_right)
    }

    /// Appends the body. A code or a transform that `options` force applies to the columns' words.
    pub(crate) fn encode(&self, options: &Options, body: &mut Vec<u8>) -> Result<Findings, Fault> {
        let layout = self.preface.syntax.as_ref().and_then(|syntax| Layout::new(self, syntax));
        let length = layout.as_ref().map_or(self.text.len(), |layout| layout.length);
        let own = Source { text: &self.text[..length], ..self.clone() };
        let table = layout.filter(|layout| layout.rows > 0 && !options.is_fallback);
        let findings = own.write(table, options, body)?;
        Ok(Findings { length, ..findings })
    }

    fn write(
        &self,
        table: Option<Layout>,
        options: &Options,
        body: &mut Vec<u8>,
    ) -> Result<Findings, Fault> {
        let layout = options.for_side_lists();
        let choices = Choices { values: options.clone(), layout };
        self.preface.write(body);
        let start = body.len();
        let table = match self.preface.syntax.as_ref().zip(table) {
            Some((syntax, layout)) => self.write_table(syntax, &layout, &choices, body)?,
            None => None,
        };
        let size = body.len() - start;
        if let Some(Written { findings, string_bytes }) = table {
            if !options.is_forced()
                && !self.surely_wins(size, 3 * string_bytes > size, &choices.layout)?
            {
                let mut rival = Vec::new();
                self.write_bytes(&choices.layout, &mut rival)?;
                if rival.len() < size {
                    body.truncate(start);
                    body.extend(rival);
                }
            }
            return Ok(findings);
        }
        body.truncate(start);
        self.write_bytes(&choices.layout, body).map(|()| Findings::default())
    }

    /// Whether samples show that a table of this size is smaller than the text as bytes.
    fn surely_wins(
        &self,
        size: usize,
        is_of_strings: bool,
        options: &Options,
    ) -> Result<bool, Fault> {
        for trial in TRIALS.iter().filter(|trial| 4 * trial.bytes <= self.text.len()) {
            let (sample, mut coded) = (price::sample(self.text, trial.bytes), Vec::new());
            bytes::write(&sample, options, &mut coded)?;
            let promised = coded.len() as f32 * (self.text.len() as f32 / sample.len() as f32);
            let share = if is_of_strings { trial.share_of_strings } else { trial.share };
            if (size as f32) < share * promised {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn write_bytes(&self, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
        if self.preface.syntax.is_some() {
            put_number(0, body);
        }
        bytes::write(self.text, options, body)
    }

    /// Appends the text as rows and columns, unless it is prose or past the format's limits.
    fn write_table(
        &self,
        syntax: &Syntax,
        layout: &Layout,
        choices: &Choices,
        body: &mut Vec<u8>,
    ) -> Result<Option<Written>, Fault> {
        let parse = |edges: &[Vec<u32>]| {
            Column::parse(Cells { text: self.text, starts: &edges[0], ends: &edges[1] }, syntax)
        };
        let Some(columns) = layout.edges.windows(2).map(parse).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let is_prose = matches!(&columns[..], [only] if only.kind == ColumnKind::Text);
        if is_prose || columns.iter().map(Column::form_count).sum::<usize>() > MAX_FORMS {
            return Ok(None);
        }

        let (start, rows) = (body.len(), layout.rows);
        put_number(rows as u64, body);
        put_number(self.text.len() as u64, body);
        layout.asides.write(&choices.layout, body)?;
        let mut string_bytes = body.len() - start;
        put_list(&layout.inner_lines, false, &choices.layout, body)?;
        let series = Vec::from_iter(columns.iter().map(Column::series));
        let words = Vec::from_iter(series.iter().map(|series| series.words));
        for (column, base) in columns.iter().zip(relate::choose(&series, rows, &choices.values)?) {
            let start = body.len();
            column.write(&base, &words, choices, body)?;
            string_bytes += if column.has_strings() { body.len() - start } else { 0 };
        }
        // Very many short forms may take more bytes than a decoder allows.
        let is_within_limits = Body::read(body).is_ok();
        Ok(is_within_limits
            .then(|| Written { findings: self.findings(syntax, layout, &columns), string_bytes }))
    }

    fn findings(&self, syntax: &Syntax, layout: &Layout, columns: &[Column]) -> Findings {
        let with_values = columns.iter().enumerate().filter(|(_, column)| column.kind.has_values());
        let cells = with_values.filter_map(|(index, column)| {
            let open = layout
                .open_row
                .get(index..index + 2)
                .map(|edges| edges[0] as usize..edges[1] as usize);
            let is_other = |cell: &Range<usize>| {
                let content = syntax.content(&self.text[cell.clone()]);
                Value::of(&content) == Value::Text && !content.iter().all(u8::is_ascii_hexdigit)
            };
            let bytes = column.first_other.clone().or(open.filter(is_other))?;
            Some(Stray { bytes, column: Some(index) })
        });
        let lines = layout.stray_line.clone().map(|bytes| Stray { bytes, column: None });
        Findings {
            length: layout.length,
            kinds: columns.iter().map(|column| column.kind).collect(),
            first_row: layout.edges[0][0] as usize,
            stray: cells.chain(lines).min_by_key(|stray| stray.bytes.start),
        }
    }
}

/// A table that has been written.
struct Written {
    findings: Findings,
    /// How many of its bytes are asides and columns of strings.
    string_bytes: usize,
}
