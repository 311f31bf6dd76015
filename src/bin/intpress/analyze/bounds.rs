//! Rigorous bounds on sums over a power law, from integrals of its tail.

use intpress::design::power_law;
use intpress::{Code, Family, Penalty};
use serde_json::{Value, json};

use super::{Report, Subject, row};
use crate::design::refusal;
use crate::failure::{Failure, Outcome};
use crate::specs::OneCode;

/// On the Gauss–Kuzmin law these bracket a mean length to about 3 × 10⁻⁷ bits.
const DEFAULT_TERMS: u64 = 10_000_000;
/// Bounds are printed to nine decimals, rounded outwards.
const SCALE: f64 = 1e9;

pub(super) fn report(
    subject: &Subject,
    given: Option<&OneCode>,
    terms: Option<u64>,
) -> Outcome<Report> {
    let law = match *subject {
        Subject::Law(law) if law.is_power_law() => law,
        _ => {
            return Err(Failure::usage(
                "--bounds needs --dist gauss-kuzmin, yule-simon:RHO or zeta:S",
            ));
        }
    };
    let codes = match given {
        Some(code) => vec![code.named.ok_or(Failure::usage("--bounds takes a named code"))?],
        None => {
            // Bounds are known for Code k only up to k = 0.
            let bounded = |code: Code| match code.family() {
                Family::CodeK if code.parameter() > Some(0) => Code::code_k(0).ok(),
                Family::CodeK | Family::Gamma | Family::Yokoo | Family::Levenshtein => Some(code),
                _ => None,
            };
            law.rank(Penalty::LINEAR).iter().filter_map(|ranked| bounded(ranked.code)).collect()
        }
    };
    let (terms, mut figures) = (terms.unwrap_or(DEFAULT_TERMS), subject.heading());
    figures.field("terms", terms);
    figures.line("terms", format!("{terms} are summed, and the rest lie between two integrals"));
    let (low, high) = power_law::entropy_bounds(law, terms).map_err(refusal)?;
    figures.field("entropy_bounds", [low, high]);
    let tail = power_law::tail_bound(law, terms, 0).map_err(refusal)?;
    figures.field("tail_bound", tail);
    figures
        .line("tail", format!("{tail:.6e} bits: the least that the rest adds to any code's mean"));

    let cells = |name: &str, low: f64, sum: f64, high: f64| {
        let numbers = [(low * SCALE).floor() / SCALE, sum, (high * SCALE).ceil() / SCALE];
        [name.into()].into_iter().chain(numbers.map(|bits| format!("{bits:.9}"))).collect()
    };
    let mut rows = vec![row(["mean length", "at least", "bits", "at most"])];
    rows.push(cells("entropy", low, law.entropy(), high));
    let mut entries = Vec::new();
    for code in codes {
        let (low, high) = power_law::mean_bounds(law, code, terms).map_err(refusal)?;
        let (name, mean) = (code.to_string(), law.penalty(code, Penalty::LINEAR));
        rows.push(cells(&name, low, mean, high));
        entries.push(json!({"code": name, "penalty": mean, "bounds": [low, high]}));
    }
    figures.field("codes", Value::from(entries));
    Ok(Report { figures, rows, chart: None })
}
