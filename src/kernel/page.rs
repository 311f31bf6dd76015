//! A stream to pages and back. A page holds its prefix planes, and then its offsets.

use super::offsets::{self, Meaning};
use super::search::Search;
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Scratch, Tier, prefixes, uneven, vectorised};

/// The values in a page, but for a stream's last.
const PAGE: usize = 8192;

/// The blocks that are searched together: few enough that their planes stay in the nearest cache.
const BATCH: usize = 32;

/// Writes `values`, each of which must lie in a bucket of the book.
pub(crate) fn encode<L: Lane>(book: &Book<L>, values: &[L], out: &mut BitWriter) {
    vectorised!(|tier| encode_pages(tier, book, values, out));
}

/// Fills `values`. Any bits decode to some values; the caller checks that there were enough.
pub(crate) fn decode<L: Lane>(book: &Book<L>, input: &mut BitReader, values: &mut [L]) {
    vectorised!(|tier| decode_pages(tier, book, input, values));
}

fn encode_pages<T: Tier, L: Lane>(tier: T, book: &Book<L>, values: &[L], out: &mut BitWriter) {
    let (search, tree, bytes) = (Search::new(book), &book.tree, book.bytes);
    let longest = values.len().min(PAGE);
    let mut room = Scratch::new(prefixes::room(tree, longest));
    let mut symbols = Scratch::new(longest.div_ceil(BLOCK));
    let mut planes = Scratch::new(symbols.len() * bytes);
    for page in values.chunks(PAGE) {
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        let batches = page.chunks(BATCH * BLOCK).zip(planes.chunks_mut(BATCH * bytes));
        for ((batch, planes), symbols) in batches.zip(symbols.chunks_mut(BATCH)) {
            offsets::to_planes(tier, batch, book.base, planes, bytes);
            search.find(tier, planes, bytes, symbols);
        }
        prefixes::encode(tier, (tree, tree.root()), (symbols, page.len()), &mut room, out);
        if book.last_shorts.is_empty() {
            offsets::write(tier, &book.widths, (symbols, page.len()), (&planes, bytes), out);
        } else {
            uneven::write(tier, book, symbols, page, out);
        }
    }
}

fn decode_pages<T: Tier, L: Lane>(
    tier: T,
    book: &Book<L>,
    input: &mut BitReader,
    values: &mut [L],
) {
    let (tree, longest) = (&book.tree, values.len().min(PAGE));
    let mut room = Scratch::new(prefixes::room(tree, longest));
    let mut symbols = Scratch::new(longest.div_ceil(BLOCK));
    for page in values.chunks_mut(PAGE) {
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        prefixes::decode(tier, (tree, tree.root()), (symbols, page.len()), &mut room, input);
        if book.last_shorts.is_empty() {
            let meaning = Meaning { base: book.base, planes: &book.firsts, widths: &book.widths };
            offsets::read(tier, meaning, symbols, input, page);
        } else {
            uneven::read(tier, book, symbols, input, page);
        }
    }
}
