//! Floats come back bit for bit, in any floating-point mode.

use crate::{bits, draw, round_trip, train, walk};

fn prices() -> Vec<f64> {
    walk(12_800).into_iter().map(|cents| f64::from(cents + 300) / 100.0).collect()
}

fn specials() -> [f64; 10] {
    let (payload, least) = (f64::from_bits(0xfff0_0000_0000_0123), f64::from_bits(1));
    let large = [f64::INFINITY, f64::MIN, 1e17, f64::MIN_POSITIVE];
    [&[f64::NAN, payload, -0.0, 0.0, least, -least][..], &large].concat().try_into().unwrap()
}

#[test]
fn scaled_counts_cost_what_integers_do() {
    let prices = prices();
    let singles = Vec::from_iter(prices.iter().map(|&price| price as f32));
    let widened = Vec::from_iter(singles.iter().map(|&single| f64::from(single)));
    let gained = Vec::from_iter(walk(12_800).into_iter().map(|count| f64::from(count) * 0.0371));
    for found in [&prices, &widened, &gained].map(|values| bits(&train(values), values)) {
        assert!(found < 4.5, "{found}");
    }
    assert!(bits(&train(&singles), &singles) < 4.5);
}

#[test]
fn bits_that_are_always_zero_cost_nothing() {
    let widened = draw(12_800, |_, rng| f64::from((rng.f32() - 0.5).tan()));
    assert!(bits(&train(&widened), &widened) < 27.0);
}

#[test]
fn a_value_that_fits_no_scale_costs_only_its_own_bytes() {
    let prices = prices();
    let (model, usual) = (train(&prices), &prices[..128]);
    for special in specials().into_iter().chain([0.1 + 0.2, 1.0 / 3.0]) {
        let mut block = usual.to_vec();
        block[50] = special;
        assert!(
            round_trip(&model, &block).len() < round_trip(&model, usual).len() + 48,
            "{special}"
        );
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn no_mode_of_the_cpu_changes_a_block() {
    use std::hint::black_box;

    const DEFAULT: u32 = 0x1f80;
    const FLUSH_TO_ZERO: u32 = 0x8040;

    #[allow(unsafe_code)]
    fn set(mode: u32) {
        // SAFETY: no exception is unmasked, and only this thread is affected. What the compiler
        // assumes about the mode is the very thing under test.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &mode) };
    }
    let tiny = draw(2000, |_, rng| f64::from_bits(rng.u64(..1 << 30)));
    let mut mixed = prices();
    mixed.splice(200..200, specials());
    for values in [mixed, tiny] {
        let model = train(&values);
        let expected = round_trip(&model, &values);
        for mode in [FLUSH_TO_ZERO, 0x2000, 0x4000, 0x6000 | FLUSH_TO_ZERO] {
            set(DEFAULT | mode);
            let is_flushed =
                black_box(black_box(f64::MIN_POSITIVE) / black_box(2.0)).to_bits() == 0;
            let loaded = intpress::Model::from_bytes(&model.to_bytes()).unwrap();
            let (bytes, trained) = (round_trip(&loaded, &values), train(&values));
            let theirs = round_trip(&trained, &values);
            set(DEFAULT);
            assert_eq!(is_flushed, mode & FLUSH_TO_ZERO != 0);
            assert!(bytes == expected && theirs == round_trip(&trained, &values));
        }
    }
}
