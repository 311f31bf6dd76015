//! Adds linear predictions to their residuals.

use super::Reader;
use crate::chunk::limits::{MAX_PAIRS, MAX_PHASES, MIN_SPAN};
use crate::chunk::{Fault, Kind, MAX_LONG_VALUES, MAX_VALUES, Stage};
use crate::kernel::{Lane, MAX_ORDER, MIN_STENCIL_LAG, Predictor, Sink, Stencil, TILE};

pub(super) fn predict<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (centre, values) = (reader.signed()?, sink.own());
    let order = 4 * reader.size(1..=MAX_ORDER / 4, "a filter's order is out of range")?;
    let channels = reader.size(1..=MAX_PHASES, "a predictor has too many channels")?;
    let span = TILE * reader.size(1..=MAX_VALUES / TILE, "a predictor's span is out of range")?;
    reader.name(Stage { kind: Kind::Predict, parameter: order });
    let (shifts, weights) = filters(reader, values.len().div_ceil(span) * channels, order)?;
    reader.stream("residuals", values)?;
    Predictor { order, channels, span, shifts, weights }.restore(values, centre);
    Ok(())
}

pub(super) fn neighbours<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (centre, values) = (reader.signed()?, sink.own());
    let dropped_bits = reader.input.read(4) as u32;
    let lags = reader.lags(MAX_PAIRS, MIN_STENCIL_LAG, values.len())?;
    let span = reader.size(MIN_SPAN..=MAX_LONG_VALUES, "a predictor's span is out of range")?;
    let (shifts, weights) = filters(reader, values.len().div_ceil(span), 2 * lags.len())?;
    let stencil = Stencil { lags, span, dropped_bits, shifts, weights };
    let mut restore = stencil.restorer(values.len(), centre);
    sink.through(0, &mut restore, |sink| reader.stream_into("residuals", sink))
}

/// Reads the shifts and the weights of so many filters, of `inputs` weights each.
fn filters(
    reader: &mut Reader,
    filters: usize,
    inputs: usize,
) -> Result<(Vec<u8>, Vec<u16>), Fault> {
    let shifts = reader.side::<u8>("shifts", filters)?.to_vec();
    if shifts.iter().any(|&shift| u32::from(shift) >= i32::BITS) {
        return Err(Fault::Malformed("a filter's shift is out of range"));
    }
    Ok((shifts, reader.side("weights", filters * inputs)?.to_vec()))
}
