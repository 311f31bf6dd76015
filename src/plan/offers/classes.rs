//! Each group of values joins one of several streams, so that quiet and busy stretches get codebooks of
//! their own.

use super::{Offers, coded};
use crate::chunk::Kind;
use crate::chunk::limits::GROUP;
use crate::kernel::{Lane, Scratch, Values, count_low_bytes, vectorised, with_lane};
use crate::optimiser::lg::magnitude;
use crate::plan::clusters::{self, Terms, slice_bounds, slice_of};
use crate::plan::price;
use crate::plan::study::Study;
use crate::plan::tree::{Plan, Step};

/// How groups are sorted by their *spread*: how far their values stray from the centre.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::plan) struct Sorting {
    /// The least spread of each class but the first.
    bounds: Vec<u32>,
}

pub(super) fn propose(study: &Study, offers: &mut Offers) {
    if study.len() >= 2 * study.effort().shortest
        && !offers.any_under(coded(study) - study.plain().bits / 2.0)
        && let (sorting, gain) = fit(study)
        && gain > 0.0
    {
        offers.add(
            coded(study) - gain,
            vec![Step::Classes(sorting)],
            study.open.only(&[Kind::Runs, Kind::Pairs]),
        );
    }
}

/// The sorting that suits the sample, and the bits per value that it saves.
pub(super) fn fit(study: &Study) -> (Sorting, f32) {
    let (values, centre) = (study.values(), study.smooth().centre());
    let (sample, mut groups, mut counts) = (study.wide_sample(), Vec::new(), Vec::new());
    for (start, len) in sample.windows().filter(|(start, _)| start / GROUP < values.len() / GROUP) {
        match counts.last_mut().filter(|_| groups.last() == Some(&((start / GROUP) as u32))) {
            Some(count) => *count += len,
            None => {
                groups.push((start / GROUP) as u32);
                counts.push(len);
            }
        }
    }
    if groups.is_empty() {
        return (Sorting::default(), 0.0);
    }
    let spreads = spreads(values, &groups, centre);
    let bounds = slice_bounds(&mut spreads.to_vec());
    let own = sample.at(0);
    let mut slices = Vec::with_capacity(own.len());
    for (count, &spread) in counts.iter().zip(&*spreads) {
        slices.resize(slices.len() + count, slice_of(&bounds, spread));
    }
    let terms = Terms { labels: 1.0 / GROUP as f32, time: price::time(Kind::Classes) / 2.0 };
    let (bounds, gain) = clusters::cluster(study, &bounds, &slices, &own[..slices.len()], terms);
    (Sorting { bounds }, gain)
}

/// The class of each of the stream's groups, unless the sorting is from a `kept` plan, and now puts a far greater
/// share of them in one class.
pub(in crate::plan) fn labels(
    study: &Study,
    sorting: &Sorting,
    kept: Option<&Plan>,
) -> Option<Scratch<u8>> {
    let (values, groups) = (study.values(), study.len() / GROUP);
    let spreads = spreads(values, &Scratch::collect(0..groups as u32), study.smooth().centre());
    let mut labels = Scratch::<u8>::new(values.len().div_ceil(GROUP));
    labels.fill(0);
    vectorised!(|_| for &bound in &sorting.bounds {
        labels
            .iter_mut()
            .zip(&*spreads)
            .for_each(|(label, &spread)| *label += u8::from(spread >= bound));
    });
    // A last, short group joins the one before it.
    let last = groups.checked_sub(1).map_or(0, |last| labels[last]);
    labels[groups..].fill(last);
    let has_drifted = kept.is_some_and(|kept| {
        let before = kept.streams[1..].iter().map(|class| class.len).max().unwrap_or(0);
        let now = count_low_bytes(&labels, 0).into_iter().fold(0, u32::max);
        let [before, now] =
            [1.0 - before as f32 / kept.len as f32, 1.0 - now as f32 / labels.len() as f32];
        now < before / 3.0
    });
    (!has_drifted).then_some(labels)
}

/// Those of some whole groups.
fn spreads(values: Values, groups: &[u32], centre: u64) -> Scratch<u32> {
    with_lane!(values.width, |L| {
        let (all, centre) = (values.typed::<L>().as_chunks::<GROUP>().0, L::wrap(centre));
        let mut spreads = Scratch::new(groups.len());
        vectorised!(|_| for (spread, &group) in spreads.iter_mut().zip(groups) {
            *spread = all[group as usize].iter().map(|value| magnitude(value.minus(centre))).sum();
        });
        spreads
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::BitWriter;
    use crate::plan::Open;
    use crate::plan::search::Rest;
    use crate::plan::tests::{route, series, with_study};

    #[test]
    fn a_kept_sorting_declines_once_it_no_longer_parts_the_groups() {
        let with_quiet = |quiet: u32| {
            let mut rng = fastrand::Rng::with_seed(1);
            Vec::from_iter(
                (0..40_000).map(|at| rng.u32(..if at / 640 % 2 == 0 { quiet } else { 9000 })),
            )
        };
        let (sorting, plan) = with_study(&with_quiet(9), &[], |study| {
            let (sorting, rest) = (fit(study).0, Rest::open(Open::NONE));
            let plan =
                study.apply(&mut BitWriter::new(0), &Step::Classes(sorting.clone()), rest, None);
            (sorting, plan.unwrap())
        });
        let suits = |values: &[u32]| {
            with_study(values, &[], |study| labels(study, &sorting, plan.as_ref()).is_some())
        };
        let louder = Vec::from_iter(with_quiet(9000).iter().map(|value| value * 100));
        assert!(suits(&with_quiet(9)) && !suits(&louder));
    }

    #[test]
    fn it_is_taken_only_if_the_spread_changes() {
        let with_spreads = |spreads: [i64; 2]| {
            series(|rng, at| {
                rng.i64(0..spreads[at as usize / 640 % 2]) - spreads[at as usize / 640 % 2] / 2
            })
        };
        let drifting = route(&with_spreads([4, 256]), &[]);
        assert!(
            drifting.transform == "classes" && drifting.streams[0].bits < 40_000 * 51 / 10,
            "{drifting:?}"
        );
        assert_eq!(route(&with_spreads([64, 64]), &[]).transform, "none");
    }
}
