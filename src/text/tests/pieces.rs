//! Long texts: where they are cut changes neither their values nor the places in their errors.

use std::fmt::Write;

use super::*;

/// About 1.3 MB of values, each followed by what `after` gives for its index.
fn long_text(after: impl Fn(usize) -> &'static str) -> (String, Vec<i128>) {
    let mut random = fastrand::Rng::with_seed(3);
    let values: Vec<i128> =
        (0..120_000).map(|_| (random.i64(..) >> random.u32(8..64)).into()).collect();
    let mut text = String::new();
    for (index, value) in values.iter().enumerate() {
        write!(text, "{value}{}", after(index)).unwrap();
    }
    (text, values)
}

#[test]
fn the_pieces_do_not_depend_on_the_reads() {
    let layouts: [fn(usize) -> &'static str; 5] = [
        |_| "\r\n",
        |_| " ",
        |_| ", ",
        |index| if index % 3 == 2 { "\r" } else { "\t" },
        |index| if index % 70_000 == 69_999 { " # 1; 2\n" } else { ";" },
    ];
    for layout in layouts {
        let (text, values) = long_text(layout);
        let whole =
            read_in_steps(text.as_bytes(), &unaided(), usize::MAX, InputState::Flowing).unwrap();
        assert!(whole.bodies.len() > 2 && whole.values == values && whole.first_gap.is_none());
        assert!(
            read_in_steps(text.as_bytes(), &unaided(), 4099, InputState::Flowing).unwrap() == whole
        );
    }
}

#[test]
fn places_are_counted_across_pieces() {
    for (after, expected) in [
        ("\r\n", "line 120001, column 1:"),
        (" ", "line 1, column 120001:"),
        (",", "line 1, column 120001:"),
    ] {
        let message = read(long_text(|_| after).0 + "x", &unaided()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    let gap = read(long_text(|_| ",").0 + "1\nNA", &unaided()).unwrap().first_gap;
    assert_eq!(gap, Some(LineColumn { line: 2, column: 1 }));
}

#[test]
fn the_densest_texts_fit_their_chunks() {
    for unit in ["1\n", "1 ", "1,,,,"] {
        assert_eq!(read(unit.repeat(600_000), &unaided()).unwrap().values.len(), 600_000);
    }
}

#[test]
fn long_headers_comments_and_rows_stay_whole() {
    let (long, rows) = ("7 ".repeat(400_000), "1,2\n".repeat(300));
    let text = format!("# {long}\na,b\n{rows}% {long}\n3,4 # {long}\n5,6");
    assert_eq!(read(&text, &unaided()).unwrap().values.len(), 604);
    assert_eq!(read(&text, &column("b")).unwrap().values.len(), 302);

    let quoted = format!("n,note\n{}", "5,\"one\n6,two\"\n".repeat(100_000));
    assert!(read(quoted, &column("n")).unwrap().values == [5; 100_000]);
}

#[test]
fn a_stall_lets_out_the_rows_that_have_arrived() {
    let text = b"Title\r\nx,y\r\n1,22\r\n333,4\r\n# 5\r\n6,7";
    let outcome = read_in_steps(text, &unaided(), 3, InputState::Stalled).unwrap();
    assert_eq!(outcome.values, [1, 22, 333, 4, 6, 7]);
    assert!(outcome.bodies.len() >= 3);
    let outcome = read_in_steps(b"1 22 333 4", &unaided(), 1, InputState::Stalled).unwrap();
    assert_eq!((outcome.values, outcome.bodies.len()), (vec![1, 22, 333, 4], 4));
}

/// Rows that mostly repeat their spelling keep the fast way and the careful way taking turns.
#[test]
fn random_spellings_come_back_with_their_values() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let separator = [" ", "\t", ",", " ; ", "|"][random.usize(..5)];
        let (mut text, mut values) = (String::new(), Vec::new());
        let mut histories: Vec<u8> = (0..random.usize(1..5)).map(|_| random.u8(..12)).collect();
        for _ in 0..100 {
            for (column, history) in histories.iter_mut().enumerate() {
                if random.u8(..20) == 0 {
                    *history = random.u8(..12);
                }
                let value = random.i32(..) >> random.u32(..32);
                text += if column > 0 { separator } else { "" };
                text += &match history {
                    0 => format!("{value:9}"),
                    1 => format!("{value:<9}"),
                    2 => format!("{value:+}"),
                    3 => format!("{value:05}"),
                    4 => format!("\"{value}\""),
                    5 => format!("{value}.0"),
                    6 => format!("{value:e}"),
                    7 => format!("{value}0e-1"),
                    _ => value.to_string(),
                };
                values.push(value.into());
            }
            text += ["\n\n", "\r\n", "\n#\n", "\n"][random.usize(..40).min(3)];
        }
        assert_eq!(
            read(&text, &delimiter(separator.trim_matches(' ').get(..1).unwrap_or(" ")))
                .unwrap()
                .values,
            values,
            "{text}"
        );
    }
}

/// Each text repeats a few random rows, so that templates form on whatever those hold.
#[test]
fn any_jumble_is_refused_or_printed_back() {
    let parts = "1|20|-3|0|007|4.0|5e1|+6|NA|18446744073709551615|\n|\n|\r| | |   |\t|,|,|;|\"|\"8\"|\
                 [|]|#| # |b|-|\u{feff}|\u{2212}9";
    let parts = Vec::from_iter(parts.split('|'));
    let mut random = fastrand::Rng::with_seed(8);
    let (mut piece, mut table, mut accepted) = (TextPiece::default(), Table::default(), 0);
    for _ in 0..5000 {
        let mut row =
            |_| (0..random.usize(1..6)).map(|_| parts[random.usize(..parts.len())]).collect();
        let rows: [String; 3] = std::array::from_fn(&mut row);
        let line = |_| rows[random.usize(..6).min(2)].clone() + "\n";
        let text: String = (0..16).map(line).collect();
        let options =
            [unaided(), unaided(), delimiter(","), column("2")][random.usize(..4)].clone();
        let (mut splitter, mut printed) = (Splitter::new(options.clone()), Vec::new());
        let bursts =
            text.as_bytes().chunks(random.usize(1..200)).map(|bytes| (bytes, InputState::Stalled));
        let result = bursts.chain([(&[][..], InputState::Ended)]).try_for_each(|(bytes, state)| {
            splitter.push(bytes);
            while splitter.next(state, &mut piece)? {
                piece.parse(&mut table)?;
                table.print(&mut printed)?;
            }
            Result::<()>::Ok(())
        });
        if result.is_ok() && options.column.is_none() {
            assert!(printed == text.as_bytes(), "{text:?}");
            accepted += 1;
        }
    }
    assert!(accepted > 100, "{accepted}");
}
