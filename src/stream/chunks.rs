//! The chunks that a reader gives, front to back.

use std::io::{self, BufReader, Read};

use crate::Result;
use crate::container::{Record, Walker};

#[derive(Debug)]
pub(crate) struct ChunkReader<R> {
    pub(crate) reader: BufReader<R>,
    pub(crate) walker: Walker,
    pub(crate) skips_gaps: bool,
    /// A chunk that has been read and put back, and its body.
    pub(crate) held: Option<(Record, Vec<u8>)>,
}

impl<R: Read> ChunkReader<R> {
    pub(crate) fn new(reader: R) -> Self {
        let reader = BufReader::new(reader);
        Self { reader, walker: Walker::default(), skips_gaps: false, held: None }
    }

    /// Reads the next chunk, which has yet to be verified.
    pub(crate) fn next(&mut self, body: &mut Vec<u8>) -> Result<Option<Record>> {
        self.next_chunk(body, !self.walker.is_single)
    }

    /// The same. Unless it `reads_ahead`, it takes no byte from past the chunk.
    pub(crate) fn next_chunk(
        &mut self,
        body: &mut Vec<u8>,
        reads_ahead: bool,
    ) -> Result<Option<Record>> {
        let record = match self.held.take() {
            Some((record, held)) => {
                *body = held;
                record
            }
            None => {
                let reader = &mut Unbuffered { reader: &mut self.reader, reads_ahead };
                let Some(record) = self.walker.next(reader)? else { return Ok(None) };
                record.read_body(reader, body).map(|()| record)?
            }
        };
        Ok(Some(record.with_gaps_skipped(self.skips_gaps)))
    }
}

struct Unbuffered<'a, R> {
    reader: &'a mut BufReader<R>,
    reads_ahead: bool,
}

impl<R: Read> Read for Unbuffered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reads_ahead || !self.reader.buffer().is_empty() {
            true => self.reader.read(buffer),
            false => self.reader.get_mut().read(buffer),
        }
    }
}
