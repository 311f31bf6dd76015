//! Decodes a body, or says how it was coded.

mod list;
mod strays;

use bytemuck::cast_slice_mut;
use list::FloatList;

use super::bits::{self, DOUBLE, SINGLE, fraction_bits, with_float_lane};
use super::corrections::{CountCorrections, correct};
use super::fields::FloatFields;
use super::scale::{BlockScales, Float, Scale, check_rounding};
use super::split::Split;
use super::{
    BLOCK, COUNT_CORRECTIONS, MAX_PARTS, NARROW, SCALED, STRAYS_IN_PLACE, STRAYS_LEFT_OUT,
    VALUE_CORRECTIONS,
};
use crate::chunk::{Description, Fault, StreamSummary};
use crate::kernel::{Buffer, Lane, Scratch, Values, Width, interleave};
use crate::wire::unzigzag;
use crate::{Penalty, float_mode};

/// Decodes a whole body into the memory of exactly as many floats as were encoded.
pub(crate) fn decode(body: &[u8], width: Width, memory: &mut [u8]) -> Result<(), Fault> {
    float_mode::with_default(|| check_rounding().and_then(|()| decode_body(body, width, memory)))
}

fn decode_body(body: &[u8], width: Width, memory: &mut [u8]) -> Result<(), Fault> {
    let (size, count) = (width.bytes(), memory.len() / width.bytes());
    let decode_parts = |memory: &mut [u8]| {
        for_each_part(body, width, count, &mut |part, start| {
            let memory = &mut memory[start * size..][..part.len * size];
            with_float_lane!(width, |L| part.decode::<L>(cast_slice_mut(memory)))
        })
    };
    let Split::Columns(columns) = Split::read(&mut FloatFields(body), count)? else {
        return decode_parts(memory);
    };
    let (rows, stride) = (count / columns, count.div_ceil(columns));
    let mut planar = Buffer::new(width, stride * columns);
    decode_parts(planar.bytes_mut())?;
    let (whole, last) = memory.split_at_mut(rows * columns * size);
    interleave(planar.values(), stride, columns, whole);
    for (value, column) in last.chunks_mut(size).zip(planar.values().bytes().chunks(stride * size))
    {
        value.copy_from_slice(&column[rows * size..]);
    }
    Ok(())
}

/// Says how a body of `count` floats was coded. With a penalty, it also measures their codewords.
pub(crate) fn describe(
    body: &[u8],
    width: Width,
    count: usize,
    penalty: Option<Penalty>,
) -> Result<Description, Fault> {
    let (role, mut all) = match Split::read(&mut FloatFields(body), count)? {
        Split::Whole => ("floats", Description::default()),
        Split::Columns(columns) => ("column", named(format!("columns:{columns}"))),
        Split::Slices { len, .. } => ("slice", named(format!("slices:{len}"))),
    };
    for_each_part(body, width, count, &mut |part, _| {
        let own = part.describe(role, penalty)?;
        if all.transform.is_empty() {
            all.transform.clone_from(&own.transform);
        }
        all.append(own);
        Ok(())
    })?;
    Ok(all)
}

fn named(transform: String) -> Description {
    Description { transform, ..Description::default() }
}

/// Shows `visit` each part, and where its [`Split::range`] starts.
fn for_each_part(
    body: &[u8],
    width: Width,
    count: usize,
    visit: &mut dyn FnMut(&CodedPart, usize) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut fields = FloatFields(body);
    let split = Split::read(&mut fields, count)?;
    for range in (0..split.parts(count)).map(|part| split.range(part, count)) {
        visit(&CodedPart::read(&mut fields, width, range.len())?, range.start)?;
    }
    if fields.0.is_empty() { Ok(()) } else { Err(Fault::Malformed("bytes follow its floats")) }
}

/// A part, with none of its lists decoded.
struct CodedPart<'a> {
    len: usize,
    bytes: usize,
    strays: Option<CodedStrays<'a>>,
    is_narrow: bool,
    /// The counts if there are scales, and else the floats' bits.
    integers: FloatList<'a>,
    shift: u32,
    scales: Vec<Scale>,
    /// The least count that has one, and the list.
    count_corrections: Option<(u64, FloatList<'a>)>,
    value_corrections: Option<FloatList<'a>>,
}

struct CodedStrays<'a> {
    skips: FloatList<'a>,
    values: FloatList<'a>,
}

impl<'a> CodedPart<'a> {
    fn read(fields: &mut FloatFields<'a>, width: Width, len: usize) -> Result<Self, Fault> {
        const STRAYS: u8 = STRAYS_IN_PLACE | STRAYS_LEFT_OUT;
        const CORRECTIONS: u8 = COUNT_CORRECTIONS | VALUE_CORRECTIONS;

        let (unread, flags) = (fields.0.len(), fields.byte()?);
        let has = |flag: u8| flags & flag != 0;
        if has(!(STRAYS | NARROW | SCALED | CORRECTIONS)) || flags & STRAYS == STRAYS {
            return Err(Fault::Unknown("coding of floats"));
        }
        let is_too_narrow = (has(NARROW) && width != DOUBLE) || (has(SCALED) && width.bytes() == 2);
        if is_too_narrow || (has(CORRECTIONS) && !has(SCALED)) {
            return Err(Fault::Malformed("the flags of a part do not go together"));
        }

        let (mut strays, mut others) = (None, len);
        if has(STRAYS) {
            let count = fields.size(1, len - 1)?;
            let skips = FloatList::read(fields, count, SINGLE)?;
            strays = Some(CodedStrays { skips, values: FloatList::read(fields, count, width)? });
            others -= if has(STRAYS_LEFT_OUT) { count } else { 0 };
        }
        let width = if has(NARROW) { SINGLE } else { width };
        let (mut shift, mut scales) = (0, Vec::new());
        if has(SCALED) {
            for _ in 0..fields.size(1, MAX_PARTS)? {
                scales.push(Scale::read(fields)?);
            }
        } else {
            shift = fields.size(0, fraction_bits(width) as usize)? as u32;
        }
        let integers = FloatList::read(fields, others, width)?;
        let mut count_corrections = None;
        if has(COUNT_CORRECTIONS) {
            let (least, entries) =
                (unzigzag(fields.number()?).cast_unsigned(), fields.size(1, others)?);
            count_corrections = Some((least, FloatList::read(fields, entries, width)?));
        }
        let value_corrections =
            has(VALUE_CORRECTIONS).then(|| FloatList::read(fields, others, width)).transpose()?;
        Ok(Self {
            len,
            bytes: unread - fields.0.len(),
            strays,
            is_narrow: has(NARROW),
            integers,
            shift,
            scales,
            count_corrections,
            value_corrections,
        })
    }

    fn decode<L: Lane>(&self, values: &mut [L]) -> Result<(), Fault> {
        let Some(CodedStrays { skips, values: listed }) = &self.strays else {
            return self.decode_others(values);
        };
        let mut positions = skips.decode()?;
        strays::positions_from(&mut positions, values.len())?;
        if self.integers.len == values.len() {
            self.decode_others(values)?;
        } else {
            let mut others = Scratch::new(self.integers.len);
            self.decode_others(&mut others)?;
            strays::spread(&others, &positions, values);
        }
        strays::scatter(&listed.decode()?, &positions, values);
        Ok(())
    }

    /// Decodes all that the part holds besides its strays.
    fn decode_others<L: Lane>(&self, values: &mut [L]) -> Result<(), Fault> {
        if self.is_narrow {
            let mut singles = Scratch::<u32>::new(values.len());
            self.decode_floats(&mut singles)?;
            bits::widen(&singles, cast_slice_mut(values));
            return Ok(());
        }
        self.decode_floats(values)
    }

    fn decode_floats<L: Lane>(&self, values: &mut [L]) -> Result<(), Fault> {
        match Values::new(values).width {
            _ if self.scales.is_empty() => {}
            SINGLE => return self.decode_counts::<u32>(cast_slice_mut(values)),
            _ => return self.decode_counts::<u64>(cast_slice_mut(values)),
        }
        let integers = self.integers.decode_towards(values)?;
        for (index, block) in values.chunks_mut(4 * BLOCK).enumerate() {
            integers.complete(index * 4 * BLOCK, block);
            bits::from_integers(block, self.shift);
        }
        Ok(())
    }

    fn decode_counts<F: Float>(&self, values: &mut [F]) -> Result<(), Fault> {
        let mut by_count = None;
        if let Some((least, list)) = &self.count_corrections {
            by_count = Some(CountCorrections { least: F::wrap(*least), table: list.decode()? });
        }
        let by_value = self.value_corrections.as_ref().map(FloatList::decode_apart).transpose()?;
        let counts = self.integers.decode_towards(values)?;
        let scales = BlockScales::new(&self.scales, values.len());
        let mut corrections = Scratch::new(scales.len());
        for (index, block) in values.chunks_mut(scales.len()).enumerate() {
            let (start, corrections) = (index * scales.len(), &mut corrections[..block.len()]);
            if let Some(by_count) = &by_count {
                counts.complete(start, block);
                by_count.look_up(block, corrections);
                scales.apply(block);
                correct(block, corrections);
            } else {
                counts.scale(start, &scales, block);
            }
            if let Some(by_value) = &by_value {
                by_value.complete(start, corrections);
                correct(block, corrections);
            }
        }
        Ok(())
    }

    fn describe(&self, role: &'static str, penalty: Option<Penalty>) -> Result<Description, Fault> {
        let (name, integers, mut coding) = match &self.scales[..] {
            [] if self.shift == 0 => ("bits", "bits", "ordered bits".into()),
            [] => ("bits", "bits", format!("ordered bits, but for {} low zeros", self.shift)),
            [scale] => ("scale", "counts", scale.to_string()),
            scales => ("scales", "counts", format!("counts of {} channels", scales.len())),
        };
        coding += if self.is_narrow { ", as f32" } else { "" };
        let root = StreamSummary { depth: 0, role, coding, values: self.len, bits: 8 * self.bytes };
        let mut all = Description { streams: vec![root], ..Description::default() };
        let lists = [
            (integers, Some(&self.integers)),
            ("corrections by count", self.count_corrections.as_ref().map(|(_, list)| list)),
            ("corrections", self.value_corrections.as_ref()),
            ("skips to strays", self.strays.as_ref().map(|strays| &strays.skips)),
            ("strays", self.strays.as_ref().map(|strays| &strays.values)),
        ];
        for (role, list) in lists {
            let Some(list) = list else { continue };
            // Only the integers' words are the values' own.
            let mut own = list.describe(penalty.filter(|_| role == integers))?;
            own.streams.iter_mut().for_each(|stream| stream.depth += 1);
            own.streams.iter_mut().take(1).for_each(|stream| stream.role = role);
            match own.transform.as_str() {
                _ if role != integers => own.codes.clear(),
                "none" => all.transform = name.into(),
                stages => all.transform = format!("{name}+{stages}"),
            }
            all.append(own);
        }
        Ok(all)
    }
}
