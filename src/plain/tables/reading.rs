//! Finds the words that a coder's first look-up does not: in a second index, or else by their run.

use crate::plain::Unary;
use crate::plain::index::{FirstIndex, FoundWord, LOOKED_UP_BITS, Region, SpanIndex, UNKNOWN};
use crate::plain::span::WordSpan;
use crate::plain::word::end_of_run;

/// The bits that the second look-up takes. They hold omega's prefix of any value under 2^63.
const SECOND_BITS: u32 = 12;

/// If every word begins with a run, the second look-up takes those this long and the first does not.
/// Under 1% of the values that suit the code have one, and most of those that are far too large for it.
const LONG_RUN: u32 = LOOKED_UP_BITS - SECOND_BITS;

/// The words that begin with one run. They lie in up to three spans, each a bit wider than the last.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct RunRow {
    width: u8,
    is_split: bool,
    /// The greatest register that begins with a word of the first span, and of the second.
    lasts: [u64; 2],
    excesses: [u64; 3],
}

#[derive(Debug)]
pub(in crate::plain) struct ReadTables {
    /// What each coder copies.
    pub(in crate::plain) first: FirstIndex,
    /// By a word's bits, inverted if its run is of ones, and shifted right by `shift`. If every word
    /// begins with a run, this holds the runs that come after those of `first`.
    second: SpanIndex<{ 1 << SECOND_BITS }, 256>,
    shift: u32,
    run_mask: u64,
    /// By the place of the bit that ends their run.
    rows: [RunRow; u64::BITS as usize],
}

impl ReadTables {
    pub(super) fn new(spans: &[WordSpan], unary: Unary) -> Self {
        let mut regions: Vec<Region> = spans.iter().filter_map(Region::of_span).collect();
        for span in spans.iter().filter(|span| span.step > 1 && span.width <= SECOND_BITS) {
            regions.extend(
                (span.first..=span.last).flat_map(|value| Region::of_span(&span.only(value))),
            );
        }
        regions.sort_unstable_by_key(|region| region.least);
        let run_mask = unary.mask();
        let row = |end: usize| {
            RunRow::new(&regions, 63 - end as u32, run_mask).unwrap_or(RunRow::UNKNOWN)
        };
        let rows = std::array::from_fn(row);

        let has_runs = rows.iter().rev().take(LONG_RUN as usize).all(|row| row.width != UNKNOWN);
        let depth = SECOND_BITS + if has_runs { LONG_RUN } else { 0 };
        let turned =
            |&region: &Region| if unary == Unary::Ones { region.inverted() } else { region };
        let is_first =
            |region: &&Region| !has_runs || turned(region).least.leading_zeros() < LONG_RUN;
        Self {
            first: FirstIndex::first(regions.iter().filter(is_first).copied()),
            second: SpanIndex::new(regions.iter().map(turned), depth),
            shift: u64::BITS - depth,
            run_mask,
            rows,
        }
    }

    /// The word whose first [`LOOKED_UP_BITS`] are those of `ahead`, if the second index has it and
    /// its width is at most `widest`, which is at most 128.
    #[inline(always)]
    pub(in crate::plain) fn look_up(&self, ahead: u64, widest: u64) -> Option<FoundWord> {
        self.second.find((ahead ^ self.run_mask) >> self.shift, widest)
    }

    /// The same for the word that begins with `bits`, if its run has a row.
    #[inline(always)]
    pub(in crate::plain) fn find_by_run(&self, bits: u64, widest: u64) -> Option<FoundWord> {
        let found = self.rows[end_of_run(bits, self.run_mask)? as usize].find(bits);
        (found.width <= widest).then_some(found)
    }
}

impl RunRow {
    const UNKNOWN: Self =
        Self { width: UNKNOWN, is_split: false, lasts: [u64::MAX; 2], excesses: [0; 3] };

    #[inline(always)]
    fn find(&self, bits: u64) -> FoundWord {
        if !self.is_split {
            return FoundWord { width: self.width.into(), excess: self.excesses[0] };
        }
        let part = usize::from(bits > self.lasts[0]) + usize::from(bits > self.lasts[1]);
        FoundWord { width: u64::from(self.width) + part as u64, excess: self.excesses[part] }
    }

    /// The row of a run, if its words make one and a register is enough to tell their spans apart.
    fn new(regions: &[Region], run: u32, run_mask: u64) -> Option<Self> {
        let mut next = (run_mask >> (63 - run) ^ 1) << (63 - run);
        let (greatest, mut row) = (next | u64::MAX >> run >> 1, Self::UNKNOWN);
        for part in 0..3 {
            let region = regions.get(regions.partition_point(|region| region.greatest < next))?;
            if part == 0 {
                row.width = region.width;
            }
            if region.least > next || region.width != row.width + part as u8 {
                return None;
            }
            row.excesses[part] = region.excess;
            if region.greatest >= greatest {
                return Some(row);
            }
            *row.lasts.get_mut(part)? = region.greatest;
            (row.is_split, next) = (true, region.greatest + 1);
        }
        None
    }
}
