//! Chunks that have been found in compressed data, decoded several at once.

use std::borrow::Cow;
use std::io;

use super::Pipeline;
use super::limit::Budget;
use crate::container::Record;
use crate::{Limit, Number, Result};

/// A chunk that has been found, but not yet verified.
pub(super) struct FoundChunk<'a> {
    pub(super) record: Record,
    pub(super) body: Cow<'a, [u8]>,
}

impl FoundChunk<'_> {
    pub(super) fn verify(&self) -> Result<()> {
        self.record.verify(&self.body)
    }

    pub(super) fn decode<T: Number>(&self, values: &mut [T]) -> Result<()> {
        self.record.decode(&self.body, values)
    }
}

/// How many values the chunks claim to hold.
pub(super) fn count(chunks: &[FoundChunk]) -> u64 {
    chunks.iter().map(|chunk| chunk.record.extent.count as u64).sum()
}

/// Counts the layouts of the chunks' texts, and gives a pipeline that has room to decode the chunks.
pub(super) fn admit_layouts(
    chunks: &[FoundChunk],
    budget: &mut Budget,
) -> Result<Pipeline<'static>> {
    let (mut layouts, mut memory) = (0, 0);
    for cost in chunks.iter().map(|chunk| chunk.record.cost(&chunk.body)) {
        (layouts, memory) = (layouts + cost.layout as u64, cost.memory.max(memory));
    }
    budget.spend(layouts)?;
    Ok(Pipeline::default().with_memory_per_thread(memory))
}

/// Gives each chunk its part of a buffer that has room for all.
pub(super) fn share_out<'a, 'b, T>(
    chunks: &'a [FoundChunk<'a>],
    mut buffer: &'b mut [T],
    slots_per_value: usize,
) -> impl ExactSizeIterator<Item = (&'a FoundChunk<'a>, &'b mut [T])> {
    chunks.iter().map(move |chunk| {
        let values;
        let slots = chunk.record.extent.count * slots_per_value;
        (values, buffer) = std::mem::take(&mut buffer).split_at_mut(slots);
        (chunk, values)
    })
}

/// Decodes chunks onto the end of `values`, if the budget allows.
pub(super) fn append<T: Number>(
    chunks: &[FoundChunk],
    values: &mut Vec<T>,
    budget: &mut Budget,
) -> Result<()> {
    // The counts pass their checksums before any memory is allocated for them.
    Pipeline::default().for_each(chunks.iter(), |chunk| {
        chunk.verify().and_then(|()| chunk.record.check_type(T::NUMBER_TYPE))
    })?;
    budget.spend(count(chunks).saturating_mul(size_of::<T>() as u64))?;
    let pipeline = admit_layouts(chunks, budget)?;
    let (start, end) = (values.len(), values.len() + count(chunks) as usize);
    let no_memory = || io::Error::from(io::ErrorKind::OutOfMemory);

    // The count is looked at first, because asking about the global pool starts its threads.
    let parallel = chunks.len() > 1 && pipeline.threads() > 1;
    if parallel && start == 0 {
        // Zeroed pages come untouched from the system, so each worker faults in its own.
        *values = bytemuck::try_zeroed_vec(end).map_err(|()| no_memory())?;
    }
    values.try_reserve(end - values.len()).map_err(|_| no_memory())?;
    if parallel {
        values.resize(end, T::zeroed());
        let jobs = share_out(chunks, &mut values[start..], 1);
        return pipeline.for_each(jobs, |(chunk, values)| chunk.decode(values));
    }
    chunks.iter().try_for_each(|chunk| {
        // Zeroed a chunk at a time, the values are still in cache when they are overwritten.
        let start = values.len();
        values.resize(start + chunk.record.extent.count, T::zeroed());
        chunk.decode(&mut values[start..])
    })
}

/// [`append`], a batch at a time, for every chunk that `next` reads into the buffer it is given.
///
/// The limit counts the values that are there already.
pub(super) fn append_all<T: Number>(
    mut next: impl FnMut(&mut Vec<u8>) -> Result<Option<Record>>,
    values: &mut Vec<T>,
    limit: Limit,
) -> Result<()> {
    let (mut chunks, mut budget) = (Vec::new(), Budget::new(limit));
    budget.spend(size_of_val(&values[..]) as u64)?;
    loop {
        let mut body = Vec::new();
        match next(&mut body) {
            Ok(Some(record)) => chunks.push(FoundChunk { record, body: body.into() }),
            // The chunks before an error come first, since one of them may be its cause.
            end => return append(&chunks, values, &mut budget).and(end.map(drop)),
        }
        if chunks.len() > 1 && chunks.len() >= Pipeline::default().batch_len() {
            append(&chunks, values, &mut budget)?;
            chunks.clear();
        }
    }
}
