//! One column of a compressed text, as text or as binary values. [`crate::text::column`] says what
//! its cells are and what they mean; here they are read from frames and written to a file.

mod source;
mod target;
mod writer;

use std::io::{Read, Seek, SeekFrom, Write};

use super::{Column, Message, OutputFormat, OutputOptions};
use crate::Result;
use crate::stream::Input;
use source::Parts;
use writer::Writer;

/// Writes a column front to back, and returns how many cells that took.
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
    let source = Parts::open(input, column, options, true)?;
    let mut writer = Writer::new(options, source.heading(), false, out);
    source.for_each_part(&mut |part, is_live| writer.push(part, is_live))?;
    writer.finish()
}

/// The same, but a column that is too long to be held until its meaning is known is read twice.
pub(super) fn decompress_seeking(
    mut file: impl Read + Seek + Send,
    column: &Column,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let start = file.stream_position()?;
    let mut input = Input::from_reader(&mut file);
    let source = Parts::open(&mut input, column, options, false)?;
    let mut writer = Writer::new(options, source.heading(), true, out);
    source.for_each_part(&mut |part, is_live| writer.push(part, is_live))?;
    drop(input);
    if writer.rewind() {
        file.seek(SeekFrom::Start(start))?;
        let mut input = Input::from_reader(file);
        let source = Parts::open(&mut input, column, options, false)?;
        source.for_each_part(&mut |part, is_live| writer.push(part, is_live))?;
    }
    writer.finish()
}
