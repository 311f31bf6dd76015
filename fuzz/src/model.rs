//! Any saved model with a right checksum, any block, and any values.
//!
//! The input is a count of values, the length of a saved model without its checksum, that model, and
//! some bytes. Those serve as a block, as values for that model, and as samples for another.

use intpress::internal::{AnyModel, on_every_tier};
use intpress::{Level, NumberType, Options};

const TYPES: [&str; 11] =
    ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f16", "f32", "f64"];
const TRANSFORMS: [&str; 4] = ["auto", "none", "delta:3+delta:3+divisor+runs", "delta+dictionary"];

pub fn check(data: &[u8]) {
    let [a, b, c, d, rest @ ..] = data else { return };
    let [count, len] = [[*a, *b], [*c, *d]].map(|two| usize::from(u16::from_le_bytes(two)));
    let (body, bytes) = rest.split_at(len.min(rest.len()));
    let saved = [body, &crc32fast::hash(body).to_le_bytes()].concat();
    if let Ok(model) = AnyModel::from_bytes(&saved) {
        assert!(model.to_bytes() == saved, "a model has one spelling");
        if let Some((used, values)) = decode(&model, bytes, count % 1024) {
            let alone = decode(&model, &bytes[..used], count % 1024);
            assert!(alone == Some((used, values.clone())), "what follows a block is not read");
            round_trip(&model, &values);
        }
        round_trip(&model, bytes);
    } else {
        let number: NumberType = TYPES[usize::from(*a) % TYPES.len()].parse().unwrap();
        let mut options = Options::default().with_level(Level::Fast);
        options = match TRANSFORMS.get(usize::from(*b % 5)) {
            Some(spec) => options.with_transform(spec.parse().unwrap()),
            None => options.with_penalty("exp:2".parse().unwrap()),
        };
        let values = &rest[..rest.len() / number.size() * number.size()];
        let samples =
            Vec::from_iter(values.chunks((1 + usize::from(*c)) * number.size()).step_by(2));
        let model = AnyModel::train(number, &samples, &options).unwrap();
        round_trip(&AnyModel::from_bytes(&model.to_bytes()).unwrap(), values);
    }
}

fn decode(model: &AnyModel, bytes: &[u8], count: usize) -> Option<(usize, Vec<u8>)> {
    on_every_tier(|| {
        let mut values = vec![0; count * model.number_type().size()];
        model.decode(bytes, &mut values).ok().map(|used| (used, values))
    })
}

fn round_trip(model: &AnyModel, bytes: &[u8]) {
    let count = bytes.len() / model.number_type().size();
    let values = &bytes[..count * model.number_type().size()];
    let block = on_every_tier(|| {
        let mut block = Vec::new();
        model.encode(values, &mut block);
        block
    });
    assert!(block.len() <= values.len() + 1);
    assert!(decode(model, &block, count) == Some((block.len(), values.to_vec())));
}

/// The golden models, whose first blocks have 128 values; and their blocks alone, as samples.
pub fn seeds() -> Vec<Vec<u8>> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/golden/models");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let names = table.lines().skip(1).filter_map(|row| row.split('\t').next());
    let seeds = names.zip(0..).flat_map(|(name, number)| {
        let [saved, blocks] = ["model", "blocks"]
            .map(|end| std::fs::read(folder.join(name).with_extension(end)).unwrap());
        let body = &saved[..saved.len() - 4];
        let hostile = [&[128, 0], &(body.len() as u16).to_le_bytes(), body, &blocks].concat();
        [hostile, [&[number, number, 127, 0], &blocks[..]].concat()]
    });
    seeds.collect()
}
