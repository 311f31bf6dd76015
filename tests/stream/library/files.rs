//! `intpress::files`, and how its messages differ from the command's.

use std::io::Cursor;

use intpress::files::{self, Input, InputFormat, InputOptions, OutputFormat, OutputOptions};
use intpress::{Options, Result};

/// The frame, and its notes.
fn compress(file: &[u8], set: fn(&mut InputOptions)) -> Result<(Vec<u8>, String)> {
    let (mut options, mut packed) = (InputOptions::default(), Vec::new());
    set(&mut options);
    let report =
        files::compress(&mut Input::from_bytes(file), &options, &Options::default(), &mut packed)?;
    Ok((packed, report.notes.iter().map(ToString::to_string).collect()))
}

/// The output, which must be the same whether or not the data is read at random.
fn decompress(packed: &[u8], set: fn(&mut OutputOptions)) -> Result<Vec<u8>> {
    let (mut options, mut streamed, mut sought) =
        (OutputOptions::default(), Vec::new(), Vec::new());
    set(&mut options);
    let count = files::decompress(&mut Input::from_bytes(packed), &options, &mut streamed);
    let other = files::decompress_seeking(Cursor::new(packed), &options, &mut sought);
    assert_eq!((count?, &streamed), (other.unwrap(), &sought));
    Ok(streamed)
}

fn npy(descr: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': (2,), }}\n");
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

#[test]
fn a_file_comes_back_whole_or_as_its_values() {
    for file in [npy("<u2", &[7, 0, 9, 0]), b"n\n07\n9\n".to_vec()] {
        let (packed, _) = compress(&file, |_| {}).unwrap();
        assert_eq!(decompress(&packed, |_| {}).unwrap(), file);
        let last = decompress(&packed, |options| {
            options.format = Some(OutputFormat::Raw);
            options.element = Some("u16be".parse().unwrap());
            options.selection = Some((1..).into());
        });
        assert_eq!(last.unwrap(), [0, 9]);
    }
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    let (packed, _) = compress(b"1\n2\n", |_| {}).unwrap();
    let refusal = |set| decompress(&packed, set).unwrap_err().to_string();
    assert!(refusal(|options| options.element = "u8".parse().ok()).contains("raw and npy"));
    assert!(refusal(|options| options.skip_gaps = true).contains("keeps its gaps"));
    let backwards = |options: &mut OutputOptions| {
        options.selection = Some(std::ops::Range { start: 2, end: 1 }.into());
    };
    assert!(refusal(backwards).contains("ends before it starts"));
}

#[test]
fn messages_name_the_librarys_options_and_no_flags() {
    let said = |file: &[u8], set| {
        compress(file, set).map_or_else(|error| error.to_string(), |(_, notes)| notes)
    };
    let refusal = |file: &[u8], set| {
        decompress(&compress(file, |_| {}).unwrap().0, set).unwrap_err().to_string()
    };
    let array = npy("|u1", &[7, 9]);
    for (message, expected) in [
        (said(b"1,234\n5,678\n", |_| {}), "give `delimiter = ','` if the commas separate"),
        (said(b"12x\n3\n", |it| it.strict = true), "give `header_lines = 1`; without `strict`"),
        (said(b"12x\n3\n", |_| {}), "is taken for a header; `header_lines` says otherwise"),
        (said(b"id,2019\n1,2\n", |_| {}), "`header_lines` says otherwise"),
        (said(b"a,b\nx,1\ny,2\n", |it| it.column = "a".parse().ok()), "without `column`, any"),
        (said(b"n,n\n1,2\n", |it| it.column = "n".parse().ok()), "give `column` a number"),
        (said(b"1234", |it| it.format = Some(InputFormat::Raw)), "`element` sets the type"),
        (said(&array, |it| it.element = "i8".parse().ok()), "but `element` says i8"),
        (said(&array, |it| it.header_lines = Some(1)), "`header_lines` is for text"),
        (said(&array[..20], |_| {}), "`format = raw` takes the file as it is"),
        (said(&npy("|u1", &[7]), |_| {}), "`format = raw` takes the file as it is"),
        (said(&npy("|S1", b"ab"), |_| {}), "`format = raw` takes the file as it is"),
        (refusal(&array, |it| it.text_only = true), "`text_only` is set"),
        (refusal(&array, |it| it.selection = Some((1..).into())), "or add `format`"),
        (refusal(&array, |it| it.format = Some(OutputFormat::Npy)), "use `decompress_seeking`"),
        (refusal(b"1\nNA\n", |it| it.format = Some(OutputFormat::Text)), "is a gap"),
    ] {
        assert!(message.contains(expected) && !message.contains("--"), "{message}");
    }
}

#[test]
fn no_source_file_of_the_library_names_a_flag() {
    let mut paths = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            let entries = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
            paths.extend(entries.filter(|path| !path.ends_with("bin")));
            continue;
        } else if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let is_flag = |rest: &str| rest.starts_with(|next: char| next.is_ascii_lowercase());
            assert!(!line.split("--").skip(1).any(is_flag), "{}: {line}", path.display());
        }
    }
}
