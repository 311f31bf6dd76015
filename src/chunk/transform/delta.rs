//! Differences from the value `lag` places before: 1 for a series, the number of channels for
//! interleaved ones, the row length for an image.

use super::shared::SERIES;
use super::shared::prelude::*;
use crate::chunk::MAX_VALUES;
use crate::chunk::plan::{Lags, Open};
use crate::kernel::{accumulate, accumulate_part};

/// How many of the best chains of differences are offered.
const OFFERS: usize = 2;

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

/// A route that begins with these differences.
pub(in crate::chunk) fn route(lags: Lags, open: Open) -> Route {
    lags.iter().fold(Route::to(open), |route, &lag| route.via(Kind::Delta, at_lag(lag)))
}

fn at_lag(lag: usize) -> Step {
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
}
