//! A list of signed integers, coded in the narrowest type that spans them.

use crate::chunk::Fault;
use crate::float::fields::put_number;

use crate::kernel::{Buffer, Lane, Values, Width, vectorised};
use crate::plan::{self, Lineage};
use crate::wire::zigzag;
use crate::{IntegerType, Options};

/// The most bytes of a list, besides those of its coded values: two varints.
pub(super) const MAX_OVERHEAD: usize = 20;

/// The least and the greatest of some signed integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Extremes {
    pub(super) least: i64,
    pub(super) greatest: i64,
}

impl Extremes {
    pub(super) fn of(values: Values) -> Self {
        let (width, (least, greatest)) = (values.width, values.extremes(values.width.sign()));
        let signed = |biased: u64| width.extended(biased ^ width.sign()).cast_signed();
        Self { least: signed(least), greatest: signed(greatest) }
    }

    pub(super) fn span(self) -> u64 {
        self.greatest.abs_diff(self.least)
    }
}

/// Appends a list that is not empty. It does not record its length.
pub(super) fn write(
    values: Values,
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let extremes = Extremes::of(values);
    let spans = |&width: &Width| extremes.span() <= width.max();
    let narrower = [1, 2, 4].into_iter().filter(|&size| size < values.width.bytes());
    let Some(width) = narrower.map(Width::new).find(spans) else {
        return put(values, true, 0, options, lineage, body);
    };
    // Prediction and named codes do best on values that keep their zero.
    let fits = |value: i64| width.extended(value.cast_unsigned()) == value.cast_unsigned();
    let is_signed = extremes.least < 0 && fits(extremes.least) && fits(extremes.greatest);
    let keeps_zero = is_signed || (extremes.least >= 0 && extremes.greatest as u64 <= width.max());
    let base = if keeps_zero { 0 } else { extremes.least };
    let mut narrowed = Buffer::new(width, values.len());
    match (values.width.bytes(), width.bytes()) {
        (2, _) => subtract::<u16, u8>(values, base, &mut narrowed),
        (4, 1) => subtract::<u32, u8>(values, base, &mut narrowed),
        (4, _) => subtract::<u32, u16>(values, base, &mut narrowed),
        (_, 1) => subtract::<u64, u8>(values, base, &mut narrowed),
        (_, 2) => subtract::<u64, u16>(values, base, &mut narrowed),
        _ => subtract::<u64, u32>(values, base, &mut narrowed),
    }
    put(narrowed.values(), is_signed, base, options, lineage, body)
}

/// [`write`], in the signed type of the values' own width.
pub(super) fn write_wide(
    values: Values,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    put(values, true, 0, options, None, body)
}

fn subtract<Wide: Lane, Narrow: Lane>(values: Values, base: i64, narrowed: &mut Buffer) {
    let pairs = narrowed.typed_mut::<Narrow>().iter_mut().zip(values.typed::<Wide>());
    let base = Narrow::wrap(base.cast_unsigned());
    vectorised!(|_| for (narrow, wide) in pairs {
        *narrow = Narrow::wrap(wide.wide()).minus(base);
    });
}

fn put(
    values: Values,
    is_signed: bool,
    base: i64,
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let type_number = values.width.bytes().ilog2() as usize + 4 * usize::from(is_signed);
    let mut coded = plan::written(values.bytes(), IntegerType::ALL[type_number], options, lineage)?;
    put_number((8 * coded.bytes().len() + type_number) as u64, body);
    put_number(zigzag(base), body);
    body.extend_from_slice(coded.bytes());
    Ok(())
}
