//! Writes the cells of a column: one a line, or as binary values.
//!
//! A cell's meaning may depend on any other, so cells are held until it no longer can.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use super::source::Loaded;
use super::target::{Request, Target};
use crate::files::{Array, OutputOptions, npy};
use crate::text::column::{Heading, Meaning, Survey};
use crate::text::value::{Numeral, is_gap};
use crate::text::{decode, is_line_end};
use crate::{Error, Result};

/// The most bytes of cells that are held. Past that, a file is read twice, and the cells of a stream are
/// taken to mean what those so far do.
const MAX_HELD: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Only,
    /// It is the only one too, unless there is too much to hold.
    First,
    /// There was, and the rest is only surveyed.
    Survey,
    /// So many parts are left that the first pass wrote.
    Second(u64),
}

pub(super) struct Writer<'a> {
    options: &'a OutputOptions,
    heading: Arc<Heading>,
    out: &'a mut (dyn Write + Send),
    pass: Pass,
    survey: Survey,
    held: Vec<Loaded>,
    held_bytes: usize,
    /// What the cells that are no longer held became, their survey, and how many parts they were in.
    written: Option<(Target, Survey)>,
    parts: u64,
    /// The positions of the cells to write, and how many have been seen.
    wanted: Range<u64>,
    seen: u64,
    bytes: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        options: &'a OutputOptions,
        heading: Arc<Heading>,
        can_rewind: bool,
        out: &'a mut (dyn Write + Send),
    ) -> Self {
        Self {
            options,
            heading,
            out,
            pass: if can_rewind { Pass::First } else { Pass::Only },
            survey: Survey::default(),
            held: Vec::new(),
            held_bytes: 0,
            written: None,
            parts: 0,
            wanted: options.selection.unwrap_or_default().within(u64::MAX),
            seen: 0,
            bytes: Vec::new(),
        }
    }

    /// Takes the next part, which is not held if it `is_live`. Returns whether more are wanted.
    pub(super) fn push(&mut self, loaded: Loaded, is_live: bool) -> Result<bool> {
        match &mut self.pass {
            Pass::Second(left @ 1..) => {
                *left -= 1;
                return Ok(true);
            }
            Pass::Second(0) => {}
            _ => self.survey.append(&loaded.part.survey, loaded.part.first_line),
        }
        if self.pass == Pass::Survey {
            return Ok(true);
        }
        self.held_bytes += loaded.part.memory();
        self.held.push(loaded);
        let is_settled = match self.options.is_binary() {
            _ if self.pass == Pass::Second(0) || (is_live && self.survey.rows > 0) => true,
            true => self.written.is_some(),
            false => self.options.strings || self.survey.is_plain(),
        };
        if !is_settled && self.held_bytes <= MAX_HELD {
            return Ok(true);
        } else if !is_settled && self.pass == Pass::First {
            (self.pass, self.held, self.held_bytes) = (Pass::Survey, Vec::new(), 0);
            return Ok(true);
        }
        self.release()?;
        Ok(self.seen < self.wanted.end)
    }

    /// Returns whether the parts are needed once more, and prepares for them.
    pub(super) fn rewind(&mut self) -> bool {
        let is_needed = self.pass == Pass::Survey;
        self.pass = if is_needed { Pass::Second(self.parts) } else { self.pass };
        is_needed
    }

    /// Returns how many cells were written.
    pub(super) fn finish(mut self) -> Result<u64> {
        self.release()?;
        self.count(self.seen)
    }

    /// How many of so many cells are wanted.
    fn count(&self, count: u64) -> Result<u64> {
        let Range { start, end } = self.options.selection.unwrap_or_default().within(count);
        if end > count { Err(Error::OutOfRange { start, end, count }) } else { Ok(end - start) }
    }

    /// Writes the cells that are held, in the meaning of all so far.
    fn release(&mut self) -> Result<()> {
        let heading = Arc::clone(&self.heading);
        let request = Request { options: self.options, heading: &heading };
        let target = request.target(&self.survey)?;
        let is_changed = match (&self.written, target) {
            (None, _) => self.begin(request, target).map(|()| false)?,
            (Some((Target::Lines(old), survey)), Target::Lines(new)) => {
                *old != new && (survey.respells(*old) || survey.respells(new))
            }
            (Some((Target::Binary(old, before), survey)), Target::Binary(new, now)) => {
                *old != new || survey.tells_apart(before.meaning, now.meaning)
            }
            (Some((old, _)), _) => *old != target,
        };
        if is_changed {
            return Err(request.too_late(self.held.first().map_or(1, |held| held.part.first_line)));
        }
        (self.written, self.held_bytes) = (Some((target, self.survey.clone())), 0);
        for loaded in std::mem::take(&mut self.held) {
            self.write(loaded, request, target)?;
            self.pass_on(target)?;
            self.parts += 1;
        }
        Ok(self.out.flush()?)
    }

    /// Writes what has to come before the cells.
    fn begin(&mut self, request: Request, target: Target) -> Result<()> {
        if request.is_npy() {
            let Survey { rows, gaps, .. } = self.survey;
            let count = self.count(rows - if self.options.skip_gaps { gaps } else { 0 })?;
            self.out.write_all(&match target {
                Target::Binary(element, _) => Array::new(element, &[count]).header(),
                _ => {
                    request.check_padding(&self.survey, count)?;
                    npy::header_of_strings(self.survey.longest.max(1), count)
                }
            })?;
        }
        Ok(())
    }

    fn write(&mut self, loaded: Loaded, request: Request, mut target: Target) -> Result<()> {
        let (part, skip_gaps) = (&loaded.part, self.options.skip_gaps);
        let (first_line, rows) = (part.first_line, part.rows() as u64);
        let within = |position: u64| position.saturating_sub(self.seen).min(rows) as usize;
        let wanted = within(self.wanted.start)..within(self.wanted.end);
        if let Target::Binary(_, converter) = target
            && (!skip_gaps || part.survey.gaps == 0)
        {
            if converter.put_times(part, wanted, &mut self.bytes).is_some() {
                self.seen += rows;
                return Ok(());
            }
            self.bytes.clear();
        } else if let Target::Lines(meaning) = target
            && !part.survey.respells(meaning)
        {
            target = Target::Lines(Meaning::Strings);
            if let Some(lines) =
                part.cells.as_lines().filter(|_| !skip_gaps && wanted.len() as u64 == rows)
            {
                self.seen += rows;
                return Ok(self.out.write_all(lines)?);
            }
        }
        let cells = loaded.into_cells()?;
        for (content, line) in
            cells.iter().filter(|cell| !skip_gaps || !is_gap(cell.0.trim_ascii()))
        {
            match target {
                _ if !self.wanted.contains(&self.seen) => {}
                Target::Lines(meaning) => self.put_line(content, meaning),
                Target::Characters(count) => self.put_characters(content, count),
                Target::Binary(element, converter) => {
                    let misfit =
                        |misfit| request.misfit(misfit, first_line + line, content, element);
                    let bits = converter.bits(content).map_err(misfit)?;
                    self.bytes.extend_from_slice(&bits.to_le_bytes()[..element.size()]);
                }
            }
            self.seen += 1;
            // Cells that are padded to the longest may be far larger than their chunk.
            if self.bytes.len() >= 1 << 20 {
                self.pass_on(target)?;
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, target: Target) -> Result<()> {
        if let Target::Binary(element, _) = target {
            element.reorder(&mut self.bytes);
        }
        self.out.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    /// A number gets a dot and loses its groups. A cell with a line end in it keeps its quotes.
    fn put_line(&mut self, content: &[u8], meaning: Meaning) {
        if let Meaning::Numbers(point) = meaning
            && let Some(numeral) = Numeral::parse(content.trim_ascii(), point)
        {
            numeral.spell(&mut self.bytes);
        } else if content.iter().copied().any(is_line_end) {
            let parts = Vec::from_iter(content.split(|&byte| byte == b'"'));
            self.bytes.extend([b"\"", &parts.join(&b"\"\""[..])[..], b"\""].concat());
        } else {
            self.bytes.extend_from_slice(content);
        }
        self.bytes.push(b'\n');
    }

    fn put_characters(&mut self, content: &[u8], count: usize) {
        let start = self.bytes.len();
        self.bytes.resize(start + count * size_of::<char>(), 0);
        for (room, each) in
            self.bytes[start..].as_chunks_mut().0.iter_mut().zip(decode(content).chars())
        {
            *room = u32::from(each).to_le_bytes();
        }
    }
}
