//! The targets' checks without a fuzzer: on their seeds, on changes to those, and on past finds.

use std::fs;
use std::path::Path;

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

/// A find is kept as `finds/TARGET-what-it-showed`.
#[test]
fn past_finds_pass() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("finds")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap().split('-').next().unwrap();
        let target = TARGETS.iter().find(|target| target.name == name).unwrap();
        println!("{}", path.display());
        (target.check)(&fs::read(&path).unwrap());
    }
}
