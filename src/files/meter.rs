//! The codewords of a file, measured as it is written.

use std::io::{self, Write};

use super::compress::{Written, write_frames};
use super::{InputOptions, inspect};
use crate::chunk::Words;
use crate::container::{Extent, Walker};
use crate::stream::Input;
use crate::{Options, Penalty, Result};

/// [`compress`](super::compress()), which also adds the words that the values get to any `words`.
/// Those have to be for the penalty of `options`.
///
/// # Errors
///
/// As for that function, but a shape that fails only at the end is left to the caller.
pub fn compress_measuring(
    input: &mut Input,
    input_options: &InputOptions,
    options: &Options,
    out: &mut (dyn Write + Send),
    words: Option<&mut Words>,
) -> Result<Written> {
    let Some(words) = words else { return write_frames(input, input_options, options, out) };
    let mut meter = Meter { out, walker: Walker::default(), penalty: options.penalty, words };
    write_frames(input, input_options, options, &mut meter)
}

/// Passes frames on, and reads each chunk on its way. A `FrameWriter` never splits a header, a chunk
/// or an end mark between two writes, so nothing has to be kept from one to the next.
struct Meter<'a> {
    out: &'a mut (dyn Write + Send),
    walker: Walker,
    penalty: Penalty,
    words: &'a mut Words,
}

impl Meter<'_> {
    fn measure(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let Some(record) = self.walker.next(&mut bytes)? else { break };
            record.check_length(bytes.len())?;
            let body;
            (body, bytes) = bytes.split_at(record.extent.length);
            if record.extent != Extent::EMPTY {
                let description =
                    inspect::describe(&record, body, Some(self.penalty), &mut Default::default());
                let description = description.map_err(|fault| record.location.error(fault))?;
                description.words.iter().for_each(|words| self.words.extend(words));
            }
        }
        Ok(())
    }
}

impl Write for Meter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        self.measure(bytes)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
