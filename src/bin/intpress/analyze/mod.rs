//! `intpress analyze`. Each study is a module that makes a [`Report`] of a [`Subject`].

mod arguments;
mod bounds;
mod breakpoints;
mod buffer;
mod chart;
mod plot;
mod ranking;
mod replay;
mod smoothness;
mod subject;
mod sweep;

use std::io::Write;

use serde_json::Value;

use crate::failure::{Failure, Outcome};
use crate::figures::{Figures, print_table};
use crate::system::pipes;
use crate::{saving, source};
pub use arguments::Arguments;
use chart::Chart;
use replay::Recording;
use subject::Subject;

struct Report {
    figures: Figures,
    /// The table for a person, headings first. A program finds its numbers among the figures.
    rows: Vec<Vec<String>>,
    /// There is one at least if a plot is asked for.
    chart: Option<Chart>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    saving::refuse_both_on_stdout(arguments.plot.as_deref(), arguments.json)?;
    let Report { figures, rows, chart } = study(arguments)?;
    if let Some((path, chart)) = arguments.plot.as_ref().zip(chart) {
        let (svg, input) = (chart.svg()?, arguments.input.as_deref());
        saving::save(path, arguments.force, input, |out| Ok(out.write_all(svg.as_bytes())?))?;
        if source::is_dash(path) {
            return Ok(());
        }
    }
    let mut out = pipes::stdout();
    if arguments.json {
        writeln!(out, "{:#}", Value::from(figures.fields))?;
    } else {
        figures.print(&mut out)?;
        print_table(&mut out, &rows, 0)?;
    }
    Ok(out.flush()?)
}

fn study(arguments: &Arguments) -> Outcome<Report> {
    if let Some(sweep) = &arguments.sweep {
        return sweep.report(arguments);
    } else if arguments.steps.is_some() {
        return Err(Failure::usage("--steps needs --sweep"));
    } else if let Some(rate) = arguments.drain_rate {
        let mut recording = arguments.input.is_some().then(Recording::new);
        let subject = Subject::open(arguments, |values| {
            recording.iter_mut().for_each(|recording| recording.add(values));
        })?;
        return buffer::report(&subject, recording, rate, arguments.code.as_ref());
    }
    let (subject, code) = (Subject::open(arguments, |_| {})?, arguments.code.as_ref());
    if arguments.breakpoints {
        breakpoints::report(&subject)
    } else if arguments.bounds {
        bounds::report(&subject, code, arguments.terms)
    } else if arguments.smoothness {
        smoothness::report(&subject, code, arguments.terms)
    } else {
        ranking::report(&subject, arguments)
    }
}

/// A row of a table.
fn row<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).to_vec()
}
