//! The C interface, tested by C programs that the system's compiler builds against each library.

#![cfg(unix)]

use std::env::{self, consts::DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use intpress::Options;

/// Cargo leaves the libraries beside this test.
fn library(suffix: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(format!("libintpress{suffix}"))
}

fn compiler() -> Command {
    let mut command = Command::new(env::var_os("CC").unwrap_or_else(|| OsString::from("cc")));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command.args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Iinclude"]);
    command
}

fn build(source: &str, library_suffix: &str) -> Command {
    let name = source.replace('/', "-") + library_suffix + ".out";
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let system_libraries = ["-lpthread", "-ldl", "-lm"];
    run(compiler()
        .arg(source)
        .arg(library(library_suffix))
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
    let mut program = build("tests/c/promises.c", DLL_SUFFIX);
    let frame = run(program.arg(env!("CARGO_PKG_VERSION")).env("RAYON_NUM_THREADS", "2"));
    let options = Options::default().with_code("golomb:14".parse().unwrap());
    assert_eq!(frame, intpress::compress(&[3_i16, -1, 4, -1, 5], &options).unwrap());
}
