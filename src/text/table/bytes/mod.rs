//! Any bytes, as repeats of earlier ones and the *literals* between them, after Lempel and Ziv.
//!
//! The `matches` transform does the same for values, but takes only repeats that pay for their time
//! beside plain codewords. Text needs the short ones too.

mod finder;

use super::arena::{SHORT, copy};
use crate::Options;
use crate::chunk::{Description, Fault};
use crate::text::{CodedStream, put_stream};
use crate::wire::{FieldReader, put_number};
use finder::Parse;

/// Fewer bytes than this are stored: the headers of the streams would take what matches save.
const SHORTEST_CODED: usize = 24;

/// A match's length is coded less this.
const MIN_MATCH: usize = 3;

/// The distances of the last two matches, which a match may name in place of its own.
#[derive(Clone, Copy)]
struct Recent([usize; 2]);

impl Recent {
    const FIRST: Self = Self([1, 2]);

    fn code(&self, distance: usize) -> usize {
        self.0.iter().position(|&recent| recent == distance).unwrap_or(distance + 1)
    }

    /// Takes the distance that `code` stands for as the latest.
    #[inline(always)]
    fn advance(&mut self, code: usize) -> usize {
        let [latest, earlier] = self.0;
        let distance = if code < 2 { self.0[code] } else { code - 1 };
        self.0 = [distance, if code == 0 { earlier } else { latest }];
        distance
    }
}

/// Appends `bytes`, and their count.
pub(crate) fn write(bytes: &[u8], options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
    let start = body.len();
    if bytes.len() >= SHORTEST_CODED {
        let Parse { literals, gaps, lengths, distances } = finder::parse(bytes, options.level);
        put_number(2 * bytes.len() as u64 + 1, body);
        put_number(gaps.len() as u64, body);
        put_number(literals.len() as u64, body);
        for numbers in [gaps, lengths, distances] {
            put_stream(&numbers, options, body)?;
        }
        put_stream(&literals, options, body)?;
        if body.len() - start <= bytes.len() {
            return Ok(());
        }
        body.truncate(start);
    }
    put_number(2 * bytes.len() as u64, body);
    body.extend_from_slice(bytes);
    Ok(())
}

/// Bytes that have not been decoded yet.
pub(crate) struct CodedBytes<'a> {
    pub(crate) length: usize,
    coding: Coding<'a>,
}

enum Coding<'a> {
    Stored(&'a [u8]),
    Matches { numbers: [CodedStream<'a>; 3], literals: CodedStream<'a> },
}

impl<'a> CodedBytes<'a> {
    /// The most memory that decoding takes for each byte: itself, a literal, and a share of a match.
    pub(crate) const MEMORY: usize = 2 + 3 * size_of::<u32>() / MIN_MATCH;

    /// Reads at most `budget` bytes, and takes them off it.
    pub(crate) fn read(reader: &mut FieldReader<'a>, budget: &mut usize) -> Result<Self, Fault> {
        let field = reader.count(2 * *budget + 1)?;
        let length = field / 2;
        *budget -= length;
        if field % 2 == 0 {
            return Ok(Self { length, coding: Coding::Stored(reader.bytes(length)?) });
        }
        let (matches, literals) = (reader.count(length / MIN_MATCH)?, reader.count(length)?);
        let numbers = [
            CodedStream::read(reader, matches)?,
            CodedStream::read(reader, matches)?,
            CodedStream::read(reader, matches)?,
        ];
        Ok(Self {
            length,
            coding: Coding::Matches { numbers, literals: CodedStream::read(reader, literals)? },
        })
    }

    pub(crate) fn decode(&self) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        self.append(&mut bytes).map(|()| bytes)
    }

    pub(crate) fn append(&self, bytes: &mut Vec<u8>) -> Result<(), Fault> {
        match &self.coding {
            Coding::Stored(stored) => bytes.extend_from_slice(stored),
            Coding::Matches { numbers: [gaps, lengths, distances], literals } => {
                let parse = Parse {
                    literals: literals.decode()?,
                    gaps: gaps.decode()?,
                    lengths: lengths.decode()?,
                    distances: distances.decode()?,
                };
                let start = bytes.len();
                bytes.resize(start + self.length + SHORT, 0);
                let result = restore(&parse, &mut bytes[start..]);
                bytes.truncate(start + if result.is_ok() { self.length } else { 0 });
                result?;
            }
        }
        Ok(())
    }

    pub(crate) fn describe(&self) -> Description {
        let transform = match self.coding {
            Coding::Stored(_) => "stored",
            Coding::Matches { .. } => "matches",
        };
        Description { transform: transform.into(), ..Description::default() }
    }
}

/// Fills all but the last [`SHORT`] bytes of `out`.
fn restore(parse: &Parse, out: &mut [u8]) -> Result<(), Fault> {
    const ASTRAY: Fault = Fault::Malformed("a match lies outside its bytes");

    let (mut literals, end) = (&parse.literals[..], out.len() - SHORT);
    let (mut at, mut recent) = (0, Recent::FIRST);
    for ((&gap, &length), &code) in parse.gaps.iter().zip(&parse.lengths).zip(&parse.distances) {
        let (gap, length) = (gap as usize, (length as usize).saturating_add(MIN_MATCH));
        let distance = recent.advance(code as usize);
        if gap > literals.len() || gap.saturating_add(length) > end - at || distance > at + gap {
            return Err(ASTRAY);
        }
        copy(&mut out[at..], literals, gap);
        (literals, at) = (&literals[gap..], at + gap);
        let from = at - distance;
        if length <= SHORT.min(distance) {
            out.copy_within(from..from + SHORT, at);
            at += length;
            continue;
        }
        // A match may overlap itself, and then doubles with each step.
        let stop = at + length;
        while at < stop {
            let step = (at - from).min(stop - at);
            out.copy_within(from..from + step, at);
            at += step;
        }
    }
    if literals.len() != end - at {
        return Err(ASTRAY);
    }
    out[at..end].copy_from_slice(literals);
    Ok(())
}
