//! Sizes beside pco's, on real arrays.

use std::path::Path;

use intpress::{Integer, Options};

use crate::{LEVELS, packed, read_npy};

/// Our size at each level over pco's, if the file holds values of type `T`.
fn ratios<T: Integer + pco::data_types::Number + npyz::Deserialize>(
    path: &Path,
) -> Option<[f64; 3]> {
    let values: Vec<T> = read_npy(path).ok()?;
    let config = pco::ChunkConfig::default().with_enable_8_bit(true);
    let theirs = pco::standalone::simple_compress(&values, &config).unwrap().len() as f64;
    Some(
        LEVELS.map(|level| {
            packed(&values, &Options::default().with_level(level)).len() as f64 / theirs
        }),
    )
}

/// Checks every `.npy` file of a folder, and the geometric mean at each level against its limit.
fn assert_near_pco(folder: &Path, limits: [f64; 3]) {
    let readers = [
        ratios::<i8>,
        ratios::<u8>,
        ratios::<i16>,
        ratios::<u16>,
        ratios::<i32>,
        ratios::<u32>,
        ratios::<i64>,
        ratios::<u64>,
    ];
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut all = Vec::new();
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "npy")) {
        let own = readers.iter().find_map(|ratios| ratios(&path));
        let own @ [_, default, best] = own.unwrap_or_else(|| panic!("{path:?} is not of integers"));
        assert!(default <= 1.02 && best <= 1.02, "{}: {default}, {best}", path.display());
        all.push(own);
    }
    assert!(!all.is_empty());
    for (level, limit) in limits.into_iter().enumerate() {
        let mean = (all.iter().map(|own| own[level].ln()).sum::<f64>() / all.len() as f64).exp();
        assert!(mean <= limit, "{:?}: {mean}", LEVELS[level]);
    }
}

#[test]
fn no_sample_is_much_larger_than_with_pco() {
    // The two samples are short, and have little for a transform to find.
    assert_near_pco(Path::new("samples"), [1.02; 3]);
}

#[test]
#[ignore = "its limits are those of the benchmarks' corpus, which INTPRESS_CORPUS must name"]
fn the_reference_corpus_is_smaller_than_with_pco() {
    let corpus = std::env::var_os("INTPRESS_CORPUS").expect("INTPRESS_CORPUS is not set");
    assert_near_pco(Path::new(&corpus), [1.0, 0.90, 0.873]);
}
