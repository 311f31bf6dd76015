//! What a code looks up to read and to write many values at once.

use std::io;

use super::Coder;
use super::bits::{OneByOne, Sink};
use crate::codes::Bucket;

/// The bits that one look-up decodes.
pub(super) const INDEX_BITS: u32 = 14;
pub(super) const ENTRIES: usize = 1 << INDEX_BITS;
pub(super) const VALUES_PER_LOOKUP: usize = 3;
/// The values below this have their words ready to write. A power of two; at 8 bytes each they
/// leave half of a 32 KiB first-level cache free.
pub(super) const READY_WORDS: usize = 2048;
/// The bits that fit a register beside the up to seven of an unfinished byte.
pub(super) const WIDEST_WORD: u32 = 56;

/// The whole words at the start of an index. Where there is none, it is all zeros.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub(super) struct Entry {
    pub(super) values: [u16; VALUES_PER_LOOKUP],
    pub(super) count: u8,
}

#[derive(Clone, Debug)]
pub(super) struct ReadTables {
    pub(super) entries: Vec<Entry>,
    /// The bits that each entry takes. The next look-up waits for nothing else, so these stand
    /// apart, where they fit the first-level cache.
    pub(super) lengths: Vec<u8>,
    /// The length of the shortest word.
    pub(super) shortest: u64,
    /// For each length of a leading run, how to read on if a word is too long for an entry.
    pub(super) after_runs: Box<[Option<Offset>; u64::BITS as usize + 1]>,
    /// Turns a leading run into zeros.
    pub(super) run_mask: u64,
}

/// The offset in a bucket with a unary prefix, whose words have at most [`WIDEST_WORD`] bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offset {
    /// The bucket's first value.
    pub(super) first: u64,
    /// The width of the short offsets, and how many there are.
    pub(super) width: u32,
    pub(super) short: u64,
}

impl Offset {
    fn new(bucket: Bucket) -> Option<Self> {
        let (width, short) = bucket.short_offsets();
        let fits =
            bucket.prefix.len() + u64::from(width) < WIDEST_WORD.into() && bucket.last() < u64::MAX;
        fits.then_some(Self { first: bucket.first, width, short: short as u64 })
    }
}

impl ReadTables {
    pub(super) fn new(coder: &Coder) -> Self {
        let entry = |index: usize| {
            let (mut entry, mut length, mut left) = (Entry::default(), 0, INDEX_BITS);
            for place in 0..VALUES_PER_LOOKUP {
                let next_bit = || {
                    left = left.checked_sub(1).ok_or(io::ErrorKind::UnexpectedEof)?;
                    Ok(index >> left & 1 == 1)
                };
                let Ok(Ok(value)) = coder.take(&mut OneByOne(next_bit)).map(u16::try_from) else {
                    break;
                };
                entry.values[place] = value;
                (entry.count, length) = (entry.count + 1, (INDEX_BITS - left) as u8);
            }
            (entry, length)
        };
        let (entries, lengths) = (0..ENTRIES).map(entry).unzip();
        let after_run = |run: usize| coder.after_run(run as u64).and_then(Offset::new);
        let after_runs = Box::new(std::array::from_fn(after_run));
        let run_mask = if coder.run_bit() { u64::MAX } else { 0 };
        Self { entries, lengths, shortest: coder.shortest(), after_runs, run_mask }
    }
}

/// A word of at most [`WIDEST_WORD`] bits: its width in the low byte, and its bits above that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word(u64);

impl Word {
    /// Stands for a word that is wider, or missing. Its width passes [`WIDEST_WORD`].
    const NONE: Self = Self(u8::MAX as u64);

    fn new(bits: u64, width: u32) -> Self {
        Self(bits << 8 | u64::from(width))
    }

    fn of(coder: &Coder, value: u64) -> Self {
        let mut word = Self::new(0, 0);
        coder.put(&mut word, value).map_or(Self::NONE, |()| word)
    }

    pub(super) fn bits(self) -> u64 {
        self.0 >> 8
    }

    pub(super) fn width(self) -> u32 {
        (self.0 as u8).into()
    }
}

impl Sink for Word {
    fn field(&mut self, value: u64, width: u32) -> io::Result<()> {
        if self.width() + width > WIDEST_WORD {
            return Err(io::ErrorKind::WriteZero.into());
        }
        *self = Self::new(self.bits() << width | value, self.width() + width);
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub(super) struct WriteTables {
    pub(super) ready: Box<[Word; READY_WORDS]>,
    pub(super) rule: Rule,
}

/// Works out the word of any value, or [`Word::NONE`], which leaves it to [`Coder::put`].
#[derive(Clone, Debug)]
pub(super) enum Rule {
    Golomb(Golomb),
    Spans(Spans),
}

impl WriteTables {
    pub(super) fn new(coder: &Coder) -> Self {
        let ready = Box::new(std::array::from_fn(|value| Word::of(coder, value as u64)));
        let codebook = coder.lengths();
        let rule = match (codebook.listed(), codebook.is_endless()) {
            ([bucket], true) if bucket.first == 0 && bucket.prefix.len() == 1 => {
                Golomb::new(bucket, coder.run_bit()).map(Rule::Golomb)
            }
            _ => None,
        };
        let spans = || Rule::Spans(Spans::new(coder, codebook.listed()));
        Self { ready, rule: rule.unwrap_or_else(spans) }
    }
}

/// A quotient in unary, and a remainder in truncated binary.
#[derive(Clone, Copy, Debug)]
pub(super) struct Golomb {
    divisor: u64,
    /// The width of the short remainders, and how many there are.
    width: u32,
    short: u64,
    /// The widest quotient's bits. Those of a smaller one are its low bits.
    unary: u64,
}

impl Golomb {
    fn new(bucket: &Bucket, run_bit: bool) -> Option<Self> {
        let (width, short) = bucket.short_offsets();
        let unary = if run_bit { !1 } else { 1 };
        (width < WIDEST_WORD).then_some(Self {
            divisor: bucket.size as u64,
            width,
            short: short as u64,
            unary,
        })
    }

    pub(super) fn is_rice(self) -> bool {
        self.divisor.is_power_of_two()
    }

    #[inline(always)]
    pub(super) fn rice_word(self, value: u64) -> Word {
        self.join(value >> self.width, value & (self.divisor - 1), self.width)
    }

    #[inline(always)]
    pub(super) fn word(self, value: u64) -> Word {
        let (quotient, remainder) = (value / self.divisor, value % self.divisor);
        let is_long = remainder >= self.short;
        let field = remainder + std::hint::select_unpredictable(is_long, self.short, 0);
        self.join(quotient, field, self.width + u32::from(is_long))
    }

    #[inline(always)]
    fn join(self, quotient: u64, field: u64, width: u32) -> Word {
        if quotient >= (WIDEST_WORD - width).into() {
            return Word::NONE;
        }
        let prefix = self.unary & ((2 << quotient) - 1);
        Word::new(prefix << width | field, quotient as u32 + 1 + width)
    }
}

/// Consecutive values whose words have one width, and count up evenly.
#[derive(Clone, Copy, Debug)]
struct Span {
    first: u64,
    last: u64,
    first_word: Word,
    /// What each value adds to the packed word before it.
    step: u64,
}

/// The spans of a code's listed buckets, in rising order.
#[derive(Clone, Debug)]
pub(super) struct Spans {
    spans: Vec<Span>,
    /// For each m, the first two spans that reach 2^m. Most values of that octave lie in them.
    likeliest: Box<[[Span; 2]; u64::BITS as usize]>,
}

impl Spans {
    const EMPTY: Span = Span { first: 1, last: 0, first_word: Word::NONE, step: 0 };

    fn new(coder: &Coder, buckets: &[Bucket]) -> Self {
        let mut spans = Vec::new();
        for bucket in buckets {
            let mut next = Some(bucket.first);
            while let Some(first) = next.filter(|&first| first <= bucket.last()) {
                let (last, first_word) = (bucket.span(first).last, Word::of(coder, first));
                let step =
                    if last > first { Word::of(coder, first + 1).0 - first_word.0 } else { 0 };
                spans.push(Span { first, last, first_word, step });
                next = last.checked_add(1);
            }
        }
        let likeliest = Box::new(std::array::from_fn(|octave| {
            let first = Self::reaching(&spans, 1 << octave);
            [first, Self::reaching(&spans, first.last.saturating_add(1))]
        }));
        Self { spans, likeliest }
    }

    fn reaching(spans: &[Span], value: u64) -> Span {
        spans.get(spans.partition_point(|span| span.last < value)).copied().unwrap_or(Self::EMPTY)
    }

    #[inline(always)]
    pub(super) fn word(&self, value: u64) -> Word {
        let pair = &self.likeliest[(value | 1).ilog2() as usize];
        let span = &pair[usize::from(value > pair[0].last)];
        span.word(value).unwrap_or_else(|| self.search(value))
    }

    #[inline(never)]
    fn search(&self, value: u64) -> Word {
        Self::reaching(&self.spans, value).word(value).unwrap_or(Word::NONE)
    }
}

impl Span {
    #[inline(always)]
    fn word(&self, value: u64) -> Option<Word> {
        (self.first <= value && value <= self.last)
            .then(|| Word(self.first_word.0 + (value - self.first) * self.step))
    }
}
