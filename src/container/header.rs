//! The frame header: what the frame holds, and whether it has an index.

use std::io::Read;
use std::ops::RangeInclusive;

use super::CountingReader;
use crate::wire::varint;
use crate::{Error, IntegerType, NumberType, Options, Part, Result, TimeUnit};

/// The type of an array's values, and the order of their bytes in the file that they came from.
///
/// It is parsed from, and shown as, a name such as `u16` or `f32`, or `u16be` for big-endian values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    /// The type of the values.
    pub(crate) number: NumberType,
    /// Whether the most significant byte comes first.
    pub(crate) big_endian: bool,
}

/// The little-endian element.
impl From<NumberType> for Element {
    fn from(number: NumberType) -> Self {
        Self { number, big_endian: false }
    }
}

/// The little-endian element.
impl From<IntegerType> for Element {
    fn from(integer: IntegerType) -> Self {
        NumberType::from(integer).into()
    }
}

/// What a frame holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Values of one type.
    Raw(Element),
    /// Values of one type, and the shape that they were said to have.
    Shaped(Element, Vec<u64>),
    /// Values of one type, and a preamble from which their `.npy` header is restored.
    Npy(Element, Vec<u8>),
    /// Text, in table chunks, and the type that its values were said to be of.
    Table(Option<IntegerType>),
    /// Any file, whose bytes are the values, in chunks of regions; and a preamble that may describe its records.
    Binary(Vec<u8>),
}

impl Content {
    /// Raw values, with the shape that the options give, if the frame can hold it.
    pub(crate) fn raw(element: Element, options: &Options) -> Self {
        match &options.shape {
            Some(shape) if AXES.contains(&shape.len()) && options.format_version() > 1 => {
                Self::Shaped(element, shape.iter().map(|&length| length as u64).collect())
            }
            _ => Self::Raw(element),
        }
    }

    /// The element of an array; a table has none.
    pub(crate) fn element(&self) -> Option<Element> {
        match *self {
            Self::Raw(element) | Self::Shaped(element, _) | Self::Npy(element, _) => Some(element),
            Self::Binary(_) => Some(IntegerType::U8.into()),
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
/// Added to `RAW` or `NPY` where the element is not an integer.
const OTHER_TYPE: u8 = 0x40;
/// The descriptor of a raw array follows, and then its shape.
const SHAPED: u8 = 0x60;
/// A varint follows, and is added to this content's number.
const ESCAPE: u8 = 0x70;
/// That varint for a binary file.
const BINARY: u8 = 0;
const SOLE: u8 = 0x80;

const BIG_ENDIAN: u8 = 0x08;

/// How many axes the shape of a raw array may have. With fewer, its count tells the shape.
const AXES: RangeInclusive<usize> = 2..=64;

impl Header {
    /// No UTF-8 text holds the first of these bytes.
    pub(crate) const MAGIC: [u8; 3] = *b"\xC1ip";

    /// The most bytes that a preamble may have.
    pub(crate) const MAX_PREAMBLE: usize = 1 << 21;

    /// How many bytes of a frame [`has_preamble_of_binary`](Self::has_preamble_of_binary) needs. Every frame
    /// has more.
    pub(crate) const OPENING: usize = 7;

    /// If a frame that starts with these bytes holds a binary file, whether it has a preamble.
    pub(crate) fn has_preamble_of_binary(start: &[u8]) -> Option<bool> {
        let &[_, descriptor, BINARY, length, ..] = start.strip_prefix(&Self::MAGIC)? else {
            return None;
        };
        (descriptor & !SOLE == ESCAPE).then_some(length > 0)
    }

    /// Appends the header, and returns its CRC.
    pub(super) fn write(&self, out: &mut Vec<u8>) -> u32 {
        let start = out.len();
        let version = if self.long_chunks { VERSION_OF_LONG_CHUNKS } else { VERSION };
        out.extend(Self::MAGIC);
        out.push(version);
        let descriptor = out.len();
        match &self.content {
            Content::Raw(element) => write_element(RAW, *element, out),
            Content::Shaped(element, shape) => {
                out.push(SHAPED);
                write_element(RAW, *element, out);
                out.push(shape.len() as u8);
                out.extend(shape.iter().copied().flat_map(varint::bytes));
            }
            Content::Npy(element, preamble) => {
                write_element(NPY, *element, out);
                out.extend(varint::bytes(preamble.len() as u64));
                out.extend(preamble);
            }
            Content::Binary(preamble) => {
                out.extend([ESCAPE, BINARY]);
                out.extend(varint::bytes(preamble.len() as u64));
                out.extend(preamble);
            }
            Content::Table(None) => out.push(TABLE),
            Content::Table(Some(integer)) => write_element(TYPED_TABLE, (*integer).into(), out),
        }
        out[descriptor] |= if self.sole { SOLE } else { 0 };
        crc32fast::hash(&out[start..])
    }

    /// Reads a header, unless the data ends where it would begin. After a frame it may end in zeros,
    /// as when tar has filled its last block.
    pub(super) fn read(cursor: &mut CountingReader<impl Read>) -> Result<Option<Self>> {
        let (part, offset, intact) = (Part::Header, cursor.offset, cursor.intact);
        let unknown = |feature| Error::Unsupported { part, offset, feature };

        let Some(first) = cursor.next()? else { return Ok(None) };
        if first == 0 && offset > 0 && cursor.is_all_zeros()? {
            return Ok(None);
        }
        let [m0, m1, m2] = Self::MAGIC;
        if first != m0 || cursor.byte()? != m1 || cursor.byte()? != m2 {
            return Err(Error::Foreign { offset });
        }
        let version = cursor.byte()?;
        if ![VERSION, VERSION_OF_LONG_CHUNKS].contains(&version) {
            return Err(unknown(format!("format version ({version})")));
        }

        let descriptor = cursor.byte()?;
        let impossible = |what| {
            let cause = format!("gives an impossible {what}");
            Error::Damaged { part, offset, intact, cause }
        };
        let element = |descriptor: u8, cursor: &mut _| {
            read_element(descriptor, cursor)?.ok_or_else(|| unknown("type of value".into()))
        };
        let preamble = |cursor: &mut CountingReader<_>| {
            let length = cursor.size(Self::MAX_PREAMBLE)?.ok_or_else(|| impossible("length"))?;
            (0..length).map(|_| cursor.byte()).collect::<Result<_>>()
        };
        let content = match descriptor & !SOLE {
            bits if bits & !OTHER_TYPE & 0xf0 == RAW => Content::Raw(element(bits, cursor)?),
            bits if bits & !OTHER_TYPE & 0xf0 == NPY => {
                Content::Npy(element(bits, cursor)?, preamble(cursor)?)
            }
            SHAPED => {
                let bits = cursor.byte()?;
                if bits & !OTHER_TYPE & 0xf0 != RAW {
                    return Err(unknown(format!("kind of shaped content ({bits:#04x})")));
                }
                let element = element(bits, cursor)?;
                let axes = usize::from(cursor.byte()?);
                if !AXES.contains(&axes) {
                    return Err(impossible("shape"));
                }
                let length = |_| varint::read(|| cursor.byte())?.ok_or_else(|| impossible("shape"));
                Content::Shaped(element, (0..axes).map(length).collect::<Result<_>>()?)
            }
            TABLE => Content::Table(None),
            bits if bits & !7 == TYPED_TABLE => {
                Content::Table(Some(IntegerType::ALL[usize::from(bits & 7)]))
            }
            bits if bits & ESCAPE == ESCAPE => {
                let excess = varint::read(|| cursor.byte())?;
                let excess = excess.ok_or_else(|| impossible("kind of content"))?;
                if (bits, excess) != (ESCAPE, BINARY.into()) {
                    let number = u128::from(ESCAPE >> 4) + u128::from(excess);
                    return Err(unknown(format!("kind of content (number {number})")));
                }
                Content::Binary(preamble(cursor)?)
            }
            bits => return Err(unknown(format!("kind of content ({bits:#04x})"))),
        };
        let long_chunks = version == VERSION_OF_LONG_CHUNKS;
        Ok(Some(Self { content, sole: descriptor & SOLE != 0, long_chunks }))
    }
}

/// Appends the descriptor of some `content` with this element, and the unit of a time.
fn write_element(content: u8, element: Element, out: &mut Vec<u8>) {
    let (bits, unit) = match element.number {
        NumberType::Bool => (OTHER_TYPE, None),
        NumberType::F16 => (OTHER_TYPE | 1, None),
        NumberType::F32 => (OTHER_TYPE | 2, None),
        NumberType::F64 => (OTHER_TYPE | 3, None),
        NumberType::Datetime(unit) => (OTHER_TYPE | 4, Some(unit)),
        NumberType::Timedelta(unit) => (OTHER_TYPE | 5, Some(unit)),
        integer => (integer.bits_type() as u8, None),
    };
    out.push(content | bits | if element.big_endian { BIG_ENDIAN } else { 0 });
    out.extend(unit.into_iter().flat_map(|unit| varint::bytes(unit.number())));
}

/// The element of an array with this descriptor, unless only a newer release knows it.
fn read_element(descriptor: u8, cursor: &mut CountingReader<impl Read>) -> Result<Option<Element>> {
    let mut unit =
        || Ok::<_, Error>(varint::read(|| cursor.byte())?.and_then(TimeUnit::from_number));
    let number = match descriptor & 7 {
        bits if descriptor & OTHER_TYPE == 0 => Some(IntegerType::ALL[usize::from(bits)].into()),
        0 => Some(NumberType::Bool),
        1 => Some(NumberType::F16),
        2 => Some(NumberType::F32),
        3 => Some(NumberType::F64),
        4 => unit()?.map(NumberType::Datetime),
        5 => unit()?.map(NumberType::Timedelta),
        _ => None,
    };
    Ok(number.map(|number| Element { number, big_endian: descriptor & BIG_ENDIAN != 0 }))
}
