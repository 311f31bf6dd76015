//! A regular stream, and corrections for the few values that stray from it.
//!
//! Among many strays each costs its own bits anyway, but a few can cost far more. A ramp or a cycle
//! takes only some bytes, and the residuals of one stray would double them. And a prefix code for four
//! equally likely values has no room for a fifth, short of lengthening a quarter of all its words.

use super::delta;
use super::shared::exceptions;
use super::shared::prelude::*;
use crate::chunk::plan::Lags;
use crate::optimiser::designed::design;
use crate::optimiser::survey::{middle, sample};
use crate::optimiser::{Histogram, Survey};

/// With more strays than this, they have a codebook's or a transform's fixed costs spread over them.
const MAX_STRAYS: usize = 256;

/// Rare values are looked for if a codebook loses this share to whole bits or to its escape.
const ROUNDING_SHARE: f32 = 0.04;

/// A value is rare if it occurs at most one time for this many that the usual value does.
const RARITY: u64 = 16;

/// The bits of a stray's gap and correction, at worst.
const STRAY_BITS: f32 = 40.0;

/// On a nearly constant stream `runs` does as well. Patches are taken there only for at most
/// `FEW_STRAYS` strays from a value of more than `SHORT_VALUE_BITS` bits.
const FEW_STRAYS: usize = 4;
const SHORT_VALUE_BITS: u32 = 4;

pub(in crate::chunk) struct Patches;

impl Method for Patches {
    const INFO: TransformInfo = TransformInfo {
        name: "patches",
        parameter: None,
        about: "a regular series, and corrections for the few values that stray from it",
        tag: Tag(15),
        rounds: &[Round::Shape, Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let route = |strays: Vec<Stray>| {
            let scale = strays.len() as f32 / study.len() as f32;
            Route::to(study.open.without(&[Kind::Patches])).via_scaled(
                Kind::Patches,
                scale,
                into_step(strays),
            )
        };
        if study.round() == Round::Refine {
            return rare_values(study)
                .into_iter()
                .for_each(|(bits, strays)| offers.add(bits, route(strays)));
        }
        let strays = of_series(study);
        if !strays.is_empty() {
            offers.settle(route(strays));
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        let chains = [Lags::NONE, Lags::one(1), Lags::two(1, 1)]
            .into_iter()
            .filter(|lags| lags.reach() < study.len());
        let found =
            chains.map(|lags| strays(study.values(), lags)).find(|strays| !strays.is_empty());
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
        let count = load.values.min(MAX_STRAYS as u64 * load.streams);
        load.headers(2)
            + load.side(count, u32::BITS)
            + load.side(count, load.width)
            + rest.streams(load)
    }
}

/// A value that is out of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stray {
    position: u32,
    /// By how much.
    excess: u64,
}

/// The strays in a stream whose best differences leave next to nothing.
pub(super) fn of_series(study: &Study) -> Vec<Stray> {
    let (values, differences) = (study.values(), study.differences());
    let (best, is_short) =
        (differences.best(), values.width.zigzag(differences.plain.mode) >> SHORT_VALUE_BITS == 0);
    if !study.open.has(Kind::Patches) || !best.is_regular() || (best.lags.is_empty() && is_short) {
        return Vec::new();
    }
    Some(strays(values, best.lags))
        .filter(|strays| !best.lags.is_empty() || strays.len() <= FEW_STRAYS)
        .unwrap_or_default()
}

/// The values whose correction makes several residuals regular at once, or with no lags, their own.
fn strays(values: Values, lags: Lags) -> Vec<Stray> {
    let (buffer, width) = (delta::residuals(values, lags), values.width);
    let residuals = buffer.values();
    let usual = middle(&sample(residuals, 15), width);
    let irregular = exceptions::positions(residuals, usual);
    if irregular.len() > MAX_STRAYS {
        return Vec::new();
    }
    let stray = |&position: &u32| Stray {
        position,
        excess: width.minus(residuals.get(position as usize), usual),
    };
    let mut left: Vec<Stray> = irregular.iter().map(stray).collect();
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
            let echo =
                left.binary_search_by_key(&(position + lag as u32), |other| other.position).ok()?;
            Some((echo, width.minus(left[echo].excess, excess.wrapping_mul(times as u64))))
        };
        let Some(corrected) = echoes.map(find).collect::<Option<Vec<_>>>() else { continue };
        if excess != 0 && (lags.is_empty() || corrected.iter().any(|&(_, rest)| rest == 0)) {
            corrected.into_iter().for_each(|(echo, rest)| left[echo].excess = rest);
            strays.push(Stray { position: position + lags.reach() as u32, excess });
        }
    }
    strays
}

/// The rare values of a stream whose codebook they may spoil, and its bits per value without them.
fn rare_values(study: &Study) -> Option<(f32, Vec<Stray>)> {
    let (values, own, width) = (study.values(), study.design(), study.values().width);
    let is_spoilt = own.bits - own.ideal_bits + own.escape_bits > ROUNDING_SHARE * own.bits;
    // A stream that suits `runs` needs no patches, and one whose sample has several rare values has too many.
    let is_rare =
        |count: u64, all: &Histogram| count * RARITY * all.values().len() as u64 <= all.total();
    let rare = |all: &Histogram| {
        all.iter().map(|(_, count)| count).filter(|&count| is_rare(count, all)).sum::<u64>()
    };
    let sample = study.survey();
    let is_dear = |count: f32| {
        count * STRAY_BITS > own.bits - own.ideal_bits + own.escape_bits
            || count > MAX_STRAYS as f32
    };
    if !is_spoilt
        || sample.share > study.effort().runs_min_share
        || is_dear(rare(&sample.histogram).saturating_sub(1) as f32 * sample.scale())
    {
        return None;
    }
    let all = Survey::new(values, usize::MAX);
    let count = rare(&all.histogram);
    if count == 0 || is_dear(count as f32) {
        return None;
    }
    let (rare, usual): (Vec<_>, Vec<_>) =
        all.histogram.iter().partition(|&(_, count)| is_rare(count, &all.histogram));
    let (least, first, range) = (all.least, usual[0].0, usual[usual.len() - 1].0 - usual[0].0);
    // Each becomes the nearest usual value, which keeps its correction small.
    let stray = |(position, value): (u32, &u64)| {
        let own = width.minus(*value, least);
        rare.binary_search_by_key(&own, |&(value, _)| value).ok()?;
        let next = usual.partition_point(|&(value, _)| value < own);
        let around = usual[next.saturating_sub(1)..usual.len().min(next + 1)].iter();
        let nearest = around.map(|&(value, _)| value).min_by_key(|value| value.abs_diff(own))?;
        Some(Stray { position, excess: width.minus(own, nearest) })
    };
    let strays = (0..).zip(&*values.widened()).filter_map(stray).collect();
    let histogram =
        Histogram::from_counts(usual.iter().map(|&(value, count)| (value - first, count)));
    let regular = Survey {
        least: all.value(first),
        range,
        len: histogram.total() as usize,
        histogram,
        ..all
    };
    Some((
        (design(&regular, study.effort().detail).bits + count as f32 * STRAY_BITS)
            / values.len() as f32,
        strays,
    ))
}

fn into_step(strays: Vec<Stray>) -> Step {
    step(move |writer, stream, rest| {
        let (positions, corrections): (Vec<u32>, Vec<u64>) =
            strays.iter().map(|stray| (stray.position, stray.excess)).unzip();
        let (values, mut regular) = (stream.values, stream.values.to_buffer());
        writer.begin(Kind::Patches);
        writer.size(strays.len());
        writer.side(Values::new(&exceptions::gaps(&positions)), &[])?;
        writer.side(Buffer::narrowed(values.width, &corrections).values(), &[])?;
        for &Stray { position, excess } in &strays {
            regular.set(position as usize, values.get(position as usize).wrapping_sub(excess));
        }
        writer.stream(stream.replaced(regular.values(), stream.sign), rest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunk::tests::{route, series};

    #[test]
    fn strays_are_told_from_steps() {
        let mut values: Vec<u32> =
            (0..1000).map(|at| 7 * at + if at < 500 { 0 } else { 90 }).collect();
        (values[100], values[800]) = (values[100] + 3, values[800] - 1);
        let expected =
            [Stray { position: 100, excess: 3 }, Stray { position: 800, excess: u32::MAX.into() }];
        assert_eq!(strays(Values::new(&values), Lags::one(1)), expected);
        assert_eq!(strays(Values::new(&values), Lags::two(1, 1)), expected);
    }

    #[test]
    fn a_parabola_with_a_stray_still_ends_in_a_constant() {
        let route = route(&series(|_, at| at * at + i64::from(at == 777)), &[]);
        assert!(route.transform == "patches+delta+delta" && route.codes.is_empty(), "{route:?}");
    }
}
