//! Every code gives the printed words, and codebooks keep them through a file.

use intpress::plain::Coder;
use intpress::{Code, CodeChoice, Codebook, Penalty};

use crate::parse;

/// Each row's spec, value and word.
pub fn rows() -> impl Iterator<Item = (&'static str, u64, &'static str)> {
    include_str!("data/codewords.tsv").lines().skip(1).map(|row| {
        let [spec, value, word] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        (spec, parse(value), word)
    })
}

pub fn specs() -> Vec<&'static str> {
    let mut specs: Vec<_> = rows().map(|(spec, ..)| spec).collect();
    specs.dedup();
    specs
}

#[test]
fn every_row_is_reproduced() {
    assert_eq!(rows().count(), 2306);
    for (spec, value, word) in rows() {
        assert_eq!(
            parse::<Coder>(spec).codeword(value).unwrap().to_string(),
            word,
            "{spec} {value}"
        );
        if !spec.ends_with("-classic") {
            let code: Code = parse(spec);
            assert_eq!(code.codeword(value).to_string(), word, "{spec} {value}");
            assert_eq!(code.length(value), word.len() as u128);
            assert_eq!(code.to_string(), spec);
        }
    }
}

#[test]
fn buckets_tile_the_integers_in_order() {
    for code in
        ["rice:63", "exp-golomb:63", "code:63", "code:-255", "yokoo", "levenshtein", "delta"]
    {
        let buckets: Vec<_> = parse::<Code>(code).buckets().collect();
        let end = buckets.iter().fold(0, |end, bucket| {
            assert_eq!(u128::from(bucket.first()), end, "{code}");
            end + bucket.size()
        });
        assert!(end > u64::MAX.into());
        assert!(buckets.is_sorted_by(|x, y| x.prefix() < y.prefix()), "{code}");
    }
    assert_eq!(Code::UNARY.length(u64::MAX), 1 << 64);
}

#[test]
fn a_codebook_survives_its_file() {
    for spec in ["unary", "golomb:5", "code:-200", "code:63", "omega"] {
        let (code, book) = (parse::<Code>(spec), Codebook::from(parse::<Code>(spec)));
        assert_eq!(parse::<Codebook>(&book.to_string()), book);
        assert!(book.buckets().take(400).eq(code.buckets().take(400)), "{spec}");
        assert_eq!(book.bucket_of(u64::MAX), Some(code.bucket_of(u64::MAX)));
    }
}

#[test]
fn a_faulty_codebook_is_refused_with_its_line() {
    for (text, message) in [
        ("", "line 1: not a codebook"),
        ("intpress codebook 2\n", "newer release"),
        ("intpress codebook 1\n0 1 0\n1 1 1\n", "line 3: the file is cut"),
        ("intpress codebook 1\nend\n", "at least one bucket"),
        ("intpress codebook 1\n0 0 0\nend\n", "line 2: expected"),
        ("intpress codebook 1\n0 1 02\nend\n", "line 2: expected"),
        ("intpress codebook 1\n0 2 0\n1 1 1\nend\n", "line 3: the bucket must lie above"),
        ("intpress codebook 1\n0 1 01\n1 1 010\nend\n", "line 3: the prefix cannot be told"),
        ("intpress codebook 1\n0 1 1110\n1 1 10\nrepeat\n", "line 2: the prefix cannot be told"),
        ("intpress codebook 1\n0 1 01\nrepeat\n", "line 2: a prefix that repeats"),
        ("intpress codebook 1\n0 1 -\nend\n1 1 1\n", "line 4: text follows"),
    ] {
        let error = text.parse::<Codebook>().unwrap_err().to_string();
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn specs_print_as_they_parse_and_bad_ones_name_the_limit() {
    for spec in ["auto", "named", "designed", "golomb", "code", "code:-3", "yokoo"] {
        assert_eq!(parse::<CodeChoice>(spec).to_string(), spec);
    }
    for spec in ["linear", "exp:1e300", "minimax", "redundancy:0.5", "max-avg:1", "exp-avg:0.5,2"] {
        assert_eq!(parse::<Penalty>(spec).to_string(), spec);
    }
    for (spec, message) in [
        ("golomb:0", "from 1 to"),
        ("rice:64", "from 0 to 63"),
        ("rice:x", "not a valid parameter"),
        ("gamma:1", "no parameter"),
        ("omega-classic", "plain streams only"),
        ("huffman", "the named codes are"),
        ("@no such file", "no such file: "),
    ] {
        assert!(spec.parse::<CodeChoice>().unwrap_err().to_string().contains(message), "{spec}");
    }
    for spec in [
        "exp",
        "exp:0",
        "exp:NaN",
        "exp:inf",
        "redundancy:-1",
        "max-avg:2",
        "exp-avg:1",
        "exp-avg:1,-1",
    ] {
        assert!(spec.parse::<Penalty>().is_err(), "{spec}");
    }
}
