//! A plain stream to decimal text.

use std::io::{BufRead, Cursor, Read, Write};

use intpress::internal::unzigzag;
use intpress::plain::bitstream_io::{BigEndian, BitRead, BitReader};
use intpress::plain::{self, Coder, LONGEST_WORD};

use super::{Input, Output, Stream, failure, words};
use crate::failure::{Failure, Outcome};

pub(super) fn run(
    stream: &Stream,
    given: Option<u64>,
    coder: &Coder,
    mut input: Input,
    mut out: Output,
) -> Outcome {
    if stream.ascii {
        return words::for_each(input, LONGEST_WORD as usize, |word| {
            read_ascii(stream, coder, word, out)
        });
    }
    let count = given.map_or_else(|| read_count(&mut input), Ok)?;
    let at = |error: plain::Error, place: u64| {
        failure(error).in_file(format_args!("value {} of {count}", place + 1))
    };
    if stream.rationals {
        let mut reader = BitReader::endian(&mut input, BigEndian);
        for place in 0..count {
            let text = read_one(stream, coder, &mut reader).map_err(|error| at(error, place))?;
            out.write_all(text.as_bytes())?;
        }
    } else {
        let mut digits = itoa::Buffer::new();
        for (number, place) in coder.values(&mut input, count).zip(0..) {
            let text = match number.map_err(|error| at(error, place))? {
                number if stream.signed => digits.format(unzigzag(number)),
                number => digits.format(number),
            };
            out.write_all(text.as_bytes())?;
            out.write_all(b"\n")?;
        }
    }
    if given.is_none() && !input.fill_buf()?.is_empty() {
        return Err(Failure::new(format!(
            "bytes follow the last of the {count} values; was the stream written with another code?"
        )));
    }
    Ok(())
}

fn read_count(input: &mut Input) -> Outcome<u64> {
    let count = BitReader::endian(input, BigEndian).read_unsigned_vbr::<8, u64>();
    count.map_err(|error| match error.raw_os_error() {
        Some(_) => error.into(),
        None => Failure::new(
            "the stream does not begin with a count; if it has none, use --bare --count N",
        ),
    })
}

/// The line for the next value or fraction.
fn read_one(
    stream: &Stream,
    coder: &Coder,
    reader: &mut BitReader<impl Read, BigEndian>,
) -> Result<String, plain::Error> {
    Ok(if stream.rationals {
        match coder.read_rational(reader)? {
            (above, below) if below.get() == 1 => format!("{above}\n"),
            (above, below) => format!("{above}/{below}\n"),
        }
    } else if stream.signed {
        format!("{}\n", coder.read_signed(reader)?)
    } else {
        format!("{}\n", coder.read(reader)?)
    })
}

fn read_ascii(stream: &Stream, coder: &Coder, word: &[u8], mut out: Output) -> Outcome {
    let refused = |why: &str| Failure::new(format!("{} {why}", words::quoted(word)));
    if !word.iter().all(|digit| matches!(digit, b'0' | b'1')) {
        return Err(refused("is not made of 0s and 1s"));
    }
    let pack = |digits: &[u8]| {
        digits.iter().fold(0, |byte, digit| byte << 1 | digit & 1) << (8 - digits.len())
    };
    let bytes: Vec<u8> = word.chunks(8).map(pack).collect();
    let mut reader = BitReader::endian(Cursor::new(bytes), BigEndian);
    match read_one(stream, coder, &mut reader) {
        Ok(text) if reader.position_in_bits()? == word.len() as u64 => {
            Ok(out.write_all(text.as_bytes())?)
        }
        _ => Err(refused("is not exactly one codeword")),
    }
}
