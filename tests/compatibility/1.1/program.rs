//! A Rust program written against release 1.1.

use std::io::{self, Cursor};

use intpress::files::{self, Input, InputFormat, InputOptions, OutputFormat, OutputOptions};
use intpress::{
    ByteReader, ByteWriter, Decoder, Encoder, Error, Level, Limit, Number, NumberType, Options,
    Probe, SeekReader, Stage, Transform,
};

fn round_trip<T: Number + PartialEq>(values: &[T], options: &Options) -> intpress::Result<Vec<u8>> {
    let mut room = vec![0; intpress::compress_bound::<T>(values.len(), options)];
    let size = intpress::compress_into(values, options, &mut room)?;
    assert_eq!(intpress::frame_len(&room)?, size);
    room.truncate(size);
    assert!(intpress::decompress::<T>(&room)? == values);
    assert_eq!(intpress::info(&room)?.number_type, Some(T::NUMBER_TYPE));
    Ok(room)
}

fn arrays() -> intpress::Result<()> {
    let prices = Vec::from_iter((0..6000).map(|cents| f64::from(cents) / 100.0));
    let options = Options::default().with_level("fastest".parse()?).with_chunk_len(1024);
    assert_eq!(Level::Fastest.to_string(), "fastest");
    let packed = round_trip(&prices, &options.with_shape(&[100, 60]))?;
    let old = Options::default().with_format_version(1);
    round_trip(&[1_u8, 2], &old.with_transform(Transform::chain(&[Stage::Delta(1)])?))?;
    intpress::with_max_threads(1, || round_trip(&[0.5_f32], &Options::default()))?;
    intpress::release_scratch();

    assert!(matches!(intpress::decompress::<u64>(&packed), Err(Error::WrongNumberType { .. })));
    let cramped = intpress::compress_into(&prices, &Options::default(), &mut [0; 4]);
    assert!(matches!(cramped, Err(Error::NoRoom { .. })));

    let info = intpress::info_seeking(&mut Cursor::new(&packed))?;
    assert_eq!((info.shape, info.fortran_order), (vec![100, 60], false));
    let probe = Probe::new(&packed[..])?;
    assert_eq!((probe.number_type(), probe.count()), (Some("f64".parse()?), Some(6000)));
    assert_eq!(probe.into_decoder::<f64>().read_to_end(Limit::default())?, prices);

    let (mut reader, mut two) = (SeekReader::<_, f64>::new(Cursor::new(&packed))?, [0.0; 2]);
    assert_eq!(reader.read(5998..)?, prices[5998..]);
    assert_eq!((reader.read_into(..=1, &mut two)?, two), (2, [0.0, 0.01]));
    assert_eq!(reader.into_inner().into_inner(), &packed);
    Ok(())
}

fn streams() -> intpress::Result<()> {
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    encoder.write(&[1_u16, 2])?;
    encoder.flush()?;
    assert!(!encoder.get_ref().is_empty());
    let message = [&encoder.finish()?[..], b"rest"].concat();
    let mut decoder = Decoder::<_, u16>::new(&message[..]).with_single_frame();
    assert_eq!(decoder.read_to_end(Limit::default())?, [1, 2]);
    assert_eq!(decoder.into_inner(), b"rest");

    let mut writer = ByteWriter::new(Vec::new(), NumberType::U16, &Options::default());
    io::copy(&mut &b"abcd"[..], &mut writer)?;
    assert_eq!(io::read_to_string(ByteReader::new(&writer.finish()?[..]))?, "abcd");
    Ok(())
}

fn tables() -> intpress::Result<()> {
    let (text, mut packed) = (b"place;price\npier;1,5\ntown;2,25\n", Vec::new());
    let mut input = InputOptions::default();
    (input.format, input.delimiter) = (Some(InputFormat::Text), Some(";".parse()?));
    (input.header_lines, input.strict) = (Some(1), false);
    files::compress(&mut Input::from_bytes(text), &input, &Options::default(), &mut packed)?;
    assert!(matches!(intpress::decompress::<i64>(&packed), Err(Error::NotInteger { .. })));

    let (mut output, mut back) = (OutputOptions::default(), Vec::new());
    files::decompress(&mut Input::from_reader(&packed[..]), &output, &mut back)?;
    assert_eq!(back, text);

    (output.column, output.format) = (Some("price".parse()?), Some(OutputFormat::Raw));
    (output.selection, output.element) = (Some((1..).into()), Some("f32".parse()?));
    back.clear();
    assert_eq!(files::decompress_seeking(Cursor::new(packed), &output, &mut back)?, 1);
    assert_eq!(back, 2.25_f32.to_le_bytes());
    Ok(())
}

fn main() -> intpress::Result<()> {
    arrays()?;
    streams()?;
    tables()
}
