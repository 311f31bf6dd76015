//! Where arrays are cut, long chunks, and shapes.

use std::io::Cursor;

use intpress::files::{self, Array, Input, InputFormat, InputOptions};
use intpress::{Decoder, Encoder, Error, Level, Limit, Options, Result, SeekReader};
use intpress::{compress, compress_bound, decompress, decompress_with_limit};

use super::on_pool;
use crate::{frames, walk};

fn quick() -> Options {
    Options::default().with_level(Level::Fastest)
}

fn counts(packed: &[u8]) -> Vec<usize> {
    let summary = files::inspect(&mut Input::from_bytes(packed)).unwrap();
    summary.chunks.iter().map(|chunk| chunk.values).collect()
}

fn as_file(
    mut input: Input,
    format: InputFormat,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut reading = InputOptions::default();
    (reading.format, reading.element) = (Some(format), Some("u32".parse().unwrap()));
    files::compress(&mut input, &reading, options, out).map(drop)
}

#[track_caller]
fn assert_refused<V>(result: Result<V>, words: &str) {
    match result.map(drop) {
        Err(Error::Options(why)) => assert!(why.contains(words), "{why}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn chunks_hold_whole_rows_or_planes() {
    for (shape, chunk_len, expected) in [
        (&[600_000][..], None, 262_144),
        (&[600, 1000], None, 262_000),
        (&[60, 100, 100], None, 260_000),
        (&[8, 217, 181], None, 262_144 / 181 * 181),
        (&[20, 16_385], None, 262_144),
        (&[60, 1000], Some(4096), 4000),
        (&[60, 1000], Some(1024), 1024),
        (&[60, 1000], Some(2500), 2500),
        (&[60, 10, 100], Some(2550), 2500),
        (&[8, 217, 181], Some(80_000), 2 * 217 * 181),
    ] {
        let options = quick().with_shape(shape);
        let options = chunk_len.map_or(options.clone(), |len| options.with_chunk_len(len));
        let packed = compress(&vec![0_u8; shape.iter().product()], &options).unwrap();
        assert_eq!(counts(&packed)[0], expected, "{shape:?} in chunks of {chunk_len:?}");
    }
    let rows = compress(&vec![0_u8; 300_001], &quick().with_row_length(1000)).unwrap();
    assert_eq!(counts(&rows), [262_000, 38_001]);
}

#[test]
fn every_way_to_compress_cuts_alike_and_within_the_bound() {
    let mut rng = fastrand::Rng::with_seed(1);
    let values = Vec::from_iter((0..700_000).map(|_| rng.u32(..)));
    let bytes: &[u8] = bytemuck::cast_slice(&values);
    for chunk_len in [None, Some(1024), Some(5000), Some(300_000), Some(1 << 22)] {
        let flat = chunk_len.map_or(quick(), |len| quick().with_chunk_len(len));
        let options = flat.clone().with_shape(&[1000, 700]);
        let packed = on_pool(1, || compress(&values, &options).unwrap());
        assert!(packed.len() <= compress_bound::<u32>(values.len(), &options));
        assert!(decompress::<u32>(&packed).unwrap() == values);
        on_pool(3, || {
            assert!(compress(&values, &options).unwrap() == packed);
            let mut encoder = Encoder::new(Vec::new(), &options);
            values.chunks(77_777).for_each(|part| encoder.write(part).unwrap());
            assert!(encoder.finish().unwrap() == packed);
            let mut file = Vec::new();
            as_file(Input::from_reader(bytes), InputFormat::Raw, &options, &mut file).unwrap();
            assert!(file == packed);
        });
        for (shape, fortran_order) in [([1000, 700], false), ([700, 1000], true)] {
            let mut array = Array::new("u32".parse().unwrap(), &shape);
            array.fortran_order = fortran_order;
            assert_eq!(counts(&array.compress(bytes, &flat).unwrap()), counts(&packed));
        }
    }
}

#[test]
fn only_frames_with_long_chunks_have_version_2() {
    let (short, long) = (1 << 18, (1 << 18) + 1);
    for (count, chunk_len, version) in [(long, short, 1), (short, long, 1), (long, long, 2)] {
        let options = quick().with_chunk_len(chunk_len);
        assert_eq!(compress(&vec![0_u8; count], &options).unwrap()[3], version);
        // With a byte left over, the frame is not sole.
        let (bytes, mut file) = (vec![0; 4 * count + 1], Vec::new());
        as_file(Input::from_bytes(&bytes), InputFormat::Raw, &options, &mut file).unwrap();
        assert_eq!(file[3], version);
    }

    let mut encoder = Encoder::new(Vec::new(), &quick().with_chunk_len(long));
    encoder.write(&[1_u8]).and_then(|()| encoder.flush()).unwrap();
    encoder.write(&vec![2; long]).unwrap();
    assert_eq!(counts(&encoder.finish().unwrap()), [1, long]);

    for chunks in [1, 2] {
        let version_1 = frames::build(frames::U32, &vec![(long, &[0x11_u8][..]); chunks]);
        assert!(matches!(decompress::<u32>(&version_1), Err(Error::Damaged { .. })));
        assert!(SeekReader::<_, u32>::new(Cursor::new(version_1)).is_err());
    }
}

#[test]
fn the_longest_chunks_reach_every_reader_within_its_limit() {
    let values = walk((1 << 22) + 5);
    let options = Options::default().with_chunk_len(1 << 22);
    let packed = compress(&values, &options).unwrap();
    assert_eq!(counts(&packed), [1 << 22, 5]);
    assert!(Decoder::<_, u32>::new(&packed[..]).read_to_end(Limit::default()).unwrap() == values);
    let mut reader = SeekReader::<_, u32>::new(Cursor::new(&packed)).unwrap();
    assert_eq!(reader.read_range(4_194_300..4_194_309).unwrap(), values[4_194_300..]);
    let limited = decompress_with_limit::<u32>(&packed, Limit::bytes(1 << 24));
    assert!(matches!(limited, Err(Error::TooLarge { .. })));
}

#[test]
fn a_body_past_the_limit_of_the_format_is_refused() {
    let options = Options::default()
        .with_code("unary".parse().unwrap())
        .with_transform("none".parse().unwrap())
        .with_chunk_len(1 << 22);
    // Each value is as common as the others, so the mean word has over 128 bits.
    let values = Vec::from_iter((0..1 << 22).map(|i: u32| (i % 300) as u16));
    assert_refused(compress(&values, &options), "shorter chunk length");
}

#[test]
fn options_that_cannot_be_obeyed_are_refused() {
    for (options, words) in [
        (quick().with_chunk_len(0), "1024 to 4194304 values, not 0"),
        (quick().with_chunk_len(1023), "not 1023"),
        (quick().with_chunk_len((1 << 22) + 1), "not 4194305"),
        (quick().with_chunk_len(300_000).with_format_version(1), "at most 262144"),
        (quick().with_format_version(4), "version 4"),
        (quick().with_shape(&[1, 2]).with_row_length(2), "leave out the row length"),
        (quick().with_shape(&[3, 0]), "has 0 values, but there are 2"),
        (quick().with_shape(&[usize::MAX; 5]), "2^64 or more"),
    ] {
        assert!(compress_bound::<u8>(2, &options) > 2);
        assert_refused(compress(&[1_u8, 2], &options), words);
        let mut encoder = Encoder::new(Vec::new(), &options);
        assert_refused(encoder.write(&[1_u8, 2]).and_then(|()| encoder.finish()), words);
        assert_refused(Array::new("u8".parse().unwrap(), &[2]).compress(&[1, 2], &options), words);
        let text = Input::from_bytes(b"1 2");
        assert_refused(as_file(text, InputFormat::Text, &options, &mut Vec::new()), words);
    }
}

#[test]
fn a_wrong_shape_loses_no_value_of_a_stream() {
    let (values, options) = (walk(100), quick().with_shape(&[9, 9]));
    let words = "the shape [9, 9] has 81 values, but there are 100";
    let mut packed = Vec::new();
    let mut encoder = Encoder::new(&mut packed, &options);
    encoder.write(&values).unwrap();
    assert_refused(encoder.finish(), words);
    assert_eq!(decompress::<u32>(&packed).unwrap(), values);

    let (bytes, mut file): (&[u8], _) = (bytemuck::cast_slice(&values), Vec::new());
    assert_refused(as_file(Input::from_bytes(bytes), InputFormat::Raw, &options, &mut file), words);
    assert!(file.is_empty());
    assert_refused(
        as_file(Input::from_reader(bytes), InputFormat::Raw, &options, &mut file),
        words,
    );
    assert!(file == packed);
}
