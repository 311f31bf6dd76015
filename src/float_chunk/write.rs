//! Encodes a body, as [`fit`] suggests.

use super::bits::{self, SINGLE};
use super::corrections::CountCorrections;
use super::fields::put_number;
use super::fit::{self, Model, Plan};
use super::scale::{BlockScales, Float, Scale, check_rounding};
use super::split::Split;
use super::strays::Strays;
use super::{
    COUNT_CORRECTIONS, NARROW, SCALED, STRAYS_IN_PLACE, STRAYS_LEFT_OUT, VALUE_CORRECTIONS, list,
};
use crate::chunk::{self, Fault};
use crate::kernel::{Buffer, Values, Width, deinterleave};
use crate::{IntegerType, Level, Options};

/// Appends the body of a chunk of floats, which has `position` values of its array before it. It
/// records neither their width nor their count.
pub(crate) fn encode(
    floats: Values,
    position: u64,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    check_rounding()?;
    let (start, count) = (body.len(), floats.len());
    if !options.is_fallback {
        let plans = fit::plans(floats, position, options);
        let attempt =
            |index: usize, body: &mut Vec<u8>| write_plan(floats, &plans[index], options, body);
        shortest(plans.len(), body, &attempt)?;
        if body.len() - start <= bound(floats.width, count, options) {
            return Ok(());
        }
        body.truncate(start);
    }
    body.extend([0, 0]);
    list::write_wide(bits::to_integers(floats, 0).values(), options, body)
}

/// The most bytes that [`encode`] writes for `count` floats.
pub(crate) fn bound(width: Width, count: usize, options: &Options) -> usize {
    let signed = IntegerType::ALL[4 + width.bytes().ilog2() as usize];
    // A part's flags and its shift take a byte each.
    chunk::bound(signed, count, options).saturating_add(2 + list::MAX_OVERHEAD)
}

type Attempt<'a> = &'a dyn Fn(usize, &mut Vec<u8>) -> Result<(), Fault>;

/// Appends the shortest of so many attempts, of which only the first has to succeed.
fn shortest(attempts: usize, body: &mut Vec<u8>, attempt: Attempt) -> Result<(), Fault> {
    let start = body.len();
    attempt(0, body)?;
    for index in 1..attempts {
        let end = body.len();
        match attempt(index, body) {
            Ok(()) if body.len() - end < end - start => drop(body.drain(start..end)),
            _ => body.truncate(end),
        }
    }
    Ok(())
}

fn write_plan(
    floats: Values,
    Plan { split, models }: &Plan,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let count = floats.len();
    split.write(body);
    let (planar, own_options);
    let (floats, options) = match *split {
        Split::Columns(columns) => {
            (planar, own_options) = (end_to_end(floats, columns), of_column(options, columns));
            (planar.values(), &own_options)
        }
        _ => (floats, options),
    };
    models.iter().enumerate().try_for_each(|(part, model)| {
        write_part(floats.part(split.range(part, count)), model, options, body)
    })
}

fn end_to_end(floats: Values, columns: usize) -> Buffer {
    let (rows, stride) = (floats.len() / columns, floats.len().div_ceil(columns));
    let mut planar = Buffer::new(floats.width, stride * columns);
    deinterleave(floats.part(0..rows * columns), columns, stride, planar.bytes_mut());
    for column in 0..floats.len() % columns {
        planar.set(column * stride + rows, floats.get(rows * columns + column));
    }
    planar
}

/// The options for one column, which keeps the slower axes of any shape.
fn of_column(options: &Options, columns: usize) -> Options {
    let mut own = Options { row_length: None, ..options.clone() };
    if let Some(shape) = &mut own.shape {
        shape.retain(|&length| length != 1);
        shape.pop_if(|length| *length == columns);
    }
    own
}

fn write_part(
    floats: Values,
    model: &Model,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let Some(strays) = Strays::find(floats, model.rule) else {
        body.push(0);
        return write_others(floats, model, options, body.len() - 1, body);
    };
    if strays.len() == floats.len() {
        body.push(0);
        return write_bits(floats, 0, options, body);
    }
    // Leaving strays out would shift the rows or the channels, which then predict nothing.
    let stride = fit::first_stride(options, floats.len());
    let ways: &[u8] = match stride {
        _ if model.scales.len() > 1 => &[STRAYS_IN_PLACE],
        Some(_) if options.level == Level::Best => &[STRAYS_IN_PLACE, STRAYS_LEFT_OUT],
        Some(_) => &[STRAYS_IN_PLACE],
        None => &[STRAYS_LEFT_OUT],
    };
    shortest(ways.len(), body, &|way, body| {
        let flags = body.len();
        body.push(ways[way]);
        put_number(strays.len() as u64, body);
        list::write(Values::new(&strays.skips()), &options.for_side_lists(), body)?;
        list::write(strays.values(floats).values(), &options.for_side_lists(), body)?;
        if ways[way] == STRAYS_LEFT_OUT {
            let flat = Options { shape: None, row_length: None, ..options.clone() };
            return write_others(strays.left_out(floats).values(), model, &flat, flags, body);
        }
        let lag = model.scales.len().max(stride.filter(|&lag| lag <= fit::FEW_PARTS).unwrap_or(1));
        write_others(strays.filled(floats, lag).values(), model, options, flags, body)
    })
}

/// Appends floats of which none is a stray. The part's byte of `flags` is at that index.
fn write_others(
    floats: Values,
    model: &Model,
    options: &Options,
    flags: usize,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let singles = model.is_narrow.then(|| bits::narrow(floats.typed()));
    let floats = singles.as_ref().map_or(floats, Buffer::values);
    body[flags] |= if model.is_narrow { NARROW } else { 0 };
    if model.scales.is_empty() {
        return write_bits(floats, model.shift, options, body);
    }
    let start = body.len();
    let Scaled { own_flags, correction_bytes } = match floats.width {
        SINGLE => write_counts::<u32>(floats.typed(), &model.scales, options, body),
        _ => write_counts::<u64>(floats.typed(), &model.scales, options, body),
    }?;
    // Where corrections are much of the size, the sample may have misled. In a few values, the
    // scales themselves may be.
    let end = body.len();
    let is_doubtful = 2 * correction_bytes > end - start || end - start < SHORT_PART;
    if is_doubtful && options.transform.is_auto() && options.penalty.is_linear() {
        write_bits(floats, 0, options, body)?;
        if body.len() - end < end - start {
            body.drain(start..end);
            return Ok(());
        }
        body.truncate(end);
    }
    body[flags] |= own_flags;
    Ok(())
}

/// The bytes under which a part's scale, of up to 30 bytes, is a large share of it.
const SHORT_PART: usize = 48;

fn write_bits(
    floats: Values,
    shift: u32,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    put_number(shift.into(), body);
    list::write(bits::to_integers(floats, shift).values(), options, body)
}

/// What [`write_counts`] wrote.
struct Scaled {
    own_flags: u8,
    correction_bytes: usize,
}

fn write_counts<F: Float>(
    floats: &[F],
    scales: &[Scale],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<Scaled, Fault> {
    put_number(scales.len() as u64, body);
    scales.iter().for_each(|scale| scale.write(body));
    let mut quantised = BlockScales::new(scales, floats.len()).quantise(floats);
    list::write(Values::new(&quantised.counts), options, body)?;

    let (start, mut own_flags) = (body.len(), SCALED);
    if let Some(CountCorrections { least, table }) = CountCorrections::extract(&mut quantised) {
        own_flags |= COUNT_CORRECTIONS;
        put_number(least.zigzag().wide(), body);
        put_number(table.len() as u64, body);
        list::write(Values::new(&table), &options.for_side_lists(), body)?;
    }
    if quantised.misses > 0 {
        own_flags |= VALUE_CORRECTIONS;
        list::write(Values::new(&quantised.corrections), &options.for_side_lists(), body)?;
    }
    Ok(Scaled { own_flags, correction_bytes: body.len() - start })
}
