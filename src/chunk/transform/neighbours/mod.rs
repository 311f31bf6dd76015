//! Linear prediction from the rows above, the plane before and earlier channels.
//!
//! The value on the left is out of a [`Stencil`]'s reach, so differences may come first. On real images
//! that is within about 1% of a filter that weighs it freely, and it decodes side by side.

mod fitter;

use self::fitter::{Fitter, SHORTEST_SPAN};
use super::delta;
use super::shared::prelude::*;
use super::shared::{SERIES, least_squares};
use crate::chunk::MAX_LONG_VALUES;
use crate::chunk::plan::Lags;
use crate::chunk::stream::Geometry;
use crate::kernel::{Direction, MAX_ORDER, MIN_STENCIL_LAG, Stencil};

const MAX_PAIRS: usize = MAX_ORDER / 2;

/// A shorter stream does not earn its filters.
const SHORTEST: usize = 4096;

/// The format's least span, which bounds the filters that a decoder has to load.
const MIN_SPAN: usize = 64;

/// Only differences are tried if the left one alone saves this many bits per value, and only the values
/// if it costs this many. Tuned on the corpus.
const CLEAR_GAIN: f32 = 0.75;
const CLEAR_LOSS: f32 = 0.25;

/// Under a bit or so per value, rounding the prediction loses what it gains.
const FEWEST_BITS: f32 = 1.5;

pub(in crate::chunk) struct Neighbours;

impl Method for Neighbours {
    const INFO: TransformInfo = TransformInfo {
        name: "neighbours",
        parameter: None,
        about: "what linear prediction misses, from the rows above, the plane before and earlier channels",
        tag: Tag(18),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: true,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let (values, geometry, best) =
            (study.values(), study.geometry(), study.differences().best());
        let pairs = pairs(geometry, values.len(), study.effort().neighbours / 2);
        if values.len() < SHORTEST || pairs.is_empty() || best.bits < FEWEST_BITS {
            return;
        }
        let (mut yardstick, mut least, differences) =
            (None, (f32::INFINITY, Lags::NONE), study.differences());
        let left = differences.chains.iter().find(|chain| chain.lags == Lags::one(1));
        let left_bits = left.map_or(differences.plain_bits, |left| left.bits);
        let gain_of_left = differences.plain_bits - left_bits;
        let is_in_doubt = |lags: &Lags| {
            if lags.is_empty() { gain_of_left < CLEAR_GAIN } else { gain_of_left > -CLEAR_LOSS }
        };
        for lags in [Lags::NONE, Lags::one(1)]
            .into_iter()
            .filter(|lags| is_in_doubt(lags) || study.effort().is_thorough())
        {
            let fitter = Fitter::new(values, lags, &pairs, geometry, study.effort().is_thorough());
            let trial = fitter.trial(best.lags.reach(), study.sample_size());
            let plain = *yardstick
                .get_or_insert_with(|| study.estimate(&best.lags.at(values, &trial.positions)));
            let bits = best.bits - plain + study.estimate(&trial.residuals) + trial.weight_bits;
            // The first rows, which the trial leaves out, have too few neighbours to gain anything.
            let first_rows = if geometry.ends_in_channels { 0 } else { 2 * geometry.strides()[0] };
            let bits = bits + (left_bits - bits).max(0.0) * first_rows as f32 / values.len() as f32;
            least = if bits < least.0 { (bits, lags) } else { least };
        }
        let open = if study.effort().is_thorough() {
            study.open.refining_after(Kind::Predict)
        } else {
            study.open.refining()
        };
        offers
            .add(least.0, delta::route(least.1, open).via(Kind::Neighbours, with(pairs, geometry)));
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        let mut pairs = pairs(study.geometry(), study.len(), study.effort().neighbours / 2);
        if pairs.is_empty() {
            pairs.push(MIN_STENCIL_LAG);
        }
        Ok(with(pairs, study.geometry()))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (centre, values) = (reader.signed()?, sink.own());
        let dropped_bits = reader.input.read(4) as u32;
        let lags = reader.lags(MAX_PAIRS, MIN_STENCIL_LAG, values.len())?;
        let span = reader.size(MIN_SPAN..=MAX_LONG_VALUES, "a predictor's span is out of range")?;
        let (shifts, weights) =
            least_squares::read(reader, values.len().div_ceil(span), 2 * lags.len())?;
        reader.stream("residuals", values)?;
        Stencil { lags, span, dropped_bits, shifts, weights }.apply(
            values,
            centre,
            Direction::Inverse,
        );
        Ok(())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        let filters = load.values / SHORTEST_SPAN as u64 + load.streams;
        let weights =
            load.side(filters, u8::BITS) + load.side(filters * MAX_ORDER as u64, u16::BITS);
        load.headers(5 + MAX_PAIRS as u64) + weights + rest.streams(load)
    }
}

/// The nearer lags of up to `most` pairs of neighbours, the likeliest to matter first. Each pair is a
/// value and the one on its left.
fn pairs(geometry: Geometry, len: usize, most: usize) -> Vec<usize> {
    // As planes back, rows up, and values to the right.
    #[rustfmt::skip]
    const IMAGE: &[[isize; 3]] = &[
        [0, 1, 0], [0, 1, 2], [0, 2, 0], [0, 2, 2], [0, 1, -2], [0, 3, 0],
        [0, 1, 4], [0, 2, -2], [0, 3, 2], [0, 4, 0],
    ];
    #[rustfmt::skip]
    const VOLUME: &[[isize; 3]] = &[
        [0, 1, 0], [1, 0, 0], [1, 1, 0], [0, 1, 2], [2, 0, 0], [1, -1, 0],
        [0, 2, 0], [1, 0, 2], [2, 1, 0], [0, 2, 2], [1, 1, 2], [3, 0, 0],
    ];
    #[rustfmt::skip]
    const CHANNELS: &[[isize; 3]] = &[
        [0, 1, 0], [0, 2, 0], [0, 3, 0], [0, 1, 2], [0, 4, 0], [0, 5, 0],
        [0, 6, 0], [0, 7, 0], [0, 8, 0], [0, 2, 2], [0, 1, -2], [0, 9, 0],
    ];
    let (pattern, row, plane, outer) = match *geometry.strides() {
        [row] if geometry.ends_in_channels => (CHANNELS, row, 0, None),
        [row] => (IMAGE, row, 0, None),
        [row, plane] => (VOLUME, row, plane, None),
        [row, plane, outer] => (VOLUME, row, plane, Some(outer)),
        _ => return Vec::new(),
    };
    if row < MIN_STENCIL_LAG {
        return Vec::new();
    }
    let lags = pattern.iter().map(|[planes, rows, right]| {
        (planes * plane as isize + rows * row as isize - right) as usize
    });
    let mut pairs: Vec<usize> = Vec::new();
    for lag in
        outer.into_iter().chain(lags).filter(|lag| (MIN_STENCIL_LAG..len - len / 8).contains(lag))
    {
        if pairs.len() < most && pairs.iter().all(|other| other.abs_diff(lag) > 1) {
            pairs.push(lag);
        }
    }
    pairs
}

fn with(pairs: Vec<usize>, geometry: Geometry) -> Step {
    step(move |writer, stream, rest| {
        let fitter = Fitter::new(
            stream.values,
            Lags::NONE,
            &pairs,
            geometry,
            writer.planner.effort.is_thorough(),
        );
        let stencil = fitter.stencil();
        writer.begin(Kind::Neighbours);
        writer.out.write_value(stream.values.width, fitter.centre);
        writer.out.write(stencil.dropped_bits.into(), 4);
        writer.lags(&stencil.lags);
        writer.size(stencil.span);
        writer.side(Values::new(&stencil.shifts), &[Kind::Runs])?;
        writer.side(Values::new(&stencil.weights), SERIES)?;
        let mut residuals = stream.values.to_buffer();
        with_lane!(stream.values.width, |L| stencil.apply(
            residuals.typed_mut(),
            L::wrap(fitter.centre),
            Direction::Forward
        ));
        writer.stream(stream.replaced(residuals.values(), Sign::Either), rest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunk::tests::{route, series};

    #[test]
    fn pairs_lie_within_reach_and_do_not_overlap() {
        assert_eq!(pairs(Geometry::new([100]), 10_000, 4), [100, 98, 200, 198]);
        assert_eq!(pairs(Geometry::new([100, 5000]), 9000, 5), [100, 5000, 5100, 98, 4900]);
        assert_eq!(pairs(Geometry::new([32]), 10_000, 2), [32, 64]);
        assert!(pairs(Geometry::new([3, 1800]), 10_000, 4).is_empty());
    }

    #[test]
    fn a_slanted_texture_is_predicted_from_the_row_above() {
        let texture = |key: i64| fastrand::Rng::with_seed(key as u64).i64(0..2000);
        let values = series(|rng, at| {
            texture(at % 200 + at / 200) * 3 / 4
                + texture(at % 200 + at / 200 + 1) / 4
                + rng.i64(0..4)
        });
        let route = route(&values, &[values.len() / 200, 200]);
        assert!(
            route.transform.contains("neighbours") && route.streams[0].bits < values.len() * 5,
            "{route:?}"
        );
    }
}
