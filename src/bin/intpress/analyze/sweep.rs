//! The limit and the penalties of the best codes, as one parameter varies.

use std::ops::Range;
use std::str::FromStr;

use intpress::Penalty;
use intpress::design::{Distribution, Ranked};
use serde_json::{Value, json};

use super::chart::{Axis, Chart, Point, Series, Style};
use super::{Arguments, Report, Subject, row};
use crate::failure::{Failure, Outcome};
use crate::figures::{Figures, chance, decimal, survival};
use crate::specs::OneCode;

/// The default ranges then step by round numbers.
const DEFAULT_STEPS: u16 = 41;
/// Penalties closer than this differ by rounding, and are drawn as one line.
const SAME_BITS: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    /// The base of `exp:A`.
    Base,
    /// The share of the longest word in `max-avg`, or of the exponential mean in `exp-avg`.
    Alpha,
    /// The ratio of a geometric source.
    Theta,
}

#[derive(Clone)]
pub struct Sweep {
    parameter: Parameter,
    range: Range<f64>,
}

/// The penalties at one value of the parameter.
struct Step {
    at: f64,
    bound: f64,
    optimal: Option<f64>,
    mean_optimal: f64,
    named: Ranked,
    given: Option<f64>,
    /// The chance that a link survives a bit, if the penalty is about one.
    survival: Option<f64>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, ends) =
            text.split_once('=').map_or((text, None), |(name, ends)| (name, Some(ends)));
        let (parameter, default) = match name.to_lowercase().as_str() {
            "a" => (Parameter::Base, 0.6..4.6),
            "alpha" | "α" => (Parameter::Alpha, 0.0..1.0),
            "theta" | "θ" => (Parameter::Theta, 0.19..0.99),
            _ => return Err("the parameters are a, alpha and theta, as in a=0.6..4".into()),
        };
        let parse = |ends: &str| {
            let (from, to) = ends.split_once("..")?;
            Some(from.parse().ok()?..to.parse().ok()?)
                .filter(|range: &Range<f64>| !range.is_empty())
        };
        let range = ends.map_or(Some(default), parse);
        let range = range.ok_or(format!("expected {name}=FROM..TO, with FROM below TO"))?;
        for end in [range.start, range.end] {
            match parameter {
                Parameter::Base => Penalty::exponential(end).map(drop),
                Parameter::Alpha => Penalty::max_average(end).map(drop),
                Parameter::Theta => Distribution::geometric(end).map(drop),
            }
            .map_err(|error| error.to_string())?;
        }
        Ok(Self { parameter, range })
    }
}

impl Sweep {
    pub(super) fn report(&self, arguments: &Arguments) -> Outcome<Report> {
        let points = self.points(arguments.steps.unwrap_or(DEFAULT_STEPS));
        let given = arguments.code.as_ref();
        let (mut figures, title, steps) = if self.parameter == Parameter::Theta {
            if arguments.input.is_some() || arguments.dist.is_some() || arguments.weights.is_some()
            {
                return Err(Failure::usage(
                    "--sweep theta makes its own geometric sources, so it takes none; \
                     the chance that a link survives a bit is swept by --sweep a=0.51..0.99",
                ));
            }
            let penalty = arguments.penalty.unwrap_or_default();
            let step = |at: f64| {
                let subject = Subject::Law(Distribution::geometric(at)?);
                Step::new(at, &subject, penalty, &subject.mean_optimal()?, given)
            };
            let mut figures = Figures::default();
            figures.text("source", "geometric:THETA".into());
            figures.line("penalty", penalty.to_string());
            let title = format!("geometric:θ under the penalty {penalty}");
            (figures, title, points.map(step).collect::<Outcome<Vec<_>>>()?)
        } else {
            let form = self.form(arguments.penalty)?;
            let subject = Subject::open(arguments, |_| {})?;
            let mean_optimal = subject.mean_optimal()?;
            let step = |at: f64| {
                let penalty = form.map_or(Penalty::exponential(at), |form| form.with_alpha(at))?;
                Step::new(at, &subject, penalty, &mean_optimal, given)
            };
            let (mut figures, name) = (subject.heading(), form_name(form));
            figures.line("penalty", name.as_str());
            let title = format!("{} under the penalty {name}", subject.title());
            (figures, title, points.map(step).collect::<Outcome<Vec<_>>>()?)
        };
        if steps[1..].iter().all(|step| step.bound.is_infinite()) {
            return Err(Failure::new("on this source, every code has an infinite penalty there"));
        }
        figures.field("parameter", self.name());
        figures.field("sweep", Value::from_iter(steps.iter().map(Step::json)));
        let chart = Some(self.chart(title, &steps, given));
        Ok(Report { figures, rows: self.table(&steps, given), chart })
    }

    fn name(&self) -> &'static str {
        match self.parameter {
            Parameter::Base => "a",
            Parameter::Alpha => "alpha",
            Parameter::Theta => "theta",
        }
    }

    /// Evenly spaced, with no more digits than arithmetic leaves intact.
    fn points(&self, count: u16) -> impl Iterator<Item = f64> {
        let Range { start, end } = self.range;
        (0..count).map(move |place| {
            let at = start + (end - start) * (f64::from(place) / f64::from(count - 1));
            format!("{at:.13e}").parse().unwrap_or(at).clamp(start, end)
        })
    }

    /// The penalty whose ALPHA is swept. There is none for a sweep of the base.
    fn form(&self, penalty: Option<Penalty>) -> Outcome<Option<Penalty>> {
        match (self.parameter, penalty) {
            (Parameter::Alpha, None) => Ok(Some(Penalty::max_average(0.0)?)),
            (Parameter::Alpha, Some(penalty)) => {
                Ok(Some(penalty.with_alpha(0.0).map_err(Failure::usage)?))
            }
            (_, None) => Ok(None),
            (_, Some(_)) => {
                Err(Failure::usage("--sweep a sets the penalty to exp:A; leave out --penalty"))
            }
        }
    }

    fn table(&self, steps: &[Step], given: Option<&OneCode>) -> Vec<Vec<String>> {
        let mut headings =
            row([self.name(), "limit", "optimal", "mean-optimal", "best named", "its bits"]);
        headings.extend(given.map(|code| code.spec.clone()));
        headings.extend(steps[0].survival.map(|_| "best success".into()));
        let cells = |step: &Step| {
            let mut cells = vec![
                if step.at == 0.0 || (1e-4..1e9).contains(&step.at) {
                    step.at.to_string()
                } else {
                    format!("{:?}", step.at)
                },
                decimal(step.bound),
                step.optimal.map_or("unknown".into(), decimal),
                decimal(step.mean_optimal),
                step.named.code.to_string(),
                decimal(step.named.penalty),
            ];
            cells.extend(step.given.map(decimal));
            cells.extend(step.success().map(chance));
            cells
        };
        [headings].into_iter().chain(steps.iter().map(cells)).collect()
    }

    /// A geometric source's entropy would dwarf the differences, so its plot shows the redundancy.
    fn chart(&self, title: String, steps: &[Step], given: Option<&OneCode>) -> Chart {
        let is_relative = self.parameter == Parameter::Theta;
        let series = |label: &str, style: Style, bits: fn(&Step) -> Option<f64>| {
            let point = |step: &Step| {
                let floor = if is_relative { step.bound } else { 0.0 };
                Point { x: step.at, y: bits(step).unwrap_or(f64::NAN) - floor }
            };
            Series { label: label.into(), style, points: steps.iter().map(point).collect() }
        };
        let mut optimal = series("optimal code", Style::Line(1), |step| step.optimal);
        let mut all =
            vec![series("limit: no code is lower", Style::Dashes(None), |step| Some(step.bound))];
        let named = series("best named code", Style::Line(2), |step| Some(step.named.penalty));
        // Across geometric sources the mean-optimal code keeps diverging, which draws as scraps.
        let mean_optimal = (!is_relative)
            .then(|| series("mean-optimal code", Style::Line(0), |step| Some(step.mean_optimal)));
        for rival in mean_optimal.into_iter().chain([named]) {
            let mut pairs = rival.points.iter().zip(&optimal.points);
            match pairs.all(|(ours, best)| (ours.y - best.y).abs() < SAME_BITS) {
                true => optimal.label += &format!(" = {}", rival.label),
                false => all.push(rival),
            }
        }
        all.push(optimal);
        all.extend(given.map(|code| series(&code.spec, Style::Line(3), |step| step.given)));
        let heights = |series: &Series| -> Vec<f64> {
            series.points.iter().map(|point| point.y).filter(|y| y.is_finite()).collect()
        };
        // A code that is about to diverge would flatten the others, so it may leave the plot.
        let highest = |series: &[Series]| series.iter().flat_map(heights).fold(f64::MIN, f64::max);
        let low = all.iter().flat_map(heights).fold(f64::MAX, f64::min);
        let high = highest(&all).min(low + 3.0 * (highest(&all[..1]) - low).max(1.0));
        let margin = ((high - low) / 20.0).max(1e-3 * (1.0 + high.abs()));
        all.retain(|series| !heights(series).is_empty());
        let (x_label, y_label) = match self.parameter {
            Parameter::Base => ("A", "penalty, in bits"),
            Parameter::Alpha => ("α", "penalty, in bits"),
            Parameter::Theta => ("θ", "penalty over the limit, in bits"),
        };
        let (x, y) = (
            Axis::linear(x_label, self.range.clone()),
            Axis::linear(y_label, low - margin..high + margin),
        );
        Chart { title, x, y, right: None, series: all }
    }
}

/// The spec of a swept penalty, with the parameter's name in its place.
fn form_name(form: Option<Penalty>) -> String {
    form.map_or("exp:A".into(), |form| form.to_string().replacen(":0", ":ALPHA", 1))
}

impl Step {
    fn new(
        at: f64,
        subject: &Subject,
        penalty: Penalty,
        mean_optimal: &OneCode,
        given: Option<&OneCode>,
    ) -> Outcome<Self> {
        Ok(Self {
            at,
            bound: subject.limits(penalty)?.bound,
            optimal: subject.optimal(penalty)?,
            mean_optimal: subject.price(mean_optimal, penalty)?,
            named: subject.rank(penalty)[0],
            given: given.map(|code| subject.price(code, penalty)).transpose()?,
            survival: survival(penalty),
        })
    }

    /// The chance that a word of the best code known gets through the link.
    fn success(&self) -> Option<f64> {
        Some(self.survival?.powf(self.optimal.unwrap_or(self.named.penalty)))
    }

    fn json(&self) -> Value {
        json!({
            "at": self.at,
            "bound": self.bound,
            "optimal": self.optimal,
            "mean_optimal": self.mean_optimal,
            "named": {"code": self.named.code.to_string(), "penalty": self.named.penalty},
            "given": self.given,
            "success": self.success(),
        })
    }
}
