//! The named codes in order of their penalty, or one given code, beside the limit and the optimum.

use intpress::Penalty;
use intpress::design::{Ranked, golin};
use serde_json::{Number, Value, json};

use super::subject::Listed;
use super::{Arguments, Report, Subject, plot, row};
use crate::failure::Outcome;
use crate::figures::{Figures, chance, decimal, survival};
use crate::specs::OneCode;

/// Golin's blocks end at 2^64, so they are compared only if no more than this lies past there.
const GOLIN_MOST_TAIL: f64 = 1e-9;

/// A code and its penalty.
pub struct Scored {
    pub code: OneCode,
    pub cost: f64,
}

/// The table of a report, which is written a section at a time.
struct Table {
    rows: Vec<Vec<String>>,
    bound: f64,
    /// The chance that a link survives a bit, if the penalty is about one.
    survival: Option<f64>,
}

pub(super) fn report(subject: &Subject, arguments: &Arguments) -> Outcome<Report> {
    let penalty = arguments.penalty.unwrap_or_default();
    let (limits, mut figures) = (subject.limits(penalty)?, subject.heading());
    figures.line("penalty", format!("{penalty} ({})", penalty.description()));
    figures.limits(&limits);
    let mut table = Table { rows: Vec::new(), bound: limits.bound, survival: survival(penalty) };

    let scores = match &arguments.code {
        Some(code) => vec![score(subject, code, penalty, &mut figures)?],
        None => rank(subject, penalty),
    };
    figures.field("codes", table.json(&scores));
    let shifted =
        less_minimum(subject, arguments).map(|shifted| (rank(&shifted, penalty), shifted));
    if let Some((scores, _)) = &shifted {
        figures.field("codes_less_minimum", table.json(scores));
    }
    let winner = shifted.as_ref().filter(|(shifted, _)| shifted[0].cost < scores[0].cost);
    if let Some((scores, Subject::Listed(Listed { subtracted: Some(least), .. }))) = winner {
        let Scored { code, cost } = &scores[0];
        let once = format!("once the minimum, {least}, is subtracted");
        figures.line("best", format!("{} at {} bits, {once}", code.spec, decimal(*cost)));
        table.section("named code, less the minimum", scores);
        table.section("named code, values as they are", &[]);
    } else {
        table.section(if arguments.code.is_some() { "code" } else { "named code" }, &[]);
    }
    scores.iter().for_each(|scored| table.add(&scored.code.spec, scored.cost));
    if let Subject::Listed(Listed { tally: Some(tally), subtracted, .. }) = subject {
        figures.field("minimum", Number::from_i128(subtracted.unwrap_or(tally.minimum())));
    }
    add_designed(subject, penalty, &mut figures, &mut table)?;

    let (scores, subject) =
        winner.map_or((&scores, subject), |(scores, shifted)| (scores, shifted));
    let chart =
        arguments.plot.is_some().then(|| plot::chart(subject, penalty, limits.bound, scores));
    Ok(Report { figures, rows: table.rows, chart })
}

fn rank(subject: &Subject, penalty: Penalty) -> Vec<Scored> {
    let scored = |Ranked { code, penalty, .. }| Scored { code: code.into(), cost: penalty };
    subject.rank(penalty).into_iter().map(scored).collect()
}

/// The file less its minimum, if codes are to be ranked and would number its values differently then.
fn less_minimum(subject: &Subject, arguments: &Arguments) -> Option<Subject> {
    let Subject::Listed(listed @ Listed { tally: Some(tally), .. }) = subject else { return None };
    let differs = tally.minimum() != 0 || tally.is_signed;
    (differs && arguments.code.is_none()).then(|| Subject::Listed(listed.clone().less_minimum()))
}

fn score(
    subject: &Subject,
    code: &OneCode,
    penalty: Penalty,
    figures: &mut Figures,
) -> Outcome<Scored> {
    let (cost, longest) = (subject.price(code, penalty)?, subject.longest(code)?);
    figures.text("code", code.spec.clone());
    figures.field("penalty", cost);
    figures.number("mean", "mean", subject.price(code, Penalty::LINEAR)?, "bits");
    figures.field("longest", longest);
    if longest.is_finite() {
        figures.line("longest", format!("{longest} bits"));
    }
    if let Some(theta) = survival(penalty) {
        figures.field("success", theta.powf(cost));
    }
    Ok(Scored { code: code.clone(), cost })
}

/// The codes without a name, where their penalties are known.
fn add_designed(
    subject: &Subject,
    penalty: Penalty,
    figures: &mut Figures,
    table: &mut Table,
) -> Outcome {
    let Some(optimal) = subject.optimal(penalty)? else { return Ok(()) };
    table.rows.extend([Vec::new(), row(["designed code"])]);
    let mut add = |key: &str, label: &str, cost: f64| {
        figures.field(key, cost);
        table.add(label, cost);
    };
    match *subject {
        Subject::Listed(_) => add("optimal", "optimal, its table not counted", optimal),
        Subject::Law(law) if !law.is_power_law() => add("optimal", "optimal", optimal),
        Subject::Law(law) => {
            add("optimal", "optimal (estimate)", optimal);
            if law.tail(u64::MAX) < GOLIN_MOST_TAIL {
                let mean = |rule| golin::design(law, rule, penalty).penalty;
                add("golin_1", "Golin 1", mean(golin::Rule::First));
                add("golin_2", "Golin 2", mean(golin::Rule::Second));
            }
        }
    }
    Ok(())
}

impl Table {
    fn section(&mut self, heading: &str, scores: &[Scored]) {
        if self.rows.is_empty() {
            self.rows.push(row([heading, "bits", "over limit"]));
            self.rows[0].extend(self.survival.map(|_| "success".into()));
        } else {
            self.rows.extend([Vec::new(), row([heading])]);
        }
        scores.iter().for_each(|scored| self.add(&scored.code.spec, scored.cost));
    }

    fn add(&mut self, name: &str, cost: f64) {
        let mut cells = row([name, &decimal(cost)]);
        if cost.is_finite() {
            cells.push(decimal(cost - self.bound));
            cells.extend(self.survival.map(|theta| chance(theta.powf(cost))));
        }
        self.rows.push(cells);
    }

    fn json(&self, scores: &[Scored]) -> Value {
        let entry = |Scored { code, cost }: &Scored| {
            let mut entry = json!({"code": code.spec, "penalty": cost});
            if let Some(theta) = self.survival {
                entry["success"] = theta.powf(*cost).into();
            }
            entry
        };
        scores.iter().map(entry).collect()
    }
}
