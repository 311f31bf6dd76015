//! Cells of free text: one after another, without the ending that they share, as bytes with matches.

use super::arena::{Arena, SHORT, Span, copy};
use super::bytes::{self, CodedBytes};
use super::cells::Cells;
use crate::Options;
use crate::chunk::Fault;
use crate::kernel::positions_of;
use crate::wire::{FieldReader, put_number};

/// The longest shared ending that is kept apart.
const MAX_SUFFIX: usize = 255;

/// Stands for no terminator, when all the strings have one length.
const SAME_LENGTH: usize = 256;

pub(super) struct Strings {
    suffix: Vec<u8>,
    /// The byte that follows each string, or [`SAME_LENGTH`].
    terminator: usize,
    joined: Vec<u8>,
}

impl Strings {
    /// There are none if the cells differ in length and leave no byte free to end them.
    pub(super) fn new(cells: Cells) -> Option<Self> {
        let first = cells.iter().next()?;
        let (mut suffix, mut total) = (&first[first.len().saturating_sub(MAX_SUFFIX)..], 0);
        let mut have_one_length = true;
        for cell in cells.iter() {
            let shared = suffix.iter().rev().zip(cell.iter().rev()).take_while(|(a, b)| a == b);
            suffix = &suffix[suffix.len() - shared.count()..];
            have_one_length &= cell.len() == first.len();
            total += cell.len();
        }
        let join = |terminator: Option<u8>| {
            let mut joined = Vec::with_capacity(total + cells.len());
            for cell in cells.iter() {
                joined.extend_from_slice(&cell[..cell.len() - suffix.len()]);
                joined.extend(terminator);
            }
            let terminator = terminator.map_or(SAME_LENGTH, usize::from);
            Self { suffix: suffix.to_vec(), terminator, joined }
        };
        if have_one_length {
            return Some(join(None));
        }
        let lines = join(Some(b'\n'));
        if lines.joined.iter().filter(|&&byte| byte == b'\n').count() == cells.len() {
            return Some(lines);
        }
        let mut is_used = [false; 256];
        lines.joined.iter().for_each(|&byte| is_used[usize::from(byte)] = true);
        is_used.iter().position(|is_used| !is_used).map(|free| join(Some(free as u8)))
    }

    pub(super) fn write(&self, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
        body.push(self.suffix.len() as u8);
        body.extend_from_slice(&self.suffix);
        put_number(self.terminator as u64, body);
        bytes::write(&self.joined, options, body)
    }
}

/// Strings that have not been decoded yet.
pub(super) struct CodedStrings<'a> {
    count: usize,
    suffix: &'a [u8],
    terminator: usize,
    pub(super) joined: CodedBytes<'a>,
}

impl<'a> CodedStrings<'a> {
    /// Reads at least one string, within a `budget` of bytes.
    pub(super) fn read(
        reader: &mut FieldReader<'a>,
        count: usize,
        budget: &mut usize,
    ) -> Result<Self, Fault> {
        let suffix = reader.byte().and_then(|length| reader.bytes(length.into()))?;
        let terminator = reader.count(SAME_LENGTH)?;
        Ok(Self { count, suffix, terminator, joined: CodedBytes::read(reader, budget)? })
    }

    /// Puts every cell in the arena.
    pub(super) fn decode(&self, arena: &mut Arena) -> Result<Vec<Span>, Fault> {
        const MISCOUNTED: Fault = Fault::Malformed("a column has the wrong number of strings");

        let joined = self.joined.decode()?;
        let suffix = [self.suffix, &[0; SHORT]].concat();
        let mut keep = |start: usize, length: usize| {
            let room = arena.room(length + self.suffix.len())?;
            copy(room, &joined[start..], length);
            copy(&mut room[length..], &suffix, self.suffix.len());
            Ok::<_, Fault>(arena.keep(length + self.suffix.len()))
        };
        let mut spans = Vec::with_capacity(self.count);
        if let Ok(terminator) = u8::try_from(self.terminator) {
            let mut start = 0;
            // In blocks, as the positions take four times the memory of the bytes.
            for (number, block) in joined.chunks(1 << 16).enumerate() {
                for &end in positions_of(block, terminator).iter() {
                    let end = (number << 16) + end as usize;
                    spans.push(keep(start, end - start)?);
                    start = end + 1;
                }
                if spans.len() > self.count {
                    break;
                }
            }
            if spans.len() != self.count || start != joined.len() {
                return Err(MISCOUNTED);
            }
        } else if joined.len().is_multiple_of(self.count) {
            let length = joined.len() / self.count;
            for number in 0..self.count {
                spans.push(keep(number * length, length)?);
            }
        } else {
            return Err(MISCOUNTED);
        }
        Ok(spans)
    }
}
