//! A stream to pages and back. A page holds its prefix planes, and then its offsets.

use std::ops::Range;

use super::offsets::{Lookup, Widths};
use super::search::Search;
use super::tier::{Bytes, Table};
use super::{
    BATCH, BLOCK, BitReader, BitWriter, Book, Lane, PAGE, Scratch, Sink, Tier, offsets, prefixes,
    uneven, with_tier,
};

const BATCH_BLOCKS: usize = BATCH / BLOCK;

/// Writes `values`, each of which must lie in a bucket of the book.
pub(crate) fn encode<L: Lane>(book: &Book, values: &[L], out: &mut BitWriter) {
    with_tier!(|tier| encode_pages(tier, book, values, out));
}

/// Fills the sink. Any bits decode to some values; the caller checks that there were enough.
pub(crate) fn decode<L: Lane>(book: &Book, input: &mut BitReader, sink: &mut Sink<L>) {
    let count = sink.own().len();
    with_tier!(|tier| for_each_page(
        tier,
        book,
        count,
        input,
        &mut |page, symbols, input, room| {
            sink.fill(page, Sink::<L>::BATCH, &mut |at, batch| {
                if book.is_aligned {
                    offsets::read(tier, book.lookup(), &symbols[at / BLOCK..], input, room, batch);
                } else {
                    uneven::read(tier, book, &symbols[at / BLOCK..], input, room, batch);
                }
            });
        }
    ));
}

/// Decodes `count` values into the blocks of `values` that `blocks` lists in rising order. The book's
/// buckets must be aligned.
pub(crate) fn decode_scattered<L: Lane>(
    book: &Book,
    input: &mut BitReader,
    blocks: &[u32],
    count: usize,
    values: &mut [L],
) {
    with_tier!(|tier| for_each_page(
        tier,
        book,
        count,
        input,
        &mut |page, symbols, input, room| {
            let blocks = &blocks[page.start / BLOCK..][..symbols.len()];
            offsets::read_scattered(tier, book.lookup(), symbols, input, room, (blocks, values));
        }
    ));
}

/// The symbol of each value, and arbitrary ones to fill the last block.
pub(crate) fn find_symbols<L: Lane>(book: &Book, values: &[L]) -> Scratch<Bytes> {
    let (mut search, bytes) =
        (with_tier!(|tier| Search::new(tier, book, values.len())), book.bytes);
    let mut symbols = Scratch::new(values.len().div_ceil(BLOCK));
    let mut planes = Scratch::new(BATCH_BLOCKS * bytes);
    for (batch, symbols) in values.chunks(BATCH).zip(symbols.chunks_mut(BATCH_BLOCKS)) {
        with_tier!(|tier| {
            offsets::to_planes(tier, batch, book.base(), &mut planes, bytes);
            search.find(tier, &planes, bytes, symbols);
        });
    }
    symbols
}

/// Writes only the offsets of the values, given their symbols. The buckets must be aligned.
pub(crate) fn write_offsets<L: Lane>(
    book: &Book,
    symbols: &[Bytes],
    values: &[L],
    out: &mut BitWriter,
) {
    let mut planes = Scratch::new(BATCH_BLOCKS * book.bytes);
    for (batch, symbols) in values.chunks(BATCH).zip(symbols.chunks(BATCH_BLOCKS)) {
        with_tier!(|tier| {
            offsets::to_planes(tier, batch, book.base(), &mut planes, book.bytes);
            offsets::write(tier, book, (symbols, batch.len()), &planes, out);
        });
    }
}

/// Reads what [`write_offsets`] wrote. `next_symbols` gives the symbols of so many more values.
pub(crate) fn read_offsets<L: Lane>(
    book: &Book,
    next_symbols: &mut dyn FnMut(usize, &mut [Bytes]),
    input: &mut BitReader,
    sink: &mut Sink<L>,
) {
    let (count, mut symbols) = (sink.own().len(), Scratch::new(BATCH_BLOCKS));
    let mut room = Scratch::new(offsets::room(book, count));
    sink.fill(0..count, BATCH, &mut |_, batch| {
        next_symbols(batch.len(), &mut symbols);
        with_tier!(|tier| offsets::read(tier, book.lookup(), &symbols, input, &mut room, batch));
    });
}

/// Gives each value the entry at its index. `indices` are in whole blocks, and each that is used
/// lies within the entries, which are `base` plus a number of at most `bytes` bytes.
pub(crate) fn look_up<L: Lane>(
    entries: &[L],
    base: L,
    bytes: usize,
    indices: &[Bytes],
    sink: &mut Sink<L>,
) {
    let plane = |byte: usize| {
        Table::new(entries.iter().map(|entry| (entry.minus(base).wide() >> (8 * byte)) as u8))
    };
    let firsts = &Vec::from_iter((0..bytes.next_power_of_two()).map(plane));
    let widths = Widths { table: &Table::ZERO, bytes: 0, full_bytes: 0 };
    let (lookup, mut input) = (Lookup { base, firsts, widths }, BitReader::empty());
    let count = sink.own().len();
    sink.fill(0..count, Sink::<L>::BATCH, &mut |at, batch| {
        with_tier!(|tier| offsets::read(
            tier,
            lookup,
            &indices[at / BLOCK..],
            &mut input,
            &mut [],
            batch
        ));
    });
}

fn encode_pages<T: Tier, L: Lane>(tier: T, book: &Book, values: &[L], out: &mut BitWriter) {
    let (mut search, tree, bytes) = (Search::new(tier, book, values.len()), &book.tree, book.bytes);
    let longest = values.len().min(PAGE);
    let blocks = longest.div_ceil(BLOCK);
    let mut room = Scratch::new(blocks * (1 + bytes) + prefixes::room(tree, longest));
    let (symbols, room) = room.split_at_mut(blocks);
    let (planes, room) = room.split_at_mut(blocks * bytes);
    for page in values.chunks(PAGE) {
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        let batches = page.chunks(BATCH).zip(planes.chunks_mut(BATCH_BLOCKS * bytes));
        for ((batch, planes), symbols) in batches.zip(symbols.chunks_mut(BATCH_BLOCKS)) {
            offsets::to_planes(tier, batch, book.base(), planes, bytes);
            search.find(tier, planes, bytes, symbols);
        }
        prefixes::encode(tier, tree.subtree(page.len()), symbols, room, out);
        if book.is_aligned {
            offsets::write(tier, book, (symbols, page.len()), planes, out);
        } else {
            uneven::write(tier, book, symbols, page.len(), planes, out);
        }
    }
}

/// Reads a page's offsets, given its range in the stream, its symbols, and room to work in.
type FinishPage<'a> = dyn FnMut(Range<usize>, &[Bytes], &mut BitReader, &mut [Bytes]) + 'a;

/// Reads each page's symbols, and leaves its offsets to `finish`.
fn for_each_page<T: Tier>(
    tier: T,
    book: &Book,
    count: usize,
    input: &mut BitReader,
    finish: &mut FinishPage,
) {
    let (tree, blocks) = (&book.tree, count.min(PAGE).div_ceil(BLOCK));
    let room = prefixes::room(tree, count.min(PAGE)).max(offsets::room(book, count));
    let mut room = Scratch::new(blocks + room);
    let (symbols, room) = room.split_at_mut(blocks);
    for start in (0..count).step_by(PAGE) {
        let page = start..count.min(start + PAGE);
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        prefixes::decode(tier, tree.subtree(page.len()), symbols, room, input);
        finish(page, symbols, input, room);
    }
}
