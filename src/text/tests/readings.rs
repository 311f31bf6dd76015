//! However a table is written, it gives the values of the clean file.

use super::*;
use crate::text::sniff::{ContentGuess, recognise};

#[track_caller]
fn assert_values(text: impl AsRef<[u8]>, options: &TextOptions, values: &[i128]) {
    let text = text.as_ref();
    let outcome =
        read(text, options).unwrap_or_else(|error| panic!("{}: {error}", text.escape_ascii()));
    assert_eq!((&outcome.values[..], outcome.first_gap), (values, None), "{}", text.escape_ascii());
}

#[test]
fn layouts_do_not_change_the_values() {
    for text in [
        "1\n-20\n300\n4\n",
        "1\r\n-20\r\n300\r\n4",
        "1\r-20\r300\r4\r",
        "\n\n1\n \n-20\r\n300\t\n\n4\n\n\n\x1a",
        "\u{feff}1 -20\n\u{feff}300 4\n",
        "1 -20 300 4",
        "1\t-20\n300\t4\n",
        "\t1\t-20\n\t300\t4\n",
        "1 \t-20\n300 4\n",
        "1,-20\n,\n300,4\n,\n",
        "1, -20, 300,\n4\n",
        "1,\n-20,\n300,\n4,\n",
        "1;-20;\n300;4;\n",
        "1|-20|300\n4\n",
        "    1   -20\n  300     4\n",
        "1     -20   \n300   4     \n",
        "\"1\",\"-20\"\n\" 300 \", \"4\"\n",
        "[1, -20, 300, 4]",
        "// From a logger\n[1, -20, 300, 4]",
        "id,1,2\n1,-20,300\n4\n",
        "[[1,-20],[300,4]]\n",
        "[\n  [\n    1,\n    -20\n  ],\n  [\n    300,\n    4\n  ]\n]\n",
        "[ 1\n, -20\n, 300\n, 4\n]",
        "[[  1 -20]\n [300   4]]\n",
        "# 7 8\n1\n% 9\n-20\n  # 10\n300 # 11\n4\n#",
        "1,-20, # 5, 6\n300,4 # 7\n",
        "value\n1\n-20\n300\n4\n",
        "x1\n1\n-20\n300\n4\n",
        "Run 7\n\n1 -20\n300 4\n",
        "100 samples\n1\n-20\n300\n4\n",
        "2024-01-15\n1\n-20\n300\n4\n",
        "[Data]\n1\n-20\n300\n4\n",
        "Sales, by day; 2024\n\nx10;x11\n1;-20\n300;4\n",
        "Exported,2024-01-15\nRows,2\n\na,b\n(m),(s)\n1,-20\n300,4\n",
        "id,2023,2024\n1,-20,300\n4\n",
        "\"a\nb\",\"c,\"\"d\"\n1,-20\n300,4\n",
        "sep=;\r\na;b\r\n1;-20\r\n300;4\r\n",
        "sep=:\n1:-20\n300:4\n",
        "+1\n\u{2212}20\n0300\n+004\n",
        "1.0,-20.00\n300.,4.0\n",
        "1.000e+00 -2.000e+01\n3.000e+02 4.000e+00\n",
        "1E0\n-2e1\n.3e3\n40e-1\n",
    ] {
        assert_values(text, &unaided(), &[1, -20, 300, 4]);
        assert_eq!(recognise(text.as_bytes(), true), ContentGuess::Integers, "{text:?}");
    }
}

#[test]
fn encodings_do_not_change_the_values() {
    let text = "\u{feff}Größe\t\u{1d465}\r\n1\t\u{2212}20\r\n300\t4\r\n";
    let utf32 =
        |bytes: fn(u32) -> [u8; 4]| text.chars().flat_map(|each| bytes(each.into())).collect();
    for bytes in [
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&text[3..], u16::to_le_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
        b"Gr\xf6\xdfe;\xc7\xed\xe0\xf7\n1;-20\n300;4\n".to_vec(),
    ] {
        assert_values(&bytes, &unaided(), &[1, -20, 300, 4]);
        assert_values(&bytes, &column("GRÖßE"), &[1, 300]);
        assert_eq!(recognise(&bytes, true), ContentGuess::Integers);
        assert_eq!(
            read_in_steps(&bytes, &unaided(), 1, InputState::Flowing).unwrap().values.len(),
            4
        );
    }
}

#[test]
fn a_column_may_span_both_signed_and_unsigned_values() {
    let values = [-1, u64::MAX.into(), 0, i64::MIN.into(), i64::MAX.into(), 1 << 63].repeat(30);
    for end in ["\n", " ", ".0,7\n"] {
        let text: String = values.iter().map(|value: &i128| format!("{value}{end}")).collect();
        let read = read(text, &unaided()).unwrap().values;
        assert!(read.into_iter().filter(|&value| value != 7).eq(values.iter().copied()));
    }
    assert_values("-0\n-00\n0e9\n\u{2212}0.0\n", &unaided(), &[0; 4]);
}

#[test]
fn a_text_may_hold_no_values() {
    for text in ["", "\n\n", "# nothing\n", "[]", "id,count\n", "\u{feff}"] {
        assert_values(text, &unaided(), &[]);
    }
    assert_values("id,count\n", &column("count"), &[]);
}

#[test]
fn the_first_gap_is_found() {
    for (text, line, column) in [
        ("NA\n1\n2\n", 1, 1),
        ("n\n1\n#N/A\n2\n", 3, 1),
        ("1\n\"\"\n2\n", 2, 1),
        ("1,,2\n", 1, 2),
        ("1,2\nnan,\n", 2, 1),
        ("a,b\r\n1,\r\n2,\r\n", 2, 2),
        ("a\tb\n\t1\n\t2\n", 2, 1),
        ("[1, null, 2]", 1, 2),
        ("[null,\n1,,2]", 1, 1),
    ] {
        let outcome = read(text, &unaided()).unwrap();
        assert_eq!(outcome.values, [1, 2], "{text:?}");
        assert_eq!(outcome.first_gap, Some(LineColumn { line, column }), "{text:?}");
    }
}

#[test]
fn one_column_comes_out_of_any_table() {
    for (text, name) in [
        ("name,Seats\nA320,182\n\"B, \"\"7\"\"\n9,9\",55\n", "seats"),
        ("Fleet\n\nname;seats;mass\nA 1,5;182;1,5\n5\" B;55;2,5\n", "2"),
        ("tags,seats\na|b;c,182\nd|e;f,55\n", "SEATS"),
        ("colour,n\n#ff8800,182\n# a comment, 1\n%a,55\n", "n"),
        ("n,m\n182,1\n#1,2\n55,3\n", "1"),
        ("# From\tTo\n1\t182\n2\t55\n", "to"),
        ("id n who\n1 182 Ann Lee\n2 55 Bo\n", "n"),
        ("seat count\n182\n55\n", "Seat Count"),
        ("land,2019,2020\nChad,1,182.0\nPeru,2,+55\n", "2020"),
        ("Rows,2\nland,n\nChad,182\nPeru,55\n", "n"),
        ("2024-01-01 10:00:00,182\n2024-01-01 10:00:01,55\n", "2"),
    ] {
        assert_values(text, &column(name), &[182, 55]);
        assert_eq!(read(text, &column(name)).unwrap().printed, b"182\n55\n");
    }

    let outcome = read("a,b,c\nx,,y\nx,NaN,y\nx,5,y\nx\n", &column("b")).unwrap();
    assert_eq!(outcome.printed, b"NA\nNaN\n5\nNA\n");
    assert_eq!(outcome.first_gap, Some(LineColumn { line: 2, column: 2 }));
}

#[test]
fn options_settle_what_is_ambiguous() {
    assert_values("1,234\n5,678\n", &delimiter(","), &[1, 234, 5, 678]);
    assert_values("1,234\n5,678\n", &delimiter("space"), &[1234, 5678]);
    assert_values("\"1,234\",5\n", &delimiter(","), &[1234, 5]);
    assert_values("a,b\n1,234\n", &unaided(), &[1, 234]);
    assert_values("1,234\n5,67\n", &unaided(), &[1, 234, 5, 67]);
    assert_values("1:2\n", &delimiter(":"), &[1, 2]);
    assert_values("2019\n1\n", &TextOptions { header_lines: Some(1), ..unaided() }, &[1]);
}

#[test]
fn arrays_are_not_taken_for_text() {
    let mut random = fastrand::Rng::with_seed(2);
    for most in [3, 11, 60, 128, 256, 1000, 1 << 16] {
        for size in [1, 2, 4] {
            let value = |_| random.u32(..most).to_le_bytes().into_iter().take(size);
            let bytes: Vec<u8> = (0..5000).flat_map(value).collect();
            assert_eq!(recognise(&bytes, false), ContentGuess::Binary, "{size} bytes below {most}");
        }
    }
    assert_eq!(recognise(b"\xff\xfe\x01\xff\x20\xfe\x90\xfe", true), ContentGuess::Binary);
    for text in [&b"hello\n"[..], b"1.5\n2.5\n", b"caf\xe9 au lait\n", "数据\n".as_bytes()] {
        assert_eq!(recognise(text, true), ContentGuess::Text);
    }
}
