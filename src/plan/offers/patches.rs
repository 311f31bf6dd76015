//! A regular stream, and corrections for the few values that stray from it.
//!
//! Among many strays each costs its own bits anyway, but a few can cost far more. A ramp or a cycle
//! takes only some bytes, and the residuals of one stray would double them. And a prefix code for four
//! equally likely values has no room for a fifth, short of lengthening a quarter of all its words.

use super::Offers;
use crate::chunk::Kind;
use crate::chunk::limits::MAX_STRAYS;
use crate::chunk::write::{Stray, differences, exceptions};
use crate::kernel::{Buffer, Values};
use crate::optimiser::designed::{Design, design};
use crate::optimiser::lg::lg;
use crate::optimiser::survey::{middle, sample};
use crate::optimiser::{Histogram, Survey};
use crate::plan::chain::Chain;
use crate::plan::estimate::STEP_BITS;
use crate::plan::study::Study;
use crate::plan::tree::Step;

/// Rare values are looked for if a codebook loses this share to whole bits or to its escape.
const ROUNDING_SHARE: f32 = 0.04;

/// A value is rare if it occurs at most one time for this many that the usual value does.
const RARITY: u64 = 16;

/// About the bits of a stray's gap and correction, or of an exception's in `runs`.
const STRAY_BITS: f32 = 20.0;

/// For a stream whose best differences leave next to nothing. A sample misses its strays, so all are listed.
pub(super) fn propose(study: &Study, offers: &mut Offers) {
    let (best, values, len) = (study.best(), study.values(), study.len() as f32);
    if !best.is_regular() || (1.0 - best.share) * len > 2.0 * MAX_STRAYS as f32 {
        return;
    }
    let (strays, mended) = strays(values, best.chain);
    // Without differences, `runs` has as many exceptions, but gives the first in full. It codes the others better.
    let first = lg(1.0 + values.width.zigzag(study.plain().mode) as f32);
    let spared = if best.chain.is_empty() { first - 4.0 * strays.len().pow(2) as f32 } else { 0.0 };
    let saved = STRAY_BITS * (mended - strays.len()) as f32 + spared;
    if !strays.is_empty() && saved > 0.0 {
        let open = study.open.without(&[Kind::Patches]);
        offers.add(best.bits - (saved + STEP_BITS) / len, vec![Step::Patches(strays)], open);
    }
}

/// Those from a constant, a ramp or a parabola.
pub(super) fn any_strays(values: Values) -> Vec<Stray> {
    let chains = [&[][..], &[1], &[1, 1]].map(Chain::of).into_iter();
    let mut all = chains.filter(|own| own.reach() < values.len()).map(|own| strays(values, own).0);
    all.find(|strays| !strays.is_empty()).unwrap_or_default()
}

/// The values whose correction makes several residuals regular at once, or with no lags, their own; and how
/// many residuals that is.
fn strays(values: Values, chain: Chain) -> (Vec<Stray>, usize) {
    let differenced = |own: Buffer, &lag: &u32| differences(own.values(), lag as usize);
    let buffer = chain.iter().fold(values.to_buffer(), differenced);
    let (residuals, width) = (buffer.values(), values.width);
    let usual = middle(&sample(residuals, 15), width);
    let irregular = exceptions(residuals, usual);
    if irregular.len() > MAX_STRAYS {
        return (Vec::new(), 0);
    }
    let excess = |position: u32| width.minus(residuals.get(position as usize), usual);
    let mut left =
        Vec::from_iter(irregular.iter().map(|&at| Stray { position: at, excess: excess(at) }));
    // How far after a value it shows in the residuals, and how many times over.
    let echoes = &chain.terms()[1..];
    let mut strays = Vec::new();
    for at in 0..left.len() {
        let Stray { position, excess } = left[at];
        let echoes = echoes.iter().filter(|(lag, _)| position as usize + lag < residuals.len());
        let find = |&(lag, times): &(usize, i64)| {
            let echo = irregular.binary_search(&(position + lag as u32)).ok()?;
            Some((echo, width.minus(left[echo].excess, excess.wrapping_mul(times as u64))))
        };
        let Some(corrected) = echoes.map(find).collect::<Option<Vec<_>>>() else { continue };
        if excess != 0 && (chain.is_empty() || corrected.iter().any(|&(_, rest)| rest == 0)) {
            corrected.into_iter().for_each(|(echo, rest)| left[echo].excess = rest);
            left[at].excess = 0;
            strays.push(Stray { position: position + chain.reach() as u32, excess });
        }
    }
    (strays, left.iter().filter(|own| own.excess == 0).count())
}

/// The rare values of a stream whose codebook they may spoil, if it is shorter without them.
pub(in crate::plan) fn rare_values(
    study: &Study,
    sample: &Survey,
    own: &Design,
) -> Option<Vec<Stray>> {
    let (values, width) = (study.values(), study.values().width);
    let lost = own.bits - own.ideal_bits + own.escape_bits;
    let is_rare =
        |count: u64, all: &Histogram| count * RARITY * all.values().len() as u64 <= all.total();
    let rare = |all: &Histogram| {
        all.iter().map(|own| own.1).filter(|&own| is_rare(own, all)).sum::<u64>() as f32
    };
    let most = (lost / (2.0 * STRAY_BITS)).min(MAX_STRAYS as f32);
    // A stream whose sample has several rare values has too many.
    if lost <= ROUNDING_SHARE * own.bits || (rare(&sample.histogram) - 1.0) * sample.scale() > most
    {
        return None;
    }
    let all = sample.completed(values);
    let count = Some(rare(&all.histogram)).filter(|count| (1.0..=most).contains(count))?;
    let usual = Vec::from_iter(all.histogram.iter().filter(|own| !is_rare(own.1, &all.histogram)));
    let (least, first, range) = (all.least, usual[0].0, usual[usual.len() - 1].0 - usual[0].0);
    let histogram = Histogram::from_counts(usual.iter().map(|&(own, count)| (own - first, count)));
    let len = histogram.total() as usize;
    let regular = Survey { least: all.value(first), range, len, histogram, ..all };
    // Each becomes the nearest usual value, which keeps its correction small.
    let stray = |(position, value): (u32, &u64)| {
        let own = width.minus(*value, least);
        let next = usual.binary_search_by_key(&own, |&(value, _)| value).err()?;
        let around = [next.saturating_sub(1), next.min(usual.len() - 1)].map(|at| usual[at].0);
        let nearest = std::cmp::min_by_key(around[0], around[1], |value| value.abs_diff(own));
        Some(Stray { position, excess: width.minus(own, nearest) })
    };
    (design(&regular, study.effort().detail).bits + count * 2.0 * STRAY_BITS < own.bits)
        .then(|| (0..).zip(&*values.widened()).filter_map(stray).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::{route, series};

    #[test]
    fn strays_are_told_from_steps() {
        let mut values: Vec<u32> =
            (0..1000).map(|at| 7 * at + if at < 500 { 0 } else { 90 }).collect();
        (values[100], values[800]) = (values[100] + 3, values[800] - 1);
        let expected =
            [Stray { position: 100, excess: 3 }, Stray { position: 800, excess: u32::MAX.into() }];
        assert_eq!(strays(Values::new(&values), Chain::of(&[1])).0, expected);
        assert_eq!(strays(Values::new(&values), Chain::of(&[1, 1])).0, expected);
    }

    #[test]
    fn a_parabola_with_a_stray_still_ends_in_a_constant() {
        let route = route(&series(|_, at| at * at + i64::from(at == 777)), &[]);
        assert!(route.transform == "patches+delta+delta" && route.codes.is_empty(), "{route:?}");
    }
}
