//! The codes and the design algorithms, held to the papers, to brute force and to another library.

mod brute_force;
mod codewords;
#[cfg(feature = "cli")]
mod commands;
mod extremes;
mod open_ended;
mod own_streams;
mod papers;
mod plain;
mod saved;
mod words;

use std::fmt::Debug;
use std::str::FromStr;

use intpress::design::Weights;

/// One penalty of each kind, and bases on both sides of 1/2 and of 1.
const PENALTIES: [&str; 11] = [
    "linear",
    "exp:0.3",
    "exp:0.6",
    "exp:1.5",
    "exp:1e9",
    "minimax",
    "redundancy:2",
    "redundancy:-0.5",
    "max-avg:0.15",
    "exp-avg:0.3,2",
    "exp-avg:0.1,30",
];

fn parse<T: FromStr<Err: Debug>>(spec: &str) -> T {
    spec.parse().unwrap()
}

fn weights(list: &[f64]) -> Weights {
    Weights::new(list.iter().copied()).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, case: impl Debug) {
    let is_close = found == expected || (found - expected).abs() <= tolerance;
    assert!(is_close, "{case:?}: {found}, not {expected}");
}
