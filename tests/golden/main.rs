//! Files of every released version of the format, which every later release must decode.
//!
//! Only decoding is frozen: nothing here compares what today's encoder writes with a golden file.
//! `generate/main.py` adds files. They hold synthetic data, but for `delays-*` and `pi`, which come
//! from `samples/`.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../stream/binaries.rs"]
mod binaries;
mod coverage;
mod fresh;
mod frozen;
mod models;
mod mutants;
mod reference;
mod version_1;
mod words;

/// The reference decoder as release 1.0 has it. `scripts/test-compatibility` guards it.
#[rustfmt::skip]
#[allow(dead_code, unused_imports, clippy::all, reason = "it is never edited")]
#[path = "../compatibility/1.0-decoder/mod.rs"]
mod release_1_0;

use std::fs;
use std::path::{Path, PathBuf};

use intpress::internal::TransformInfo;

/// A compressed file, and its row of `expected.tsv`.
struct Golden {
    path: PathBuf,
    packed: Vec<u8>,
    original: Digest,
    /// Of the values in decimal, one a line, without the gaps. A float is given as its bits.
    values: Digest,
    /// A type that holds all the values, `mixed`, or `table` for a text that has none.
    holder: String,
}

/// The length of some bytes, and their CRC.
type Digest = (usize, u32);

fn digest(bytes: &[u8]) -> Digest {
    (bytes.len(), reference::crc(bytes))
}

impl Golden {
    fn all() -> Vec<Self> {
        (1..=3).flat_map(Self::of_version).collect()
    }

    fn of_version(version: u8) -> Vec<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/golden/v{version}"));
        let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
        let all: Vec<Self> = table.lines().skip(1).map(|row| Self::read(&folder, row)).collect();
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let files = paths.filter(|path| path.extension().is_some_and(|end| end == "ipz")).count();
        assert_eq!(all.len(), files, "every golden file has a row");
        all
    }

    fn read(folder: &Path, row: &str) -> Self {
        let cells: Vec<&str> = row.split('\t').collect();
        let digest_at = |column: usize| {
            (cells[column].parse().unwrap(), u32::from_str_radix(cells[column + 1], 16).unwrap())
        };
        let path = folder.join(cells[0]);
        let packed = fs::read(&path).unwrap();
        Self { path, packed, original: digest_at(1), values: digest_at(3), holder: cells[5].into() }
    }

    #[track_caller]
    fn check_original(&self, bytes: &[u8]) {
        // A small original is kept whole, which makes a failure easier to read.
        if let Ok(original) = fs::read(self.path.with_extension("")) {
            let show = |bytes: &[u8]| bytes.escape_ascii().to_string();
            assert_eq!(show(bytes), show(&original), "{:?}", self.path);
        }
        assert_eq!(digest(bytes), self.original, "the original of {:?}", self.path);
    }

    #[track_caller]
    fn check_values(&self, lines: &[u8]) {
        assert_eq!(digest(lines), self.values, "the values of {:?}", self.path);
    }
}

/// A spec that forces the transform. A parameter that has no default gets one more than its least.
fn spec(transform: &TransformInfo) -> String {
    match &transform.parameter {
        Some(own) if own.default.is_none() => {
            format!("{}:{}", transform.name, own.range.start() + own.step)
        }
        _ => transform.name.into(),
    }
}

fn lines(values: &[impl ToString]) -> Vec<u8> {
    values.iter().flat_map(|value| (value.to_string() + "\n").into_bytes()).collect()
}
