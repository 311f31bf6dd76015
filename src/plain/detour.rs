//! Reads words from their position alone. That is half as fast as a coder's index, but it takes
//! words of any width, with no branch on that width.

use bitstream_io::{BigEndian, Endianness};

use super::runs::{RunCode, RunShape};
use super::tables::ReadTables;
use super::window::BitWindow;
use super::word::DecodedWord;
use super::words::CodeWords;
use super::{Coder, classic};

/// The words that are read this way, once a coder's tables have lacked two in a row. Where they lack
/// many, the slower way for all beats a mispredicted branch for some.
pub(super) const DETOUR: u64 = 256;

impl Coder {
    /// The word at a `position`, if it is far from the end and can be worked out or looked up.
    ///
    /// All goes in and out by registers. Each kind of code has a function of its own below, so that
    /// it saves only the registers that it needs.
    #[inline(never)]
    pub(super) fn decode<E: Endianness>(&self, bytes: &[u8], position: u64) -> Option<DecodedWord> {
        match (&self.runs, &self.words) {
            (Some(runs), _) if runs.shape == RunShape::Golomb => golomb::<E>(runs, bytes, position),
            (Some(runs), _) => any_run::<E>(runs, bytes, position),
            (_, CodeWords::OmegaClassic) => omega::<E>(bytes, position),
            (_, CodeWords::LevenshteinClassic) => {
                // The word of 0 is left to the index.
                BitWindow::<E>::new(bytes, position).load(0).filter(|bits| bits >> 63 == 1)?;
                let word = omega::<E>(bytes, position + 1)?;
                Some(DecodedWord { value: word.value + 1, ..word })
            }
            _ => listed::<E>(self.reading.as_deref()?, bytes, position),
        }
    }

    /// Fills `values` up to a word that [`Self::decode`] lacks. Returns how many it has read.
    #[inline(never)]
    pub(super) fn decode_many(
        &self,
        window: &mut BitWindow<BigEndian>,
        values: &mut [u64],
    ) -> usize {
        let any =
            |window: BitWindow<BigEndian>| self.decode::<BigEndian>(window.bytes, window.position);
        match (self.runs, self.reading.as_deref(), &self.words) {
            (Some(runs), ..) => match runs.shape {
                RunShape::Golomb => fill(window, values, |window| runs.decode_golomb(window), any),
                _ => fill(window, values, |window| runs.decode(window), any),
            },
            (_, Some(reading), CodeWords::Named(..) | CodeWords::Designed(_)) => {
                fill(window, values, |window| reading.decode(window), |_| None)
            }
            _ => fill(window, values, |_| None, any),
        }
    }
}

/// Fills `values` by `quick`, or else by `any`, until both fail.
#[inline(never)]
fn fill<'a>(
    start: &mut BitWindow<'a, BigEndian>,
    values: &mut [u64],
    quick: impl Fn(BitWindow<'a, BigEndian>) -> Option<DecodedWord>,
    any: impl Fn(BitWindow<'a, BigEndian>) -> Option<DecodedWord>,
) -> usize {
    let mut window = *start;
    let fails = |room: &mut u64| {
        let word = quick(window).or_else(|| any(window));
        word.map(|word| (*room, window.position) = (word.value, word.end.get())).is_none()
    };
    let count = values.iter_mut().position(fails).unwrap_or(values.len());
    *start = window;
    count
}

#[inline(never)]
fn golomb<E: Endianness>(runs: &RunCode, bytes: &[u8], position: u64) -> Option<DecodedWord> {
    runs.decode_golomb(BitWindow::<E>::new(bytes, position))
        .or_else(|| any_run::<E>(runs, bytes, position))
}

#[inline(never)]
fn any_run<E: Endianness>(runs: &RunCode, bytes: &[u8], position: u64) -> Option<DecodedWord> {
    runs.decode_any(BitWindow::<E>::new(bytes, position))
}

#[inline(never)]
fn omega<E: Endianness>(bytes: &[u8], position: u64) -> Option<DecodedWord> {
    classic::decode_omega(BitWindow::<E>::new(bytes, position))
}

#[inline(never)]
fn listed<E: Endianness>(reading: &ReadTables, bytes: &[u8], position: u64) -> Option<DecodedWord> {
    reading.decode(BitWindow::<E>::new(bytes, position))
}
