//! `analyze`, `design` and `bits`, as a user runs them.

mod buffers;
mod firmware;
mod live;
mod open_ended;
mod studies;

use std::fs;
use std::io::{Seek, Write};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{PENALTIES, assert_close};

/// A folder in which commands run.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), bytes).unwrap();
        self
    }

    /// Adds a file of the repository's `samples` folder.
    fn with_sample(self, name: &str) -> Self {
        self.with(name, fs::read(format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap())
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn output(&self, line: &str, input: &[u8]) -> std::process::Output {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_intpress"));
        command.args(line.split(' ')).current_dir(&self.0).stdin(stdin).output().unwrap()
    }

    fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Vec<u8> {
        let output = self.output(line, input.as_ref());
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    fn text(&self, line: &str, input: impl AsRef<[u8]>) -> String {
        String::from_utf8(self.pipe(line, input)).unwrap()
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.pipe(&format!("{line} --json"), "")).unwrap()
    }

    #[track_caller]
    fn refuses(&self, line: &str, input: impl AsRef<[u8]>, status: i32, message: &str) {
        let output = self.output(line, input.as_ref());
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && said.contains(message),
            "{line}: {:?} {said}",
            output.status
        );
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

#[test]
fn analyze_prints_a_row_of_the_power_law_table() {
    let report = Desk::new().json("analyze --dist gauss-kuzmin");
    let codes = report["codes"].as_array().unwrap();
    assert_eq!(
        (codes.len(), &codes[0]["code"], &codes[9]["penalty"]),
        (10, &json!("code:-1"), &Value::Null)
    );
    for (found, expected) in [
        (&report["entropy"], 3.432528),
        (&report["optimal"], 3.472072),
        (&codes[0]["penalty"], 3.472342),
    ] {
        assert_close(number(found), expected, 1e-6, "gauss-kuzmin");
    }
    assert!(Desk::new().text("analyze --dist zeta:2", "").contains("2.433101"));
}

#[test]
fn analyze_and_design_take_a_file_under_every_penalty() {
    let desk = Desk::new().with("few.i8", [0, 0, 0, 0, 255, 255, 1, 5]);
    assert_eq!(desk.json("analyze few.i8")["codes"][0]["penalty"], 2.375);
    assert_eq!(desk.json("analyze few.i8 --subtract-minimum")["codes"][0]["penalty"], 2.5);
    let design = desk.json("design few.i8");
    assert_eq!(
        (&design["symbols"], &design["lengths"]),
        (&json!([-1, 0, 1, 5]), &json!([2, 1, 3, 3]))
    );
    for penalty in PENALTIES {
        let [analysis, design] = ["analyze", "design"]
            .map(|command| desk.json(&format!("{command} few.i8 --penalty {penalty}")));
        assert_eq!(analysis["optimal"], design["penalty"]);
        assert!(number(&design["bound"]) <= number(&design["penalty"]) + 1e-12);
        assert!(number(&design["penalty"]) <= number(&analysis["codes"][0]["penalty"]));
    }
}

#[test]
fn a_plot_names_the_best_codes_and_overwrites_only_by_force() {
    let desk = Desk::new();
    desk.pipe("analyze --dist geometric:0.9 --plot p.svg", "");
    let svg = String::from_utf8(desk.read("p.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains("golomb:7") && svg.contains("<polyline"));
    desk.refuses("analyze --dist benford --plot p.svg", "", 1, "already exists");
    desk.pipe("analyze --dist poisson:1e-300 --plot p.svg -f", "");
}

#[test]
fn design_reaches_every_algorithm() {
    let desk = Desk::new().with("w.txt", "8\n1\n9\n6\n2\n");
    for (flags, first_lengths) in [
        ("--weights 4,2,2,1,1", &[1, 2, 3, 4, 4][..]),
        ("--weights 4,2,2,1,1 --ties bottom", &[2, 2, 2, 3, 3]),
        ("--weights @w.txt --penalty exp:0.6 --alphabetic", &[1, 3, 3, 3, 3]),
        ("--weights @w.txt --penalty exp:0.6 --alphabetic --radix 3", &[1, 2, 2, 2, 1]),
        ("--weights @w.txt --penalty exp:0.6 --near-optimal shannon", &[2, 2, 2, 3, 3]),
        ("--weights @w.txt --penalty exp:0.6 --search-tree", &[1, 1, 2, 2, 2]),
        ("--weights 1,1,1,1 --answer-costs 1,9", &[3, 3, 2, 1]),
        ("--weights 16,8,4,2,1 --max-length 3", &[1, 3, 3, 3, 3]),
        ("--weights 8,4,2,1 --penalty max-avg:0.2 --real", &[2, 3, 3, 3]),
        ("--weights 9,5,4,2,2,2,1,1 --real --max-length 4", &[2, 3, 3, 4, 4, 4, 4, 4]),
        ("--weights 8,4,2,1 --weights 9,9,1,1 --penalty max-avg:0.1", &[2, 3, 3, 3]),
        ("--weights 1,0 --weights 0,1 --worst-redundancy", &[1, 1]),
        ("--weights 3,1 --block 2", &[1, 2, 3, 3]),
        ("--weights 1,9,4 --tail-ratio 0.1", &[3, 1, 2, 4, 5]),
        ("--weights 5", &[0]),
        ("--dist benford --drain-rate 3.1", &[2, 3, 3, 3, 3, 4, 4, 4, 4]),
        ("--dist benford --penalty exp:0.9 --radix 3", &[1, 2, 2, 2, 2, 2, 3, 3, 3]),
        ("--dist poisson:1 --penalty exp:2", &[2, 2, 2, 3, 4, 5]),
        ("--dist poisson:2 --alphabetic", &[2, 2, 2, 3, 4]),
        ("--dist zeta:2 --golin 1", &[1, 2, 4, 4, 6]),
        ("--dist zeta:2 --symbols 3", &[1, 2, 2]),
        ("--dist gauss-kuzmin --smooth gamma", &[1, 3, 4, 4, 4]),
    ] {
        let report = desk.json(&format!("design {flags}"));
        let (lengths, words) =
            (report["lengths"].as_array().unwrap(), report["codewords"].as_array().unwrap());
        assert_eq!(lengths[..first_lengths.len()], *first_lengths, "{flags}");
        assert!(report["code"] == "designed" && words.len() == lengths.len(), "{flags}");
        assert!(report["penalty"].is_number() && report["entropy"].is_number(), "{flags}");
        assert!(desk.text(&format!("design {flags}"), "").contains("symbol  probability  length"));
    }
    let golomb = desk.json("design --dist geometric:0.9 --penalty exp:2");
    assert_eq!(
        (&golomb["code"], golomb["codewords"].as_array().unwrap().len()),
        (&json!("golomb:13"), 32)
    );
    assert_close(number(&golomb["entropy"]), 5.246927, 1e-6, "Renyi");
    assert_close(
        number(&desk.json("design --dist benford --penalty exp:0.9")["success"]),
        0.739343,
        1e-6,
        "siege",
    );
}

#[test]
fn refusals_name_the_limit_or_the_way_out() {
    let desk = Desk::new().with("empty.u8", "");
    for (line, status, message) in [
        ("design --weights 1,-2", 2, "weight 2 is -2"),
        ("design --weights 1,NaN", 2, "finite"),
        ("design --weights 1,,2", 2, "item 2"),
        ("design --weights=", 2, "at least one"),
        ("design --weights 1,2,3 --max-length 1", 1, "at least 2"),
        ("design --weights 1,2 --radix 1", 2, "2..=256"),
        ("design --weights 1,2,3 --radix 3 -o code", 1, "binary"),
        ("design --weights 1,2,3 --drain-rate 1", 1, "above 1.5"),
        ("design --weights 1,2 --weights 1,2,3", 2, "expected 2 symbols"),
        ("design --weights 1,2 --type u8", 2, "cannot be used with"),
        ("design --dist zeta:2 --symbols 5000 --alphabetic", 1, "--near-optimal"),
        ("design --dist zeta:2 --max-length 9", 2, "--symbols"),
        ("design --dist zeta:2 --penalty max-avg:0.5", 1, "--symbols"),
        ("analyze --dist zeta:1", 2, "above 1"),
        ("analyze --dist benford --penalty exp:0", 2, "above 0"),
        ("analyze empty.u8", 1, "no values"),
        ("analyze missing", 1, "missing: "),
        ("design --weights 1,2,3 --max-length 1.7", 2, "--real"),
        ("design --weights 1,2,3,4 --real --radix 3 --max-length 1.2", 1, "at least 1.26"),
        ("design --dist zeta:2 --drain-rate 4", 2, "--symbols"),
        ("design --dist poisson:4 --drain-rate 3", 1, "no code keeps up"),
        ("design --weights 1,2 --emit c --json", 2, "standard output"),
        ("design --weights 1,2 --emit c --name 1st", 2, "identifier"),
        ("design --weights 1,2,3 --radix 3 --emit c", 1, "binary"),
        ("design --code gamma", 2, "--emit"),
        ("analyze", 2, "FILE"),
        ("analyze --sweep theta --type u8", 2, "FILE"),
        ("analyze --sweep a", 2, "give a source"),
        ("analyze --weights 1,2 --code golomb", 2, "one code"),
        ("analyze --weights 1,2 --steps 5", 2, "--sweep"),
        ("analyze --weights 1,2 --bounds", 2, "zeta:S"),
        ("analyze --weights 1,2 --sweep a=2..1", 2, "FROM below TO"),
        ("analyze --weights 1,2 --sweep alpha=0..2", 2, "from 0 to 1"),
        ("analyze --weights 1,2 --sweep a --penalty minimax", 2, "leave out"),
        ("analyze --weights 1,2 --sweep theta", 2, "takes none"),
        ("analyze --weights 1,2 --drain-rate NaN", 2, "finite"),
        ("analyze --dist zeta:2 --sweep alpha --steps 2", 1, "infinite"),
        ("analyze --dist zeta:2 --breakpoints", 2, "finite source"),
        ("analyze --dist zeta:2 --drain-rate 4", 2, "--symbols"),
        ("analyze --dist zeta:2 --bounds --code delta", 1, "bounds are known for"),
        ("bits encode --code golomb", 2, "golomb:14"),
        ("bits encode --code omega --unary zeros", 2, "unary part"),
        ("bits decode --code gamma --bare", 2, "--count"),
    ] {
        desk.refuses(line, "", status, message);
    }
}

#[test]
fn bits_writes_the_printed_words_and_reads_them_back() {
    let desk = Desk::new();
    assert_eq!(desk.text("bits encode --code golomb:3 --ascii", "0 1\r\n4"), "00\n010\n1010\n");
    assert_eq!(desk.pipe("bits encode --code golomb:3", "0,1,4"), [3, 0b0001_0101, 0]);
    assert_eq!(desk.pipe("bits encode --code gamma --unary zeros --bare", "4 0"), [0b0010_1100]);
    assert_eq!(desk.text("bits decode --code gamma --bare --count 2", [0]), "0\n0\n");
    let many = (0..20_000).map(|n| format!("{}\n", n % 300)).collect::<Vec<_>>().concat();
    for (flags, text) in [
        ("--code omega-classic", "0\n18446744073709551615\n"),
        ("--code rice:3", &many),
        ("--code unary", ""),
        ("--code delta --signed", "-9223372036854775808\n7\n"),
        ("--code code:-1 --rationals", "-22/7\n3\n"),
    ] {
        for flags in [flags, &format!("{flags} --ascii")] {
            let stream = desk.pipe(&format!("bits encode {flags}"), text);
            assert!(desk.text(&format!("bits decode {flags}"), stream) == text, "{flags}");
        }
    }
}

#[test]
fn bits_refuses_bad_input_and_leaves_no_file() {
    let desk = Desk::new();
    desk.refuses("bits encode --code gamma -o out", "1\n2.5\n", 1, "line 2: \"2.5\"");
    desk.refuses("bits encode --code gamma -o out", "-1", 1, "--signed");
    desk.refuses("bits encode --code rice:0 -o out", "18446744073709551615", 1, "limit");
    desk.refuses("bits decode --code gamma -o out", [9, 0], 1, "cut");
    desk.refuses("bits decode --code gamma -o out", [1, 0, 0], 1, "bytes follow");
    desk.refuses("bits decode --code gamma -o out", "", 1, "count");
    desk.refuses("bits decode --code gamma -o out", [255; 12], 1, "count");
    desk.refuses("bits decode --code gamma --ascii -o out", "0\n10\n", 1, "line 2");
    assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 0);
}

#[test]
fn a_saved_design_codes_a_plain_stream_and_a_file() {
    let values = (0..9).map(|n| format!("{n}\n")).collect::<Vec<_>>().concat();
    for flags in [
        "benford",
        "benford --alphabetic",
        "benford --max-length 4",
        "poisson:2",
        "zeta:2 --golin 1",
        "geometric:0.9",
    ] {
        let desk = Desk::new();
        let report = desk.json(&format!("design --dist {flags} -o saved"));
        let words = desk.text("bits encode --code @saved --ascii", &values);
        assert!(report["codewords"].as_array().unwrap()[..9].iter().eq(words.lines()), "{flags}");
        let stream = desk.pipe("bits encode --code @saved", &values);
        assert_eq!(desk.text("bits decode --code @saved", stream), values);
        let packed = desk.pipe("compress --code @saved", &values);
        assert_eq!(desk.text("decompress", packed), values);
    }
}
