//! Writes many values at once.

use std::io::{self, Write};

use bitstream_io::{BitWrite, BitWriter, Endianness};

use crate::plain::bits::FieldSink;
use crate::plain::coder::WordMethod;
use crate::plain::order::{BitStream, turn_bytes};
use crate::plain::span::{LongWord, QuickWord};
use crate::plain::word::{PackedWord, WIDEST_WORD, Word};
use crate::plain::{Coder, Error, rarely, zigzag};

/// The values below this have their words ready. A power of two; at 8 bytes each they leave half of
/// a 32 KiB first-level cache free.
const READY_WORDS: usize = 2048;
/// The values to be written before those words are made. Each takes about as long to make as it
/// saves for four values.
const READY_PRICE: usize = 4 * READY_WORDS;
/// The values whose words are joined before they are stored. Four words of up to 14 bits fit.
const GROUP: usize = 4;
/// The values that are packed between two writes.
const BATCH: usize = 512;
/// A store takes 8 bytes, of which at most 7 count.
const BUFFER_BYTES: usize = 8 * BATCH;
/// Fewer values than this do not repay clearing the buffer.
const LEAST_BATCH: usize = 8;

pub(super) type ReadyWords = [PackedWord; READY_WORDS];

impl Coder {
    /// Writes the bits that [`Self::write`] would write for each value. If a value is refused, those
    /// before it have been written. Once a coder has written 2^13 values in long slices, it
    /// makes 16 KB of tables.
    pub fn write_many<W: Write, E: Endianness>(
        &self,
        writer: &mut BitWriter<W, E>,
        values: &[u64],
    ) -> Result<(), Error> {
        if values.len() < LEAST_BATCH {
            return values.iter().try_for_each(|&value| self.write(writer, value));
        }
        let ready = self.ready_words(values.len());
        let (mut bytes, mut packer) = ([0; BUFFER_BYTES + 8], BatchPacker::default());
        for mut batch in values.chunks(BATCH) {
            while !batch.is_empty() {
                let count = packer.pack(self, ready, batch, &mut bytes);
                let whole = &mut bytes[..std::mem::take(&mut packer.filled)];
                if !whole.is_empty() {
                    turn_bytes::<E>(whole);
                    writer.write_bytes(whole)?;
                }
                if count == 0 {
                    packer.finish(&mut BitStream(writer))?;
                    self.put(&mut BitStream(writer), batch[0])?;
                }
                batch = &batch[count.max(1)..];
            }
        }
        Ok(packer.finish(&mut BitStream(writer))?)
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

    fn ready_words(&self, count: usize) -> Option<&ReadyWords> {
        let word = |value: usize| match &self.method {
            WordMethod::Golomb(runs) => PackedWord::new(runs.golomb_word(value as u64)),
            WordMethod::Tables(tables) => {
                PackedWord::new(tables.writing.search(value as u64).and_then(LongWord::short))
            }
        };
        let make = || Box::new(std::array::from_fn(word));
        self.bulk.write.get(count, READY_PRICE, make).map(|ready| &**ready)
    }
}

/// Packs words into a buffer, first bit highest.
#[derive(Clone, Copy, Default)]
struct BatchPacker {
    /// The whole bytes in the buffer.
    filled: usize,
    /// The low `width` bits, fewer than 8, follow those bytes.
    held: u64,
    width: u32,
}

type BatchBytes = [u8; BUFFER_BYTES + 8];

impl BatchPacker {
    /// Packs up to [`BATCH`] values, until one is refused or the buffer may not hold the rest. Returns how many it has packed.
    #[inline(never)]
    fn pack(
        &mut self,
        coder: &Coder,
        ready: Option<&ReadyWords>,
        values: &[u64],
        bytes: &mut BatchBytes,
    ) -> usize {
        match &coder.method {
            &WordMethod::Golomb(runs) => self.pack_by(coder, ready, values, bytes, move |value| {
                runs.golomb_word(value).map(QuickWord::Short)
            }),
            WordMethod::Tables(tables) => {
                let writing = &tables.writing;
                self.pack_by(coder, ready, values, bytes, |value| writing.word_by_row(value))
            }
        }
    }

    #[inline(never)]
    fn pack_by(
        &mut self,
        coder: &Coder,
        ready: Option<&ReadyWords>,
        values: &[u64],
        bytes: &mut BatchBytes,
        word_of: impl Fn(u64) -> Option<QuickWord>,
    ) -> usize {
        // A copy stays in registers.
        let (mut packer, mut count) = (*self, 0);
        let (groups, rest) = values.as_chunks::<GROUP>();
        'values: {
            for group in groups {
                if group.iter().fold(0, |all, value| all | value) < READY_WORDS as u64
                    && let Some(ready) = ready
                {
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
                    if !packer.pack_one(coder, word_of(value), value, values.len() - count, bytes) {
                        break 'values;
                    }
                    count += 1;
                }
            }
            for &value in rest {
                if !packer.pack_one(coder, word_of(value), value, values.len() - count, bytes) {
                    break;
                }
                count += 1;
            }
        }
        *self = packer;
        count
    }

    /// Packs a value and its `word`, if it has one. A wider word must leave room for a [`Word`] of
    /// each of the values that are `left`.
    #[inline(always)]
    fn pack_one(
        &mut self,
        coder: &Coder,
        word: Option<QuickWord>,
        value: u64,
        left: usize,
        bytes: &mut BatchBytes,
    ) -> bool {
        if let Some(QuickWord::Short(word)) = word {
            self.push(bytes, word.bits, word.width);
            return true;
        }
        rarely();
        let limit = BUFFER_BYTES - 7 * left;
        if self.filled + 16 < limit
            && let Some(QuickWord::Long(word)) = word
            && let Some(room) = bytes[self.filled % BUFFER_BYTES..].first_chunk_mut()
            && word.store(room, self.held, self.width).is_some()
        {
            let end = self.width + word.width;
            *self = Self {
                filled: self.filled + end as usize / 8,
                held: word.bits as u64,
                width: end % 8,
            };
            return true;
        }
        let mut sink = BatchSink { packer: *self, bytes, limit };
        sink.put(coder, value).map(|()| *self = sink.packer).is_ok()
    }

    /// Adds at most [`WIDEST_WORD`] bits. It always stores, so there is no branch to mispredict.
    #[inline(always)]
    fn push(&mut self, bytes: &mut BatchBytes, bits: u64, width: u32) {
        (self.held, self.width) = (self.held << width | bits, self.width + width);
        let aligned = self.held.rotate_right(self.width);
        // A batch never fills the buffer, so the remainder only spares the check of the bounds.
        bytes[self.filled % BUFFER_BYTES..][..8].copy_from_slice(&aligned.to_be_bytes());
        self.filled += self.width as usize / 8;
        self.width %= 8;
    }

    /// Writes the bits of the unfinished byte.
    fn finish(&mut self, out: &mut impl FieldSink) -> io::Result<()> {
        let width = std::mem::take(&mut self.width);
        out.field(self.held & ((1 << width) - 1), width)
    }
}

/// Packs the fields of one word, and fails if they may pass a `limit` of bytes.
struct BatchSink<'a> {
    packer: BatchPacker,
    bytes: &'a mut BatchBytes,
    limit: usize,
}

impl BatchSink<'_> {
    #[inline(never)]
    fn put(&mut self, coder: &Coder, value: u64) -> Result<(), Error> {
        coder.put(self, value)
    }
}

impl FieldSink for BatchSink<'_> {
    #[inline(always)]
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        if self.packer.filled + 8 >= self.limit {
            return Err(io::ErrorKind::WriteZero.into());
        }
        Word::split(value, width, |piece| self.packer.push(self.bytes, piece.bits, piece.width));
        Ok(())
    }
}
