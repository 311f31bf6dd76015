//! Writes a plot, a codebook or a plain stream with the same care as a compressed file.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::failure::{Failure, Outcome};
use crate::sink::{Sink, WriteMode};
use crate::source::{Source, is_dash};
use crate::system::files::{self, Metadata};

/// A file that goes to standard output takes the report's place, so JSON cannot be asked for too.
pub fn refuse_both_on_stdout(path: Option<&Path>, json: bool) -> Outcome {
    match json && path.is_some_and(is_dash) {
        true => {
            Err(Failure::usage("--json needs standard output; name a file for the other output"))
        }
        false => Ok(()),
    }
}

/// Lets `write` fill the file at `path`, or standard output for `-`. A file appears only once it is
/// whole, replaces another only by `force`, and never replaces `input`.
pub fn save(
    path: &Path,
    force: bool,
    input: Option<&Path>,
    write: impl FnOnce(&mut BufWriter<&mut Sink>) -> Outcome,
) -> Outcome {
    let input = input.and_then(|input| match is_dash(input) {
        true => Source::open(input).ok()?.metadata.identity(),
        false => Metadata::at(input).ok()?.identity(),
    });
    // The output is no copy of an input, so it takes its mode and time from none.
    let nothing = Source::open(Path::new(files::NULL))?;
    let path = Some(path).filter(|path| !is_dash(path));
    let mut sink =
        Sink::open(path, &nothing, WriteMode { force, live: false }, |old| input == Some(old))?;
    let mut out = BufWriter::new(&mut sink);
    write(&mut out)?;
    out.flush()?;
    drop(out);
    sink.finish(&nothing, false)
}
