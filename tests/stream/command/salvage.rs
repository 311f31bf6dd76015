//! Damage costs only the damaged chunk, and the message says how to get the rest.

use std::ops::Range;

use super::{Folder, lines, raw};
use crate::{frames, pack_in_chunks, walk};

/// The ranges that a message lists.
fn ranges(message: &str) -> Vec<&str> {
    message.split([' ', ',', '\n']).filter(|word| word.contains("..")).collect()
}

/// Three chunks of rows.
fn table() -> String {
    let row = |(line, value): (usize, &u32)| format!("{}.{}\n", value % 7, line % 10);
    String::from("x\n") + &String::from_iter(walk(600_000).iter().enumerate().map(row)) + "1.5"
}

fn archive() -> Vec<u8> {
    let mut archive = table().into_bytes();
    archive[257..265].copy_from_slice(b"ustar\x0000");
    archive
}

/// Compresses a file, and finds which of its bytes each chunk holds. In version 2, an archive is a text.
fn pack(file: &[u8]) -> (Folder, Vec<u8>, Vec<Range<usize>>) {
    let folder = Folder::with(&[("a", file)]);
    let packed = folder.ok("intpress compress --fast --format-version 2 -c a");
    let mut start = 0;
    let parts = frames::chunks(&packed).into_iter().map(|chunk| {
        folder.write("cut.ipz", &packed[..chunk.whole.end]);
        let end = folder.run("intpress decompress -c cut.ipz").stdout.len();
        std::mem::replace(&mut start, end)..end
    });
    let parts = parts.collect();
    (folder, packed, parts)
}

/// Follows the advice for some damaged data, and gives all that it yields.
fn salvage(folder: &Folder, damaged: &[u8], unit: &str) -> Vec<u8> {
    folder.write("a.ipz", damaged);
    let run = folder.run("intpress test a.ipz");
    let read = |range| folder.ok(&format!("intpress decompress --range {range} a.ipz"));
    ranges(&run.says(1, &format!("; {unit} ")).stderr).into_iter().flat_map(read).collect()
}

#[test]
fn the_advice_gives_every_good_chunk_of_any_text() {
    let wide = Vec::from_iter(table().encode_utf16().flat_map(u16::to_le_bytes));
    let pairs =
        String::from_iter(walk(300_000).iter().map(|value| format!("{}\t1\r\n", value % 99)));
    for (file, unit) in [
        (table().into_bytes(), "lines"),
        ([&[0xff, 0xfe], &wide[..]].concat(), "lines"),
        (format!("{pairs}total\r\n{pairs}").into_bytes(), "lines"),
        (archive(), "bytes"),
    ] {
        let (folder, packed, parts) = pack(&file);
        let chunks = frames::chunks(&packed);
        assert!(chunks.len() > 2);
        // Without the chunk of its one word, the mixed text would be one of integers.
        let is_needed =
            |part: &Range<usize>| file[part.clone()].windows(5).any(|word| word == b"total");
        for (chunk, part) in chunks.iter().zip(parts).filter(|(_, part)| !is_needed(part)) {
            let good = [&file[..part.start], &file[part.end..]].concat();
            for at in [chunk.whole.start, chunk.body.start.midpoint(chunk.body.end)] {
                let mut damaged = packed.clone();
                damaged[at] ^= 0xff;
                assert!(salvage(&folder, &damaged, unit) == good, "{unit} {part:?} {at}");
            }
        }
    }
}

#[test]
fn a_range_counts_the_same_lines_and_bytes_whatever_is_damaged_before_it() {
    let table = table();
    let rows = Vec::from_iter(table.split_inclusive('\n'));
    let archive = archive();
    for (file, range, part) in [
        (table.as_bytes(), "599990..600002", rows[599_990..].concat().as_bytes()),
        (&archive, "2300000..2300100", &archive[2_300_000..2_300_100]),
    ] {
        let (folder, mut packed, _) = pack(file);
        let body = frames::chunks(&packed)[1].body.clone();
        for at in [None, Some(body.start.midpoint(body.end))] {
            at.into_iter().for_each(|at| packed[at] ^= 0xff);
            folder.write("a.ipz", &packed);
            for way in ["intpress decompress a.ipz", "cat a.ipz | intpress decompress"] {
                assert!(folder.ok(&format!("{way} --range {range}")) == part);
                assert!(file.starts_with(&folder.ok(&format!("{way} --range ..3"))));
                folder.run(&format!("{way} --range 2400099..")).says(1, "does not lie within");
                let status = i32::from(at.is_some());
                folder.run(&format!("{way} --range 5..")).says(status, "");
            }
        }
        folder.run("cat a.ipz | intpress test").says(1, "given a file, `test` lists the ranges");
    }
}

#[test]
fn no_byte_is_given_for_another_where_damage_hides_a_length() {
    let archive = archive();
    let (folder, packed, parts) = pack(&archive);
    let body = frames::chunks(&packed)[1].body.clone();
    for at in body.start..body.start + 12 {
        let mut damaged = packed.clone();
        damaged[at] ^= 2;
        let good = [&archive[..parts[1].start], &archive[parts[1].end..]].concat();
        assert!(salvage(&folder, &damaged, "bytes") == good);
        let run = folder.run("intpress decompress --range 2300000..2300100 a.ipz");
        assert!(
            run.stdout == archive[2_300_000..2_300_100] || run.says(1, "chunk 1").stdout.is_empty()
        );
    }
}

#[test]
fn inspect_counts_the_values_of_an_archive_as_test_does() {
    let folder = Folder::with(&[("a", &archive()[..5000])]);
    folder.ok("intpress compress a");
    let values = &folder.json("intpress inspect --json a.ipz")["values"];
    folder.run("intpress test -v a.ipz").says(0, &format!(" {values} values"));
}

#[test]
fn the_advice_for_a_cut_text_works() {
    let (folder, packed, parts) = pack(table().as_bytes());
    let good = &table().into_bytes()[..parts[1].end];
    assert!(salvage(&folder, &packed[..packed.len() - 100], "lines") == good);
    let run = folder.run("intpress decompress -c a.ipz");
    assert!(run.says(1, "`decompress -c` writes the original as far").stdout == good);
}

#[test]
fn the_advice_for_integers_with_gaps_skips_them() {
    let values = walk(200_000);
    let (folder, mut packed, _) = pack(format!("1\nNA\n{}", lines(&values)).as_bytes());
    let at = frames::chunks(&packed)[1].body.end - 1;
    packed[at] ^= 1;
    folder.write("a.ipz", &packed);
    let run = folder.run("intpress test a.ipz");
    let [before, after] = ranges(&run.says(1, "with --range and --skip-gaps").stderr)[..] else {
        panic!("{}", run.stderr)
    };
    let read =
        |range| folder.text(&format!("intpress decompress --range {range} --skip-gaps a.ipz"));
    let all = format!("1\n{}", lines(&values));
    assert!(all.starts_with(&read(before)) && all.ends_with(&read(after)));
}

#[test]
fn zeros_after_the_last_frame_are_passed_over_and_hide_no_index() {
    let values = walk(50);
    let mut packed = pack_in_chunks(&values, 10);
    let header = frames::chunks(&packed)[1].whole.start;
    packed.extend([0; 10_000]);
    let folder = Folder::with(&[("a.ipz", &packed), ("b.ipz", &[&packed[..], b"x"].concat())]);
    for script in ["intpress decompress -c a.ipz", "cat a.ipz | intpress -d"] {
        assert_eq!(folder.ok(script), raw(&values));
    }
    assert_eq!(folder.json("intpress inspect --json a.ipz")["values"], 50);
    folder.run("intpress test b.ipz").says(1, "is not intpress data");
    folder.run("cat a.ipz a.ipz | intpress test").says(1, "is not intpress data");
    packed[header] ^= 0xff;
    assert_eq!(salvage(&folder, &packed, "values"), raw(&[&values[..10], &values[20..]].concat()));
}
