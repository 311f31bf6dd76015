//! Raw files come back byte for byte, whatever way they take.

use super::{Folder, lines, raw};
use crate::{chunk_values, pack, walk};

#[test]
fn every_way_in_gives_the_bytes_of_the_library() {
    let values = walk(5 * chunk_values() + 3);
    let folder = Folder::with(&[("a", &raw(&values))]);
    let packed = pack(&values);
    for script in [
        "intpress compress --type u32 a && cat a.ipz",
        "intpress compress --type u32 -c -T1 a",
        "intpress compress --type u32 -o - -T7 --no-mmap a",
        "intpress compress --type u32 < a",
        "cat a | intpress compress --type u32 -",
        "dd if=a bs=1001 status=none | intpress compress --type u32 -T2",
        "mkfifo fifo; cat a > fifo & intpress compress --type u32 -c fifo",
    ] {
        assert!(folder.ok(script) == packed, "{script}");
    }
    for script in [
        "rm a && intpress decompress a.ipz && cat a",
        "intpress decompress -c -T1 --no-mmap a.ipz",
        "cat a.ipz | intpress decompress -T7",
    ] {
        assert!(folder.ok(script) == raw(&values), "{script}");
    }
}

#[test]
fn the_corpus_comes_back_by_file_and_by_pipe_on_every_tier() {
    let corpus = std::env::var_os("INTPRESS_CORPUS").unwrap_or("samples".into());
    let folder = Folder::with(&[]);
    let runs_here = |tier: &&str| {
        folder.run(&format!("INTPRESS_KERNEL={tier} intpress compress")).status == Some(0)
    };
    let tiers =
        Vec::from_iter(["portable", "avx2", "avx512", "neon"].into_iter().filter(runs_here));
    assert!(tiers.contains(&"portable"));

    let paths = std::fs::read_dir(corpus).unwrap().map(|entry| entry.unwrap().path());
    let paths = Vec::from_iter(paths.filter(|path| path.extension() == Some("npy".as_ref())));
    assert!(!paths.is_empty(), "there is no .npy file in INTPRESS_CORPUS");
    for path in paths {
        let file = std::fs::read(&path).unwrap();
        folder.write("a", &file);
        let dtype = npyz::NpyHeader::from_reader(&file[..]).map(|header| header.dtype());
        let is_of_integers = matches!(dtype, Ok(npyz::DType::Plain(name))
            if matches!(name.type_char(), npyz::TypeChar::Int | npyz::TypeChar::Uint));
        let compress = if is_of_integers { "compress" } else { "compress --format raw" };
        folder
            .ok(&format!("intpress {compress} -f -T1 a && intpress decompress -c a.ipz | cmp - a"));
        for tier in &tiers {
            let run = folder.run(&format!(
                "export INTPRESS_KERNEL={tier}
                 cat a | intpress {compress} -T3 | tee b | intpress decompress | cmp - a && cmp b a.ipz"
            ));
            assert_eq!(run.status, Some(0), "{} on {tier}: {}", path.display(), run.stderr);
        }
    }
}

#[test]
fn nothing_comes_back_as_nothing_but_is_not_compressed_data() {
    let folder = Folder::with(&[("empty", b"")]);
    for flags in ["", "--type u32"] {
        let script =
            format!("intpress compress -f {flags} empty && intpress decompress -f empty.ipz");
        assert!(folder.run(&script).says(0, "").stderr.is_empty());
        assert_eq!(folder.read("empty"), b"");
    }
    folder.run("intpress decompress -c empty").says(1, "empty");
    folder.run("true | intpress decompress").says(1, "standard input: empty");
}

#[test]
fn left_over_bytes_come_back_with_a_note() {
    let bytes: Vec<u8> = (0..10).collect();
    let folder = Folder::with(&[("a", &bytes)]);
    for script in ["intpress compress --type u32 a", "cat a | intpress compress --type u32 > a.ipz"]
    {
        folder.run(script).says(0, "2 bytes are left over");
        assert_eq!(folder.ok("intpress decompress -c a.ipz"), bytes);
        assert_eq!(folder.ok("intpress decompress --to raw a.ipz"), bytes[..8]);
        assert_eq!(intpress::decompress::<u32>(&folder.read("a.ipz")).unwrap().len(), 2);
    }
    assert!(folder.run("intpress compress -cq --type u32 a").stderr.is_empty());
    assert_eq!(
        folder.ok("head -c3 a | intpress compress --type i64 | intpress decompress"),
        bytes[..3]
    );
}

#[test]
fn every_type_is_read_in_both_byte_orders() {
    let bytes = [0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01];
    let folder = Folder::with(&[("a", &bytes)]);
    let firsts: [(&str, i128); 9] = [
        ("u8", 254),
        ("i8", -2),
        ("u16", 65534),
        ("i16be", -257),
        ("i32", -2),
        ("u32be", 0xfeff_ffff),
        ("i64", 0x01ff_ffff_ffff_fffe),
        ("u64be", 0xfeff_ffff_ffff_ff01),
        ("i64be", 0xfeff_ffff_ffff_ff01 - (1 << 64)),
    ];
    for (name, first) in firsts {
        assert_eq!(
            folder
                .ok(&format!("intpress compress -f --type {name} a; intpress decompress -c a.ipz")),
            bytes
        );
        assert_eq!(folder.text("intpress decompress --to text --range ..1 a.ipz"), lines([first]));
        assert_eq!(folder.json("intpress inspect --json a.ipz")["type"], name);
    }
}

#[test]
fn without_a_type_the_extension_or_a_trial_gives_one_and_says_so() {
    let folder = Folder::with(&[("a.i16be", &raw(&walk(100)))]);
    folder.run("intpress compress -v a.i16be").says(0, "raw i16be, going by the file's extension");

    let mut rng = fastrand::Rng::with_seed(1);
    let mut noise = |bytes: fn(i64) -> Vec<u8>| {
        Vec::from_iter((0..50_000).flat_map(|_| bytes(rng.i64(-900..900))))
    };
    for (name, bytes) in [
        ("u32", raw(&walk(50_000))),
        ("i16", noise(|value| (value as i16).to_le_bytes().into())),
        ("i32be", noise(|value| (value as i32).to_be_bytes().into())),
        ("i64", noise(|value| value.to_le_bytes().into())),
        ("u8", noise(|value| vec![(value * value / 9000) as u8])),
    ] {
        folder.write("b", &bytes);
        folder.run("intpress compress -fv b").says(0, &format!("raw {name}, going by a trial"));
        assert!(folder.ok("cat b | intpress compress") == folder.read("b.ipz"));
        assert!(folder.ok("intpress decompress -c b.ipz") == bytes);
    }
}

#[test]
fn compressed_input_gets_a_hint_and_still_comes_back() {
    let folder =
        Folder::with(&[("gzip", b"\x1f\x8b\x08\x00\x00\x01\x02"), ("intpress", &pack(&walk(99)))]);
    for name in ["gzip", "intpress"] {
        folder
            .run(&format!("intpress compress {name}"))
            .says(0, &format!("already compressed ({name})"));
        folder.ok(&format!("intpress decompress -c {name}.ipz | cmp - {name}"));
    }
}

#[test]
fn a_tier_that_cannot_run_is_an_error_even_with_no_values() {
    let folder = Folder::with(&[("a.ipz", &pack::<u8>(&[]))]);
    for command in [
        "compress",
        "decompress -c a.ipz",
        "decompress --range 0..0 a.ipz",
        "test a.ipz",
        "inspect a.ipz",
    ] {
        folder
            .run(&format!("INTPRESS_KERNEL=abacus intpress {command}"))
            .says(1, "INTPRESS_KERNEL");
    }
}
