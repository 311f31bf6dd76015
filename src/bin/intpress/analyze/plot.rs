//! A distribution beside those that codes imply: a word of l bits is ideal for probability 2^−l.

use std::iter::successors;

use intpress::design::{Distribution, Ranked};
use plotters::prelude::*;

use crate::failure::Outcome;

const COLOURS: [RGBColor; 3] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];
/// A distribution is drawn until no more than this is left of it.
const LEAST_TAIL: f64 = 1e-3;

/// A value, and the probability of each value thereabouts.
pub type Point = (f64, f64);

/// The values from `first` to the last one that is drawn with it. Small values stand alone.
fn last_of_bin(first: u64) -> u64 {
    first.saturating_add(first / 16)
}

fn bin_starts() -> impl Iterator<Item = u64> {
    successors(Some(0), |&first| last_of_bin(first).checked_add(1))
}

pub fn points_of_counts(counts: impl Iterator<Item = (u64, u64)>) -> Vec<Point> {
    let starts: Vec<u64> = bin_starts().collect();
    let mut bins = vec![0.0; starts.len()];
    for (value, count) in counts {
        bins[starts.partition_point(|&first| first <= value) - 1] += count as f64;
    }
    let total: f64 = bins.iter().sum();
    let point = |(first, count): (u64, f64)| {
        let size = (last_of_bin(first) - first) as f64 + 1.0;
        (first as f64 + (size - 1.0) / 2.0, count / total / size)
    };
    starts.into_iter().zip(bins).filter(|&(_, count)| count > 0.0).map(point).collect()
}

pub fn points_of_distribution(source: Distribution) -> Vec<Point> {
    let starts: Vec<u64> = bin_starts().collect();
    let drawn = starts.partition_point(|&first| source.tail(first) > LEAST_TAIL) + 4;
    let points = starts.iter().take(drawn).map(|&value| (value as f64, source.probability(value)));
    points.filter(|&(_, probability)| probability > 1e-30).collect()
}

/// The SVG text. Both axes are logarithmic, so values are shifted by one.
pub fn draw(title: &str, points: &[Point], ranking: &[Ranked]) -> Outcome<String> {
    let right = points.iter().map(|&(value, _)| 1.5 * (value + 1.0)).fold(10.0, f64::max);
    let bottom = points.iter().map(|&(_, probability)| probability / 4.0).fold(0.01, f64::min);
    let line = |ranked: &Ranked| -> Vec<Point> {
        let implied =
            |value: u64| (value as f64 + 1.0, (-(ranked.code.length(value) as f64)).exp2());
        let values = successors(Some(0_u64), |value| value.checked_add(1 + value / 128));
        values.map(implied).take_while(|&(x, y)| x <= right && y >= bottom).collect()
    };
    // Several names can mean one code.
    let mut lines: Vec<(&Ranked, Vec<Point>)> =
        ranking.iter().map(|ranked| (ranked, line(ranked))).collect();
    lines.dedup_by(|later, earlier| later.1 == earlier.1);

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (800, 520)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 18))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d((0.9..right).log_scale(), (bottom..1.5).log_scale())?;
    let tick = |&at: &f64| {
        if (0.001..1e5).contains(&at) { format!("{}", at as f32) } else { format!("{at:.0e}") }
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc("value + 1")
        .y_desc("probability")
        .draw()?;

    let dot = |at: (f64, f64)| Circle::new(at, 2, BLACK.filled());
    chart
        .draw_series(points.iter().map(|&(value, probability)| dot((value + 1.0, probability))))?
        .label("source")
        .legend(|(x, y)| Circle::new((x + 10, y), 2, BLACK.filled()));
    for ((ranked, line), colour) in lines.into_iter().zip(COLOURS) {
        let style = colour.mix(0.8).stroke_width(2);
        chart
            .draw_series(LineSeries::new(line, style))?
            .label(format!("{}, {:.3} bits", ranked.code, ranked.penalty))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .border_style(BLACK.mix(0.3))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
