//! Where every chunk lies, from the index if there is a good one, and else from the chunk headers.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::ledger::{TRAILER_SIZE, end_checksum};
use super::{Census, ChunkLocation, Content, Extent, Record, Walker};
use crate::text::table::Body;
use crate::{Error, Result, chunk};

/// Random access to the chunks of any number of frames.
///
/// Cut or damaged data is mapped as far as it can be. A wrong entry does no harm: a chunk passes its
/// checksum only in its true location in the frame, and no frame is mapped before the count of the one
/// before it has been checked.
#[derive(Debug)]
pub(crate) struct ChunkMap<R> {
    pub(crate) reader: BufReader<R>,
    /// The bytes of the reader that hold the frames.
    span: Range<u64>,
    /// What the first frame holds.
    content: Option<Content>,
    entries: Vec<MappedChunk>,
    complete: bool,
    /// So many of the first chunks are known to hold nothing but their values.
    passable: usize,
}

#[derive(Clone, Copy, Debug)]
struct MappedChunk {
    location: ChunkLocation,
    extent: Extent,
}

impl<R: Read + Seek> ChunkMap<R> {
    /// Maps the frames from the reader's position to its end.
    pub(crate) fn new(mut reader: R) -> Result<Self> {
        let span = reader.stream_position()?..reader.seek(SeekFrom::End(0))?;
        // The buffer is for headers, between which the walk jumps.
        let reader = BufReader::with_capacity(256, reader);
        let mut map =
            Self { reader, span, content: None, entries: Vec::new(), complete: false, passable: 0 };
        match map.scan() {
            Err(error) if map.entries.is_empty() || matches!(error, Error::Io(_)) => Err(error),
            _ => Ok(map),
        }
    }

    pub(crate) fn content(&self) -> Option<&Content> {
        self.content.as_ref()
    }

    /// How many values there are, or the damage that hides it.
    pub(crate) fn count(&mut self) -> Result<u64> {
        if !self.complete {
            self.scan()?;
        }
        Ok(self.mapped())
    }

    /// What all the frames hold, or the damage that hides it.
    pub(crate) fn census(&mut self) -> Result<Census> {
        let count = self.count()?;
        let locations = &mut self.entries.iter().map(|entry| &entry.location);
        Ok(Census::new(self.content.clone(), locations, count))
    }

    /// The numbers of the chunks that hold a range of values.
    pub(crate) fn chunks_of(&mut self, range: &Range<u64>) -> Result<Range<usize>> {
        let Range { start, end } = *range;
        if start > end || end > self.mapped() {
            return Err(Error::OutOfRange { start, end, count: self.count()? });
        }
        if range.is_empty() {
            return Ok(0..0);
        }
        let chunks = self.chunk_at(start)..self.chunk_at(end - 1) + 1;
        self.pass_over(chunks.start).map(|()| chunks)
    }

    /// Fails if one of the first so many chunks is of a text and counts lines, not values. The first byte of
    /// each body tells, and is read only once.
    fn pass_over(&mut self, chunks: usize) -> Result<()> {
        while self.passable < chunks {
            let mut body = Vec::new();
            match self.is_table(self.passable)?.then(|| self.fetch(self.passable, &mut body)) {
                Some(Ok(record)) => record.check_passable(&body)?,
                Some(Err(error @ Error::Io(_))) => return Err(error),
                _ => {}
            }
            self.passable += 1;
        }
        Ok(())
    }

    /// Whether the first byte of a chunk's body, which is not verified, says that it is of a text
    /// that holds more than integers.
    pub(crate) fn is_table(&mut self, number: usize) -> Result<bool> {
        let (MappedChunk { location, extent }, mut first) = (self.entries[number], [0]);
        if location.element.is_some() || extent.length == 0 {
            return Ok(false);
        }
        self.seek(location.offset + extent.header_size() as u64)?;
        self.reader.read_exact(&mut first)?;
        Ok(Body::is_table(&first))
    }

    pub(crate) fn location(&self, number: usize) -> ChunkLocation {
        self.entries[number].location
    }

    /// The number of the chunk that holds a value.
    fn chunk_at(&self, position: u64) -> usize {
        let end = |MappedChunk { location, extent }: &MappedChunk| {
            location.position + extent.count as u64
        };
        // Chunks are mostly of one length, and each step of a search would miss the cache.
        let guess = position / self.entries[0].extent.count.max(1) as u64;
        match usize::try_from(guess).ok().and_then(|guess| self.entries.get(guess)) {
            Some(entry) if (entry.location.position..end(entry)).contains(&position) => {
                guess as usize
            }
            _ => self.entries.partition_point(|entry| end(entry) <= position),
        }
    }

    /// The numbers of all the chunks, with those that hold no values.
    pub(crate) fn chunks(&self) -> Range<usize> {
        0..self.entries.len()
    }

    /// Reads a chunk, which has yet to be verified.
    pub(crate) fn fetch(&mut self, number: usize, body: &mut Vec<u8>) -> Result<Record> {
        let MappedChunk { location, extent } = self.entries[number];
        self.seek(location.offset)?;
        // One read takes the header and the body. A length that is not yet verified costs no more
        // than the data has.
        let size = self.length().saturating_sub(location.offset).min(extent.size() as u64);
        body.resize(size as usize, 0);
        self.reader.read_exact(body)?;
        let mut rest = &body[..];
        if Record::read_extent(&mut rest, &location)? != extent {
            return Err(location.damaged("does not match the index"));
        }
        let record = Record::read(&mut rest, location, extent)?;
        body.drain(..extent.header_size());
        record.check_length(body.len()).map(|()| record)
    }

    fn length(&self) -> u64 {
        self.span.end.saturating_sub(self.span.start)
    }

    fn mapped(&self) -> u64 {
        self.entries
            .last()
            .map_or(0, |MappedChunk { location, extent }| location.position + extent.count as u64)
    }

    fn seek(&mut self, offset: u64) -> io::Result<()> {
        self.reader.seek(SeekFrom::Start(self.span.start + offset)).map(drop)
    }

    /// Walks the chunks, up to the frame that the last index belongs to.
    fn scan(&mut self) -> Result<()> {
        let indexes = self.read_indexes()?;
        self.entries.clear();
        self.seek(0)?;
        let mut walker = Walker::default();
        while let Some(mut location) = walker.next_frame(&mut self.reader)? {
            if self.content.is_none() {
                self.content = walker.content().cloned();
            }
            if let Some(index) = indexes.iter().find(|index| index.begins_at(&location)) {
                for &extent in &index.extents {
                    self.entries.push(MappedChunk { location, extent });
                    location.advance(extent);
                }
                break;
            }
            while let Some(record) = walker.next_in_frame(&mut self.reader)? {
                self.skip_body(&record)?;
                self.entries.push(MappedChunk { location: record.location, extent: record.extent });
            }
        }
        self.complete = true;
        Ok(())
    }

    /// Goes past a body, and reads it only if there is no index to confirm its count.
    fn skip_body(&mut self, record: &Record) -> Result<()> {
        let Record { location, extent, .. } = record;
        if location.sole {
            let mut body = Vec::new();
            record.read_body(&mut self.reader, &mut body)?;
            return record.verify(&body);
        }
        let left = self.length().saturating_sub(location.offset + extent.header_size() as u64);
        record.check_length(left.try_into().unwrap_or(usize::MAX))?;
        Ok(self.reader.seek_relative(extent.length as i64)?)
    }

    /// Reads the last end mark. Zeros may follow it, and it may end in some itself, so there may seem
    /// to be several.
    fn read_indexes(&mut self) -> io::Result<Vec<UncheckedIndex>> {
        /// All of its checksum, and all but one byte of its length.
        const MOST_ZEROS: u64 = 7;
        const BLOCK: usize = 4096;

        let (mut block, mut end) = ([0; BLOCK], self.length());
        // Most data does not end in zeros, so little is read at first.
        let mut size = TRAILER_SIZE as u64;
        while end > 0 {
            let block = &mut block[..size.min(end) as usize];
            end -= block.len() as u64;
            self.seek(end)?;
            self.reader.read_exact(block)?;
            if let Some(last) = block.iter().rposition(|&byte| byte != 0) {
                end += last as u64 + 1;
                break;
            }
            size = BLOCK as u64;
        }
        let ends = end..=self.length().min(end + MOST_ZEROS);
        ends.filter_map(|end| self.read_index(end).transpose()).collect()
    }

    /// Reads the bytes before `end`, if they look like an end mark.
    fn read_index(&mut self, end: u64) -> io::Result<Option<UncheckedIndex>> {
        /// Bytes that are no end mark may claim any length. Past this one, the chunks are walked.
        const LONGEST: u64 = 1 << 24;

        let mut words = [[0; 4]; TRAILER_SIZE / 4];
        let Some(trailer) = end.checked_sub(TRAILER_SIZE as u64) else { return Ok(None) };
        self.seek(trailer)?;
        self.reader.read_exact(words.as_flattened_mut())?;
        let [digest, length, checksum] = words;

        let size = Extent::EMPTY.bytes().count() as u64 + u64::from(u32::from_le_bytes(length));
        if size > trailer.min(LONGEST) {
            return Ok(None);
        }
        let mut bytes = vec![0; size as usize];
        self.seek(trailer - size)?;
        self.reader.read_exact(&mut bytes)?;

        let Some(extents) = parse_index(&bytes) else { return Ok(None) };
        let chunks_size = extents.iter().map(|extent| extent.size() as u64).sum();
        bytes.extend([digest, length].as_flattened());
        let (crc, checksum) = (crc32fast::hash(&bytes), u32::from_le_bytes(checksum));
        let first_chunk = (trailer - size).checked_sub(chunks_size);
        Ok(first_chunk.map(|first_chunk| UncheckedIndex { extents, first_chunk, crc, checksum }))
    }
}

/// An index whose checksum cannot be checked until its frame's header is found.
struct UncheckedIndex {
    extents: Vec<Extent>,
    /// Where it says that the frame's chunks begin.
    first_chunk: u64,
    crc: u32,
    checksum: u32,
}

impl UncheckedIndex {
    fn begins_at(&self, location: &ChunkLocation) -> bool {
        location.offset == self.first_chunk
            && end_checksum(self.crc, location) == self.checksum
            && self.extents.iter().all(|extent| extent.count <= location.max_count())
    }
}

/// The extents of an end mark, after the empty one that begins it.
fn parse_index(mut bytes: &[u8]) -> Option<Vec<Extent>> {
    let next = |bytes: &mut &[u8]| {
        Extent::read(&mut ChunkLocation::default().cursor(bytes), chunk::MAX_LONG_VALUES).ok()?
    };
    next(&mut bytes).filter(|&first| first == Extent::EMPTY)?;
    std::iter::from_fn(|| (!bytes.is_empty()).then(|| next(&mut bytes))).collect()
}
