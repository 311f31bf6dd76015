//! `intpress design`

mod arguments;
mod endless;
mod finite;
mod report;

use std::io::Write;

use intpress::design::Error;

use crate::failure::{Failure, Outcome};
use crate::system::pipes;
use crate::tally::Tally;
use crate::{saving, source};
pub use arguments::Arguments;

pub fn run(arguments: &Arguments) -> Outcome {
    saving::refuse_both_on_stdout(arguments.output.as_deref(), arguments.json)?;
    let tally =
        arguments.input.as_ref().map(|path| Tally::read(path, &arguments.reading)).transpose()?;
    let report = match (arguments.dist, arguments.method.tail_ratio) {
        (Some(source), _) if endless::is_asked(source, arguments) => {
            endless::for_distribution(source, arguments)?
        }
        (_, Some(ratio)) => endless::for_geometric_tail(ratio, arguments)?,
        _ => finite::design(tally, arguments)?,
    };
    if let Some(path) = &arguments.output {
        let (codebook, input) = (report.codebook()?, arguments.input.as_deref());
        saving::save(path, arguments.force, input, |out| Ok(write!(out, "{codebook}")?))?;
        if source::is_dash(path) {
            return Ok(());
        }
    }
    let mut out = pipes::stdout();
    if arguments.json { report.write_json(&mut out) } else { report.print(&mut out) }?;
    Ok(out.flush()?)
}

/// A parameter out of range is wrong usage.
fn refusal(error: Error) -> Failure {
    match error {
        Error::Invalid(message) => Failure::Usage(message),
        other => other.into(),
    }
}
