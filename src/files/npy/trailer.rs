//! The bytes that follow the last array of numbers in an `.npy` file.
//!
//! They go into a frame of text that has no cells, as the heads of its tables. So they are
//! compressed, and yet no reader takes them for values.

use std::io::Write;

use super::MAGIC;
use crate::container::{Coded, Content, Walker};
use crate::stream::{FrameWriter, Input, Piece};
use crate::text::integers::Table;
use crate::{Error, Options, Result, chunk};

/// How many bytes go into a table: with their length before them, they fill one stream.
const PIECE: usize = chunk::MAX_VALUES - 3;

#[derive(Default)]
struct TrailerJob<'a> {
    piece: Piece<'a>,
    table: Table,
    coded: Coded,
}

/// Compresses the rest of the input, if there is any, and returns its length.
pub(in crate::files) fn compress<'a>(
    input: &mut Input<'a>,
    options: &Options,
    out: impl Write + Send,
) -> Result<u64> {
    if input.peek_patiently(1)?.is_empty() {
        return Ok(0);
    }
    let start = input.position();
    let mut writer = FrameWriter::new(out, Content::Table(None)).with_live(input.is_live());
    let run = input.pipeline().run(
        |job: &mut TrailerJob<'a>| {
            input.peek_patiently(1)?;
            let length = input.peek(PIECE)?.bytes.len();
            input.take(length, &mut job.piece)?;
            Ok(length > 0)
        },
        |TrailerJob { piece, table, coded }| {
            piece[..].clone_into(&mut table.head);
            coded.fill(|body| {
                let start = format_args!("the end of the arrays");
                table.encode_verified(Some(piece), start, options, body).map(|()| 0)
            })
        },
        |job| writer.push(&mut job.coded),
    );
    writer.conclude(run)?;
    Ok(input.position() - start)
}

/// Fails if the first trailer begins with an array, whose values a reader of the others would miss.
/// That is an array of another dtype, or any that release 1.0 kept in verbatim chunks.
pub(super) fn refuse_hidden_arrays(mut packed: &[u8]) -> Result<()> {
    let (mut walker, mut follows_array) = (Walker::default(), false);
    while let Some(record) = walker.next(&mut packed)? {
        record.check_length(packed.len())?;
        let mut body;
        (body, packed) = packed.split_at(record.extent.length);
        let is_in_array = matches!(walker.content(), Some(Content::Npy(..)));
        if (follows_array || is_in_array) && record.extent.count == 0 && !body.is_empty() {
            record.verify(body)?;
            let mut table = Table::default();
            if record.location.element.is_none() {
                record.read_table(body, &mut table)?;
                body = &table.head;
            }
            if !body.starts_with(MAGIC) {
                break;
            }
            return Err(Error::Input(format!(
                "the .npy file goes on, after {} values, with an array that was kept as bytes; \
                 `intpress decompress` restores the whole file",
                record.location.position
            )));
        }
        follows_array = is_in_array;
    }
    Ok(())
}
