//! A list of a stream's distinct values or pairs, and each one's index in it.

use super::SERIES;
use super::prelude::*;
pub(in crate::chunk) use super::tally::MAX_CELLS;
use super::tally::{Distinct, Tally};
use crate::kernel::{self, BLOCK, extremes};
use crate::optimiser::lg::{MAGNITUDE_BIT, OVERFIT_BITS, entropy_bits, lg, magnitude};
use crate::optimiser::survey::positions;

/// What whole-bit prefixes lose on indices in order of count, per index. Measured on the corpus.
const ROUNDING_BITS: f32 = 0.04;

/// What a gap between neighbours in a list takes beyond its magnitude: its prefix, and its sign.
/// Measured on the corpus.
const GAP_PREFIX_BITS: f32 = 3.0;

/// Look-ups are vectorised if the entries have at most this many bytes in all. On AVX2, each 16 of
/// those take about as long as two scalar look-ups out of 64.
const MAX_VECTOR_BYTES: usize = 512;

/// The width of an index: the least that numbers so many entries.
fn index_width(entries: usize) -> Width {
    Width::new(match entries {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    })
}

/// The distinct entries of a stream, in some order.
pub(in crate::chunk) struct Entries {
    width: Width,
    /// End to end.
    values: Vec<u64>,
    /// How often each entry occurs.
    counts: Vec<f32>,
    /// For each of the stream's entries, a number that stands for it.
    ids: Scratch<u32>,
    /// The index of the entry that each id stands for.
    indices: Scratch<u32>,
}

impl Entries {
    /// Of entries of `arity` values, 1 or 2, sorted by the `key` of their first value and their count,
    /// and then by that value.
    pub(in crate::chunk) fn new(
        values: Values,
        arity: usize,
        sign: Sign,
        key: &dyn Fn(u64, u32) -> u64,
    ) -> Self {
        let (tally, width) = (Tally::new(values, arity), values.width);
        let mut indices = Scratch::new(tally.id_limit());
        let Tally { distinct, ids } = tally;
        let sort_key = |(own, at): (&Distinct, u128)| {
            let key = key(own.entry[0], own.count).min(u32::MAX.into());
            u128::from(key) << 96 | u128::from(own.entry[0] ^ sign.origin(width)) << 32 | at
        };
        let mut order: Vec<u128> = distinct.iter().zip(0..).map(sort_key).collect();
        order.sort_unstable();
        let (mut values, mut counts) =
            (Vec::with_capacity(arity * order.len()), Vec::with_capacity(order.len()));
        for (&key, index) in order.iter().zip(0..) {
            let own = distinct[key as u32 as usize];
            indices[own.id as usize] = index;
            values.extend(own.entry.into_iter().take(arity));
            counts.push(own.count as f32);
        }
        Self { width, values, counts, ids, indices }
    }

    /// Commonest first. Counts within half an octave pass as equal, so that their entries rise and are
    /// cheap to store.
    pub(in crate::chunk) fn by_count(values: Values, arity: usize) -> Self {
        Self::new(values, arity, Sign::Unsigned, &|_, count| {
            u64::from(count).pow(2).leading_zeros().into()
        })
    }

    pub(in crate::chunk) fn values(&self) -> &[u64] {
        &self.values
    }

    pub(in crate::chunk) fn counts(&self) -> &[f32] {
        &self.counts
    }

    /// The index of each of the stream's entries.
    pub(in crate::chunk) fn indices(&self) -> Buffer {
        let indices = &*self.indices;
        with_lane!(index_width(self.counts.len()), |I| {
            Scratch::collect(self.ids.iter().map(|&id| I::wrap(indices[id as usize].into()))).into()
        }; 1 u8, 2 u16; u32)
    }

    /// The bits that the list takes.
    pub(in crate::chunk) fn list_bits(&self) -> f32 {
        listed_bits(&self.values, self.width) * self.values.len() as f32
    }

    /// The bits of the list and of the indices.
    pub(in crate::chunk) fn bits(&self) -> f32 {
        entropy_bits(self.counts.iter().copied())
            + ROUNDING_BITS * self.ids.len() as f32
            + self.list_bits()
    }

    /// Writes the tag and the list.
    pub(in crate::chunk) fn write(&self, writer: &mut Writer, kind: Kind) -> Result<(), Fault> {
        writer.begin(kind);
        writer.size(self.counts.len());
        writer.side(Buffer::narrowed(self.width, &self.values).values(), SERIES)
    }

    /// The step that writes these entries of a stream, and then their indices.
    pub(in crate::chunk) fn into_step(self, kind: Kind) -> Step {
        step(move |writer, stream, rest| {
            self.write(writer, kind)?;
            let indices = self.indices();
            let stream = match self.ids.len() == stream.values.len() {
                true => stream.replaced(indices.values(), Sign::Unsigned),
                false => Stream::flat(indices.values(), Sign::Unsigned),
            };
            writer.stream(stream, rest)
        })
    }
}

/// What a value takes in a list of these, coded as differences.
pub(in crate::chunk) fn listed_bits(values: &[u64], width: Width) -> f32 {
    const SAMPLE: usize = 256;
    let gaps = positions(values.len() - 1, SAMPLE)
        .map(|at| magnitude(width.offset(values[at + 1], values[at])));
    let count = gaps.len().max(1) as u32;
    GAP_PREFIX_BITS + gaps.sum::<u32>() as f32 / (MAGNITUDE_BIT * count) as f32
}

/// What a sample says of a dictionary for the whole stream.
pub(in crate::chunk) struct Forecast {
    /// How many entries it has.
    pub(in crate::chunk) entries: f32,
    /// The share of the sample that was seen only once.
    pub(in crate::chunk) singles: f32,
    /// The bits of an index.
    pub(in crate::chunk) index_bits: f32,
}

impl Forecast {
    /// From the counts of the distinct entries in a sample of a stream of `len`.
    pub(in crate::chunk) fn new(counts: &[f32], len: usize) -> Self {
        let (total, distinct) = (counts.iter().sum::<f32>(), counts.len() as f32);
        let [once, twice] =
            [1.0, 2.0].map(|times| counts.iter().filter(|&&count| count == times).count() as f32);
        // The entries seen once or twice tell how many were not seen at all (Chao, 1984).
        let unseen = (once * once / (2.0 * twice + 1.0)).min(once * (len as f32 / total - 1.0));
        // Those seen once stand for the unseen too, and the others' counts are overfitted.
        let bias = OVERFIT_BITS * (distinct - once) * (1.0 - total / len as f32)
            + once * lg(1.0 + unseen / once.max(1.0));
        let index_bits = (entropy_bits(counts.iter().copied()) + bias) / total + ROUNDING_BITS;
        Self { entries: distinct + unseen, singles: once / total, index_bits }
    }

    /// The bits per index, with its share of entries of `entry_bits` each.
    pub(in crate::chunk) fn bits(&self, entry_bits: f32, len: usize) -> f32 {
        self.index_bits + self.entries * entry_bits / len as f32
    }
}

/// Reads a list of entries of `N` values, and their indices.
pub(in crate::chunk) fn read<L: Lane, const N: usize>(
    reader: &mut Reader,
    values: &mut [L],
) -> Result<(), Fault> {
    let len = values.len().div_ceil(N);
    let count = reader.size(1..=len, "a dictionary is empty or longer than its stream")?;
    let entries = reader.side::<L>("entries", N * count)?;
    with_lane!(index_width(count), |I| {
        let mut indices = Scratch::<I>::new(len.next_multiple_of(BLOCK));
        reader.stream("indices", &mut indices[..len])?;
        if extremes(&indices[..len], I::ZERO).1.wide() >= count as u64 {
            return Err(Fault::Malformed("an index lies past the end of its dictionary"));
        }
        if N > 1 || I::BYTES > 1 || !look_up_bytes(&entries, bytemuck::cast_slice(&indices), values) {
            look_up::<L, I, N>(entries.as_chunks().0, &indices[..len], values);
        }
    }; 1 u8, 2 u16; u32);
    Ok(())
}

/// Looks up whole blocks at a time, if the entries are few and close enough for that.
fn look_up_bytes<L: Lane>(entries: &[L], indices: &[u8], values: &mut [L]) -> bool {
    let origin = entries[0].plus(L::SIGN);
    let (least, most) = extremes(entries, origin);
    let bytes = ((most.minus(least).wide() | 1).ilog2() as usize / 8 + 1).next_power_of_two();
    let fits = bytes * entries.len() <= MAX_VECTOR_BYTES;
    if fits {
        kernel::look_up(entries, least.plus(origin), bytes, indices.as_chunks().0, values);
    }
    fits
}

fn look_up<L: Lane, I: Lane, const N: usize>(entries: &[[L; N]], indices: &[I], values: &mut [L]) {
    // A mask in place of a check lets the loop be unrolled.
    let mask = entries.len().next_power_of_two() - 1;
    let mut padded = Scratch::new(mask + 1);
    padded[..entries.len()].copy_from_slice(entries);
    let (padded, (whole, rest)) = (&padded[..=mask], values.as_chunks_mut());
    for (entry, index) in whole.iter_mut().zip(indices) {
        *entry = padded[index.wide() as usize & mask];
    }
    if let [last] = rest {
        *last = entries[indices[whole.len()].wide() as usize][0];
    }
}

/// The most bits of a list of entries of `arity` values, and of its indices.
pub(in crate::chunk) fn bound(load: Load, arity: u64, rest: Rest) -> u64 {
    let values = load.values / arity + (arity - 1) * load.streams;
    let distinct = values.min(1_u64.checked_shl(arity as u32 * load.width).unwrap_or(u64::MAX));
    let indices =
        Load { values, width: index_width(distinct.min(u32::MAX.into()) as usize).bits(), ..load };
    load.headers(2)
        + load.side(arity * values.min(distinct * load.streams), load.width)
        + rest.streams(indices)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_come_commonest_first_however_they_are_counted() {
        for step in [1, 1 << 40] {
            let values = [5_u64, 9, 9, 7, 9, 9, 7, 6].map(|value| value * step);
            let entries = Entries::by_count(Values::new(&values), 1);
            assert_eq!(entries.values(), [9, 7, 5, 6].map(|value| value * step));
            assert_eq!(entries.indices().values().bytes(), [2, 0, 0, 1, 0, 0, 1, 3]);
        }
        let pairs = Entries::by_count(Values::new(&[1_u8, 2, 1, 2, 2]), 2);
        assert!(pairs.values() == [1, 2, 2, 2] && pairs.indices().values().bytes() == [0, 0, 1]);
    }

    #[test]
    fn a_forecast_counts_the_entries_that_the_sample_missed() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sample: Vec<u16> = (0..4096).map(|_| rng.u16(..8192)).collect();
        let counts = Entries::by_count(Values::new(&sample), 1).counts;
        let Forecast { entries, index_bits, .. } = Forecast::new(&counts, 1 << 18);
        assert!(
            (7000.0..9500.0).contains(&entries) && (12.6..13.3).contains(&index_bits),
            "{entries} {index_bits}"
        );
    }
}
