//! Decimal text to a plain stream.

use std::io::{self, BufWriter, Seek, Write};
use std::num::NonZeroU64;

use intpress::internal::zigzag;
use intpress::plain::Coder;
use intpress::plain::bitstream_io::{BigEndian, BitWrite, BitWriter};

use super::{Input, Output, Stream, failure, words};
use crate::failure::{Failure, Outcome};

const LONGEST_NUMBER: usize = 1 << 10;
/// A stream that waits for its count moves from memory to a temporary file at this size.
const SPOOL_BYTES: usize = 16 << 20;

pub(super) fn run(stream: &Stream, coder: &Coder, input: Input, mut out: Output) -> Outcome {
    if stream.ascii {
        return words::for_each(input, LONGEST_NUMBER, |word| {
            write_ascii(stream, coder, word, out)
        });
    } else if stream.bare {
        return write_all(stream, coder, input, out).map(drop);
    }
    let mut spool = tempfile::spooled_tempfile(SPOOL_BYTES);
    let count = write_all(stream, coder, input, BufWriter::new(&mut spool))?;
    BitWriter::endian(out, BigEndian).write_unsigned_vbr::<8, u64>(count)?;
    spool.rewind()?;
    io::copy(&mut spool, &mut out)?;
    Ok(())
}

/// Returns how many values there were.
fn write_all(stream: &Stream, coder: &Coder, input: Input, out: impl Write) -> Outcome<u64> {
    let (mut writer, mut count) = (BitWriter::endian(out, BigEndian), 0);
    let written = words::for_each(input, LONGEST_NUMBER, |word| {
        count += 1;
        write_one(stream, coder, word, &mut writer)
    });
    // The last byte is filled even after a fault, so that every value before it arrives whole.
    let filled = writer.byte_align().and_then(|()| writer.flush());
    written?;
    filled?;
    Ok(count)
}

fn write_one(
    stream: &Stream,
    coder: &Coder,
    word: &[u8],
    writer: &mut BitWriter<impl Write, BigEndian>,
) -> Outcome {
    let text = str::from_utf8(word).unwrap_or_default();
    let refused = |wanted: &str| Failure::new(format!("{} is not {wanted}", words::quoted(word)));
    if stream.rationals {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let (Ok(above), Ok(below)) = (above.parse::<i64>(), below.parse::<NonZeroU64>()) else {
            return Err(refused("a fraction of 64-bit integers with a denominator above 0"));
        };
        return coder.write_rational(writer, above, below).map_err(failure);
    }
    let value = match stream.signed {
        true => text.parse().map(zigzag).map_err(|_| refused("an integer from -2^63 to 2^63 - 1")),
        false => text.parse().map_err(|_| match text.parse::<i64>() {
            Ok(_) => refused("an integer of at least 0; --signed takes negative ones"),
            Err(_) => refused("an integer from 0 to 2^64 - 1"),
        }),
    };
    coder.write_many(writer, &[value?]).map_err(|error| match stream.signed {
        true => failure(error).in_file(format_args!("{text}, as a signed value")),
        false => failure(error),
    })
}

fn write_ascii(stream: &Stream, coder: &Coder, word: &[u8], mut out: Output) -> Outcome {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    write_one(stream, coder, word, &mut writer)?;
    // A one marks where the word ends and the padding begins.
    writer.write_bit(true)?;
    writer.byte_align()?;
    let digits = |byte: u8| (0..8).rev().map(move |place| b'0' + (byte >> place & 1));
    let mut line: Vec<u8> = writer.into_writer().into_iter().flat_map(digits).collect();
    while line.pop() == Some(b'0') {}
    if line.is_empty() {
        return Err(Failure::new("this code's one word is empty, so --ascii cannot show it"));
    }
    line.push(b'\n');
    Ok(out.write_all(&line)?)
}
