//! Texts go into a body and must come back; and each way of coding must be found where it pays.

use std::fmt::Write;

use fastrand::Rng;

use super::arena::Span;
use super::notation::decimal::Decimal;
use super::notation::hex::Hex;
use super::notation::time::Time;
use super::notation::{BLOCK_ROOM, Batch, Guess, Notation, Run};
use super::{Body, ColumnKind, Preface, Rows, Source, Syntax};
use crate::Options;
use crate::kernel::{BLOCK, on_every_tier};
use crate::text::{Encoding, LineColumn, Row, ShortBytes};
use crate::wire::FieldReader;

fn encode(text: &[u8], syntax: Syntax) -> Vec<u8> {
    let (syntax, non_integer) = (Some(syntax), LineColumn { line: 1, column: 1 });
    let preface =
        Preface { encoding: Encoding::Bytes, syntax, lines: 0, non_integer, head: 0, names: None };
    let source = Source { text, preface, header: &[], may_end_early: false };
    let (mut body, mut printed) = (Vec::new(), Vec::new());
    source.encode(&Options::default(), &mut body).unwrap();
    Body::read(&body).unwrap().print(&mut printed).unwrap();
    assert!(printed == text, "{}", text[..text.len().min(300)].escape_ascii());
    body
}

const ROWS: usize = 4000;

/// The kind of each column of a table with commas, and its bits per row.
fn columns(mut row: impl FnMut(&mut Rng, usize) -> String) -> Vec<(ColumnKind, f32)> {
    let mut rng = Rng::with_seed(1);
    let text: String = (0..ROWS).map(|number| row(&mut rng, number) + "\n").collect();
    let syntax = Syntax::new(b',', 0);
    let width = Rows::new(text.as_bytes(), &syntax).next().unwrap().len();
    let body = encode(text.as_bytes(), Syntax::new(b',', width));
    let bits = |(kind, bytes)| (kind, 8.0 * bytes as f32 / ROWS as f32);
    Body::read(&body).unwrap().column_sizes().map(bits).collect()
}

/// Random cells, and changes to those, in one notation or near it.
fn near(examples: &[&str], alphabet: &[u8]) -> Vec<Vec<u8>> {
    let mut rng = Rng::with_seed(2);
    let change = |_| {
        let mut cell = rng.choice(examples).unwrap().as_bytes().to_vec();
        for _ in 0..rng.usize(..4) {
            let (at, byte) = (rng.usize(..=cell.len()), *rng.choice(alphabet).unwrap());
            let end = cell.len().min(at + rng.usize(..2));
            cell.splice(at..end, rng.bool().then_some(byte));
        }
        cell
    };
    (0..20 * BLOCK).map(change).collect()
}

/// Every notation that a cell suggests is tried on all cells, one by one and in batches.
fn assert_parsing_undoes_printing<N: Notation>(examples: &[&str], alphabet: &[u8]) {
    for example in examples {
        let Guess { notation, start } = N::guess(example.as_bytes()).expect(example);
        assert_eq!((start, notation.parse(example.as_bytes(), 0).unwrap().end), (0, example.len()));
    }
    let cells = near(examples, alphabet);
    let (mut text, mut starts, mut ends) = (vec![b'|'; 16], Vec::new(), Vec::new());
    for cell in &cells {
        starts.push(text.len() as u32);
        text.extend(cell);
        ends.push(text.len() as u32);
        text.push(b'|');
    }
    let mut batched = 0;
    for Guess { notation, .. } in cells.iter().take(100).filter_map(|cell| N::guess(cell)) {
        let mut written = Vec::new();
        notation.write(&mut written);
        assert!(N::read(&mut FieldReader(&written)).unwrap() == notation);
        for (starts, ends) in starts.as_chunks().0.iter().zip(ends.as_chunks().0) {
            let batch =
                on_every_tier(|| {
                    let (mut words, mut exponents) = ([0; BLOCK], [0; BLOCK]);
                    let mask = notation.parse_batch(Batch {
                        text: &text,
                        starts,
                        ends,
                        words: &mut words,
                        exponents: &mut exponents,
                    });
                    Vec::from_iter((0..BLOCK).map(|lane| {
                        (mask >> lane & 1 == 1).then_some((words[lane], exponents[lane]))
                    }))
                });
            // The lanes that are not to be printed hold what no notation can print.
            let (mut words, mut exponents) = ([1 << 63; BLOCK], [i16::MIN; BLOCK]);
            let (mut lanes, mut expected) = (0, Vec::new());
            for (lane, ((&start, &end), in_batch)) in starts.iter().zip(ends).zip(batch).enumerate()
            {
                let reading = notation.parse(&text, start as usize);
                let whole = reading.filter(|reading| reading.end == end as usize);
                assert!(in_batch.is_none() || in_batch == whole.map(|it| (it.word, it.exponent)));
                batched += usize::from(in_batch.is_some());
                let Some(reading) = reading else { continue };
                (words[lane], exponents[lane]) = (reading.word, reading.exponent);
                lanes |= 1 << lane;
                expected.extend([b"<", &text[start as usize..reading.end], b">"].concat());
            }
            // Other words in those lanes may lead to other ways of printing.
            for filler in [1 << 63, 0] {
                (0..BLOCK)
                    .filter(|lane| lanes >> lane & 1 == 0)
                    .for_each(|lane| words[lane] = filler);
                let printed = on_every_tier(|| {
                    let (mut out, spans) = (vec![0; BLOCK_ROOM], &mut [Span::default(); BLOCK]);
                    let (words, exponents) = (&words, &exponents);
                    let affixes = [b"<", b">"].map(|affix| ShortBytes::new(affix).unwrap());
                    let run =
                        Run { words, exponents, lanes, affixes, text: &mut out, start: 0, spans };
                    let end = notation.print(run).unwrap();
                    out[..end].escape_ascii().to_string()
                });
                assert_eq!(printed, expected.escape_ascii().to_string());
            }
        }
    }
    assert!(2 * batched > cells.len(), "{batched}");
}

#[test]
fn a_decimal_is_read_only_as_it_is_printed() {
    let examples = "0 -0 7 -12 +3 007 1.5 -0.250 .5 -0.0 12345678.9 -1234567.12345678 0,25 1,234,567.50 \
        1.234,5 1'000 18446744073709551615 -9223372036854775809 0.30000000000000004 \
        0.000000000000000000000123 1e5 -1.50E+03 4.2e-07 0.1234D-05 0.0e+00 9.999999999999999999e+300";
    assert_parsing_undoes_printing::<Decimal>(
        &Vec::from_iter(examples.split(' ')),
        b"000123456789.,-+e\xff",
    );
}

#[test]
fn a_hexadecimal_number_is_read_only_as_it_is_printed() {
    assert_parsing_undoes_printing::<Hex>(
        &["0", "ff", "00A7", "deadbeefdeadbeef", "1F600"],
        b"0019afgAFG`@:/",
    );
}

#[test]
fn a_time_is_read_only_as_it_is_printed() {
    let examples = "2024-02-29|1969-12-31T23:59:59.999|2021/12/31 23:01|0001-01-01 00:00:00|31.12.99|\
        1/2/2020 3:04:05 PM|12/31/2020 12:00am|10/Oct/2000:13:55:36|01-JAN-68|September 5, 2001|\
        Dec 24 06:00:01|20130201 000059|20130201T101112|7:05|23:59:59,123456789|2262-01-01 01:02:03.123456789";
    assert_parsing_undoes_printing::<Time>(&Vec::from_iter(examples.split('|')), b"00112369:- .");
}

#[test]
fn each_kind_of_column_costs_little_more_than_its_entropy() {
    use ColumnKind::*;
    let found = columns(|rng, row| {
        let mut line = format!("{},{:.2},", rng.u8(..), f64::from(rng.u8(..)) / 100.0);
        write!(line, "{},\"{},{:02}\",", f64::from(rng.u8(..)) / 100.0, rng.u8(..2), rng.u8(..100))
            .unwrap();
        write!(line, "{:.4e},{:7},", rng.f64() * 10_f64.powi(rng.i32(-8..8)), rng.u16(..1024))
            .unwrap();
        write!(line, "2024-01-{:02}T{:02}:{:02}:00Z,", 1 + row / 1440, row / 60 % 24, row % 60)
            .unwrap();
        write!(
            line,
            "0x{:04x},{},",
            rng.u16(..),
            ["north", "south", "east", "west"][rng.usize(..4)]
        )
        .unwrap();
        line + &format!("{:032x},", rng.u128(..))
    });
    let expected = [
        (Integer, 8.0),
        (Decimal, 8.0),
        (Decimal, 8.0),
        (Decimal, 7.7),
        (Decimal, 20.5),
        (Integer, 10.0),
        (Time, 0.0),
        (Hexadecimal, 16.0),
        (Label, 2.0),
        (Text, 128.0),
        (Empty, 0.0),
    ];
    assert_eq!(found.len(), expected.len());
    for ((kind, bits), (wanted, entropy)) in found.into_iter().zip(expected) {
        assert!(
            kind == wanted && bits < 1.02 * entropy + 0.3,
            "{kind:?} {bits}, for {wanted:?} {entropy}"
        );
    }
}

#[test]
fn a_date_in_the_rarer_order_is_a_part_of_the_time_that_follows_it() {
    let found = columns(|rng, _| {
        let [day, month, hour] = [rng.u8(1..29), rng.u8(1..13), rng.u8(..24)];
        format!("{day:02}/{month:02}/2023 {hour:02}:00,{month:02}.{day:02}.2023 {hour:02}:00")
    });
    assert!(found.iter().all(|&(kind, bits)| kind == ColumnKind::Time && bits < 14.0), "{found:?}");
}

#[test]
fn a_column_that_follows_others_costs_only_what_it_adds() {
    let mut close = 50_000;
    let bars = columns(|rng, _| {
        let open = close;
        close += rng.i32(-128..128);
        format!(
            "{open}.5,{}.5,{}.5,{close}.5",
            open.max(close) + rng.i32(..4).rem_euclid(4),
            open.min(close)
        )
    });
    assert!(bars.iter().map(|column| column.1).sum::<f32>() < 11.0, "{bars:?}");

    let trips = columns(|rng, _| {
        let (zone, fare, tip) = (rng.usize(..64), rng.u32(..4096), rng.u32(..256));
        let name = |number: usize| {
            "abcdefghijklmnopqrstuvwxyz".repeat(4)[number % 26..][..3 + number / 26].to_owned()
        };
        let cents = |cents: u32| f64::from(cents) / 100.0;
        format!(
            "{},{},{},{},{}",
            name(zone),
            name(zone * 7 % 16),
            cents(fare),
            cents(tip),
            cents(fare + tip)
        )
    });
    assert!(trips.iter().map(|column| column.1).sum::<f32>() < 6.0 + 12.0 + 8.0 + 2.5, "{trips:?}");

    let mut prices = [1000, 50_000, 700_000, 9_000_000];
    let quotes = columns(|rng, _| {
        let stock = rng.usize(..4);
        prices[stock] += rng.i32(0..4);
        format!("{},{}", ["A", "BB", "CCC", "DDDD"][stock], prices[stock])
    });
    assert!(quotes.iter().map(|column| column.1).sum::<f32>() < 4.5, "{quotes:?}");
}

#[test]
fn long_values_that_repeat_are_listed_once() {
    let found = columns(|rng, _| format!("{:.17},1", Rng::with_seed(rng.u64(..64)).f64()));
    assert!(found[0].1 < 7.5, "{found:?}");
}

#[test]
fn a_stray_cell_or_line_costs_its_own_bytes() {
    let size = |strays: bool| {
        let mut rng = Rng::with_seed(3);
        let line = |row| match (format!("{row},{:.1}\n", rng.f64() * 100.0), row) {
            (_, 500) if strays => "500,ERROR\n".to_owned(),
            (line, 900) if strays => line + "\u{13}\0j\n# comment\n\n",
            (line, _) => line,
        };
        encode(String::from_iter((0..ROWS).map(line)).as_bytes(), Syntax::new(b',', 2)).len()
    };
    assert!(size(true) < size(false) + 64, "{} and {}", size(true), size(false));
}

#[test]
fn rows_end_where_their_quotes_do() {
    let cells = |text: &'static str, syntax: Syntax| {
        let (mut rows, mut lines) = (Rows::new(text.as_bytes(), &syntax), Vec::new());
        while let Some(Row { edges, .. }) = rows.next() {
            let cell = |pair: &[u32]| {
                String::from_utf8(
                    syntax.content(&text.as_bytes()[pair[0] as usize..pair[1] as usize]).to_vec(),
                )
                .unwrap()
            };
            lines.push(Vec::from_iter(edges.windows(2).map(cell)).join("|"));
        }
        lines
    };
    let text = "a,\"b,\"\"\n\",c\r\n5\",6\",7\r\"open,1\n \"x\" ,y";
    assert_eq!(cells(text, Syntax::new(b',', 3)), ["a|b,\"\n|c", "5\"|6\"|7", "\"open|1", "x|y"]);
    assert_eq!(cells("  1 \t\"a b\" 2 \n3\n", Syntax::new(b' ', 3)), ["1|a b|2", "3"]);
    let fixed = Syntax { delimiter: b' ', width: 3, cuts: vec![4, 7] };
    assert_eq!(
        cells("a bc 12  3\nd        4\nlonger 5 6\n", fixed),
        ["a bc|12|3", "d||4", "longer|5|6"]
    );
}

#[test]
fn any_bytes_come_back_and_no_change_to_a_body_makes_the_decoder_panic() {
    let mut rng = Rng::with_seed(4);
    let row = |row: usize| {
        let label = ["ab", "\"c\nd\"", ""][row * row % 7 % 3];
        format!(
            "{}.5,{},2020-01-{:02},{label},0x{row:x}\n",
            row * row,
            row * row + row % 2,
            1 + row % 28
        )
    };
    let text = String::from_iter((0..150).map(row)).into_bytes();
    for _ in 0..200 {
        let mut changed = text.clone();
        (0..rng.usize(..40)).for_each(|_| {
            changed[rng.usize(..text.len())] = *rng.choice(b"\0\n\r \",.-09\xff").unwrap()
        });
        encode(
            &changed[..rng.usize(..=text.len())],
            Syntax::new(*rng.choice(b", \n").unwrap(), rng.usize(1..7)),
        );
    }
    let body = encode(&text, Syntax::new(b',', 5));
    assert_eq!(Body::read(&body).unwrap().column_sizes().count(), 5);
    assert!((0..body.len()).all(|length| Body::read(&body[..length]).is_err()));
    flip_each_bit(&body);

    let row = |row: usize| {
        let (power, day, hour) = (row as i32 % 9 - 4, 1 + row * 11 % 28, 1 + row % 12);
        let gap =
            if row.is_multiple_of(5) { "NA".into() } else { format!("{:+9.3}", row as f64 / 8.0) };
        format!(
            "{:.3e};{row},{:03}.5;{gap};{day}-Mar-{:02} {hour}:05:07.{:03} PM;{day}/7/{} {hour}:00\n",
            1.5 * 10_f64.powi(power),
            row * 7,
            row % 100,
            row * 3,
            1990 + row % 3,
        )
    };
    flip_each_bit(&encode(String::from_iter((1..70).map(row)).as_bytes(), Syntax::new(b';', 5)));
}

/// Decodes each damaged copy of a body of five columns, whole and column by column.
fn flip_each_bit(body: &[u8]) {
    for bit in 0..8 * body.len() {
        let mut changed = body.to_vec();
        changed[bit / 8] ^= 1 << (bit % 8);
        let Ok(body) = Body::read(&changed) else { continue };
        let _ = body.print(&mut Vec::new());
        for index in 0..6 {
            let Ok(Some(mut column)) = body.extract(index, true) else { continue };
            let _ = (0..body.rows).try_for_each(|row| {
                column.moment(row)?;
                column.cell(row).map(drop)
            });
        }
    }
}
