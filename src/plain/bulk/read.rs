//! Reads many values at once.

use std::io::Read;

use bitstream_io::{BigEndian, BitRead, BitReader, Endianness};

use super::several::{INDEX_BITS, SeveralWords};
use crate::plain::detour::DETOUR;
use crate::plain::order::{BitStream, turn_bytes};
use crate::plain::window::{BitWindow, ChainedSource};
use crate::plain::{Coder, Error, Reader, unzigzag};

const BUFFER_BYTES: usize = 4096;
/// Fewer bytes than this hold too few words to repay a round.
const LEAST_BYTES: usize = 3;
/// The words that are read one by one before the tables are tried again.
const LONG_WORDS: usize = 128;

impl Coder {
    /// Fills `values` as [`Self::read`] would, and likewise reads no bit past the last word. Once
    /// a code with short words has read 2^17 values in long slices, it makes 144 KB of tables.
    ///
    /// It waits for all the values, and after an error does not say how many it has read. For a
    /// stream that is still arriving, or that may be cut, use [`Self::values`].
    pub fn read_many<R: Read, E: Endianness>(
        &self,
        reader: &mut BitReader<R, E>,
        mut values: &mut [u64],
    ) -> Result<(), Error> {
        // A reader cannot give bits back, so take only those that the values must have.
        let certain = |values: &[u64], held: usize| {
            let bits = (values.len() as u64).saturating_mul(self.shortest());
            (bits / 8).saturating_sub(held as u64).min((BUFFER_BYTES - held) as u64) as usize
        };
        if certain(values, 0) >= LEAST_BYTES {
            // `held` bytes are left from the round before, and `used` bits of the first are read.
            let (mut bytes, mut held, mut used) = ([0; BUFFER_BYTES], 0, 0);
            while held > 0 || certain(values, 0) >= LEAST_BYTES {
                let end = held + certain(values, held);
                reader.read_bytes(&mut bytes[held..end])?;
                turn_bytes::<E>(&mut bytes[held..end]);

                let mut window = BitWindow::new(&bytes[..end], used);
                let count = self.read_whole_words(&mut window, values);
                values = &mut values[count..];
                (held, used) = (0, 0);
                if count > 0 && end == BUFFER_BYTES && !values.is_empty() {
                    // To keep the cut word leaves `reader` on a whole byte, where it is faster.
                    let start = (window.position / 8) as usize;
                    (held, used) = (end - start, window.position % 8);
                    bytes.copy_within(start.., 0);
                } else if let Some(next) = values.split_off_first_mut() {
                    *next = self.take(&mut ChainedSource(window, BitStream(reader)))?;
                }
            }
        }
        values.iter_mut().try_for_each(|value| self.read(reader).map(|read| *value = read))
    }

    /// [`Self::read_many`] for values that are numbered as by [`Self::write_signed`].
    pub fn read_many_signed<R: Read, E: Endianness>(
        &self,
        reader: &mut BitReader<R, E>,
        values: &mut [i64],
    ) -> Result<(), Error> {
        self.read_many(reader, bytemuck::cast_slice_mut(values))?;
        values.iter_mut().for_each(|value| *value = unzigzag(*value as u64));
        Ok(())
    }

    /// Reads values up to a word that is cut or invalid. Returns how many.
    ///
    /// Not generic, so it is compiled once, and with this crate's flags rather than the caller's.
    pub(in crate::plain) fn read_whole_words(
        &self,
        window: &mut BitWindow<BigEndian>,
        values: &mut [u64],
    ) -> usize {
        let (mut count, shortest) = (0, self.shortest());
        let several = (2 * shortest <= INDEX_BITS.into()).then(|| {
            let most = (window.left() / shortest.max(1)).min(values.len() as u64);
            self.bulk.read.get(most as usize, SeveralWords::PRICE, || SeveralWords::new(self))
        });
        let Some(several) = several.flatten() else { return self.read_each(window, values) };
        loop {
            let short = several.read(window, &mut values[count..]);
            count += short;
            // One long word may be chance, but after two in a row more are likely.
            let end = values.len().min(count + if short > 0 { 1 } else { LONG_WORDS });
            match self.read_each(window, &mut values[count..end]) {
                0 => return count,
                more => count += more,
            }
        }
    }

    /// The same one by one.
    fn read_each(&self, window: &mut BitWindow<BigEndian>, values: &mut [u64]) -> usize {
        let mut count = 0;
        loop {
            let mut reader = Reader::at(*window);
            for room in &mut values[count..] {
                if reader.is_on_detour() {
                    break;
                }
                let Ok(value) = reader.read(self) else { break };
                (*room, count) = (value, count + 1);
            }
            window.position = reader.position();
            if count == values.len() || !reader.is_on_detour() {
                return count;
            }
            let end = values.len().min(count + DETOUR as usize);
            count += self.decode_many(window, &mut values[count..end]);
        }
    }
}
