//! What compressed data holds, learnt before a type is picked for its values.

use std::io::{Read, Seek, SeekFrom};

use crate::container::{Census, ChunkMap, Content, Record};
use crate::files::Array;
use crate::files::binary::NpyRecords;
use crate::stream::{self, ChunkReader, Memory};
use crate::{ByteReader, Decoder, Error, IntegerType, Limit, Number, NumberType, Result};

/// What compressed data holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The type of the values. There is none if they came from text, and so decode into any type
    /// that holds them, or if they lie in concatenated frames of different types.
    pub number_type: Option<NumberType>,
    /// The integer type that they decode as, if they have a type and are not floats.
    pub integer_type: Option<IntegerType>,
    /// How many values there are. A chunk of a text that holds more than integers has none to
    /// decode, and counts as its lines.
    pub count: u64,
    /// The length of each axis: that of an `.npy` file or a NumPy array, or what
    /// [`Options::with_shape`](crate::Options::with_shape) gave. Any other values are of one axis.
    pub shape: Vec<u64>,
    /// Whether the first axis varies fastest, and not the last.
    pub fortran_order: bool,
}

impl Info {
    fn of(Census { first, number_type, count }: Census) -> Self {
        let Array { shape, fortran_order, .. } = Array::of_frames(first.as_ref(), count);
        let integer_type = number_type.and_then(NumberType::integer_type);
        Self { number_type, integer_type, count, shape, fortran_order }
    }
}

/// Finds the type, the count and the shape of the values, without decoding them.
///
/// ```
/// use intpress::{NumberType, Options};
///
/// let packed = intpress::compress(&[0.5_f32; 6], &Options::default().with_shape(&[2, 3]))?;
/// let info = intpress::info(&packed)?;
/// assert_eq!((info.number_type, info.count, info.shape), (Some(NumberType::F32), 6, vec![2, 3]));
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If `packed` is foreign or cut, or is damaged in a way that could falsify the answer.
pub fn info(packed: &[u8]) -> Result<Info> {
    stream::census(packed, Limit::NONE).map(Info::of)
}

/// [`info`], for the data from a reader's position to its end. It reads little more than the
/// headers and the index, and leaves the reader where it was.
///
/// # Errors
///
/// As for [`info`], and if the reader fails.
pub fn info_seeking(reader: &mut (impl Read + Seek)) -> Result<Info> {
    let start = reader.stream_position()?;
    let census = ChunkMap::new(&mut *reader).and_then(|mut map| map.census());
    reader.seek(SeekFrom::Start(start))?;
    census.map(Info::of)
}

/// The start of a stream, which tells what its first frame holds, and can then be decoded.
///
/// This is for readers that cannot seek. [`info_seeking`] knows the count in every case.
///
/// ```
/// use intpress::{Limit, NumberType, Options, Probe};
///
/// let packed = intpress::compress(&[0.5_f32, 1.5], &Options::default())?;
/// let probe = Probe::new(&packed[..])?;
/// assert_eq!((probe.number_type(), probe.count()), (Some(NumberType::F32), Some(2)));
/// assert_eq!(probe.into_decoder::<f32>().read_to_end(Limit::default())?, [0.5, 1.5]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Debug)]
pub struct Probe<R> {
    chunks: ChunkReader<R>,
    first: Option<Content>,
    /// The frame's array, if its header or its sole chunk tells the count.
    array: Option<Array>,
}

impl<R: Read> Probe<R> {
    /// Reads the first frame's header, and the first chunk, whose checksum covers it.
    ///
    /// # Errors
    ///
    /// If the reader fails, or those are foreign, cut or damaged.
    pub fn new(reader: R) -> Result<Self> {
        let (mut chunks, mut body) = (ChunkReader::new(reader), Vec::new());
        let record = chunks.next_chunk(&mut body, false)?;
        let record = record.ok_or(Error::Truncated { offset: 0, intact: 0 })?;
        record.verify(&body)?;
        let first = chunks.walker.content().cloned();
        let array = array_of(first.as_ref(), &record);
        chunks.held = Some((record, body));
        Ok(Self { chunks, first, array })
    }

    /// The type of the values, unless they came from text.
    pub fn number_type(&self) -> Option<NumberType> {
        Some(self.first.as_ref()?.element()?.number)
    }

    /// How many values the frame has, if it has a shape or just one chunk. Otherwise only its end
    /// tells. A shape is its writer's claim, so bound the count before allocating for it.
    pub fn count(&self) -> Option<u64> {
        self.array.as_ref()?.count()
    }

    /// The frame's shape and order, where its [`count`](Self::count) is known.
    pub fn array(&self) -> Option<&Array> {
        self.array.as_ref()
    }

    /// Decodes the stream's values, from the first on.
    pub fn into_decoder<T: Number>(self) -> Decoder<R, T> {
        Decoder::of_chunks(self.chunks)
    }

    /// Decodes the bytes that the stream was made from.
    pub fn into_byte_reader(self) -> ByteReader<R> {
        ByteReader::of_chunks(self.chunks)
    }
}

/// A frame's array, if its header or its first chunk tells the count.
fn array_of(content: Option<&Content>, first: &Record) -> Option<Array> {
    match first.location.sole {
        true => Some(Array::of_frames(content, first.extent.count as u64)),
        false => content.and_then(Array::stated_in),
    }
}

/// Decodes a stream a chunk at a time, and each frame as its own array.
#[derive(Debug)]
pub struct ArrayChunks<R> {
    chunks: ChunkReader<R>,
    body: Vec<u8>,
    memory: Memory,
}

impl<R: Read> ArrayChunks<R> {
    /// Reads nothing yet.
    pub fn new(reader: R) -> Self {
        Self { chunks: ChunkReader::new(reader), body: Vec::new(), memory: Memory::default() }
    }

    /// The frame's array, if the next chunk begins a frame, and the memory of that chunk's values.
    /// The array's shape is empty of values if only the frame's end tells the count.
    ///
    /// # Errors
    ///
    /// As for [`Decoder::read`]. No call may follow one that fails.
    pub fn next_chunk(&mut self) -> Result<Option<(Option<Array>, &[u8])>> {
        let Some(record) = self.chunks.next(&mut self.body)? else { return Ok(None) };
        record.verify(&self.body)?;
        let content = self.chunks.walker.content();
        let flat = Array::of_frames(content, 0);
        let element = flat.element;
        let array = (record.location.chunks_in_frame == 0)
            .then(|| array_of(content, &record).unwrap_or(flat));
        let memory = self.memory.resize(record.extent.count * element.size());
        record.decode_as(element.number, &self.body, memory)?;
        element.reorder(memory);
        Ok(Some((array, memory)))
    }

    /// The structured array whose file the last chunk's frame holds, if it does.
    pub fn records(&self) -> Option<NpyRecords> {
        NpyRecords::of(self.chunks.walker.content())
    }
}
