//! A user's own `BitWrite` and `BitRead` are asked only for single bits.

use std::collections::VecDeque;
use std::io;

use intpress::plain::Coder;
use intpress::plain::bitstream_io::{
    BitCount, BitRead, BitWrite, Endianness, Primitive, SignedBitCount, SignedInteger,
    UnsignedInteger,
};

use crate::parse;

/// A line that carries a bit at a time, and has no use for fields or bytes.
#[derive(Default)]
struct Line(VecDeque<bool>);

fn unsupported<T>() -> io::Result<T> {
    Err(io::ErrorKind::Unsupported.into())
}

impl BitWrite for Line {
    fn write_bit(&mut self, bit: bool) -> io::Result<()> {
        self.0.push_back(bit);
        Ok(())
    }

    fn write_unsigned_counted<const MAX: u32, U: UnsignedInteger>(
        &mut self,
        _: BitCount<MAX>,
        _: U,
    ) -> io::Result<()> {
        unsupported()
    }

    fn write_signed_counted<const MAX: u32, S: SignedInteger>(
        &mut self,
        _: impl TryInto<SignedBitCount<MAX>>,
        _: S,
    ) -> io::Result<()> {
        unsupported()
    }

    fn write_from<V: Primitive>(&mut self, _: V) -> io::Result<()> {
        unsupported()
    }

    fn write_as_from<F: Endianness, V: Primitive>(&mut self, _: V) -> io::Result<()> {
        unsupported()
    }

    fn byte_aligned(&self) -> bool {
        false
    }
}

impl BitRead for Line {
    fn read_bit(&mut self) -> io::Result<bool> {
        self.0.pop_front().ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    fn read_unsigned_counted<const MAX: u32, U: UnsignedInteger>(
        &mut self,
        _: BitCount<MAX>,
    ) -> io::Result<U> {
        unsupported()
    }

    fn read_signed_counted<const MAX: u32, S: SignedInteger>(
        &mut self,
        _: impl TryInto<SignedBitCount<MAX>>,
    ) -> io::Result<S> {
        unsupported()
    }

    fn read_to<V: Primitive>(&mut self) -> io::Result<V> {
        unsupported()
    }

    fn read_as_to<F: Endianness, V: Primitive>(&mut self) -> io::Result<V> {
        unsupported()
    }

    fn byte_aligned(&self) -> bool {
        false
    }

    fn byte_align(&mut self) {}
}

#[test]
fn a_stream_of_single_bits_carries_every_kind_of_word() {
    for spec in ["gamma", "golomb:14", "rice:4", "yokoo", "omega-classic"] {
        let (coder, mut line) = (parse::<Coder>(spec), Line::default());
        for value in [0, 5, 300, 70_000] {
            coder.write(&mut line, value).unwrap();
            assert!(line.0.iter().copied().eq(coder.codeword(value).unwrap().bits()), "{spec}");
            assert_eq!(coder.read(&mut line).unwrap(), value, "{spec}");
            assert!(line.0.is_empty());
        }
    }
}
