//! Frames back into the file that they were made from, or into a file of their values.

use std::io::{Read, Seek, Write};
use std::ops::Range;
use std::str::FromStr;

use super::render::{Job, Target};
use super::{Array, Format};
use crate::container::{Content, Element, Map, Record, Walker};
use crate::stream::{Input, Pipeline};
use crate::{Error, Result};

/// What to make of compressed data. By default, it is the original file.
#[derive(Clone, Debug, Default)]
pub struct Writing {
    /// Write only the values, as this kind of file.
    pub format: Option<Format>,
    /// Write only these values, by default as the kind of file that they came from.
    pub selection: Option<Selection>,
    /// The type and byte order of binary output.
    pub element: Option<Element>,
    /// Leave out the missing cells of a text, rather than fail at the first.
    pub skip_gaps: bool,
    /// Refuse to write anything but text, as it would garble a terminal.
    pub text_only: bool,
}

/// A range of values that may run to the end, spelt `A..B`, `A..` or `..B`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    start: u64,
    end: Option<u64>,
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        let bound = |digits: &str| (!digits.is_empty()).then(|| digits.parse()).transpose().ok();
        match spec.split_once("..").and_then(|(start, end)| bound(start).zip(bound(end))) {
            Some((Some(start), Some(end))) if start > end => Err("the range ends before it starts"),
            Some((start, end)) => Ok(Self { start: start.unwrap_or(0), end }),
            None => Err("a range is A..B, counted from 0 and without B; either may be left out"),
        }
        .map_err(|why| Error::Options(why.into()))
    }
}

impl Selection {
    fn within(self, count: u64) -> Range<u64> {
        self.start..self.end.unwrap_or(count.max(self.start))
    }
}

/// Decompresses the input front to back, and returns how many values were written.
///
/// Chunks outside the selection are passed over, and reading stops where it ends.
///
/// # Errors
///
/// If the input is foreign, cut or damaged, cannot be written as asked, or reading or writing fails.
pub fn decompress_file(
    input: &mut Input,
    writing: &Writing,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let pipeline = input.pipeline();
    let mut walk = Walk { input, writing, walker: Walker::default(), target: None, seen: 0 };
    pipeline.run_sized(Job::memory, |job| walk.fill(job), Job::render, |job| job.write(out))?;

    let Range { start, end } = writing.selection.unwrap_or_default().within(walk.seen);
    if end > walk.seen {
        return Err(Error::OutOfRange { start, end, count: walk.seen });
    }
    Ok(end - start)
}

/// Finds the chunks that are wanted, front to back.
struct Walk<'w, 'a> {
    input: &'w mut Input<'a>,
    writing: &'w Writing,
    walker: Walker,
    /// Settled by the first frame.
    target: Option<Target>,
    /// How many values the chunks so far hold.
    seen: u64,
}

impl<'a> Walk<'_, 'a> {
    fn fill(&mut self, job: &mut Job<'a>) -> Result<bool> {
        let selection = self.writing.selection.unwrap_or_default();
        let range = selection.within(u64::MAX);
        while self.target.is_none() || self.seen < range.end {
            let Some(record) = self.walker.next(&mut self.input.reader())? else { break };
            self.input.take(record.extent.length, &mut job.body)?;
            record.check_length(job.body.len())?;
            self.seen = record.positions().end;

            let (content, count) =
                (self.walker.content(), selection.end.map(|end| end - range.start));
            let target = match self.target {
                Some(target) => target,
                None => *self.target.insert(self.writing.begin(content, count, &mut job.bytes)?),
            };
            self.writing.assign(job, record, &range, target)?;
            if target == Target::Original && record.place.chunks_in_frame == 0 {
                job.content = content.cloned();
            }
            // With an empty range, no later chunk would carry the output's header.
            let carries_header = range.is_empty() && !job.bytes.is_empty();
            if self.writing.selection.is_none() || !job.wanted.is_empty() || carries_header {
                return Ok(true);
            }
            // No index will vouch for this count, on which the positions of later frames rest.
            if record.place.sole {
                record.verify(&job.body)?;
            }
        }
        Ok(false)
    }
}

/// Writes the values of data that can be read at random, and returns how many there were.
///
/// Only the chunks of the selection are read, so damage elsewhere does not matter. And as the count
/// is known from the start, any selection can be written as an `.npy` file.
///
/// # Errors
///
/// As for [`decompress_file`].
pub fn decompress_seeking(
    file: impl Read + Seek + Send,
    writing: &Writing,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let mut map = Map::new(file)?;
    let range = match writing.selection.unwrap_or_default() {
        Selection { start, end: Some(end) } => start..end,
        open => open.within(map.count()?),
    };
    // A chunk of a text may hold gaps and no values.
    let mut numbers =
        if writing.selection.is_some() { map.chunks_of(&range)? } else { map.chunks() };
    let count = range.end - range.start;
    let mut header = Vec::new();
    let target = writing.begin(map.content(), Some(count), &mut header)?;

    let next = |job: &mut Job| {
        let Some(number) = numbers.next() else { return Ok(false) };
        let record = job.body.fill(|body| map.fetch(number, body))?;
        job.bytes.append(&mut header);
        writing.assign(job, record, &range, target).map(|()| true)
    };
    Pipeline::default().run_sized(Job::memory, next, Job::render, |job| job.write(out))?;
    // It is still here if there was no chunk to carry it.
    out.write_all(&header)?;
    Ok(count)
}

impl Writing {
    /// Settles what the chunks are to become, from what the first frame holds and how many values
    /// are wanted. Appends what has to come before them to `header`.
    fn begin(
        &self,
        first: Option<&Content>,
        count: Option<u64>,
        header: &mut Vec<u8>,
    ) -> Result<Target> {
        let stored = first.and_then(Content::stated_element);
        let format = self.format.or(self.selection.and(first).map(Format::of));
        let Some(format) = format else { return Ok(Target::Original) };
        // `--to raw` has nowhere to note a byte order, so it keeps to the one that `--type` means.
        let stored = match self.format {
            Some(Format::Raw) => stored.map(|element| element.integer.into()),
            _ => stored,
        };
        let element = self.element.or(stored).unwrap_or(Array::OF_TEXT.into());
        if format == Format::Npy {
            let count = count.ok_or_else(|| {
                let why = "an .npy header needs the count, which a pipe does not tell in advance";
                Error::Options(format!("{why}; give the end of the range, or add --to"))
            })?;
            let whole = first.filter(|_| self.selection.is_none());
            header.extend(Array { element, ..Array::of_frames(whole, count) }.header());
        }
        Ok(if format == Format::Text { Target::Lines } else { Target::Binary(element) })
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
        match (target, record.place.element) {
            (Target::Binary(_), _) | (Target::Original, Some(_)) if self.text_only => {
                let way_out = "redirect it, use --to text, or force it with -f";
                Err(Error::Options(format!(
                    "binary output is not written to a terminal; {way_out}"
                )))
            }
            _ => Ok(()),
        }
    }
}
