//! Many values at once, through look-up tables.

use std::io::{self, Read, Write};

use bitstream_io::{BitRead, BitReader, BitWrite, BitWriter, Endianness};

use super::bits::{OneByOne, Sink, Source, field_by_bits, run_by_bits};
use super::{Coder, Error};

/// The bits that one look-up decodes.
const INDEX_BITS: u32 = 14;
const ENTRIES: usize = 1 << INDEX_BITS;
/// A load at any bit of a byte gives at least 57 bits.
const LOADED_BITS: u32 = 57;
const LOOKUPS_A_LOAD: usize = (LOADED_BITS / INDEX_BITS) as usize;
const VALUES_A_LOOKUP: usize = 3;
/// The values below this have their words ready to write.
const READY_WORDS: u64 = 1024;
const BUFFER_BYTES: usize = 4096;

/// The whole words at the start of an index. Where there is none, it is all zeros.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
struct Entry {
    values: [u16; VALUES_A_LOOKUP],
    count: u8,
}

#[derive(Clone, Debug)]
pub(super) struct Tables {
    entries: Vec<Entry>,
    /// The bits that each entry takes. The next look-up waits for nothing else, so these stand
    /// apart, where they fit the first-level cache.
    lengths: Vec<u8>,
    /// For each small value its word and that word's width, if it has one of at most 64 bits.
    words: Vec<Option<(u64, u32)>>,
    shortest: u64,
}

impl Tables {
    fn new(coder: &Coder) -> Self {
        let entry = |index: usize| {
            let (mut entry, mut length, mut left) = (Entry::default(), 0, INDEX_BITS);
            for place in 0..VALUES_A_LOOKUP {
                let next_bit = || {
                    left = left.checked_sub(1).ok_or(io::ErrorKind::UnexpectedEof)?;
                    Ok(index >> left & 1 == 1)
                };
                let Ok(Ok(value)) = coder.take(&mut OneByOne(next_bit)).map(u16::try_from) else {
                    break;
                };
                entry.values[place] = value;
                (entry.count, length) = (entry.count + 1, (INDEX_BITS - left) as u8);
            }
            (entry, length)
        };
        let word = |value: u64| {
            let (mut word, mut width) = (0, 0);
            let push = |bit: bool| {
                (word, width) = (word << 1 | u64::from(bit), width + 1);
                if width > 64 { Err(io::ErrorKind::WriteZero.into()) } else { Ok(()) }
            };
            coder.put(&mut OneByOne(push), value).ok().map(|()| (word, width))
        };
        let ((entries, lengths), words) =
            ((0..ENTRIES).map(entry).unzip(), (0..READY_WORDS).map(word).collect());
        Self { entries, lengths, words, shortest: coder.shortest() }
    }
}

/// Whether streams of this order fill each byte from its lowest bit.
fn is_reversed<E: Endianness>() -> bool {
    BitReader::<_, E>::new(&[1_u8][..]).read_bit().unwrap_or(false)
}

impl Coder {
    fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| Tables::new(self))
    }

    /// Writes the bits that [`Self::write`] would write for each value. If a value is refused, those
    /// before it have been written.
    pub fn write_many<W: Write, E: Endianness>(
        &self,
        writer: &mut BitWriter<W, E>,
        values: &[u64],
    ) -> Result<(), Error> {
        let words = &self.tables().words;
        let mut packer = Packer { writer, is_reversed: is_reversed::<E>(), held: 0, width: 0 };
        let written = values.iter().try_for_each(|&value| {
            match usize::try_from(value).ok().and_then(|place| *words.get(place)?) {
                Some((word, width)) => Ok(packer.field(word, width)?),
                None => self.put(&mut packer, value),
            }
        });
        written.and(packer.flush(packer.width).map_err(Error::from))
    }

    /// Fills `values` as [`Self::read`] would, and likewise reads no bit past the last word.
    ///
    /// The first call of this or of [`Self::write_many`] makes about 170 KB of tables.
    pub fn read_many<R: Read, E: Endianness>(
        &self,
        reader: &mut BitReader<R, E>,
        mut values: &mut [u64],
    ) -> Result<(), Error> {
        let tables = self.tables();
        let mut window = Window { reader, bytes: [0; BUFFER_BYTES + 8], position: 0, end: 0 };
        while !values.is_empty() {
            if window.left() < u64::BITS as usize {
                // A reader cannot give bits back, so take only those that the values must have.
                window.refill((values.len() as u64).saturating_mul(tables.shortest))?;
            }
            let count = window.look_up(tables, values);
            let Some((next, rest)) = values[count..].split_first_mut() else { break };
            *next = self.take(&mut window)?;
            values = rest;
        }
        Ok(())
    }
}

/// Gathers fields into whole words for a writer.
struct Packer<'a, W: Write, E: Endianness> {
    writer: &'a mut BitWriter<W, E>,
    is_reversed: bool,
    /// The low `width` bits are yet to be written.
    held: u128,
    width: u32,
}

impl<W: Write, E: Endianness> Packer<'_, W, E> {
    /// Writes the first `count` bits held, at most 64.
    fn flush(&mut self, count: u32) -> io::Result<()> {
        self.width -= count;
        let aligned = ((self.held >> self.width) as u64).unbounded_shl(64 - count);
        let field = if self.is_reversed {
            aligned.reverse_bits()
        } else {
            aligned.unbounded_shr(64 - count)
        };
        self.writer.write_var(count, field)
    }
}

impl<W: Write, E: Endianness> Sink for Packer<'_, W, E> {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        (self.held, self.width) = (self.held << width | u128::from(value), self.width + width);
        if self.width >= 64 { self.flush(64) } else { Ok(()) }
    }
}

/// Bits that have been taken from a reader ahead of need, and behind them the reader itself.
struct Window<'a, R, E: Endianness> {
    reader: &'a mut BitReader<R, E>,
    bytes: [u8; BUFFER_BYTES + 8],
    /// In bits, like `end`, which is that of a whole byte.
    position: usize,
    end: usize,
}

impl<R: Read, E: Endianness> Window<'_, R, E> {
    fn left(&self) -> usize {
        self.end - self.position
    }

    /// Holds as many whole bytes as fit in the next `certain` bits.
    fn refill(&mut self, certain: u64) -> io::Result<()> {
        self.bytes.copy_within(self.position / 8..self.end / 8, 0);
        let kept = self.end / 8 - self.position / 8;
        let wanted = certain.saturating_sub(self.left() as u64) / 8;
        let fresh = &mut self.bytes[kept..][..wanted.min((BUFFER_BYTES - kept) as u64) as usize];
        self.reader.read_bytes(fresh)?;
        if is_reversed::<E>() {
            fresh.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        (self.position, self.end) = (self.position % 8, 8 * (kept + fresh.len()));
        Ok(())
    }

    /// The bits from `position` on, at the top of a word.
    fn load(&self, position: usize) -> u64 {
        let bytes = self.bytes[position / 8..].first_chunk().copied().unwrap_or_default();
        u64::from_be_bytes(bytes) << (position % 8)
    }

    /// Decodes until a word is too long for the table, or bits or room run low. Returns how many.
    fn look_up(&mut self, tables: &Tables, values: &mut [u64]) -> usize {
        const ROOM: usize = LOOKUPS_A_LOAD * VALUES_A_LOOKUP;
        let (entries, lengths) = (&tables.entries[..ENTRIES], &tables.lengths[..ENTRIES]);
        let index = |bits: u64| (bits >> (u64::BITS - INDEX_BITS)) as usize;
        let (mut count, mut position) = (0, self.position);
        while position + LOADED_BITS as usize <= self.end && count + ROOM <= values.len() {
            let mut bits = self.load(position);
            if lengths[index(bits)] == 0 {
                break;
            }
            // An empty entry takes no bits, so it is found again until the next load notices it.
            for _ in 0..LOOKUPS_A_LOAD {
                let (entry, length) = (&entries[index(bits)], lengths[index(bits)]);
                values[count..count + VALUES_A_LOOKUP]
                    .copy_from_slice(&entry.values.map(u64::from));
                bits <<= length;
                position += usize::from(length);
                count += usize::from(entry.count);
            }
        }
        self.position = position;
        count
    }
}

impl<R: Read, E: Endianness> Source for Window<'_, R, E> {
    fn bit(&mut self) -> io::Result<bool> {
        if self.left() == 0 {
            return self.reader.read_bit();
        }
        self.position += 1;
        Ok(self.load(self.position - 1) >> 63 == 1)
    }

    fn field(&mut self, width: u32) -> io::Result<u64> {
        if width > LOADED_BITS || width as usize > self.left() {
            return field_by_bits(self, width);
        }
        let field = self.load(self.position).unbounded_shr(u64::BITS - width);
        self.position += width as usize;
        Ok(field)
    }

    fn run(&mut self, bit: bool, most: u64) -> io::Result<u64> {
        let bits = self.load(self.position);
        let count = if bit { bits.leading_ones() } else { bits.leading_zeros() };
        if count >= LOADED_BITS || count as usize >= self.left() || u64::from(count) >= most {
            return run_by_bits(self, bit, most);
        }
        self.position += count as usize + 1;
        Ok(count.into())
    }
}
