//! How the encoder shares a table's values out among lanes.

use super::Table;

/// The most lanes that a body may have.
pub(super) const MAX_LANES: usize = 1 << 10;

/// How many values the columns are judged by. They come from the middle of a table, as the start of
/// a sorted one is often unlike the rest.
const SAMPLE: usize = 1 << 13;

/// What is subtracted from each value of a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Zero,
    /// The value before it in the file: for the ends of intervals.
    Neighbour,
    /// The value above it while the value to its left stays the same, and else zero. This suits a
    /// sorted edge list, whose second column rises within each group of the first.
    Restart,
}

impl Base {
    /// Every base, in the order of their numbers in the format.
    pub(super) const ALL: [Self; 3] = [Self::Zero, Self::Neighbour, Self::Restart];
}

/// How to code a table's values.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Plan {
    /// One for each lane.
    pub(super) bases: Vec<Base>,
    /// The length of the rows, if several columns share the only lane.
    pub(super) row_length: Option<usize>,
}

impl Plan {
    /// Gives each column a lane, unless the columns are too short or are one series set in rows.
    ///
    /// Unless `may_transform`, every base is zero.
    pub(super) fn new(table: &Table, may_transform: bool) -> Self {
        let ColumnCounts { counts, widest } = ColumnCounts::of(table);
        // Each lane costs a codebook and the time to choose it. So in a wide table, a column needs
        // more values to get one.
        let enough = if widest <= 16 { 8 } else { 256 };
        let deep = counts.iter().rposition(|&length| length >= enough).map_or(0, |last| last + 1);
        let lanes = (deep + 1).min(counts.len());
        if lanes <= 1 {
            let has_rows = widest > 1 && table.words.len() >= 2 * widest;
            return Self { bases: vec![Base::Zero], row_length: has_rows.then_some(widest) };
        }

        let mut samples = vec![LaneSample::default(); lanes];
        let from = table.words.len().saturating_sub(SAMPLE) / 2;
        _ = table.layout.try_for_each_run(|mut run| {
            if run.values.end > from {
                run.values.start +=
                    from.saturating_sub(run.values.start).next_multiple_of(run.width());
                run.values.end = run.values.end.min(from + SAMPLE);
                run.for_each_in_lanes(lanes, |lane, index| {
                    samples[lane].add(table.words[index], table.words[index.saturating_sub(1)]);
                });
            }
            (run.values.end < from + SAMPLE).then_some(()).ok_or(())
        });
        if samples.iter().all(|sample| sample.count == 0 || sample.neighbour_saves(1)) {
            return Self { bases: vec![Base::Zero], row_length: None };
        }
        let base = |sample: &LaneSample| if may_transform { sample.base() } else { Base::Zero };
        Self { bases: samples.iter().map(base).collect(), row_length: None }
    }
}

struct ColumnCounts {
    /// How many values each of the first [`MAX_LANES`] columns holds.
    counts: Vec<usize>,
    /// The most cells in a row.
    widest: usize,
}

impl ColumnCounts {
    fn of(table: &Table) -> Self {
        let (mut counts, mut widest) = (vec![0; MAX_LANES], 0);
        table.layout.for_each_run(|run| {
            let rows = if run.ends_rows() { run.repeats } else { 1 };
            let (width, length) = (run.width(), rows.min(run.values.len()));
            widest = widest.max(run.column + width);
            counts.iter_mut().skip(run.column).take(width).for_each(|total| *total += length);
        });
        counts.truncate(widest);
        Self { counts, widest }
    }
}

/// Roughly the bits that some values of a lane take, when each is taken from a different base.
#[derive(Clone, Default)]
struct LaneSample {
    count: u32,
    /// The last word, and the word before that in the file.
    last: Option<(u64, u64)>,
    from_zero: u32,
    from_above: u32,
    from_before: u32,
    /// Counts of moves from the word above, as `[the word to the left is unchanged][it falls]`.
    moves: [[u32; 2]; 2],
}

impl LaneSample {
    fn add(&mut self, word: u64, before: u64) {
        let bits_from = |base: u64| {
            let distance = word.wrapping_sub(base).cast_signed().unsigned_abs();
            u64::BITS - distance.leading_zeros()
        };
        if let Some((above, above_before)) = self.last.replace((word, before)) {
            let falls = word.wrapping_sub(above).cast_signed() < 0;
            self.moves[usize::from(before == above_before)][usize::from(falls)] += 1;
            self.count += 1;
            self.from_zero += bits_from(0);
            self.from_above += bits_from(above);
            self.from_before += bits_from(before);
        }
    }

    fn base(&self) -> Base {
        let [[new_rises, new_falls], [rises, falls]] = self.moves;
        let is_sorted_in_groups = rises > 16 * falls.max(1) && new_falls > (new_rises / 3).max(16);
        match is_sorted_in_groups {
            true => Base::Restart,
            false if self.neighbour_saves(4) => Base::Neighbour,
            false => Base::Zero,
        }
    }

    /// Whether the value before is a better base than any in the lane, by `quarters` of a bit.
    fn neighbour_saves(&self, quarters: u32) -> bool {
        4 * self.from_before + quarters * self.count < 4 * self.from_zero.min(self.from_above)
    }
}
