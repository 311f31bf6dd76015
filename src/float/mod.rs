//! A chunk of floats as lists of integers, which the chunk coder codes.
//!
//! The terms are those of docs/format/float.md, which specifies the body:
//!
//! | term | is |
//! |---|---|
//! | part | some of the chunk's values: all of them, a column, or a slice |
//! | stray | a value that does not suit the rest of its part, such as a NaN, and is listed apart |
//! | count | the integer that a value is a multiple of its part's [`Scale`](scale::Scale) by |
//! | correction | how many floats lie between a value and its scaled count |
//!
//! [`choose`] and [`fit`] choose a [`plan`], [`mod@write`] follows it, and [`read`] knows of neither.
//! [`fit`] looks at samples and only guesses. Whatever it says, the corrections and the strays
//! bring back every bit. Counts with corrections are the idea of pco's `FloatMult` mode, and of ALP
//! (Afroozeh, Kuffó and Boncz).

mod bits;
mod choose;
mod corrections;
mod fields;
mod fit;
mod plan;
mod read;
mod scale;
mod split;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use bits::half_to_f32;
pub(crate) use choose::encode;
pub(crate) use fit::fit_scale;
pub(crate) use read::{decode, describe};
pub(crate) use write::bound;

/// The values that go through all the steps of decoding together, while they are in the nearest
/// cache. With their scales, they take 16 KiB.
const BLOCK: usize = 512;

/// The most parts of a chunk, and the most scales of a part.
const MAX_PARTS: usize = 4096;

// The byte that opens a part. A chunk of several parts opens with one of the last two.
const STRAYS_IN_PLACE: u8 = 0x01;
const STRAYS_LEFT_OUT: u8 = 0x02;
const NARROW: u8 = 0x04;
const SCALED: u8 = 0x08;
const COUNT_CORRECTIONS: u8 = 0x10;
const VALUE_CORRECTIONS: u8 = 0x20;
const COLUMNS: u8 = 0x03;
const SLICES: u8 = 0x07;
