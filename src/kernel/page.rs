//! A stream to pages and back. A page holds its prefix planes, then its offsets, then its last bits.

use super::offsets::{self, for_each_block, whole};
use super::search::Search;
use super::tier::{Bytes, Table};
use super::uneven::Uneven;
use super::{BLOCK, BitReader, BitWriter, Book, Lane, Scratch, Tier, prefixes, vectorised};

/// The values in a page, but for a stream's last.
const PAGE: usize = 8192;

/// The blocks that are searched together: few enough that their planes stay in the nearest cache.
const BATCH: usize = 16;

/// Calls a function with the number of byte planes in a book's tables as its last constant.
macro_rules! with_planes {
    ($book:ident, $function:ident::<$T:ty, $L:ty>($($argument:expr),*)) => {
        match $book.firsts.len() {
            8 if const { <$L>::BYTES >= 8 } => $function::<$T, $L, 8>($($argument),*),
            4 if const { <$L>::BYTES >= 4 } => $function::<$T, $L, 4>($($argument),*),
            2 if const { <$L>::BYTES >= 2 } => $function::<$T, $L, 2>($($argument),*),
            _ => $function::<$T, $L, 1>($($argument),*),
        }
    };
}

/// Writes `values`, each of which must lie in a bucket of the book.
pub(crate) fn encode<L: Lane>(book: &Book<L>, values: &[L], out: &mut BitWriter) {
    vectorised!(|tier| encode_pages(tier, book, values, out));
}

/// Fills `values`. Any bits decode to some values; the caller checks that there were enough.
pub(crate) fn decode<L: Lane>(book: &Book<L>, input: &mut BitReader, values: &mut [L]) {
    vectorised!(|tier| decode_pages(tier, book, input, values));
}

fn encode_pages<T: Tier, L: Lane>(tier: T, book: &Book<L>, values: &[L], out: &mut BitWriter) {
    let (search, tree) = (Search::new(book), &book.tree);
    let longest = values.len().min(PAGE);
    let mut room = Scratch::new(prefixes::room(tree, longest));
    let mut symbols = Scratch::new(longest.div_ceil(BLOCK));
    let mut planes = Scratch::new(symbols.len() * book.bytes);
    for page in values.chunks(PAGE) {
        let symbols = &mut symbols[..page.len().div_ceil(BLOCK)];
        find_symbols(tier, book, &search, page, &mut planes, symbols);
        prefixes::encode(tier, (tree, tree.root()), (symbols, page.len()), &mut room, out);
        if book.last_shorts.is_some() {
            with_planes!(book, write_uneven::<T, L>(tier, book, page, symbols, out));
        } else {
            write_aligned(tier, &book.widths, (&planes, book.bytes), (symbols, page.len()), out);
        }
    }
}

/// Finds a page's symbols, and leaves its byte planes in `planes`, a block after another.
fn find_symbols<T: Tier, L: Lane>(
    tier: T,
    book: &Book<L>,
    search: &Search,
    page: &[L],
    planes: &mut [Bytes],
    symbols: &mut [Bytes],
) {
    let batches = page.chunks(BATCH * BLOCK).zip(planes.chunks_mut(BATCH * book.bytes));
    vectorised!(tier, |tier| {
        let mut spare = [L::ZERO; BLOCK];
        for ((batch, planes), symbols) in batches.zip(symbols.chunks_mut(BATCH)) {
            for (block, planes) in batch.chunks(BLOCK).zip(planes.chunks_mut(book.bytes)) {
                offsets::to_planes(whole(block, book.base, &mut spare), book.base, planes);
            }
            search.find(tier, planes, book.bytes, symbols);
        }
    });
}

fn write_aligned<T: Tier>(
    tier: T,
    widths: &Table,
    (planes, bytes): (&[Bytes], usize),
    (symbols, count): (&[Bytes], usize),
    out: &mut BitWriter,
) {
    vectorised!(tier, |tier| {
        for (index, (planes, symbols)) in planes.chunks(bytes).zip(symbols).enumerate() {
            let widths = offsets::widths(tier, widths, tier.load(symbols), count - index * BLOCK);
            offsets::write(tier, widths, planes, out);
        }
    });
}

fn write_uneven<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    book: &Book<L>,
    page: &[L],
    symbols: &[Bytes],
    out: &mut BitWriter,
) {
    let Some(uneven) = uneven::<L, BYTES>(book) else { return };
    let mut last_bits = BitWriter::new(page.len() / 8);
    vectorised!(tier, |tier| {
        let (mut spare, mut planes) = ([L::ZERO; BLOCK], [[0; BLOCK]; BYTES]);
        for (block, symbols) in page.chunks(BLOCK).zip(symbols) {
            let symbols = tier.load(symbols);
            let values = whole(block, book.base, &mut spare);
            let [mut longs, bits] = uneven.split(tier, (book.base, symbols), values, &mut planes);
            longs[block.len()..].fill(0);
            let widths = offsets::widths(tier, &book.widths, symbols, block.len());
            offsets::write(tier, widths, &planes, out);
            offsets::write(tier, tier.load(&longs), &[bits], &mut last_bits);
        }
    });
    out.append(&last_bits);
}

fn uneven<L, const BYTES: usize>(book: &Book<L>) -> Option<Uneven<'_, BYTES>> {
    let last_shorts = book.last_shorts.as_ref()?.first_chunk()?;
    Some(Uneven { firsts: book.firsts.first_chunk()?, last_shorts })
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
        prefixes::decode(tier, (tree, tree.root()), (&mut symbols, page.len()), &mut room, input);
        with_planes!(book, read_values::<T, L>(tier, book, &symbols, input, page));
    }
}

fn read_values<T: Tier, L: Lane, const BYTES: usize>(
    tier: T,
    book: &Book<L>,
    symbols: &[Bytes],
    input: &mut BitReader,
    page: &mut [L],
) {
    let uneven = uneven::<L, BYTES>(book);
    // With aligned buckets the first pass gives the values. Otherwise it gives bare words.
    let (firsts, base) = match uneven {
        None => (&book.firsts.as_chunks::<BYTES>().0[0], book.base),
        Some(_) => (&const { [Table::ZERO; BYTES] }, L::ZERO),
    };
    *input = vectorised!(tier, |tier| {
        let mut input = *input;
        for_each_block(
            page,
            #[inline(always)]
            |index, block, count| {
                let symbols = tier.load(&symbols[index]);
                let widths = offsets::widths(tier, &book.widths, symbols, count);
                let firsts = offsets::look_up(tier, firsts, symbols);
                offsets::from_planes(
                    tier,
                    offsets::read(tier, widths, firsts, &mut input),
                    base,
                    block,
                );
            },
        );
        input
    });
    let Some(uneven) = uneven else { return };
    vectorised!(tier, |tier| for_each_block(
        page,
        #[inline(always)]
        |index, block, count| {
            uneven.join(tier, (book.base, tier.load(&symbols[index])), (block, count), input);
        },
    ));
}
