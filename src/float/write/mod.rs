//! Writes the parts of a body as their models say.

mod counts;
mod list;
mod strays;

use counts::Counted;
use strays::Strays;

use super::bits::{self, SINGLE};
use super::fields::put_number;
use super::plan::PartModel;
use super::{NARROW, STRAYS_IN_PLACE, STRAYS_LEFT_OUT};
use crate::chunk::{self, Fault};
use crate::kernel::{Buffer, Values, Width, deinterleave};
use crate::plan::Lineage;
use crate::{IntegerType, Options};

/// The most bytes in the body of `count` floats, which is the most that [`plain`] writes.
pub(crate) fn bound(width: Width, count: usize, options: &Options) -> usize {
    let signed = IntegerType::ALL[4 + width.bytes().ilog2() as usize];
    // A part's flags and its shift take a byte each.
    chunk::bound(signed, count, options).saturating_add(2 + list::MAX_OVERHEAD)
}

/// Appends a body of the floats' bits, at their own width.
pub(super) fn plain(floats: Values, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
    body.extend([0, 0]);
    list::write_wide(bits::to_integers(floats, 0).values(), options, body)
}

/// Lays interleaved columns end to end, each at the length of the longest.
pub(super) fn end_to_end(floats: Values, columns: usize) -> Buffer {
    let (rows, stride) = (floats.len() / columns, floats.len().div_ceil(columns));
    let mut planar = Buffer::new(floats.width, stride * columns);
    deinterleave(floats.part(0..rows * columns), columns, stride, planar.bytes_mut());
    for column in 0..floats.len() % columns {
        planar.set(column * stride + rows, floats.get(rows * columns + column));
    }
    planar
}

/// How many bytes of a part are its floats other than strays, and how many of those are corrections.
pub(super) struct PartSizes {
    pub(super) others: usize,
    pub(super) corrections: usize,
}

/// Appends a part.
pub(super) fn part(
    floats: Values,
    model: &PartModel,
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<PartSizes, Fault> {
    let flags = body.len();
    body.push(0);
    let Some(strays) = Strays::find(floats, model.rule) else {
        return write_others(floats, model, options, lineage, flags, body);
    };
    if strays.len() == floats.len() {
        return write_others(
            floats,
            &PartModel::plain(floats.width),
            options,
            lineage,
            flags,
            body,
        );
    }
    put_number(strays.len() as u64, body);
    list::write(Values::new(&strays.skips()), &options.for_side_lists(), None, body)?;
    list::write(strays.values(floats).values(), &options.for_side_lists(), None, body)?;
    if let Some(lag) = model.stray_lag {
        body[flags] = STRAYS_IN_PLACE;
        return write_others(
            strays.filled(floats, lag).values(),
            model,
            options,
            lineage,
            flags,
            body,
        );
    }
    body[flags] = STRAYS_LEFT_OUT;
    let flat = Options { shape: None, row_length: None, ..options.clone() };
    write_others(strays.left_out(floats).values(), model, &flat, lineage, flags, body)
}

/// Appends floats of which none is a stray. The part's byte of `flags` is at that index.
fn write_others(
    floats: Values,
    model: &PartModel,
    options: &Options,
    lineage: Option<&Lineage>,
    flags: usize,
    body: &mut Vec<u8>,
) -> Result<PartSizes, Fault> {
    let (start, singles) = (body.len(), model.is_narrow.then(|| bits::narrow(floats.typed())));
    let floats = singles.as_ref().map_or(floats, Buffer::values);
    let Counted { flags: own_flags, correction_bytes } = match floats.width {
        _ if model.scales.is_empty() => {
            put_number(model.shift.into(), body);
            list::write(bits::to_integers(floats, model.shift).values(), options, lineage, body)?;
            Counted { flags: 0, correction_bytes: 0 }
        }
        SINGLE => counts::write::<u32>(floats.typed(), &model.scales, options, lineage, body)?,
        _ => counts::write::<u64>(floats.typed(), &model.scales, options, lineage, body)?,
    };
    body[flags] |= own_flags | if model.is_narrow { NARROW } else { 0 };
    Ok(PartSizes { others: body.len() - start, corrections: correction_bytes })
}
