//! Finds the words that a coder's first look-up does not: in a second index, or else by their run.

use std::ops::RangeInclusive;

use bitstream_io::Endianness;

use crate::plain::Unary;
use crate::plain::index::{FirstIndex, FoundWord, Region, SpanIndex, UNKNOWN};
use crate::plain::span::WordSpan;
use crate::plain::window::BitWindow;
use crate::plain::word::DecodedWord;

/// The bits that the second look-up takes. They hold the prefix of any value in delta, and leave
/// few of Yokoo's wide words in doubt.
const SECOND_BITS: u32 = 14;

/// If every word begins with a run, the second look-up takes those this long and the first does not.
/// Under 1% of the values that suit the code have one, and most of those that are far too large for it.
const LONG_RUN: u32 = 8;

/// The most bits of a word that the second look-up depends on.
pub(in crate::plain) const DEEPEST: u32 = SECOND_BITS + LONG_RUN;

/// A register begins with a run of up to all its bits.
const RUNS: usize = u64::BITS as usize + 1;

/// The words that begin with one run. They lie in up to three spans, each a bit wider than the last.
#[derive(Clone, Copy, Debug)]
struct RunRow {
    width: u8,
    /// The greatest register that follows the run in a word of the first span, and of the second.
    lasts: [u64; 2],
    excesses: [u64; 3],
}

#[derive(Debug)]
#[repr(C)]
pub(in crate::plain) struct ReadTables {
    run_mask: u64,
    shift: u32,
    /// By a word's bits, inverted if its run is of ones, and shifted right by `shift`. If every word
    /// begins with a run, this holds the runs that come after those of the first index.
    second: SpanIndex<{ 1 << SECOND_BITS }, 256>,
    rows: [RunRow; RUNS],
}

impl ReadTables {
    /// The first index, and the tables of the words that it lacks.
    pub(super) fn new(spans: &[WordSpan], unary: Unary) -> (FirstIndex, Self) {
        // The words of a classic code leave gaps, so its short ones are listed one by one.
        let gapped = spans.iter().filter(|span| span.step > 1 && span.width <= SECOND_BITS);
        let singles: Vec<_> = gapped
            .flat_map(|span| (span.first..=span.last).map(|value| span.only(value)))
            .collect();
        let mut ranges: Vec<_> =
            spans.iter().chain(&singles).filter_map(|span| Some((span.range()?, span))).collect();
        ranges.sort_unstable_by_key(|(range, _)| *range.start());
        let run_mask = unary.mask();
        let rows = std::array::from_fn(|run| {
            RunRow::new(&ranges, run as u32, run_mask).unwrap_or(RunRow::UNKNOWN)
        });

        let has_runs = rows.iter().take(LONG_RUN as usize).all(|row| row.width != UNKNOWN);
        let depth = if has_runs { DEEPEST } else { SECOND_BITS };
        let regions = ranges.iter().filter_map(|(_, span)| Region::of_span(span));
        let turned = |region: Region| if unary == Unary::Ones { region.inverted() } else { region };
        let is_first =
            |region: &Region| !has_runs || turned(*region).least.leading_zeros() < LONG_RUN;
        let first = FirstIndex::first(regions.clone().filter(is_first));
        let second = SpanIndex::new(regions.map(turned), depth);
        (first, Self { second, shift: u64::BITS - depth, run_mask, rows })
    }

    /// For a code whose words are worked out faster than a row finds them.
    pub(super) fn forget_rows(&mut self) {
        self.rows = [RunRow::UNKNOWN; RUNS];
    }

    /// The word that begins with `bits`, if the second index has it and its width is at most `widest`,
    /// which is at most 128.
    #[inline(always)]
    pub(in crate::plain) fn look_up(&self, bits: u64, widest: u64) -> Option<FoundWord> {
        self.second.find((bits ^ self.run_mask) >> self.shift, widest)
    }

    /// The same if its run has a row. `after` gives the 64 bits that follow a run, or enough for `widest`.
    #[inline(always)]
    pub(in crate::plain) fn find_by_run(
        &self,
        bits: u64,
        widest: u64,
        after: impl FnOnce(u32) -> u64,
    ) -> Option<FoundWord> {
        let run = (bits ^ self.run_mask).leading_zeros();
        let (row, rest) = (&self.rows[run as usize], after(run));
        let part = usize::from(rest > row.lasts[0]) + usize::from(rest > row.lasts[1]);
        let width = u64::from(row.width) + part as u64;
        if width > widest {
            return None;
        }
        Some(FoundWord { width, excess: row.excesses[part] })
    }

    /// The word of any width at `window`, unless the bytes are about to end.
    #[inline(always)]
    pub(in crate::plain) fn decode<E: Endianness>(
        &self,
        window: BitWindow<'_, E>,
    ) -> Option<DecodedWord> {
        const WIDEST: u64 = u128::BITS as u64;
        let bytes = window.word_bytes()?;
        let FoundWord { width, excess } = match self.look_up(bytes.short(0), WIDEST) {
            Some(found) => found,
            None => self.find_by_run(bytes.at(0), WIDEST, |run| bytes.at(run.into()))?,
        };
        // A value is told by the last 64 bits of its word.
        let skipped = width.saturating_sub(64);
        let value = FoundWord { width: width - skipped, excess }.value(bytes.at(skipped));
        DecodedWord::new(value, window.position + width)
    }
}

impl RunRow {
    const UNKNOWN: Self = Self { width: UNKNOWN, lasts: [u64::MAX; 2], excesses: [0; 3] };

    /// The row of a run, if its words make one and a register is enough to tell their spans apart.
    fn new(ranges: &[(RangeInclusive<u128>, &WordSpan)], run: u32, run_mask: u64) -> Option<Self> {
        let spare = 63_u32.checked_sub(run)?;
        let mut next = u128::from((run_mask >> spare ^ 1) << spare) << u64::BITS;
        let (greatest, mut row) = (next | u128::MAX >> (run + 1), Self::UNKNOWN);
        let ranges = &ranges[ranges.partition_point(|(range, _)| *range.end() < next)..];
        row.width = ranges.first()?.1.width as u8;
        for (part, (range, span)) in ranges.iter().take(3).enumerate() {
            if *range.start() > next || span.width != u32::from(row.width) + part as u32 {
                return None;
            }
            row.excesses[part] = span.excess();
            if *range.end() >= greatest {
                return Some(row);
            }
            next = range.end() + 1;
            if (next << run) as u64 != 0 {
                return None;
            }
            *row.lasts.get_mut(part)? = (range.end() << run >> u64::BITS) as u64;
        }
        None
    }
}
