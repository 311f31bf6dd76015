//! Interleaved channels end to end, in one stream.
//!
//! The earlier channels of a pixel or an instant then lie far enough back for `neighbours` to predict
//! from them, and each channel fills whole groups for `classes`.

use super::shared::prelude::*;
use crate::chunk::plan::{Lags, look_ahead};
use crate::kernel::{deinterleave, interleave};

const MAX_CHANNELS: usize = 1 << 16;

/// An axis this short is taken for channels. A longer one is, if the value above predicts better
/// than the one on the left by this many bits, which it does not in an image.
const SHORT_AXIS: usize = 64;
const UNLIKE_BITS: f32 = 0.5;

/// With fewer values to a channel, the jumps between channels cost more than is saved.
const FEWEST_ROWS: usize = 256;

/// The transposed stream is sampled at other values than its rivals, so its estimate may be lower by this
/// share by chance.
const UNPAIRED_ERROR: f32 = 0.02;

pub(in crate::chunk) struct Transpose;

impl Method for Transpose {
    const INFO: TransformInfo = TransformInfo {
        name: "transpose",
        parameter: Some(Parameter { name: "N", range: 2..=MAX_CHANNELS, step: 1, default: None }),
        about: "N interleaved channels end to end, in one stream",
        tag: Tag(17),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: true,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let geometry = study.geometry();
        let chains = &study.differences().chains;
        let bits =
            |lag| chains.iter().find(|chain| chain.lags == Lags::one(lag)).map(|chain| chain.bits);
        let is_closer = |lag, other| {
            bits(lag).is_some_and(|own| bits(other).is_none_or(|other| own + UNLIKE_BITS < other))
        };
        let channels = match (geometry.strides(), geometry.closest_lag) {
            // The true record may span several rows of the shape, as a mesh's face spans three corners.
            (&[first], Some(lag))
                if lag <= SHORT_AXIS && lag.is_multiple_of(first) && is_closer(lag, first) =>
            {
                lag
            }
            (&[first, ..], _) => first,
            ([], _) => return,
        };
        let (rows, is_channels) =
            (study.len() / channels, channels <= SHORT_AXIS || is_closer(channels, 1));
        if rows < FEWEST_ROWS || channels > MAX_CHANNELS || !is_channels || chains[0].is_regular() {
            return;
        }
        let open = study.open.without(&[
            Kind::Transpose,
            Kind::Channels,
            Kind::Ranks,
            Kind::Divisor,
            Kind::Patches,
        ]);
        let planar = transposed(study.values(), channels);
        let stream = Stream {
            values: planar.values(),
            sign: study.stream.sign,
            geometry: geometry.transposed(channels, rows),
        };
        // Filters of the latest values do about as well on either layout.
        let mut cost = look_ahead(study.planner, stream, open.without(&[Kind::Predict]));
        cost.bits *= 1.0 + UNPAIRED_ERROR;
        offers.add_with(cost, Route::to(open).via(Kind::Transpose, of(channels)));
    }

    fn fit(_: &Study, channels: usize) -> Result<Step, Fault> {
        Ok(of(channels))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let channels = reader.size(2..=MAX_CHANNELS, "the number of channels is out of range")?;
        reader.name(Stage { kind: Kind::Transpose, parameter: channels });
        let values = sink.own();
        let (planar, rows) =
            (reader.apart::<L>("channels", values.len())?, values.len() / channels);
        let (whole, last) = values.split_at_mut(rows * channels);
        interleave(Values::new(&planar), rows, channels, bytemuck::cast_slice_mut(whole));
        last.copy_from_slice(&planar[rows * channels..]);
        Ok(())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        load.headers(2) + rest.streams(load)
    }
}

fn of(channels: usize) -> Step {
    step(move |writer, Stream { values, sign, geometry }, rest| {
        writer.begin(Kind::Transpose);
        writer.size(channels);
        let geometry = geometry.transposed(channels, values.len() / channels);
        writer
            .stream(Stream { values: transposed(values, channels).values(), sign, geometry }, rest)
    })
}

/// Each channel's values of the whole rows in turn, and then any part of a row.
fn transposed(values: Values, channels: usize) -> Buffer {
    let (rows, mut planar) = (values.len() / channels, Buffer::new(values.width, values.len()));
    let whole = values.part(0..rows * channels);
    deinterleave(whole, channels, rows, planar.bytes_mut());
    planar.bytes_mut()[whole.bytes().len()..]
        .copy_from_slice(&values.bytes()[whole.bytes().len()..]);
    planar
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn channels_that_share_a_source_are_predicted_from_each_other() {
        let mut source = 0;
        let values = series(|rng, at| {
            source = if at % 5 == 0 { rng.i64(-4000..4000) } else { source };
            source * (5 + at % 5) / 9 + rng.i64(0..4)
        });
        let route = route(&values, &[values.len() / 5, 5]);
        assert!(route.transform.starts_with("transpose:5+neighbours"), "{route:?}");
        assert!(route.streams[0].bits < values.len() * 6, "{route:?}");
    }
}
