//! Plain streams: codewords one after another, exactly as the papers print them.
//!
//! There is no framing: the reader must know how many values to expect, and a stream that ends sooner
//! is an error. In memory, a [`Writer`] and a [`Reader`] take a word at a call, in any mix of codes.
//! A [`Coder`] also works on any [`bitstream_io`] writer or reader, as below, and
//! [`Coder::values`] reads a stream that is still arriving.
//!
//! ```
//! use intpress::plain::Coder;
//! use intpress::plain::bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};
//!
//! let coder: Coder = "golomb:3".parse()?;
//! let mut writer = BitWriter::endian(Vec::new(), BigEndian);
//! writer.write::<4, u8>(3)?;
//! coder.write_many(&mut writer, &[0, 4, 1])?;
//! writer.byte_align()?;
//! let bytes = writer.into_writer();
//! assert_eq!(bytes, [0b0011_00_10, 0b10_010_000]);
//!
//! let mut reader = BitReader::endian(&bytes[..], BigEndian);
//! let mut values = vec![0; reader.read::<4, u8>()?.into()];
//! coder.read_many(&mut reader, &mut values)?;
//! assert_eq!(values, [0, 4, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod bulk;
pub(crate) mod c_header;
mod classic;
mod coder;
mod detour;
mod error;
mod index;
mod listed;
mod order;
mod rational;
mod reader;
mod runs;
mod span;
mod tables;
mod values;
mod window;
mod word;
mod words;
mod writer;

pub use bitstream_io;
pub use coder::{Coder, Unary};
pub use error::Error;
pub use reader::Reader;
pub use values::Values;
pub use writer::Writer;

use crate::wire::{unzigzag, zigzag};

/// The most bits in one codeword. Only a unary prefix grows this long; a value that would need more
/// is refused before any of its bits is written.
pub const LONGEST_WORD: u64 = 1 << 24;

/// Keeps a branch out of the way of the others. `#[cold]` on what it calls would make that slow too.
#[cold]
#[inline(always)]
pub(crate) fn rarely() {}
