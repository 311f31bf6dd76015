//! A piece of any binary file as the body of a chunk. Nothing here reads or writes a file or a frame.
//!
//! The terms are those of docs/format/binary.md, which specifies the body:
//!
//! | term | is |
//! |---|---|
//! | region | consecutive bytes of one kind: plain bytes, text, or records |
//! | field | one or more values of one type, at the same place in each record |
//! | array | records of a single field |
//! | plane | a field's values from all the records, end to end and in the machine's order |
//!
//! [`find`] guesses the regions from the bytes, [`choose`] keeps those that pay, [`mod@write`] codes
//! them, and [`read`] knows of none of that. A wrong guess costs size, but never a byte.

mod choose;
mod field;
mod find;
mod planes;
mod read;
mod relations;
mod repeats;
mod write;

pub(crate) use choose::{Section, encode};
pub(crate) use field::{FieldType, RecordField, record_size};
pub(crate) use find::{find, is_table};
pub(crate) use planes::Planes;
pub(crate) use read::{CodedRegions, RegionReport, decode};

/// The most bytes that a chunk stands for.
pub(crate) const MAX_BYTES: usize = crate::chunk::MAX_LONG_VALUES;

/// About the most memory that encoding takes for each byte: itself, its planes, its body and their check.
pub(crate) const ENCODING_MEMORY: usize = 6;

/// The most fields in a record.
pub(crate) const MAX_FIELDS: usize = 1024;

/// The most axes of an array, besides the slowest.
const MAX_AXES: usize = 63;

// The number that opens a region is a multiple of `KINDS`, plus its kind.
const KINDS: usize = 8;
const PLAIN: usize = 0;
const OWN_BYTES: usize = 1;
const TEXT: usize = 2;
const RECORDS: usize = 3;

/// In the byte that opens a field: it is coded against other fields.
const HAS_BASE: u8 = 0x20;

/// Consecutive bytes of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub(crate) length: usize,
    pub(crate) kind: RegionKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RegionKind {
    Plain,
    Text,
    /// The length is a whole number of them.
    Records {
        fields: Vec<RecordField>,
        /// If the records make a grid, the lengths of its axes but the slowest.
        axes: Vec<usize>,
    },
}
