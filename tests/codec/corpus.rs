//! Sizes beside pco's, on the folder of `.npy` files that `INTPRESS_CORPUS` names, or on the samples.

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

#[test]
fn no_real_array_is_much_larger_than_with_pco() {
    let corpus = std::env::var_os("INTPRESS_CORPUS");
    let folder = Path::new(corpus.as_deref().unwrap_or("samples".as_ref()));
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut all = Vec::new();
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "npy")) {
        let readers = [
            ratios::<i8>,
            ratios::<i16>,
            ratios::<u16>,
            ratios::<i32>,
            ratios::<u32>,
            ratios::<i64>,
        ];
        if let Some([_, default, best]) =
            readers.iter().find_map(|ratios| ratios(&path)).inspect(|&own| all.push(own))
        {
            assert!(default <= 1.04 && best <= 1.03, "{}: {default}, {best}", path.display());
        }
    }
    assert!(!all.is_empty());
    let mean = |level: usize| {
        (all.iter().map(|own| own[level].ln()).sum::<f64>() / all.len() as f64).exp()
    };
    // The two samples are short, and have little for a transform to find.
    let limits = if corpus.is_some() { [1.08, 0.95, 0.92] } else { [1.02; 3] };
    for (level, limit) in limits.into_iter().enumerate() {
        assert!(mean(level) <= limit, "{:?}: {}", LEVELS[level], mean(level));
    }
}
