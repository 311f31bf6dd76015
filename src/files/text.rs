//! An input, piece by piece, into a frame or past a visitor.

use std::io::Write;

use crate::container::{Coded, Content};
use crate::files::Message;
use crate::files::Report;
use crate::stream::{self, FrameWriter, Input};
use crate::text::integers::Table;
use crate::text::table::{ChunkNotes, Notes, TextChunk};
use crate::text::{InputState, Splitter, Takes, TextOptions, TextPiece};
use crate::{Error, Options, Result};

#[derive(Default)]
struct Job {
    piece: TextPiece,
    table: Table,
    chunks: Vec<(Coded, ChunkNotes)>,
    /// In a live text, the error that comes right after the chunks.
    fault: Option<Error>,
}

/// Compresses the rest of the input into one frame.
pub(super) fn compress(
    input: &mut Input,
    text: TextOptions,
    options: &Options,
    out: impl Write + Send,
) -> Result<Report> {
    if options.chunk_len.is_some() {
        let why =
            "a chunk length is for raw and .npy files: a text is cut by its bytes, at its rows";
        return Err(Error::Options(why.into()));
    }
    let pipeline = input.pipeline();
    let live = input.is_live();
    let mut writer = FrameWriter::new(out, Content::Table(text.bounds)).with_live(live);
    let takes_any = text.takes != Takes::Integers;
    let (mut reader, mut values, mut all_notes) =
        (PieceReader::new(input, text), 0, Notes::default());
    let run = pipeline.run(
        |job: &mut Job| reader.next(&mut job.piece),
        |Job { piece, table, chunks, fault }| {
            let encoded = if takes_any {
                piece.encode_any(table, options)?
            } else {
                let chunk;
                (chunk, *fault) = piece.encode_integers(live, table, options)?;
                vec![chunk]
            };
            let with_crc = |TextChunk { body, count, notes }| {
                (Coded { count, crc: crc32fast::hash(&body), body }, notes)
            };
            chunks.extend(encoded.into_iter().map(with_crc));
            Ok(())
        },
        |job| {
            for (mut coded, notes) in job.chunks.drain(..) {
                values += coded.count as u64;
                all_notes.add(notes);
                writer.push(&mut coded)?;
            }
            job.fault.take().map_or(Ok(()), Err)
        },
    );
    writer.conclude(run)?;
    let mut report = reader.report(values);
    report.notes.extend(all_notes.messages);
    Ok(report)
}

/// Shows the rest of the input's values to `visit`, some at a time.
pub(super) fn read_values(
    input: &mut Input,
    text: TextOptions,
    visit: &mut dyn FnMut(&[i128]),
) -> Result<Report> {
    let (mut reader, mut job) = (PieceReader::new(input, text), Job::default());
    let (mut wide, mut values, mut first_gap) = (Vec::new(), 0, None);
    while reader.next(&mut job.piece)? {
        job.piece.parse(&mut job.table)?;
        wide.clear();
        job.table.collect_values(0..job.table.words.len(), &mut wide);
        visit(&wide);
        values += wide.len() as u64;
        first_gap = first_gap.or(job.table.first_gap);
    }
    let mut report = reader.report(values);
    report.notes.extend(first_gap.map(|gap| {
        let (line, column) = (gap.line, gap.column);
        Message::new(format!("gaps are left out; the first is at line {line}, column {column}"))
    }));
    Ok(report)
}

struct PieceReader<'i, 'a> {
    input: &'i mut Input<'a>,
    taken: stream::Piece<'a>,
    splitter: Splitter,
    /// In a live text, an error that waits until the rows before it have been given out.
    fault: Option<Error>,
}

impl<'i, 'a> PieceReader<'i, 'a> {
    fn new(input: &'i mut Input<'a>, text: TextOptions) -> Self {
        Self { input, taken: stream::Piece::default(), splitter: Splitter::new(text), fault: None }
    }

    /// Replaces `piece` with the next one, if there is one.
    fn next(&mut self, piece: &mut TextPiece) -> Result<bool> {
        let fault = match self.fault.take().map_or_else(|| self.read_next(piece), Err) {
            Err(fault) if self.input.is_live() => fault,
            result => return result,
        };
        if !matches!(self.splitter.next_of_text(InputState::Stalled, piece), Ok(true)) {
            return Err(fault);
        }
        self.fault = Some(fault);
        Ok(true)
    }

    fn read_next(&mut self, piece: &mut TextPiece) -> Result<bool> {
        let mut state = InputState::Flowing;
        while !self.splitter.next(state, piece)? {
            match state {
                InputState::Flowing => {}
                InputState::Stalled => self.input.wait(),
                InputState::Ended => return Ok(false),
            }
            let bytes_wanted = self.splitter.bytes_wanted();
            let stream::Available { length, stalled } = self.input.available(bytes_wanted)?;
            state = match stalled {
                true => InputState::Stalled,
                false if length < bytes_wanted => InputState::Ended,
                false => InputState::Flowing,
            };
            self.input.take(length, &mut self.taken)?;
            self.splitter.push(&self.taken);
        }
        Ok(true)
    }

    fn report(self, values: u64) -> Report {
        Report { element: None, values, notes: self.splitter.notes }
    }
}
