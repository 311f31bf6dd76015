//! What a message advises works, and a name in it stays text.

use super::{Folder, raw};
use crate::pack;

#[test]
fn the_way_out_that_a_message_names_works() {
    let folder = Folder::with(&[
        ("a.u32", &raw(&[1, 2, 3])),
        ("floats.txt", b"1.5\n2.5\n3.5\n"),
        ("gaps.txt", b"1\nNA\n3\n"),
        ("packed", &pack(&[1_u32, 2, 3])),
    ]);
    folder.ok("intpress decompress --to npy packed -o a.npy && head -c -1 a.npy > cut.npy");
    folder.ok("intpress compress a.npy floats.txt gaps.txt");
    for (command, advice, ways_out) in [
        ("compress a.npy", "-f overwrites it", &["compress a.npy -f"][..]),
        (
            "decompress packed",
            "with -o, or use -c",
            &["decompress packed -o b", "decompress packed -c"],
        ),
        ("compress -c cut.npy", "--format raw takes", &["compress -c cut.npy --format raw"]),
        (
            "compress -c --type f64 floats.txt",
            "leave --type out, or add --format raw",
            &["compress -c floats.txt", "compress -c --type f64 --format raw floats.txt"],
        ),
        (
            "compress -c --type u8 a.npy",
            "leave --type out, or add --format raw",
            &["compress -c a.npy", "compress -c --type u8 --format raw a.npy"],
        ),
        ("compress -c --strict floats.txt", "without --strict", &["compress -c floats.txt"]),
        (
            "compress -c --type f32 --format-version 1 a.u32",
            "use version 2, or give their bits as i32",
            &[
                "compress -c --type f32 --format-version 2 a.u32",
                "compress -c --type i32 --format-version 1 a.u32",
            ],
        ),
        (
            "compress -c --shape 3 --row-length 3 a.u32",
            "leave out the row length",
            &["compress -c --shape 3 a.u32"],
        ),
        (
            "decompress --to text gaps.txt.ipz",
            "--skip-gaps",
            &["decompress --to text --skip-gaps gaps.txt.ipz"],
        ),
        (
            "decompress --to text floats.txt.ipz",
            "the text itself, or one column of it with --column",
            &["decompress -c floats.txt.ipz", "decompress --to text --column 1 floats.txt.ipz"],
        ),
        (
            "decompress --to raw --skip-gaps --type f16 gaps.txt.ipz",
            "use an integer type, f32 or f64",
            &["decompress --to raw --skip-gaps --type f32 gaps.txt.ipz"],
        ),
        (
            "decompress --range 1.. < /dev/stdin",
            "give the end of the range, or add --to",
            &["decompress --range 1..3", "decompress --range 1.. --to npy"],
        ),
    ] {
        let run = folder.run(&format!("cat a.npy.ipz | intpress {command}"));
        assert!(run.status != Some(0) && run.stderr.contains(advice), "{command}: {}", run.stderr);
        for way_out in ways_out {
            folder.ok(&format!("cat a.npy.ipz | intpress {way_out}"));
        }
    }
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    let name = "a\x1b[31m\x01\u{9b}";
    let folder = Folder::with(&[(name, b"1\n2\n3\n5\n")]);
    folder.ok(&format!("intpress design --dist poisson:4 -o '{name}.code'"));
    for command in [
        "compress -v NAME",
        "compress NAME",
        "test NAME",
        "test NAME.missing",
        "analyze NAME",
        "analyze NAME --plot -",
        "analyze --dist poisson:4 --code @NAME.code",
        "analyze --dist poisson:4 --code @NAME.code --plot -",
        "design NAME",
        "design --code @NAME.code --emit c",
        "compress -c --code @NAME NAME",
    ] {
        let command = command.replace("NAME", &format!("'{name}'"));
        let run = folder.run(&format!("intpress {command}"));
        let said = String::from_utf8(run.stdout).unwrap() + &run.stderr;
        assert!(said.contains("u{1}") || said.contains("#include"), "{command}: {said}");
        assert!(!said.contains(|own: char| own.is_control() && own != '\n'), "{command}: {said}");
    }
}

#[test]
fn verification_changes_no_byte() {
    let folder = Folder::with(&[("a.u32", &raw(&crate::walk(5000)))]);
    for level in ["--fast", "", "--best"] {
        let pack = |flags: &str| folder.ok(&format!("intpress compress -c {level} {flags} a.u32"));
        assert!(
            pack("--verify") == pack("--no-verify") && pack("") == pack("--no-verify --verify")
        );
    }
}
