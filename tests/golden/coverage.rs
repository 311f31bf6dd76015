//! The golden files reach every part of the format, by the reference decoder's own account.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::LazyLock;

use intpress::files::{Input, inspect};
use intpress::internal::transforms;

use crate::{Golden, reference};

const WIDTHS: [u32; 4] = [8, 16, 32, 64];
const TYPES: [&str; 8] = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"];

static SEEN: LazyLock<BTreeSet<String>> = LazyLock::new(|| {
    Golden::all().iter().flat_map(|golden| reference::decode(&golden.packed).seen.parts).collect()
});

/// The names that `pattern` gives with each of `cases` in place of its `*`.
fn each(pattern: &str, cases: impl IntoIterator<Item: Display>) -> Vec<String> {
    cases.into_iter().map(|case| pattern.replace('*', &case.to_string())).collect()
}

#[track_caller]
fn assert_reached(kinds: &[Vec<String>], single: &[&str]) {
    let parts = kinds.iter().flatten().map(String::as_str).chain(single.iter().copied());
    let missing: Vec<&str> = parts.filter(|&part| !SEEN.contains(part)).collect();
    assert!(missing.is_empty(), "no golden file has {missing:#?}");
}

#[test]
fn every_part_of_the_container() {
    assert_reached(
        &[
            each("content *", ["raw", "shaped", "npy", "text", "typed text"]),
            each("type *", TYPES),
            each("type *be", TYPES.iter().filter(|name| !name.ends_with('8'))),
            each("type *", ["f16", "f32", "f64", "f16be", "f32be", "f64be"]),
            each("type *", ["b8", "M64[ms]", "m64[15m]be"]),
            each("preamble *", 0..=2),
            each("axes *", [0, 1, 2, 3, 64]),
            each("* frame", ["sole", "empty"]),
            each("* chunk", ["full", "long", "verbatim"]),
            each("version 1, *", ["sole", "indexed"]),
            each("version 2, *", ["sole", "indexed"]),
        ],
        &["indexed frame of several chunks", "concatenated frames"],
    );
}

#[test]
fn every_tag_at_every_width() {
    assert_reached(&WIDTHS.map(|w| each(&format!("tag * of width {w}"), 0..=19)), &[]);
}

#[test]
fn every_transform_of_the_crate_at_every_width() {
    for transform in transforms() {
        let mut widths = BTreeSet::new();
        for golden in Golden::of_version(transform.version()) {
            let summary = inspect(&mut Input::from_bytes(&golden.packed)).unwrap();
            let outermost = summary.chunks.iter().filter_map(|chunk| chunk.streams.first());
            let mut names = outermost.filter_map(|stream| stream.coding.split(':').next());
            if names.any(|name| name == transform.name) {
                widths.extend(golden.holder[1..].parse::<u32>());
            }
        }
        assert_eq!(widths, WIDTHS.into(), "the widths of golden files with {}", transform.name);
    }
}

#[test]
fn every_case_of_a_transform_of_version_2() {
    assert_reached(
        &[
            each("* patches", ["some", "no"]),
            each("transpose *", ["of whole rows", "with a tail"]),
            each("neighbours of width *", WIDTHS),
            each("neighbours *", ["at several lags", "in several spans"]),
            each("neighbours *", ["with dropped bits", "that are clamped"]),
            each("contexts of width *", WIDTHS),
            each("contexts *", ["from several lags", "with offsets"]),
            each("packed with *", ["centred 0", "centred 1", "highs", "a short block"]),
            each("fields of * pieces", 0..=8),
            each("fields with * odd bits", 0..8),
        ],
        &[],
    );
}

#[test]
fn every_case_of_a_transform() {
    assert_reached(
        &[
            each("* divisor", ["exact", "inexact"]),
            each("places of width *", [8, 16, 32]),
            each("filters of width *", WIDTHS),
            each("filters for several *", ["channels", "spans"]),
            each("match *", ["at the last distance", "that overlaps itself"]),
        ],
        &["delta at a lag", "pairs of odd length", "several classes", "filters of order 32"],
    );
}

#[test]
fn every_part_of_a_chunk_of_floats() {
    assert_reached(
        &[
            each("floats in *", ["columns", "slices"]),
            each("float flag * is 1 at width 16", [0, 1]),
            each("float flag * is 1 at width 32", [0, 1, 3, 4, 5]),
            each("float flag * is 1 at width 64", 0..6),
            each("float flag 3 is 0 at width *", [16, 32, 64]),
            each("float list of *", ["u8", "u16", "u32", "i8", "i16", "i32", "i64"]),
            each("scale with *", ["a factor", "a divisor", "an offset"]),
        ],
        &["floats with a shift", "float list with a base", "scales of several channels"],
    );
}

#[test]
fn every_kind_of_codebook_and_page() {
    assert_reached(
        &[
            each("family *", 0..=9),
            each("code:k with k * 0", ['<', '=', '>']),
            each("tag 2 with zigzag *", 0..=1),
            each("tag 4 with zigzag *", 0..=1),
            each("words of * pieces", 0..=8),
            each("several *", ["pages", "batches with last bits"]),
        ],
        &[
            "escape",
            "named bucket cut short",
            "nested buckets",
            "saved codebook with gaps",
            "deep flat",
        ],
    );
}

#[test]
fn every_layout_of_text() {
    assert_reached(
        &[
            each("encoding *", 0..=4),
            each("base *", ["Zero", "Neighbour", "Restart"]),
            each("list of *", TYPES),
            each("notation *", 0..=7),
            each("sign *", ['+', '-', '\u{2212}']),
            each("padding *", ["before", "after"]),
        ],
        &[
            "head",
            "leading zeros",
            "unsigned value",
            "text without values",
            "columns that share the last lane",
            "stream of several strings",
        ],
    );
}

#[test]
fn every_part_of_a_table() {
    assert_reached(
        &[
            each("table encoding *", 0..=4),
            each("bytes coded *", 0..=1),
            each("match code *", 0..=2),
            each("column of kind *", 0..=6),
            each("cells of notation *, numbered: false", 0..=3),
            each("cells of notation *, numbered: true", 0..=1),
            each("column base *", 0..=9),
            each("term * rows up", 0..=1),
            each("strings *", ["of one length", "with a terminator"]),
            each("form with k *", 1..=3),
            each("decimal with sign *", 0..=3),
            each("power with bits *", [0, 1, 3]),
            each("hexadecimal in case *", 0..=1),
            each("time field *", 0..=10),
            each("several *", ["asides", "exponents"]),
        ],
        &[
            "no table",
            "table as bytes",
            "fixed widths",
            "line ends within quotes",
            "cell without a value",
            "decimal with groups",
        ],
    );
}

#[test]
fn every_part_of_a_binary_file() {
    let wide = ["u16", "u24", "u32", "u64", "i16", "i24", "i32", "i64", "f16", "f32", "f64"];
    assert_reached(
        &[
            each("binary preamble *", 0..=2),
            each("region of kind *", 0..=3),
            each("piece of *", ["integers", "a table"]),
            each("field of *", ["u8", "i8", "b8", "several values"]),
            each("field of *", wide),
            each("field of *be", wide),
        ],
        &["field with a base", "records with axes"],
    );
}
