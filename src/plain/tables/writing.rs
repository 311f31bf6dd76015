//! From a value to its word.

use std::hint::select_unpredictable;

use crate::plain::span::{LongWord, WordSpan};
use crate::plain::word::{PackedWord, Word};

/// The values whose words can be ready.
const READY: usize = 256;
/// Words are ready if the first value past them has one of this many bits, so that at most some 3%
/// of the values that suit the code lie beyond. Otherwise the test would often be mispredicted.
const RARE_WIDTH: u32 = 14;
const ROWS: usize = u64::BITS as usize;

/// A range of values that lie in up to three spans.
#[derive(Clone, Copy, Debug)]
struct ValueRow {
    /// The last values of the first two.
    lasts: [u64; 2],
    /// Each span's words, counted back to the value 0.
    words: [PackedWord; 3],
}

#[derive(Debug)]
pub(in crate::plain) struct WriteTables {
    /// [`READY`] or 0.
    ready_count: u64,
    ready: [PackedWord; READY],
    /// In a Rice code, a row has 2^k values. In any other, it is an octave of the value + 1.
    rice: Option<u32>,
    /// What each value adds to the word before it.
    step: PackedWord,
    rows: [ValueRow; ROWS],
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
        let row = |place: usize| {
            let mut row = ValueRow { lasts: [u64::MAX; 2], words: [PackedWord::NONE; 3] };
            let start = |place: usize| rice.map_or((1 << place) - 1, |k| (place as u128) << k);
            let (mut next, end) = (start(place), start(place + 1));
            for part in 0..3 {
                let span = u64::try_from(next).ok().and_then(|next| find(&spans, next));
                let Some(span) = span.filter(|span| span.step == step) else { break };
                next = u128::from(span.last) + 1;
                match row.lasts.get_mut(part) {
                    Some(last) => *last = span.last,
                    None if next < end => break,
                    None => {}
                }
                row.words[part] =
                    packed(span, span.first).plus(span.first.wrapping_neg(), packed_step);
            }
            row
        };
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
            rows: std::array::from_fn(row),
            below: std::array::from_fn(|power| {
                spans.partition_point(|span| u128::from(span.last) < (1 << power) & !1)
            }),
            spans: spans.into(),
        }
    }

    /// The word of `value`, if it fits a register and is quick to find.
    #[inline(always)]
    pub(in crate::plain) fn word(&self, value: u64) -> Option<Word> {
        if value < self.ready_count {
            return self.ready[value as usize % READY].get();
        }
        self.word_by_row(value)
    }

    /// The same with no test for a small value.
    #[inline(always)]
    pub(in crate::plain) fn word_by_row(&self, value: u64) -> Option<Word> {
        let word = match self.rice {
            Some(k) => self.rows.get(usize::try_from(value >> k).ok()?)?.words[0],
            None => {
                let row = &self.rows[value.checked_add(1)?.ilog2() as usize];
                let [first, second, third] = row.words;
                let later = select_unpredictable(value > row.lasts[1], third, second);
                select_unpredictable(value > row.lasts[0], later, first)
            }
        };
        word.plus(value, self.step).get()
    }

    /// The word of `value`, if it has one of at most 128 bits.
    #[inline]
    pub(in crate::plain) fn search(&self, value: u64) -> Option<LongWord> {
        let octave = (value | 1).ilog2() as usize;
        let near = self.below[octave]..self.spans.len().min(self.below[octave + 1] + 1);
        Some(find(&self.spans[near], value)?.word(value))
    }

    /// The same for a word that fits a register.
    #[inline(never)]
    pub(in crate::plain) fn search_short(&self, value: u64) -> PackedWord {
        PackedWord::new(self.search(value).and_then(LongWord::short))
    }
}

#[inline]
fn find(spans: &[WordSpan], value: u64) -> Option<&WordSpan> {
    spans.get(spans.partition_point(|span| span.last < value)).filter(|span| span.first <= value)
}
