//! Moves values between records and planes.

use std::ops::Range;

use bytemuck::cast_slice;

use super::{FieldType, RecordField, record_size};
use crate::integer::with_integer;
use crate::kernel::{Scratch, vectorised};

/// All fields are moved for about this many bytes of records, while those are in the nearest cache.
const BATCH: usize = 16 << 10;

/// The plane of each field of some records.
pub(crate) struct Planes<'a> {
    fields: &'a [RecordField],
    memory: Scratch<u8>,
    /// Where each plane lies. It is aligned for any type.
    places: Vec<Range<usize>>,
    rows: usize,
}

/// Calls the instance of a function for a type's size in a record and in a plane, and for its order.
macro_rules! for_type {
    ($value:expr, $function:ident $arguments:tt) => {
        match ($value.size(), $value.big_endian) {
            (1, _) => $function::<1, 1, false> $arguments,
            (2, false) => $function::<2, 2, false> $arguments,
            (2, true) => $function::<2, 2, true> $arguments,
            (3, false) => $function::<3, 4, false> $arguments,
            (3, true) => $function::<3, 4, true> $arguments,
            (4, false) => $function::<4, 4, false> $arguments,
            (4, true) => $function::<4, 4, true> $arguments,
            (_, false) => $function::<8, 8, false> $arguments,
            (_, true) => $function::<8, 8, true> $arguments,
        }
    };
}

/// Where a field lies in its records.
#[derive(Clone, Copy)]
struct Slot {
    field: RecordField,
    offset: usize,
    stride: usize,
}

impl<'a> Planes<'a> {
    /// Room for so many records.
    pub(super) fn new(fields: &'a [RecordField], rows: usize) -> Self {
        let mut end = 0_usize;
        let places = Vec::from_iter(fields.iter().map(|field| {
            let start = end.next_multiple_of(64);
            end = start + rows * field.count * field.value.number().size();
            start..end
        }));
        Self { fields, memory: Scratch::new(end), places, rows }
    }

    /// Whether records are their own plane: an array in the machine's order, aligned for its type.
    pub(super) fn are_needless(fields: &[RecordField], records: &[u8]) -> bool {
        let [RecordField { value, .. }] = *fields else { return false };
        value.size().is_power_of_two()
            && !value.big_endian
            && records.as_ptr().addr().is_multiple_of(value.size())
    }

    /// Takes whole records apart.
    pub(crate) fn of_records(fields: &'a [RecordField], records: &[u8]) -> Self {
        let mut planes = Self::new(fields, records.len() / record_size(fields));
        for (slot, batch, part) in planes.moves() {
            for_type!(slot.field.value, gather(slot, &records[batch], &mut planes.memory[part]));
        }
        planes
    }

    /// Puts the records together again.
    pub(super) fn to_records(&self, records: &mut [u8]) {
        for (slot, batch, part) in self.moves() {
            for_type!(slot.field.value, scatter(slot, &self.memory[part], &mut records[batch]));
        }
    }

    /// The records with a fourth byte in each integer of 3, if they have any.
    pub(crate) fn widen(fields: &[RecordField], records: &[u8]) -> Option<Vec<u8>> {
        let wide =
            Vec::from_iter(fields.iter().map(|&RecordField { value, count }| match value.size() {
                3 => RecordField { value: FieldType::of(value.number(), value.big_endian), count },
                _ => RecordField { value, count },
            }));
        (wide != fields).then(|| {
            let planes = Planes { fields: &wide, ..Planes::of_records(fields, records) };
            let mut widened = vec![0; planes.rows * record_size(&wide)];
            planes.to_records(&mut widened);
            widened
        })
    }

    pub(crate) fn plane(&self, field: usize) -> &[u8] {
        &self.memory[self.places[field].clone()]
    }

    pub(crate) fn plane_mut(&mut self, field: usize) -> &mut [u8] {
        &mut self.memory[self.places[field].clone()]
    }

    /// Some values of a field of integers, extended to 64 bits.
    pub(super) fn words(&self, field: usize, rows: Range<usize>) -> Vec<u64> {
        with_integer!(self.fields[field].value.number().bits_type(), T => {
            let values = &cast_slice::<_, T>(self.plane(field))[rows];
            values.iter().map(|&value| i128::from(value) as u64).collect()
        })
    }

    /// Fills the plane of a field of integers with the low bits of some words.
    pub(super) fn set_words(&mut self, field: usize, words: &[u64]) {
        with_integer!(self.fields[field].value.number().bits_type(), T => {
            let values = bytemuck::cast_slice_mut::<_, T>(self.plane_mut(field));
            values.iter_mut().zip(words).for_each(|(value, &word)| *value = word as T);
        });
    }

    /// For each batch of records and each field: its slot, the batch's bytes, and its part of the memory.
    fn moves(&self) -> impl Iterator<Item = (Slot, Range<usize>, Range<usize>)> + use<> {
        let (stride, rows, mut offset) = (record_size(self.fields), self.rows, 0);
        let slots = Vec::from_iter(self.fields.iter().zip(&self.places).map(|(&field, place)| {
            offset += field.size();
            (Slot { field, offset: offset - field.size(), stride }, place.start)
        }));
        let batch = BATCH.div_ceil(stride);
        (0..rows.div_ceil(batch) * slots.len()).map(move |index| {
            let ((slot, start), first) = (slots[index % slots.len()], index / slots.len() * batch);
            let last = rows.min(first + batch);
            let size = slot.field.count * slot.field.value.number().size();
            (slot, first * stride..last * stride, start + first * size..start + last * size)
        })
    }
}

fn gather<const SIZE: usize, const WIDE: usize, const BIG: bool>(
    Slot { field, offset, stride }: Slot,
    records: &[u8],
    plane: &mut [u8],
) {
    let (plane, is_signed) = (plane.as_chunks_mut::<WIDE>().0, field.value.is_signed());
    let widen = |mut value: [u8; SIZE]| {
        if BIG {
            value.reverse();
        }
        let mut wide = [if is_signed && value[SIZE - 1] >= 0x80 { 0xff } else { 0 }; WIDE];
        wide[..SIZE].copy_from_slice(&value);
        wide
    };
    if field.count == 1 && stride > SIZE {
        for (wide, record) in plane.iter_mut().zip(records.chunks_exact(stride)) {
            *wide = widen(record[offset..][..SIZE].as_chunks().0[0]);
        }
        return;
    }
    let run = if stride == field.size() { plane.len() } else { field.count };
    vectorised!(|_| for (row, own) in plane.chunks_mut(run).enumerate() {
        let values = records[row * stride + offset..].as_chunks().0;
        own.iter_mut().zip(values).for_each(|(wide, &value)| *wide = widen(value));
    });
}

fn scatter<const SIZE: usize, const WIDE: usize, const BIG: bool>(
    Slot { field, offset, stride }: Slot,
    plane: &[u8],
    records: &mut [u8],
) {
    let plane = plane.as_chunks::<WIDE>().0;
    let narrow = |wide: &[u8; WIDE]| -> [u8; SIZE] {
        let mut value = wide.as_chunks().0[0];
        if BIG {
            <[u8]>::reverse(&mut value);
        }
        value
    };
    if field.count == 1 && stride > SIZE {
        for (wide, record) in plane.iter().zip(records.chunks_exact_mut(stride)) {
            record[offset..][..SIZE].copy_from_slice(&narrow(wide));
        }
        return;
    }
    let run = if stride == field.size() { plane.len() } else { field.count };
    vectorised!(|_| for (row, own) in plane.chunks(run).enumerate() {
        let values = records[row * stride + offset..].as_chunks_mut().0;
        values.iter_mut().zip(own).for_each(|(value, wide)| *value = narrow(wide));
    });
}

impl FieldType {
    /// The bits of the value that some bytes begin with.
    #[inline(always)]
    pub(super) fn load(self, bytes: [u8; 8]) -> u64 {
        let unused = 64 - 8 * self.size() as u32;
        match self.big_endian {
            true => u64::from_be_bytes(bytes) >> unused,
            false => u64::from_le_bytes(bytes) << unused >> unused,
        }
    }
}
