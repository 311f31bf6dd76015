//! Merges the symbols of all contexts, and reads their offsets.

use super::Reader;
use crate::chunk::Fault;
use crate::chunk::limits::{MAX_CONTEXT_LAGS, MAX_CONTEXTS};
use crate::kernel::{
    self, BLOCK, Book, Bytes, ContextModel, Lane, MIN_CONTEXT_LAG, Scratch, Sink, Width, extremes,
};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let len = sink.own().len();
    let (base, buckets) = reader.designed_buckets(Width::new(L::BYTES))?;
    let book = Book::without_prefixes(Width::new(L::BYTES), base, buckets);
    let levels = reader.side::<u8>("levels", book.len())?;
    let lags = reader.lags(MAX_CONTEXT_LAGS, MIN_CONTEXT_LAG, len)?;
    let contexts = reader.size(1..=MAX_CONTEXTS, "a stream has too many contexts, or none")?;
    let bounds: Vec<u8> = (1..contexts).map(|_| reader.input.read(u8::BITS) as u8).collect();
    if !bounds.is_sorted() {
        return Err(Fault::Malformed("the bounds of contexts do not rise"));
    }

    let (mut sorted, mut starts) = (Scratch::new(len + BLOCK), vec![0]);
    reader.report.iter_mut().for_each(|report| report.expect_symbols(Some(&book)));
    for context in 0..contexts {
        let (start, is_last) = (starts[context], context + 1 == contexts);
        let end = if is_last {
            len
        } else {
            start + reader.size(0..=len - start, "a context has too many values")?
        };
        reader.stream("context", &mut sorted[start..end])?;
        starts.push(end);
    }
    reader.report.iter_mut().for_each(|report| report.expect_symbols(None));
    sorted[len..].fill(0);
    if usize::from(extremes(&sorted, 0).1) >= book.len() {
        return Err(Fault::Malformed("a symbol has no bucket"));
    }

    let (mut model, mut cursors) =
        (ContextModel::new(&lags, &levels, len), starts[..contexts].to_vec());
    let mut merge =
        |count, out: &mut [Bytes]| model.merge(&bounds, &sorted, &mut cursors, count, out);
    kernel::read_offsets(&book, &mut merge, &mut reader.input, sink);
    if cursors != starts[1..] {
        return Err(Fault::Malformed("a context has too few values"));
    }
    Ok(())
}
