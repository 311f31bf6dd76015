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
    let (plain, len) = (study.plain(), study.len());
    let plain = if study.planner.price(plain.listed, price::time(Kind::Dictionary)) < plain.bits {
        listed(study, 0.5)
    } else {
        Cow::Borrowed(plain)
    };
    // Under a penalty it can give each value the best length that there is, which the estimate cannot see.
    let saved = plain.bits - plain.listed;
    if saved > 0.0 || (!study.planner.penalty.is_linear() && plain.entries < len as f32 / 2.0) {
        let open = study.open.for_residuals(&[]).without(&[
            Kind::Dictionary,
            Kind::Divisor,
            Kind::Matches,
        ]);
        offers.add(study.plain().bits - saved.max(0.0), vec![Step::Dictionary], open);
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

/// The list for `ranks` or `dictionary`, unless it turns out dearer than the ceiling.
pub(in crate::plan) fn fit(study: &Study, step: &Step, ceiling: f32) -> Option<(Kind, List)> {
    let (values, len) = (study.values(), study.len());
    let (kind, list) = match step {
        Step::Ranks => {
            (Kind::Ranks, List::new(values, 1, study.stream.sign.origin(values.width), &|_, _| 0))
        }
        _ => (Kind::Dictionary, List::by_count(values, 1)),
    };
    let is_dearer = ceiling.is_finite() && {
        let bits = match kind {
            Kind::Ranks => {
                let chain = study.best().chain;
                let ids = study.sample().of(Values::new(&list.ids)).after(chain.reach());
                let ranks = |back| {
                    Scratch::collect(
                        ids.at(back).iter().map(|&id| list.index_of[id as usize].into()),
                    )
                };
                Estimate::new(&ids.residuals_of(chain, &ranks), index_width(list.counts.len()), len)
                    .bits
            }
            _ => entropy_bits(list.counts.iter().copied()) / len as f32 + ROUNDING_BITS,
        };
        study.planner.price(bits + list_bits(&list) / len as f32, price::time(kind)) > ceiling
    };
    (!is_dearer).then_some((kind, list))
}

/// What a list takes, coded as differences.
fn list_bits(List { width, values, .. }: &List) -> f32 {
    /// What a gap takes beyond its magnitude: its prefix, and its sign. Measured on the corpus.
    const PREFIX_BITS: f32 = 3.0;
    let gaps = positions(values.len() - 1, 256)
        .map(|at| magnitude(width.offset(values[at + 1], values[at])));
    let count = gaps.len().max(1) as u32;
    (PREFIX_BITS + gaps.sum::<u32>() as f32 / (MAGNITUDE_BIT * count) as f32) * values.len() as f32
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
