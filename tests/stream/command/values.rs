//! `--to`, `--range` and `inspect`.

use super::{Folder, lines, raw};
use crate::{frames, pack, pack_in_chunks, walk};

#[test]
fn all_bytes_print_as_u8_and_as_i8() {
    let (unsigned, signed) = (Vec::from_iter(0..=u8::MAX), Vec::from_iter(i8::MIN..=i8::MAX));
    let folder = Folder::with(&[("u.ipz", &pack(&unsigned)), ("i.ipz", &pack(&signed))]);
    assert_eq!(folder.text("intpress decompress --to text u.ipz"), lines(0..=255));
    assert_eq!(folder.text("intpress decompress --to text i.ipz"), lines(-128..=127));
    assert_eq!(folder.names(), ["i.ipz", "u.ipz"]);
}

#[test]
fn concatenated_frames_are_one_file() {
    let folder = Folder::with(&[("a.u32", &raw(&[1, 2])), ("b.u32", &raw(&[3])), ("c.u8", &[4])]);
    folder.ok("intpress compress -c a.u32 b.u32 > ab.ipz");
    assert_eq!(folder.ok("intpress decompress -c ab.ipz"), raw(&[1, 2, 3]));
    assert_eq!(folder.json("intpress inspect --json ab.ipz")["values"], 3);

    folder.ok("intpress compress -c a.u32 c.u8 > mixed.ipz");
    assert_eq!(folder.text("intpress decompress --to text mixed.ipz"), "1\n2\n4\n");
    assert_eq!(folder.json("intpress inspect --json mixed.ipz")["type"], "mixed");
    folder.run("intpress decompress --to raw mixed.ipz").says(1, "the values are u8, not u32");
}

#[test]
fn a_range_is_the_same_from_a_file_and_from_a_pipe() {
    let values = walk(50);
    let folder = Folder::with(&[(
        "a.ipz",
        &[pack(&values[..5]), pack_in_chunks(&values[5..], 10)].concat(),
    )]);
    for way in ["intpress decompress a.ipz", "cat a.ipz | intpress decompress"] {
        for (spec, range) in [
            ("0..50", 0..50),
            ("4..26", 4..26),
            ("15..15", 0..0),
            ("..3", 0..3),
            ("47..", 47..50),
            ("50..", 0..0),
        ] {
            assert_eq!(
                folder.text(&format!("{way} --range {spec} --to text")),
                lines(&values[range.clone()])
            );
            assert_eq!(folder.ok(&format!("{way} --range {spec}")), raw(&values[range]));
        }
        for spec in ["40..51", "51..", "60..60"] {
            folder.run(&format!("{way} --range {spec} -o out")).says(1, "within the 50 values");
        }
    }
    assert_eq!(folder.names(), ["a.ipz"]);
}

#[test]
fn raw_output_is_little_endian_unless_a_type_says_otherwise() {
    let folder = Folder::with(&[("a.u16be", &[1, 2])]);
    assert_eq!(
        folder.ok("intpress compress a.u16be && intpress decompress --to raw a.u16be.ipz"),
        [2, 1]
    );
    assert_eq!(folder.ok("intpress decompress --to raw --type u16be a.u16be.ipz"), [1, 2]);
    assert_eq!(folder.ok("intpress decompress --range 0..1 a.u16be.ipz"), [1, 2]);
}

#[test]
fn inspect_accounts_for_every_chunk() {
    let packed = pack_in_chunks(&walk(250), 100);
    let folder = Folder::with(&[("a.ipz", &packed)]);
    let report = folder.json("cat a.ipz | intpress inspect --json");
    assert!(report["type"] == "u32" && report["values"] == 250 && report["bytes"] == packed.len());
    let listed = report["chunks"].as_array().unwrap();
    assert_eq!(listed.len(), 3);
    for (listed, chunk) in listed.iter().zip(frames::chunks(&packed)) {
        assert!(listed["values"] == chunk.count && listed["bytes"] == chunk.whole.len());
        assert!(listed["offset"] == chunk.whole.start);
        assert!(listed["transform"].is_string() && listed["codes"].is_array());
    }
    assert!(folder.text("intpress inspect a.ipz").contains("values  250\n"));
}

#[test]
fn a_forced_code_is_obeyed_and_shown() {
    let folder = Folder::with(&[("a.u32", &raw(&Vec::from_iter(0..1000)))]);
    let sizes = ["rice:0", "rice:10"].map(|code| {
        let report = folder.json(&format!(
            "intpress compress -c --code {code} --transform none a.u32 | intpress inspect --json"
        ));
        assert_eq!(report["chunks"][0]["codes"][0], code);
        assert_eq!(report["chunks"][0]["transform"], "none");
        report["bytes"].as_u64().unwrap()
    });
    assert!(sizes[0] > sizes[1]);
}
