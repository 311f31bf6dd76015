//! The tables with which a code writes and reads a word at a time. They take about 25 KB, and all
//! coders of a named code share them.

mod reading;
mod writing;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::listed::ListedCode;
use super::span::WordSpan;
use super::words::{CodeWords, Name};
use reading::ReadTables;
use writing::WriteTables;

#[derive(Debug)]
pub(super) struct Tables {
    pub(super) writing: WriteTables,
    pub(super) reading: ReadTables,
    /// No word is shorter.
    pub(super) shortest: u32,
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
        Self {
            shortest: spans.iter().map(|span| span.width).fold(u128::BITS, u32::min),
            reading: ReadTables::new(&spans, words.unary()),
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
