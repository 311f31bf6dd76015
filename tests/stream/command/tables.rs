//! Any text through the command and back, and its columns.

use std::fmt::Write;
use std::path::PathBuf;

use intpress::Error;

use super::pipes::receive;
use super::{Folder, Run, lines, send};
use crate::walk;

const ROWS: usize = 300;

/// The cells of a table with a time, a label, a decimal, and an integer that has a gap in row 7.
fn cells(row: usize) -> [String; 4] {
    let time = format!("2024-03-{:02} {:02}:{:02}:00", 1 + row / 24, row % 24, row % 60);
    let count = if row == 7 { String::new() } else { (row * 37 % 1000).to_string() };
    [
        time,
        ["Old Town", "Pier", "Zo\u{eb}"][row % 3].into(),
        format!("{}.{:02}", row * 7 % 90, row % 100),
        count,
    ]
}

fn table(line: impl Fn([String; 4]) -> String) -> String {
    let header = ["time", "zone", "fare", "count"].map(String::from);
    [header].into_iter().chain((0..ROWS).map(cells)).map(line).collect()
}

fn csv() -> String {
    table(|cells| cells.join(",") + "\n")
}

fn column(index: usize) -> String {
    lines((0..ROWS).map(|row| cells(row)[index].clone()))
}

/// A folder with `a.ipz`, which has been seen to give the text back.
fn packed(text: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(&[("a", text.as_ref())]);
    folder.ok("intpress compress -q a && intpress decompress -c a.ipz | cmp - a");
    folder
}

fn words(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

#[test]
fn however_a_table_is_saved_its_columns_are_the_same() {
    let comma = |cells: [String; 4]| cells.map(|cell| cell.replace('.', ","));
    let clean = csv();
    let (first, second) = clean.split_at(clean.match_indices('\n').nth(100).unwrap().0 + 1);
    let texts = [
        clean.clone().into_bytes(),
        clean.trim_end().into(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}Trips, 2024\r\n,,,\r\n\r\n{}", clean.replace('\n', "\r\n")).into(),
        format!("Station,Oslo,,\nHeight,94,m,\n{clean}").into(),
        format!("# made today\n{first}\n# again\ntime,zone,fare,count\n{second}\n\n").into(),
        ("sep=;\n".to_owned() + &table(|cells| comma(cells).join(";") + "\n")).into(),
        table(|cells| comma(cells).join(";") + ";\n").into(),
        table(|cells| format!("\"{}\"\n", comma(cells).join("\",\""))).into(),
        table(|cells| cells.join(" | ") + "\n").into(),
        table(|cells| cells.join("\t") + "\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for text in texts {
        let folder = packed(&text);
        for (index, name) in ["time", "ZONE", "3", "count"].into_iter().enumerate() {
            let found = folder.text(&format!("intpress decompress --column {name} a.ipz"));
            assert!(found == column(index), "{name} of {}", text[..120].escape_ascii());
        }
    }
    let fixed = table(|[_, zone, fare, count]| {
        format!("{:9}{count:>6}{fare:>8}\n", zone.replace('\u{eb}', "e"))
    });
    assert_eq!(packed(&fixed).text("intpress decompress --column count a.ipz"), column(3));
}

#[test]
fn a_binary_column_gets_the_type_that_suits_it() {
    let folder = packed(csv());
    let npy = |flags: &str| {
        let file = folder.ok(&format!("intpress decompress --to npy --column {flags} < a.ipz"));
        (String::from_utf8_lossy(&file[10..128]).into_owned(), file[128..].to_vec())
    };
    let (header, times) = npy("time");
    assert!(header.contains("'<M8[s]'") && header.contains("(300,)"), "{header}");
    assert_eq!(words(&times)[..2], [1_709_251_200, 1_709_254_860]);
    let (header, zones) = npy("zone --range 2..3");
    assert!(header.contains("'<U8'") && zones[..12] == *b"Z\0\0\0o\0\0\0\xeb\0\0\0", "{header}");
    let fares =
        Vec::from_iter(column(2).lines().map(|fare| fare.parse::<f64>().unwrap().to_bits()));
    assert_eq!(words(&npy("fare").1), fares);
    assert_eq!(words(&folder.ok("intpress decompress --to raw --column fare a.ipz")), fares);
    assert_eq!(words(&npy("count --skip-gaps").1)[6..8], [222, 296]);
    assert!(f64::from_bits(words(&npy("count --type f64").1)[7]).is_nan());

    let refused = |flags| folder.run(&format!("intpress decompress {flags} a.ipz -o out"));
    refused("--to raw --column count").says(1, "line 9, column 4").says(1, "--skip-gaps");
    refused("--to raw --column fare --type i32")
        .says(1, r#"line 3, column 3 ("fare"): "7.01" is not an integer"#);
    refused("--to raw --column count --skip-gaps --type u8")
        .says(1, r#"line 10, column 4 ("count"): "296" does not"#);
    refused("--to raw --column zone").says(1, "holds text").says(1, "--to text");
    refused("--column fares").says(1, r#"the 4 columns are "time", "zone""#);
    refused("--column 5").says(1, "there is no column 5");
    refused("--column 1 --range 0..301").says(1, "the 300 values");
    assert_eq!(folder.names(), ["a", "a.ipz"]);
}

#[test]
fn a_column_of_integers_is_taken_too() {
    assert_eq!(packed("a,b\n").text("intpress decompress --column b a.ipz"), "");
    let folder = packed("# From To\n1 +20\n3 NA\n5\n7 8.0\n");
    assert_eq!(folder.text("intpress decompress --column to a.ipz"), "+20\nNA\n\n8.0\n");
    folder
        .run("intpress decompress --column 2 --to raw --type i64 a.ipz")
        .says(1, "line 3, column 2");
    let columns = &folder.json("intpress inspect --json a.ipz")["columns"];
    assert_eq!((&columns[1]["name"], &columns[1]["kind"]), (&"To".into(), &"integer".into()));
    folder
        .run("intpress compress --format raw -c a | intpress decompress --column 1")
        .says(1, "is for text");
}

#[test]
fn integers_are_never_given_for_a_text_that_holds_more() {
    let good = lines(walk(150_000));
    let folder = packed(format!("n\n{good}1.5\n{good}"));
    for flags in
        ["--to text", "--to npy", "--to text --range 149990..150010", "--to raw --skip-gaps"]
    {
        let run = folder.run(&format!("intpress decompress {flags} a.ipz -o out"));
        run.says(1, "line 150002, column 1").says(1, "--column");
    }
    // What follows such a chunk has no known position.
    let later = packed(format!("1\n2\noops\n{}", good.repeat(8)).replacen('1', &good, 1));
    for input in ["a.ipz", "< a.ipz", "- < <(cat a.ipz)"] {
        let run = later
            .run(&format!("bash -c 'intpress decompress --to text --range 1349000.. {input}'"));
        run.says(1, "line 150003, column 1");
    }
    let refusal = intpress::decompress::<i64>(&folder.read("a.ipz"));
    assert!(matches!(refusal, Err(Error::NotInteger { line: 150_002, column: 1, .. })));
    assert!(folder.text("intpress decompress --column n a.ipz") == format!("{good}1.5\n{good}"));
    folder.run("intpress decompress --column n --to raw --type i64 a.ipz").says(1, "line 150002,");
    assert!(folder.ok("dd if=a bs=999 | intpress compress -T3") == folder.read("a.ipz"));

    let folder = Folder::with(&[("a", csv().as_bytes())]);
    for (flags, demand) in [
        ("--strict", "--strict"),
        ("--format-version 1", "format version 1"),
        ("--format text --type i64", "--type"),
    ] {
        let run = folder.run(&format!("intpress compress {flags} a"));
        run.says(1, r#"line 2, column 1 ("time")"#).says(1, &format!("without {demand}, any text"));
    }
}

#[test]
fn what_fits_nothing_costs_little_and_gets_a_note() {
    let log: String = (0..5000).map(|i| format!("{},{}\n", 60 * i, -100 - i * 37 % 800)).collect();
    let clean = packed(format!("time,ma\n{log}{log}")).read("a.ipz").len();
    for (text, note) in [
        (format!("time,ma\n{log}time,ma\n{log}"), r#"line 5002: "time,ma" is the first line"#),
        (format!("time,ma\n{log}\u{13}\0j\n{log}"), "line 5002: "),
        (
            format!("time,ma\n{log}{log}60,-"),
            r#"line 10002, column 2 ("ma"): "-" is the first cell"#,
        ),
        (format!("time,ma\n{log}{log}Total,5\n"), r#"line 10002, column 1 ("time"): "Total""#),
    ] {
        let folder = packed(text);
        assert!(folder.read("a.ipz").len() < clean + 100, "{note}");
        folder.run("intpress compress -fv a").says(0, note);
    }
    packed(csv())
        .run("intpress compress -fv a")
        .says(0, r#"from line 2, column 2 ("zone") is read as text"#);
    packed("Words.\nMore words here.\n").run("intpress compress -fv a").says(0, "coded as bytes");
    packed(csv().replace('\u{eb}', "e"))
        .run("intpress compress -f --type i64 a")
        .says(0, "looks like text");
    let folder = packed("1,234\n5,678\n");
    folder.run("intpress compress -fv a").says(0, "is ambiguous");
    folder.run("intpress decompress --column 1 --to raw a.ipz").says(1, "can be read in two ways");
}

#[test]
fn a_name_is_not_used_where_cells_may_have_shifted() {
    let folder = packed(csv() + "2024-04-01 00:00:00,Pier, east,1.5,3\n");
    folder.run("intpress decompress --column fare a.ipz").says(1, "line 302 has more cells");
    assert!(folder.text("intpress decompress --column 3 a.ipz").ends_with("\neast\n"));

    let other: String = (0..ROWS).map(|row| format!("{row}.5\t{}\n", row * row)).collect();
    let folder = packed(format!("{}x\ty\n{other}", csv().repeat(30)));
    folder.run("intpress decompress --column fare a.ipz").says(1, "line 9031 starts another table");
    assert!(folder.read("a.ipz").len() < 3000);
}

#[test]
fn a_cell_with_two_readings_needs_a_column_that_settles_it() {
    let column = |cells: &str| {
        let rows: String = cells.split(' ').map(|cell| format!("0.5;{cell}\n")).collect();
        packed(format!("a;b\n{rows}")).run("intpress decompress --column b --to raw a.ipz")
    };
    for (cells, doubtful) in [
        ("1,5 -1.234 2.5", "2.5"),
        ("13/01/2024 01/02/2024 01/13/2024", "01/13/2024"),
        ("24-01-15 24-01-16", "24-01-15"),
        ("999 1.234 12.345", "1.234"),
    ] {
        column(cells).says(1, &format!("{doubtful:?} can"));
    }
    // The second table is so regular that it is coded as bytes.
    for period in [40, 2] {
        let row = |row: usize| format!("{},5;{}.{}\n", row * 7 % 31, row + 1, 100 + row * 37 % 900);
        let rows: String = (0..40).map(|at| row(at % period)).collect();
        let folder = packed(format!("a;b\n{rows}"));
        folder.run("intpress decompress --column b --to raw a.ipz").says(1, "in two ways");
    }
    for (cells, first) in [
        ("1.234 999 2.5", 1.234_f64.to_bits()),
        ("1.234 999 2,5", 1234_f64.to_bits()),
        ("1.234 2.345", 1.234_f64.to_bits()),
        ("24-01-15 24-01-99", 16_459),
        ("24-01-2015 25-01-2015", 16_459),
    ] {
        assert_eq!(words(&column(cells).says(0, "").stdout)[0], first, "{cells}");
    }
}

#[test]
fn no_row_below_the_header_is_left_out_in_silence() {
    let table = |first: &str| format!("name,a,b,c\n{first}\n{}", "bo,2.5,1,2\n".repeat(5));
    let found = packed(table("al,1.5,?,?")).text("intpress decompress --column a a.ipz");
    assert_eq!(found, "1.5\n".to_owned() + &"2.5\n".repeat(5));
    for first in ["al,?,?,?", "al"] {
        let note = format!("line 2, {first:?}, is taken for a header");
        packed(table(first)).run("intpress compress -f a").says(0, &note);
    }
}

#[test]
fn the_last_named_column_of_a_log_has_all_its_words() {
    let rows = "12:00:01 WARN ok\n12:00:02 INFO disk 1 is full\n12:00:03 INFO 2.5 # high\n";
    let folder = packed(format!("time level message\n{}12:00:04 INFO the end", rows.repeat(9)));
    let found = folder.text("intpress decompress --column message a.ipz");
    assert_eq!(found, "ok\ndisk 1 is full\n2.5\n".repeat(9) + "the end\n");
    let folder = packed("t say\n1.5 \"a b\"\n1.5 \"a\" or \"b\"\n2.5 ok\n2.5 ok\n2.5 ok\n");
    let found = folder.text("intpress decompress --column say a.ipz");
    assert_eq!(found, "a b\n\"a\" or \"b\"\nok\nok\nok\n");
}

#[test]
fn inspect_lists_the_columns() {
    let folder = packed(csv());
    let report = folder.json("intpress inspect --json a.ipz");
    let columns = report["columns"].as_array().unwrap();
    let field =
        |name: &str| Vec::from_iter(columns.iter().map(|column| column[name].as_str().unwrap()));
    assert_eq!(field("name"), ["time", "zone", "fare", "count"]);
    assert_eq!(field("kind"), ["time", "label", "decimal", "integer"]);
    assert!(
        (0.5..1.0)
            .contains(&columns.iter().map(|column| column["share"].as_f64().unwrap()).sum::<f64>())
    );
    assert!(
        folder
            .text("intpress inspect a.ipz")
            .lines()
            .any(|line| line.contains("decimal") && line.ends_with("%  fare"))
    );
}

#[test]
fn long_texts_and_broken_ones_come_back() {
    let mut rows = "id,note\n".to_owned();
    (0..140_000).for_each(|row| writeln!(rows, "{row}.5,\"a\nb,{}\"", row % 3).unwrap());
    let folder = packed(&rows);
    assert!(
        folder.text("intpress decompress --column id a.ipz")
            == lines((0..140_000).map(|row| format!("{row}.5")))
    );
    folder
        .run("intpress decompress --column id --to raw --type u8 --range 139999.. a.ipz")
        .says(1, "line 280000,");

    let wide =
        Vec::from_iter("\u{feff}a,b\n1.5,\u{20ac}\n".encode_utf16().flat_map(u16::to_be_bytes));
    let long_line = "1,2\n".repeat(300) + &"\u{20ac}".repeat(1_500_000);
    assert!(packed(&long_line).text("intpress decompress --column 1 a.ipz").len() == 4_500_601);
    for text in [[&wide[..], b"\xdc\0", &wide].concat(), [&wide[..], b"3"].concat()] {
        let folder = Folder::with(&[("a", &text)]);
        folder.ok("intpress compress -q --format text a && intpress decompress -c a.ipz | cmp - a");
        folder.run("intpress decompress --column 1 a.ipz").says(1, "has no columns");
    }
}

#[test]
fn an_archive_is_coded_as_bytes() {
    let folder = Folder::with(&[("a", include_bytes!("tables.rs"))]);
    folder.ok("tar cf b a && intpress < b > b.ipz && intpress -d < b.ipz | cmp - b");
    assert!(5 * folder.read("b.ipz").len() < 2 * folder.read("a").len());
}

#[test]
fn rows_of_any_kind_cross_a_live_pipe_while_it_is_open() {
    for bursts in [["t,v\n0:01,2.5\n", "0:02,2.75\n"], ["1\n2\n", "oops\n"]] {
        let folder = Folder::with(&[]);
        let script = "intpress compress -q --flush-after 10ms | intpress decompress";
        let mut child = folder.command(script).spawn().unwrap();
        for burst in bursts {
            send(&mut child, burst.as_bytes());
            assert_eq!(receive(&mut child, burst.len()), burst.as_bytes());
        }
        assert_eq!(Run::of(child).says(0, "").stdout, b"");
    }
}

#[test]
#[ignore = "it reads the tables of the benchmarks' corpus, which INTPRESS_CORPUS must name"]
fn the_reference_corpus_has_tables_that_come_back_far_smaller_than_from_xz() {
    let corpus = std::env::var_os("INTPRESS_CORPUS").expect("INTPRESS_CORPUS is not set");
    // The sizes are those from `xz -9`, version 5.4.
    let tables = [
        ("bedgraph-gerp.bed", 867_560),
        ("gnss-smrmsg.csv", 290_992),
        ("matrix-ani4.mtx", 96_748),
        ("sensor-imu-fusion.csv", 327_452),
        ("ticks-btc-1m.csv", 581_892),
        ("ticks-usdjpy-1m.csv", 154_712),
        ("trips-nyctaxi.csv", 114_260),
    ];
    let ratios = tables.map(|(name, xz)| {
        let text = std::fs::read(PathBuf::from(&corpus).join("tables").join(name)).unwrap();
        packed(text).read("a.ipz").len() as f64 / f64::from(xz)
    });
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    assert!(mean < 0.6 && ratios.iter().all(|&ratio| ratio < 1.0), "{ratios:?}");
}

#[test]
fn the_advice_about_a_column_works() {
    let codes = "id,x\n0,495\n1,03820\n2,7A\n";
    let lost = "name,x\nann,lost\nbo,1.5\ncy,2.5\ndi,3\n";
    let padded = "x\n".to_owned() + &"ok\n".repeat(9999) + &"z".repeat(10_000);
    for (text, flags, advice, mended, expected) in [
        (codes, "x --to npy", "--type str", "x --to npy --type str", &b"4\0\0\x009\0\0\x005\0"[..]),
        (codes, "x --to raw", "--to text with --type str", "x --to text --type str", b"03820\n7A"),
        (
            codes,
            "x --to raw --type i16",
            "\"7A\"",
            "x --to raw --type i16 --range ..1",
            b"\xef\x01",
        ),
        (lost, "x", "--header-lines 1 if it is a row", "x --header-lines 1", b"lost\n1.5\n"),
        (
            lost,
            "x",
            "or else --header-lines 2",
            "x --header-lines 2 --to raw",
            &1.5_f64.to_le_bytes(),
        ),
        (
            lost,
            "1 --header-lines 1 --to raw",
            "--to text or npy",
            "1 --header-lines 1 --to npy",
            b"<U3",
        ),
        (
            "x\n1.5\n",
            "x --to raw --type u8",
            "--type f64",
            "x --to raw --type f64",
            &1.5_f64.to_le_bytes(),
        ),
        ("x,x\n1,2.5\n", "x", "give --column a number", "2", b"2.5\n"),
        (
            "x\n1\nNA\n",
            "x --to raw --type u8",
            "--skip-gaps",
            "x --to raw --type u8 --skip-gaps",
            b"\x01",
        ),
        ("a:x\n1:2.5\n", "x", "no column", "x --delimiter :", b"2.5\n"),
        (&padded, "x --to npy", "past the limit of 268435456", "x --to text", b"ok\nzzz"),
    ] {
        let folder = packed(text);
        folder.run(&format!("intpress decompress a.ipz --column {flags}")).says(1, advice);
        let found = folder.ok(&format!("intpress decompress a.ipz --column {mended}"));
        assert!(found.windows(expected.len()).any(|bytes| bytes == expected), "{mended}");
    }
    let folder = packed(codes);
    folder.run("intpress decompress a.ipz --type str").says(2, "is for --column");
    folder.run("intpress decompress a.ipz --column x --to raw --type str").says(2, "no raw form");
}

#[test]
fn what_was_said_to_compress_holds_for_a_column() {
    for (text, flags, name, expected) in [
        ("name,x\nann,lost\nbo,1.5\ncy,2\n", "--header-lines 1", "x", "lost\n1.5\n2\n"),
        ("t,x\nticks,furlongs\n1,1.5\n2,2\n", "--header-lines 2", "x", "1.5\n2\n"),
        ("t,x\nticks,furlongs\n1,1\n2,2\n", "--header-lines 2", "x", "1\n2\n"),
        ("2019,2020\n1,2\n", "--header-lines 1", "2", "2\n"),
        ("ann,Oslo\nbo,Rome\n", "--header-lines 0", "2", "Oslo\nRome\n"),
        ("a:x\n1:2\n", "--delimiter :", "x", "2\n"),
        ("1,234\n5,678\n", "--delimiter space", "1", "1234\n5678\n"),
        ("1,234\n5,678\n", "--delimiter ,", "2", "234\n678\n"),
    ] {
        let folder = Folder::with(&[("a", text.as_bytes())]);
        folder
            .ok(&format!("intpress compress {flags} a && intpress decompress -c a.ipz | cmp - a"));
        assert_eq!(folder.text(&format!("intpress decompress --column {name} a.ipz")), expected);
        if name == "x" {
            assert_eq!(folder.json("intpress inspect --json a.ipz")["columns"][1]["name"], "x");
        }
    }
}

#[test]
fn a_column_crosses_a_live_pipe_while_it_is_open() {
    let folder = Folder::with(&[]);
    let script = "intpress compress -q --flush-after 10ms | intpress decompress --column v";
    let mut child = folder.command(script).spawn().unwrap();
    for (sent, received) in [("t;v\n0:01;2,5\n", "2.5\n"), ("0:02;1.000\n", "1000\n")] {
        send(&mut child, sent.as_bytes());
        assert_eq!(receive(&mut child, received.len()), received.as_bytes());
    }
    send(&mut child, b"0:03;off\n");
    Run::of(child).says(1, "the cells from line 4 on").says(1, "--type str");
}

#[test]
fn an_odd_line_among_integers_costs_little_more_than_its_bytes() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut edges = Vec::new();
    for from in 0..4000 {
        let mut to = Vec::from_iter((0..rng.usize(1..12)).map(|_| rng.u32(..6000) >> rng.u32(..9)));
        to.sort_unstable();
        edges.extend(to.iter().map(|to| format!("{from}\t{to}\n")));
    }
    let clean = packed(edges.concat()).read("a.ipz").len();
    for (line, odd) in [(100, "7\t1.5\n"), (9000, "oops\t1\n"), (edges.len(), "total\n")] {
        let folder = packed(edges[..line].concat() + odd + &edges[line..].concat());
        assert!(folder.read("a.ipz").len() < clean + clean / 40, "{odd}");
        let place = format!("line {}", line + 1);
        folder.run("intpress compress -fv a").says(0, if odd.contains('.') { "" } else { &place });
        folder.run("intpress decompress --to text a.ipz").says(1, &place);
        assert_eq!(
            folder.text("intpress decompress --column 1 a.ipz").lines().count(),
            edges.len() + 1
        );
    }
}
