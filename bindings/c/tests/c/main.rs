//! The C interface, tested by C programs that the system's compiler builds against each library.

#![cfg(unix)]

#[cfg(target_os = "linux")]
mod packaging;

use std::env::{self, consts::DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use intpress::Options;

/// The top of the repository.
const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn cargo() -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(ROOT);
    command
}

/// The folder that holds the libraries. Cargo builds them for no test, as no Rust code links them.
static LIBRARIES: LazyLock<PathBuf> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let (profile, folder) =
        if cfg!(debug_assertions) { ("dev", "debug") } else { ("release", "release") };
    // With a test among the targets, the dependencies get the features that `cargo test` gave them,
    // so they are not compiled again.
    run(cargo()
        .args(["build", "--lib", "--test", "c", "--profile", profile, "--target-dir"])
        .arg(target));
    target.join(folder)
});

fn compiler() -> Command {
    let mut command = Command::new(env::var_os("CC").unwrap_or_else(|| OsString::from("cc")));
    command.current_dir(ROOT);
    command.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]);
    command
}

fn build(source: &str, library_suffix: &str) -> Command {
    let name = source.replace('/', "-") + library_suffix + ".out";
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let system_libraries = ["-lpthread", "-ldl", "-lm"];
    run(compiler()
        .args([source, "-Iinclude"])
        .arg(LIBRARIES.join(format!("libintpress{library_suffix}")))
        .args(system_libraries)
        .arg("-o")
        .arg(&program));
    Command::new(program)
}

fn run(command: &mut Command) -> Vec<u8> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {}\n{complaint}", output.status);
    output.stdout
}

#[test]
fn the_example_runs_with_either_library_and_without_threads() {
    for suffix in [".a", DLL_SUFFIX] {
        let mut example = build("examples/round_trip.c", suffix);
        let printed = String::from_utf8(run(&mut example)).unwrap();
        // No thread can have a stack this large, so the calling one has to do all the work.
        assert_eq!(run(example.env("RUST_MIN_STACK", "1000000000000000000")), printed.as_bytes());
        assert!(printed.starts_with("all at once: 1000000 values in "), "{printed}");
        assert!(printed.contains("\npiece by piece: 1000000 values in "), "{printed}");
    }
}

#[test]
fn the_headers_promises_hold_and_the_bytes_are_rusts() {
    let mut program = build("bindings/c/tests/c/promises.c", DLL_SUFFIX);
    let frame = run(program.arg(env!("CARGO_PKG_VERSION")).env("RAYON_NUM_THREADS", "2"));
    let options = Options::default().with_code("golomb:14".parse().unwrap());
    assert_eq!(frame, intpress::compress(&[3_i16, -1, 4, -1, 5], &options).unwrap());
}

#[test]
fn models_keep_their_promises_and_their_bytes_are_rusts() {
    let prices = Vec::from_iter((0..350).map(|i| f64::from(1500 + i + i * i % 7) / 100.0));
    let samples = [&prices[..100], &prices[100..]];
    let model = intpress::Model::train(samples, &Options::default()).unwrap();
    let mut bytes = model.to_bytes();
    model.encode(samples[0], &mut bytes).unwrap();
    assert_eq!(run(&mut build("bindings/c/tests/c/models.c", DLL_SUFFIX)), bytes);
}
