//! Each group of values joins one of several streams, so that quiet and busy stretches get codebooks of
//! their own.

use super::shared::SERIES;
use super::shared::clusters::{self, SLICES, Terms, cell_of, slice_bounds, slice_of};
use super::shared::prelude::*;
use crate::kernel::{BLOCK, extremes, positions_of};
use crate::optimiser::lg::magnitude;
use crate::optimiser::survey::position_list;

/// The values in a group, but for a stream's last.
const GROUP: usize = BLOCK;

/// A bit for each of them.
const ALL: u64 = u64::MAX;

const MAX_CLASSES: u8 = 16;

/// The least groups that are sampled, and the values that are counted in each.
const SAMPLED_VALUES: usize = 32;
const SAMPLED_GROUPS: usize = 16 * SLICES;

/// The halves of groups have to correlate this much in their spread. That is three standard errors of
/// the sample, and means a gain of about 0.005 bits per value, which is less than the labels cost.
const LEAST_CORRELATION: f64 = 0.19;

pub(in crate::chunk) struct Classes;

impl Method for Classes {
    const INFO: TransformInfo = TransformInfo {
        name: "classes",
        parameter: None,
        about: "groups of 64 values, sorted by their spread among several codebooks",
        tag: Tag(10),
        rounds: &[Round::Refine],
        keeps_words: true,
        is_final: false,
        splits: true,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        if study.len() >= study.effort().shortest_split && !offers.defers(Kind::Classes, study) {
            let groups = sampled_groups(study);
            if !drifts(study, &groups) {
                return;
            }
            let (sorting, gain) = Sorting::new(study, &groups);
            let route = Route::to(study.open.only(&[Kind::Runs, Kind::Pairs]));
            offers.add(study.bits() - gain, route.via(Kind::Classes, sorting.into_step()));
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(Sorting::new(study, &sampled_groups(study)).0.into_step())
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let values = sink.own();
        let labels = reader.side::<u8>("labels", values.len().div_ceil(GROUP))?;
        if extremes(&labels, 0).1 >= MAX_CLASSES {
            return Err(Fault::Malformed("a group has no valid class"));
        }
        for class in classes(&labels, values.len()) {
            // Most classes are coded directly, and then they are decoded straight into their groups.
            if !reader.scatter(&class.groups, class.len, values)? {
                class.scatter(
                    Values::new(&reader.apart::<L>("class", class.len)?),
                    bytemuck::cast_slice_mut(values),
                );
            }
        }
        Ok(())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        let groups = load.values / GROUP as u64 + load.streams;
        let classes = Load { streams: load.split(MAX_CLASSES.into()).streams.min(groups), ..load };
        load.headers(0) + load.side(groups, u8::BITS) + rest.streams(classes)
    }
}

fn sampled_groups(study: &Study) -> Scratch<u32> {
    let count = SAMPLED_GROUPS.max(study.effort().codebook_sample / SAMPLED_VALUES);
    position_list(study.len() / GROUP, count)
}

/// Whether the spread of half a group's values says enough about that of the others, for classes to pay.
fn drifts(study: &Study, groups: &[u32]) -> bool {
    /// The Thue–Morse sequence, which favours no channel and no end of the group.
    const HALF: u64 = 0x6996_9669_9669_6996;

    let (values, centre) = (study.values(), study.survey().centre());
    let (wholes, halves) =
        (spreads(values, groups, centre, ALL), spreads(values, groups, centre, HALF));
    let variance = |number: &dyn Fn(i64, i64) -> i64| {
        let numbers =
            wholes.iter().zip(&*halves).map(|(&whole, &half)| number(whole.into(), half.into()));
        let (sum, squares) =
            numbers.fold((0, 0), |(sum, squares), own| (sum + own, squares + own * own));
        (squares * groups.len() as i64 - sum * sum) as f64
    };
    // For halves with a correlation r, the sum varies (1 + r) / (1 - r) times as much as the difference.
    variance(&|whole, _| whole) * (1.0 - LEAST_CORRELATION)
        > variance(&|whole, half| whole - 2 * half) * (1.0 + LEAST_CORRELATION)
}

/// A stream's groups, sorted by how far their values stray from the centre.
struct Sorting {
    centre: u64,
    bounds: [u32; SLICES - 1],
    of_slice: [u8; SLICES],
}

impl Sorting {
    /// The sorting, and the bits per value that it saves. Only a sample of the groups is looked at.
    fn new(study: &Study, groups: &[u32]) -> (Self, f32) {
        let (values, centre) = (study.values(), study.survey().centre());
        if groups.is_empty() {
            return (Self { centre, bounds: [0; _], of_slice: [0; _] }, 0.0);
        }
        let mut cells = Scratch::<[u8; SAMPLED_VALUES]>::new(groups.len());
        with_lane!(values.width, |L| {
            let (values, centre) = (values.typed::<L>(), L::wrap(centre));
            vectorised!(|_| for (cells, &group) in cells.iter_mut().zip(groups) {
                let own = &values[group as usize * GROUP..][..SAMPLED_VALUES];
                *cells = std::array::from_fn(|at| cell_of(own[at].minus(centre)));
            });
        });
        let spreads = spreads(values, groups, centre, ALL);
        let bounds = slice_bounds(&mut spreads.to_vec());
        let slices = Scratch::collect(
            spreads.iter().map(|&spread| [slice_of(&bounds, spread); SAMPLED_VALUES]),
        );
        let clusters = clusters::cluster(
            slices.as_flattened(),
            cells.as_flattened(),
            Terms {
                len: study.len(),
                most: study.effort().clusters,
                labels: 1.0 / GROUP as f32,
                toll: study.bits() - study.ceiling(Kind::Classes.time() / 2.0),
            },
        );
        (Self { centre, bounds, of_slice: clusters.of_slice }, clusters.gain)
    }

    fn labels(&self, values: Values) -> Scratch<u8> {
        let spreads =
            spreads(values, &Scratch::collect(0..(values.len() / GROUP) as u32), self.centre, ALL);
        let mut labels = Scratch::new(values.len().div_ceil(GROUP));
        vectorised!(|_| for (label, &spread) in labels.iter_mut().zip(&*spreads) {
            *label = slice_of(&self.bounds, spread);
        });
        labels[..spreads.len()]
            .iter_mut()
            .for_each(|label| *label = self.of_slice[usize::from(*label)]);
        // A last, short group joins the one before it.
        let last = spreads.len().checked_sub(1).map_or(0, |last| labels[last]);
        labels[spreads.len()..].fill(last);
        labels
    }

    fn into_step(self) -> Step {
        step(move |writer, Stream { values, sign, .. }, rest| {
            let labels = self.labels(values);
            writer.begin(Kind::Classes);
            writer.side(Values::new(&labels), SERIES)?;
            classes(&labels, values.len()).try_for_each(|class| {
                writer.stream(Stream::flat(class.gather(values).values(), sign), rest)
            })
        })
    }
}

/// How far the values of each of some whole groups stray from the centre. Only those count whose bit is
/// set in `counted`.
fn spreads(values: Values, groups: &[u32], centre: u64, counted: u64) -> Scratch<u32> {
    let masks: [u32; GROUP] = std::array::from_fn(|at| ((counted >> at) as u32 & 1).wrapping_neg());
    with_lane!(values.width, |L| {
        let (all, centre) = (values.typed::<L>().as_chunks::<GROUP>().0, L::wrap(centre));
        let mut spreads = Scratch::new(groups.len());
        vectorised!(|_| for (spread, &group) in spreads.iter_mut().zip(groups) {
            let own = all[group as usize].iter().zip(&masks);
            *spread = own.map(|(value, mask)| magnitude(value.minus(centre)) & mask).sum();
        });
        spreads
    })
}

/// The groups that share a label.
struct Class {
    groups: Scratch<u32>,
    /// How many values they hold.
    len: usize,
}

/// The classes of a stream of `len` values that are not empty, in order of label.
fn classes(labels: &[u8], len: usize) -> impl Iterator<Item = Class> {
    let class = move |own: u8| {
        let groups = positions_of(labels, own);
        let lack = if labels.last() == Some(&own) { len.wrapping_neg() % GROUP } else { 0 };
        Class { len: groups.len() * GROUP - lack, groups }
    };
    (0..=extremes(labels, 0).1).map(class).filter(|class| class.len > 0)
}

impl Class {
    /// The class's values.
    fn gather(&self, values: Values) -> Buffer {
        let (mut own, size) = (Buffer::new(values.width, self.len), GROUP * values.width.bytes());
        vectorised!(|_| for (to, &group) in own.bytes_mut().chunks_mut(size).zip(&*self.groups) {
            copy(to, &values.bytes()[group as usize * size..][..to.len()]);
        });
        own
    }

    /// Puts the class's values where they belong among the bytes of all.
    fn scatter(&self, own: Values, values: &mut [u8]) {
        let size = GROUP * own.width.bytes();
        vectorised!(|_| for (from, &group) in own.bytes().chunks(size).zip(&*self.groups) {
            copy(&mut values[group as usize * size..][..from.len()], from);
        });
    }
}

/// Copies a whole group with a few vector moves, where a slice would take a call.
#[inline(always)]
fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn sized<const SIZE: usize>(to: &mut [u8], from: &[u8]) {
        to[..SIZE].copy_from_slice(&from[..SIZE]);
    }
    match to.len() / GROUP {
        _ if !to.len().is_multiple_of(GROUP) => to.copy_from_slice(from),
        1 => sized::<GROUP>(to, from),
        2 => sized::<{ 2 * GROUP }>(to, from),
        4 => sized::<{ 4 * GROUP }>(to, from),
        _ => to.copy_from_slice(from),
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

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
