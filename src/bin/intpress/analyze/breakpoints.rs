//! The values of α at which the best real lengths under `max-avg` change their form.

use intpress::Penalty;
use intpress::design::real;

use super::{Report, Subject, row};
use crate::failure::{Failure, Outcome};
use crate::figures::decimal;

/// The table has at most this many breakpoints.
const MOST_ROWS: usize = 64;

pub(super) fn report(subject: &Subject) -> Outcome<Report> {
    let listed = subject.listed().ok_or(Failure::usage(
        "--breakpoints needs a finite source: a FILE, --weights or benford",
    ))?;
    let (breakpoints, mut figures) = (real::breakpoints(&listed.weights), subject.heading());
    let last = breakpoints[breakpoints.len() - 1];
    figures.number("alpha_max", "last", last, "(from this ALPHA on, all lengths are equal)");
    figures.field("breakpoints", &breakpoints[..]);

    let mut rows = vec![row(["alpha", "symbols at the longest", "longest", "penalty"])];
    let mut merged = 0;
    // Symbols of equal weight join at one breakpoint.
    let mut distinct = breakpoints.chunk_by(|x, y| x == y);
    for same in distinct.by_ref().take(MOST_ROWS) {
        merged += same.len();
        let ideal = real::optimal(&listed.weights, Penalty::max_average(same[0])?)?;
        let longest = ideal.lengths.into_iter().fold(0.0, f64::max);
        rows.push(vec![
            decimal(same[0]),
            merged.to_string(),
            decimal(longest),
            decimal(ideal.payoff),
        ]);
    }
    if let more @ 1.. = distinct.count() {
        rows.push(row(["...", &format!("{more} more, which --json lists")]));
    }
    Ok(Report { figures, rows, chart: None })
}
