//! A list of a stream's distinct values, or of its pairs, and an index in it for each.

use std::borrow::Cow;

use super::Offers;
use crate::chunk::Kind;
use crate::chunk::limits::index_width;
use crate::chunk::write::List;
use crate::kernel::{Scratch, Values};
use crate::optimiser::designed::BUCKET_BITS;
use crate::optimiser::lg::{MAGNITUDE_BIT, entropy_bits, magnitude};
use crate::optimiser::survey::positions;
use crate::plan::estimate::{Estimate, ROUNDING_BITS};
use crate::plan::price;
use crate::plan::sample::{self, Sample};
use crate::plan::study::Study;
use crate::plan::tree::Step;

/// What a list would come to. It takes far longer to build than the values to code, so unless the sample
/// has seen most of its entries and a clear gain, a larger one is asked.
fn listed<'a>(study: &'a Study, sighted: f32) -> Cow<'a, Estimate> {
    const LARGER: usize = 8;
    /// A gain that leaves more than this share of the bits may come from a heavy tail that the sample missed.
    const CLEARLY: f32 = 0.95;

    let (plain, len, sampled) = (study.plain(), study.len(), study.own().len());
    let is_clear = plain.listed < CLEARLY * study.smooth().bits;
    if is_clear && plain.entries <= sighted * sampled as f32 || len <= 2 * sampled {
        return Cow::Borrowed(plain);
    }
    let starts = sample::starts(len, (LARGER * sampled).min(len / 4).min(1 << 15));
    let own = Sample::new(study.values(), &starts).at(0);
    Cow::Owned(study.refined(study.estimate(&own), &own))
}

/// The list has the commonest values first, so that a few buckets suit any histogram.
pub(super) fn propose_dictionary(study: &Study, offers: &mut Offers) {
    let (plain, time) = (study.plain(), price::time(Kind::Dictionary));
    let may_win = study.planner.price(plain.listed, time) < plain.bits;
    let closer = if may_win { listed(study, 0.5) } else { Cow::Borrowed(plain) };
    // Under a penalty it can give each value the best length that there is, which the estimate cannot see.
    let (saved, is_short) =
        (closer.bits - closer.listed, closer.entries < study.len() as f32 / 2.0);
    if saved > 0.0 || (!study.planner.penalty.is_linear() && is_short) {
        let open = study.open.without(&[Kind::Dictionary, Kind::Divisor, Kind::Matches]);
        offers.add(plain.bits - saved.max(0.0), vec![Step::Dictionary], open.for_residuals(&[]));
    }
}

/// Data that was rescaled after it was measured has gaps between its values, and no common divisor. A
/// sorted list closes the gaps and keeps the order, so differences and prediction can follow.
pub(super) fn propose_ranks(study: &Study, offers: &mut Offers) {
    let (plain, best) = (study.plain(), study.best());
    // Each value has to occur several times, and values that lie far apart take a slow hash table to list.
    let is_quick = || {
        8.0 * plain.entries < study.len() as f32
            && study.smooth().span() < study.effort().widest_ranks
    };
    // Differences shrink by as much as the values do.
    let bits = |plain: &Estimate| {
        let saved = (study.smooth().bits - plain.listed) * (1.0 - best.share);
        best.smooth.max(best.bits) - saved.min(best.smooth)
    };
    if plain.has_gaps
        && !best.chain.is_empty()
        && bits(plain) < best.bits
        && is_quick()
        && let plain = listed(study, 0.25)
        && plain.has_gaps
    {
        let open = study.open.without(&[Kind::Ranks, Kind::Divisor, Kind::Patches]);
        offers.add(bits(&plain), vec![Step::Ranks], open);
    }
}

/// Pairs halve what a prefix code loses by spending whole bits, which is much when there are few distinct
/// values. They also catch what each value says about the next.
pub(super) fn propose_pairs(study: &Study, offers: &mut Offers) {
    let plain = study.plain();
    // If most pairs are the same, runs do as well.
    if study.len() < 2 * study.effort().shortest || plain.share * plain.share > 0.6 {
        return;
    }
    // The list has about an entry for each two cells in use, or for each two likely values if those are more.
    let (least, time) = (plain.bits + ROUNDING_BITS / 2.0, price::time(Kind::Pairs));
    let side = plain.cells_used().max(1 << plain.bits.min(15.0) as u32) as f32;
    let list = side * side * (BUCKET_BITS + plain.bits) / study.len() as f32;
    if study.planner.price(least, time) <= study.coded() * (1.0 + study.effort().margin) {
        let open = study.open.only(&[Kind::Runs, Kind::Pairs, Kind::Classes]);
        offers.add(least + list, vec![Step::Pairs], open);
    }
}

/// The list for `ranks`, unless it turns out dearer than the ceiling.
pub(in crate::plan) fn ranks(study: &Study, ceiling: f32) -> Option<List> {
    let list =
        List::new(study.values(), 1, study.stream.sign.origin(study.values().width), &|_, _| 0);
    let bits = || {
        let (chain, rank) = (study.best().chain, |&id: &u64| list.index_of[id as usize].into());
        let ids = study.sample().of(Values::new(&list.ids)).after(chain.reach());
        let ranks =
            ids.residuals_of(chain, &|back| Scratch::collect(ids.at(back).iter().map(rank)));
        Estimate::new(&ranks, index_width(list.counts.len()), study.len()).bits
    };
    (ceiling.is_infinite() || price_with(study, Kind::Ranks, &list, bits()) <= ceiling)
        .then_some(list)
}

/// The same for `dictionary`.
pub(in crate::plan) fn dictionary(study: &Study, ceiling: f32) -> Option<List> {
    let list = List::by_count(study.values(), 1);
    let bits = entropy_bits(list.counts.iter().copied()) / study.len() as f32 + ROUNDING_BITS;
    (price_with(study, Kind::Dictionary, &list, bits) <= ceiling).then_some(list)
}

/// The price of a list, coded as differences, and of indices with so many bits each.
fn price_with(study: &Study, kind: Kind, List { width, values, .. }: &List, bits: f32) -> f32 {
    /// What a gap takes beyond its magnitude: its prefix, and its sign. Measured on the corpus.
    const PREFIX_BITS: f32 = 3.0;

    let gap = |at: usize| magnitude(width.offset(values[at + 1], values[at]));
    let gaps = positions(values.len() - 1, 256).map(gap);
    let count = gaps.len().max(1) as u32;
    let entry = PREFIX_BITS + gaps.sum::<u32>() as f32 / (MAGNITUDE_BIT * count) as f32;
    let bits = bits + entry * values.len() as f32 / study.len() as f32;
    study.planner.price(bits, price::time(kind))
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, series};

    #[test]
    fn a_dictionary_is_taken_for_scattered_categories_only() {
        let scattered = series(|rng, _| fastrand::Rng::with_seed(rng.u64(..300)).i64(..));
        assert_eq!(route(&scattered, &[]).transform, "dictionary");
        let keys = series(|rng, _| fastrand::Rng::with_seed(rng.u64(..24_000)).i64(..));
        assert_eq!(route(&keys, &[]).transform.split('+').next(), Some("dictionary"));
        assert_eq!(route(&series(|rng, _| rng.i64(0..256)), &[]).transform, "none");
    }

    #[test]
    fn ranks_close_the_gaps_that_rescaling_leaves() {
        let signal = |scale: f64| {
            series(|rng, at| {
                (((300.0 * (at as f64 / 40.0).sin()).round() + f64::from(rng.i8(0..8))) * scale)
                    as i64
            })
        };
        let (scaled, plain) = (route(&signal(7.3), &[]), route(&signal(1.0), &[]));
        assert!(
            scaled.transform.starts_with("ranks+") && !plain.transform.contains("ranks"),
            "{scaled:?}"
        );
        assert!(scaled.streams[0].bits < plain.streams[0].bits * 21 / 20);
    }

    #[test]
    fn pairs_are_taken_where_whole_bits_lose_much() {
        assert_eq!(route(&series(|rng, _| rng.i64(0..3)), &[]).transform, "pairs");
        assert_eq!(route(&series(|rng, _| rng.i64(0..4)), &[]).transform, "none");
    }
}
