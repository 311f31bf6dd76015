//! Interleaved channels, each as a stream of its own, with transforms and a codebook of its own.

use super::shared::prelude::*;
use crate::chunk::plan::{Lags, estimate};
use crate::kernel::{deinterleave, interleave};
use crate::optimiser::survey::position_list;

const MAX_CHANNELS: usize = 64;

/// The most that are offered where time counts, and the fewest values for each. Every channel is planned
/// in full, which takes as long as coding some ten thousand values.
const FEW_CHANNELS: usize = 16;
const FEWEST_ROWS: usize = 1024;

/// The least values of each channel that an estimate looks at.
const SMALLEST_SAMPLE: usize = 128;

/// The best of three estimates from so small a sample is too low by about this many bits per value.
/// Measured on channels that are all alike.
const SELECTION_BIAS: f32 = 0.15;

pub(in crate::chunk) struct Channels;

impl Method for Channels {
    const INFO: TransformInfo = TransformInfo {
        name: "channels",
        parameter: Some(Parameter { name: "N", range: 2..=MAX_CHANNELS, step: 1, default: None }),
        about: "N interleaved streams, each on its own",
        tag: Tag(12),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: true,
        needs_geometry: true,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        if study.differences().best().is_regular() {
            return;
        }
        let most = if study.effort().is_thorough() { MAX_CHANNELS } else { FEW_CHANNELS };
        let geometry = study.geometry();
        let first = geometry.strides().first().copied();
        // The true record may span several rows of the shape, as a mesh's face spans three corners.
        let closest = geometry
            .closest_lag
            .filter(|&lag| lag > 1 && Some(lag) != first && study.effort().is_thorough());
        for count in first
            .into_iter()
            .chain(closest)
            .filter(|&count| count <= most && study.len() >= FEWEST_ROWS * count)
        {
            let route = Route::to(study.open.without(&[Kind::Channels, Kind::Transpose]));
            offers.add(bits_apart(study, count), route.via(Kind::Channels, split(count)));
        }
    }

    fn fit(_: &Study, count: usize) -> Result<Step, Fault> {
        Ok(split(count))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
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

    fn bound(load: Load, count: usize, rest: Rest) -> u64 {
        load.headers(1) + rest.streams(load.split(count))
    }
}

fn split(count: usize) -> Step {
    step(move |writer, Stream { values, sign, geometry }, rest| {
        writer.begin(Kind::Channels);
        writer.size(count);
        let (rows, stride) = (values.len() / count, values.len().div_ceil(count));
        let (mut planar, rest_of_row) =
            (Buffer::new(values.width, stride * count), values.len() % count);
        deinterleave(values.part(0..rows * count), count, stride, planar.bytes_mut());
        (0..rest_of_row).for_each(|channel| {
            planar.set(channel * stride + rows, values.get(rows * count + channel))
        });
        let mut geometry = geometry.of_channel(count).within(rows);
        geometry.closest_lag.take_if(|_| writer.planner.effort.is_thorough());
        (0..count).try_for_each(|channel| {
            let values = planar.values().part(
                channel * stride..channel * stride + rows + usize::from(channel < rest_of_row),
            );
            writer.stream(Stream { values, sign, geometry }, rest)
        })
    })
}

/// The bits per value if each of `count` channels has the differences that suit it.
fn bits_apart(study: &Study, count: usize) -> f32 {
    let (values, rows) = (study.values(), study.len() / count);
    let mut positions =
        position_list(rows - 2, (2 * study.sample_size() / count).max(SMALLEST_SAMPLE));
    positions.iter_mut().for_each(|row| *row = (*row + 2) * count as u32);
    let mut total = 0.0;
    for _ in 0..count {
        let chains = [Lags::NONE, Lags::one(count), Lags::two(count, count)].into_iter();
        total += chains
            .map(|lags| estimate(&lags.at(values, &positions), values.width, rows))
            .fold(f32::MAX, f32::min);
        positions.iter_mut().for_each(|at| *at += 1);
    }
    total / count as f32 + SELECTION_BIAS
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn channels_of_different_kinds_are_split() {
        let values =
            series(|rng, at| [at * at, rng.i64(0..256), 1000 * rng.i64(0..4)][at as usize % 3]);
        assert!(route(&values, &[]).transform.starts_with("channels:3"));
    }
}
