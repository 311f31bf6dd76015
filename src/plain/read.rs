//! Reads many values at once.

use std::io::Read;

use bitstream_io::{BitRead, BitReader, Endianness};

use super::bits::is_reversed;
use super::tables::ReadTables;
use super::window::Window;
use super::{Coder, Error, unzigzag};

const BUFFER_BYTES: usize = 4096;

impl Coder {
    pub(super) fn read_tables(&self) -> &ReadTables {
        self.read_tables.get_or_init(|| ReadTables::new(self))
    }

    /// Fills `values` as [`Self::read`] would, and likewise reads no bit past the last word. The
    /// first call makes about 150 KB of tables.
    ///
    /// It waits for all the values, and after an error does not say how many it has read. For a
    /// stream that is still arriving, or that may be cut, use [`Self::values`].
    pub fn read_many<R: Read, E: Endianness>(
        &self,
        reader: &mut BitReader<R, E>,
        mut values: &mut [u64],
    ) -> Result<(), Error> {
        let tables = self.read_tables();
        // `position` counts the bits that are used up, and `end` the bytes that are held.
        let (mut bytes, mut position, mut end) = ([0; BUFFER_BYTES], 0, 0);
        while !values.is_empty() {
            // A reader cannot give bits back, so take only those that the values must have.
            let certain = (values.len() as u64).saturating_mul(tables.shortest);
            let wanted = certain.saturating_sub((8 * end - position) as u64) / 8;
            bytes.copy_within(position / 8..end, 0);
            let kept = end - position / 8;
            let fresh = &mut bytes[kept..][..wanted.min((BUFFER_BYTES - kept) as u64) as usize];
            reader.read_bytes(fresh)?;
            if is_reversed::<E>() {
                fresh.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            end = kept + fresh.len();

            let behind = || reader.read_bit();
            let mut window = Window { bytes: &bytes[..end], position: position % 8, behind };
            loop {
                let count = window.look_up(tables, values);
                let Some((next, rest)) = values[count..].split_first_mut() else { return Ok(()) };
                *next = self.take(&mut window)?;
                values = rest;
                if window.left() < u64::BITS as usize {
                    break;
                }
            }
            position = window.position;
        }
        Ok(())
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
}
