//! The frame header: what the frame holds, and whether it has an index.

use std::io::Read;

use super::CountingReader;
use crate::{Error, IntegerType, Part, Result, varint};

/// The type of an array's values, and the order of their bytes in the file that they came from.
///
/// It is parsed from, and shown as, a name such as `u16`, or `u16be` for big-endian values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    /// The type of the values.
    pub(crate) integer: IntegerType,
    /// Whether the most significant byte comes first.
    pub(crate) big_endian: bool,
}

impl Element {
    fn to_bits(self) -> u8 {
        let size = self.integer.size().ilog2() as u8;
        size | u8::from(self.integer.is_signed()) << 2 | u8::from(self.big_endian) << 3
    }

    fn from_bits(bits: u8) -> Self {
        Self { integer: IntegerType::ALL[usize::from(bits & 7)], big_endian: bits & 8 != 0 }
    }
}

/// The little-endian element.
impl From<IntegerType> for Element {
    fn from(integer: IntegerType) -> Self {
        Self { integer, big_endian: false }
    }
}

/// What a frame holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Values of one type.
    Raw(Element),
    /// Values of one type, and a preamble from which their `.npy` header is restored.
    Npy(Element, Vec<u8>),
    /// Text, in table chunks, and the type that its values were said to be of.
    Table(Option<IntegerType>),
}

impl Content {
    /// The element of an array; a table has none.
    pub(crate) fn element(&self) -> Option<Element> {
        match *self {
            Self::Raw(element) | Self::Npy(element, _) => Some(element),
            Self::Table(_) => None,
        }
    }

    /// The element of an array, or else the one that the values of a table were said to be of.
    pub(crate) fn stated_element(&self) -> Option<Element> {
        match *self {
            Self::Table(integer) => integer.map(Element::from),
            _ => self.element(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) content: Content,
    /// Whether the frame has exactly one chunk, and so neither an end mark nor an index.
    pub(crate) sole: bool,
    /// Whether the chunks of an array may hold more values than version 1 allows.
    pub(crate) long_chunks: bool,
}

// The version byte. A frame has the lowest that will do, so that older releases read all they can.
const VERSION: u8 = 1;
const VERSION_OF_LONG_CHUNKS: u8 = 2;

// The high half of the descriptor byte. The low half is the element.
const RAW: u8 = 0x00;
const NPY: u8 = 0x10;
const TABLE: u8 = 0x20;
const TYPED_TABLE: u8 = 0x30;
/// A varint follows, and is added to this content's number. No such content exists yet.
const ESCAPE: u8 = 0x70;
const SOLE: u8 = 0x80;

impl Header {
    /// No UTF-8 text holds the first of these bytes.
    pub(crate) const MAGIC: [u8; 3] = *b"\xC1ip";

    /// The size of a header with no preamble.
    pub(super) const SIZE: usize = Self::MAGIC.len() + 2;

    /// The most bytes that a preamble may have.
    pub(crate) const MAX_PREAMBLE: usize = 1 << 21;

    /// Appends the header, and returns its CRC.
    pub(super) fn write(&self, out: &mut Vec<u8>) -> u32 {
        let start = out.len();
        let content = match self.content {
            Content::Raw(element) => RAW | element.to_bits(),
            Content::Npy(element, _) => NPY | element.to_bits(),
            Content::Table(None) => TABLE,
            Content::Table(Some(integer)) => TYPED_TABLE | Element::from(integer).to_bits(),
        };
        out.extend(Self::MAGIC);
        let version = if self.long_chunks { VERSION_OF_LONG_CHUNKS } else { VERSION };
        out.extend([version, content | if self.sole { SOLE } else { 0 }]);
        if let Content::Npy(_, preamble) = &self.content {
            out.extend(varint::bytes(preamble.len() as u64));
            out.extend(preamble);
        }
        crc32fast::hash(&out[start..])
    }

    /// Reads a header, unless the data ends where it would begin.
    pub(super) fn read(cursor: &mut CountingReader<impl Read>) -> Result<Option<Self>> {
        let (part, offset, intact) = (Part::Header, cursor.offset, cursor.intact);
        let unknown = |feature| Error::Unsupported { part, offset, feature };

        let Some(first) = cursor.next()? else { return Ok(None) };
        let [m0, m1, m2] = Self::MAGIC;
        if first != m0 || cursor.byte()? != m1 || cursor.byte()? != m2 {
            return Err(Error::Foreign { offset });
        }
        let version = cursor.byte()?;
        if ![VERSION, VERSION_OF_LONG_CHUNKS].contains(&version) {
            return Err(unknown(format!("format version ({version})")));
        }

        let descriptor = cursor.byte()?;
        let element = Element::from_bits(descriptor);
        let content = match descriptor & !SOLE {
            bits if bits == RAW | element.to_bits() => Content::Raw(element),
            bits if bits == NPY | element.to_bits() => {
                let length = cursor.size(Self::MAX_PREAMBLE)?.ok_or_else(|| {
                    let cause = "gives an impossible length".into();
                    Error::Damaged { part, offset, intact, cause }
                })?;
                Content::Npy(element, (0..length).map(|_| cursor.byte()).collect::<Result<_>>()?)
            }
            TABLE => Content::Table(None),
            bits if bits == TYPED_TABLE | descriptor & 7 => Content::Table(Some(element.integer)),
            bits if bits & ESCAPE == ESCAPE => {
                let Some(excess) = varint::read(|| cursor.byte())? else {
                    let cause = "gives an impossible kind of content".into();
                    return Err(Error::Damaged { part, offset, intact, cause });
                };
                let number = u128::from(ESCAPE >> 4) + u128::from(excess);
                return Err(unknown(format!("kind of content (number {number})")));
            }
            bits => return Err(unknown(format!("kind of content ({bits:#04x})"))),
        };
        let long_chunks = version == VERSION_OF_LONG_CHUNKS;
        Ok(Some(Self { content, sole: descriptor & SOLE != 0, long_chunks }))
    }
}
