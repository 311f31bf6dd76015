//! Binary files that are more than one array: what is found in them, and what is known of them.

use serde_json::Value;

use super::{Folder, lines};
use crate::binaries::{
    self, HEADER, RECORD, RECORD_SIZE, floats, npy, records, samples, table, tar, walk, zip,
};

/// Compresses a file into `a.ipz`, and checks that it comes back.
fn pack(file: &[u8], flags: &str) -> Folder {
    let folder = Folder::with(&[("a", file)]);
    folder.ok(&format!("intpress compress {flags} a && intpress -d < a.ipz | cmp - a"));
    folder
}

fn size(file: &[u8], flags: &str) -> f64 {
    pack(file, flags).read("a.ipz").len() as f64
}

/// The regions of `a.ipz` that have more than a few bytes, as in `59 array i16be`.
fn regions(folder: &Folder) -> Vec<String> {
    let summary = folder.json("intpress inspect --json a.ipz");
    let region = |region: &Value| {
        let types = region["fields"].as_array().unwrap().iter().map(|field| &field["type"]);
        let words = [&region["kind"]].into_iter().chain(types).map(|word| word.as_str().unwrap());
        format!("{} {}", region["offset"], Vec::from_iter(words).join(" "))
    };
    let all = summary["regions"].as_array().unwrap().iter();
    all.filter(|region| region["length"].as_u64() > Some(32)).map(region).collect()
}

#[test]
fn a_header_and_two_arrays_are_found() {
    let (samples, floats) = (samples(40_000), floats(20_000));
    let file = [HEADER, &samples, &floats].concat();
    let folder = pack(&file, "");
    let found = regions(&folder);
    assert_eq!(found[..2], ["0 bytes", "59 array i16be"]);
    assert!(found.len() == 3 && found[2].ends_with(" array f64"), "{found:?}");
    let alone = size(&samples, "--type i16be") + size(&floats, "--type f64");
    assert!(size(&file, "") < 1.01 * alone + HEADER.len() as f64);
    assert!(folder.text("intpress inspect a.ipz").contains("array of i16be"));

    for flags in ["", "--to raw"] {
        let range = folder.ok(&format!("intpress decompress {flags} --range 50..70 a.ipz"));
        assert_eq!(range, file[50..70]);
    }
    assert_eq!(folder.text("intpress decompress --to text --range ..2 a.ipz"), "76\n79\n");
    folder.run("intpress decompress --column 1 a.ipz").says(1, "without --record");
}

#[test]
fn records_that_are_found_take_what_they_do_if_they_are_known() {
    let records = records(30_000);
    let known = size(&records, &format!("--record {RECORD}"));
    for file in [records.clone(), [HEADER, &records].concat()] {
        assert!(size(&file, "") < 1.03 * known);
        assert!(regions(&pack(&file, "")).last().unwrap().contains(" records "));
    }
}

#[test]
fn fields_that_are_found_are_coded_against_each_other() {
    let (close, spread) = (walk(20_001, 400), walk(20_001, 3));
    let bar = |row: usize| {
        let (open, close) = (close[row] + 1_000_000, close[row + 1] + 1_000_000);
        let spread = (spread[row + 1] - spread[row]).abs();
        [60 * row as i64, open, open.max(close) + spread, open.min(close), close]
    };
    let bars = (0..20_000).flat_map(bar).flat_map(|value| (value as u32).to_be_bytes());
    let file = Vec::from_iter(HEADER.iter().copied().chain(bars));
    let channels = size(&file, "--skip 59 --type u32be --shape 20000,5");
    assert!(size(&file, "") < 0.7 * channels);
}

#[test]
fn one_array_keeps_its_values() {
    let steps = walk(60_000, 500);
    let points = steps.iter().enumerate().map(|(at, step)| 60_000_000 * (at as i64 % 3) + step);
    let points = Vec::from_iter(points.flat_map(|value| (value as i32).to_le_bytes()));
    let mut noise = vec![0; 100_000];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    for (file, count) in
        [(samples(50_000), 50_000), (floats(9000), 9000), (points, 60_000), (noise, 25_000)]
    {
        let folder = pack(&file, "");
        assert_eq!(folder.json("intpress inspect --json a.ipz")["values"], count);
        assert_eq!(folder.ok("intpress compress --format-version 2 -c a"), folder.read("a.ipz"));
    }
}

#[test]
fn one_array_keeps_the_type_of_its_guess() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut files = Vec::<Vec<u8>>::new();
    for count in [3000, 20_000, 60_000] {
        let sound = (0..count).map(|_| (0..4).map(|_| rng.i16(-2500..2500)).sum::<i16>());
        let quiet = std::iter::repeat_n(0, count / 3).chain(sound);
        files.push(quiet.flat_map(i16::to_le_bytes).collect());
        let packed = (0..count as u64).map(|row| (row / 7) << 32 | rng.u64(..500));
        files.push(packed.flat_map(u64::to_le_bytes).collect());
        let ids = Vec::from_iter((0..3000).map(|_| rng.u64(..1 << 63)));
        files.push((0..count).flat_map(|_| ids[rng.usize(..ids.len())].to_le_bytes()).collect());
    }
    for (number, file) in files.iter().enumerate() {
        let folder = pack(file, "");
        let guessed =
            folder.text("intpress --format-version 2 < a | intpress decompress --to text");
        assert!(folder.text("intpress decompress -c --to text a.ipz") == guessed, "{number}");
    }
}

#[test]
fn members_that_repeat_each_other_from_afar_are_coded_once() {
    let values =
        Vec::from_iter(walk(50_000, 30).into_iter().flat_map(|value| (value as i32).to_le_bytes()));
    let array = npy("'<i4'", "(50000,)", &values);
    assert!(size(&tar(&[&array[..]; 10]), "") < 3.0 * size(&array, ""));
}

#[test]
fn a_range_of_records_reads_only_its_chunks() {
    let (file, x) = (npy("[('x', '>i2')]", "(4096,)", &samples(4096)), walk(4096, 30));
    let folder = pack(&file, "--chunk-len 1024");
    let (mut packed, summary) =
        (folder.read("a.ipz"), folder.json("intpress inspect --json a.ipz"));
    folder
        .run("cat a.ipz a.ipz > b.ipz; intpress decompress --column x --range 9.. b.ipz")
        .says(1, "another frame");
    // The second chunk's length, without which a walk from the front is lost.
    packed[summary["chunks"][1]["offset"].as_u64().unwrap() as usize + 2] ^= 0x10;
    folder.write("a.ipz", &packed);
    let get = |flags: &str| folder.ok(&format!("intpress decompress -c {flags} a.ipz"));
    assert_eq!(get("--column x --range ..1024"), lines(&x[..1024]).as_bytes());
    assert_eq!(get("--column x --range 2048.."), lines(&x[2048..]).as_bytes());
    assert_eq!(get("--column x --range 4096.."), b"");
    assert!(get("--to npy --range 3000..3100").ends_with(&file[256..][6000..6200]));
    folder.run("intpress decompress -c --column x --range 2047.. a.ipz").says(1, "chunk 1");
}

#[test]
fn names_lose_their_escapes() {
    let descr = r#"[('c\\d', '|u1'), ('a\xa0b', '|u1'), ('\'"\u200b', '|u1')]"#;
    let folder = pack(&npy(descr, "(1,)", &[1, 2, 3]), "");
    let fields = &folder.json("intpress inspect --json a.ipz")["regions"][1]["fields"];
    let names = [0, 1, 2].map(|index| fields[index]["name"].as_str().unwrap());
    assert_eq!(names, ["c\\d", "a\u{a0}b", "'\"\u{200b}"]);
    assert_eq!(folder.text(r"intpress decompress -c --column 'c\d' a.ipz"), "1\n");
}

#[test]
fn a_sole_field_shows_its_name() {
    let folder = pack(&samples(100), "--record height:i16be");
    assert!(folder.text("intpress inspect a.ipz").contains("height"));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_pipes() {
    let folder = pack(&[HEADER, &records(300_000), &samples(1_500_000)].concat(), "--fast -T1");
    folder.ok("cat a | intpress --fast -T3 | cmp - a.ipz");
}

#[test]
fn a_member_of_an_archive_takes_what_it_does_alone() {
    let (table, records) = (table(20_000), records(20_000));
    let array = npy("'<f8'", "(20000,)", &floats(20_000));
    let members = [&table[..], &records, &array];
    let alone: f64 = members.iter().map(|member| size(member, "")).sum();
    for archive in [tar(&members), zip(&members), tar(&[&zip(&members)])] {
        assert!(size(&archive, "") < 1.02 * alone);
        let run = Folder::with(&[("a", &archive)]).run("intpress compress a");
        assert!(!run.stderr.contains("compressed"), "{}", run.stderr);
    }
}

#[test]
fn version_2_and_a_type_find_no_regions() {
    for file in binaries::all(3000) {
        let folder = Folder::with(&[("a", &file)]);
        for flags in ["--format-version 2", "--format raw --type u16"] {
            folder.ok(&format!("intpress {flags} < a > a.ipz && intpress -d < a.ipz | cmp - a"));
            assert_eq!(regions(&folder), [""; 0]);
        }
    }
}

#[test]
fn known_records_give_their_fields() {
    let (records, x) = (records(3000), walk(3000, 900));
    let file = [HEADER, &records, b"cut"].concat();
    let folder =
        pack(&file, &format!("--skip {} --record {RECORD} --chunk-len 1024", HEADER.len()));
    assert_eq!(regions(&folder), ["0 bytes", "59 records i64 u8 i24be f32 bytes3"]);
    assert!(folder.text("intpress inspect a.ipz").contains("volts"));
    let get = |flags: &str| folder.ok(&format!("intpress decompress -c {flags} a.ipz"));
    assert_eq!(get("--column x"), lines(&x).as_bytes());
    assert_eq!(get("--column 3 --range 1020..1030"), lines(&x[1020..1030]).as_bytes());
    assert_eq!(get("--column name --range ..2"), b"ab\nab\n");
    let raw = Vec::from_iter(x.iter().flat_map(|&x| (x as i32).to_le_bytes()));
    assert_eq!(get("--column x --to raw"), raw);
    assert!(get("--column x --to npy").ends_with(&raw));

    let whole = get("--to npy");
    let header = String::from_utf8_lossy(&whole[..whole.len() - 3000 * (RECORD_SIZE + 1)]);
    assert!(header.contains("('x', '>i4'), ('volts', '<f4'), ('name', '|S3')]"), "{header}");
    assert!(header.contains("(3000,)") && header.ends_with('\n'));
    assert_eq!(folder.ok("cat a.ipz | intpress decompress --to npy"), whole);

    folder.run("intpress decompress -c --column y a.ipz").says(1, "volts");
    folder.run("intpress decompress -c --column x --range ..3001 a.ipz").says(1, "3000");
    folder.run("cat a.ipz a.ipz | intpress decompress --column x").says(1, "another frame");
}

#[test]
fn a_structured_array_gives_its_fields() {
    let descr =
        "[('t', '<i8'), ('', '|V1'), ('p', [('x', '|u1', (3,)), ('v', '<f4')]), ('s', '|S3')]";
    let file = npy(descr, "(20, 100)", &records(2000));
    let folder = pack(&file, "");
    assert_eq!(regions(&folder), ["0 bytes", "256 records i64 bytes1 u8[3] f32 bytes3"]);
    let column = folder.ok("intpress decompress -c --column p.x --to npy a.ipz");
    assert!(String::from_utf8_lossy(&column).contains("'shape': (20, 100, 3)"));
    assert_eq!(folder.text("intpress decompress --column t --range ..1 a.ipz"), "1700000000000\n");
    assert!(folder.ok("intpress decompress -c --to npy a.ipz").ends_with(&file[256..]));

    folder.write("b", &file[..file.len() - 1]);
    folder.run("intpress compress b").says(1, "only 1999 follow");
    folder.run("intpress compress -c --format-version 2 a").says(1, "structured");
}

#[test]
fn skipped_bytes_come_back_but_are_no_values() {
    let folder = pack(&[HEADER, &samples(100)].concat(), "--skip 59 --type i16be");
    assert_eq!(folder.text("intpress decompress -c --to text a.ipz"), lines(walk(100, 30)));
    folder.run("intpress compress -c --skip 999 --type u8 a").says(0, "740 bytes fewer");
}

#[test]
fn options_that_do_not_suit_records_are_refused() {
    let folder = Folder::with(&[("a", &records(10))]);
    for (flags, words) in [
        ("--record u7", "field 1 has the type"),
        ("--record a:u8,a:u8", "field 2 has the name"),
        ("--record f1:i64,i64,u8", "field 2 has the name \"f1\""),
        ("--record u8,f0:u8", "field 2 has the name \"f0\""),
        ("--record bytes4194304,u8", "at most 4194304"),
        ("--record u8 --type u8", "--type is not for records"),
        ("--record u8 --shape 2,95", "not for records"),
        ("--record u8 --format text", "--record is for raw files"),
        ("--skip 1 --format npy", "--skip is for raw files"),
        ("--record u8 --format-version 2", "version 3"),
    ] {
        let run = folder.run(&format!("intpress compress -c {flags} a"));
        assert!(run.status != Some(0) && run.stderr.contains(words), "{flags}: {}", run.stderr);
    }
}

#[test]
fn damage_costs_only_its_chunk() {
    let file = npy("[('x', '>i2')]", "(3072,)", &samples(3072));
    let folder = pack(&file, "--chunk-len 1024");
    let mut packed = folder.read("a.ipz");
    let first = &folder.json("intpress inspect --json a.ipz")["chunks"][0];
    packed[first["offset"].as_u64().unwrap() as usize + 50] ^= 1;
    folder.write("a.ipz", &packed);
    folder.run("intpress test a.ipz").says(1, "2304..");
    let rest = folder.ok("intpress decompress --range 2304.. a.ipz");
    assert_eq!(rest, file[2304..]);
    let column = folder.text("intpress decompress --column x --range 1024.. a.ipz");
    assert_eq!(column, lines(&walk(3072, 30)[1024..]));
    folder.run("intpress decompress -c --column x a.ipz").says(1, "checksum");
}
