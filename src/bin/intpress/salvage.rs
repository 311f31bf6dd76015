//! The advice that follows a report of damage: which ranges can still be read.

use std::io::{Seek, SeekFrom};
use std::ops::Range;

use intpress::Error;
use intpress::files::OutputOptions;
use intpress::internal::{Intact, Unit};

use crate::failure::Failure;
use crate::source::Source;

/// How much more there is to know of compressed data than its error says.
pub enum Evidence<'a> {
    /// It can be read again, from this byte of a file on.
    File(&'a Source, u64),
    /// It came through a pipe, and a range of it counts this.
    Pipe(Unit),
}

impl Evidence<'_> {
    fn intact(&self, error: &Error, values: u64) -> Option<Intact> {
        match *self {
            Self::File(Source { file, .. }, start) => {
                { file }.seek(SeekFrom::Start(start)).ok()?;
                Intact::of(file, error).ok()
            }
            Self::Pipe(unit) => {
                let ranges = Vec::from_iter((values > 0).then_some(0..values));
                (unit == Unit::Values).then_some(Intact { unit, ranges, has_gaps: false })
            }
        }
    }
}

/// The failure for an error of decompression, with what can be saved.
pub fn advise(error: Error, writing: &OutputOptions, evidence: &Evidence) -> Failure {
    let (Error::Damaged { intact: values, .. } | Error::Truncated { intact: values, .. }) = error
    else {
        return error.into();
    };
    let is_pipe = matches!(evidence, Evidence::Pipe(_));
    // A range counts the cells of a column, and on a pipe earlier damage may have been passed over.
    if writing.column.is_some() || (is_pipe && writing.selection.is_some()) {
        return error.into();
    }
    let mut ways = Vec::from_iter(match evidence.intact(&error, values) {
        Some(intact) => ranges(intact, writing),
        None => is_pipe.then(|| "given a file, `test` lists the ranges that can be read".into()),
    });
    // A live log whose writer was killed, or is still running, ends like this.
    if matches!(error, Error::Truncated { .. }) && values > 0 {
        ways.push("`decompress -c` writes the original as far as it goes".into());
    }
    match ways.is_empty() {
        true => error.into(),
        false => Failure::new(format!("{error}; {}", ways.join(", and "))),
    }
}

fn ranges(intact: Intact, writing: &OutputOptions) -> Option<String> {
    let Intact { unit, ranges, has_gaps } = intact;
    let spec = |Range { start, end }: &Range<u64>| format!("{start}..{end}");
    let (first, others) = ranges.split_first()?;
    let mut advice = format!("{} {} can be read with --range", unit.name(), spec(first));
    if has_gaps {
        advice += " and --skip-gaps";
    } else if unit != Unit::Values && writing.format.is_some() {
        advice += " alone";
    }
    if !others.is_empty() {
        advice += &format!(", and so can {}", Vec::from_iter(others.iter().map(spec)).join(", "));
    }
    Some(advice)
}
