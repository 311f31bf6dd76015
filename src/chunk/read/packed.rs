//! Unpacks blocks of one width each, and patches their exceptions.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{BLOCK, Exceptions, Lane, Packing, Sink};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (packing, len) =
        (Packing { base: reader.signed()?, is_centred: reader.flag() }, sink.own().len());
    let widths = reader.side::<u8>("widths", len.div_ceil(BLOCK))?;
    if u32::from(widths.iter().fold(0, |widest, &width| width.max(widest))) > L::BITS {
        return Err(Fault::Malformed("a block is wider than its type"));
    }
    let count = reader.size(0..=len, "a stream has more exceptions than values")?;
    let (gaps, highs) = (reader.side("gaps", count)?, reader.side("high bits", count)?);
    if reader.input.read(reader.input.position().wrapping_neg() as u32 % 8) != 0 {
        return Err(Fault::Malformed("its padding is not zero"));
    }
    if let Some(report) = &mut reader.report {
        let sizes = (0..len).step_by(BLOCK).map(|start| BLOCK.min(len - start) as u64);
        report.count_fields(len, &mut sizes.zip(widths.iter().map(|&width| width.into())));
    }
    let exceptions = Exceptions { gaps: &gaps, highs: &highs };
    packing
        .unpack(&widths, exceptions, &mut reader.input, sink)
        .then_some(())
        .ok_or(super::exceptions::PAST_THE_END)
}
