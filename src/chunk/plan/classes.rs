//! Sorts a stream's groups into classes by how far their values stray.

use super::Tuning;
use crate::kernel::{Lane, vectorised};
use crate::optimiser::lg::{entropy_bits, magnitude};
use crate::optimiser::survey::places;
use crate::transform::classes::GROUP;

/// Groups are first cut into this many tiers of equal number, and neighbours are then merged.
const SLICES: usize = 16;

/// Values are counted in cells of half an octave, on each side of the centre.
const CELLS: usize = 128;

/// What a further codebook takes to store, roughly, in bits.
const TABLE_BITS: f32 = 300.0;

/// The class of each group, and the bits a value that they save.
pub(super) struct Sorting {
    pub(super) labels: Vec<u8>,
    pub(super) gain: f32,
}

/// The slices up to `last`, from where the class before ends.
struct Class {
    last: usize,
    counts: [f32; CELLS],
    bits: f32,
}

impl Class {
    fn new(last: usize, counts: [f32; CELLS]) -> Self {
        // A sample looks more orderly than its source, by about 0.7 bits for each cell in use.
        let used = counts.iter().copied().filter(|&count| count > 0.0);
        Self { last, counts, bits: entropy_bits(used.clone()) + 0.72 * used.count() as f32 }
    }

    fn merged(&self, next: &Self) -> Self {
        Self::new(next.last, std::array::from_fn(|cell| self.counts[cell] + next.counts[cell]))
    }
}

pub(super) fn sort<L: Lane>(values: &[L], centre: L, tuning: &Tuning) -> Sorting {
    let slices = slices(values, centre);
    let sample = places(values.len(), tuning.sample.max(4096));
    let scale = values.len() as f32 / sample.len() as f32;
    let mut counts = [[0_u32; CELLS]; SLICES];
    for place in sample {
        let value = values[place].minus(centre);
        let cell = 2 * (magnitude(value) as usize / 128).min(CELLS / 2 - 1)
            + usize::from(value >= L::SIGN);
        counts[usize::from(slices[place / GROUP])][cell] += 1;
    }

    let mut classes: Vec<_> = (0..SLICES)
        .map(|slice| Class::new(slice, counts[slice].map(|count| count as f32)))
        .collect();
    let mut merges: Vec<_> = classes.windows(2).map(|pair| pair[0].merged(&pair[1])).collect();
    let labelling = |classes: &[Class]| {
        entropy_bits(classes.iter().map(|class| class.counts.iter().sum())) / GROUP as f32
    };
    let mut best: Option<(f32, Vec<usize>)> = None;
    let mut bits;
    loop {
        bits = classes.iter().map(|class| class.bits + TABLE_BITS / scale).sum::<f32>();
        if classes.len() == 1 {
            break;
        }
        if classes.len() <= tuning.classes {
            let bits =
                (bits + labelling(&classes)) * (1.0 + tuning.toll / 4.0 * classes.len() as f32);
            if best.as_ref().is_none_or(|(least, _)| bits < *least) {
                best = Some((bits, classes.iter().map(|class| class.last).collect()));
            }
        }
        let loss = |at: &usize| merges[*at].bits - classes[*at].bits - classes[at + 1].bits;
        let at = (0..merges.len()).min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0);
        classes.remove(at);
        classes[at] = merges.remove(at);
        for at in at.saturating_sub(1)..merges.len().min(at + 1) {
            merges[at] = classes[at].merged(&classes[at + 1]);
        }
    }
    let (least, lasts) = best.unwrap_or_default();
    let labels: [u8; SLICES] =
        std::array::from_fn(|slice| lasts.partition_point(|&last| last < slice) as u8);
    let labels = slices.iter().map(|&slice| labels[usize::from(slice)]).collect();
    Sorting { labels, gain: (bits - least) * scale / values.len() as f32 }
}

/// The slice of each group.
fn slices<L: Lane>(values: &[L], centre: L) -> Vec<u8> {
    let (groups, rest) = values.as_chunks::<GROUP>();
    let mut spreads = vec![0_u32; values.len().div_ceil(GROUP)];
    vectorised!(|_| {
        for (spread, group) in spreads.iter_mut().zip(groups) {
            *spread = group.iter().map(|value| magnitude(value.minus(centre))).sum();
        }
    });
    if !rest.is_empty() {
        spreads[groups.len()] = spreads[groups.len().saturating_sub(1)];
    }
    let mut sorted: Vec<_> =
        places(spreads.len(), 16 * SLICES).map(|place| spreads[place]).collect();
    sorted.sort_unstable();
    let bounds: [u32; SLICES - 1] =
        std::array::from_fn(|slice| sorted[(slice + 1) * sorted.len() / SLICES]);
    spreads
        .iter()
        .map(|&spread| bounds.iter().map(|&bound| u8::from(spread > bound)).sum())
        .collect()
}
