//! Sums differences, a batch at a time.

use super::Reader;
use crate::chunk::{Fault, Kind, MAX_VALUES, Stage};
use crate::kernel::{Lane, Sink, accumulate, accumulate_part};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let lag = reader.size(0..=MAX_VALUES - 1, "a lag is too long")? + 1;
    reader.name(Stage { kind: Kind::Delta, parameter: lag });
    let heads = lag.min(values.len());
    values[..heads].copy_from_slice(&reader.side("heads", heads)?);
    let mut done = heads;
    let mut on_batch = |values: &mut [L]| done = accumulate_part(values, lag, done);
    reader.stream_into(
        "differences",
        &mut Sink { values, start: heads, on_batch: Some(&mut on_batch) },
    )?;
    accumulate(&mut values[done - heads..], lag);
    Ok(())
}
