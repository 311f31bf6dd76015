//! Binary values, raw or after an `.npy` header, cut into chunks.

use std::io::Write;

use super::Message;
use super::element::AlignedBuffer;
use crate::container::{self, Coded, Content, Element, Relay, Span, Turn};
use crate::integer::with_integer;
use crate::stream::{FrameWriter, Input, Piece};
use crate::{Error, Options, Result, chunk};
use std::mem;

/// Cuts an input into the values of whole chunks, and then into the bytes that raw values leave over.
pub(super) struct ArraySplitter {
    element: Element,
    /// How many values an `.npy` header has promised. Raw values run to the end of the input.
    promised: Option<u64>,
    /// The most values in a chunk.
    chunk_len: usize,
    /// Whether the input may end before the promised values do.
    pub(super) may_fall_short: bool,
    /// How many bytes are still to come before the first value.
    pub(super) skip: u64,
    /// How many values have been cut.
    pub(super) values: u64,
    /// How many bytes have been found after the last value.
    pub(super) left_over: u64,
}

#[derive(Default)]
struct ArrayJob<'a> {
    piece: Piece<'a>,
    /// Whether the piece is bytes before or after the values.
    verbatim: bool,
    /// How many values come before the piece.
    position: u64,
    scratch: AlignedBuffer,
    coded: Coded,
    turn: Turn,
}

impl ArraySplitter {
    /// The most left-over bytes in one chunk.
    const VERBATIM: usize = 1 << 20;

    pub(super) fn new(element: Element, promised: Option<u64>) -> Self {
        Self {
            element,
            promised,
            chunk_len: chunk::VALUES,
            may_fall_short: false,
            skip: 0,
            values: 0,
            left_over: 0,
        }
    }

    /// Compresses the rest of the input into one frame.
    pub(super) fn compress(
        &mut self,
        input: &mut Input,
        content: Content,
        options: &Options,
        out: impl Write + Send,
    ) -> Result<()> {
        container::check_type(self.element.number, options)?;
        self.chunk_len = container::chunk_len(options);
        let Self { element, chunk_len, .. } = *self;
        let mut writer =
            FrameWriter::new(out, content).with_live(input.is_live()).with_chunk_len(chunk_len);
        writer.begins_verbatim = self.skip > 0;
        let mut relay = Relay::default();
        let pipeline = input.pipeline().with_chunk_len(chunk_len);
        let run = pipeline.with_several(self.promised > Some(chunk_len as u64)).run(
            |job: &mut ArrayJob| {
                let is_cut = self.cut(input, job)?;
                job.turn = if job.verbatim { Turn::default() } else { relay.next() };
                Ok(is_cut)
            },
            |ArrayJob { piece, verbatim, position, scratch, coded, turn }| match verbatim {
                true => coded.fill(|body| Ok(body.write_all(piece).map(|()| 0)?)),
                false => {
                    let bytes = element.native_bytes(piece, scratch);
                    coded.encode(
                        Span { bytes, number: element.number, position: *position },
                        options,
                        mem::take(turn),
                    )
                }
            },
            |job| writer.push(&mut job.coded),
        );
        writer.conclude(run)
    }

    /// Shows the rest of the input's values to `visit`, some at a time.
    pub(super) fn read(&mut self, input: &mut Input, visit: &mut dyn FnMut(&[i128])) -> Result<()> {
        let Some(integer) = self.element.number.integer_type() else {
            let why = format!("the values are {}, and only integers have codewords", self.element);
            return Err(Error::Input(why));
        };
        let (mut job, mut wide) = (ArrayJob::default(), Vec::new());
        while self.cut(input, &mut job)? {
            if !job.verbatim {
                wide.clear();
                with_integer!(integer, T => {
                    let values = self.element.values::<T>(&job.piece, &mut job.scratch);
                    wide.extend(values.iter().map(|&value| i128::from(value)));
                });
                visit(&wide);
            }
        }
        Ok(())
    }

    /// Takes the next piece, if there is one.
    fn cut<'a>(&mut self, input: &mut Input<'a>, job: &mut ArrayJob<'a>) -> Result<bool> {
        if self.skip > 0 {
            input.take(self.skip.min(Self::VERBATIM as u64) as usize, &mut job.piece)?;
            (job.verbatim, self.skip) = (true, self.skip - job.piece.len() as u64);
            return Ok(!job.piece.is_empty());
        }
        let count = self.next_count(input)?;
        (job.verbatim, job.position) = (count == 0, self.values);
        if !job.verbatim {
            input.take(count * self.element.size(), &mut job.piece)?;
            self.values += count as u64;
            return Ok(true);
        }
        if let Some(promised) = self.promised {
            if self.values == promised || self.may_fall_short {
                return Ok(false);
            }
            return Err(Message::new(format!(
                "truncated: the .npy header promises {promised} values, but only {} follow it, \
                 up to byte {}",
                self.values,
                input.position(),
            ))
            .advise_raw()
            .into_error());
        }
        input.take(Self::VERBATIM, &mut job.piece)?;
        self.left_over += job.piece.len() as u64;
        Ok(!job.piece.is_empty())
    }

    /// How many values the next chunk holds.
    fn next_count(&self, input: &mut Input) -> Result<usize> {
        let to_come = self.promised.map_or(u64::MAX, |promised| promised - self.values);
        let size = self.element.size();
        loop {
            let next = input.available(to_come.min(self.chunk_len as u64) as usize * size)?;
            if next.length >= size || !next.stalled {
                return Ok(next.length / size);
            }
            input.wait();
        }
    }
}
