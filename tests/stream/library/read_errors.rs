//! A reader's error is never taken for the end of the data, and what came before it is not lost.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use intpress::files::{self, Input, InputFormat, InputOptions, OutputOptions};
use intpress::{Decoder, Error, IntegerType, Limit, Options, Result, SeekReader};

use super::{drain, on_pool};
use crate::{chunk_values, pack, pack_in_chunks, walk};

/// Gives the bytes before `cut`, and then fails as a gzip or TLS reader does whose input is cut.
struct CutReader {
    bytes: Cursor<Vec<u8>>,
    cut: u64,
}

impl CutReader {
    fn new(bytes: &[u8], cut: usize) -> Self {
        Self { bytes: Cursor::new(bytes.to_vec()), cut: cut as u64 }
    }
}

impl Read for CutReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.cut.saturating_sub(self.bytes.position()) {
            0 => Err(io::Error::new(ErrorKind::UnexpectedEof, "the reader is cut")),
            left => (&mut self.bytes).take(left).read(buffer),
        }
    }
}

impl Seek for CutReader {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}

#[track_caller]
fn assert_is_cut<V>(result: Result<V>) {
    match result.map(drop) {
        Err(Error::Io(error)) => assert_eq!(error.to_string(), "the reader is cut"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_decoder_reports_it_at_any_byte() {
    let packed = [pack(&walk(10)), pack_in_chunks(&walk(10), 4), pack(&walk(5))].concat();
    for cut in 0..packed.len() {
        let (reader, writing) = (|| CutReader::new(&packed, cut), OutputOptions::default());
        assert_is_cut(drain(reader(), 100).1);
        assert_is_cut(Decoder::<_, u32>::new(reader()).read_to_end(Limit::NONE));
        assert_is_cut(SeekReader::<_, u32>::new(reader()).and_then(|mut seeker| seeker.count()));
        assert_is_cut(files::decompress_seeking(reader(), &writing, &mut io::sink()));
        assert_is_cut(files::inspect(&mut Input::from_reader(reader())));
        for mut input in [Input::from_reader(reader()), Input::from_pipe(reader(), None)] {
            assert_is_cut(files::decompress(&mut input, &writing, &mut io::sink()));
        }
    }
}

#[test]
fn all_that_was_read_before_it_is_compressed() {
    let values = walk(3 * chunk_values() + 1000);
    let raw = bytemuck::cast_slice(&values).to_vec();
    let text = String::from_iter(values.iter().map(|value| format!("{value}\n"))).into_bytes();
    for (file, format) in [(raw, InputFormat::Raw), (text, InputFormat::Text)] {
        let element = Some(IntegerType::U32.into());
        let mut reading = InputOptions::default();
        reading.format = Some(format);
        reading.element = element;
        for threads in [1, 3] {
            // The last value is cut.
            let mut input = Input::from_reader(CutReader::new(&file, file.len() - 2));
            let (options, mut packed) = (Options::default(), Vec::new());
            assert_is_cut(on_pool(threads, || {
                files::compress(&mut input, &reading, &options, &mut packed)
            }));
            let (saved, end) = drain(&packed[..], 1 << 16);
            assert!(saved == values[..values.len() - 1], "{format:?}: {}", saved.len());
            assert!(matches!(end, Err(Error::Truncated { .. })));
        }
    }
}
