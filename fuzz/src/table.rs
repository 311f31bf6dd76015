//! The readers of any text, on tables that the input shapes: each comes back byte for byte, and a column
//! of numbers gives the values that the standard library reads, wherever its chunks end.
//!
//! A table is coded as one only if that beats coding its bytes, which few inputs would by chance. So the
//! input is a few rows, and the text is those again and again, with other digits each time.

use intpress::files::{Input, InputFormat, InputOptions, OutputFormat, OutputOptions};

/// The most bytes of an input that are used, and how often they are repeated.
const MAX_ROWS: usize = 1024;
const COPIES: usize = 24;

pub(crate) fn text(data: &[u8]) -> Option<Vec<u8>> {
    let (&choice, rows) = data.split_first()?;
    let (rows, mut random) =
        (&rows[..rows.len().min(MAX_ROWS)], fastrand::Rng::with_seed(choice.into()));
    // The first byte says how many digits change. Zeros stay, so that most dates do.
    let mut change = |byte: u8| match byte {
        b'1'..=b'9' if random.u8(..) < choice => random.u8(b'0'..=byte),
        _ => byte,
    };
    Some(rows.iter().copied().chain(rows.repeat(COPIES).into_iter().map(&mut change)).collect())
}

pub(crate) fn pack(text: &[u8]) -> Vec<u8> {
    let mut reading = InputOptions::default();
    reading.format = Some(InputFormat::Text);
    crate::pack_at(intpress::Level::Default, Input::from_bytes(text), &reading).unwrap()
}

pub fn check(data: &[u8]) {
    let Some(text) = text(data) else { return };
    let (packed, limit) = (pack(&text), 24 * text.len());
    assert!(crate::unpack(&packed, &OutputOptions::default(), limit).unwrap() == text);

    let mut writing = OutputOptions::default();
    writing.column = Some((1 + data[0] % 4).to_string().parse().unwrap());
    let Ok(lines) = crate::unpack(&packed, &writing, limit) else { return };
    // Two halves that are coded each in its own way give the same cells, if both are in one encoding.
    if text.len() > 1 && text.is_ascii() && !text.contains(&0) {
        let mut told = writing.clone();
        (told.delimiter, told.header_lines) = (",".parse().ok(), Some(0));
        told.strings = true;
        let (first, second) = text.split_at(text.len() / 2);
        let cells = |packed: &[u8]| crate::unpack(packed, &told, limit).ok();
        assert_eq!(cells(&[pack(first), pack(second)].concat()), cells(&packed));
    }
    (writing.format, writing.element) = (Some(OutputFormat::Raw), Some("f64".parse().unwrap()));
    let Ok(values) = crate::unpack(&packed, &writing, limit) else { return };
    let lines = String::from_utf8_lossy(&lines);
    // Letters may make a number hexadecimal, and a cell in quotes may take several lines.
    if !lines.contains(|each: char| each.is_alphabetic() || each == '"') {
        let expected = lines.lines().map(|line| line.trim().parse().unwrap_or(f64::NAN));
        let found = values.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        assert_eq!(
            format!("{:?}", Vec::from_iter(found)),
            format!("{:?}", Vec::from_iter(expected))
        );
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let rows = [
        "2021-12-28 23:41:59.250+01:00,46319.5,46385.0,-0.125\n2021-12-28 23:42:59.750+01:00,46377.25,NA,9.5e-07\n",
        "28.12.2021;1.234,56;\"a;\"\"b\";+7\r\n27.11.2021;999,5;north;-0\r\n",
        "chr1\t13219\t13390\t4.21522e-07\nchrX\t14695\t14837\t0.000513\n",
        "  12.50  Old Town   0x1f9a\n 199.25  Pier       0x00b7\n   9.00             0x9999\n",
        "Dec 24 06:59:59 host 8812 a message of words\n12/28/99 11:59 PM x 0.9876D+03\n",
        "{\"a\":1.5,\"b\":[22,18446744073709551615],\"c\":0.30000000000000004}\n# remark\n",
        "98.5,\"two\nlines\",ff99\n,,\n",
    ];
    rows.iter()
        .flat_map(|rows| [40, 253].map(|choice| [&[choice], rows.as_bytes()].concat()))
        .collect()
}
