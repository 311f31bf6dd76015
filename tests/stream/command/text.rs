//! Text through the command and back, and its values through the library.

use std::fmt::Write;
use std::io::Cursor;
use std::path::PathBuf;

use intpress::{Decoder, Error, Limit, SeekReader};

use super::pipes::receive;
use super::{Folder, Run, lines, raw, send};
use crate::walk;

const GAPS: &[u8] = b"id;count\r\n1;10\r\n2;NA\r\n3;30\r\n";

#[test]
fn a_long_table_comes_back_by_every_route_with_the_same_bytes() {
    let values = walk(300_000);
    let mut text = "\u{feff}# walk\nleft,right\n".to_owned();
    values.chunks(2).for_each(|row| writeln!(text, "{:9},{}", row[0], row[1]).unwrap());
    let folder = Folder::with(&[("a.csv", text.as_bytes())]);

    let packed = folder.ok("intpress compress -T1 -c a.csv | tee a.ipz");
    for route in ["-T3 -c a.csv", "--no-mmap -c a.csv", "-T2 < a.csv"] {
        assert!(folder.ok(&format!("intpress compress {route}")) == packed, "{route}");
    }
    assert!(folder.ok("dd if=a.csv bs=999 | intpress compress") == packed);
    assert!(folder.text("intpress decompress -T3 < a.ipz") == text);
    assert!(folder.text("intpress decompress --to text a.ipz") == lines(&values));
    assert!(folder.ok("intpress decompress --to raw --type u32 a.ipz") == raw(&values));
    let middle = "intpress decompress --range 99999..200001 a.ipz";
    assert!(folder.text(middle) == lines(&values[99_999..200_001]));
    assert_eq!(folder.json("intpress inspect --json a.ipz")["values"], 300_000);

    assert!(intpress::decompress::<u32>(&packed).unwrap() == values);
    let mut reader = SeekReader::<_, u32>::new(Cursor::new(&packed)).unwrap();
    assert_eq!(reader.read_range(150_001..150_004).unwrap(), values[150_001..150_004]);
}

#[test]
fn values_decode_into_any_type_that_holds_them() {
    let packed = Folder::with(&[]).ok("echo 1 -2 300 | intpress compress");
    assert_eq!(intpress::info(&packed).unwrap().integer_type, None);
    assert_eq!(intpress::decompress::<i16>(&packed).unwrap(), [1, -2, 300]);
    let misfit = |error| matches!(error, Error::DoesNotFit { position: 1, value: -2, .. });
    assert!(misfit(intpress::decompress::<u64>(&packed).unwrap_err()));

    let ends = "18446744073709551615\n-9223372036854775808\n";
    let folder = Folder::with(&[("a", ends.as_bytes())]);
    assert_eq!(folder.text("intpress compress < a | intpress decompress --to text"), ends);
    folder.run("intpress compress < a | intpress decompress --to raw").says(1, "does not fit i64");
}

#[test]
fn values_alone_name_the_first_gap_and_the_flag_that_skips_it() {
    let folder = Folder::with(&[("a", GAPS), ("none", b"n\nNA\n")]);
    folder.ok("intpress compress a none && intpress test a.ipz");
    assert_eq!(folder.ok("intpress decompress -c a.ipz"), GAPS);
    for flags in ["--to text", "--to raw", "--to npy", "--range 0..2"] {
        let run = folder.run(&format!("intpress decompress {flags} a.ipz -o out"));
        run.says(1, "line 3, column 2").says(1, "--skip-gaps");
    }
    folder.run("intpress decompress --to npy none.ipz -o out").says(1, "line 2, column 1");
    assert_eq!(folder.names(), ["a", "a.ipz", "none", "none.ipz"]);
    let skipped = folder.text("intpress decompress --to text --skip-gaps a.ipz");
    assert_eq!(skipped, lines([1, 10, 2, 3, 30]));
    folder.run("intpress decompress --skip-gaps a.ipz").says(2, "--skip-gaps is for --to");

    let packed = folder.read("a.ipz");
    let refusal = intpress::decompress::<u8>(&packed);
    assert!(matches!(refusal, Err(Error::Gap { line: 3, column: 2, .. })));
    let mut decoder = Decoder::<_, u8>::new(&packed[..]).with_gaps_skipped();
    assert_eq!(decoder.read_to_end(Limit::default()).unwrap(), [1, 10, 2, 3, 30]);
}

#[test]
fn a_column_is_taken_and_the_input_stays() {
    let folder = Folder::with(&[("a", GAPS)]);
    folder.run("intpress compress --rm --column COUNT a");
    assert_eq!(folder.read("a"), GAPS);
    let column = "intpress compress --column COUNT -c a | intpress decompress";
    assert_eq!(folder.text(column), "10\nNA\n30\n");
    folder.run("intpress compress --column 0 a").says(2, "numbered from 1");
    folder.run("intpress compress --delimiter 7 a").says(2, "a delimiter is");
    folder.run("intpress compress --format raw --column 1 -c a").says(1, "is for text");
}

#[test]
fn a_type_bounds_lines_of_integers_and_makes_other_text_raw() {
    let folder = Folder::with(&[("a", b"n\n1\n256\n"), ("b.u32", b"7\n8\n"), ("c", b"prose\n")]);
    folder.run("intpress compress --type u8 a").says(1, r#"line 3, column 1 ("n"): "256" is out"#);
    let as_raw = "intpress compress --type u32 -c a | intpress decompress --to raw";
    assert_eq!(folder.ok(as_raw), raw(&[1, 256]));
    let values = |flags| format!("intpress compress -c {flags} | intpress decompress --to text");
    assert_eq!(folder.text(&values("b.u32")), "7\n8\n");
    assert_eq!(folder.text(&values("--format raw --type u8 b.u32")), lines(b"7\n8\n"));
    assert_eq!(folder.text(&values("--type u8 c")), lines(b"prose\n"));
    folder
        .run("intpress compress --strict c")
        .says(1, r#"c: line 1, column 1: "prose" is not an integer"#);
    assert_eq!(folder.ok("intpress compress --format text < /dev/null | intpress decompress"), b"");
}

#[test]
fn the_first_bad_line_is_named_whatever_the_threads_and_no_output_stays() {
    let good = lines(walk(150_000));
    let folder = Folder::with(&[("a", format!("{good}1.5\n{good}x\n{good}").as_bytes())]);
    for threads in [1, 4] {
        let run = folder.run(&format!("intpress compress --strict -T{threads} a"));
        run.says(1, r#"a: line 150001, column 1: "1.5" is not an integer"#);
        assert_eq!(folder.names(), ["a"]);
    }
}

#[test]
fn a_forced_code_is_that_of_every_column() {
    let text: String = (0..1000).map(|row| format!("{row} {}\n", row + 1)).collect();
    let folder = Folder::with(&[("a", text.as_bytes())]);
    let script =
        "intpress compress --code rice:10 --transform none -c a | intpress inspect --json -";
    let chunk = &folder.json(script)["chunks"][0];
    assert_eq!(chunk["transform"], "none");
    assert_eq!(chunk["codes"], serde_json::json!(["rice:10", "rice:10"]));
}

#[test]
fn whole_rows_cross_a_live_pipe_while_it_is_open() {
    let folder = Folder::with(&[]);
    let script = "intpress compress --type u16 --flush-after 10ms | intpress decompress --to text";
    let mut child = folder.command(script).spawn().unwrap();
    send(&mut child, b"a,b\n");
    std::thread::sleep(std::time::Duration::from_millis(100));
    for (sent, received) in [("1,2\n3", "1\n2\n"), ("4,5\n", "34\n5\n")] {
        send(&mut child, sent.as_bytes());
        assert_eq!(receive(&mut child, received.len()), received.as_bytes());
    }
    assert_eq!(Run::of(child).says(0, "").stdout, b"");
}

#[test]
#[ignore = "it reads the texts of the benchmarks' corpus, which INTPRESS_CORPUS must name"]
fn the_reference_corpus_has_texts_that_come_back_smaller_than_from_xz() {
    let corpus = std::env::var_os("INTPRESS_CORPUS").expect("INTPRESS_CORPUS is not set");
    let folder = Folder::with(&[]);
    let copy = |name: &str| {
        let text = std::fs::read(PathBuf::from(&corpus).join("text").join(name)).unwrap();
        folder.write("a", &text);
        text
    };
    // The sizes are those from `xz -9`, version 5.4.
    for (name, values, xz) in [
        ("edges-snap-as20graph.txt", 52_934, 58_880),
        ("oeis-b081121.txt", 15_518, 6324),
        ("logger-seismic-slist.ascii", 635, 1128),
    ] {
        let text = copy(name);
        assert!(folder.ok("intpress compress -c a | tee a.ipz | intpress decompress") == text);
        assert_eq!(intpress::info(&folder.read("a.ipz")).unwrap().count, values, "{name}");
        assert!(folder.read("a.ipz").len() < xz, "{name}");
    }
    copy("table-nycflights-planes.csv");
    let seats = folder.text("intpress compress --column seats -c a | intpress decompress");
    assert!(seats == folder.text("cut -d, -f7 a | tail -n +2"));
    let listed = r#"2 ("year"), 6 ("engines"), 7 ("seats"), 8 ("speed")"#;
    folder.run("intpress compress --column tailnum -c a").says(1, listed);
}

#[test]
fn a_row_length_is_obeyed_in_one_column() {
    let mut rng = fastrand::Rng::with_seed(2);
    let row = Vec::from_iter((0..997).map(|_| rng.u32(..1 << 20)));
    let image = row.repeat(40).into_iter().map(|value| value + rng.u32(..4));
    let folder = Folder::with(&[("a", super::lines(image).as_bytes())]);
    folder
        .ok("intpress compress --fast --row-length 997 a; intpress decompress -c a.ipz | cmp - a");
    assert!(folder.read("a.ipz").len() < 40 * 997);
}
