//! Every block comes back, from the same bytes on every tier and thread, with no allocation.

use intpress::internal::on_every_tier;
use intpress::{Error, Level, Model, Number, Options};

use crate::{draw, round_trip, train, walk};

/// Values of several kinds, as the low bytes of a `u64`.
fn kinds<T: Number>(count: usize) -> Vec<Vec<T>> {
    let kinds: [fn(u64, &mut fastrand::Rng) -> u64; 8] = [
        |_, _| 5,
        |_, rng| rng.u64(..),
        |_, rng| rng.u64(..) >> rng.u32(..64),
        |at, rng| (at * at + rng.u64(..9)).wrapping_sub(999),
        |at, rng| 24 * (at + rng.u64(..20)) + (at % 3).wrapping_mul(0x5555_5555_5555_5550),
        |_, rng| if rng.u8(..12) == 0 { rng.u64(..) } else { u64::MAX },
        |_, rng| rng.u64(..40).wrapping_mul(0x9e37_79b9_7f4a_7c15),
        |_, rng| (1_u64 << (8 * size_of::<T>() - 1) << rng.u32(..2)).wrapping_sub(rng.u64(..2)),
    ];
    let narrow = |value: u64| bytemuck::pod_read_unaligned(&value.to_le_bytes()[..size_of::<T>()]);
    kinds.iter().map(|kind| draw(count, |at, rng| narrow(kind(at as u64, rng)))).collect()
}

fn any_model_takes_any_block<T: Number>() {
    let (kinds, options) = (kinds::<T>(1500), Options::default().with_level(Level::Fast));
    for samples in kinds.iter().map(Vec::as_slice).chain([&[][..], &kinds[1][..1]]) {
        let model = Model::train(samples.chunks(100), &options).unwrap();
        let loaded = Model::<T>::from_bytes(&model.to_bytes()).unwrap();
        assert_eq!(loaded.to_bytes(), model.to_bytes());
        for values in &kinds {
            for len in [0, 1, 2, 3, 7, 63, 64, 65, 127, 128, 129, 257, 1300] {
                let block = &values[len / 8..][..len];
                assert!(on_every_tier(|| round_trip(&model, block)) == round_trip(&loaded, block));
            }
        }
    }
}

#[test]
fn any_model_takes_any_block_of_integers() {
    any_model_takes_any_block::<u8>();
    any_model_takes_any_block::<i16>();
    any_model_takes_any_block::<u32>();
    any_model_takes_any_block::<i64>();
}

#[test]
fn any_model_takes_any_block_of_floats() {
    any_model_takes_any_block::<f32>();
    any_model_takes_any_block::<f64>();
}

#[test]
fn training_gives_the_same_model_on_every_tier() {
    for values in kinds::<u32>(3000) {
        on_every_tier(|| train(&values).to_bytes());
    }
}

#[test]
fn a_block_may_have_millions_of_values() {
    let values = walk(2_000_003);
    let model = Model::train([&values[..]], &Options::default()).unwrap();
    assert!(8.0 * (round_trip(&model, &values).len() as f64) < 4.25 * values.len() as f64);
}

#[test]
fn coding_allocates_nothing() {
    fn check<T: Number>(values: &[T], strange: &[T]) {
        let model = Model::<T>::from_bytes(&train(values).to_bytes()).unwrap();
        for block in [&values[..0], &values[..1], &values[..128], values, strange] {
            let mut bytes = Vec::with_capacity(size_of_val(block) + 1);
            let (mut buffer, mut back) = (vec![0; bytes.capacity()], block.to_vec());
            let counted = allocation_counter::measure(|| {
                model.encode(block, &mut bytes).unwrap();
                model.encode_into(block, &mut buffer).unwrap();
                model.decode(&bytes, &mut back).unwrap();
            });
            assert_eq!(counted.count_total, 0);
        }
    }
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(walk(1)))).count_total, 1);
    let (wide, floats) = (kinds::<u64>(5000), kinds::<f64>(5000));
    wide.iter().for_each(|values| check(values, &wide[1]));
    check(&Vec::from_iter(walk(5000).into_iter().map(|cents| cents as f64 / 100.0)), &floats[1]);
}

#[test]
fn a_buffer_gets_the_same_bytes_or_is_told_the_size() {
    let values = walk(5000);
    let model = train(&values);
    for block in [&values[..128], &values, &kinds(3000)[1]] {
        let bytes = round_trip(&model, block);
        let mut buffer = vec![0; bytes.len()];
        assert_eq!(model.encode_into(block, &mut buffer).unwrap(), bytes.len());
        assert_eq!(buffer, bytes);
        let short = model.encode_into(block, &mut buffer[1..]);
        assert!(matches!(short, Err(Error::NoRoom { needed, .. }) if needed == bytes.len()));
    }
}

#[test]
fn threads_share_a_model() {
    let values = walk(2000);
    let model = train(&values);
    let (expected, copy) = (round_trip(&model, &values), model.clone());
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(round_trip(&model, &values), expected));
        scope.spawn(|| assert_eq!(round_trip(&{ copy }, &values), expected));
    });
}

#[test]
fn the_example_of_the_format_page_is_right() {
    let page = include_str!("../../docs/format/model.md");
    let hex = page.lines().find(|line| line.starts_with(" c1 ")).unwrap().split_whitespace();
    let saved = Vec::from_iter(hex.map(|byte| u8::from_str_radix(byte, 16).unwrap()));
    let bytes = round_trip(&Model::<u8>::from_bytes(&saved).unwrap(), &[100, 101, 104, 105, 103]);
    assert!(page.contains(&format!("`{:02x} {:02x} {:02x}`", bytes[0], bytes[1], bytes[2])));
    let rows = page.split_once("| bits |").unwrap().1.lines();
    let fields = rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let bits = bytes.iter().map(|byte| format!("{:08b}", byte.reverse_bits()));
    assert_eq!(String::from_iter(fields).replace(' ', ""), String::from_iter(bits));
}
