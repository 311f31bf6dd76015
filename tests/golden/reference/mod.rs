//! A slow, plain decoder of the whole format, which shows that the specification suffices.
//!
//! It was written from the pages in `docs/format` alone, and follows their order and their names.
//! It must use nothing but `std`. Change it only by following a change to those pages. It panics on
//! a file that breaks any of their rules.

pub mod binary;
mod cell;
mod codebook;
mod container;
mod contexts;
mod fields;
pub mod float;
mod form;
pub mod model;
mod neighbours;
mod npy;
mod packed;
mod pages;
mod stream;
mod table;
mod text;
mod tree;

use std::collections::BTreeSet;

pub use container::crc;
pub use fields::Bytes;

/// What a file stands for.
#[derive(Default)]
pub struct Decoded {
    pub original: Vec<u8>,
    /// For a float, its bits.
    pub values: Vec<i128>,
    pub seen: Seen,
}

/// What was met on the way.
#[derive(Default)]
pub struct Seen {
    /// The parts of the format, by name.
    pub parts: BTreeSet<String>,
    /// How many bits were read for each value of a page, but for those of a transform's parameters.
    pub word_lengths: Vec<u32>,
}

impl Seen {
    fn note(&mut self, part: impl Into<String>) {
        self.parts.insert(part.into());
    }

    fn note_if(&mut self, met: bool, part: &str) {
        if met {
            self.note(part);
        }
    }
}

pub fn decode(file: &[u8]) -> Decoded {
    let mut input = Bytes(file);
    let mut decoded = Decoded::default();
    container::frame(&mut input, &mut decoded);
    while input.0.iter().any(|&byte| byte != 0) {
        decoded.seen.note("concatenated frames");
        container::frame(&mut input, &mut decoded);
    }
    decoded
}

/// The type of some values.
#[derive(Clone, Copy)]
struct Type {
    bytes: usize,
    signed: bool,
}

impl Type {
    /// A frame's descriptor and a list of text both give the type in their lowest three bits.
    fn from_low_bits(bits: u64) -> Self {
        Self { bytes: 1 << (bits & 3), signed: bits & 4 != 0 }
    }

    fn width(self) -> u32 {
        8 * self.bytes as u32
    }

    fn name(self) -> String {
        format!("{}{}", if self.signed { 'i' } else { 'u' }, self.width())
    }

    /// The number that a value of a stream stands for.
    fn number(self, value: u64) -> i128 {
        if self.signed { fields::as_signed(value, self.width()).into() } else { value.into() }
    }
}
