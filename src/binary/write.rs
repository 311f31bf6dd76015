//! Writes regions as they are given.

use super::{
    FieldType, HAS_BASE, KINDS, OWN_BYTES, PLAIN, Planes, RECORDS, RecordField, TEXT, record_size,
    relations,
};
use crate::chunk::{self, Fault};
use crate::kernel::{Values, Width};
use crate::text::integers::Table;
use crate::text::table::{Base, put_bytes};
use crate::text::{InputState, Splitter, TextOptions, TextPiece, put_list};
use crate::wire::put_number;
use crate::{Options, Result, float, plan};

/// Gathers the regions of a body.
#[derive(Default)]
pub(super) struct BodyWriter {
    /// The bytes of all the plain regions, which are coded together.
    plain: Vec<u8>,
    /// How many of them come after the last region in `coded`.
    pending: usize,
    coded: Vec<Vec<u8>>,
}

impl BodyWriter {
    pub(super) fn push_plain(&mut self, bytes: &[u8]) {
        self.plain.extend_from_slice(bytes);
        self.pending += bytes.len();
    }

    /// Adds what [`own_bytes`], [`text`] or [`records`] has written.
    pub(super) fn push_coded(&mut self, regions: Vec<u8>) {
        let mut plain = Vec::new();
        if self.pending > 0 {
            open(PLAIN, std::mem::take(&mut self.pending), &mut plain);
        }
        self.coded.extend([plain, regions]);
    }

    /// Whether any region is not plain.
    pub(super) fn has_coded(&self) -> bool {
        !self.coded.is_empty()
    }

    pub(super) fn finish(mut self, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
        self.push_coded(Vec::new());
        put_bytes(&self.plain, &options.for_side_lists(), body)?;
        self.coded.iter().for_each(|regions| body.extend_from_slice(regions));
        Ok(())
    }
}

fn open(kind: usize, length: usize, out: &mut Vec<u8>) {
    put_number((KINDS * length + kind) as u64, out);
}

/// Appends a region of plain bytes that are coded apart from the others.
pub(super) fn own_bytes(bytes: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<(), Fault> {
    open(OWN_BYTES, bytes.len(), out);
    put_bytes(bytes, &options.for_side_lists(), out)
}

/// Appends a region of text, as the chunks that a file of it would have.
pub(super) fn text(text: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<()> {
    // The whole body is verified.
    let options = options.clone().with_verify(false);
    let (mut splitter, mut chunks) = (Splitter::new(TextOptions::any()), Vec::new());
    let (mut piece, mut table) = (TextPiece::default(), Table::default());
    splitter.push(text);
    while splitter.next(InputState::Ended, &mut piece)? {
        chunks.extend(piece.encode_any(&mut table, &options)?);
    }
    open(TEXT, text.len(), out);
    put_number(chunks.len() as u64, out);
    for chunk in chunks {
        put_number(chunk.count as u64, out);
        put_number(chunk.body.len() as u64, out);
        out.extend(chunk.body);
    }
    Ok(())
}

/// Appends records, as regions of equal length in which no field has more values than a chunk of an
/// array would.
pub(super) fn records(
    bytes: &[u8],
    fields: &[RecordField],
    axes: &[usize],
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    let (size, widest) = (record_size(fields), fields.iter().map(|field| field.count).max());
    let (rows, most) = (bytes.len() / size, (chunk::VALUES / widest.unwrap_or(1)).max(1));
    let length = rows.div_ceil(rows.div_ceil(most));
    // Where it can, a region holds whole rows or planes of a grid.
    let strides = axes.iter().rev().scan(1_usize, |stride, &axis| {
        *stride = stride.saturating_mul(axis);
        Some(*stride)
    });
    let whole = strides.map(|stride| length.next_multiple_of(stride.clamp(1, most + 1)));
    let length = whole.take_while(|&whole| whole <= most).last().unwrap_or(length);
    bytes.chunks(length * size).try_for_each(|part| region(part, fields, axes, options, out))
}

fn region(
    bytes: &[u8],
    fields: &[RecordField],
    axes: &[usize],
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    let (rows, is_plane) = (bytes.len() / record_size(fields), Planes::are_needless(fields, bytes));
    let planes = Planes::of_records(fields, if is_plane { &[] } else { bytes });
    let bases = relations::choose(fields, &planes, rows, options)?;
    open(RECORDS, rows, out);
    put_number(axes.len() as u64, out);
    axes.iter().for_each(|&axis| put_number(axis as u64, out));
    put_number(fields.len() as u64, out);
    for (index, (&field, base)) in fields.iter().zip(&bases).enumerate() {
        let plane = if is_plane { bytes } else { planes.plane(index) };
        let has_base = *base != Base::Zero;
        out.push(field.value.to_byte() | if has_base { HAS_BASE } else { 0 });
        put_number(field.count as u64, out);
        if has_base {
            let words = planes.words(index, 0..rows);
            let codes = relations::with_columns(base, &planes, rows, |columns| {
                base.apply(&words, None, columns)
            });
            base.write(out);
            put_list(&codes, false, options, out)?;
        } else if field.value == FieldType::BYTES {
            put_bytes(plane, &options.for_side_lists(), out)?;
        } else {
            let inner = axes.iter().copied().chain((field.count > 1).then_some(field.count));
            let shape = Vec::from_iter([rows * field.count].into_iter().chain(inner));
            numbers(plane, field.value, shape, options, out)?;
        }
    }
    Ok(())
}

/// Appends a string that holds the body of an array chunk. The shape begins with the values' count.
fn numbers(
    plane: &[u8],
    value: FieldType,
    mut shape: Vec<usize>,
    options: &Options,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    shape[0] = shape[1..].iter().fold(shape[0], |count, &axis| count.div_ceil(axis.max(1)));
    let (start, options) = (out.len(), &Options { shape: Some(shape), ..options.clone() });
    match value.number().integer_type() {
        Some(integer) => {
            out.extend_from_slice(plan::written(plane, integer, options, None)?.bytes())
        }
        None => {
            float::encode(Values::of_bytes(plane, Width::new(value.size())), 0, options, None, out)?
        }
    }
    let length = out.len() - start;
    put_number(length as u64, out);
    out[start..].rotate_left(length);
    Ok(())
}
