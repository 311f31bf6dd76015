//! Interleaves channels again.

use super::Reader;
use crate::chunk::limits::{MAX_CHANNELS, MAX_TRANSPOSED};
use crate::chunk::{Fault, Kind, Stage};
use crate::kernel::{Lane, Scratch, Sink, Values, interleave};

pub(super) fn apart<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let count = reader.size(2..=MAX_CHANNELS, "the number of channels is out of range")?;
    reader.name(Stage { kind: Kind::Channels, parameter: count });
    let values = sink.own();
    let (rows, stride) = (values.len() / count, values.len().div_ceil(count));
    let (whole, last) = values.split_at_mut(rows * count);
    let mut planar = Scratch::new(stride * count);
    for (channel, own) in planar.chunks_mut(stride).enumerate() {
        reader.stream("channel", &mut own[..rows + usize::from(channel < last.len())])?;
    }
    interleave(Values::new(&planar), stride, count, bytemuck::cast_slice_mut(whole));
    last.iter_mut().zip(planar.chunks(stride)).for_each(|(value, own)| *value = own[rows]);
    Ok(())
}

pub(super) fn end_to_end<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let channels = reader.size(2..=MAX_TRANSPOSED, "the number of channels is out of range")?;
    reader.name(Stage { kind: Kind::Transpose, parameter: channels });
    let values = sink.own();
    let (planar, rows) = (reader.apart::<L>("channels", values.len())?, values.len() / channels);
    let (whole, last) = values.split_at_mut(rows * channels);
    interleave(Values::new(&planar), rows, channels, bytemuck::cast_slice_mut(whole));
    last.copy_from_slice(&planar[rows * channels..]);
    Ok(())
}
