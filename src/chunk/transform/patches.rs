//! A regular series, and corrections for the few values that stray from it.
//!
//! Differences spread a stray over up to four residuals. Among many strays that hardly matters, but a
//! ramp or a cycle takes only a few bytes, and one stray would double them.

use super::delta;
use super::shared::exceptions;
use super::shared::prelude::*;
use crate::chunk::plan::{Chain, Lags};
use crate::kernel::positions_other_than;
use crate::optimiser::survey::middle;

/// With more irregular residuals than this, `runs` spreads its tables over enough of them.
const MAX_IRREGULAR: usize = 64;

/// The share of a sample's residuals that have to be equal. It allows for one stray in a sample of 40.
const REGULAR_SHARE: f32 = 0.9;

/// Without differences, `runs` does as well, unless it has to repeat a value of more bits than this.
const SHORT_VALUE_BITS: u32 = 4;

pub(in crate::chunk) struct Patches;

impl Method for Patches {
    const INFO: TransformInfo = TransformInfo {
        name: "patches",
        parameter: None,
        about: "a regular series, and corrections for the few values that stray from it",
        tag: Tag(15),
        rounds: &[Round::Shape],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose<L: Lane>(study: &Study<L>, offers: &mut Offers<L>) {
        let Chain { lags, share, .. } = study.differences().best();
        let is_short = middle(study.values()).zigzag().wide() >> SHORT_VALUE_BITS == 0;
        if share >= REGULAR_SHARE && !(lags.is_empty() && is_short)
            && let strays = strays(study.values(), lags)
            && !strays.is_empty()
        {
            let scale = strays.len() as f32 / study.len() as f32;
            let route = Route::to(study.open.without(&[Kind::Patches]));
            offers.settle(route.via_scaled(Kind::Patches, scale, into_step(strays)));
        }
    }

    fn fit<L: Lane>(study: &Study<L>, _: usize) -> Result<Step<L>, Fault> {
        let chains = [Lags::NONE, Lags::one(1), Lags::two(1, 1)].into_iter().filter(|lags| lags.reach() < study.len());
        let found = chains.map(|lags| strays(study.values(), lags)).find(|strays| !strays.is_empty());
        Ok(into_step(found.unwrap_or_default()))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let values = sink.own();
        let count = reader.size(0..=values.len(), "a stream has more patches than values")?;
        let (gaps, corrections) = (reader.side("gaps", count)?, reader.side("corrections", count)?);
        reader.stream("regular", values)?;
        exceptions::scatter(values, &gaps, &corrections, L::plus)
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        let count = load.values.min(MAX_IRREGULAR as u64 * load.streams);
        load.headers(2) + load.side(count, u32::BITS) + load.side(count, load.width) + rest.streams(load)
    }
}

/// A value that is out of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stray<L> {
    position: u32,
    /// By how much.
    excess: L,
}

/// The values whose correction makes several residuals regular at once, or with no lags, their own.
fn strays<L: Lane>(values: &[L], lags: Lags) -> Vec<Stray<L>> {
    let differences = lags.iter().fold(None, |so_far: Option<Scratch<L>>, &lag| {
        Some(delta::differences(so_far.as_deref().unwrap_or(values), lag))
    });
    let residuals = differences.as_deref().unwrap_or(values);
    let usual = middle(residuals);
    let irregular = positions_other_than(residuals, usual);
    if irregular.len() > MAX_IRREGULAR {
        return Vec::new();
    }
    let mut left: Vec<Stray<L>> = (irregular.iter())
        .map(|&position| Stray { position, excess: residuals[position as usize].minus(usual) })
        .collect();
    // How far after a value it shows in the residuals, and how many times over.
    let echoes: &[(usize, i64)] = match *lags {
        [] => &[],
        [lag] => &[(lag, -1)],
        [first, second, ..] if first == second => &[(first, -2), (2 * first, 1)],
        [first, second, ..] => &[(first, -1), (second, -1), (first + second, 1)],
    };
    let mut strays = Vec::new();
    for at in 0..left.len() {
        let Stray { position, excess } = left[at];
        let echoes = echoes.iter().filter(|(lag, _)| position as usize + lag < residuals.len());
        let find = |&(lag, times): &(usize, i64)| {
            let echo = left.iter().position(|other| other.position as usize == position as usize + lag)?;
            Some((echo, left[echo].excess.minus(excess.times(L::wrap(times as u64)))))
        };
        let Some(corrected) = echoes.map(find).collect::<Option<Vec<_>>>() else { continue };
        let is_explained = corrected.iter().any(|&(_, rest)| rest == L::ZERO) || corrected.is_empty();
        if excess != L::ZERO && is_explained {
            corrected.into_iter().for_each(|(echo, rest)| left[echo].excess = rest);
            strays.push(Stray { position: position + lags.reach() as u32, excess });
        }
    }
    strays
}

fn into_step<L: Lane>(strays: Vec<Stray<L>>) -> Step<L> {
    step(move |writer, stream: Stream<L>, rest| {
        let (positions, corrections): (Vec<u32>, Vec<L>) = strays.iter().map(|stray| (stray.position, stray.excess)).unzip();
        let gaps = exceptions::gaps(&positions);
        writer.begin(Kind::Patches);
        writer.size(strays.len());
        writer.side(&gaps, &[])?;
        writer.side(&corrections, &[])?;
        let mut regular = Scratch::collect(stream.values.iter().copied());
        exceptions::scatter(&mut regular, &gaps, &corrections, L::minus)?;
        writer.stream(stream.replaced(&regular, stream.sign), rest)
    })
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};
    use super::*;

    #[test]
    fn strays_are_told_from_steps() {
        let mut values: Vec<u32> = (0..1000).map(|at| 7 * at + if at < 500 { 0 } else { 90 }).collect();
        (values[100], values[800]) = (values[100] + 3, values[800] - 1);
        let expected = [Stray { position: 100, excess: 3 }, Stray { position: 800, excess: u32::MAX }];
        assert_eq!(strays(&values, Lags::one(1)), expected);
        assert_eq!(strays(&values, Lags::two(1, 1)), expected);
    }

    #[test]
    fn a_parabola_with_a_stray_still_ends_in_a_constant() {
        let route = route(&series(|_, at| at * at + i64::from(at == 777)), &[]);
        assert!(route.transform == "patches+delta+delta" && route.codes.is_empty(), "{route:?}");
    }
}
