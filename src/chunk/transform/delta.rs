//! Differences from the value `lag` places before: 1 for a series, the number of channels for
//! interleaved ones, the row length for an image.

use super::shared::SERIES;
use super::shared::prelude::*;
use crate::chunk::MAX_VALUES;
use crate::chunk::plan::{Lags, Open};
use crate::chunk::write::LONGEST_ROUTE;
use crate::kernel::{accumulate, accumulate_part};
use crate::optimiser::survey::position_list;

/// How many of the best chains of differences are offered.
const OFFERS: usize = 2;

/// The most differences that may follow a chain of two. With those it is as many as pco takes.
const MOST_FURTHER: usize = 5;
const _: () = assert!(2 + MOST_FURTHER <= LONGEST_ROUTE);

/// The values that further differences are judged by.
const FURTHER_SAMPLE: usize = 192;

/// The bits per value that each further difference has to save: about three times that sample's error.
const FURTHER_GAIN: f32 = 0.5;

pub(in crate::chunk) struct Delta;

impl Method for Delta {
    const INFO: TransformInfo = TransformInfo {
        name: "delta",
        parameter: Some(Parameter { name: "LAG", range: 1..=1 << 16, step: 1, default: Some(1) }),
        about: "differences from the value before, or from the one LAG places before",
        tag: Tag(5),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        // If all sampled residuals are equal, no rival can do better, and estimates would differ only by noise.
        let best = study.differences().best();
        if best.share == 1.0 {
            return offers.settle(route(best.lags, study.open.refining()));
        }
        for chain in
            study.differences().chains.iter().take(OFFERS).filter(|chain| !chain.lags.is_empty())
        {
            offers.add(chain.bits, route(chain.lags, study.open.refining()));
            // Further differences are a filter with fixed weights, so they are tried where filters are. A
            // lag that was found unaided may be only the period of a tone.
            if let [_, lag] = *chain.lags
                && (lag == 1 || study.stream.geometry.strides().contains(&lag))
                && study.open.has(Kind::Predict)
                && let (count @ 1.., gain) = further(study, chain.lags, lag)
            {
                let route = route(chain.lags, study.open.refining());
                let longer = (0..count).fold(route, |route, _| route.via(Kind::Delta, at_lag(lag)));
                offers.add((chain.bits - gain).max(0.0), longer);
            }
        }
    }

    fn fit(_: &Study, lag: usize) -> Result<Step, Fault> {
        Ok(at_lag(lag))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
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

    fn bound(load: Load, lag: usize, rest: Rest) -> u64 {
        let heads = load.values.min(lag as u64 * load.streams);
        load.headers(1) + load.side(heads, load.width) + rest.streams(load)
    }
}

/// How many more differences at `lag` pay after a chain, and the bits per value that they save. On a smooth
/// curve of many digits, as simulations give, each saves more than a filter's short weights could.
fn further(study: &Study, lags: Lags, lag: usize) -> (usize, f32) {
    let (values, reach) = (study.values(), lags.reach() + MOST_FURTHER * lag);
    if reach + FURTHER_SAMPLE > values.len() / 2 {
        return (0, 0.0);
    }
    let mut positions = position_list(values.len() - reach, FURTHER_SAMPLE);
    positions.iter_mut().for_each(|at| *at += reach as u32);
    let before =
        |by: usize| lags.residuals(values.width, &|back| values.gather(&positions, back + by));
    // The oldest difference of each order so far, lowest order first.
    let mut table = vec![before(0)];
    let first = study.estimate(&table[0]);
    let mut bits = first;
    for count in 0..MOST_FURTHER {
        let mut older = before((count + 1) * lag);
        for newer in &mut table {
            std::mem::swap(newer, &mut older);
            older
                .iter_mut()
                .zip(&**newer)
                .for_each(|(own, &other)| *own = values.width.minus(*own, other));
        }
        let next = study.estimate(&older);
        if next > bits - FURTHER_GAIN {
            return (count, first - bits);
        }
        bits = next;
        table.push(older);
    }
    (MOST_FURTHER, first - bits)
}

/// A route that begins with these differences.
pub(in crate::chunk) fn route(lags: Lags, open: Open) -> Route {
    lags.iter().fold(Route::to(open), |route, &lag| route.via(Kind::Delta, at_lag(lag)))
}

pub(super) fn at_lag(lag: usize) -> Step {
    step(move |writer, stream, rest| {
        let heads = lag.min(stream.values.len());
        writer.begin(Kind::Delta);
        writer.size(lag - 1);
        writer.side(stream.values.part(0..heads), SERIES)?;
        writer
            .stream(stream.replaced(differences(stream.values, heads).values(), Sign::Either), rest)
    })
}

/// The differences of all values but the first `lag`.
fn differences(values: Values, lag: usize) -> Buffer {
    with_lane!(values.width, |L| {
        let pairs = values.typed::<L>()[lag..].iter().zip(values.typed());
        vectorised!(|_| Scratch::collect(pairs.map(|(value, &before)| value.minus(before)))).into()
    })
}

/// All that some differences leave of the values.
pub(super) fn residuals(values: Values, lags: Lags) -> Buffer {
    match *lags {
        [] => values.to_buffer(),
        [lag] => differences(values, lag),
        [first, second, ..] => differences(differences(values, first).values(), second),
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn a_ramp_and_a_parabola_end_in_constants() {
        assert_eq!(route(&series(|_, at| 5 + at), &[]).transform, "delta+constant");
        assert_eq!(route(&series(|_, at| at * at), &[]).transform, "delta+delta+constant");
    }

    #[test]
    fn a_smooth_curve_gets_as_many_as_pay() {
        assert_eq!(route(&series(|_, at| at.pow(3)), &[]).transform, "delta+delta+delta+constant");
        // Each difference takes six or more of its 41 bits, until only the rounding is left.
        let chirp =
            series(|_, at| ((at as f64 / 20_000.0).exp() * 40.0).sin().mul_add(1e12, 0.5) as i64);
        let route = route(&chirp, &[]);
        assert!(route.transform.starts_with(&["delta"; 6].join("+")), "{}", route.transform);
        assert!(route.streams[0].bits < 6 * chirp.len());
    }
}
