//! Plain streams: codewords one after another, exactly as the papers print them.
//!
//! They go on any [`bitstream_io`] writer, so they mix with fields of your own. There is no framing:
//! the reader must know how many values to expect, and a stream that ends sooner is an error.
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
pub(crate) mod c_header;
mod classic;
mod coder;
mod error;
mod listed;
mod rational;
mod read;
mod tables;
mod values;
mod window;
mod write;

pub use bitstream_io;
pub use coder::{Coder, Unary};
pub use error::Error;
pub use values::Values;

use crate::wire::{unzigzag, zigzag};

/// The most bits in one codeword. Only a unary prefix grows this long; a value that would need more
/// is refused before any of its bits is written.
pub const LONGEST_WORD: u64 = 1 << 24;
