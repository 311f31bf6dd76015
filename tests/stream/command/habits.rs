//! The command behaves as zstd has taught people to expect.

use std::os::unix::fs::{FileTypeExt, MetadataExt};

use super::{Folder, raw};
use crate::{pack, walk};

fn folder() -> Folder {
    Folder::with(&[("a.u32", &raw(&walk(1000))), ("b.u32", &raw(&walk(10)))])
}

#[test]
fn a_failure_does_not_stop_the_other_files() {
    let folder = folder();
    let run = folder.run("mkdir dir; intpress compress -q a.u32 missing dir b.u32");
    run.says(1, "intpress: missing: No such file").says(1, "intpress: dir: is a directory");
    assert_eq!(folder.names(), ["a.u32", "a.u32.ipz", "b.u32", "b.u32.ipz", "dir"]);
}

#[test]
fn success_is_silent_off_a_terminal_unless_verbose() {
    let folder = folder();
    assert_eq!(
        folder.run("intpress compress --type u32 a.u32 && intpress test a.u32.ipz").stderr,
        ""
    );
    folder.run("intpress compress -fv a.u32").says(0, "a.u32: 1000 values, 4000 to ");
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = folder();
    folder.write("a.u32.ipz", b"old");
    folder.run("intpress compress a.u32").says(1, "a.u32.ipz already exists; -f overwrites it");
    folder
        .run("ln -s nowhere dangling; intpress compress a.u32 -o dangling")
        .says(1, "already exists");
    assert_eq!(folder.read("a.u32.ipz"), b"old");
    folder.ok("intpress compress -f a.u32");
    assert_eq!(folder.read("a.u32.ipz"), pack(&walk(1000)));
    folder.run("intpress decompress a.u32.ipz").says(1, "a.u32 already exists");
    folder.run("intpress decompress b.u32").says(1, "does not end in .ipz");
}

#[test]
fn a_fifo_or_a_link_is_written_through_and_not_replaced() {
    let folder = folder();
    let packed = pack(&walk(10));
    assert_eq!(
        folder.ok("mkfifo fifo; intpress compress b.u32 -o fifo & cat fifo; wait $!"),
        packed
    );
    assert!(folder.path("fifo").metadata().unwrap().file_type().is_fifo());
    folder.ok("touch target; ln -s target link; intpress compress -f b.u32 -o link");
    assert!(folder.path("link").is_symlink() && folder.read("target") == packed);
    assert_eq!(folder.ok("intpress compress b.u32 -o /dev/fd/1 > out && cat out"), packed);
}

#[test]
fn mode_and_time_are_copied_both_ways() {
    let folder = folder();
    let stamp = |name| {
        folder.path(name).metadata().map(|file| (file.mode(), file.modified().unwrap())).unwrap()
    };
    folder.ok("chmod 640 a.u32; touch -t 200102030405 a.u32; intpress compress a.u32; intpress decompress a.u32.ipz -o back");
    assert_eq!([stamp("a.u32.ipz"), stamp("back")], [stamp("a.u32"); 2]);
    folder.ok("umask 027; cat a.u32 | intpress compress -o piped");
    assert_eq!(stamp("piped").0 & 0o777, 0o640);
}

#[test]
fn rm_removes_an_input_only_if_the_output_stands_in_for_it() {
    let folder = folder();
    folder.ok("intpress compress --rm a.u32");
    assert_eq!(folder.names(), ["a.u32.ipz", "b.u32"]);
    for (script, why) in [
        ("intpress compress --rm -c b.u32", "not a regular file"),
        ("intpress decompress --rm -c a.u32.ipz", "not a regular file"),
        ("intpress decompress --rm --to text a.u32.ipz -o part", "--to"),
        ("intpress decompress --rm --range 0..1 a.u32.ipz -fo part", "--range"),
    ] {
        folder.run(script).says(0, "kept in spite of --rm").says(0, why);
    }
    folder.run("intpress compress --rm b.u32 -o part").says(1, "already exists");
    folder.ok("intpress decompress --rm a.u32.ipz");
    assert_eq!(folder.names(), ["a.u32", "b.u32", "part"]);
    assert_eq!(folder.read("a.u32"), raw(&walk(1000)));
}

#[test]
fn rm_keeps_a_table_of_which_one_column_is_taken() {
    let folder = Folder::with(&[("a.csv", b"x,y\n1,2\n3,4\n")]);
    folder.run("intpress compress --rm --column y a.csv").says(0, "kept in spite of --rm");
    assert_eq!(folder.names(), ["a.csv", "a.csv.ipz"]);
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    let script = "{ dd bs=8 count=1 status=none of=first; intpress compress --type u32; } < b.u32";
    assert_eq!(folder().ok(script), pack(&walk(10)[2..]));
}

#[test]
fn wrong_usage_is_status_two() {
    let folder = folder();
    for arguments in [
        "--squeeze",
        "compress --type u24 a.u32",
        "compress --fast --best a.u32",
        "compress -c -o out a.u32",
        "compress -o out a.u32 b.u32",
        "compress --code golomb:0 a.u32",
        "compress --penalty exp:0 a.u32",
        "compress --transform twist a.u32",
        "compress --transform stored --code gamma a.u32",
        "compress --flush-after soon",
        "compress -T many a.u32",
        "decompress --range 5..2 a.u32",
        "decompress --range 5 a.u32",
        "decompress --type u8 a.u32",
        "decompress --to text --type u8 a.u32",
    ] {
        assert_eq!(folder.run(&format!("intpress {arguments}")).status, Some(2), "{arguments}");
    }
    assert_eq!(folder.names(), ["a.u32", "b.u32"]);
}

#[test]
fn help_has_examples_and_there_are_completions_and_a_manual() {
    let folder = folder();
    for command in ["", "compress", "decompress", "test", "inspect"] {
        assert!(folder.text(&format!("intpress {command} --help")).contains("Examples:\n"));
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.text(&format!("intpress completions {shell}")).contains("flush-after"));
    }
    let manual = folder.text("intpress man");
    assert!(manual.contains(".TH intpress 1") && manual.contains(r"\-\-flush\-after"));
}
