//! The flags that say how to code, and what `inspect` and `-v` tell of the result.

use intpress::{Level, Options};
use serde_json::Value;

use super::{Folder, lines, raw};
use crate::walk;

#[test]
fn flags_mean_what_the_options_do() {
    let (values, default) = (walk(6000), Options::default);
    let folder = Folder::with(&[("a.u32", &raw(&values))]);
    let fastest = || default().with_level(Level::Fastest);
    for (flags, options) in [
        ("--fastest", fastest()),
        ("--fastest --format-version 1", fastest().with_format_version(1)),
        ("--chunk-len 2048", default().with_chunk_len(2048)),
        (
            "--chunk-len 2048 --shape 6,10,100",
            default().with_chunk_len(2048).with_shape(&[6, 10, 100]),
        ),
    ] {
        let expected = intpress::compress(&values, &options).unwrap();
        assert!(folder.ok(&format!("intpress compress -c {flags} a.u32")) == expected, "{flags}");
    }
}

#[test]
fn a_flag_that_cannot_apply_is_an_error_and_leaves_the_input() {
    let values = walk(100);
    let folder = Folder::with(&[("a.u32", &raw(&values)), ("b", lines(&values).as_bytes())]);
    for (arguments, status, words) in [
        ("--fastest --best a.u32", 2, "cannot be used with"),
        ("--shape 10x10 a.u32", 2, "is not a shape"),
        ("--chunk-len 5 a.u32", 2, "1024 to 4194304"),
        ("--format-version 1 --transform packed a.u32", 2, "not in version 1"),
        ("--shape 10,11 a.u32", 1, "has 110 values, but there are 100"),
        ("--shape 10,11 --no-mmap a.u32", 1, "has 110 values, but there are 100"),
        ("--shape 10,11 b", 1, "has 110 values, but there are 100"),
        ("--chunk-len 1024 b", 1, "is for raw and .npy files"),
    ] {
        folder.run(&format!("intpress compress --rm {arguments}")).says(status, words);
        assert_eq!(folder.names(), ["a.u32", "b"]);
    }
}

#[test]
fn a_wrong_shape_loses_nothing_of_a_pipe() {
    let values = walk(100);
    let folder = Folder::with(&[("raw", &raw(&values)), ("text", lines(&values).as_bytes())]);
    for name in ["raw", "text"] {
        let script = format!("cat {name} | intpress compress --type u32 --shape 9,9 -o {name}.ipz");
        folder.run(&script).says(1, "there are 100; the output holds them all");
        folder.ok(&format!("intpress decompress -c {name}.ipz | cmp - {name}"));
    }
}

#[test]
fn a_shape_is_obeyed_however_a_text_sets_its_lines() {
    let mut rng = fastrand::Rng::with_seed(2);
    let row = Vec::from_iter((0..997).map(|_| rng.u32(..1 << 20)));
    let image = Vec::from_iter(row.repeat(40).into_iter().map(|value| value + rng.u32(..4)));
    let text = lines(image.chunks(2).map(|pair| format!("{} {}", pair[0], pair[1])));
    let folder = Folder::with(&[("a", text.as_bytes())]);
    folder
        .ok("intpress compress --fast --shape 40,997 a && intpress decompress -c a.ipz | cmp - a");
    assert!(folder.read("a.ipz").len() < image.len());
}

#[test]
fn the_help_lists_every_transform() {
    let help = Folder::with(&[]).text("intpress compress --help");
    for transform in intpress::internal::transforms() {
        assert!(help.contains(&format!(" {} ", transform.form())), "{}", transform.name);
    }
}

#[test]
fn inspect_shows_the_streams_as_a_tree() {
    let folder = Folder::with(&[("a.u32", &raw(&walk(5000)))]);
    folder.ok("intpress compress --transform delta+runs a.u32");
    let report = folder.json("intpress inspect --json a.u32.ipz");
    assert!(report.get("penalty").is_none());
    let bytes = |stream: &Value| stream["bytes"].as_u64().unwrap();
    let (chunk, root) = (&report["chunks"][0], &report["chunks"][0]["streams"][0]);
    assert!(root["coding"] == "delta" && root["values"] == 5000);
    // The rest is the chunk's header: two varints of two bytes, and a checksum.
    assert_eq!(bytes(root) + 8, bytes(chunk));
    let runs = &root["streams"][1];
    assert!(runs["coding"] == "runs" && runs["values"] == 4999 && bytes(runs) < bytes(root));
    assert_eq!(runs["streams"].as_array().unwrap().len(), 2);

    let line = format!("4999 {:9}    {}: runs\n", bytes(runs), runs["role"].as_str().unwrap());
    assert!(folder.text("intpress inspect a.u32.ipz").contains(&line));
}

#[test]
fn inspect_works_out_a_penalty() {
    // The words have 2 bits in the first chunk, and 3 in the second.
    let values = [[0, 1, 2, 3].repeat(256), [0, 1, 2, 3, 4, 5, 6, 7].repeat(128)].concat();
    let folder = Folder::with(&[("a.u32", &raw(&values)), ("empty.u32", b"")]);
    folder.ok("intpress compress --code designed --transform none --chunk-len 1024 *.u32");
    let report = folder.json("intpress inspect --json --penalty exp:2 a.u32.ipz");
    let chunks = &report["chunks"];
    for (part, penalty, longest) in
        [(&chunks[0], 2.0, 2), (&chunks[1], 3.0, 3), (&report, 6_f64.log2(), 3)]
    {
        assert!((part["penalty"].as_f64().unwrap() - penalty).abs() < 1e-9, "{part}");
        assert_eq!(part["longest"], longest);
    }
    assert!(folder.text("intpress inspect --penalty exp:2 a.u32.ipz").contains("exp:2 is 2.5850"));
    let empty = folder.json("intpress inspect --json --penalty exp:2 empty.u32.ipz");
    assert_eq!(empty.get("penalty"), Some(&Value::Null));
}

#[test]
fn verbose_prints_the_penalty_that_inspect_finds() {
    let values = walk(5000);
    let array = std::fs::read("samples/delays.npy").unwrap();
    let folder = Folder::with(&[
        ("raw.u32", &[&raw(&values)[..], b"x"].concat()),
        ("text", lines(&values).as_bytes()),
        ("arrays", &[&array[..], &array, b"trailer"].concat()),
    ]);
    for arguments in ["--chunk-len 1024 raw.u32", "text", "arrays"] {
        let compress = format!("intpress compress -vc --penalty exp:2 {arguments}");
        let run = folder.run(&format!("{compress} | intpress inspect --penalty exp:2"));
        let report = String::from_utf8_lossy(&run.stdout);
        let line = report.lines().find(|line| line.starts_with("penalty exp:2 is")).unwrap();
        assert!(line.contains("(limit ") && line.contains("longest word"), "{line}");
        run.says(0, line);
    }
}
