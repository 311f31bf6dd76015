//! Writes each target's seeds to the folder that `cargo fuzz run` starts from.

use std::path::Path;
use std::{fs, io};

// A build for fuzzing counts coverage, through functions of libFuzzer.
use libfuzzer_sys as _;

fn main() -> io::Result<()> {
    for target in intpress_fuzz::TARGETS {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target.name);
        fs::create_dir_all(&folder)?;
        for (number, seed) in (target.seeds)().iter().enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
    }
    Ok(())
}
