//! `value = offset + divisor × quotient`, with or without a remainder.

use super::Reader;
use crate::chunk::{Fault, Kind};
use crate::kernel::{Lane, Sink, Width, vectorised};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (offset, divisor, has_remainders) =
        (reader.signed()?, L::wrap(reader.unsigned(Width::new(L::BYTES))?), reader.flag());
    reader.name(if divisor == L::ONE { Kind::Offset } else { Kind::Divisor }.into());
    if divisor == L::ONE && !has_remainders {
        return read_offset(reader, sink, offset);
    }
    let values = sink.own();
    reader.stream("quotients", values)?;
    let remainders =
        reader.apart::<L>("remainders", if has_remainders { values.len() } else { 0 })?;
    vectorised!(|_| if has_remainders {
        for (value, &remainder) in values.iter_mut().zip(&*remainders) {
            *value = value.times(divisor).plus(offset).plus(remainder);
        }
    } else {
        values.iter_mut().for_each(|value| *value = value.times(divisor).plus(offset));
    });
    Ok(())
}

/// Makes the offset part of a named code, or else adds it to each batch while that is in the nearest cache.
fn read_offset<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>, offset: L) -> Result<(), Fault> {
    if reader.named_with_offset(offset, sink)? {
        return Ok(());
    }
    let (values, mut done) = (sink.own(), 0);
    let mut add = |values: &mut [L]| {
        let batch = &mut values[done..];
        vectorised!(|_| batch.iter_mut().for_each(|value| *value = value.plus(offset)));
        done = values.len();
    };
    reader.stream_into("quotients", &mut Sink { values, start: 0, on_batch: Some(&mut add) })?;
    add(values);
    Ok(())
}
