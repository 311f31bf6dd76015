//! The values less their minimum, for a named code, which starts at zero. In the format it is a
//! divisor of 1.

use super::divisor::{Division, Divisor};
use super::shared::prelude::*;

pub(in crate::chunk) struct Offset;

impl Method for Offset {
    const INFO: TransformInfo = TransformInfo {
        name: "offset",
        parameter: None,
        about: "the values less their minimum",
        tag: Tag(6),
        rounds: &[Round::Refine],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    /// A designed codebook has a base of its own, so this is weighed together with the named codes.
    fn propose(_: &Study, _: &mut Offers) {}

    fn fit(_: &Study, _: usize) -> Result<Step, Fault> {
        Ok(step(|writer, stream, rest| {
            let moved = write(writer, stream.values, stream.sign.least(stream.values));
            writer.stream(stream.replaced(moved.values(), Sign::Unsigned), rest)
        }))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        Divisor::read(reader, sink)
    }

    fn bound(load: Load, parameter: usize, rest: Rest) -> u64 {
        Divisor::bound(load, parameter, rest)
    }
}

/// Writes the fields, and returns the stream that has to follow them.
pub(in crate::chunk) fn write(writer: &mut Writer, values: Values, offset: u64) -> Buffer {
    let division = Division { width: values.width, offset, divisor: 1 };
    division.write_fields(writer, false);
    division.exact_quotients(values)
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_brings_a_geometric_source_down_to_a_named_code() {
        let values = series(|rng, _| 1000 + (1.0 - rng.f64()).log(0.97) as i64);
        let route = route(&values, &[]);
        assert!(route.transform == "offset" && route.codes[0].starts_with("golomb"), "{route:?}");
    }
}
