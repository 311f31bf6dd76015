//! The estimator: how many bits a stream takes, judging by a sample of it.
//!
//! Values are counted in *cells* around their centre: one for each of the nearest 16 values, and then four
//! for each octave on either side. That is about what a codebook's buckets can follow.

use super::repeats::Repeats;
use crate::kernel::{Lane, Scratch, Width, count_each, vectorised};
use crate::optimiser::designed::BUCKET_BITS;
use crate::optimiser::huffman::huffman;
use crate::optimiser::lg::{
    self, MAGNITUDE_BIT, OVERFIT_BITS, WEIGHED_BIT, entropy_bits, lg, magnitude,
};
use crate::optimiser::survey::middle;

/// Cells are summed this many at a time.
const LANES: usize = 16;

/// What whole-bit prefixes lose on a word where no one value is common. Gallager's bound is 0.086 plus the
/// greatest share, and the corpus's streams lose about this much.
pub(super) const ROUNDING_BITS: f32 = 0.035;

/// The bits of a step's tag and fields, or of a codebook's. Counted from the format, for parameters of a
/// typical size.
pub(super) const STEP_BITS: f32 = 24.0;

/// The cell of a value less the centre.
#[inline(always)]
pub(super) fn cell_of<L: Lane>(centred: L) -> u32 {
    let size = (centred ^ centred.sign_mask()).wide();
    // Only 31 bits convert quickly. Their top three have to stay, and a gap under those stops any rounding.
    let (kept, dropped) = match size {
        size if L::BITS > 32 && size >= 1 << 56 => (size >> 32, 32),
        size if L::BITS > 32 && size >= 1 << 31 => (size >> 26, 26),
        size => (size, 0),
    };
    // The exponent and the top two bits of a float, which vectors can find, unlike the leading zeros.
    let float = (kept as i32 & !(kept as i32 >> 8)) as f32;
    let quarters = (float.to_bits() >> 21).wrapping_sub(2.0_f32.to_bits() >> 21) + 4 * dropped;
    2 * if size < 4 { size as u32 } else { quarters } + u32::from(centred >= L::SIGN)
}

/// Gives each value's cell, and returns the highest. `L` is at least as wide as the values.
fn cells_of<L: Lane>(values: &[u64], origin: u64, width: Width, cells: &mut [u32]) -> u32 {
    let (origin, spare) = (L::wrap(origin), L::BITS - width.bits());
    vectorised!(|_| {
        let mut highest = 0;
        for (cell, &value) in cells.iter_mut().zip(values) {
            let top = L::wrap(value).minus(origin) << spare;
            *cell = cell_of((top ^ top.sign_mask()) >> spare ^ top.sign_mask());
            highest = highest.max(*cell);
        }
        highest
    })
}

/// A cell spans two to the power of this.
#[inline(always)]
fn width_of(cell: usize) -> u32 {
    (cell as u32 / 8).max(1) - 1
}

/// The middle of a cell, less the centre.
fn middle_of(cell: usize) -> u64 {
    let width = width_of(cell);
    let size = ((cell as u64 / 2 - 4 * u64::from(width)) << width) + (1 << width >> 1);
    if cell.is_multiple_of(2) { size } else { !size }
}

/// What a sample says of its stream. Sizes are in bits per value.
#[derive(Clone, Default)]
pub(super) struct Estimate {
    width: Width,
    /// How many values the stream has, and the sample.
    len: f32,
    total: f32,
    pub(super) origin: u64,
    /// For each cell around the origin that may be in use, and then for each *spike*: a value that is common
    /// enough for a bucket of its own.
    counts: Vec<u32>,
    cells: usize,
    /// With a codebook, if its prefixes could have fractional lengths.
    pub(super) bits: f32,
    /// The part of that which offsets take.
    offsets: f32,
    /// With a dictionary, if one was looked for.
    pub(super) listed: f32,
    /// How many entries that has.
    pub(super) entries: f32,
    /// Whether the values that recur seldom lie next to another.
    pub(super) has_gaps: bool,
    /// The commonest value, as far as it was looked for, and its share.
    pub(super) mode: u64,
    pub(super) share: f32,
}

impl Estimate {
    /// For a stream of `len` values whose histogram is taken to be smooth.
    pub(super) fn new(sample: &[u64], width: Width, len: usize) -> Self {
        let (origin, mut own) = (middle(sample, width), Scratch::new(sample.len()));
        let cells_of = if width.bytes() <= 4 { cells_of::<u32> } else { cells_of::<u64> };
        let cells =
            (cells_of(sample, origin, width, &mut own) as usize + 1).next_multiple_of(LANES);
        let counts = count_each(&own, cells).to_vec();
        let top =
            (0..LANES).fold(0, |top, cell| top.max(counts[cell] * LANES as u32 + cell as u32));
        let (total, top) = (sample.len() as f32, top as usize % LANES);
        let (mode, share) = (width.plus(origin, middle_of(top)), counts[top] as f32 / total);
        let (len, listed) = (len as f32, f32::INFINITY);
        let unknown =
            Self { width, len, total, origin, cells, listed, mode, share, ..Self::default() };
        Self { counts, ..unknown }.summed(0.0)
    }

    /// Works out the size from the counts. The spikes take `table_bits` to store.
    fn summed(mut self, table_bits: f32) -> Self {
        /// About this many cells make a bucket.
        const CELLS_PER_BUCKET: f32 = 4.0;

        let (cells, spikes) = self.counts.split_at(self.cells);
        let [weighed, offsets, used, singles] = vectorised!(|_| {
            let mut sums = [0; 4];
            for (row, counts) in cells.as_chunks::<LANES>().0.iter().enumerate() {
                for (cell, &count) in (row as u32 * LANES as u32..).zip(counts) {
                    sums[0] += lg::weighed(count);
                    sums[1] += count * width_of(cell as usize);
                    sums[2] += count.min(1);
                    sums[3] += u32::from(count == 1);
                }
            }
            sums
        });
        let weighed = weighed + spikes.iter().map(|&count| lg::weighed(count)).sum::<u32>();
        let entropy = lg::weighed(self.total as u32).saturating_sub(weighed) as f32 / WEIGHED_BIT;
        let (offsets, used, singles) = (offsets as f32, used as f32, singles as f32);
        // A sample looks more orderly than its source, for each cell in use but one. A cell that was seen once
        // stands for another that was not seen at all.
        let unseen = singles * (1.0 - self.total / self.len);
        let prefixes = entropy + OVERFIT_BITS * (used + 2.0 * unseen + spikes.len() as f32 - 1.0);
        let table = STEP_BITS + BUCKET_BITS * used / CELLS_PER_BUCKET + table_bits;
        self.offsets = offsets / self.total;
        self.bits = prefixes.max(0.0) / self.total + self.offsets + table / self.len;
        self
    }

    /// Looks within the cells too, for values that recur. Up to `most` of them may become spikes.
    pub(super) fn with_repeats(mut self, sample: &[u64], most: usize) -> Self {
        /// With offsets of fewer bits, there is nothing to find.
        const NARROW: f32 = 0.25;
        if self.offsets < NARROW {
            return self;
        }
        let (width, origin) = (self.width, self.origin);
        let centred = sample.iter().map(|&value| width.offset(value, origin));
        let centred = vectorised!(|_| Scratch::collect(centred));
        let repeats = Repeats::new(&centred);
        let spike_bits = |cell: usize| BUCKET_BITS + width_of(cell) as f32 + lg(cell as f32 + 1.0);
        let (threshold, scale) = (lg(self.total), self.total / self.len);
        let mut spikes: Vec<(f32, usize, f32)> = Vec::new();
        for (value, count) in repeats.recurring() {
            let cell = cell_of(value) as usize;
            if count > self.share * self.total {
                (self.mode, self.share) = (width.plus(origin, value), count / self.total);
            }
            // How much likelier the count is for a spike than by chance, if chance had so many tries.
            let usual = self.counts[cell] as f32 / (1_u64 << width_of(cell)) as f32;
            if count > 2.0 * usual {
                let gain = count * lg(count / usual) - 2.0 * OVERFIT_BITS * (count - usual);
                let pays = gain > threshold + scale * spike_bits(cell);
                spikes.extend(pays.then_some((gain, cell, count)));
            }
        }
        let offsets = |value: u64| width_of(cell_of(value) as usize) as f32;
        (self.listed, self.entries) = repeats.listed_bits(self.len, &|entries| {
            list_bits(repeats.mean(&offsets), entries, self.cells)
        });
        self.has_gaps = repeats.has_gaps();
        if spikes.is_empty() {
            return self;
        } else if spikes.len() > most {
            spikes.select_nth_unstable_by_key(most, |&(gain, cell, _)| (!gain.to_bits(), cell));
            spikes.truncate(most);
        }
        for &(_, cell, count) in &spikes {
            self.counts[cell] -= count as u32;
            self.counts.push(count as u32);
        }
        self.summed(spikes.iter().map(|&(_, cell, _)| spike_bits(cell)).sum())
    }

    /// With a codebook or a dictionary, whichever is smaller.
    pub(super) fn least(&self) -> f32 {
        self.bits.min(self.listed)
    }

    pub(super) fn cells_used(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    /// What whole-bit prefixes add to [`Self::bits`], for a stream that is not constant.
    pub(super) fn rounding(&self) -> f32 {
        let counts = || self.counts.iter().filter(|&&count| count > 0).map(|&count| count as f32);
        match self.cells_used() {
            1 => 1.0 - self.offsets.min(1.0),
            used if used > 256 || self.share < ROUNDING_BITS => ROUNDING_BITS,
            _ => {
                let lengths = huffman(counts().map(|count| count as u64));
                let whole: f32 =
                    counts().zip(lengths).map(|(count, length)| count * f32::from(length)).sum();
                (whole - entropy_bits(counts())) / self.total
            }
        }
    }

    /// What a value in each cell takes, if repeats save so many bits of the offsets.
    pub(super) fn bits_by_cell(&self, saved: f32) -> impl Iterator<Item = f32> {
        let kept = (1.0 - saved / self.offsets.max(f32::EPSILON)).clamp(0.0, 1.0);
        // A cell that the sample missed is taken to hold half a value.
        let count = |cell: usize| self.counts.get(cell).map_or(0.0, |&count| count as f32).max(0.5);
        (0..).map(move |cell| lg(self.total / count(cell)) + kept * width_of(cell) as f32)
    }

    /// When it is packed: a sign and a magnitude for each value.
    pub(super) fn packed(&self) -> f32 {
        let median = self.width.offset(self.quantile(0.5), self.origin);
        let length = |cell: usize| match middle_of(cell).wrapping_sub(median) {
            0 => 0.0,
            apart => 1.0 + magnitude(apart) as f32 / MAGNITUDE_BIT as f32,
        };
        let used = (0..self.cells).filter(|&cell| self.counts[cell] > 0);
        used.map(|cell| self.counts[cell] as f32 * length(cell)).sum::<f32>() / self.total
    }

    /// About the value that has this share of the others below it.
    pub(super) fn quantile(&self, share: f32) -> u64 {
        let pairs = self.counts[..self.cells].as_chunks::<2>().0;
        let [above, below] =
            pairs.iter().fold([0; 2], |sums, pair| [sums[0] + pair[0], sums[1] + pair[1]]);
        // Its side, and how many values of that lie nearer to the origin.
        let rank = (share * (above + below) as f32) as i32 - below as i32;
        let (side, mut nearer) = (usize::from(rank < 0), rank.max(!rank));
        let pair = pairs.iter().position(|pair| {
            nearer -= pair[side] as i32;
            nearer < 0
        });
        self.width.plus(self.origin, pair.map_or(0, |pair| middle_of(2 * pair + side)))
    }

    /// The median, or zero if that is near enough to be the true one, as it mostly is for differences. A
    /// filter that cancels its input exactly can do so only around the right centre.
    pub(super) fn median(&self) -> u64 {
        let [low, high] = [0.4, 0.6].map(|share| self.quantile(share));
        if self.width.minus(0, low) <= self.width.minus(high, low) { 0 } else { self.quantile(0.5) }
    }

    /// About how far apart its least and greatest values lie.
    pub(super) fn span(&self) -> u64 {
        self.width.minus(self.quantile(0.999), self.quantile(0.0))
    }

    /// The value that the others stray from: a peak even if it lies to one side, or else the median.
    pub(super) fn centre(&self) -> u64 {
        const PEAK_SHARE: f32 = 0.2;
        if self.share > PEAK_SHARE { self.mode } else { self.quantile(0.5) }
    }
}

/// What an entry of a dictionary takes, as a difference from the one before. Their offsets have `width`
/// bits on average, and they are spread over about half of so many cells.
fn list_bits(width: f32, entries: f32, cells: usize) -> f32 {
    /// A gap's prefix, and what sorting by count adds to it. Measured on the corpus.
    const GAP_BITS: f32 = 5.0;
    (width - lg(1.0 + 4.0 * entries / cells as f32)).max(0.0) + GAP_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(draw: fn(&mut fastrand::Rng) -> u32) -> Estimate {
        let mut rng = fastrand::Rng::with_seed(1);
        let sample = Vec::from_iter((0..2048).map(|_| draw(&mut rng).into()));
        Estimate::new(&sample, Width::new(4), 1 << 18).with_repeats(&sample, 48)
    }

    #[test]
    fn an_estimate_is_near_the_entropy() {
        assert!((of(|rng| rng.u32(..1024)).bits - 10.0).abs() < 0.1);
        assert!((of(|rng| 77_777 * rng.u32(..8)).bits - 3.0).abs() < 0.05);
        assert!((of(|rng| rng.u32(..).trailing_zeros()).bits - 2.0).abs() < 0.1);
        assert!(of(|_| 123_456).bits < 0.001);
    }

    #[test]
    fn a_dictionary_counts_the_entries_that_the_sample_missed() {
        let keys = of(|rng| fastrand::Rng::with_seed(rng.u64(..8192)).u32(..));
        assert!((13.3..15.5).contains(&keys.listed) && keys.bits > 31.0, "{}", keys.listed);
    }

    #[test]
    fn whole_bits_lose_what_huffmans_code_does() {
        assert!((of(|rng| rng.u32(..3)).rounding() - 0.082).abs() < 0.02);
        assert!(of(|rng| rng.u32(..4)).rounding() < 0.01);
        assert!(of(|rng| u32::from(rng.u8(..) == 0)).rounding() > 0.9);
    }

    #[test]
    fn every_value_lies_in_its_cell() {
        for centred in
            (0..63).flat_map(|bit| [1_u64 << bit, (1 << bit) - 1]).flat_map(|size| [size, !size])
        {
            let cell = cell_of(centred) as usize;
            let apart = (middle_of(cell) as i64).abs_diff(centred as i64);
            assert!(apart <= 1 << width_of(cell) >> 1, "{centred}");
        }
    }
}
