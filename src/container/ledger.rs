//! The running account of a frame, from which its checksums and its end mark follow.

use super::{ChunkLocation, Content, Extent, Header, Record, extend_crc};

/// The size of the words that close an end mark: the digest, the index's length and a checksum.
pub(super) const TRAILER_SIZE: usize = 3 * size_of::<u32>();

/// The most bytes around the bodies of a frame that has this many chunks, of at most
/// `chunk_len` values.
pub(crate) fn framing_bound(content: Content, chunks: usize, chunk_len: usize) -> usize {
    let mut header = Vec::new();
    Header { content, sole: false, long_chunks: false }.write(&mut header);
    let largest = Extent { count: chunk_len, length: Extent::MAX_LENGTH };
    let end_mark = Extent::EMPTY.bytes().count() + chunks * largest.bytes().count() + TRAILER_SIZE;
    header.len() + chunks.max(1) * largest.header_size() + if chunks > 1 { end_mark } else { 0 }
}

#[derive(Debug)]
pub(crate) struct Ledger {
    /// The location of the next chunk.
    pub(super) next: ChunkLocation,
    /// The extent of each chunk so far.
    index: Vec<u8>,
    /// The CRC of their checksums. It catches a chunk that has been swapped for the one at the same
    /// location in another frame.
    digest: u32,
}

impl Ledger {
    /// Begins a frame, and appends its header to `out`.
    pub(crate) fn open(header: &Header, out: &mut Vec<u8>) -> Self {
        let mut next = ChunkLocation::default();
        (next.element, next.header_crc) = (header.content.element(), header.write(out));
        (next.sole, next.long_chunks) = (header.sole, header.long_chunks);
        next.has_regions = matches!(header.content, Content::Binary(_));
        Self { next, index: Vec::new(), digest: 0 }
    }

    /// Enters the next chunk to be written.
    pub(crate) fn seal(&mut self, extent: Extent, body_crc: u32) -> Record {
        let checksum = self.next.checksum(extent, body_crc);
        let record = Record { location: self.next, extent, checksum, skips_gaps: false };
        self.enter(&record);
        record
    }

    pub(super) fn enter(&mut self, record: &Record) {
        self.next.advance(record.extent);
        if !self.next.sole {
            self.index.extend(record.extent.bytes());
            self.digest = extend_crc(self.digest, &record.checksum.to_le_bytes());
        }
    }

    /// Appends the end mark, if the frame has one.
    pub(crate) fn close(&self, out: &mut Vec<u8>) {
        if self.next.sole {
            return;
        }
        let start = out.len();
        out.extend(Extent::EMPTY.bytes());
        out.extend(&self.index);
        out.extend(self.digest.to_le_bytes());
        // A length that wraps only makes a seeking reader walk the chunks.
        out.extend((self.index.len() as u32).to_le_bytes());
        let checksum = end_checksum(crc32fast::hash(&out[start..]), &self.next);
        out.extend(checksum.to_le_bytes());
    }
}

/// The checksum of an end mark whose other bytes have this CRC, in the frame of `location`.
pub(super) fn end_checksum(crc: u32, location: &ChunkLocation) -> u32 {
    extend_crc(crc, &location.header_crc.to_le_bytes())
}
