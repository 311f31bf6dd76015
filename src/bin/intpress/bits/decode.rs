//! A plain stream to decimal text.

use std::io::{BufRead, Cursor, Read, Write};

use intpress::plain::bitstream_io::{BigEndian, BitRead, BitReader};
use intpress::plain::{Coder, LONGEST_WORD};

use super::{BATCH, Input, Output, Stream, failure, words};
use crate::failure::{Failure, Outcome};
use crate::tally::unzigzag;

pub(super) fn run(
    stream: &Stream,
    given: Option<u64>,
    coder: &Coder,
    input: Input,
    out: &mut Output,
) -> Outcome {
    if stream.ascii {
        return words::for_each(input, LONGEST_WORD as usize, |word| {
            read_ascii(stream, coder, word, out)
        });
    }
    let mut reader = BitReader::endian(input, BigEndian);
    let count = given.map_or_else(|| reader.read_unsigned_vbr::<8, u64>(), Ok).map_err(|_| {
        Failure::new("the stream does not begin with a count; if it has none, use --bare --count N")
    })?;
    for start in (0..count).step_by(BATCH) {
        let end = start.saturating_add(BATCH as u64).min(count);
        let place = format_args!("values {} to {end} of {count}", start + 1);
        read(stream, coder, &mut reader, (end - start) as usize, out)
            .map_err(|failure| failure.in_file(place))?;
    }
    if given.is_none() && !reader.into_reader().fill_buf()?.is_empty() {
        return Err(Failure::new(format!(
            "bytes follow the last of the {count} values; was the stream written with another code?"
        )));
    }
    Ok(())
}

fn read(
    stream: &Stream,
    coder: &Coder,
    reader: &mut BitReader<impl Read, BigEndian>,
    count: usize,
    out: &mut impl Write,
) -> Outcome {
    if stream.rationals {
        for _ in 0..count {
            match coder.read_rational(reader).map_err(failure)? {
                (above, below) if below.get() == 1 => writeln!(out, "{above}")?,
                (above, below) => writeln!(out, "{above}/{below}")?,
            }
        }
        return Ok(());
    }
    let mut values = vec![0; count];
    coder.read_many(reader, &mut values).map_err(failure)?;
    for value in values {
        if stream.signed {
            writeln!(out, "{}", unzigzag(value))
        } else {
            writeln!(out, "{value}")
        }?;
    }
    Ok(())
}

fn read_ascii(stream: &Stream, coder: &Coder, word: &[u8], out: &mut Output) -> Outcome {
    let refused = |why: &str| Failure::new(format!("{} {why}", words::quoted(word)));
    if !word.iter().all(|digit| matches!(digit, b'0' | b'1')) {
        return Err(refused("is not made of 0s and 1s"));
    }
    let pack = |digits: &[u8]| {
        digits.iter().fold(0, |byte, digit| byte << 1 | digit & 1) << (8 - digits.len())
    };
    let bytes: Vec<u8> = word.chunks(8).map(pack).collect();
    let (mut reader, mut text) = (BitReader::endian(Cursor::new(bytes), BigEndian), Vec::new());
    let is_read = read(stream, coder, &mut reader, 1, &mut text).is_ok();
    if !is_read || reader.position_in_bits()? != word.len() as u64 {
        return Err(refused("is not exactly one codeword"));
    }
    Ok(out.write_all(&text)?)
}
