//! Where a chunk stands, for its checksum and for messages.

use super::{CountingReader, Element, Extent, extend_crc};
use crate::chunk::{self, Fault};
use crate::{Error, Part};

/// Where a chunk stands in its frame, to which its checksum binds it, and in all the data.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ChunkLocation {
    /// The frame's element, if it is an array.
    pub(crate) element: Option<Element>,
    /// Whether those are the bytes of a binary file, which the body has as regions.
    pub(crate) has_regions: bool,
    /// Whether the chunk is alone in its frame, so that no index confirms its count.
    pub(crate) sole: bool,
    /// Whether the frame's header allows long chunks.
    pub(super) long_chunks: bool,
    pub(super) header_crc: u32,
    /// How many chunks of this frame come before.
    pub(crate) chunks_in_frame: u64,
    pub(super) values_in_frame: u64,
    /// How many chunks of all frames come before.
    pub(super) chunks: u64,
    /// How many values of all frames come before.
    pub(crate) position: u64,
    /// The chunk's first byte.
    pub(crate) offset: u64,
}

impl ChunkLocation {
    /// The most values that a chunk may hold here.
    pub(super) fn max_count(&self) -> usize {
        match self.element {
            Some(_) if self.long_chunks => chunk::MAX_LONG_VALUES,
            _ => chunk::MAX_VALUES,
        }
    }

    /// Moves on to the next chunk.
    pub(super) fn advance(&mut self, extent: Extent) {
        self.chunks_in_frame += 1;
        self.values_in_frame += extent.count as u64;
        self.chunks += 1;
        self.position += extent.count as u64;
        self.offset += extent.size() as u64;
    }

    /// The checksum of a chunk in this location. The body comes first, so that a worker can find its
    /// CRC before the location is known.
    pub(super) fn checksum(&self, extent: Extent, body_crc: u32) -> u32 {
        let words = [
            u64::from(self.header_crc),
            self.chunks_in_frame,
            self.values_in_frame,
            extent.count as u64,
        ];
        extend_crc(body_crc, words.map(u64::to_le_bytes).as_flattened())
    }

    pub(super) fn cursor<'a, R>(&self, reader: &'a mut R) -> CountingReader<'a, R> {
        CountingReader { reader, offset: self.offset, intact: self.position }
    }

    pub(super) fn damaged(&self, cause: impl Into<String>) -> Error {
        let (offset, intact, cause) = (self.offset, self.position, cause.into());
        Error::Damaged { part: Part::Chunk(self.chunks), offset, intact, cause }
    }

    /// A fault of the chunk in this location, as an error that names it.
    pub(crate) fn error(&self, fault: Fault) -> Error {
        match fault {
            Fault::Malformed(how) => self.damaged(format!("is malformed: {how}")),
            Fault::Unknown(feature) => {
                let (part, feature) = (Part::Chunk(self.chunks), feature.into());
                Error::Unsupported { part, offset: self.offset, feature }
            }
            Fault::Refused(why) => Error::Options(why),
        }
    }
}

/// For the encoder, whose chunks are not in a frame yet.
impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        ChunkLocation::default().error(fault)
    }
}
