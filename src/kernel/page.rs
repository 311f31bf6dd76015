//! A stream to pages and back. A page holds its prefix planes, and then its offsets.

use std::ops::Range;

use super::offsets;
use super::search::Search;
use super::tier::Bytes;
use super::tree::Tree;
use super::{
    BLOCK, BitReader, BitWriter, Book, Lane, PAGE, Scratch, Tier, prefixes, uneven, vectorised,
};

/// The blocks that are searched together: few enough that their planes stay in the nearest cache.
const BATCH: usize = 32;

/// Writes `values`, each of which must lie in a bucket of the book.
pub(crate) fn encode<L: Lane>(book: &Book<L>, values: &[L], out: &mut BitWriter) {
    vectorised!(|tier| encode_pages(tier, book, values, out));
}

/// Fills `values`. Any bits decode to some values; the caller checks that there were enough.
pub(crate) fn decode<L: Lane>(book: &Book<L>, input: &mut BitReader, values: &mut [L]) {
    vectorised!(|tier| for_each_page(
        tier,
        &book.tree,
        values.len(),
        input,
        |page, symbols, input| {
            if book.last_shorts.is_empty() {
                offsets::read(tier, book.meaning(), symbols, input, &mut values[page]);
            } else {
                uneven::read(tier, book, symbols, input, &mut values[page]);
            }
        }
    ));
}

/// Decodes `count` values into the blocks of `values` that `places` lists in rising order. The book's
/// buckets must be aligned.
pub(crate) fn decode_scattered<L: Lane>(
    book: &Book<L>,
    input: &mut BitReader,
    (places, count): (&[u16], usize),
    values: &mut [L],
) {
    vectorised!(|tier| for_each_page(tier, &book.tree, count, input, |page, symbols, input| {
        let places = &places[page.start / BLOCK..][..symbols.len()];
        offsets::read_scattered(tier, book.meaning(), symbols, input, (places, values));
    }));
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

/// Reads each page's symbols, and leaves its offsets to `finish`.
fn for_each_page<T: Tier>(
    tier: T,
    tree: &Tree,
    count: usize,
    input: &mut BitReader,
    mut finish: impl FnMut(Range<usize>, &[Bytes], &mut BitReader),
) {
    let mut room = Scratch::new(prefixes::room(tree, count.min(PAGE)));
    let mut symbols = Scratch::new(count.min(PAGE).div_ceil(BLOCK));
    for start in (0..count).step_by(PAGE) {
        let page = start..count.min(start + PAGE);
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        prefixes::decode(tier, (tree, tree.root()), (symbols, page.len()), &mut room, input);
        finish(page, symbols, input);
    }
}
