//! The text reader, on any bytes: a file comes back byte for byte with the right values, and is
//! refused only if integers are asked for.
//!
//! The first byte of the input chooses the options, and whether the file arrives in fits and
//! starts.

use std::io::{self, ErrorKind, Read};

use intpress::Error;
use intpress::files::{Input, InputFormat, InputOptions, OutputFormat, OutputOptions};

pub fn check(data: &[u8]) {
    let Some((&choice, file)) = data.split_first() else { return };
    let pick = |shift: u8, specs: [&'static str; 3]| {
        specs.get(usize::from(choice >> shift & 3).wrapping_sub(1)).copied()
    };
    let mut reading = InputOptions::default();
    reading.format = (choice != 0).then_some(InputFormat::Text);
    reading.column = pick(0, ["1", "2", "b"]).map(|spec| spec.parse().unwrap());
    reading.delimiter = pick(2, [",", "space", "tab"]).map(|spec| spec.parse().unwrap());
    reading.header_lines = (choice & 16 != 0).then_some(0);
    reading.element = (choice & 32 != 0).then(|| "i16".parse().unwrap());
    // Stalls cut even a small file into pieces.
    let input = match choice >> 6 {
        0 | 1 => Input::from_bytes(file),
        pace => {
            Input::from_reader(Stalling { file, burst: if pace == 2 { 7 } else { 101 }, left: 0 })
        }
    };
    let needs_integers = reading.column.is_some() || reading.element.is_some();
    let packed = match crate::pack(input, &reading) {
        Ok(packed) => packed,
        Err(Error::Input(_) | Error::Options(_) | Error::NeedsOption(_))
            if needs_integers || choice == 0 =>
        {
            return;
        }
        Err(error) => panic!("{error}"),
    };

    let limit = 24 * file.len();
    let text = crate::unpack(&packed, &OutputOptions::default(), limit).unwrap();
    assert!(reading.column.is_some() || text == file);
    let mut writing = OutputOptions::default();
    writing.format = Some(OutputFormat::Text);
    writing.skip_gaps = true;
    let lines = match crate::unpack(&packed, &writing, limit) {
        Err(Error::NotInteger { .. }) if !needs_integers => return,
        lines => lines.unwrap(),
    };

    let is_all_cells = reading.header_lines.is_some() && reading.delimiter.is_none();
    let is_simple = text.iter().all(|&byte| (1..128).contains(&byte) && !b"#%=".contains(&byte));
    if reading.column.is_some() || (is_all_cells && is_simple) {
        assert_eq!(numbers(&lines), numbers(&text));
    }
}

/// Every number in a text, as the standard library reads it.
fn numbers(text: &[u8]) -> Vec<f64> {
    let tokens = text.split(|byte| !b"0123456789+-.eE".contains(byte));
    tokens.filter_map(|token| str::from_utf8(token).ok()?.parse().ok()).collect()
}

/// A reader that stalls after every `burst` bytes.
struct Stalling<'a> {
    file: &'a [u8],
    burst: usize,
    left: usize,
}

impl Read for Stalling<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 {
            self.left = self.burst;
            return Err(ErrorKind::WouldBlock.into());
        }
        let length = (&mut self.file).take(self.left as u64).read(buffer)?;
        self.left -= length;
        Ok(length)
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let edges = (0..160).map(|row| format!("{}\t{}\n", row / 4, row % 4 * 7 + row % 3));
    let spans = (0..20).map(|row| format!("{0}0 {0}7\n", row * row * 7919 % 100_003));
    let texts = [
        "1\n-22\n333\n18446744073709551615\n-9223372036854775808\n".repeat(4),
        "\u{feff}Title\r\n\r\na,b\r\n".to_owned() + &"1,\"20\"\r\n,NA\r\n3.0,4e1,\r\n".repeat(4),
        "sep=;\n# comment\n".to_owned() + &"+5; 007 ;\u{2212}3 # note\n-0;1.500E+03\n".repeat(4),
        "    1    22\n  333     4\n".repeat(9) + &"1     22    \n333   4     \n".repeat(9),
        "[[1, 2, null],\n [30, 40, 50]]".to_owned(),
        "a|b\n\"x|\"\"\ny\"|1\n#z|2\nTotal|3".to_owned(),
        "1,234 5,678\n".repeat(3),
        edges.collect(),
        spans.collect(),
    ];
    let wide = texts[1].encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = texts.map(String::into_bytes).into_iter().chain([wide]);
    let choices = [0, 3, 8, 16, 16 + 128, 2 + 192];
    files.flat_map(|file| choices.map(|choice| [&[choice], &file[..]].concat())).collect()
}
