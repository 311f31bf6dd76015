//! Frames back into the file that they were made from, or into a file of their values.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::binary::fields;
use super::render::{Job, Target};
use super::ruler::{Fetched, Unit};
use super::{Array, Column, Delimiter, InputFormat, OutputFormat, column, excerpt};
use crate::container::{ChunkMap, Content, Element, Header, Record, Walker};
use crate::message::{Field, Message};
use crate::stream::{Input, Piece, Pipeline, Selection};
use crate::{Error, NumberType, Result};

/// What to make of compressed data. By default, it is the original file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OutputOptions {
    /// Write only the values, as this kind of file.
    pub format: Option<OutputFormat>,
    /// Write only these values, by default as the kind of file that they came from. On its own, it
    /// selects the lines of a text that holds more than integers, and the bytes of an archive.
    pub selection: Option<Selection>,
    /// The type and byte order of raw or `.npy` output. An array's values keep their type. Those
    /// of a text take any that holds them, by default `i64`.
    pub element: Option<Element>,
    /// Write only this column of a text or of known records, by default as text. A selection then counts its cells. Binary
    /// values get the type that suits the column: `i64`, `f64` or a time, and in an `.npy` file, strings.
    pub column: Option<Column>,
    /// Leave out the missing cells of a text, rather than fail at the first.
    pub skip_gaps: bool,
    /// Refuse to write anything but text, as is wise for a terminal.
    pub text_only: bool,
    /// Give the cells of the `column` as the strings that they are, whatever they look like.
    pub strings: bool,
    /// What separates the cells that the `column` is taken from, in place of what is found.
    pub delimiter: Option<Delimiter>,
    /// How many lines come before the rows that the `column` is taken from, in place of what is found.
    pub header_lines: Option<u64>,
}

/// Decompresses the input front to back, and returns how many values were written.
///
/// Chunks outside the selection are passed over, and reading stops where it ends.
///
/// # Errors
///
/// If the input is foreign, cut or damaged, cannot be written as asked, or reading or writing fails.
pub fn decompress(
    input: &mut Input,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    decompress_noting(input, options, out, &mut Unit::Values)
}

/// [`decompress`], which also notes in `unit` if it meets a chunk that has no values.
///
/// # Errors
///
/// As for that function.
pub fn decompress_noting(
    input: &mut Input,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
    unit: &mut Unit,
) -> Result<u64> {
    options.check()?;
    if fields::are_wanted(options, input.peek_patiently(Header::OPENING)?) {
        return fields::decompress(input, None, options, out);
    } else if let Some(column) = &options.column {
        return column::decompress(input, column, options, out);
    }
    let pipeline = input.pipeline();
    let walker = Walker::default();
    let mut finder = ChunkFinder { input, options, walker, target: None, seen: 0, first: None };
    pipeline.run_deferring(
        Job::memory,
        |job| finder.fill(job),
        Job::render,
        |job| {
            if *unit == Unit::Values && job.record.location.element.is_none() {
                *unit = Unit::of_chunk(&job.record, &job.body);
            }
            job.write(out)
        },
    )?;
    if let Some((record, body)) = &finder.first {
        *unit = Unit::of_chunk(record, body);
        let selection = options.selection.unwrap_or_default();
        return excerpt::write(*unit, selection, &mut |body| finder.next_of_text(body), out);
    }

    let Range { start, end } = options.selection.unwrap_or_default().within(finder.seen);
    if end > finder.seen {
        return Err(Error::OutOfRange { start, end, count: finder.seen });
    }
    Ok(end - start)
}

/// Finds the chunks that are wanted, front to back.
struct ChunkFinder<'w, 'a> {
    input: &'w mut Input<'a>,
    options: &'w OutputOptions,
    walker: Walker,
    /// Settled by the first frame.
    target: Option<Target>,
    /// How many values the chunks so far hold.
    seen: u64,
    /// The first chunk, if it shows that the selection is not of values.
    first: Option<(Record, Vec<u8>)>,
}

impl<'a> ChunkFinder<'_, 'a> {
    fn fill(&mut self, job: &mut Job<'a>) -> Result<bool> {
        let selection = self.options.selection.unwrap_or_default();
        let range = selection.within(u64::MAX);
        while self.target.is_none() || self.seen < range.end {
            let Some(record) = self.walker.next(&mut self.input.reader())? else { break };
            self.input.take(record.extent.length, &mut job.body)?;
            record.check_length(job.body.len())?;
            if self.target.is_none()
                && self.options.may_select_text()
                && Unit::of_chunk(&record, &job.body) != Unit::Values
            {
                self.first = Some((record, job.body.to_vec()));
                break;
            }
            self.seen = record.positions().end;

            let (content, count) =
                (self.walker.content(), selection.end.map(|end| end - range.start));
            let target = match self.target {
                Some(target) => target,
                None => *self.target.insert(self.options.begin(content, count, &mut job.bytes)?),
            };
            self.options.assign(job, record, &range, target)?;
            if target == Target::Original && record.location.chunks_in_frame == 0 {
                job.content = content.cloned();
            }
            // With an empty range, no later chunk would carry the output's header.
            let carries_header = range.is_empty() && !job.bytes.is_empty();
            if self.options.selection.is_none() || !job.wanted.is_empty() || carries_header {
                return Ok(true);
            } else if !range.is_empty() {
                record.check_passable(&job.body)?;
            }
            // The positions in later frames depend on this count, and no index will confirm it.
            if record.location.sole {
                record.verify(&job.body)?;
            }
        }
        Ok(false)
    }

    fn next_of_text(&mut self, body: &mut Vec<u8>) -> Result<Option<Fetched>> {
        if let Some((record, first)) = self.first.take() {
            *body = first;
            return Ok(Some(Fetched::new(record, body)));
        }
        let Some(record) = self.walker.next(&mut self.input.reader())? else { return Ok(None) };
        let mut piece = Piece::default();
        self.input.take(record.extent.length, &mut piece)?;
        piece[..].clone_into(body);
        Ok(Some(Fetched::new(record, body)))
    }
}

/// Writes the values of data that can be read at random, and returns how many there were. Without a
/// `format` or a `selection`, it writes the original file.
///
/// Only the chunks of the selection are read, so damage elsewhere does not matter. And as the count
/// is known from the start, any selection can be written as an `.npy` file.
///
/// # Errors
///
/// As for [`decompress`].
pub fn decompress_seeking(
    mut file: impl Read + Seek + Send,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    options.check()?;
    let (start, opening) = (file.stream_position()?, super::ruler::peek_opening(&mut file)?);
    if fields::are_wanted(options, &opening) {
        // Damage that hides the length is reported only if it is in the way.
        let mut map = ChunkMap::new(&mut file)?;
        let length = map.count();
        let is_needed = options.format == Some(OutputFormat::Npy)
            && options.selection.is_none_or(|selection| selection.end.is_none());
        let length = if is_needed { Some(length?) } else { length.ok() };
        if options.selection.is_some() {
            return fields::decompress_seeking(map, length, options, out);
        }
        file.seek(SeekFrom::Start(start))?;
        return fields::decompress(&mut Input::from_reader(file), length, options, out);
    } else if let Some(column) = &options.column {
        return column::decompress_seeking(file, column, options, out);
    } else if options.is_original() {
        return decompress(&mut Input::from_reader(file), options, out);
    }
    let mut map = ChunkMap::new(file)?;
    if options.may_select_text()
        && let unit @ (Unit::Lines | Unit::Bytes) = Unit::of(&mut map)?
    {
        let mut numbers = map.chunks();
        let next = &mut |body: &mut Vec<u8>| match numbers.next() {
            Some(number) => Fetched::from_map(&mut map, number, body).map(Some),
            None => map.count().map(|_| None),
        };
        return excerpt::write(unit, options.selection.unwrap_or_default(), next, out);
    }
    let range = match options.selection.unwrap_or_default() {
        Selection { start, end: Some(end) } => start..end,
        open => open.within(map.count()?),
    };
    // A chunk of a text may hold gaps and no values.
    let mut numbers =
        if options.selection.is_some() { map.chunks_of(&range)? } else { map.chunks() };
    let count = range.end - range.start;
    let mut header = Vec::new();
    let target = options.begin(map.content(), Some(count), &mut header)?;

    let next = |job: &mut Job| {
        let Some(number) = numbers.next() else { return Ok(false) };
        let record = job.body.fill(|body| map.fetch(number, body))?;
        job.bytes.append(&mut header);
        options.assign(job, record, &range, target).map(|()| true)
    };
    Pipeline::default().run_deferring(Job::memory, next, Job::render, |job| job.write(out))?;
    // It is still here if there was no chunk to carry it.
    out.write_all(&header)?;
    Ok(count)
}

impl OutputOptions {
    /// Refuses an option that would have no effect.
    fn check(&self) -> Result<()> {
        self.selection.unwrap_or_default().check()?;
        let is_float_or_integer = |element: Element| {
            element.number.is_integer()
                || matches!(element.number, NumberType::F32 | NumberType::F64)
        };
        let why = if self.column.is_some() && !self.element.is_none_or(is_float_or_integer) {
            "a column is read as an integer type, f32 or f64; times get their type unasked"
        } else if self.column.is_none()
            && (self.strings || self.delimiter.is_some() || self.header_lines.is_some())
        {
            "strings, a delimiter and header lines are for a column"
        } else if self.strings && (self.element.is_some() || self.format == Some(OutputFormat::Raw))
        {
            "strings have no element and no raw form"
        } else if self.element.is_some() && !self.is_binary() {
            "an element is for the raw and npy formats"
        } else if self.skip_gaps && self.is_original() {
            "gaps are skipped only with a format or a selection; the original keeps its gaps"
        } else {
            return Ok(());
        };
        Err(Error::Options(why.into()))
    }

    fn is_original(&self) -> bool {
        self.format.is_none() && self.selection.is_none() && self.column.is_none()
    }

    /// Whether there is a selection, and nothing else that asks for values.
    fn may_select_text(&self) -> bool {
        self.selection.is_some() && self.format.is_none() && !self.skip_gaps
    }

    pub(super) fn is_binary(&self) -> bool {
        matches!(self.format, Some(OutputFormat::Raw | OutputFormat::Npy))
    }

    /// The error for binary output that is to be text only.
    pub(super) fn refuse_binary() -> Error {
        Message::new("the output is binary, but ")
            .option(Field::TextOnly)
            .text(" is set")
            .into_error()
    }

    /// Settles what the chunks are to become, from what the first frame holds and how many values
    /// are wanted. Appends what has to come before them to `header`.
    fn begin(
        &self,
        first: Option<&Content>,
        count: Option<u64>,
        header: &mut Vec<u8>,
    ) -> Result<Target> {
        let stored = first.and_then(Content::stated_element);
        let format = self
            .format
            .or(self.selection.and(first).map(|content| InputFormat::of(content).nearest_output()));
        let Some(format) = format else { return Ok(Target::Original) };
        // A raw file has nowhere to note a byte order, so it is little-endian unless asked otherwise.
        let stored = match self.format {
            Some(OutputFormat::Raw) => stored.map(|element| element.number.into()),
            _ => stored,
        };
        let element = self.element.or(stored).unwrap_or(Array::OF_TEXT.into());
        if format == OutputFormat::Npy {
            let count = count.ok_or_else(|| {
                let why = "an .npy header needs the count, which a pipe does not tell in advance";
                let message = Message::new(format!("{why}; give the end of the range, or "));
                match self.format {
                    Some(_) => message.text("use `decompress_seeking`").into_error(),
                    None => message.text("add ").option(Field::OutputFormat).into_error(),
                }
            })?;
            let whole = first.filter(|_| self.selection.is_none());
            header.extend(Array { element, ..Array::of_frames(whole, count) }.header());
        }
        Ok(if format == OutputFormat::Text { Target::Lines } else { Target::Binary(element) })
    }

    /// Tells a job what to make of a chunk.
    fn assign(
        &self,
        job: &mut Job,
        record: Record,
        range: &Range<u64>,
        target: Target,
    ) -> Result<()> {
        (job.record, job.wanted, job.target) = (record, record.overlap(range), target);
        job.record.skips_gaps = self.skip_gaps;
        match (target, record.location.element) {
            (Target::Binary(_), _) | (Target::Original, Some(_)) if self.text_only => {
                Err(Self::refuse_binary())
            }
            _ => Ok(()),
        }
    }
}
