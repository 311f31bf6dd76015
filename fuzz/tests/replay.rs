//! The targets' checks without a fuzzer: on their seeds, and on changes to those.

use intpress_fuzz::TARGETS;

#[test]
fn seeds_pass_as_they_are_and_with_a_byte_changed() {
    let mut random = fastrand::Rng::with_seed(1);
    for target in TARGETS {
        for mut seed in (target.seeds)() {
            for _ in 0..5 {
                (target.check)(&seed);
                let at = random.usize(..seed.len());
                seed[at] = random.u8(..);
            }
        }
    }
}
