//! Bit-packing: a width for each block, and patches for the few values that are wider. It takes about a
//! fifth more room than a prefix code, and is the quickest to write and to read.

use super::exceptions::gaps;
use super::{Writer, store, store_if_shorter};
use crate::chunk::Kind;
use crate::chunk::limits::MOST_EXCEPTIONS;
use crate::kernel::{BLOCK, Lane, Packing, Scratch, Values, extremes, with_lane};

impl Writer<'_, '_> {
    /// The values less `base`, zigzagged if they are centred on it.
    pub(crate) fn packed(&mut self, values: Values, (base, is_centred): (u64, bool)) {
        with_lane!(values.width, |L| write(
            self,
            values.typed(),
            Packing { base: L::wrap(base), is_centred },
            MOST_EXCEPTIONS
        ));
    }
}

/// Writes a stream with at most `most` exceptions in a block.
fn write<L: Lane>(writer: &mut Writer, values: &[L], packing: Packing<L>, most: u32) {
    let (widths, positions) = packing.fit(values, most);
    writer.begin(Kind::Packed);
    writer.out.write_signed(packing.base);
    writer.out.write(packing.is_centred.into(), 1);
    write_side(writer, &widths, Packing { base: extremes(&widths, 0).0, is_centred: false }, 0);
    writer.size(positions.len());
    write_side(writer, &gaps(&positions), Packing { base: 0, is_centred: false }, 0);
    let high = |&at: &u32| packing.high_bits(values[at as usize], widths[at as usize / BLOCK]);
    let highs = Scratch::collect(positions.iter().map(high));
    write_side(writer, &highs, Packing { base: L::ZERO, ..packing }, most);
    writer.out.pad();
    packing.pack(values, &widths, writer.out);
}

/// Packs a side stream without planning it. Each is a small part of the stream above it, so this ends.
fn write_side<L: Lane>(writer: &mut Writer, values: &[L], packing: Packing<L>, most: u32) {
    let start = writer.out.len();
    if values.len() > BLOCK / 2 {
        write(writer, values, packing, most);
        store_if_shorter(Values::new(values), start, writer.out);
    } else if !values.is_empty() {
        store(Values::new(values), writer.out);
    }
}
