//! From a value to its word.

use crate::plain::rarely;
use crate::plain::span::{LongWord, QuickWord, WordSpan};
use crate::plain::word::{PackedWord, Word};

/// The values whose words can be ready.
const READY: usize = 256;
/// Words are ready if the first value past them has one of this many bits, so that at most some 3%
/// of the values that suit the code lie beyond. Otherwise the test would often be mispredicted.
const RARE_WIDTH: u32 = 14;
const ROWS: usize = u64::BITS as usize;

/// A row is a range of values that lie in up to three spans. It has four places, for a quick index.
const PLACES: usize = 4 * ROWS;

#[derive(Debug)]
pub(in crate::plain) struct WriteTables {
    /// [`READY`] or 0.
    ready_count: u64,
    ready: [PackedWord; READY],
    /// In a Rice code, a row has 2^k values. In any other, it is an octave of the value + 1.
    rice: Option<u32>,
    /// What each value adds to the word before it.
    step: PackedWord,
    /// The last values of each row's first two spans.
    lasts: [[u64; 2]; ROWS],
    /// Each span's words, counted back to the value 0.
    words: [PackedWord; PLACES],
    /// The same in 128 bits, or empty words.
    long_words: [LongWord; PLACES],
    spans: Box<[WordSpan]>,
    /// How many of them lie wholly below 0, 2, 4, 8, ….
    below: [usize; ROWS + 1],
}

impl WriteTables {
    /// `rice` is the parameter of a Rice code.
    pub(super) fn new(spans: Vec<WordSpan>, rice: Option<u32>) -> Self {
        let step = spans.iter().map(|span| span.step).max().unwrap_or(1);
        let packed_step = PackedWord::new(Some(Word { bits: step.into(), width: 0 }));
        let packed = |span: &WordSpan, value: u64| PackedWord::new(span.word(value).short());
        let (mut lasts, mut words) = ([[u64::MAX; 2]; ROWS], [PackedWord::NONE; PLACES]);
        let mut long_words = [LongWord::default(); PLACES];
        let start = |row: usize| rice.map_or((1 << row) - 1, |k| (row as u128) << k);
        for (row, lasts) in lasts.iter_mut().enumerate() {
            let mut next = start(row);
            for part in 0..3 {
                let span = u64::try_from(next).ok().and_then(|next| find(&spans, next));
                let Some(span) = span.filter(|span| span.step == step) else { break };
                next = u128::from(span.last) + 1;
                match lasts.get_mut(part) {
                    Some(last) => *last = span.last,
                    None if next < start(row + 1) => break,
                    None => {}
                }
                let (place, LongWord { bits, width }) = (4 * row + part, span.word(span.first));
                words[place] =
                    packed(span, span.first).plus(span.first.wrapping_neg(), packed_step);
                let bits = bits.wrapping_sub(u128::from(span.first) * u128::from(step));
                long_words[place] = LongWord { bits, width };
            }
        }
        let ready =
            |value: u64| find(&spans, value).map_or(PackedWord::NONE, |span| packed(span, value));
        // Rows are no use where an octave has many spans, as in a Huffman code.
        let is_crowded = spans.partition_point(|span| span.first < READY as u64) > READY / 8;
        let has_ready = is_crowded || ready(READY as u64).width() >= RARE_WIDTH;
        Self {
            ready_count: if has_ready { READY as u64 } else { 0 },
            ready: std::array::from_fn(|value| ready(value as u64)),
            rice,
            step: packed_step,
            lasts,
            words,
            long_words,
            below: std::array::from_fn(|power| {
                spans.partition_point(|span| u128::from(span.last) < (1 << power) & !1)
            }),
            spans: spans.into(),
        }
    }

    /// The word of `value`, if it is quick to find.
    #[inline(always)]
    pub(in crate::plain) fn word(&self, value: u64) -> Option<QuickWord> {
        if value < self.ready_count {
            return Some(QuickWord::Short(self.ready[value as usize % READY].get()?));
        }
        self.word_by_row(value)
    }

    /// The same with no test for a small value.
    #[inline(always)]
    pub(in crate::plain) fn word_by_row(&self, value: u64) -> Option<QuickWord> {
        let place = match self.rice {
            Some(k) if value >> k < ROWS as u64 => 4 * (value >> k) as usize,
            Some(_) => return None,
            None => {
                let row = value.checked_add(1)?.ilog2() as usize;
                let [first, second] = self.lasts[row];
                4 * row + usize::from(first < value) + usize::from(second < value)
            }
        };
        if let Some(word) = self.words[place].plus(value, self.step).get() {
            return Some(QuickWord::Short(word));
        }
        rarely();
        let LongWord { bits, width } = self.long_words[place];
        let bits = bits.wrapping_add(u128::from(value) * u128::from(self.step.bits()));
        Some(QuickWord::Long(LongWord { bits, width }))
    }

    /// The word of `value`, if it has one of at most 128 bits.
    #[inline]
    pub(in crate::plain) fn search(&self, value: u64) -> Option<LongWord> {
        let octave = (value | 1).ilog2() as usize;
        let near = self.below[octave]..self.spans.len().min(self.below[octave + 1] + 1);
        Some(find(&self.spans[near], value)?.word(value))
    }
}

#[inline]
fn find(spans: &[WordSpan], value: u64) -> Option<&WordSpan> {
    spans.get(spans.partition_point(|span| span.last < value)).filter(|span| span.first <= value)
}
