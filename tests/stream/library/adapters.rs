//! The ways in which the library fits other people's buffers, readers and writers.

use std::io::{self, BufRead, Cursor, Read, Seek, Write};
use std::ops::Bound;

use bytemuck::cast_slice;
use intpress::files::{self, Array, Element, Input};
use intpress::{
    ByteReader, ByteWriter, Decoder, Encoder, Error, IntegerType, Level, Limit, NumberType,
    Options, Probe, SeekReader,
};

use super::on_pool;
use crate::{pack, pack_in_chunks, walk};

fn short_chunks() -> Options {
    Options::default().with_chunk_len(1024)
}

fn original(packed: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::copy(&mut ByteReader::new(packed), &mut bytes).map(|_| bytes)
}

#[test]
fn compress_into_gives_the_same_frame_or_says_what_it_needs() {
    for (count, threads) in [(0, 1), (5, 1), (5000, 1), (5000, 3)] {
        let (values, options) = (walk(count), short_chunks());
        let frame = intpress::compress(&values, &options).unwrap();
        let into = |buffer: &mut [u8]| {
            on_pool(threads, || intpress::compress_into(&values, &options, buffer))
        };
        let mut buffer = vec![9; frame.len() + 2];
        assert_eq!(into(&mut buffer).unwrap(), frame.len());
        assert_eq!(buffer, [&frame[..], &[9, 9]].concat());
        assert!(into(&mut buffer[..frame.len()]).is_ok());
        for room in [0, frame.len() / 2, frame.len() - 1] {
            let error = into(&mut buffer[..room]).unwrap_err();
            assert!(matches!(error, Error::NoRoom { needed, .. } if needed == frame.len()));
        }
    }
}

#[test]
fn bytes_may_be_split_anywhere_and_give_the_commands_frame() {
    let raw = [cast_slice(&walk(5000)), &[1_u8, 2, 3][..]].concat();
    for name in ["u32", "i16be", "f64", "u8"] {
        let element: Element = name.parse().unwrap();
        let (mut reading, mut expected) = (files::InputOptions::default(), Vec::new());
        (reading.element, reading.format) = (Some(element), Some(files::InputFormat::Raw));
        files::compress(&mut Input::from_bytes(&raw), &reading, &short_chunks(), &mut expected)
            .unwrap();
        for piece in [1, 4099, raw.len()] {
            let mut writer = ByteWriter::new(Vec::new(), element, &short_chunks());
            raw.chunks(piece).for_each(|bytes| writer.write_all(bytes).unwrap());
            assert!(writer.finish().unwrap() == expected, "{name} in pieces of {piece}");
        }
        assert!(original(&expected).unwrap() == raw);
    }
}

#[test]
fn a_flush_passes_on_the_whole_values() {
    let mut writer =
        ByteWriter::new(Vec::new(), "u16be".parse::<Element>().unwrap(), &short_chunks());
    writer.write_all(&[1, 2, 3]).and_then(|()| writer.flush()).unwrap();
    let mut reader = ByteReader::new(&writer.get_ref()[..]);
    assert_eq!(reader.fill_buf().unwrap(), [1, 2]);
    reader.consume(2);
    assert_eq!(reader.read(&mut [0]).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
    writer.write_all(&[4]).unwrap();
    assert_eq!(intpress::decompress::<u16>(&writer.finish().unwrap()).unwrap(), [0x102, 0x304]);
}

#[test]
fn a_byte_writer_holds_an_array_to_its_shape_whatever_the_row_length() {
    let array = Array::new(NumberType::U8.into(), &[3, 2]);
    for options in [Options::default(), Options::default().with_row_length(2)] {
        for count in [0, 5, 6, 7] {
            let mut writer = ByteWriter::for_array(Vec::new(), &array, &options).unwrap();
            writer.write_all(&vec![1; count]).unwrap();
            let expected = format!("has 6 values, but there are {count}");
            match writer.finish() {
                Ok(_) => assert_eq!(count, 6),
                Err(error) => assert!(count != 6 && error.to_string().ends_with(&expected)),
            }
        }
    }
}

#[test]
fn a_byte_reader_restores_any_file_and_reports_damage() {
    let array = Array::new(NumberType::U32.into(), &[50, 100]);
    let mut writer = ByteWriter::for_array(Vec::new(), &array, &short_chunks()).unwrap();
    writer.write_all(cast_slice(&walk(5000))).unwrap();
    let mut packed = writer.finish().unwrap();
    assert!(packed == array.compress(cast_slice(&walk(5000)), &short_chunks()).unwrap());
    let csv = b"a,b\n1,2\n";
    files::compress(
        &mut Input::from_bytes(csv),
        &Default::default(),
        &Default::default(),
        &mut packed,
    )
    .unwrap();

    let mut expected = Vec::new();
    files::decompress(&mut Input::from_bytes(&packed), &Default::default(), &mut expected).unwrap();
    assert!(expected.starts_with(b"\x93NUMPY") && expected.ends_with(csv));
    assert!(original(&packed).unwrap() == expected);
    packed[3000] ^= 1;
    let error = original(&packed).unwrap_err().downcast::<Error>().unwrap();
    assert!(matches!(error, Error::Damaged { .. }));
}

#[test]
fn one_frame_leaves_the_rest_unread() {
    for frame in [pack::<u32>(&[]), pack(&walk(50)), pack_in_chunks(&walk(50), 20)] {
        let values = intpress::decompress::<u32>(&frame).unwrap();
        for rest in [&b""[..], b"other data", &frame] {
            let stream = [&frame[..], rest].concat();
            assert_eq!(intpress::frame_len(&stream).unwrap(), frame.len());
            let probed = Probe::new(&stream[..]).unwrap().into_decoder::<u32>();
            for decoder in [Decoder::new(&stream[..]), probed] {
                let mut decoder = decoder.with_single_frame();
                assert_eq!(decoder.read_to_end(Limit::NONE).unwrap(), values);
                assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
                assert_eq!(decoder.into_inner(), rest);
            }
            let mut reader = ByteReader::new(&stream[..]).with_single_frame();
            assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 4 * values.len() as u64);
            assert_eq!(*reader.get_ref(), rest);
        }
        assert!(matches!(
            intpress::frame_len(&frame[..frame.len() - 1]),
            Err(Error::Truncated { .. })
        ));
    }
}

#[test]
fn a_reader_tells_the_type_count_and_shape_before_a_type_is_picked() {
    let values = walk(60_000);
    let shaped = intpress::compress(&values, &short_chunks().with_shape(&[200, 300])).unwrap();
    let flat = intpress::compress(&values, &short_chunks()).unwrap();
    for (packed, shape) in [(&shaped, &[200, 300][..]), (&flat, &[60_000])] {
        let mut file = Cursor::new([&[0; 7], &packed[..]].concat());
        file.set_position(7);
        let info = intpress::info_seeking(&mut file).unwrap();
        assert_eq!(
            (info.number_type, info.count, &*info.shape),
            (Some(NumberType::U32), 60_000, shape)
        );
        assert_eq!((info, file.stream_position().unwrap()), (intpress::info(packed).unwrap(), 7));

        // The first chunk is enough for a probe.
        let probe = Probe::new(&packed[..packed.len() / 20]).unwrap();
        assert_eq!(probe.number_type(), Some(NumberType::U32));
        assert_eq!(probe.count(), (shape.len() > 1).then_some(60_000));
        assert_eq!(probe.array().map(|array| &*array.shape), (shape.len() > 1).then_some(shape));
        let mut decoder = Probe::new(&packed[..]).unwrap().into_decoder::<u32>();
        assert_eq!(decoder.read_to_end(Limit::NONE).unwrap(), values);
    }
    let mut damaged = shaped.clone();
    damaged[7] ^= 1;
    assert!(matches!(Probe::new(&damaged[..]), Err(Error::Damaged { .. })));
    assert!(intpress::info_seeking(&mut Cursor::new(&damaged)).is_err());
    let mixed = [pack(&[1_u8]), pack(&[1_u16])].concat();
    assert_eq!(intpress::info_seeking(&mut Cursor::new(mixed)).unwrap().number_type, None);
}

#[test]
fn a_seek_reader_takes_any_range_and_the_callers_buffer() {
    let values = walk(100);
    let mut reader = SeekReader::<_, u32>::new(Cursor::new(pack_in_chunks(&values, 4))).unwrap();
    assert_eq!(reader.read(..).unwrap(), values);
    assert_eq!(reader.read(97..).unwrap(), values[97..]);
    assert_eq!(reader.read(..3).unwrap(), values[..3]);
    assert_eq!(reader.read(..=3).unwrap(), values[..=3]);
    assert_eq!(reader.read(5..=99).unwrap(), values[5..]);
    assert_eq!(reader.read((Bound::Excluded(5), Bound::Included(6))).unwrap(), [values[6]]);
    assert!(matches!(reader.read(101..), Err(Error::OutOfRange { .. })));
    assert!(matches!(reader.read(..=u64::MAX), Err(Error::OutOfRange { .. })));

    for (threads, start, end) in [(1, 0, 100), (3, 1, 99), (1, 5, 6), (1, 3, 5), (1, 8, 8)] {
        let mut buffer = [7; 101];
        let count = on_pool(threads, || reader.read_into(start as u64..end as u64, &mut buffer));
        assert_eq!(buffer[..count.unwrap()], values[start..end]);
        assert!(buffer[end - start..].iter().all(|&value| value == 7));
    }
    let cramped = reader.read_into(10.., &mut [0; 89]);
    assert!(matches!(cramped, Err(Error::BufferTooSmall { count: 90, capacity: 89, .. })));
    reader.get_mut().set_position(3);
    assert_eq!(reader.read_range(40..41).unwrap(), [values[40]]);
    assert!(reader.read_range(Default::default()).unwrap().is_empty());
    assert_eq!(reader.into_inner().into_inner(), pack_in_chunks(&values, 4));
}

#[test]
fn an_encoder_lends_its_writer_and_gives_it_back() {
    let mut encoder = Encoder::new(Vec::new(), &Options::default());
    encoder.write(&[1_u8, 2]).and_then(|()| encoder.flush()).unwrap();
    let sent = std::mem::take(encoder.get_mut());
    assert!(encoder.get_ref().is_empty() && encoder.into_inner().is_empty());
    assert!(matches!(intpress::decompress::<u8>(&sent), Err(Error::Truncated { intact: 2, .. })));
}

#[test]
fn names_parse_and_print_and_their_errors_convert() {
    let parsed = |level: &str, integer: &str| -> intpress::Result<String> {
        Ok(format!("{} {}", level.parse::<Level>()?, integer.parse::<IntegerType>()?))
    };
    for level in ["fastest", "fast", "default", "best"] {
        assert_eq!(parsed(&level.to_uppercase(), "I16").unwrap(), format!("{level} i16"));
    }
    assert!(
        matches!(parsed("ultra", "u8"), Err(Error::Options(why)) if why.contains("not a level"))
    );
    assert!(parsed("fast", "f32").is_err());
}
