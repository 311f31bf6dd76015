//! The values as they are.

use super::shared::prelude::*;

pub(in crate::chunk) struct Stored;

impl Method for Stored {
    const INFO: TransformInfo = TransformInfo {
        name: "stored",
        parameter: None,
        about: "nothing: the values are copied",
        tag: Tag(0),
        rounds: &[Round::Refine],
        keeps_words: false,
        is_final: true,
        splits: false,
        needs_geometry: false,
    };

    /// The writer falls back on it wherever coding turns out longer.
    fn propose(_: &Study, _: &mut Offers) {}

    fn fit(_: &Study, _: usize) -> Result<Step, Fault> {
        Ok(step(|writer, stream, _| {
            write(writer, stream.values);
            Ok(())
        }))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        reader.input.read_all(bytemuck::cast_slice_mut(sink.own()));
        if let Some(report) = reader.report.as_mut().filter(|report| report.wants_words()) {
            report.count_words(Values::new(sink.own()), &|_| L::BITS);
        }
        Ok(())
    }

    fn bound(load: Load, _: usize, _: Rest) -> u64 {
        load.stored()
    }
}

pub(in crate::chunk) fn write(writer: &mut Writer, values: Values) {
    writer.begin(Kind::Stored);
    writer.out.write_all(values.bytes());
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn noise_is_stored() {
        assert_eq!(route(&series(|rng, _| rng.i64(..)), &[]).transform, "stored");
    }
}
