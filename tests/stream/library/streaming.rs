//! The encoder and the decoder do not care how their input is cut up.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read, Write};

use intpress::{Decoder, Encoder, Error, Limit, Options};

use super::{drain, on_pool};
use crate::{chunk_values, pack, pack_in_chunks, walk};

/// Gives so many bytes a read, and is interrupted before each.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
    interrupt: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupt ^= true;
        if self.interrupt {
            return Err(ErrorKind::Interrupted.into());
        }
        (&mut self.bytes).take(self.step as u64).read(buffer)
    }
}

/// Bytes in transit. Reading more than has been written would hang a real pipe, and here panics.
#[derive(Default)]
struct Pipe(RefCell<std::collections::VecDeque<u8>>);

impl Write for &Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for &Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.borrow().is_empty(), "the decoder waits for more than a flush has given");
        self.0.borrow_mut().read(buffer)
    }
}

#[test]
fn the_encoder_writes_what_compress_does_however_the_values_are_split() {
    let chunk = chunk_values();
    for count in [0, 5, chunk, chunk + 1, 9 * chunk + 3] {
        let values = walk(count);
        let whole = pack(&values);
        for (threads, step) in [(1, 999), (1, chunk), (2, chunk + 1), (2, usize::MAX), (3, 7777)] {
            let streamed = on_pool(threads, || {
                let mut encoder = Encoder::new(Vec::new(), &Options::default());
                values.chunks(step).try_for_each(|values| encoder.write(values))?;
                encoder.finish()
            });
            assert!(streamed.unwrap() == whole, "{count} values, {step} a write");
        }
    }
}

#[test]
fn three_chunks_may_arrive_a_few_bytes_a_read() {
    let values = walk(2 * chunk_values() + 9);
    let packed = pack(&values);
    for (step, buffer) in [(1, 1), (3, 1000), (7, 1 << 20)] {
        let (read, end) = drain(Trickle { bytes: &packed, step, interrupt: false }, buffer);
        assert!(end.is_ok() && read == values);
    }
}

#[test]
fn what_is_flushed_can_be_read_at_once() {
    let pipe = Pipe::default();
    let (mut encoder, mut decoder) =
        (Encoder::new(&pipe, &Options::default()), Decoder::new(&pipe));
    let mut buffer = [0_u32; 100];
    for values in walk(30).chunks(10) {
        encoder.write(values).unwrap();
        encoder.flush().unwrap();
        encoder.flush().unwrap();
        let count = decoder.read(&mut buffer).unwrap();
        assert_eq!(buffer[..count], *values);
    }
}

#[test]
fn read_to_end_carries_on_from_read() {
    let values = walk(1000);
    let packed = pack_in_chunks(&values, 30);
    for threads in [1, 2] {
        let mut decoder = Decoder::<_, u32>::new(&packed[..]);
        assert_eq!(decoder.read(&mut [0; 7]).unwrap(), 7);
        assert_eq!(on_pool(threads, || decoder.read_to_end(Limit::NONE)).unwrap(), values[7..]);
        assert_eq!(decoder.read(&mut [0; 7]).unwrap(), 0);
    }
}

#[test]
fn an_encoder_that_is_not_finished_leaves_a_cut_frame() {
    let mut packed = Vec::new();
    let mut encoder = Encoder::new(&mut packed, &Options::default());
    encoder.write(&[1_u32, 2]).and_then(|()| encoder.flush()).unwrap();
    drop(encoder);
    assert!(
        matches!(drain(&packed[..], 9), (read, Err(Error::Truncated { .. })) if read == [1, 2])
    );
}

#[test]
fn after_an_error_every_call_fails() {
    let mut full = [0_u8; 4];
    let mut encoder = Encoder::new(&mut full[..], &Options::default());
    encoder.write(&[1_u32]).unwrap();
    assert!(
        matches!(encoder.flush(), Err(Error::Io(error)) if error.kind() == ErrorKind::WriteZero)
    );
    assert!(encoder.write(&[2]).is_err() && encoder.finish().is_err());

    let mut packed = pack_in_chunks(&walk(40), 20);
    packed[12] ^= 1;
    let mut decoder = Decoder::<_, u32>::new(&packed[..]);
    assert!((0..3).all(|_| decoder.read(&mut [0; 20]).is_err()));
}
