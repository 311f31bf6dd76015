//! The cells of one column, chunk by chunk.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::container::{Extent, Record, Walker};
use crate::files::Column;
use crate::message::{Field, Message};
use crate::stream::{Input, Piece};
use crate::text::integers::Table;
use crate::text::sniff::{self as text, ColumnNames};
use crate::text::table::{CellList, Syntax};
use crate::{Error, Result};

/// Which column of a frame is wanted.
#[derive(Default)]
pub(super) struct Chosen {
    pub(super) index: usize,
    /// Its number and its name, for messages.
    pub(super) label: String,
    is_by_name: bool,
    /// The line that names the columns, which is no data if it comes again.
    header: Vec<u8>,
    /// That of the table that the name was found in, unless it is one of integers.
    syntax: Option<Syntax>,
}

/// The part of the column that is in one chunk.
pub(super) struct Chunk<'a> {
    pub(super) cells: &'a CellList,
    pub(super) chosen: &'a Chosen,
    /// The number of the chunk's first line.
    pub(super) first_line: u64,
    pub(super) locale: Locale,
}

/// What a table as a whole says about its decimal point.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Locale {
    #[default]
    Unknown,
    /// Semicolons separate its cells, as they do where the comma is a decimal point.
    Semicolons,
    /// They do, and some column has such a comma.
    DecimalCommas,
}

#[derive(Default)]
struct Job<'a> {
    record: Record,
    body: Piece<'a>,
    chosen: Arc<Chosen>,
    table: Table,
    cells: CellList,
    locale: Locale,
}

/// Shows the chunks to `visit` in order, until it says that it wants no more.
pub(super) fn for_each_chunk<'a>(
    input: &mut Input<'a>,
    column: &Column,
    visit: &mut (dyn FnMut(&Chunk) -> Result<bool> + Send),
) -> Result<()> {
    let (pipeline, is_done) = (input.pipeline(), AtomicBool::new(false));
    let (mut walker, mut chosen) = (Walker::default(), Arc::default());
    let fill = |job: &mut Job<'a>| {
        while !is_done.load(Relaxed) {
            let Some(record) = walker.next(&mut input.reader())? else { break };
            input.take(record.extent.length, &mut job.body)?;
            if record.location.element.is_some() {
                let what = if record.extent == Extent::EMPTY { "empty" } else { "a binary array" };
                let message = Message::new("").option(Field::Column);
                return Err(message.text(format!(" is for text, and this is {what}")).into_error());
            } else if record.extent == Extent::EMPTY {
                record.verify(&job.body)?;
                continue;
            } else if record.location.chunks_in_frame == 0 {
                record.verify(&job.body)?;
                chosen = Arc::new(Chosen::of(column, &record, &job.body)?);
            }
            (job.record, job.chosen) = (record, Arc::clone(&chosen));
            return Ok(true);
        }
        Ok(false)
    };
    let (mut lines, mut is_open) = (0, false);
    let drain = |job: &mut Job| {
        if job.record.location.chunks_in_frame == 0 {
            (lines, is_open) = (0, false);
        }
        let Job { cells, chosen, locale, .. } = job;
        if is_done.load(Relaxed) {
            return Ok(());
        } else if is_open {
            return Err(no_columns(lines + 1, "is too long for a chunk"));
        }
        let shifted = cells.iter().find(|cell| cell.has_extra_cells && chosen.is_by_name);
        if let Some(cell) = shifted {
            return Err(by_number(lines + cell.line + 1, "has more cells than the header"));
        }
        let chunk = Chunk { cells, chosen, first_line: lines + 1, locale: *locale };
        is_done.store(!visit(&chunk)?, Relaxed);
        (lines, is_open) = (lines + cells.lines, cells.is_open);
        Ok(())
    };
    let memory = |job: &Job| {
        let cost = job.record.cost(&job.body);
        job.record.extent.length + cost.memory + cost.text_memory
    };
    let run = pipeline.run_sized(memory, fill, Job::decode, drain);
    // Chunks past the last that is wanted may have been begun, and are of no concern.
    if is_done.into_inner() { Ok(()) } else { run }
}

/// The error where a column's name says nothing about a line.
fn by_number(line: u64, why: &str) -> Error {
    let message = Message::new(format!(
        "line {line} {why}, so the names may not line up with the cells; give "
    ));
    message.option(Field::Column).text(" a number instead").into_error()
}

fn no_columns(line: u64, why: &str) -> Error {
    Error::Input(format!(
        "line {line} {why}, so it has no columns; decompress the whole text instead"
    ))
}

impl Job<'_> {
    fn decode(&mut self) -> Result<()> {
        let (Chosen { index, header, .. }, location) = (&*self.chosen, self.record.location);
        self.record.verify(&self.body)?;
        self.locale = Locale::Unknown;
        let Some(body) = self.record.table_body(&self.body)? else {
            self.record.read_table(&self.body, &mut self.table)?;
            self.cells = text::cells_of_integers(&self.table, *index)
                .map_err(|fault| location.error(fault))?;
            return Ok(());
        };
        let Some(syntax) = &body.preface.syntax else {
            return Err(no_columns(body.preface.lines.saturating_add(1), "is not text"));
        };
        let is_same = self.chosen.syntax.as_ref().is_none_or(|first| first == syntax);
        if self.chosen.is_by_name
            && location.chunks_in_frame > 0
            && (body.preface.head > 0 || !is_same)
        {
            return Err(by_number(body.preface.lines.saturating_add(1), "starts another table"));
        }
        if syntax.delimiter == b';' {
            let has_commas =
                body.has_decimal_commas(syntax).map_err(|fault| location.error(fault))?;
            self.locale = if has_commas { Locale::DecimalCommas } else { Locale::Semicolons };
        }
        self.cells = body.cells(syntax, *index, header).map_err(|fault| location.error(fault))?;
        Ok(())
    }
}

impl Chosen {
    /// Finds a column by the first chunk of a frame.
    fn of(column: &Column, record: &Record, body: &[u8]) -> Result<Self> {
        let syntax = record.table_body(body)?.map(|body| body.preface.syntax);
        let syntax =
            syntax.map(|syntax| syntax.ok_or_else(|| no_columns(1, "is not text"))).transpose()?;
        let names = ColumnNames::of(record, body)?;
        let (index, is_by_name) = names.find(column)?;
        Ok(Self { index, label: names.label(index), is_by_name, header: names.header, syntax })
    }
}
