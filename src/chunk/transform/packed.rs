//! Bit-packing: a width for each block, and patches for the few values that are wider. It takes about a
//! fifth more room than a prefix code, and is the quickest to write and to read.

use super::shared::exceptions::{self, PAST_THE_END};
use super::shared::prelude::*;
use super::stored;
use crate::kernel::{BLOCK, Exceptions, Packing, extremes};
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude};
use crate::optimiser::survey::positions;

/// Each block gets the least width that leaves at most this many exceptions. Tuned on the corpus: 7 gives
/// the least size, and this many about 5% more, with half the exceptions to find and to patch.
const MOST_EXCEPTIONS: u32 = 4;

/// What an exception takes besides its high bits: its gap, and the slack in both their widths.
const EXCEPTION_BITS: u32 = 8;

/// A shorter stream is coded with a codebook, since its last block would waste too much.
const SHORTEST: usize = 16 * BLOCK;

/// The blocks on which bases are compared.
const SAMPLED_BLOCKS: usize = 8;

/// The values under a base become exceptions. It may lie above one in this many.
const OUTLIERS: u64 = 64;

pub(in crate::chunk) struct Packed;

impl Method for Packed {
    const INFO: TransformInfo = TransformInfo {
        name: "packed",
        parameter: None,
        about: "nothing: each block of 64 values is packed at one width, with patches for wider ones",
        tag: Tag(14),
        rounds: &[Round::Refine],
        keeps_words: false,
        is_final: true,
        splits: false,
        needs_geometry: false,
    };

    /// It is open only at the level that asks for speed above all, so it is taken unless runs come first.
    fn propose(study: &Study, offers: &mut Offers) {
        if study.len() >= SHORTEST && !offers.defers(Kind::Packed, study) {
            offers.settle(Route::to(study.open).via(Kind::Packed, fitted(study)));
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(fitted(study))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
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
            .ok_or(PAST_THE_END)
    }

    fn bound(load: Load, _: usize, _: Rest) -> u64 {
        let blocks = load.values / BLOCK as u64 + load.streams;
        let exceptions = load.values.min(blocks * u64::from(MOST_EXCEPTIONS));
        let sides = load.side(blocks, u8::BITS)
            + load.side(exceptions, u32::BITS)
            + load.side(exceptions, load.width);
        load.headers(3) + sides + blocks * BLOCK as u64 * u64::from(load.width)
    }
}

/// The step that packs from the low end of the values, or around their centre.
fn fitted(study: &Study) -> Step {
    let (survey, values) = (study.survey(), study.values());
    let low = survey.value(survey.histogram.value_at(survey.histogram.total() / OUTLIERS));
    with_lane!(values.width, |L| {
        let blocks = values.typed::<L>().as_chunks::<BLOCK>().0;
        let sample = Scratch::collect(positions(blocks.len(), SAMPLED_BLOCKS).map(|at| blocks[at]));
        let plain = Packing { base: L::wrap(low), is_centred: false };
        let centred = Packing { base: L::wrap(survey.centre()), is_centred: true };
        let packing = if bits(sample.as_flattened(), centred) < bits(sample.as_flattened(), plain) {
            centred
        } else {
            plain
        };
        step(move |writer, stream, _| {
            write(writer, stream.values.typed(), packing, MOST_EXCEPTIONS);
            Ok(())
        })
    })
}

/// Roughly what some values take.
fn bits<L: Lane>(values: &[L], packing: Packing<L>) -> u32 {
    let (widths, exceptions) = packing.fit(values, MOST_EXCEPTIONS);
    let high =
        |&at: &u32| magnitude(packing.high_bits(values[at as usize], widths[at as usize / BLOCK]));
    widths.iter().map(|&width| BLOCK as u32 * u32::from(width)).sum::<u32>()
        + exceptions.iter().map(|at| EXCEPTION_BITS + high(at) / MAGNITUDE_BIT).sum::<u32>()
}

/// Writes a stream with at most `most` exceptions in a block.
fn write<L: Lane>(writer: &mut Writer, values: &[L], packing: Packing<L>, most: u32) {
    let (widths, positions) = packing.fit(values, most);
    writer.begin(Kind::Packed);
    writer.out.write_signed(packing.base);
    writer.out.write(packing.is_centred.into(), 1);
    write_side(writer, &widths, Packing { base: extremes(&widths, 0).0, is_centred: false }, 0);
    writer.size(positions.len());
    write_side(writer, &exceptions::gaps(&positions), Packing { base: 0, is_centred: false }, 0);
    let high = |&at: &u32| packing.high_bits(values[at as usize], widths[at as usize / BLOCK]);
    let highs = Scratch::collect(positions.iter().map(high));
    write_side(writer, &highs, Packing { base: L::ZERO, ..packing }, most);
    writer.out.pad();
    packing.pack(values, &widths, &mut writer.out);
}

/// Packs a side stream without planning it. Each is a small part of the stream above it, so this ends.
fn write_side<L: Lane>(writer: &mut Writer, values: &[L], packing: Packing<L>, most: u32) {
    let start = writer.out.len();
    if values.len() > BLOCK / 2 {
        write(writer, values, packing, most);
        writer.store_if_shorter(Values::new(values), start);
    } else if !values.is_empty() {
        stored::write(writer, Values::new(values));
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route_with, series};
    use crate::{Level, Options};

    #[test]
    fn an_outlier_costs_its_own_bits_and_not_its_blocks() {
        let bits = |outliers: bool| {
            let values =
                series(|rng, at| if outliers && at % 100 == 0 { 1 << 40 } else { rng.i64(-8..8) });
            let route = route_with(&values, &Options::default().with_level(Level::Fastest));
            assert_eq!(route.transform, "packed");
            route.streams[0].bits as f64 / values.len() as f64
        };
        // One value in a hundred has 42 bits, and a position.
        assert!(bits(false) < 4.05 && bits(true) < 4.55, "{} {}", bits(false), bits(true));
    }
}
