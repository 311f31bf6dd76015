//! Writes many values at once.

use std::io::{self, Write};

use bitstream_io::{BitWrite, BitWriter, Endianness};

use super::bits::{Sink, is_reversed};
use super::tables::{READY_WORDS, Rule, WIDEST_WORD, Word, WriteTables};
use super::{Coder, Error, zigzag};

/// The values whose words are joined before they are stored. Four words of up to 14 bits fit.
const GROUP: usize = 4;
/// The values that are packed between two writes.
const BATCH: usize = 512;
/// A store takes 8 bytes, of which at most 7 count.
const BUFFER_BYTES: usize = 8 * BATCH;
/// Fewer values than this do not repay clearing the buffer.
const LEAST_BATCH: usize = 8;

impl Coder {
    /// Writes the bits that [`Self::write`] would write for each value. If a value is refused, those
    /// before it have been written. The first call makes about 20 KB of tables.
    pub fn write_many<W: Write, E: Endianness>(
        &self,
        writer: &mut BitWriter<W, E>,
        values: &[u64],
    ) -> Result<(), Error> {
        let tables = self.write_tables.get_or_init(|| WriteTables::new(self));
        let mut out = Fields { writer, is_reversed: is_reversed::<E>() };
        if values.len() < LEAST_BATCH {
            return values.iter().try_for_each(|&value| self.put_one(tables, &mut out, value));
        }
        let (mut bytes, mut packer) = ([0; BUFFER_BYTES + 8], Packer::default());
        for mut batch in values.chunks(BATCH) {
            while !batch.is_empty() {
                let count = packer.pack(tables, batch, &mut bytes);
                out.bytes(&mut bytes[..std::mem::take(&mut packer.filled)])?;
                let Some((&wide, rest)) = batch[count..].split_first() else { break };
                packer.finish(&mut out)?;
                self.put(&mut out, wide)?;
                batch = rest;
            }
        }
        Ok(packer.finish(&mut out)?)
    }

    /// [`Self::write_many`] for values that are numbered as by [`Self::write_signed`].
    pub fn write_many_signed<W: Write, E: Endianness>(
        &self,
        writer: &mut BitWriter<W, E>,
        values: &[i64],
    ) -> Result<(), Error> {
        let mut numbers = Vec::new();
        values.chunks(4 * BATCH).try_for_each(|batch| {
            numbers.clear();
            numbers.extend(batch.iter().map(|&value| zigzag(value)));
            self.write_many(writer, &numbers)
        })
    }

    fn put_one(&self, tables: &WriteTables, out: &mut impl Sink, value: u64) -> Result<(), Error> {
        match usize::try_from(value).ok().and_then(|place| tables.ready.get(place)) {
            Some(word) if word.width() <= WIDEST_WORD => Ok(out.field(word.bits(), word.width())?),
            _ => self.put(out, value),
        }
    }
}

/// Packs words into a buffer, first bit highest.
#[derive(Clone, Copy, Default)]
struct Packer {
    /// The whole bytes in the buffer.
    filled: usize,
    /// The low `width` bits, fewer than 8, follow those bytes.
    held: u64,
    width: u32,
}

type Buffer = [u8; BUFFER_BYTES + 8];

impl Packer {
    /// Packs up to [`BATCH`] values, until one has no [`Word`]. Returns how many it has packed.
    #[inline(never)]
    fn pack(&mut self, tables: &WriteTables, values: &[u64], bytes: &mut Buffer) -> usize {
        let ready = &tables.ready;
        match &tables.rule {
            &Rule::Golomb(rule) if rule.is_rice() => {
                self.pack_by(ready, values, bytes, move |value| rule.rice_word(value))
            }
            &Rule::Golomb(rule) => {
                self.pack_by(ready, values, bytes, move |value| rule.word(value))
            }
            Rule::Spans(spans) => self.pack_by(ready, values, bytes, |value| spans.word(value)),
        }
    }

    #[inline(never)]
    fn pack_by(
        &mut self,
        ready: &[Word; READY_WORDS],
        values: &[u64],
        bytes: &mut Buffer,
        word_of: impl Fn(u64) -> Word,
    ) -> usize {
        // A copy stays in registers.
        let (mut packer, mut count) = (*self, 0);
        let (groups, rest) = values.as_chunks::<GROUP>();
        let each = |packer: &mut Self, bytes: &mut Buffer, count: &mut usize, value: u64| {
            let word = word_of(value);
            let fits = word.width() <= WIDEST_WORD;
            if fits {
                packer.push(bytes, word.bits(), word.width());
                *count += 1;
            }
            fits
        };
        'values: {
            for group in groups {
                if group.iter().fold(0, |all, value| all | value) < READY_WORDS as u64 {
                    let words = group.map(|value| ready[value as usize % READY_WORDS]);
                    let width = words.iter().map(|word| word.width()).sum();
                    if width <= WIDEST_WORD {
                        let bits =
                            words.iter().fold(0, |all, word| all << word.width() | word.bits());
                        packer.push(bytes, bits, width);
                        count += GROUP;
                        continue;
                    }
                }
                for &value in group {
                    if !each(&mut packer, bytes, &mut count, value) {
                        break 'values;
                    }
                }
            }
            rest.iter().all(|&value| each(&mut packer, bytes, &mut count, value));
        }
        *self = packer;
        count
    }

    /// Adds at most [`WIDEST_WORD`] bits. It always stores, so there is no branch to mispredict.
    #[inline(always)]
    fn push(&mut self, bytes: &mut Buffer, bits: u64, width: u32) {
        (self.held, self.width) = (self.held << width | bits, self.width + width);
        let aligned = self.held.rotate_right(self.width);
        // A batch never fills the buffer, so the remainder only spares the check of the bounds.
        bytes[self.filled % BUFFER_BYTES..][..8].copy_from_slice(&aligned.to_be_bytes());
        self.filled += self.width as usize / 8;
        self.width %= 8;
    }

    /// Writes the bits of the unfinished byte.
    fn finish(&mut self, out: &mut impl Sink) -> io::Result<()> {
        let width = std::mem::take(&mut self.width);
        out.field(self.held & ((1 << width) - 1), width)
    }
}

/// A writer of either bit order that takes fields and bytes first bit highest.
struct Fields<'a, W: Write, E: Endianness> {
    writer: &'a mut BitWriter<W, E>,
    is_reversed: bool,
}

impl<W: Write, E: Endianness> Fields<'_, W, E> {
    fn bytes(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        } else if self.is_reversed {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        self.writer.write_bytes(bytes)
    }
}

impl<W: Write, E: Endianness> Sink for Fields<'_, W, E> {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        let reversed = || value.reverse_bits().unbounded_shr(u64::BITS - width);
        self.writer.write_var(width, if self.is_reversed { reversed() } else { value })
    }
}
