//! Draws series of points as SVG, with the legend beneath the plot, where it can hide nothing.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::failure::Outcome;

/// Okabe and Ito's colours, which can be told apart with any colour vision.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
/// The size of the plot without its legend, and the height of a line of that, in pixels.
const WIDTH: u32 = 800;
const HEIGHT: u32 = 500;
const LEGEND_LINE: u32 = 22;
const FONT: (&str, u32) = ("sans-serif", 15);

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy)]
pub enum Style {
    Dots,
    /// In the colour of this number.
    Line(usize),
    /// In the colour of this number, or else in grey.
    Dashes(Option<usize>),
}

pub struct Series {
    pub label: String,
    pub style: Style,
    /// Those outside the axes are left out.
    pub points: Vec<Point>,
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub range: Range<f64>,
    pub is_logarithmic: bool,
}

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Another scale for the same heights.
    pub right: Option<Axis>,
    pub series: Vec<Series>,
}

impl Axis {
    pub fn linear(label: impl Into<String>, range: Range<f64>) -> Self {
        Self { label: label.into(), range, is_logarithmic: false }
    }

    pub fn logarithmic(label: impl Into<String>, range: Range<f64>) -> Self {
        Self { label: label.into(), range, is_logarithmic: true }
    }

    fn holds(&self, value: f64) -> bool {
        (self.range.start..=self.range.end).contains(&value)
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        RangedCoordf64::from(scale(self.range.start)..scale(self.range.end))
            .map(&scale(*value), limit)
    }

    fn key_points<H: KeyPointHint>(&self, hint: H) -> Vec<f64> {
        if !self.is_logarithmic {
            return RangedCoordf64::from(self.range()).key_points(hint);
        }
        // Powers of ten, thinned out if there are many, or with their doubles and halves if few.
        let powers =
            self.range.start.log10().floor() as i32..self.range.end.log10().ceil() as i32 + 1;
        let stride = powers.len().div_ceil(hint.max_num_points().max(1)) as i32;
        let factors = if powers.len() <= 4 { &[1.0, 2.0, 5.0][..] } else { &[1.0] };
        let powers = powers.filter(|power| power % stride == 0).map(|power| 10_f64.powi(power));
        let ticks = powers.flat_map(|power| factors.iter().map(move |factor| factor * power));
        ticks.filter(|&tick| self.holds(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

fn tick(&at: &f64) -> String {
    match at.abs() {
        0.0 => "0".into(),
        0.001..1e6 => (at as f32).to_string(),
        _ => format!("{:e}", at as f32),
    }
}

impl Style {
    fn shape(self) -> ShapeStyle {
        match self {
            Self::Dots => BLACK.filled(),
            Self::Line(number) => COLOURS[number % COLOURS.len()].mix(0.8).stroke_width(2),
            Self::Dashes(Some(number)) => COLOURS[number % COLOURS.len()].stroke_width(1),
            Self::Dashes(None) => BLACK.mix(0.6).stroke_width(2),
        }
    }

    /// Draws points that are given in pixels.
    fn draw(
        self,
        area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
        mut pixels: Vec<(i32, i32)>,
    ) -> Outcome {
        pixels.dedup();
        match self {
            Self::Line(_) if pixels.len() > 1 => {
                area.draw(&PathElement::new(pixels, self.shape()))?
            }
            Self::Dashes(_) => area.draw(&DashedPathElement::new(pixels, 6, 4, self.shape()))?,
            _ => pixels.iter().try_for_each(|&at| area.draw(&Circle::new(at, 2, self.shape())))?,
        }
        Ok(())
    }
}

impl Chart {
    pub fn svg(&self) -> Outcome<String> {
        let mut svg = String::new();
        let height = HEIGHT + LEGEND_LINE * self.series.len() as u32;
        let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        area.fill(&WHITE)?;
        let (upper, _) = area.split_vertically(HEIGHT);
        let mut chart = ChartBuilder::on(&upper)
            .caption(&self.title, (FONT.0, 18))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .right_y_label_area_size(if self.right.is_some() { 56 } else { 0 })
            .build_cartesian_2d(self.x.clone(), self.y.clone())?
            .set_secondary_coord(self.x.clone(), self.right.as_ref().unwrap_or(&self.y).clone());
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(FONT)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;
        if let Some(right) = &self.right {
            let mut axes = chart.configure_secondary_axes();
            axes.label_style(FONT).y_label_formatter(&tick).y_desc(&right.label).draw()?;
        }

        for (line, Series { label, style, points }) in (0..).zip(&self.series) {
            let is_inside = |point: &Point| self.x.holds(point.x) && self.y.holds(point.y);
            for stretch in
                points.split(|point| !is_inside(point)).filter(|stretch| !stretch.is_empty())
            {
                let pixels = stretch.iter().map(|point| chart.backend_coord(&(point.x, point.y)));
                style.draw(&area, pixels.collect())?;
            }
            let y = (HEIGHT + LEGEND_LINE * line) as i32;
            style.draw(&area, vec![(88, y), (101, y), (114, y)])?;
            area.draw(&Text::new(label.as_str(), (124, y - 6), FONT))?;
        }
        area.present()?;
        drop((chart, upper, area));
        Ok(svg)
    }
}
