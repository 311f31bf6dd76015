//! A Rust program written against release 1.0.

mod surface;

use std::io::Cursor;

use intpress::design::{Designer, Distribution, Weights};
use intpress::plain::Coder;
use intpress::plain::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
use intpress::{
    Code, CodeChoice, Codebook, Decoder, Encoder, Error, Family, Integer, Level, Limit, Options,
    Part, Penalty, SeekReader, Transform,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn round_trip<T: Integer>(values: &[T], options: &Options) -> Outcome {
    let packed = intpress::compress(values, options)?;
    assert!(packed.len() <= intpress::compress_bound::<T>(values.len(), options));
    assert_eq!(intpress::decompress::<T>(&packed)?, values);
    let info = intpress::info(&packed)?;
    assert_eq!((info.integer_type, info.count), (Some(T::TYPE), values.len() as u64));
    Ok(())
}

fn options(values: &[u32]) -> Outcome {
    let default = Options::default;
    assert!(Level::Fast < Level::Default && Level::Default < Level::Best);
    for level in [Level::Fast, Level::Default, Level::Best] {
        round_trip(values, &default().with_level(level).with_row_length(10))?;
    }
    for &family in Family::ALL {
        round_trip(values, &default().with_code(CodeChoice::from(family)))?;
    }
    let forced = default().with_code("golomb:14".parse()?).with_transform(Transform::NONE);
    round_trip(values, &forced.with_penalty("exp:1.1".parse()?))?;
    round_trip(&[i64::MIN, i64::MAX], &default())?;
    // A literal's type is still inferred.
    assert_eq!(intpress::decompress::<i32>(&intpress::compress(&[1, 2], &default())?)?, [1, 2]);
    Ok(())
}

fn streams(values: &[u32]) -> Outcome {
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    encoder.write(&values[..40])?;
    encoder.flush()?;
    encoder.write(&values[40..])?;
    let packed = encoder.finish()?;

    let (mut decoder, mut first) = (Decoder::new(&packed[..]), [0_u32; 10]);
    assert_eq!(decoder.read(&mut first)?, 10);
    assert_eq!([&first[..], &decoder.read_to_end(Limit::NONE)?].concat(), values);

    let mut reader = SeekReader::<_, u32>::new(Cursor::new(&packed))?;
    assert_eq!(reader.count()?, 100);
    assert_eq!(reader.read_range(35..45)?, values[35..45]);
    let beyond = reader.read_range(5..101);
    assert!(matches!(beyond, Err(Error::OutOfRange { start: 5, end: 101, count: 100, .. })));
    Ok(())
}

fn errors(values: &[u32]) -> Outcome {
    let packed = intpress::compress(values, &Options::default())?;
    let error = |bytes: &[u8]| intpress::decompress::<u32>(bytes).unwrap_err();
    let changed = |at: usize, byte: u8| [&packed[..at], &[byte], &packed[at + 1..]].concat();
    let last = packed.len() - 1;

    assert!(matches!(error(b"something else"), Error::Foreign { offset: 0, .. }));
    assert!(matches!(error(&packed[..7]), Error::Truncated { offset: 7, intact: 0, .. }));
    assert!(matches!(error(&changed(3, 127)), Error::Unsupported { part: Part::Header, .. }));
    let damaged = error(&changed(last, !packed[last]));
    assert!(matches!(damaged, Error::Damaged { part: Part::Chunk(0), intact: 0, .. }));
    assert!(matches!(intpress::decompress::<i8>(&packed), Err(Error::WrongType { .. })));
    let limited = |bytes| intpress::decompress_with_limit::<u32>(&packed, Limit::bytes(bytes));
    assert!(matches!(limited(399), Err(Error::TooLarge { bytes: 400, limit: 399, .. })));
    assert_eq!(limited(400)?, values);
    let cramped = intpress::decompress_into(&packed, &mut [0_u32; 9]);
    assert!(matches!(cramped, Err(Error::BufferTooSmall { count: 100, capacity: 9, .. })));
    let contrary =
        Options::default().with_code(Code::GAMMA.into()).with_transform("stored".parse()?);
    assert!(matches!(intpress::compress(values, &contrary), Err(Error::Options(_))));
    Ok(())
}

fn codes(values: &[u32]) -> Outcome {
    let golomb = Code::golomb(3)?;
    assert_eq!(golomb.codeword(7).to_string(), "11010");
    assert_eq!(Codebook::from(golomb).to_string().parse::<Codebook>()?, golomb.into());

    let code = Designer::new(Penalty::LINEAR).design(&Weights::new([4.0, 2.0, 1.0, 1.0])?)?;
    assert_eq!(code.lengths(), [1, 2, 3, 3]);
    round_trip(&[0_u8, 3, 1, 0], &Options::default().with_code(code.codebook()?.into()))?;
    assert!((Distribution::geometric(0.5)?.entropy() - 2.0).abs() < 1e-9);

    let (coder, mut writer) = (Coder::from(golomb), BitWriter::endian(Vec::new(), BigEndian));
    values.iter().try_for_each(|&value| coder.write(&mut writer, value.into()))?;
    writer.byte_align()?;
    let mut reader = BitReader::endian(Cursor::new(writer.into_writer()), BigEndian);
    for &value in values {
        assert_eq!(coder.read(&mut reader)?, u64::from(value));
    }
    Ok(())
}

fn main() -> Outcome {
    let values: Vec<u32> = (0..100).map(|i| i * i % 53).collect();
    [options, streams, errors, codes].iter().try_for_each(|part| part(&values))
}
