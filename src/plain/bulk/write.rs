//! Writes many values at once.

use std::io::{self, Write};

use bitstream_io::{BitWrite, BitWriter, Endianness};

use crate::plain::bits::FieldSink;
use crate::plain::coder::WordMethod;
use crate::plain::order::{BitStream, turn_bytes};
use crate::plain::word::{PackedWord, WIDEST_WORD, Word};
use crate::plain::{Coder, Error, zigzag};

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
                let Some((&wide, rest)) = batch[count..].split_first() else { break };
                packer.finish(&mut BitStream(writer))?;
                self.put(&mut BitStream(writer), wide)?;
                batch = rest;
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
            WordMethod::Tables(tables) => tables.writing.search_short(value as u64),
            WordMethod::Golomb(golomb) => PackedWord::new(golomb.word(value as u64)),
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
    /// Packs up to [`BATCH`] values, until one has no [`Word`]. Returns how many it has packed.
    #[inline(never)]
    fn pack(
        &mut self,
        coder: &Coder,
        ready: Option<&ReadyWords>,
        values: &[u64],
        bytes: &mut BatchBytes,
    ) -> usize {
        match &coder.method {
            &WordMethod::Golomb(golomb) => {
                self.pack_by(ready, values, bytes, move |value| golomb.word(value))
            }
            WordMethod::Tables(tables) => {
                let writing = &tables.writing;
                self.pack_by(ready, values, bytes, |value| {
                    writing.word_by_row(value).or_else(|| writing.search_short(value).get())
                })
            }
        }
    }

    #[inline(never)]
    fn pack_by(
        &mut self,
        ready: Option<&ReadyWords>,
        values: &[u64],
        bytes: &mut BatchBytes,
        word_of: impl Fn(u64) -> Option<Word>,
    ) -> usize {
        // A copy stays in registers.
        let (mut packer, mut count) = (*self, 0);
        let (groups, rest) = values.as_chunks::<GROUP>();
        let each = |packer: &mut Self, bytes: &mut BatchBytes, count: &mut usize, value: u64| {
            let Some(word) = word_of(value) else { return false };
            packer.push(bytes, word.bits, word.width);
            *count += 1;
            true
        };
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
