//! From a word's first bits to its span, and so to its width and its value.

use std::fmt;

use super::rarely;
use super::span::WordSpan;
use super::word::Word;

/// The width of a word that a table does not know. It passes that of any span.
pub(super) const UNKNOWN: u8 = u8::MAX;

/// The width of a word, and how far its low 64 bits are above its value.
#[derive(Clone, Copy, Debug)]
pub(super) struct FoundWord {
    pub(super) width: u64,
    pub(super) excess: u64,
}

impl FoundWord {
    /// For a word that lies whole at the top of `bits`.
    #[inline(always)]
    pub(super) fn value(self, bits: u64) -> u64 {
        (bits >> (64 - self.width)).wrapping_sub(self.excess)
    }
}

/// A span as the range of registers that are sure to begin with one of its words.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub(super) least: u64,
    pub(super) greatest: u64,
    pub(super) width: u8,
    pub(super) excess: u64,
}

impl Region {
    /// Nothing for words that are empty, that leave gaps between them, or that are too few for their length.
    pub(super) fn of_span(span: &WordSpan) -> Option<Self> {
        let (least, greatest) = span.range()?.into_inner();
        let [least, past] =
            [least, !greatest].map(|bits| u64::try_from(bits.div_ceil(1 << 64)).ok());
        let (width, excess) = (span.width as u8, span.excess());
        Some(Self { least: least?, greatest: !past?, width, excess })
            .filter(|region| region.least <= region.greatest)
    }

    /// For `count` values from `first` on, whose words count up from `word`.
    #[inline]
    pub(super) fn of_words(first: u64, count: u64, word: Word) -> Self {
        let spare = u64::BITS - word.width;
        let (least, excess) = (word.bits << spare, word.bits.wrapping_sub(first));
        Self { least, greatest: least + ((count << spare) - 1), width: word.width as u8, excess }
    }

    /// Where its registers lie once all their bits are inverted.
    pub(super) fn inverted(self) -> Self {
        Self { least: !self.greatest, greatest: !self.least, ..self }
    }
}

/// For each of the first `ENTRIES` numbers of some bits, the span of all words that begin so, if
/// they have one. It knows up to `SPANS` spans, which is at most 256.
#[derive(Clone)]
#[repr(C)]
pub(super) struct SpanIndex<const ENTRIES: usize, const SPANS: usize> {
    /// First, so that they begin where a coder does. The next word waits for nothing else.
    widths: [u8; ENTRIES],
    /// Where each entry's excess is.
    places: [u8; ENTRIES],
    excesses: [u64; SPANS],
}

impl<const ENTRIES: usize, const SPANS: usize> SpanIndex<ENTRIES, SPANS> {
    /// The index by a word's first `depth` bits, which are from 1 to 32.
    pub(super) fn new(regions: impl Iterator<Item = Region>, depth: u32) -> Self {
        let mut index =
            Self { widths: [UNKNOWN; ENTRIES], places: [0; ENTRIES], excesses: [0; SPANS] };
        let (spare, mut place) = (u64::BITS - depth, 0);
        for Region { least, greatest, width, excess } in regions {
            let start = (least >> spare) as usize + usize::from(least << depth != 0);
            let end = (greatest >> spare) as usize + usize::from(!greatest << depth == 0);
            let entries = start..end.min(ENTRIES);
            if !entries.is_empty() && place < SPANS {
                index.widths[entries.clone()].fill(width);
                index.places[entries].fill(place as u8);
                index.excesses[place] = excess;
                place += 1;
            }
        }
        index
    }

    /// The word whose first bits are `entry`, if it is known and has at most `widest` bits.
    #[inline(always)]
    pub(super) fn find(&self, entry: u64, widest: u64) -> Option<FoundWord> {
        if entry >= ENTRIES as u64 || u64::from(self.width(entry as usize)) > widest {
            rarely();
            return None;
        }
        Some(self.word(entry as usize))
    }

    #[inline(always)]
    pub(super) fn width(&self, entry: usize) -> u8 {
        self.widths[entry]
    }

    /// The word of an entry whose width is known.
    #[inline(always)]
    pub(super) fn word(&self, entry: usize) -> FoundWord {
        let excess = self.excesses[usize::from(self.places[entry]) % SPANS];
        FoundWord { width: self.width(entry).into(), excess }
    }
}

impl<const ENTRIES: usize, const SPANS: usize> fmt::Debug for SpanIndex<ENTRIES, SPANS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").finish_non_exhaustive()
    }
}

/// The bits that the first look-up of a word takes. Some 99% of the words in a stream that suits
/// its code are known by them.
pub(super) const FIRST_BITS: u32 = 10;
/// The widest word that leaves enough of a register to look the next one up.
pub(super) const WIDEST_SKIP: u64 = (u64::BITS - FIRST_BITS) as u64;

/// The 2.3 KB that every coder keeps for its first look-up.
pub(super) type FirstIndex = SpanIndex<{ 1 << FIRST_BITS }, 32>;

impl FirstIndex {
    pub(super) fn first(regions: impl Iterator<Item = Region>) -> Self {
        Self::new(regions.filter(|region| u64::from(region.width) <= WIDEST_SKIP), FIRST_BITS)
    }
}
