//! Reads several short words at a look-up.

use bitstream_io::BigEndian;

use crate::plain::window::{BitWindow, LOADED_BITS};
use crate::plain::{Coder, Reader};

/// The bits that one look-up decodes.
pub(super) const INDEX_BITS: u32 = 14;
const ENTRIES: usize = 1 << INDEX_BITS;
const VALUES_PER_LOOKUP: usize = 3;
const LOOKUPS_PER_LOAD: usize = (LOADED_BITS / INDEX_BITS) as usize;

/// The whole words at the start of an index. Where there is none, it is all zeros.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
struct WholeWords {
    values: [u16; VALUES_PER_LOOKUP],
    count: u8,
}

/// 144 KB of tables.
#[derive(Debug)]
pub(super) struct SeveralWords {
    entries: Box<[WholeWords]>,
    /// The bits that each entry takes. The next look-up waits for nothing else, so these stand
    /// apart, where they fit the first-level cache.
    lengths: Box<[u8]>,
}

impl SeveralWords {
    /// The values to be read before they are made. By then, making them adds about as much
    /// time as reading has taken.
    pub(super) const PRICE: usize = 1 << 17;

    pub(super) fn new(coder: &Coder) -> Self {
        let entry = |index: usize| {
            // Bits that alternate end any run soon, and a reader is quickest far from the end.
            let mut bytes = [0b0101_0101; 32];
            bytes[..2].copy_from_slice(&((index as u16) << (16 - INDEX_BITS)).to_be_bytes());
            let (mut reader, mut entry, mut length) =
                (Reader::new(&bytes), WholeWords::default(), 0);
            while usize::from(entry.count) < VALUES_PER_LOOKUP
                && let Ok(Ok(value)) = reader.read(coder).map(u16::try_from)
                && reader.position() <= INDEX_BITS.into()
            {
                entry.values[usize::from(entry.count)] = value;
                (entry.count, length) = (entry.count + 1, reader.position() as u8);
            }
            (entry, length)
        };
        let (entries, lengths): (Vec<WholeWords>, Vec<u8>) = (0..ENTRIES).map(entry).unzip();
        Self { entries: entries.into(), lengths: lengths.into() }
    }

    /// Decodes until a word is too long for the tables, or bits or room run low. Returns how many.
    #[inline(never)]
    pub(super) fn read(&self, start: &mut BitWindow<BigEndian>, values: &mut [u64]) -> usize {
        const ROOM: usize = LOOKUPS_PER_LOAD * VALUES_PER_LOOKUP;
        let (entries, lengths) = (&self.entries[..ENTRIES], &self.lengths[..ENTRIES]);
        let index = |bits: u64| (bits >> (u64::BITS - INDEX_BITS)) as usize;
        // A copy stays in registers.
        let (mut window, mut count) = (*start, 0);
        while count + ROOM <= values.len()
            && let Some(mut bits) = window.load(0)
            && lengths[index(bits)] > 0
        {
            // An empty entry takes no bits, so it is found again until the next load notices it.
            for _ in 0..LOOKUPS_PER_LOAD {
                let (entry, length) = (&entries[index(bits)], lengths[index(bits)]);
                let room = &mut values[count..count + VALUES_PER_LOOKUP];
                room.copy_from_slice(&entry.values.map(u64::from));
                bits <<= length;
                window.position += u64::from(length);
                count += usize::from(entry.count);
            }
        }
        *start = window;
        count
    }
}
