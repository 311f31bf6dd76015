//! The tables with which a code writes and reads a word at a time. All coders of a named code share
//! them.

mod reading;
mod writing;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::index::{FirstIndex, Region};
use super::listed::ListedCode;
use super::runs::RunShape;
use super::span::WordSpan;
use super::words::{CodeWords, Name};
pub(super) use reading::{DEEPEST, ReadTables};
use writing::WriteTables;

#[derive(Debug)]
pub(super) struct Tables {
    pub(super) writing: WriteTables,
    /// What each coder copies.
    pub(super) first: FirstIndex,
    /// For the words that it lacks. A Rice code has none, since all those are worked out.
    pub(super) reading: Option<Arc<ReadTables>>,
    /// No word is shorter.
    pub(super) shortest: u32,
    /// See [`has_rising_widths`].
    pub(super) has_rising_widths: bool,
    listed: OnceLock<ListedCode>,
}

/// The tables of every named code that has been used, for the life of the process. With both kinds
/// of unary part, there are about a thousand such codes.
static SHARED: RwLock<BTreeMap<Name, Arc<Tables>>> = RwLock::new(BTreeMap::new());

impl Tables {
    pub(super) fn of(words: &CodeWords) -> Arc<Self> {
        let Some(name) = words.name() else { return Arc::new(Self::new(words)) };
        let known = SHARED.read().unwrap_or_else(PoisonError::into_inner).get(&name).cloned();
        known.unwrap_or_else(|| {
            let tables = Arc::new(Self::new(words));
            let mut shared = SHARED.write().unwrap_or_else(PoisonError::into_inner);
            Arc::clone(shared.entry(name).or_insert(tables))
        })
    }

    fn new(words: &CodeWords) -> Self {
        let spans = WordSpan::all(words);
        let (first, reading) = match words.runs().map(|runs| runs.shape) {
            Some(RunShape::Rice) => {
                (FirstIndex::first(spans.iter().filter_map(Region::of_span)), None)
            }
            shape => {
                let (first, mut reading) = ReadTables::new(&spans, words.unary());
                if shape.is_some() {
                    reading.forget_rows();
                }
                (first, Some(Arc::new(reading)))
            }
        };
        Self {
            shortest: spans.iter().map(|span| span.width).fold(u128::BITS, u32::min),
            has_rising_widths: has_rising_widths(words, &spans),
            first,
            reading,
            writing: WriteTables::new(spans, words.remainder_width()),
            listed: OnceLock::new(),
        }
    }

    /// The tree of prefixes, for a source that cannot look ahead. `words` are the tables' own.
    #[inline]
    pub(super) fn listed(&self, words: &CodeWords) -> &ListedCode {
        self.listed.get_or_init(|| ListedCode::new(words.lengths(), words.unary()))
    }
}

/// Whether no word is shorter than one whose bits are lower, with runs taken as ones, and no bits
/// are left unused between them.
fn has_rising_widths(words: &CodeWords, spans: &[WordSpan]) -> bool {
    let CodeWords::Designed(codebook) = words else { return matches!(words, CodeWords::Named(..)) };
    let mut ranges: Vec<_> =
        spans.iter().filter_map(|span| Some((span.range()?.into_inner(), span.width))).collect();
    ranges.sort_unstable();
    let last = ranges.iter().try_fold((0, 0), |(next, widest), &((least, greatest), width)| {
        (least == next && width >= widest).then_some((greatest.wrapping_add(1), width))
    });
    last.is_some_and(|(next, _)| next == 0 || codebook.is_endless())
}
