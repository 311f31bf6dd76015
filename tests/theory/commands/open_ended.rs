//! `design --open-ended`

use intpress::Codebook;
use serde_json::json;

use super::Desk;
use crate::open_ended::assert_is_open;
use crate::parse;

const SAMPLE: &str = "3\n3\n3\n3\n4\n4\n9\n3\n4\n20\n9\n3\n";

#[test]
fn values_that_the_sample_lacks_come_back() {
    let desk = Desk::new().with("sample.txt", SAMPLE).with("signed.txt", "-3\n0\n0\n2\n");
    let report = desk.json("design sample.txt --open-ended -o open.code");
    assert_eq!(report["symbols"], json!([3, 4, 9, 20]));
    assert_eq!(report["codewords"], json!(["0", "10", "110", "1110"]));
    assert_eq!((&report["lengths"], &report["escape_length"]), (&json!([1, 2, 3, 4]), &json!(4)));
    desk.pipe("design signed.txt --open-ended -o signed.code", "");
    for (flags, text) in [
        ("--code @open.code", "0\n3\n5\n19\n21\n18446744073709551615\n"),
        ("--code @signed.code --signed", "-9223372036854775808\n-3\n-1\n1\n77\n"),
    ] {
        let stream = desk.pipe(&format!("bits encode {flags}"), text);
        assert_eq!(desk.text(&format!("bits decode {flags}"), stream), text);
    }
}

#[test]
fn every_method_of_a_binary_code_takes_it() {
    let desk = Desk::new().with("sample.txt", SAMPLE);
    for (flags, is_alphabetic) in [
        ("sample.txt --penalty exp:2", false),
        ("sample.txt --penalty exp:0.7", false),
        ("sample.txt --penalty minimax", false),
        ("sample.txt --penalty max-avg:0.3", false),
        ("sample.txt --max-length 3", false),
        ("sample.txt --drain-rate 2.5", false),
        ("sample.txt --real", false),
        ("sample.txt --alphabetic", true),
        ("sample.txt --near-optimal", true),
        ("sample.txt --near-optimal shannon", true),
        ("sample.txt --answer-costs 1,3", true),
        ("--weights 5,3,1,1 --weights 1,1,3,5", false),
        ("--dist zeta:2 --symbols 4", false),
    ] {
        let line = format!("design {flags} --open-ended");
        let codebook: Codebook = parse(&desk.text(&format!("{line} -o -"), ""));
        let values = assert_is_open(&codebook);
        assert!(!is_alphabetic || values.iter().is_sorted_by_key(|&n| codebook.codeword(n)));

        let listed = if flags.starts_with("sample") { [3, 4, 9, 20] } else { [0, 1, 2, 3] };
        let words = listed.map(|value| codebook.codeword(value).unwrap().to_string());
        assert_eq!(desk.json(&line)["codewords"], json!(words), "{flags}");
        assert!(desk.text(&line, "").trim_end().ends_with(&words[3]), "{flags}");
    }
}

#[test]
fn it_is_refused_where_it_cannot_be_done() {
    let desk = Desk::new().with("signed.txt", "-3\n0\n0\n2\n");
    desk.refuses("design --dist poisson:3 --open-ended", "", 2, "--symbols N");
    desk.refuses("design --weights 1,2,3 --open-ended --radix 3", "", 2, "--radix");
    desk.refuses("design --weights 1,2,3 --open-ended --block 2", "", 2, "--block");
    desk.refuses("design signed.txt --open-ended --alphabetic", "", 1, "signed values");
}
