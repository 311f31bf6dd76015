//! The parts of a column, from the chunks of any number of frames.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::container::{Extent, Record, Walker};
use crate::files::{Column, OutputOptions};
use crate::message::{Field, Message};
use crate::stream::{Input, Piece};
use crate::text::column::{CellList, Chunk, Heading, Opening, Part, Reader, Sequence, Stated};
use crate::{Error, Result};

/// A part, and the means to print its cells if it has only their words.
pub(super) struct Loaded {
    pub(super) part: Part,
    job: Option<Job<'static>>,
}

impl Loaded {
    pub(super) fn into_cells(self) -> Result<CellList> {
        match self.job {
            Some(mut job) => job.read(false).map(|()| job.part.cells),
            None => Ok(self.part.cells),
        }
    }
}

#[derive(Default)]
struct Job<'a> {
    record: Record,
    body: Piece<'a>,
    /// How many bytes of its text come before the rows.
    skip: usize,
    reader: Reader,
    part: Part,
}

impl<'a> Job<'a> {
    /// Takes the next chunk that holds anything, if there is one.
    fn fetch(&mut self, walker: &mut Walker, input: &mut Input<'a>) -> Result<bool> {
        while let Some(record) = { walker.next(&mut input.reader())? } {
            input.take(record.extent.length, &mut self.body)?;
            if record.location.element.is_some() {
                let what = if record.extent == Extent::EMPTY { "empty" } else { "a binary array" };
                let message = Message::new("").option(Field::Column);
                return Err(message.text(format!(" is for text, and this is {what}")).into_error());
            } else if record.extent != Extent::EMPTY {
                (self.record, self.skip) = (record, 0);
                return Ok(true);
            }
            record.verify(&self.body)?;
        }
        Ok(false)
    }

    fn check(&self) -> Result<()> {
        self.record.verify(&self.body)?;
        match self.record.table_body(&self.body)?.filter(|body| body.preface.syntax.is_none()) {
            Some(body) => Err(Error::Input(format!(
                "line {} is not text, so it has no columns; decompress the whole text instead",
                body.preface.lines.saturating_add(1)
            ))),
            None => Ok(()),
        }
    }

    fn chunk(&self) -> Chunk<'_> {
        Chunk { body: &self.body, count: self.record.extent.count }
    }

    fn read(&mut self, as_words: bool) -> Result<()> {
        let mut reader = self.reader.clone();
        let part = reader.read(self.chunk(), self.skip, as_words);
        (self.part, self.reader) =
            (part.map_err(|fault| self.record.location.error(fault))?, reader);
        Ok(())
    }

    /// Whether it is one of the short chunks that a live log is written in.
    fn is_live(&self) -> bool {
        const SHORT: usize = 1 << 14;
        !self.record.location.sole && self.record.extent.length < SHORT
    }
}

pub(super) struct Parts<'i, 'a> {
    input: &'i mut Input<'a>,
    walker: Walker,
    /// The chunks that were read to find the column.
    first: VecDeque<Job<'a>>,
    /// What stopped that, and is reported once they have been given out.
    fault: Option<Error>,
    reader: Reader,
    as_words: bool,
    may_be_live: bool,
}

impl<'i, 'a> Parts<'i, 'a> {
    /// Reads enough of the text to find a column; or, if it `may_be_live`, what has come of it.
    pub(super) fn open(
        input: &'i mut Input<'a>,
        column: &Column,
        options: &OutputOptions,
        may_be_live: bool,
    ) -> Result<Self> {
        /// A bound for chunks that hold next to nothing.
        const MAX_CHUNKS: usize = 1 << 12;

        let stated = Stated { delimiter: options.delimiter, header_lines: options.header_lines };
        let may_be_live = may_be_live && input.remaining().is_none();
        let (mut walker, mut opening, mut first) =
            (Walker::default(), Opening::new(stated), VecDeque::new());
        let mut read = || {
            let mut job = Job::default();
            while opening.is_short() && first.len() < MAX_CHUNKS && job.fetch(&mut walker, input)? {
                job.check()?;
                let start = opening.push(job.chunk(), job.record.location.sole);
                job.skip = start.map_err(|fault| job.record.location.error(fault))?;
                let is_enough = may_be_live && job.is_live() && opening.has_rows();
                first.push_back(std::mem::take(&mut job));
                if is_enough {
                    break;
                }
            }
            Ok(())
        };
        let fault = read().err();
        let (heading, fault) = match (opening.heading(column), fault) {
            (Err(_), Some(fault)) => return Err(fault),
            (heading, fault) => (Arc::new(heading?), fault),
        };
        first.iter_mut().for_each(|job| job.skip = heading.start.saturating_sub(job.skip));
        let is_binary = options.is_binary();
        let as_words = is_binary && !options.strings && options.element.is_none();
        Ok(Self {
            input,
            walker,
            first,
            fault,
            reader: Reader { heading, is_binary, is_verbatim: options.strings },
            as_words,
            may_be_live,
        })
    }

    pub(super) fn heading(&self) -> Arc<Heading> {
        Arc::clone(&self.reader.heading)
    }

    /// Shows the parts to `visit` in order, and whether someone may be waiting for each, until it says
    /// that it wants no more.
    pub(super) fn for_each_part(
        self,
        visit: &mut (dyn FnMut(Loaded, bool) -> Result<bool> + Send),
    ) -> Result<()> {
        let Self { input, mut walker, mut first, mut fault, reader, as_words, may_be_live } = self;
        let (pipeline, is_done) = (input.pipeline(), AtomicBool::new(false));
        let fill = |job: &mut Job<'a>| {
            match first.pop_front() {
                _ if is_done.load(Relaxed) => return Ok(false),
                Some(early) => *job = early,
                None if fault.take().map_or_else(|| job.fetch(&mut walker, input), Err)? => {}
                None => return Ok(false),
            }
            job.reader = reader.clone();
            Ok(true)
        };
        // A worker takes it that its chunk starts with a row. If not, the chunk is read again, as text.
        let mut sequence = Sequence::new(reader.clone());
        let drain = |job: &mut Job| {
            if is_done.load(Relaxed) {
                return Ok(());
            }
            let part = if sequence.is_at_row(&reader) {
                sequence.reader = job.reader.clone();
                sequence.place(std::mem::take(&mut job.part))?
            } else {
                sequence.push(job.chunk()).map_err(|fault| job.record.location.error(fault))?;
                sequence.join(false)?
            };
            let copy = part.times.is_some().then(|| {
                let mut copy = Job {
                    record: job.record,
                    skip: job.skip,
                    reader: reader.clone(),
                    ..Job::default()
                };
                copy.body.fill(|bytes| bytes.extend_from_slice(&job.body));
                copy
            });
            is_done
                .store(!visit(Loaded { part, job: copy }, may_be_live && job.is_live())?, Relaxed);
            Ok(())
        };
        let memory = |job: &Job| {
            let cost = job.record.cost(&job.body);
            job.record.extent.length + cost.memory + cost.text_memory
        };
        let run = pipeline.run_sized(
            memory,
            fill,
            |job| job.check().and_then(|()| job.read(as_words)),
            drain,
        );
        // Chunks past the last that is wanted may have been begun, and are of no concern.
        if !is_done.into_inner() {
            run?;
            visit(Loaded { part: sequence.join(true)?, job: None }, false)?;
        }
        Ok(())
    }
}
