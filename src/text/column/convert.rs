//! A cell's bits, in the reading of its column.

use std::ops::Range;
use std::str::FromStr;

use super::{Meaning, Part};
use crate::NumberType;
use crate::text::range_of;
use crate::text::value::{Numeral, Point, Stamp, is_gap};

/// Why a cell has no value of a type.
pub(crate) enum Misfit {
    Gap,
    NotNumber,
    NotInteger,
    OutOfRange,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Converter {
    pub(crate) meaning: Meaning,
    pub(crate) number: NumberType,
    /// The nanoseconds in a unit of `number`, if that is a time.
    pub(crate) unit: i64,
}

impl Converter {
    /// A gap is NaN or NaT, where the type has one.
    #[inline]
    pub(crate) fn bits(&self, content: &[u8]) -> Result<u64, Misfit> {
        let content = content.trim_ascii();
        let is_time = self.is_time();
        let bits = match (self.meaning, self.number) {
            (Meaning::Times(order), _) if is_time => {
                let nanoseconds = Stamp::parse(content).and_then(|stamp| stamp.nanoseconds(order));
                nanoseconds.map(|all| time_bits((all / i128::from(self.unit)).try_into().ok()))
            }
            (Meaning::Numbers(point), NumberType::F32) => {
                float::<f32>(content, point).map(|value| Ok(value?.to_bits().into()))
            }
            (Meaning::Numbers(point), NumberType::F64) => {
                float::<f64>(content, point).map(|value| Ok(value?.to_bits()))
            }
            (Meaning::Numbers(point), _) => self.integer(content, point),
            _ => None,
        };
        bits.unwrap_or_else(|| match self.number {
            _ if !is_gap(content) => Err(Misfit::NotNumber),
            NumberType::F32 => Ok(f32::NAN.to_bits().into()),
            NumberType::F64 => Ok(f64::NAN.to_bits()),
            _ if is_time => Ok(i64::MIN.cast_unsigned()),
            _ => Err(Misfit::Gap),
        })
    }

    /// Appends the values of some rows of a part that has times. Fails if the type is no time, if one of
    /// them does not fit it, or if a sample of many days is read as another day than its word's.
    pub(crate) fn put_times(
        &self,
        part: &Part,
        rows: Range<usize>,
        out: &mut Vec<u8>,
    ) -> Option<()> {
        let times = part.times.as_ref().filter(|_| self.is_time())?;
        let mut samples = Vec::with_capacity(times.samples.len());
        for ((content, _), sample) in part.cells.iter().zip(&times.samples) {
            if let Some(day) =
                sample.moment.and_then(|moment| moment.day).filter(|_| sample.rows > 1)
            {
                let Meaning::Times(order) = self.meaning else { return None };
                let days = Stamp::parse(content.trim_ascii())?.days?;
                (days[order as usize] == Some(day.into())).then_some(())?;
            }
            let tick = sample.moment.map_or(1, |moment| moment.tick.max(1).into());
            let (factor, divisor) = ((tick / self.unit).max(1), (self.unit / tick).max(1));
            samples.push((self.bits(content).ok()?.cast_signed(), factor, divisor));
        }
        out.reserve(size_of::<u64>() * rows.len());
        for (&number, &ticks) in times.numbers[rows.clone()].iter().zip(&times.ticks[rows]) {
            let (first, factor, divisor) = samples[number as usize];
            let units = match divisor {
                1 => ticks.checked_mul(factor)?,
                // A signed division would branch on the sign.
                _ => {
                    ticks.signum() * (ticks.unsigned_abs() / divisor.cast_unsigned()).cast_signed()
                }
            };
            let value =
                first.checked_add(units).filter(|&value| value != i64::MIN || ticks == 0)?;
            out.extend_from_slice(&value.to_le_bytes());
        }
        Some(())
    }

    fn is_time(&self) -> bool {
        matches!(self.number, NumberType::Datetime(_) | NumberType::Timedelta(_))
    }

    #[inline]
    fn integer(&self, content: &[u8], point: Point) -> Option<Result<u64, Misfit>> {
        let value = match str::from_utf8(content).ok()?.parse::<i64>() {
            Ok(value) => Ok(value.into()),
            Err(_) => Numeral::parse(content, point)?.whole_value().ok_or(Misfit::NotInteger),
        };
        let fits = |value: i128| range_of(self.number.bits_type()).contains(&value);
        Some(value.and_then(|value| fits(value).then_some(value as u64).ok_or(Misfit::OutOfRange)))
    }
}

/// The least `i64` is NaT.
fn time_bits(units: Option<i64>) -> Result<u64, Misfit> {
    units.filter(|&units| units != i64::MIN).map(i64::cast_unsigned).ok_or(Misfit::OutOfRange)
}

/// A decimal is rounded as any reader rounds it, but an integer must stay what it is.
#[inline]
fn float<F: FromStr + Into<f64> + Copy>(content: &[u8], point: Point) -> Option<Result<F, Misfit>> {
    /// Every integer below this is an `f32`.
    const EXACT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

    let parse = |text: &[u8]| str::from_utf8(text).ok()?.parse::<F>().ok();
    let plain = if point == Point::Dot { parse(content) } else { None };
    if let Some(value) = plain.filter(|&value| value.into().abs() < EXACT) {
        return Some(Ok(value));
    }
    let (numeral, mut text) = (Numeral::parse(content, point)?, Vec::new());
    match numeral.hexadecimal() {
        Some(value) => text = value.to_string().into(),
        None if plain.is_some() && !numeral.is_integer() => {}
        None => numeral.spell(&mut text),
    }
    text.iter_mut().filter(|byte| b"dD".contains(byte)).for_each(|fortran| *fortran = b'e');
    let value = plain.or_else(|| parse(&text))?;
    let is_changed = match (numeral.is_integer(), value.into()) {
        (true, wide) => match str::from_utf8(&text).ok()?.parse::<i128>() {
            Ok(integer) => integer != wide as i128,
            Err(_) => true,
        },
        (false, wide) => wide.is_infinite() && !numeral.is_infinite(),
    };
    Some(if is_changed { Err(Misfit::OutOfRange) } else { Ok(value) })
}
