//! What the header of a frame says about its file's records. Decoding the bytes does not need it.

use std::io::Read;

use super::RecordType;
use crate::container::{Content, Header, Walker};
use crate::files::npy::{self, RecordsHeader};
use crate::files::{self, Input, InputOptions};
use crate::wire::varint;
use crate::{Options, Result};

// The first byte of a preamble that is not empty.
const NPY: u8 = 1;
const RECORDS: u8 = 2;

pub(in crate::files) enum Known {
    Nothing,
    /// It is an `.npy` file of records.
    Npy(RecordsHeader),
    /// Records follow so many bytes.
    Records {
        skip: u64,
        record: RecordType,
    },
}

impl Known {
    pub(super) fn preamble(&self) -> Vec<u8> {
        let (form, skip, text) = match self {
            Self::Nothing => return Vec::new(),
            Self::Npy(header) => (NPY, header.length, header.dictionary.clone()),
            Self::Records { skip, record } => (RECORDS, *skip, record.to_string()),
        };
        let all = Vec::from_iter([form].into_iter().chain(varint::bytes(skip)).chain(text.bytes()));
        if all.len() <= Header::MAX_PREAMBLE { all } else { Vec::new() }
    }

    /// A preamble that cannot be read says nothing.
    pub(super) fn of(content: Option<&Content>) -> Self {
        let read = |preamble: &[u8]| {
            let (&form, mut rest) = preamble.split_first()?;
            let (skip, text) = (varint::take(&mut rest)?, str::from_utf8(rest).ok()?);
            match form {
                NPY => RecordsHeader::new(text, skip).ok().map(Self::Npy),
                RECORDS => Some(Self::Records { skip, record: text.parse().ok()? }),
                _ => None,
            }
        };
        match content {
            Some(Content::Binary(preamble)) => read(preamble).unwrap_or(Self::Nothing),
            _ => Self::Nothing,
        }
    }

    /// How many bytes come before the records, and their fields.
    pub(super) fn records(&self) -> Option<(u64, &RecordType)> {
        match self {
            Self::Nothing => None,
            Self::Npy(header) => Some((header.length, &header.record)),
            Self::Records { skip, record } => Some((*skip, record)),
        }
    }
}

/// A structured array, whose frame holds the bytes of its `.npy` file.
#[derive(Clone, Debug)]
pub struct NpyRecords {
    /// The dtype, as a literal of Python.
    pub descr: String,
    /// Whether the first axis varies fastest, and not the last.
    pub fortran_order: bool,
    /// The length of each axis.
    pub shape: Vec<u64>,
    /// How many bytes come before the records.
    pub offset: u64,
}

impl NpyRecords {
    /// Compresses an array's memory into the frame that the command makes of its file. Each byte is read once.
    ///
    /// # Errors
    ///
    /// If `descr` is not of records, the memory is too short, or the options cannot be obeyed.
    pub fn compress(
        descr: &str,
        fortran_order: bool,
        shape: &[u64],
        memory: &[u8],
        options: &Options,
    ) -> Result<Vec<u8>> {
        super::check_version(options)?;
        let (header, mut frame) = (npy::spell(descr, fortran_order, shape), Vec::new());
        let input = &mut Input::from_reader(header.chain(memory));
        files::compress(input, &InputOptions::default(), options, &mut frame).map(|_| frame)
    }

    /// The array that the first frame's header describes, if it does. No checksum has been compared.
    ///
    /// # Errors
    ///
    /// If the reader fails, or the header is foreign or cut.
    pub fn read(reader: impl Read) -> Result<Option<Self>> {
        let mut walker = Walker::default();
        walker.next(&mut std::io::BufReader::new(reader))?;
        Ok(Self::of(walker.content()))
    }

    pub(crate) fn of(content: Option<&Content>) -> Option<Self> {
        let Known::Npy(header) = Known::of(content) else { return None };
        let RecordsHeader { descr, fortran_order, shape, length, .. } = header;
        Some(Self { descr, fortran_order, shape, offset: length })
    }
}
