//! The smoothness test: where a code's lengths jump by two bits, and what evening them out saves.

use intpress::Penalty;
use intpress::design::smoothness::rough_values;
use serde_json::{Value, json};

use super::{Report, Subject, row};
use crate::failure::{Failure, Outcome};
use crate::figures::chance;
use crate::specs::OneCode;

/// Twelve octaves, which show whether roughness recurs.
const DEFAULT_TERMS: u64 = 4096;
const MOST_TERMS: u64 = 1 << 20;
/// The rough values that the table lists for each code.
const SHOWN: usize = 8;

pub(super) fn report(
    subject: &Subject,
    given: Option<&OneCode>,
    terms: Option<u64>,
) -> Outcome<Report> {
    let terms = terms.unwrap_or(DEFAULT_TERMS);
    if !(3..=MOST_TERMS).contains(&terms) {
        return Err(Failure::usage(format!("--smoothness takes --terms from 3 to {MOST_TERMS}")));
    }
    let savings = savings(subject, terms);
    let mut figures = subject.heading();
    figures.field("terms", terms);
    figures.line("terms", format!("the first {terms} values are tested"));
    // Where the source has nothing left, as when its probabilities underflow, there is no verdict.
    let tested = savings.iter().rposition(|&saving| saving != 0.0).map_or(0, |last| last + 1);
    let from =
        savings[..tested].iter().rposition(|&saving| saving <= 0.0).map_or(0, |last| last + 1);
    let from = (from < tested).then_some(from);
    figures.field("antiunary_from", from);
    let verdict = |from| format!("from {from} on, so an optimal code is rough nowhere from there");
    figures.line("antiunary", from.map_or("no".into(), verdict));

    let codes: Vec<OneCode> = match given {
        Some(code) => vec![code.clone()],
        None => subject.rank(Penalty::LINEAR).iter().map(|ranked| ranked.code.into()).collect(),
    };
    let mut rows = vec![row(["code", "rough values", "bits that smoothing saves"])];
    let mut entries = Vec::new();
    for code in codes {
        let lengths = (0..terms).map_while(|value| Some(code.length(value)? as u32));
        let rough = rough_values(&lengths.collect::<Vec<_>>());
        let each: Vec<f64> = rough.iter().map(|&value| savings[value]).collect();
        let saved = each.iter().fold(0.0, |sum, saving| sum + saving.max(0.0));
        let mut shown: Vec<String> = rough.iter().take(SHOWN).map(usize::to_string).collect();
        shown.extend((rough.len() > SHOWN).then(|| format!("and {} more", rough.len() - SHOWN)));
        let shown = if rough.is_empty() { "none".into() } else { shown.join(" ") };
        rows.push(row([&code.spec, &shown, &chance(saved)]));
        entries.push(json!({"code": code.spec, "rough_values": rough, "savings": each}));
    }
    figures.field("codes", Value::from(entries));
    Ok(Report { figures, rows, chart: None })
}

/// What smoothing at each value n would take off the mean length: p(n + 1) + p(n + 2) − p(n).
fn savings(subject: &Subject, terms: u64) -> Vec<f64> {
    let mut p = vec![0.0; terms as usize];
    match subject {
        Subject::Listed(listed) => {
            let symbols = listed.numbers.iter().zip(listed.weights.probabilities());
            symbols
                .filter(|&(&number, _)| number < terms)
                .for_each(|(&number, chance)| p[number as usize] = chance);
        }
        Subject::Law(law) => {
            p.iter_mut().zip(0..).for_each(|(p, value)| *p = law.probability(value))
        }
    }
    let is_endless = subject.listed().is_none();
    let saving = |p: &[f64]| if is_endless && !p[2].is_normal() { 0.0 } else { p[1] + p[2] - p[0] };
    p.windows(3).map(saving).collect()
}
