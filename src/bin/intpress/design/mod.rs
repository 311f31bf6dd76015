//! `intpress design`

mod arguments;
mod endless;
mod finite;
mod report;
mod siege;

use std::io::Write;
use std::path::Path;

use intpress::design::Error;
use intpress::{Codebook, internal};

use crate::failure::{Failure, Outcome};
use crate::system::pipes;
use crate::tally::Tally;
use crate::{saving, source};
pub use arguments::Arguments;
use arguments::Language;

pub fn run(arguments: &Arguments) -> Outcome {
    let emitted = arguments.emit.map(|_| Path::new("-"));
    saving::refuse_both_on_stdout(arguments.output.as_deref().or(emitted), arguments.json)?;
    if let Some(code) = &arguments.code {
        let (title, codebook) = (format!("The prefix code {}", code.spec), &code.codebook);
        return save(codebook, &title, arguments);
    }
    let tally =
        arguments.input.as_ref().map(|path| Tally::read(path, &arguments.reading)).transpose()?;
    let report = match (arguments.dist, arguments.method.tail_ratio) {
        (Some(source), _) if endless::is_asked(source, arguments) => {
            endless::for_distribution(source, arguments)?
        }
        (_, Some(ratio)) => endless::for_geometric_tail(ratio, arguments)?,
        _ => finite::design(tally, arguments)?,
    };
    if arguments.output.is_some() || arguments.emit.is_some() {
        save(&report.codebook()?, &report.title(), arguments)?;
        if arguments.output.as_deref().is_none_or(source::is_dash) {
            return Ok(());
        }
    }
    let mut out = pipes::stdout();
    if arguments.json { report.write_json(&mut out) } else { report.print(&mut out) }?;
    Ok(out.flush()?)
}

/// Writes the code to `-o`, or else to standard output.
fn save(codebook: &Codebook, title: &str, arguments: &Arguments) -> Outcome {
    let text = match arguments.emit {
        Some(Language::C) => {
            let name = arguments.name.as_deref().unwrap_or("prefix_code");
            internal::c_header(codebook, name, title).map_err(Failure::usage)?
        }
        None => codebook.to_string(),
    };
    let path = arguments.output.as_deref().unwrap_or(Path::new("-"));
    saving::save(path, arguments.force, arguments.input.as_deref(), |out| {
        Ok(out.write_all(text.as_bytes())?)
    })
}

/// A parameter out of range is wrong usage.
pub fn refusal(error: Error) -> Failure {
    match error {
        Error::Invalid(message) => Failure::Usage(message),
        other => other.into(),
    }
}
