//! What is installed for C programs, and what Rust programs are spared.

use std::fs;

use super::*;

fn text(command: &mut Command) -> String {
    String::from_utf8(run(command)).unwrap()
}

/// The names of the symbols that a file defines for others, in order.
fn symbols(file: &Path, kind: &str) -> Vec<String> {
    let listed = text(Command::new("nm").args(["--defined-only", kind]).arg(file));
    listed.lines().filter_map(|line| Some(line.split(' ').nth(2)?.to_owned())).collect()
}

/// Installs into a new folder of this name, and returns it.
fn install(name: &str) -> PathBuf {
    let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&prefix);
    let mut script = Command::new(Path::new(ROOT).join("bindings/c/install"));
    run(script.env_remove("DESTDIR").arg("--from").arg(&*LIBRARIES).arg("--prefix").arg(&prefix));
    prefix
}

/// Builds and runs the example against the shared library in `folder`, and returns the program.
fn run_example(flags: &[&str], folder: &Path, name: &str) -> PathBuf {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let rpath = format!("-Wl,-rpath,{}", folder.display());
    run(compiler().args(["examples/round_trip.c", &rpath]).args(flags).arg("-o").arg(&program));
    assert!(text(Command::new(&program).env_remove("LD_LIBRARY_PATH")).starts_with("all at once"));
    program
}

#[test]
fn a_program_runs_against_the_build_folder() {
    let search = format!("-L{}", LIBRARIES.display());
    run_example(&["-Iinclude", &search, "-lintpress"], &LIBRARIES, "uninstalled.out");
}

#[test]
fn the_installed_library_has_a_soname_and_exports_just_the_interface() {
    let installed = install("prefix-for-symbols").join("lib/libintpress.so");
    assert!(text(Command::new("readelf").arg("-d").arg(&installed)).contains("[libintpress.so.1]"));
    let exported = symbols(&installed, "--dynamic");
    assert!(exported.contains(&"intpress_compress".to_owned()));
    assert_eq!(exported, symbols(&LIBRARIES.join("libintpress.so"), "--dynamic"));
}

#[test]
#[ignore = "needs pkg-config"]
fn a_program_builds_through_pkg_config() {
    let libraries = install("prefix-for-pkg-config").join("lib");
    let ask = |question: &[&str]| {
        let mut command = Command::new("pkg-config");
        text(
            command
                .env("PKG_CONFIG_PATH", libraries.join("pkgconfig"))
                .args(question)
                .arg("intpress"),
        )
    };
    assert_eq!(ask(&["--modversion"]).trim(), env!("CARGO_PKG_VERSION"));
    let flags = ask(&["--cflags", "--libs"]);
    let program =
        run_example(&Vec::from_iter(flags.split_whitespace()), &libraries, "installed.out");
    assert!(text(Command::new("readelf").arg("-d").arg(program)).contains("[libintpress.so.1]"));

    // With the shared library gone, the linker has to take the static one.
    fs::remove_file(libraries.join("libintpress.so")).unwrap();
    let flags = ask(&["--static", "--cflags", "--libs"]);
    run_example(&Vec::from_iter(flags.split_whitespace()), &libraries, "installed-static.out");
}

#[test]
fn a_rust_dependent_builds_no_c_library_and_gets_no_c_symbols() {
    let metadata = run(cargo().args(["metadata", "--no-deps", "--format-version=1"]));
    let metadata: serde_json::Value = serde_json::from_slice(&metadata).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let package = packages.iter().find(|package| package["name"] == "intpress").unwrap();
    let targets = package["targets"].as_array().unwrap().iter();
    let mut kinds: Vec<_> =
        targets.flat_map(|target| target["crate_types"].as_array().unwrap()).collect();
    kinds.retain(|kind| *kind != "bin");
    assert_eq!(kinds, ["lib"]);

    let has_c_symbols = |file| {
        let symbols = symbols(&LIBRARIES.join(file), "--extern-only");
        assert!(!symbols.is_empty());
        symbols.iter().any(|name| name.starts_with("intpress_"))
    };
    assert!(has_c_symbols("libintpress.a") && !has_c_symbols("libintpress.rlib"));
}
