//! What is no table of integers gets an error that names the place, the text and the way out.

use super::*;
use crate::IntegerType;

#[track_caller]
fn assert_error(text: impl AsRef<[u8]>, options: &TextOptions, expected: &str) {
    let shown = text.as_ref().escape_ascii().to_string();
    let message = read(text, options).expect_err(&shown[..shown.len().min(200)]).to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_bad_cell_is_named() {
    for (text, expected) in [
        ("1\n12.5\n", r#"line 2, column 1: "12.5" is not an integer"#),
        ("a,b\r\n1,2\r\n3,x\r\n4,5\r\n", r#"line 3, column 2 ("b"): "x" is not an integer"#),
        ("1\r2\r1e-1\r", "line 3, column 1"),
        ("1\n#DIV/0!\n2\n", r##""#DIV/0!" is not"##),
        (
            "1\n2\n18446744073709551616\n",
            "line 3, column 1: \"18446744073709551616\" is out of range",
        ),
        ("1\n-9223372036854775809\n", "is out of range"),
        ("1\n1e999999999\n", "is out of range"),
        ("1\n\x1b[0m\n", r#""\u{1b}[0m""#),
        ("1,2\n3,4\nTotal,6\n", r#"line 3, column 1: "Total""#),
        ("1,2\n3,4\n\"5,6\n", "line 3, column 1"),
        ("hello world\n", r#"line 1, column 1: "hello""#),
        ("Hello, world\n", "line 1, column 1"),
        ("a,b\n1.5,2.5\n", r#"line 2, column 1 ("a"): "1.5""#),
        ("a;b\n1;1,500\n2;3\n", r#""1,500" is not an integer"#),
        ("1,\"1,500\"\n2,3\n", "if commas group its thousands, give `delimiter = ','`"),
    ] {
        assert_error(text, &unaided(), expected);
    }
    let bytes = TextOptions { bounds: Some(IntegerType::U8), ..unaided() };
    let text = "255\n".repeat(100);
    assert_error(
        format!("{text}256\n{text}"),
        &bytes,
        "line 101, column 1: \"256\" is out of range for u8",
    );
    assert_error(format!("{text}-1\n{text}"), &bytes, "line 101");
}

#[test]
fn a_slip_in_the_first_row_is_no_header() {
    for slip in ["12x", "1O", "l2", "x123", "1.5", "--5", "(5)", "5-", "$5", "inf", "1_000", "１２"]
    {
        for (before, line) in [("", 1), ("n\n", 2)] {
            let expected = format!("line {line}, column 1");
            assert_error(format!("{before}{slip}\n3\n4\n"), &unaided(), &expected);
            assert_error(format!("{before}{slip} 2\n3 4\n5 6\n"), &unaided(), &expected);
        }
    }
    assert_error("about 1\t2\n3\t4\n5\t6\n", &unaided(), "line 1, column 1");
    assert_error("x 7 2\n3 4 5\n5 6 7\n", &unaided(), "line 1, column 1");
    assert_error("1,two\n3,4\n5,6\n", &unaided(), "line 1, column 2");
    assert_error("a,b\none,2\n3,4\n5,6\n", &unaided(), "line 2, column 1");
    assert_error("a,b\nx,1o\ny,4\nz,6\n", &column("b"), "line 2, column 2");
    assert_error("12x\n3\n", &unaided(), "`header_lines = 1`");
}

#[test]
fn a_close_call_gets_a_note() {
    let notes = |text: &str, options| {
        let mut splitter = Splitter::new(options);
        splitter.push(text.as_bytes());
        splitter.next(InputState::Ended, &mut TextPiece::default()).unwrap();
        String::from_iter(splitter.notes.iter().map(ToString::to_string))
    };
    assert!(notes("id,2019\n1,2\n", unaided()).starts_with(r#"line 1, "id,2019", is taken for"#));
    assert!(notes("about 12\n13\n", unaided()).starts_with("line 1"));
    assert!(notes("a,b\none,two\n1,2\n", unaided()).starts_with("line 2"));
    assert!(notes("a,b\nx,1\ny,2\nTotal,3\n", column("b")).contains("looks like totals"));
    assert_eq!(notes("Run 7 of 9\na,b\n1,2\n", unaided()), "");
}

#[test]
fn an_ambiguous_comma_is_refused() {
    for text in ["1,234\n5,678\n", "count\n999\n-1,000\nNA\n12,345,678\n"] {
        assert_error(text, &unaided(), "is ambiguous: give `delimiter");
    }
}

#[test]
fn a_table_with_text_lists_its_integer_columns() {
    let text = "name,year,mass,seats\nA320,NA,1.5,182\nB7,1999,2,55\n";
    assert_error(
        text,
        &unaided(),
        r#"in the first 3 lines these hold only integers: 2 ("year"), 4 ("seats")"#,
    );
    assert_error(
        text,
        &column("name"),
        r#"in the first 3 lines these hold only integers: 2 ("year"), 4 ("seats")"#,
    );
    assert_error(text, &column("seat"), r#"no column "seat": the 4 columns are "name", "year""#);
    assert_error(text, &column("5"), "there is no column 5");
}

#[test]
fn a_column_is_not_taken_from_rows_that_may_have_shifted() {
    assert_error("who,n\nAl,1\nLee, 2,3\n", &column("n"), "line 3, column 3");
    assert_error("a,n\nw,0\n\"x,1\ny,2\n", &column("n"), "never closed");
    assert_error("Run id n\n1 2\n", &column("id"), "more words than the rows");
    assert_error("n,N,n\n1,2,3\n", &column("n"), "columns 1, 3 are all called");
}

#[test]
fn broken_utf16_is_named() {
    let text = utf16("\u{feff}1\n2\n", u16::to_le_bytes);
    assert_error([&text[..], b"3"].concat(), &unaided(), "line 3: a UTF-16 character is cut");
    assert_error([&text[..], b"\x00\xdc"].concat(), &unaided(), "line 3");
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let (rows, long) = ("1,2\n".repeat(300), "x".repeat(5 << 20));
    assert_error(format!("{rows}{long}"), &unaided(), "line 301: a cell is longer than the limit");
    assert_error(format!("{rows}#{long}"), &unaided(), "line 301: a comment is longer");
    assert_error(format!("{rows}1,{long}"), &column("1"), "line 301: a row to take a column from");
}

#[test]
fn no_change_to_a_body_makes_the_decoder_panic() {
    let text = "a,b,c\n".to_owned() + &"  1,+20,3e2\n 40,NA,600\n\n".repeat(12);
    let outcome = read(text, &unaided()).unwrap();
    let (body, count) = (&outcome.bodies[0], outcome.values.len());
    for length in 0..body.len() {
        assert!(Table::decode(&body[..length], count, Vec::new()).is_err());
    }
    for bit in 0..8 * body.len() {
        let mut changed = body.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        if let Ok(table) = Table::decode(&changed, count, Vec::new()) {
            assert_eq!(table.words.len(), count);
            let _ = table.print(&mut Vec::new());
        }
    }
}
