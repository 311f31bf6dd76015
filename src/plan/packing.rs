//! Fits `packed`: the base that its values are counted from.

use super::study::Study;
use crate::chunk::limits::MOST_EXCEPTIONS;
use crate::kernel::{BLOCK, Lane, Packing, Scratch, with_lane};
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude};
use crate::optimiser::survey::positions;

/// The base, and whether the values are centred on it or begin there.
pub(super) fn base(study: &Study) -> (u64, bool) {
    /// The blocks on which bases are compared.
    const BLOCKS: usize = 8;
    /// What an exception takes besides its high bits: its gap, and the slack in both their widths.
    const EXCEPTION_BITS: u32 = 8;

    let (values, centre) = (study.values(), study.smooth().centre());
    // The values under a base become exceptions. It may lie above one in a block.
    let offset = |&value: &u64| values.width.offset(value, centre) as i64;
    let mut offsets = Scratch::collect(study.own().iter().map(offset));
    let rank = offsets.len() / BLOCK;
    let (below, &mut low, _) = offsets.select_nth_unstable(rank);
    // The few blocks may have none of those, each of which takes the type's whole width.
    let wrapped = (below.iter().filter(|&&offset| offset < low).count() * BLOCKS * BLOCK
        / study.own().len()) as u32
        * values.width.bits();
    let [low, least] = [low, below.iter().copied().fold(low, i64::min)]
        .map(|offset| values.width.plus(centre, offset as u64));
    with_lane!(values.width, |L| {
        let blocks = values.typed::<L>().as_chunks::<BLOCK>().0;
        let sample = Scratch::collect(positions(blocks.len(), BLOCKS).map(|at| blocks[at]));
        let bits = |base: u64, is_centred: bool| {
            let (sample, packing) =
                (sample.as_flattened(), Packing { base: L::wrap(base), is_centred });
            let (widths, exceptions) = packing.fit(sample, MOST_EXCEPTIONS);
            let high = |&at: &u32| {
                magnitude(packing.high_bits(sample[at as usize], widths[at as usize / BLOCK]))
            };
            widths.iter().map(|&width| BLOCK as u32 * u32::from(width)).sum::<u32>()
                + exceptions.iter().map(|at| EXCEPTION_BITS + high(at) / MAGNITUDE_BIT).sum::<u32>()
        };
        let bases = [(least, false, 0), (low, false, wrapped), (centre, true, 0)]
            .into_iter()
            .skip(usize::from(least == low));
        let best = bases.min_by_key(|&(base, is_centred, more)| bits(base, is_centred) + more);
        best.map_or((low, false), |(base, is_centred, _)| (base, is_centred))
    })
}
