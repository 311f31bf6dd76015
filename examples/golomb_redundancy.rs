//! Prints an SVG of how far the optimal Golomb code is from the Rényi entropy of a geometric source,
//! for several bases of the exponential penalty.

use std::error::Error;

use intpress::Penalty;
use intpress::design::{Distribution, geometric};
use plotters::prelude::*;

const BASES: [(f64, RGBColor); 5] = [
    (0.6, RGBColor(86, 180, 233)),
    (0.8, RGBColor(0, 114, 178)),
    (1.0, BLACK),
    (2.0, RGBColor(230, 159, 0)),
    (4.0, RGBColor(213, 94, 0)),
];

fn redundancy(theta: f64, penalty: Penalty) -> Result<f64, Box<dyn Error>> {
    let source = Distribution::geometric(theta)?;
    Ok(source.penalty(geometric::optimal_code(theta, penalty)?, penalty) - source.bound(penalty))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (800, 480)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("Redundancy of the optimal Golomb code", ("sans-serif", 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(0.0..1.0, 0.0..0.5)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_desc("θ of the geometric source")
        .y_desc("penalty − Rényi entropy, bits")
        .draw()?;

    for (base, colour) in BASES {
        let (penalty, mut points) = (Penalty::exponential(base)?, Vec::new());
        for theta in (1..700).map(|step| f64::from(step) / 700.0) {
            points.push((theta, redundancy(theta, penalty)?));
        }
        let style = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(
                points.into_iter().skip_while(|&(_, bits)| bits > 0.5),
                style,
            ))?
            .label(format!("A = {base}"))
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
    print!("{svg}");
    Ok(())
}
