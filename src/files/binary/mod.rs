//! Binary files that are more than one array: headers, records and archives.
//!
//! Their frames hold the file's bytes, in chunks that [`crate::binary`] codes. Here a file is cut into the
//! pieces for those chunks, with whatever is known about each part.

mod archive;
mod cutter;
pub(super) mod fields;
mod known;
mod record_type;
mod single;
pub(crate) mod summary;

use std::io::Write;

pub(super) use archive::Archive;
pub(super) use cutter::{Cutter, Holds};
pub use known::NpyRecords;
pub use record_type::RecordType;
pub(super) use record_type::{Meaning, Member};

use self::known::Known;
use self::single::Verdict;
use super::npy::RecordsHeader;
use super::{InputFormat, InputOptions, Report};
use crate::binary::{self, Section};
use crate::container::{Coded, Content, Element};
use crate::message::{Field, Message};
use crate::stream::{FrameWriter, Input, Piece};
use crate::{Error, IntegerType, Options, Result};

/// The first version of the format that has such frames.
pub(super) const VERSION: u32 = 3;

fn check_version(options: &Options) -> Result<()> {
    if options.format_version() < VERSION {
        return Err(Error::Options(format!("records need version {VERSION} of the format")));
    }
    Ok(())
}

#[derive(Default)]
struct BinaryJob<'a> {
    piece: Piece<'a>,
    sections: Vec<Section>,
    body: Option<Vec<u8>>,
    /// How many bytes of the frame come before the piece.
    position: u64,
    coded: Coded,
}

/// How a file is to be cut, and what its frame is to say of it.
pub(super) struct BinaryFile {
    cutter: Cutter,
    known: Known,
    /// Whether an `.npy` file may end before its records do.
    may_fall_short: bool,
    /// The sections of the first piece and its body, as far as they have been made already.
    first: Option<(Vec<Section>, Option<Vec<u8>>)>,
}

/// What a file that says nothing of itself seems to be.
pub(super) enum Guess {
    Array(Element),
    Regions(BinaryFile),
}

impl BinaryFile {
    fn new(cutter: Cutter, known: Known) -> Self {
        Self { cutter, known, may_fall_short: false, first: None }
    }

    pub(super) fn of_archive(archive: Archive) -> Self {
        Self::new(Cutter::new([(Holds::Members(archive, 0), Cutter::REST)]), Known::Nothing)
    }

    /// Looks for regions in the first piece of the input.
    pub(super) fn guess(input: &mut Input, options: &Options) -> Result<Guess> {
        let bytes = input.peek(binary::MAX_BYTES)?.bytes;
        let regions = binary::find(bytes, options.level);
        Ok(match single::judge(bytes, &regions, options)? {
            Verdict::Array(element) => Guess::Array(element),
            Verdict::Apart(body) => {
                let first = Some((regions.into_iter().map(Section::Likely).collect(), body));
                Guess::Regions(Self { first, ..Self::new(Cutter::new([]), Known::Nothing) })
            }
        })
    }

    /// For a file of records that the user has described.
    pub(super) fn of_records(
        record: &RecordType,
        input_options: &InputOptions,
        options: Option<&Options>,
    ) -> Result<Self> {
        let is_not_raw = input_options.format.is_some_and(|format| format != InputFormat::Raw);
        if is_not_raw {
            return Err(Message::new("")
                .option(Field::Record)
                .text(" is for raw files")
                .into_error());
        }
        let skip = input_options.skip.unwrap_or(0);
        let records = Holds::records(record.fields(), Vec::new());
        let cutter = Cutter::new([(Holds::PLAIN, skip), (records, Cutter::REST)]);
        let known = Known::Records { skip, record: record.clone() };
        Self::new(cutter, known).with_options(input_options, options)
    }

    /// For an `.npy` file of records, whose header is left in the input.
    pub(super) fn of_npy(
        input: &mut Input,
        input_options: &InputOptions,
        options: Option<&Options>,
    ) -> Result<Self> {
        let header = RecordsHeader::peek(input)?;
        let further = (Holds::File(0), Cutter::REST);
        let cutter = Cutter::new(header.stretches().into_iter().chain([further]));
        Self { may_fall_short: input_options.any_bytes, ..Self::new(cutter, Known::Npy(header)) }
            .with_options(input_options, options)
    }

    /// Refuses the options that do not suit records.
    fn with_options(self, input_options: &InputOptions, options: Option<&Options>) -> Result<Self> {
        let unsuited = [
            (Field::Element, input_options.element.is_some()),
            (Field::Column, input_options.column.is_some()),
            (Field::Delimiter, input_options.delimiter.is_some()),
            (Field::HeaderLines, input_options.header_lines.is_some()),
            (Field::Strict, input_options.strict),
        ];
        if let Some(&(field, _)) = unsuited.iter().find(|(_, is_given)| *is_given) {
            return Err(Message::new("").option(field).text(" is not for records").into_error());
        }
        let Some(options) = options else {
            return Err(Error::Options("records are not one array of integers".into()));
        };
        check_version(options)?;
        if options.shape.is_some() || options.row_length.is_some() {
            return Err(Error::Options("a shape or a row length is not for records".into()));
        }
        let cutter = self.cutter.with_most_records(options.chunk_len.unwrap_or(usize::MAX));
        Ok(Self { cutter, ..self })
    }

    /// Compresses the rest of the input into one frame.
    pub(super) fn compress<'a>(
        mut self,
        input: &mut Input<'a>,
        options: &Options,
        report: &mut Report,
        out: impl Write + Send,
    ) -> Result<()> {
        let mut writer = FrameWriter::new(out, Content::Binary(self.known.preamble()))
            .with_live(input.is_live())
            .with_chunk_len(binary::MAX_BYTES);
        let (start, is_long) = (input.position(), input.remaining() > Some(binary::MAX_BYTES));
        let run = input.pipeline().with_several(is_long).run_sized(
            |job: &BinaryJob| job.piece.len() * binary::ENCODING_MEMORY,
            |job: &mut BinaryJob<'a>| {
                job.position = input.position() - start;
                (job.sections, job.body) = match self.first.take() {
                    Some(first) => first,
                    None => (self.cutter.next(input)?, None),
                };
                input.take(job.sections.iter().map(Section::length).sum(), &mut job.piece)?;
                Ok(!job.piece.is_empty())
            },
            |BinaryJob { piece, sections, body: ready, position, coded }| {
                coded.fill(|body| {
                    binary::encode(piece, sections, *position, ready.as_deref(), options, body)?;
                    Ok(piece.len())
                })
            },
            |job| writer.push(&mut job.coded),
        );
        writer.conclude(run.and_then(|()| self.report(input.position() - start, report)))
    }

    /// Reports on a file of so many bytes, and fails if it is cut.
    fn report(&self, length: u64, report: &mut Report) -> Result<()> {
        (report.element, report.values) = (Some(IntegerType::U8.into()), length);
        match &self.known {
            Known::Records { skip, record } => {
                let left_over = length.saturating_sub(*skip) % record.size() as u64;
                report.add_left_over(left_over, format_args!("record"));
                report.add_unskipped(skip.saturating_sub(length));
            }
            Known::Npy(header) if length < header.file_length() && !self.may_fall_short => {
                let there = (length - header.length) / header.record.size() as u64;
                return Err(Message::new(format!(
                    "truncated: the .npy header promises {} records, but only {there} follow it, \
                     up to byte {length}",
                    header.count,
                ))
                .advise_raw()
                .into_error());
            }
            Known::Npy(header) => {
                let left_over = length.saturating_sub(header.file_length());
                report.add_left_over(left_over, format_args!("record"));
            }
            Known::Nothing => {}
        }
        Ok(())
    }
}
