//! How often a buffer overflows under the mean-optimal code, and under the one that suits it best.

use intpress::Penalty;
use intpress::design::overflow;
use serde_json::{Value, json};

use super::chart::{Axis, Chart, Point, Series, Style};
use super::replay::{Backlog, Recording};
use super::{Report, Subject, row};
use crate::design::refusal;
use crate::failure::{Failure, Outcome};
use crate::figures::{chance, decimal};
use crate::specs::OneCode;

/// The table has up to this many sizes after 0.
const MOST_ROWS: usize = 16;
/// Without values to replay, sizes go on until the mean-optimal code's bound has fallen to this.
const LEAST_BOUND: f64 = 1e-9;
/// How many sizes after 0 those bounds are given for, at most.
const MOST_BOUNDS: u64 = 256;

/// One code in the buffer.
struct Trial {
    role: &'static str,
    code: OneCode,
    mean: f64,
    base: f64,
    /// What came of the file's values, if there is a file.
    replayed: Option<Replayed>,
}

struct Replayed {
    largest: f64,
    /// For each size, the values after which the backlog passed it.
    overflows: Vec<u64>,
    values: u64,
}

pub(super) fn report(
    subject: &Subject,
    recording: Option<Recording>,
    rate: f64,
    given: Option<&OneCode>,
) -> Outcome<Report> {
    let best = best_code(subject, rate)?;
    let mut trials = vec![
        Trial::new("mean-optimal", subject, subject.mean_optimal()?, rate)?,
        Trial::new("best", subject, best, rate)?,
    ];
    if let Some(code) = given {
        trials.push(Trial::new("given", subject, code.clone(), rate)?);
    }
    let sizes = match (subject, recording) {
        (Subject::Listed(listed), Some(recording)) => {
            let lengths = trials.iter().map(|trial| listed.lengths(&trial.code));
            let backlogs = recording.play(listed, &lengths.collect::<Outcome<Vec<_>>>()?, rate)?;
            let sizes =
                backlogs.iter().map(Backlog::sizes).max_by_key(Vec::len).unwrap_or_default();
            let values = listed.tally.as_ref().map_or(0, |tally| tally.total());
            for (trial, backlog) in trials.iter_mut().zip(backlogs) {
                let overflows = backlog.overflows(sizes.len());
                trial.replayed = Some(Replayed { largest: backlog.largest, overflows, values });
            }
            sizes
        }
        _ => {
            let last = ((-LEAST_BOUND.log(trials[0].base)).ceil() as u64).clamp(1, 1 << 60);
            let step = last.div_ceil(MOST_BOUNDS).next_power_of_two();
            (0..=last.div_ceil(step)).map(|place| place * step).collect()
        }
    };

    let mut figures = subject.heading();
    figures.field("drain_rate", rate);
    figures.line("drain", format!("{rate} bits per value"));
    trials.iter().for_each(|trial| figures.line(trial.role, trial.description()));
    figures.base(trials[1].base);
    if let (&Subject::Law(law), None) = (subject, subject.listed()) {
        figures.golomb_for_buffer(law, rate);
    }
    let meaning = match trials[0].replayed {
        Some(_) => "the values after which the backlog passes each size, and their share",
        None => "bounds on the chance that the backlog passes each size",
    };
    figures.line("table", meaning);
    figures.field("sizes", &sizes[..]);
    figures.field("buffers", Value::from_iter(trials.iter().map(|trial| trial.json(&sizes))));
    let chart = Some(chart(subject, &trials, &sizes, rate));
    Ok(Report { figures, rows: table(&trials, &sizes), chart })
}

fn best_code(subject: &Subject, rate: f64) -> Outcome<OneCode> {
    match (subject.listed(), subject) {
        (Some(listed), _) => {
            listed.designed(&overflow::design(&listed.weights, rate).map_err(refusal)?.code)
        }
        (_, Subject::Law(law)) if !law.is_power_law() => {
            Ok(law.design_for_buffer(rate).map_err(refusal)?.design.into())
        }
        _ => Err(Failure::usage(
            "--drain-rate takes a finite, a geometric or a Poisson source; \
             design --symbols N --drain-rate R takes the first N values of a power law",
        )),
    }
}

impl Trial {
    fn new(role: &'static str, subject: &Subject, code: OneCode, rate: f64) -> Outcome<Self> {
        let base = match subject {
            Subject::Listed(listed) => {
                overflow::base(&listed.weights, &listed.lengths(&code)?, rate)?
            }
            Subject::Law(_) if subject.longest(&code)? <= rate => f64::INFINITY,
            Subject::Law(law) => law.overflow_base(&code.codebook, rate)?,
        };
        Ok(Self { role, mean: subject.price(&code, Penalty::LINEAR)?, code, base, replayed: None })
    }

    /// Lundberg's bound on the chance of passing `size`, which holds if the values are independent.
    fn bound(&self, size: u64) -> f64 {
        if self.base.is_infinite() { 0.0 } else { self.base.powf(-(size as f64)) }
    }

    fn description(&self) -> String {
        let Self { code, mean, base, .. } = self;
        let text = format!("{}: mean {} bits, base {}", code.spec, decimal(*mean), decimal(*base));
        match &self.replayed {
            Some(replayed) => format!("{text}, largest backlog {} bits", replayed.largest as f32),
            None => text,
        }
    }

    fn json(&self, sizes: &[u64]) -> Value {
        let bounds = Vec::from_iter(sizes.iter().map(|&size| self.bound(size)));
        let Self { role, code, mean, base, .. } = self;
        let mut entry =
            json!({"role": role, "code": code.spec, "mean": mean, "base": base, "bounds": bounds});
        if let Some(replayed) = &self.replayed {
            entry["largest_backlog"] = replayed.largest.into();
            entry["overflows"] = replayed.overflows[..].into();
        }
        entry
    }

    /// The share of the values, or the bound on it, for the size at `place`.
    fn share(&self, sizes: &[u64], place: usize) -> f64 {
        match &self.replayed {
            Some(replayed) => replayed.overflows[place] as f64 / replayed.values as f64,
            None => self.bound(sizes[place]),
        }
    }
}

fn table(trials: &[Trial], sizes: &[u64]) -> Vec<Vec<String>> {
    let mut rows = vec![row(["bits"])];
    for trial in trials {
        rows[0].push(trial.role.into());
        rows[0].extend(trial.replayed.as_ref().map(|_| "share".into()));
    }
    rows[0].push("mean-optimal / best".into());
    let stride = (sizes.len() - 1).div_ceil(MOST_ROWS).next_power_of_two();
    for place in (0..sizes.len()).step_by(stride) {
        let mut cells = vec![sizes[place].to_string()];
        for trial in trials {
            cells.extend(
                trial.replayed.as_ref().map(|replayed| replayed.overflows[place].to_string()),
            );
            cells.push(chance(trial.share(sizes, place)));
        }
        match trials[0].share(sizes, place) / trials[1].share(sizes, place) {
            ratio @ ..1e6 => cells.push(format!("{ratio:.1}")),
            ratio if ratio.is_finite() => cells.push(format!("{ratio:.1e}")),
            _ => {}
        }
        rows.push(cells);
    }
    rows
}

fn chart(subject: &Subject, trials: &[Trial], sizes: &[u64], rate: f64) -> Chart {
    let points = |height: &dyn Fn(usize) -> f64| -> Vec<Point> {
        (0..sizes.len()).map(|place| Point { x: sizes[place] as f64, y: height(place) }).collect()
    };
    let mut series = Vec::new();
    for (number, trial) in trials.iter().enumerate() {
        let label =
            format!("{} code ({}): mean {:.3} bits", trial.role, trial.code.spec, trial.mean);
        let shares = points(&|place| trial.share(sizes, place));
        series.push(Series { label, style: Style::Line(number), points: shares });
        if trial.replayed.is_some() && trial.base.is_finite() {
            series.push(Series {
                label: format!("its bound for independent values: base {}", decimal(trial.base)),
                style: Style::Dashes(Some(number)),
                points: points(&|place| trial.bound(sizes[place])),
            });
        }
    }
    let y = match &trials[0].replayed {
        Some(replayed) => Axis::logarithmic(
            "share of values after which the backlog is greater",
            0.5 / replayed.values as f64..1.5,
        ),
        None => Axis::logarithmic("bound on the chance of a greater backlog", LEAST_BOUND..1.5),
    };
    Chart {
        title: format!("{} in a buffer that drains {rate} bits per value", subject.title()),
        x: Axis::linear("size of the buffer, in bits", 0.0..sizes[sizes.len() - 1].max(1) as f64),
        y,
        right: None,
        series,
    }
}
