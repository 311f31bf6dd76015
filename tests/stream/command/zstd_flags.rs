//! With no command, it takes files and the flags of zstd.

use super::{Folder, lines, raw};
use crate::{pack, walk};

fn folder() -> Folder {
    Folder::with(&[("a.u32", &raw(&walk(1000))), ("b", lines(0..100).as_bytes())])
}

#[test]
fn files_are_compressed_tested_and_given_back() {
    let folder = folder();
    assert_eq!(folder.run("intpress -k a.u32 b && intpress -t *.ipz").says(0, "").stderr, "");
    assert_eq!(folder.read("a.u32.ipz"), pack(&walk(1000)));
    assert_eq!(folder.ok("intpress -dc b.ipz a.u32.ipz"), folder.ok("cat b a.u32"));
    folder.run("intpress b").says(1, "already exists");
    folder.run("intpress -d b.ipz").says(1, "already exists");
    folder.ok("intpress -ff b && intpress -d -df --rm b.ipz && intpress -qq -o c < b");
    folder.ok("intpress -d c -o d && cmp b d && intpress -dt < c && intpress -c - < b | cmp - c");
    assert_eq!(folder.names(), ["a.u32", "a.u32.ipz", "b", "c", "d"]);
    folder.run("intpress -t b c").says(1, "intpress: b: ");
    folder.run("intpress missing d").says(1, "missing: No such file");
    folder.ok("intpress -t d.ipz");
    assert_eq!(folder.text("intpress -d c --range 7..9 --to text"), "7\n8\n");
    folder.run("intpress b --range 7..9").says(2, "--decompress");
    for flags in [
        "-t --rm",
        "-l -o e",
        "-tl",
        "-d --column 1",
        "-9 --fast",
        "-t --strict",
        "-l --format npy",
    ] {
        folder.run(&format!("intpress {flags} c")).says(2, "cannot be used with");
    }
}

#[test]
fn a_command_wins_over_a_file_and_a_misspelt_one_does_nothing() {
    let folder = Folder::with(&[("test", b"1\n"), ("a", b"2\n")]);
    folder.run("intpress test a").says(1, "intpress: a: ");
    folder.run("intpress decompres a").says(2, "did you mean `decompress`?");
    folder.run("intpress a -k test").says(2, "a file cannot come before `test`");
    folder.run("intpress -9 compress a").says(2, "-9 cannot come before `compress`");
    assert_eq!(folder.names(), ["a", "test"]);
    folder.ok("intpress ./test && intpress -f -- test && intpress -f a test");
    assert_eq!(folder.names(), ["a", "a.ipz", "test", "test.ipz"]);
}

#[test]
fn numbers_are_levels() {
    let folder = Folder::with(&[("a", include_bytes!("../../../samples/delays.npy"))]);
    let packed = |flags: &str| folder.ok(&format!("intpress {flags} a"));
    let levels = [
        ("--fastest", &["-1c", "-9 -c1", "compress -c -1", "-c1T2"][..]),
        ("--fast", &["-2 -c", "-2 -o-"]),
        ("", &["-c0", "-c3", "-c6 -T1", "-cT1"]),
        ("--best", &["-c7", "-9c", "-c12", "-11 -c", "-1 -19 -c"]),
    ];
    let mut outputs = Vec::new();
    for (name, spellings) in levels {
        let output = packed(&format!("-c {name}"));
        spellings.iter().for_each(|flags| assert!(packed(flags) == output, "{flags}"));
        assert!(!outputs.contains(&output), "{name} has to differ from the other levels");
        outputs.push(output);
    }
}

#[test]
fn folders_are_walked() {
    let folder = folder();
    folder.ok("mkdir -p d/e empty; cp a.u32 d; cp b d/e; ln -s .. d/up; mkfifo d/fifo");
    let files = || folder.text("find d -type f | sort | xargs");
    folder.run("intpress d").says(1, "d: is a directory; -r");
    folder.run("intpress -r d -o out").says(2, "-o takes one input");
    folder.run("intpress -r d").says(0, "d/up: passed over").says(0, "d/fifo: passed over");
    folder.ok("intpress -rf --rm d");
    assert_eq!(files(), "d/a.u32.ipz d/e/b.ipz\n");
    folder.ok("intpress -dr d && cmp a.u32 d/a.u32 && cmp b d/e/b && intpress -tr d");
    assert_eq!(files(), "d/a.u32 d/a.u32.ipz d/e/b d/e/b.ipz\n");
    assert!(folder.text("intpress -lr d").ends_with(" 2 files\n"));
    assert_eq!(folder.ok("intpress -r empty < b"), b"");
}

#[test]
fn a_list_has_a_line_for_each_file_and_their_totals() {
    let folder = folder();
    let run = folder.run("intpress a.u32 b; intpress -l a.u32.ipz b b.ipz");
    let listed = String::from_utf8_lossy(&run.says(1, "intpress: b: ").stdout);
    let rows = listed.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    let (a, b) = (folder.read("a.u32.ipz").len(), folder.read("b.ipz").len());
    let row = |packed: usize, size: f64, rest| {
        format!("{packed} {size} {:.3} {rest}", size / packed as f64)
    };
    let expected = [
        "compressed uncompressed ratio values type name".into(),
        row(a, 4000.0, "1000 u32 a.u32.ipz"),
        row(b, 290.0, "100 - b.ipz"),
        row(a + b, 4290.0, "1100 2 files"),
    ];
    assert_eq!(Vec::from_iter(rows), expected);
    assert!(folder.text("cat b.ipz | intpress -l").contains(" 290 "));
    assert!(folder.text("intpress -l < a.u32.ipz").contains(" 4000 "));
}

#[test]
fn inspect_names_each_of_many_files() {
    let folder = folder();
    let both = folder.text("intpress a.u32 b && intpress inspect a.u32.ipz b.ipz");
    let (a, b) = (folder.text("intpress inspect a.u32.ipz"), folder.text("intpress -lv b.ipz"));
    assert_eq!(both, format!("file    a.u32.ipz\n{a}\nfile    b.ipz\n{b}"));
    let json = folder.ok("intpress inspect --json a.u32.ipz b.ipz");
    let objects = serde_json::Deserializer::from_slice(&json).into_iter::<serde_json::Value>();
    let found = objects.flatten().map(|it| format!("{} {}", it["file"], it["values"]));
    assert_eq!(Vec::from_iter(found), [r#""a.u32.ipz" 1000"#, r#""b.ipz" 100"#]);
}

#[test]
fn a_guess_that_costs_only_size_is_told_only_if_asked() {
    let odd = [raw(&walk(1000)), vec![7]].concat();
    let table = format!("id,name\n{}", "1,al\n2,bo\n".repeat(50));
    let folder =
        Folder::with(&[("a", &odd), ("b", table.as_bytes()), ("c", b"Words.\nMore words here.\n")]);
    for command in ["intpress -f", "intpress compress -f"] {
        assert_eq!(folder.run(&format!("{command} a b c")).says(0, "").stderr, "");
        let told = folder.run(&format!("{command} -v a b c"));
        told.says(0, "read as raw").says(0, "read as text").says(0, "coded as bytes");
    }
    folder.run("intpress -f --type u32 a").says(0, "1 byte is left over");
    folder.run("intpress analyze a").says(0, "read as raw");
}

#[test]
fn a_note_says_when_values_are_only_bytes() {
    let folder = Folder::with(&[(
        "a",
        &[crate::binaries::HEADER, &crate::binaries::samples(40_000)].concat(),
    )]);
    folder.ok("intpress a && intpress a --skip 59 --record x:i16be -o b && intpress a --skip 59 --type i16be -o c");
    folder
        .run("intpress -d a.ipz --to text --range ..2")
        .says(0, "compress it with --type or --record");
    folder.run("intpress -d b --to text --range ..2").says(0, "--column gives a field");
    let samples = folder.run("intpress -d c --to text --range ..2");
    assert_eq!(samples.stdout, folder.ok("intpress decompress b --column x --range ..2"));
    assert_eq!(samples.stderr, "");
}
