//! Looks indices up in a list of values or of pairs.

use super::Reader;
use crate::chunk::Fault;
use crate::chunk::limits::index_width;
use crate::kernel::{self, BLOCK, Lane, Scratch, Sink, extremes, with_lane};

/// Look-ups are vectorised if the entries have at most this many bytes in all. On AVX2, each 16 of
/// those take about as long as two scalar look-ups out of 64.
const MAX_VECTOR_BYTES: usize = 512;

/// Reads a list of entries of `N` values, and their indices.
pub(super) fn read<L: Lane, const N: usize>(
    reader: &mut Reader,
    sink: &mut Sink<L>,
) -> Result<(), Fault> {
    let len = sink.own().len().div_ceil(N);
    let count = reader.size(1..=len, "a dictionary is empty or longer than its stream")?;
    let entries = reader.side::<L>("entries", N * count)?;
    with_lane!(index_width(count), |I| {
        let mut indices = Scratch::<I>::new(len.next_multiple_of(BLOCK));
        reader.stream("indices", &mut indices[..len])?;
        if extremes(&indices[..len], I::ZERO).1.wide() >= count as u64 {
            return Err(Fault::Malformed("an index lies past the end of its dictionary"));
        }
        if N > 1 || I::BYTES > 1 || !look_up_bytes(&entries, bytemuck::cast_slice(&indices), sink) {
            look_up::<L, I, N>(entries.as_chunks().0, &indices[..len], sink);
        }
    }; 1 u8, 2 u16; u32);
    Ok(())
}

/// Looks up whole blocks at a time, if the entries are few and close enough for that.
fn look_up_bytes<L: Lane>(entries: &[L], indices: &[u8], sink: &mut Sink<L>) -> bool {
    let origin = entries[0].plus(L::SIGN);
    let (least, most) = extremes(entries, origin);
    let bytes = ((most.minus(least).wide() | 1).ilog2() as usize / 8 + 1).next_power_of_two();
    let fits = bytes * entries.len() <= MAX_VECTOR_BYTES;
    if fits {
        kernel::look_up(entries, least.plus(origin), bytes, indices.as_chunks().0, sink);
    }
    fits
}

fn look_up<L: Lane, I: Lane, const N: usize>(
    entries: &[[L; N]],
    indices: &[I],
    sink: &mut Sink<L>,
) {
    // A mask in place of a check lets the loop be unrolled.
    let mask = entries.len().next_power_of_two() - 1;
    let mut padded = Scratch::new(mask + 1);
    padded[..entries.len()].copy_from_slice(entries);
    let len = sink.own().len();
    sink.fill(0..len, Sink::<L>::BATCH, &mut |at, batch| {
        let (padded, mask) = (&padded[..=mask], mask);
        let (indices, (whole, rest)) = (&indices[at / N..], batch.as_chunks_mut());
        for (entry, index) in whole.iter_mut().zip(indices) {
            *entry = padded[index.wide() as usize & mask];
        }
        if let [last] = rest {
            *last = entries[indices[whole.len()].wide() as usize][0];
        }
    });
}
