//! A column is a function of its text: every row once, in one reading, wherever the chunks end.

use std::io::{self, Cursor, ErrorKind, Read};

use fastrand::Rng;
use intpress::Options;
use intpress::files::{self, Input, InputFormat, InputOptions, OutputFormat, OutputOptions};

fn pack_from(mut input: Input) -> Vec<u8> {
    let (mut reading, mut packed) = (InputOptions::default(), Vec::new());
    reading.format = Some(InputFormat::Text);
    files::compress(&mut input, &reading, &Options::default(), &mut packed).unwrap();
    packed
}

fn pack(text: &str) -> Vec<u8> {
    pack_from(Input::from_bytes(text.as_bytes()))
}

/// A table with the cells in its column `x`, after a row number.
fn table(delimiter: char, cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let row =
        |(row, cell): (usize, _)| format!("{row}{delimiter}{}\n", AsRef::<str>::as_ref(&cell));
    format!("id{delimiter}x\n") + &String::from_iter(cells.into_iter().enumerate().map(row))
}

fn take(packed: &[u8], name: &str, set: impl Fn(&mut OutputOptions)) -> Result<Vec<u8>, String> {
    let (mut options, mut out) = (OutputOptions::default(), Vec::new());
    options.column = name.parse().ok();
    set(&mut options);
    let result = files::decompress_seeking(Cursor::new(packed), &options, &mut out);
    let result = result.map(|_| out).map_err(|error| error.to_string());
    if options.format != Some(OutputFormat::Npy) {
        let mut out = Vec::new();
        let streamed = files::decompress(&mut Input::from_bytes(packed), &options, &mut out);
        assert_eq!(streamed.map(|_| out).map_err(|error| error.to_string()), result);
    }
    result
}

/// The cells, joined by `|`; or the error.
fn lines(text: &str, name: &str) -> String {
    let lines = take(&pack(text), name, |_| {});
    lines.map_or_else(|error| error, |lines| String::from_utf8(lines).unwrap().replace('\n', "|"))
}

/// The type and the values of column `x` as an `.npy` file; or the error.
fn array(text: &str) -> String {
    let file = match take(&pack(text), "x", |it| it.format = Some(OutputFormat::Npy)) {
        Ok(file) => file,
        Err(error) => return error,
    };
    let descr = str::from_utf8(&file[21..128]).unwrap().split('\'').next().unwrap();
    let values = file[128..].as_chunks().0.iter().map(|&bytes| match descr {
        "<f8" => f64::from_le_bytes(bytes).to_string(),
        "<u8" => u64::from_le_bytes(bytes).to_string(),
        _ => i64::from_le_bytes(bytes).to_string(),
    });
    if descr.starts_with("<U") {
        "strings".into()
    } else {
        format!("{descr} {}", Vec::from_iter(values).join(" "))
    }
}

#[test]
fn a_column_has_values_only_if_all_its_cells_have_one_reading() {
    for (cells, expected) in [
        ("1|-2|+3|007|0x1F", "<i8 1 -2 3 7 31"),
        ("1|18446744073709551615", "<u8 1 18446744073709551615"),
        ("37.0|38.0", "<f8 37 38"),
        ("0.15D+03|24E01|-inf|NA|.5", "<f8 150 240 -inf NaN 0.5"),
        ("1,234|0,5|\u{2212}1\u{a0}234,5", "<f8 1.234 0.5 -1234.5"),
        ("1,234|2.5", "<f8 1234 2.5"),
        ("1.234|2.345", "<f8 1.234 2.345"),
        ("1.000|1.234,5", "<f8 1000 1234.5"),
        ("1,234|5", r#"line 2, column 2 ("x"): "1,234" can be read in two ways"#),
        ("1,5|2.5", r#"line 3, column 2 ("x"): "2.5" cannot be read in the way"#),
        ("1|2|2024-01-01", r#""2024-01-01" cannot be read in the way"#),
        ("0.5|9007199254740993", r#""9007199254740993" does not fit f64"#),
        ("495|12|7A", r#"line 4, column 2 ("x"): "7A" is not a number"#),
        ("E57|E78|E1", "strings"),
        ("10C|21C|5d", "strings"),
        ("00a7|ff00|1234", "strings"),
        ("192.168.100.200|1.234.567", "strings"),
        ("1970-01-02|1970/1/3|Jan 4, 1970|5 January 1970|", "<M8[D] 1 2 3 4 -9223372036854775808"),
        ("1970-01-01T01:00:01.5+01:00|19700101 000002Z", "<M8[ms] 1500 2000"),
        ("1970-01-01|Jan 2, 1970 12:00 AM|01/Jan/1970:13:00:00", "<M8[s] 0 86400 46800"),
        ("0:01|1:00 pm", "<m8[s] 60 46800"),
        ("13/01/1970|02/01/1970", "<M8[D] 12 1"),
        ("1/13/70|1/2/70", "<M8[D] 12 1"),
        ("01/02/1970", "can be read in two ways"),
        ("24/01/05|24/01/15", "can be read in two ways"),
        ("24.01.05|24.01.15", "can be read in two ways"),
        ("24-Jan-05", "can be read in two ways"),
        ("45-03-12|99-01-15", "strings"),
        ("3.10.17|3.13.10", "strings"),
        ("4-7-52|19-3-44", "strings"),
        ("Marker-7-14|Decoy-1-10", "strings"),
        ("2016-12-01T00:00:00+99:99", "strings"),
        ("2016-12-01-05:00|2016-12-02+05:00", "strings"),
        ("Dec 24 06:00:01", "strings"),
        ("2016-12-31T23:59:59Z|2016-12-31T23:59:60Z", r#":60Z" is not a time"#),
        ("2016-12-31T23:59Z|2016-12-31T23:59", "cannot be read in the way"),
        ("2016-12-31|23:59", "cannot be read in the way"),
    ] {
        let text = table('\t', cells.split('|'));
        let found = array(&text);
        let is_error = !expected.starts_with('<') && expected != "strings";
        assert!(
            if is_error { found.contains(expected) } else { found == expected },
            "{cells}: {found}"
        );
        assert!(!is_error || found.ends_with("`strings` gives the cells as they are"), "{found}");
        let strings = take(&pack(&text), "x", |it| it.strings = true).unwrap();
        assert_eq!(strings, (cells.replace('|', "\n") + "\n").as_bytes());
    }
}

#[test]
fn times_in_any_order_and_pattern_each_get_their_own_value() {
    const MARCH_2024: u32 = 1_709_251_200;
    let patterns: [fn(u32, u32, u32) -> String; 6] = [
        |day, hour, minute| format!("2024-03-{day:02}T{hour:02}:{minute:02}Z"),
        |day, hour, minute| format!("{day:02}.03.2024 {hour:02}:{minute:02}"),
        |day, hour, minute| format!("{day}/Mar/2024:{hour:02}:{minute:02}:00"),
        |day, hour, minute| format!("3/{day}/2024 {hour}:{minute:02}"),
        |day, hour, minute| {
            let half = ["AM", "PM"][hour as usize / 12];
            format!("03/{day:02}/2024 {:02}:{minute:02} {half}", (hour + 11) % 12 + 1)
        },
        |day, hour, minute| {
            let half = ["a", "p"][hour as usize / 12];
            format!("{day:02}.03.2024 {:02}:{minute:02}  {half}m", (hour + 11) % 12 + 1)
        },
    ];
    let mut rng = Rng::with_seed(1);
    let times = Vec::from_iter((0..3000).map(|_| (rng.u32(1..32), rng.u32(..24), rng.u32(..60))));
    let seconds = times.iter().map(|(day, hour, minute)| {
        (MARCH_2024 + 60 * (1440 * (day - 1) + 60 * hour + minute)).to_string()
    });
    let expected = format!("<M8[s] {}", Vec::from_iter(seconds).join(" "));
    for pattern in patterns {
        let cells = times.iter().map(|&(day, hour, minute)| pattern(day, hour, minute));
        assert!(array(&table(',', cells)) == expected, "{}", pattern(1, 2, 3));
    }
}

#[test]
fn so_do_the_dates_of_a_century_whichever_order_the_encoder_took_them_in() {
    const MONTHS: &str = "JanFebMarAprMayJunJulAugSepOctNovDec";
    let patterns: [fn([usize; 4]) -> String; 6] = [
        |[year, month, day, hour]| format!("{day:02}/{month:02}/{year} {hour:02}:00"),
        |[year, month, day, hour]| format!("{month}/{day}/{year} {hour}:00"),
        |[year, month, day, hour]| format!("{month:02}.{day:02}.{year} {hour:02}:00"),
        |[year, month, day, hour]| format!("{day}/{month}/{:02} {hour}:00", year % 100),
        |[year, month, day, hour]| format!("{year}/{month}/{day} {hour}:00"),
        |[year, month, day, hour]| {
            format!("{day}-{}-{:02} {hour:02}:00", &MONTHS[3 * month - 3..3 * month], year % 100)
        },
    ];
    let mut dates = Vec::new();
    for year in 1970..2069 {
        let february = if year % 4 == 0 { 29 } else { 28 };
        for (month, days) in (1..).zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
            dates.extend((1..=days).map(|day| [year, month, day]));
        }
    }
    let mut rng = Rng::with_seed(2);
    let shuffled = Vec::from_iter((0..6000).map(|_| rng.usize(..24 * dates.len())));
    // These are stored as entries, and those begin with many that suit either order.
    let repeated = Vec::from_iter((0..6000).map(|_| shuffled[rng.usize(..900)]));
    let mut doubtful = shuffled.clone();
    doubtful.sort_by_key(|hours| dates[hours / 24][2] > 12);
    for times in [shuffled, repeated, doubtful] {
        let seconds = Vec::from_iter(times.iter().map(|hours| (3600 * hours).to_string()));
        for pattern in patterns {
            let cells = times.iter().map(|hours| {
                let [year, month, day] = dates[hours / 24];
                pattern([year, month, day, hours % 24])
            });
            let is_right = array(&table(',', cells)) == format!("<M8[s] {}", seconds.join(" "));
            assert!(is_right, "{}", pattern([2001, 2, 3, 4]));
        }
    }
}

#[test]
fn text_keeps_the_spelling_but_for_points_and_groups() {
    for (cells, expected) in [
        ("01308|+5|37.0|1E3", "01308|+5|37.0|1E3|"),
        ("1.000|1.234,5|NA", "1000|1234.5|NA|"),
        ("1,5|2,5|none of these", "1,5|2,5|none of these|"),
        ("1 234|5", "1234|5|"),
        ("\" 1 \"|\" 2\"", "1|2|"),
    ] {
        assert_eq!(lines(&table(';', cells.split('|')), "x"), expected);
    }
}

#[test]
fn no_row_is_left_out_or_made_up() {
    for (text, name, expected) in [
        ("name,x\nann,-\nbo,1.5\ncy,2.5\ndi,3\n", "x", "-|1.5|2.5|3|"),
        ("ann,-\nbo,1.5\ncy,2.5\ndi,3\n", "2", r#"line 1, "ann,-", may be a row"#),
        ("name,x\nann,lost\nbo,1.5\ncy,2.5\ndi,3\n", "x", r#"line 2, "ann,lost", may be a row"#),
        ("x\nlost\n1\n2\n3\n", "x", r#"line 2, "lost", may be a row"#),
        ("t,x\ns,km/h\n1,1.5\n2,2.5\n3,3.5\n", "x", "1.5|2.5|3.5|"),
        ("t,x\n(s),[furlong]\n1,1\n2,2\n3,3\n", "x", "1|2|3|"),
        ("name,x\nann,1.5\n% change,2.5\n# checked, twice\nbo,3\n", "x", "1.5|2.5|3|"),
        ("id,x\n#0,0.5\n1,1.5\n#2,2.5\n# 2\n3,3.5\n", "x", "0.5|1.5|2.5|3.5|"),
        ("id,x\n#0,10\n1,11\n#2,12\n# 2\n3,13\n", "x", "10|11|12|13|"),
        ("id x\n1 11 # a b\n#2 12\n# 2\n3 13\n4 14\n5 15\n", "x", "11|12|13|14|15|"),
        ("t,x\n-,-\n1,1.5\n2,2.5\n", "x", r#"line 2, "-,-", may be a row"#),
        ("```\nt,x\n1,1.5\n2,2.5\n3,4\n```\n", "x", "1.5|2.5|4|"),
        (&("n,x\n".to_owned() + &"a b,c\n".repeat(9) + "9\n"), "x", "c|c|c|c|c|c|c|c|c||"),
        ("x\n#ff8800\n#00ff00\n", "x", "#ff8800|#00ff00|"),
        (
            "{\"t\":1,\"v\":2}\n{\"t\":3,\"v\":4}\n{\"t\":5,\"v\":6}\n",
            "2",
            "\"v\":2}|\"v\":4}|\"v\":6}|",
        ),
        ("ann,Oslo\nbo,Rome\ncy,Lima\n", "2", "may be a row"),
        ("name,town\nbo,Rome\ncy,Lima\n", "town", "Rome|Lima|"),
        ("1 kg\t5\n2 kg\t6\n3 kg\t7\n", "1", "1 kg|2 kg|3 kg|"),
        ("id,x\n0,E57\n1,E8\n2,E91\n", "x", "E57|E8|E91|"),
        ("[[1, 2],\n [3, 4]]\n", "2", "2|4|"),
        ("a,x\n1,2.5\n3,4.5\n5,6\nx,b,a\n7,0,8\n", "x", "2.5|4.5|6|7|"),
        ("x\n50%\n1\n2\n3\n", "x", "50%|1|2|3|"),
        ("x\n$5\n1\n2\n3\n", "x", "$5|1|2|3|"),
        ("x\n(5)\n1\n2\n3\n", "x", "(5)|1|2|3|"),
        ("x\n5 kg\n1\n2\n3\n", "x", "5 kg|1|2|3|"),
        ("t,x\n1/s,m2\n1,1\n2,2\n3,3\n", "x", "1|2|3|"),
    ] {
        let found = lines(text, name);
        let is_right =
            if expected.ends_with('|') { found == expected } else { found.contains(expected) };
        assert!(is_right, "{text:?}: {found}");
    }
}

#[test]
fn a_new_header_moves_the_column_within_a_chunk_too() {
    for (a, x) in [("a", "x"), ("ch1", "ch2"), ("\"a\"", "\"x\"")] {
        let (before, after) = ("0.5,1\n".repeat(300), "2,0.5\n".repeat(300));
        let text = format!("{a},{x}\n{before}{x},{a}\n{after}");
        assert_eq!(lines(&text, x.trim_matches('"')), "1|".repeat(300) + &"2|".repeat(300));
    }
}

#[test]
fn a_line_that_may_be_a_row_or_a_header_is_an_error_with_a_way_out() {
    for (text, number, cells) in [
        ("x\ny\nz\nx\ny\n", "1", "x\ny\nz\nx\ny\n"),
        ("n,x,v\na,b,1\na,c,2\nx,d,lost\na,e,3\n", "2", "x\nb\nc\nd\ne\n"),
    ] {
        let error = lines(text, "x");
        assert!(error.starts_with("line 4 may be a row or a header"), "{error}");
        assert_eq!(take(&pack(text), number, |it| it.header_lines = Some(0)), Ok(cells.into()));
    }
}

#[test]
fn strings_keep_what_looks_like_a_comment() {
    let packed = pack(&table(',', ["12 # 4", "7 # 31", "9"]));
    assert_eq!(take(&packed, "x", |it| it.strings = true).unwrap(), b"12 # 4\n7 # 31\n9\n");
}

#[test]
fn a_quote_may_span_chunks_but_not_without_bound() {
    let long = "1234,5678\n".repeat(450_000);
    let text = table(',', ["1", &format!("\"{long}\""), "2"]);
    assert_eq!(take(&pack(&text), "id", |_| {}).unwrap(), b"0\n1\n2\n");
    let endless = [pack("id,x\n0,1\n1,\"2\n"), pack(&long[..1_000_000]).repeat(18)].concat();
    assert!(take(&endless, "id", |_| {}).unwrap_err().starts_with("line 3: a row, or a quote"));
}

/// A reader that stalls after some of its bytes, so that a chunk ends there.
struct Stalling<'a>(&'a [u8], Rng, bool);

impl Read for Stalling<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.2 = !self.2;
        match self.2 {
            true => (&mut self.0).take(self.1.u64(200..3000)).read(buffer),
            false => Err(ErrorKind::WouldBlock.into()),
        }
    }
}

#[test]
fn the_result_does_not_depend_on_where_the_chunks_end() {
    let kinds: [fn(&mut Rng) -> String; 12] = [
        |rng| rng.i32(-999..999).to_string(),
        |rng| format!("{:05}", rng.u32(..9999)),
        |rng| format!("{}.0", rng.u8(..)),
        |rng| format!("{}.{:03}", rng.u8(1..), rng.u32(..1000)),
        |rng| format!("\"{},{}\"", rng.u8(..), rng.u8(..10)),
        |rng| format!("{}A", rng.u8(..)),
        |rng| format!("2024-03-{:02} {:02}:00:07.5+01:00", rng.u8(1..29), rng.u8(..24)),
        |rng| format!("{}-03-{:02}", rng.u32(1900..2100), rng.u8(1..29)),
        |rng| format!("{:02}/{:02}/2024", rng.u8(1..14), rng.u8(1..13)),
        |rng| format!("\"{}\n7,\"\"8\"\"\"", rng.u8(..)),
        |rng| ["north", "south", "5\""][rng.usize(..3)].into(),
        |rng| ["NA", "\"\""][rng.usize(..2)].into(),
    ];
    let (mut rng, mut values) = (Rng::with_seed(1), 0);
    for _ in 0..120 {
        let (delimiter, rows) = (*rng.choice(&[",", ";", "\t"]).unwrap(), rng.usize(20..400));
        // Each column is of one kind, and may turn into another.
        let mut column = || {
            let [early, late] = [(); 2].map(|()| kinds[rng.usize(..kinds.len())]);
            let turn = rng.usize(10..2 * rows);
            Vec::from_iter(
                (0..rows).map(|row| if row < turn { early(&mut rng) } else { late(&mut rng) }),
            )
        };
        let (other, wanted) = (column(), column());
        let mut text = ["id", "y", "x\n"].join(delimiter);
        for row in 0..rows {
            text +=
                &[&row.to_string(), &other[row], &wanted[row]].map(String::as_str).join(delimiter);
            text += ["\n\n", "\n# a remark\n", "\n"][rng.usize(..200).min(2)];
        }
        let mut cuts = Vec::from_iter((0..rng.usize(1..5)).map(|_| rng.usize(..text.len())));
        if rng.bool() {
            cuts.iter_mut().for_each(|cut| *cut += text[*cut..].find('\n').unwrap() + 1);
        }
        cuts.extend([0, text.len()]);
        cuts.sort_unstable();
        cuts.dedup();
        let joined = Vec::from_iter(cuts.windows(2).flat_map(|pair| pack(&text[pair[0]..pair[1]])));
        let stalled = pack_from(Input::from_reader(Stalling(text.as_bytes(), rng.fork(), false)));
        let results = [pack(&text), joined, stalled].map(|packed| {
            let formats = [None, Some(OutputFormat::Npy)];
            (
                formats.map(|format| take(&packed, "x", |it| it.format = format)),
                take(&packed, "3", |it| it.strings = true),
            )
        });
        assert!(results.iter().all(|result| *result == results[0]), "{cuts:?} in {text}");
        let bare = |cell: &String| match cell.strip_prefix('"').filter(|_| !cell.contains('\n')) {
            Some(rest) => rest.replace('"', "\n"),
            None => format!("{cell}\n"),
        };
        assert!(results[0].1 == Ok(String::from_iter(wanted.iter().map(bare)).into()), "{text}");
        values += usize::from(results[0].0[1].as_ref().is_ok_and(|file| file[22] != b'U'));
    }
    assert!(values > 30, "{values}");
}

#[test]
fn a_column_that_is_too_long_to_hold_is_read_twice_or_fails_openly() {
    let row = format!("0;\"{}1.000\"\n", " ".repeat(1000));
    let frames =
        [pack("id;x\n0;NA\n"), pack(&row.repeat(1000)).repeat(70), pack("0;2,5\n")].concat();
    let (mut options, mut out) = (OutputOptions::default(), Vec::new());
    options.column = "x".parse().ok();
    assert_eq!(
        files::decompress_seeking(Cursor::new(&frames), &options, &mut out).unwrap(),
        70_002
    );
    assert!(out == format!("NA\n{}2.5\n", "1000\n".repeat(70_000)).as_bytes());
    let error =
        files::decompress(&mut Input::from_bytes(&frames), &options, &mut io::sink()).unwrap_err();
    assert!(error.to_string().contains("change how those before them are read"), "{error}");
}
