//! The fields of a compound datatype, packed to fit among the filter's parameters.

use intpress::files::{Element, RecordType};

use crate::Result;
use crate::parameters::{Kind, Number};

/// Some numbers of one type in each record, or some other bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Field {
    pub number: Option<Number>,
    pub count: u16,
}

/// The kind of a field of bytes, after those of numbers.
const BYTES: u8 = 3;

/// In place of a run's length: it is one field, and its count follows.
const COUNTED: u8 = 7;

/// A byte for each run of equal fields, four to a value with the lowest first.
///
/// | bits | hold |
/// |---|---|
/// | 0–1 | the [`Kind`], or [`BYTES`] |
/// | 2–3, 4 | the size, as a power of two; 1 if big-endian |
/// | 5–7 | how many fields of one value; or [`COUNTED`], and then two bytes follow |
pub fn pack(fields: &[Field]) -> Vec<u32> {
    let mut bytes = Vec::new();
    let runs = fields.chunk_by(|a, b| a == b && a.count == 1);
    for run in runs.flat_map(|run| run.chunks(usize::from(COUNTED) - 1)) {
        let Field { number, count } = run[0];
        let own = number.map_or(BYTES, |Number { kind, size, big_endian }| {
            kind as u8 | (size.ilog2() as u8) << 2 | u8::from(big_endian) << 4
        });
        match count {
            1 => bytes.push(own | (run.len() as u8) << 5),
            _ => bytes.extend([own | COUNTED << 5].into_iter().chain(count.to_le_bytes())),
        }
    }
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four)).collect()
}

/// Undoes [`pack`].
pub fn unpack(values: &[u32]) -> Result<RecordType> {
    let (mut bytes, mut specs) = (values.iter().flat_map(|value| value.to_le_bytes()), Vec::new());
    while let Some(byte) = bytes.next() {
        let (run, count) = match byte >> 5 {
            COUNTED => (1, u16::from_le_bytes([(); 2].map(|()| bytes.next().unwrap_or(0)))),
            run => (run, 1),
        };
        let spec = match [Kind::Unsigned, Kind::Signed, Kind::Float].get(usize::from(byte & 3)) {
            Some(&kind) => {
                let number = Number { kind, size: 1 << (byte >> 2 & 3), big_endian: byte & 16 > 0 };
                let several = if count == 1 { String::new() } else { format!("[{count}]") };
                format!("{}{several}", Element::try_from(number)?)
            }
            None => format!("bytes{count}"),
        };
        specs.extend(std::iter::repeat_n(spec, run.into()));
    }
    Ok(specs.join(",").parse()?)
}
