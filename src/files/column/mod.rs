//! One column of a compressed text, as text or as binary values.
//!
//! Workers decode each chunk's cells. They are then read as values in order, since what one cell
//! shows, such as a decimal comma, settles how later ones are meant.

mod source;
mod survey;
mod writer;

use std::io::{Read, Seek, SeekFrom, Write};

use super::{Column, Message};
use super::{OutputFormat, OutputOptions};
use crate::Result;
use crate::stream::Input;
use survey::Survey;
use writer::Writer;

/// Writes a column front to back, and returns how many cells that took. The first chunk settles the
/// type of binary values.
pub(super) fn decompress(
    input: &mut Input,
    column: &Column,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    if options.format == Some(OutputFormat::Npy) {
        let why = "an .npy header needs the count and the type of a column, which a pipe does not \
                   tell in advance; use `decompress_seeking`";
        return Err(Message::new(why).into_error());
    }
    write(input, column, Writer::new(options, None, out))
}

/// The same, but binary values get the type that suits all of the column, which is read twice.
pub(super) fn decompress_seeking(
    mut file: impl Read + Seek + Send,
    column: &Column,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let mut survey = None;
    if options.is_binary() {
        let (start, survey) = (file.stream_position()?, survey.insert(Survey::default()));
        source::for_each_chunk(&mut Input::from_reader(&mut file), column, &mut |chunk| {
            survey.add(chunk);
            Ok(true)
        })?;
        file.seek(SeekFrom::Start(start))?;
    }
    write(&mut Input::from_reader(file), column, Writer::new(options, survey, out))
}

fn write(input: &mut Input, column: &Column, mut writer: Writer) -> Result<u64> {
    source::for_each_chunk(input, column, &mut |chunk| writer.write(chunk))?;
    writer.finish()
}
