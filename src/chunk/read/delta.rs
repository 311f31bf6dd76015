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
    let (len, mut done) = (values.len(), heads);
    let mut undo = |values: &mut [L]| {
        if values.len() == len {
            accumulate(&mut values[done - heads..], lag);
            done = len;
            return len;
        }
        // The next sums need the last of these as they are.
        done = accumulate_part(values, lag, done);
        done - lag
    };
    sink.through(heads, &mut undo, |sink| reader.stream_into("differences", sink))
}
