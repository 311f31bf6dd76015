//! Each group of values joins one of several streams, so that quiet and busy stretches get codebooks of
//! their own.

use super::shared::SERIES;
use super::shared::clusters::{self, SLICES, Terms, cell_of, slice_bounds, slice_of};
use super::shared::prelude::*;
use crate::kernel::BLOCK;
use crate::optimiser::lg::magnitude;
use crate::optimiser::survey::positions;

/// The values in a group, but for a stream's last.
const GROUP: usize = BLOCK;

const MAX_CLASSES: u8 = 16;

/// The least groups that are sampled, and the values that are counted in each.
const SAMPLED_VALUES: usize = 16;
const SAMPLED_GROUPS: usize = 16 * SLICES;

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

    fn propose<L: Lane>(study: &Study<L>, offers: &mut Offers<L>) {
        if study.len() >= study.effort().shortest_split && !offers.defers(Kind::Classes, study) {
            let (sorting, gain) = Sorting::new(study);
            let route = Route::to(study.open.only(&[Kind::Runs, Kind::Pairs]));
            offers.add(study.bits() - gain, route.via(Kind::Classes, sorting.into_step()));
        }
    }

    fn fit<L: Lane>(study: &Study<L>, _: usize) -> Result<Step<L>, Fault> {
        Ok(Sorting::new(study).0.into_step())
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let values = sink.own();
        let labels = reader.side::<u8>("labels", values.len().div_ceil(GROUP))?;
        if labels.iter().any(|&label| label >= MAX_CLASSES) {
            return Err(Fault::Malformed("a group has no valid class"));
        }
        for class in classes(&labels, values.len()) {
            // Most classes are coded directly, and then they are decoded straight into their groups.
            if !reader.scatter(&class.groups, class.len, values)? {
                class.scatter(&reader.apart("class", class.len)?, values);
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

/// A stream's groups, sorted by how far their values stray from the centre.
struct Sorting<L> {
    centre: L,
    bounds: [u32; SLICES - 1],
    of_slice: [u8; SLICES],
}

impl<L: Lane> Sorting<L> {
    /// The sorting, and the bits per value that it saves. Only a sample of the groups is looked at.
    fn new(study: &Study<L>) -> (Self, f32) {
        let (groups, centre) = (study.values().as_chunks::<GROUP>().0, study.survey().centre());
        let sampled = positions(groups.len(), SAMPLED_GROUPS.max(study.effort().codebook_sample / SAMPLED_VALUES));
        if sampled.len() == 0 {
            return (Self { centre, bounds: [0; _], of_slice: [0; _] }, 0.0);
        }
        let (mut spreads, mut cells) = (Vec::with_capacity(sampled.len()), Scratch::new(sampled.len()));
        vectorised!(|_| for (at, cells) in sampled.zip(&mut *cells) {
            let mut own = [0; SAMPLED_VALUES];
            own.iter_mut().zip(&groups[at]).for_each(|(cell, value)| *cell = cell_of(value.minus(centre)));
            *cells = own;
            spreads.push(spread(&groups[at], centre));
        });
        let bounds = slice_bounds(&mut spreads.clone());
        let slices = Scratch::collect(spreads.iter().map(|&spread| [slice_of(&bounds, spread); SAMPLED_VALUES]));
        let clusters = clusters::cluster(slices.as_flattened(), cells.as_flattened(), Terms {
            len: study.len(),
            most: study.effort().clusters,
            labels: 1.0 / GROUP as f32,
            toll: study.bits() - study.ceiling(Kind::Classes.time() / 2.0),
        });
        (Self { centre, bounds, of_slice: clusters.of_slice }, clusters.gain)
    }

    fn labels(&self, values: &[L]) -> Scratch<u8> {
        let (mut labels, groups) = (Scratch::new(values.len().div_ceil(GROUP)), values.as_chunks().0);
        vectorised!(|_| for (label, group) in labels.iter_mut().zip(groups) {
            *label = self.of_slice[usize::from(slice_of(&self.bounds, spread(group, self.centre)))];
        });
        // A last, short group joins the one before it.
        let last = groups.len().checked_sub(1).map_or(0, |last| labels[last]);
        labels[groups.len()..].fill(last);
        labels
    }

    fn into_step(self) -> Step<L> {
        step(move |writer, Stream { values, sign, .. }, rest| {
            let labels = self.labels(values);
            writer.begin(Kind::Classes);
            writer.side(&labels, SERIES)?;
            classes(&labels, values.len()).try_for_each(|class| writer.stream(Stream::flat(&class.gather(values), sign), rest))
        })
    }
}

#[inline(always)]
fn spread<L: Lane>(group: &[L; GROUP], centre: L) -> u32 {
    group.iter().map(|value| magnitude(value.minus(centre))).sum()
}

/// The groups that share a label.
struct Class {
    groups: Vec<u16>,
    /// How many values they hold.
    len: usize,
}

/// The classes of a stream of `len` values that are not empty, in order of label.
fn classes(labels: &[u8], len: usize) -> impl Iterator<Item = Class> {
    let class = move |own: u8| {
        let (mut groups, mut count) = (vec![0; labels.len()], 0);
        for (&label, group) in labels.iter().zip(0..=u16::MAX) {
            groups[count] = group;
            count += usize::from(label == own);
        }
        groups.truncate(count);
        let lack = if labels.last() == Some(&own) { len.wrapping_neg() % GROUP } else { 0 };
        Class { groups, len: count * GROUP - lack }
    };
    (0..=labels.iter().fold(0, |last, &label| label.max(last))).map(class).filter(|class| class.len > 0)
}

impl Class {
    /// The class's values.
    fn gather<L: Lane>(&self, values: &[L]) -> Scratch<L> {
        let mut own = Scratch::new(self.len);
        vectorised!(|_| for (to, &group) in own.chunks_mut(GROUP).zip(&self.groups) {
            copy(to, &values[usize::from(group) * GROUP..][..to.len()]);
        });
        own
    }

    /// Puts the class's values where they belong.
    fn scatter<L: Lane>(&self, own: &[L], values: &mut [L]) {
        vectorised!(|_| for (from, &group) in own.chunks(GROUP).zip(&self.groups) {
            copy(&mut values[usize::from(group) * GROUP..][..from.len()], from);
        });
    }
}

/// Copies a whole group with a few vector moves, where a slice would take a call.
#[inline(always)]
fn copy<L: Lane>(to: &mut [L], from: &[L]) {
    match (to.first_chunk_mut::<GROUP>(), from.first_chunk()) {
        (Some(to), Some(from)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_only_if_the_spread_changes() {
        let with_spreads = |spreads: [i64; 2]| series(|rng, at| rng.i64(0..spreads[at as usize / 640 % 2]) - spreads[at as usize / 640 % 2] / 2);
        let drifting = route(&with_spreads([4, 256]), &[]);
        assert!(drifting.transform == "classes" && drifting.streams[0].bits < 40_000 * 51 / 10, "{drifting:?}");
        assert_eq!(route(&with_spreads([64, 64]), &[]).transform, "none");
    }
}
