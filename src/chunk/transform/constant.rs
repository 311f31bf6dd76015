//! A stream of one value.

use super::shared::prelude::*;

pub(in crate::chunk) struct Constant;

impl Method for Constant {
    const INFO: TransformInfo = TransformInfo {
        name: "constant",
        parameter: None,
        about: "one value, which all must equal",
        tag: Tag(1),
        rounds: &[Round::Shape, Round::Refine],
        keeps_words: false,
        is_final: true,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        if is_constant(study.values()) {
            offers.settle(Route::to(study.open).via(Kind::Constant, step(write)));
        }
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        if !is_constant(study.values()) {
            return Err(Fault::Refused("the transform is constant, but the values differ".into()));
        }
        Ok(step(write))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (value, values) = (reader.signed()?, sink.own());
        vectorised!(|_| values.fill(value));
        Ok(())
    }

    fn bound(load: Load, _: usize, _: Rest) -> u64 {
        load.headers(1)
    }
}

fn is_constant(values: Values) -> bool {
    values.part(1..values.len()).bytes() == values.part(0..values.len() - 1).bytes()
}

fn write(writer: &mut Writer, stream: Stream, _: Plan) -> Result<(), Fault> {
    writer.begin(Kind::Constant);
    writer.out.write_value(stream.values.width, stream.values.get(0));
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_only_if_every_value_is_the_same() {
        assert_eq!(route(&series(|_, _| 77), &[]).transform, "constant");
        assert_ne!(route(&series(|_, at| i64::from(at == 9)), &[]).transform, "constant");
    }
}
