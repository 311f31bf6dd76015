//! A source beside the probabilities that lengths imply: a word of l bits stands for 2^−l.

use std::iter::successors;

use intpress::Penalty;
use intpress::design::{Distribution, real};

use super::Subject;
use super::chart::{Axis, Chart, Point, Series, Style};
use super::ranking::Scored;
use super::subject::Listed;
use crate::figures::decimal;

/// How many codes are drawn.
const DRAWN_CODES: usize = 3;
/// A power law is drawn until no more than this is left of it.
const LEAST_TAIL: f64 = 1e-3;
/// A light tail is drawn where a value is at least this likely, beside the likeliest.
const LEAST_SHARE_OF_PEAK: f64 = 1e-5;
/// No smaller probability is drawn.
const LEAST_PROBABILITY: f64 = 1e-30;
/// The dots and the corners of a line that a linear axis has room for.
const MOST_DOTS: u64 = 120;
const MOST_CORNERS: u64 = 1200;
/// `exp-avg` has no closed form, so an infinite source's ideal lengths are those of this many values.
const SOLVED_VALUES: usize = 1 << 18;

/// The values that are drawn, and the chances that the source and the ideal lengths give them.
struct PlotLayout {
    axis: Axis,
    /// What is added to a value to place it: a logarithmic axis has no 0.
    shift: f64,
    source: Vec<Point>,
    ideal: Option<Vec<Point>>,
    /// The values at which the codes are drawn.
    corners: Vec<u64>,
}

/// `bound` is the penalty of the ideal lengths.
pub fn chart(subject: &Subject, penalty: Penalty, bound: f64, scores: &[Scored]) -> Chart {
    let PlotLayout { axis, shift, source, ideal, corners } = match (subject.listed(), subject) {
        (Some(listed), _) => of_listed(&listed, penalty),
        (None, &Subject::Law(law)) => of_law(law, penalty, bound),
        (None, Subject::Listed(listed)) => of_listed(listed, penalty),
    };
    let heights = || source.iter().chain(ideal.iter().flatten()).map(|point| point.y);
    let bottom = (heights().fold(0.04, f64::min) / 4.0).max(LEAST_PROBABILITY);

    let mut lines: Vec<Series> = Vec::new();
    for Scored { code, cost } in scores {
        let implied = |&value: &u64| Point {
            x: value as f64 + shift,
            y: code.length(value).map_or(0.0, |length| (-length).exp2()),
        };
        let points: Vec<Point> = corners.iter().map(implied).collect();
        // Several names can mean one code.
        if lines.len() < DRAWN_CODES && lines.iter().all(|line| line.points != points) {
            let label = format!("{}: {} bits", code.spec, decimal(*cost));
            lines.push(Series { label, style: Style::Line(lines.len()), points });
        }
    }
    let of_lines = lines.iter().flat_map(|line| &line.points).map(|point| point.y);
    let top = 2.0 * heights().chain(of_lines).fold(4.0 * bottom, f64::max);

    let mut series = vec![Series { label: "source".into(), style: Style::Dots, points: source }];
    series.extend(ideal.map(|points| Series {
        label: format!("ideal lengths under {penalty}: {} bits", decimal(bound)),
        style: Style::Dashes(None),
        points,
    }));
    series.extend(lines);
    Chart {
        title: format!("{} under the penalty {penalty}", subject.title()),
        x: axis,
        y: Axis::logarithmic("probability", bottom..top),
        right: Some(Axis::linear("length of a word, in bits", -bottom.log2()..-top.log2())),
        series,
    }
}

/// The values from `first` to the last one that is drawn with it. Small values stand alone.
fn last_of_bin(first: u64) -> u64 {
    first.saturating_add(first / 16)
}

fn bin_starts() -> impl Iterator<Item = u64> {
    successors(Some(0), |&first| last_of_bin(first).checked_add(1))
}

/// The mean probability of the values in each bin that has any.
fn binned(numbers: &[u64], probabilities: impl IntoIterator<Item = f64>) -> Vec<Point> {
    let starts: Vec<u64> = bin_starts().collect();
    let mut bins = vec![0.0; starts.len()];
    for (&number, probability) in numbers.iter().zip(probabilities) {
        bins[starts.partition_point(|&first| first <= number) - 1] += probability;
    }
    let point = |(first, sum): (u64, f64)| {
        let size = (last_of_bin(first) - first) as f64 + 1.0;
        Point { x: first as f64 + (size + 1.0) / 2.0, y: sum / size }
    };
    starts.into_iter().zip(bins).filter(|&(_, sum)| sum > 0.0).map(point).collect()
}

fn logarithmic(label: String, source: Vec<Point>, ideal: Option<Vec<Point>>) -> PlotLayout {
    let right = source.iter().map(|point| 1.5 * point.x).fold(10.0, f64::max);
    let corners = successors(Some(0_u64), |value| value.checked_add(1 + value / 128));
    let corners = corners.take_while(|&value| value as f64 <= right).collect();
    PlotLayout { axis: Axis::logarithmic(label, 0.9..right), shift: 1.0, source, ideal, corners }
}

fn of_listed(listed: &Listed, penalty: Penalty) -> PlotLayout {
    let label = match (listed.subtracted, &listed.tally) {
        (Some(least), _) => format!("value − minimum + 1, where the minimum is {least}"),
        (_, Some(tally)) if tally.is_signed => {
            "place of the value in the order 0, −1, 1, −2, 2, …".into()
        }
        _ => "value + 1".into(),
    };
    let implied = |ideal: real::RealCode| {
        binned(&listed.numbers, ideal.lengths.iter().map(|length| (-length).exp2()))
    };
    let ideal = real::optimal(&listed.weights, penalty).ok().map(implied);
    logarithmic(label, binned(&listed.numbers, listed.weights.probabilities()), ideal)
}

fn of_law(law: Distribution, penalty: Penalty, bound: f64) -> PlotLayout {
    let ideal = ideal_probability(law, penalty, bound);
    let points = |values: &[u64], shift: f64, chance: &dyn Fn(u64) -> f64| -> Vec<Point> {
        let points =
            values.iter().map(|&value| Point { x: value as f64 + shift, y: chance(value) });
        points.filter(|point| point.y > LEAST_PROBABILITY).collect()
    };
    let both = |values: &[u64], shift: f64| {
        let source = points(values, shift, &|value| law.probability(value));
        (source, ideal.as_deref().map(|chance| points(values, shift, chance)))
    };
    if law.is_power_law() {
        let mut values: Vec<u64> = bin_starts().collect();
        values.truncate(values.partition_point(|&first| law.tail(first) > LEAST_TAIL) + 4);
        let (source, ideal) = both(&values, 1.0);
        return logarithmic("value + 1".into(), source, ideal);
    }
    // A light tail rises to one peak, and is best seen on a linear axis.
    let grid: Vec<u64> =
        successors(Some(0_u64), |value| value.checked_add(1 + value / 1024)).collect();
    let peak = grid.iter().map(|&value| law.probability(value)).fold(0.0, f64::max);
    let is_drawn = |&value: &u64| law.probability(value) >= LEAST_SHARE_OF_PEAK * peak;
    let first = grid.iter().copied().find(is_drawn).unwrap_or(0);
    let last = grid.iter().copied().rfind(is_drawn).unwrap_or(0).max(first + 8);
    let spread = |most: u64| -> Vec<u64> {
        (first..=last).step_by((last - first).div_ceil(most) as usize).collect()
    };
    let ((source, ideal), margin) = (both(&spread(MOST_DOTS), 0.0), (last - first) as f64 / 50.0);
    let axis = Axis::linear("value", first as f64 - margin..last as f64 + margin);
    PlotLayout { axis, shift: 0.0, source, ideal, corners: spread(MOST_CORNERS) }
}

/// 2^−l for the real lengths l that are best under `penalty`, if there are any.
fn ideal_probability(
    law: Distribution,
    penalty: Penalty,
    bound: f64,
) -> Option<Box<dyn Fn(u64) -> f64>> {
    if bound.is_infinite() {
        None
    } else if penalty.base().is_some() {
        // They are p^q / Σ p^q, and the sum follows from the Rényi entropy of order q.
        let order = penalty.renyi_order(2)?;
        let log_sum = (1.0 - order) * bound;
        Some(Box::new(move |value| (order * law.probability(value).log2() - log_sum).exp2()))
    } else if penalty.with_alpha(0.0).is_err() || penalty.is_linear() {
        Some(Box::new(move |value| law.probability(value)))
    } else {
        let lengths = real::optimal(&law.weights(SOLVED_VALUES).ok()?, penalty).ok()?.lengths;
        Some(Box::new(move |value| {
            lengths.get(value as usize).map_or(0.0, |length| (-length).exp2())
        }))
    }
}
