//! Draws size against decode speed.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

use crate::report::Summary;

pub fn draw(summaries: &[Summary], path: &Path) -> Result<(), Box<dyn Error>> {
    const OURS: RGBColor = RGBColor(0xd5, 0x5e, 0x00);
    const PEERS: RGBColor = RGBColor(0x44, 0x55, 0x66);
    let shown = || summaries.iter().filter(|summary| summary.codec != "memcpy");
    let right = shown().map(|summary| summary.size.mean).fold(1.0, f64::max) * 1.25;
    let left = shown().map(|summary| summary.size.mean).fold(1.0, f64::min) * 0.9;
    let top = shown().map(|summary| summary.decode.mean).fold(1.0, f64::max) * 1.12;

    let area = SVGBackend::new(path, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(52)
        .build_cartesian_2d(left..right, 0.0..top)?;
    (chart.configure_mesh())
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 15))
        .x_desc("size ÷ pco (left is smaller)")
        .y_desc("decode speed ÷ pco (up is faster)")
        .y_label_formatter(&|ratio| format!("{ratio:.0}×"))
        .draw()?;
    chart.draw_series(shown().map(|summary| {
        let (colour, label) = match summary.codec {
            level @ ("Fastest" | "Fast" | "Default" | "Best") => {
                (OURS, format!("intpress {level}"))
            }
            peer if summary.files < summaries[0].files => {
                (PEERS, format!("{peer} ({} files)", summary.files))
            }
            peer => (PEERS, peer.into()),
        };
        EmptyElement::at((summary.size.mean, summary.decode.mean))
            + Circle::new((0, 0), 5, colour.filled())
            + Text::new(label, (9, -6), ("sans-serif", 16).into_font().color(&colour))
    }))?;
    Ok(area.present()?)
}
