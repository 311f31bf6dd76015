//! Bad bytes get an error or some values, and never a panic. The fuzz target `model` tries far more.

use intpress::internal::on_every_tier;
use intpress::{Error, Model, Part};

use crate::{draw, round_trip, train, walk};

fn with_checksum(body: &[u8]) -> Vec<u8> {
    [body, &crc32fast::hash(body).to_le_bytes()].concat()
}

/// Has a scale, differences and runs.
fn prices() -> (Model<f32>, Vec<f32>) {
    let steps = walk(6400);
    let values = draw(6400, |at, _| (steps[at / 9] + 2000) as f32 / 100.0);
    (train(&values), values)
}

#[test]
fn any_cut_or_change_of_a_saved_model_is_refused() {
    let saved = train(&walk(2000)).to_bytes();
    let is_refused = |bytes: &[u8]| {
        matches!(Model::<i32>::from_bytes(bytes), Err(Error::Damaged { part: Part::Model, .. }))
    };
    for at in 0..saved.len() {
        let mut changed = saved.clone();
        changed[at] ^= 1 << (at % 8);
        assert!(is_refused(&changed) && is_refused(&saved[..at]));
    }
    assert!(is_refused(&[&saved[..], &[0]].concat()));
    assert!(is_refused(&with_checksum(&[&saved[..saved.len() - 4], &[0]].concat())));
}

#[test]
fn another_version_or_type_is_named() {
    let mut saved = train(&walk(200)).to_bytes();
    let message = |error: Error| error.to_string();
    assert_eq!(
        message(Model::<u32>::from_bytes(&saved).unwrap_err()),
        "the values are i32, not u32"
    );
    assert_eq!(
        message(Model::<f32>::from_bytes(&saved).unwrap_err()),
        "the values are i32, not f32"
    );
    saved[3] = 2;
    let newer = Model::<i32>::from_bytes(&with_checksum(&saved[..saved.len() - 4]));
    assert!(matches!(newer, Err(Error::Unsupported { part: Part::Model, .. })));
}

#[test]
fn a_block_that_is_cut_short_is_an_error() {
    let (model, values) = prices();
    for block in [&values[..1], &values[..128], &values[..700], &draw(50, |_, rng| rng.f32())] {
        let (bytes, mut back) = (round_trip(&model, block), block.to_vec());
        for cut in 0..bytes.len() {
            let error = model.decode(&bytes[..cut], &mut back).unwrap_err();
            assert!(matches!(error, Error::ShortBlock { len, .. } if len == cut), "{error}");
        }
    }
}

#[test]
fn changed_models_and_blocks_decode_alike_on_every_tier() {
    let (model, values) = prices();
    let (saved, bytes) = (model.to_bytes(), round_trip(&model, &values[..300]));
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..600 {
        let (mut body, mut bytes) = (saved[..saved.len() - 4].to_vec(), bytes.clone());
        let places = [rng.usize(..body.len()), rng.usize(..bytes.len())];
        (body[places[0]], bytes[places[1]]) = (body[places[0]] ^ 1 << rng.u8(..8), rng.u8(..));
        let Ok(model) = Model::<f32>::from_bytes(&with_checksum(&body)) else { continue };
        accepted += 1;
        on_every_tier(|| {
            let mut back = [0.0; 300];
            let used = model.decode(&bytes, &mut back).ok()?;
            assert!(used <= bytes.len());
            Some((used, back.map(f32::to_bits)))
        });
        round_trip(&model, &values[..300]);
    }
    assert!(accepted > 50, "{accepted}");
}
