//! The header of an `.npy` file, and the preamble that stands for it in a frame.

use super::literal::{self, Literal};
use super::{Array, dtype};
use crate::container::Element;
use crate::files::Message;
use crate::files::element::Types;
use crate::stream::Input;
use crate::wire::varint;
use crate::{Error, Result};

pub(in crate::files) const MAGIC: &[u8] = b"\x93NUMPY";

/// The most bytes that a header may have. NumPy itself stops at 10,000 unless told otherwise.
const MAX_SIZE: usize = 1 << 20;

/// The most axes that an array may have, as in NumPy.
const MAX_AXES: usize = 64;

// The first byte of a preamble.
const VERBATIM: u8 = 0;
const C_ORDER: u8 = 1;
const FORTRAN_ORDER: u8 = 2;

pub(in crate::files) struct NpyHeader {
    pub(in crate::files) array: Array,
    /// How many values the shape promises.
    pub(in crate::files) count: u64,
    pub(super) bytes: Vec<u8>,
}

impl NpyHeader {
    /// Takes a header off the front of the input.
    pub(in crate::files) fn read(input: &mut Input) -> Result<Self> {
        Self::peek(input).inspect(|header| input.skip(header.bytes.len()))
    }

    /// Takes the header of a further array, if one that can be read comes next.
    pub(in crate::files) fn read_further(input: &mut Input, types: Types) -> Result<Option<Self>> {
        match Self::peek(input) {
            Ok(header) if !types.include(header.array.element) => Ok(None),
            Err(Error::Input(_) | Error::NeedsOption(_)) => Ok(None),
            result => result.inspect(|header| input.skip(header.bytes.len())).map(Some),
        }
    }

    fn peek(input: &mut Input) -> Result<Self> {
        let (bytes, text) = peek_text(input)?;
        let dictionary = Dictionary::read(&text)?;
        let element = match dictionary.entry("descr")? {
            Literal::Text(descr) => dtype::element(descr)?,
            _ => {
                let why = "the array's dtype is a structured one, and records are not one array of \
                           numbers: they can only be compressed, in version 3 of the format";
                return Err(Message::new(why).advise_raw().into_error());
            }
        };
        let array = Array {
            element,
            fortran_order: dictionary.fortran_order()?,
            shape: dictionary.shape()?,
        };
        let count = array.count().ok_or_else(|| refuse("has a shape of 2^64 values or more"))?;
        Ok(Self { array, count, bytes })
    }

    /// The order and the shape if the header follows from them, and else the whole header.
    pub(super) fn preamble(&self) -> Vec<u8> {
        if self.bytes != canonical(&self.array) {
            return [&[VERBATIM], &self.bytes[..]].concat();
        }
        let order = if self.array.fortran_order { FORTRAN_ORDER } else { C_ORDER };
        [order]
            .into_iter()
            .chain(self.array.shape.iter().copied().flat_map(varint::bytes))
            .collect()
    }
}

/// The header that a preamble stands for, unless it is malformed.
pub(in crate::files) fn restore(element: Element, preamble: &[u8]) -> Option<Vec<u8>> {
    match preamble {
        [VERBATIM, header @ ..] => Some(header.to_vec()),
        _ => unpack(element, preamble).as_ref().map(canonical),
    }
}

/// The array that a preamble describes, unless it is malformed.
pub(super) fn unpack(element: Element, preamble: &[u8]) -> Option<Array> {
    let (fortran_order, mut rest) = match preamble.split_first()? {
        (&VERBATIM, header) => {
            return Some(NpyHeader::read(&mut Input::from_bytes(header)).ok()?.array);
        }
        (&C_ORDER, shape) => (false, shape),
        (&FORTRAN_ORDER, shape) => (true, shape),
        _ => return None,
    };
    let lengths = std::iter::from_fn(|| (!rest.is_empty()).then(|| varint::take(&mut rest)));
    let shape = lengths.collect::<Option<Vec<u64>>>().filter(|shape| shape.len() <= MAX_AXES)?;
    Some(Array { element, fortran_order, shape })
}

/// The header that `numpy.save` writes.
pub(super) fn canonical(array: &Array) -> Vec<u8> {
    spell(&format!("'{}'", dtype::descr(array.element)), array.fortran_order, &array.shape)
}

/// The same for `count` strings of so many characters.
pub(in crate::files) fn header_of_strings(characters: usize, count: u64) -> Vec<u8> {
    spell(&format!("'<U{characters}'"), false, &[count])
}

/// The same for a `descr` as Python writes it.
pub(in crate::files) fn spell(descr: &str, fortran_order: bool, shape: &[u64]) -> Vec<u8> {
    /// NumPy leaves room for the slowest axis to grow to this many digits.
    const GROWTH_DIGITS: usize = 21;
    const ALIGN: usize = 64;

    let lengths: Vec<String> = shape.iter().map(u64::to_string).collect();
    let text = format!(
        "{{'descr': {descr}, 'fortran_order': {}, 'shape': ({}{}), }}",
        if fortran_order { "True" } else { "False" },
        lengths.join(", "),
        if lengths.len() == 1 { "," } else { "" },
    );
    let slowest = if fortran_order { lengths.last() } else { lengths.first() };
    // Only the names of fields can call for version 3, whose length takes 4 bytes.
    let is_plain = text.is_ascii() && text.len() + 2 * ALIGN <= usize::from(u16::MAX);
    let (version, length_size) = if is_plain { (1, 2) } else { (3, 4) };
    let prefix = MAGIC.len() + 2 + length_size;
    let unpadded =
        prefix + text.len() + slowest.map_or(0, |digits| GROWTH_DIGITS - digits.len()) + 1;
    let size = (unpadded + 1).next_multiple_of(ALIGN);

    let length = ((size - prefix) as u32).to_le_bytes();
    let mut header = [MAGIC, &[version, 0], &length[..length_size], text.as_bytes()].concat();
    header.resize(size - 1, b' ');
    header.push(b'\n');
    header
}

/// The bytes of the header at the front of the input, and the text of its dictionary.
pub(super) fn peek_text(input: &mut Input) -> Result<(Vec<u8>, String)> {
    let bytes = input.peek_patiently(MAGIC.len() + 6)?;
    let (start, end) = match bytes.strip_prefix(MAGIC) {
        None => {
            return Err(Error::Input("not an .npy file: byte 0 does not begin its magic".into()));
        }
        Some(&[1, _, a, b, ..]) => (10, 10 + u64::from(u16::from_le_bytes([a, b]))),
        Some(&[2 | 3, _, a, b, c, d]) => (12, 12 + u64::from(u32::from_le_bytes([a, b, c, d]))),
        Some(&[major @ (0 | 4..), minor, ..]) => {
            return Err(refuse(format!("has the unknown version {major}.{minor}")));
        }
        Some(_) => return Err(truncated(bytes)),
    };
    if end > MAX_SIZE as u64 {
        return Err(refuse(format!("claims {end} bytes, past the limit of {MAX_SIZE}")));
    }
    let bytes = input.peek_patiently(end as usize)?.to_vec();
    if bytes.len() < end as usize {
        return Err(truncated(&bytes));
    }

    // Before version 3, it is in Latin-1.
    let text = match bytes[MAGIC.len()] {
        3 => String::from_utf8_lossy(&bytes[start..]).into_owned(),
        _ => bytes[start..].iter().copied().map(char::from).collect(),
    };
    Ok((bytes, text))
}

pub(super) struct Dictionary<'a>(Vec<(&'a str, Literal<'a>)>);

impl<'a> Dictionary<'a> {
    pub(super) fn read(text: &'a str) -> Result<Self> {
        literal::dictionary(text).map(Self).ok_or_else(|| refuse("is not a Python dictionary"))
    }

    pub(super) fn entry(&self, key: &str) -> Result<&Literal<'a>> {
        let found = self.0.iter().rfind(|(name, _)| *name == key);
        found.map(|(_, value)| value).ok_or_else(|| refuse(format!("has no '{key}'")))
    }

    pub(super) fn fortran_order(&self) -> Result<bool> {
        match self.entry("fortran_order")? {
            Literal::Word("True") => Ok(true),
            Literal::Word("False") => Ok(false),
            _ => Err(refuse("has a 'fortran_order' that is neither True nor False")),
        }
    }

    pub(super) fn shape(&self) -> Result<Vec<u64>> {
        lengths(self.entry("shape")?)
            .ok_or_else(|| refuse(format!("has a 'shape' that is not up to {MAX_AXES} lengths")))
    }
}

/// The lengths of a shape.
pub(super) fn lengths(shape: &Literal) -> Option<Vec<u64>> {
    let length = |length: &Literal| match length {
        // Python 2 marked its long integers.
        Literal::Word(digits) => digits.trim_end_matches('L').parse().ok(),
        _ => None,
    };
    match shape {
        Literal::Sequence(lengths, _) if lengths.len() <= MAX_AXES => {
            lengths.iter().map(length).collect()
        }
        _ => None,
    }
}

fn truncated(bytes: &[u8]) -> Error {
    refuse(format!("is truncated: the file ends at byte {}", bytes.len()))
}

pub(super) fn refuse(why: impl std::fmt::Display) -> Error {
    Message::new(format!("the .npy header {why}")).advise_raw().into_error()
}
