//! Each group of values joins one of several streams, so that quiet and busy stretches get codebooks of
//! their own.

use super::Offers;
use crate::chunk::Kind;
use crate::chunk::limits::GROUP;
use crate::kernel::{Lane, Scratch, Values, vectorised, with_lane};
use crate::plan::clusters::{self, slice_bounds, slice_of};
use crate::plan::sample::WINDOW;
use crate::plan::study::Study;
use crate::plan::tree::Step;

/// How groups are sorted by their *spread*: how far their values stray from the centre.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::plan) struct Sorting {
    /// The least spread of each class but the first.
    bounds: Vec<u32>,
}

pub(super) fn propose(study: &Study, offers: &mut Offers) {
    if study.len() >= 2 * study.effort().shortest
        && !offers.any_under(study.coded() - study.plain().bits / 2.0)
        && let (sorting, gain) = fit(study)
        && gain > 0.0
    {
        let open = study.open.only(&[Kind::Runs, Kind::Pairs]);
        offers.add(study.coded() - gain, vec![Step::Classes(sorting)], open);
    }
}

/// The sorting that suits the sample, and the bits per value that it saves.
pub(super) fn fit(study: &Study) -> (Sorting, f32) {
    let (values, centre) = (study.values(), study.smooth().centre());
    let sample = study.wide_sample();
    let groups = sample.windows().map(|(start, _)| (start / GROUP) as u32);
    let windows =
        Vec::from_iter(groups.take_while(|&group| (group as usize) < values.len() / GROUP));
    if windows.is_empty() {
        return (Sorting::default(), 0.0);
    }
    let mut groups = windows.clone();
    groups.dedup();
    let spreads = spreads(values, &groups, centre);
    let (bounds, own) = (slice_bounds(&mut spreads.to_vec()), sample.at(0));
    let mut slices = Vec::with_capacity(own.len());
    for (windows, &spread) in windows.chunk_by(u32::eq).zip(&*spreads) {
        slices.resize(slices.len() + WINDOW * windows.len(), slice_of(&bounds, spread));
    }
    let (bounds, gain) =
        clusters::cluster(study, &bounds, &slices, &own[..slices.len()], 1.0 / GROUP as f32);
    (Sorting { bounds }, gain)
}

impl Sorting {
    /// The class of each of a stream's groups.
    pub(in crate::plan) fn labels(&self, study: &Study) -> Scratch<u8> {
        let (values, groups) = (study.values(), study.len() / GROUP);
        let spreads = spreads(values, &Scratch::collect(0..groups as u32), study.smooth().centre());
        let mut labels = Scratch::<u8>::new(values.len().div_ceil(GROUP));
        labels.fill(0);
        vectorised!(|_| for &bound in &self.bounds {
            let pairs = labels.iter_mut().zip(&*spreads);
            pairs.for_each(|(label, &spread)| *label += u8::from(spread >= bound));
        });
        // A last, short group joins the one before it.
        let last = groups.checked_sub(1).map_or(0, |last| labels[last]);
        labels[groups..].fill(last);
        labels
    }
}

/// Those of some whole groups.
fn spreads(values: Values, groups: &[u32], centre: u64) -> Scratch<u32> {
    with_lane!(values.width, |L| {
        let (all, centre) = (values.typed::<L>().as_chunks::<GROUP>().0, L::wrap(centre));
        let mut spreads = Scratch::new(groups.len());
        vectorised!(|_| for (spread, &group) in spreads.iter_mut().zip(groups) {
            *spread = spread_of(&all[group as usize], centre);
        });
        spreads
    })
}

/// The sum of the logarithms of the values' distances from the centre, added up in fours. An outlier then
/// counts for little, and few logarithms are taken.
#[inline(always)]
fn spread_of<L: Lane>(group: &[L; GROUP], centre: L) -> u32 {
    const SUMS: usize = GROUP / 4;
    let mut spread = 0;
    for at in 0..SUMS {
        let size = |part: usize| {
            let own = group[part * SUMS + at].minus(centre);
            (own ^ own.sign_mask()).minus(own.sign_mask()).wide().min(1 << 28) as i32
        };
        spread += ((size(0) + size(1) + size(2) + size(3) + 2) as f32).to_bits() >> 15;
    }
    spread
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, series};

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
