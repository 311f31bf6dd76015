//! `value = offset + divisor × quotient`, with or without a remainder.

use super::Reader;
use crate::chunk::{Fault, Kind};
use crate::kernel::{Lane, Sink, Width, vectorised};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (offset, divisor, has_remainders) =
        (reader.signed()?, L::wrap(reader.unsigned(Width::new(L::BYTES))?), reader.flag());
    reader.name(if divisor == L::ONE { Kind::Offset } else { Kind::Divisor }.into());
    if has_remainders {
        reader.stream("quotients", sink.own())?;
        let remainders = reader.apart::<L>("remainders", sink.own().len())?;
        sink.fill(0..remainders.len(), Sink::<L>::BATCH, &mut |at, batch| {
            vectorised!(|_| for (value, &remainder) in batch.iter_mut().zip(&remainders[at..]) {
                *value = value.times(divisor).plus(offset).plus(remainder);
            });
        });
        return Ok(());
    } else if divisor == L::ONE && reader.named_with_offset(offset, sink)? {
        return Ok(());
    }
    let undo = |batch: &mut [L]| {
        vectorised!(|_| match divisor == L::ONE {
            true => batch.iter_mut().for_each(|value| *value = value.plus(offset)),
            false => batch.iter_mut().for_each(|value| *value = value.times(divisor).plus(offset)),
        })
    };
    sink.each_through(&undo, |sink| reader.stream_into("quotients", sink))
}
