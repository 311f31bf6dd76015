//! The files that a command works on: those that are named, and with `-r` those in folders.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::failure::{Failure, Outcome};
use crate::messages;
use crate::source::{self, Source};

/// The extension of compressed files.
pub const EXTENSION: &str = "ipz";

#[derive(Clone, Default, clap::Args)]
#[group(id = "inputs")]
pub struct Inputs {
    /// The inputs; none, or -, is standard input
    #[arg(value_name = "FILE", help_heading = None::<&str>)]
    pub paths: Vec<PathBuf>,
    /// Go through folders: their .ipz files, or to compress, all their other files
    #[arg(short, long)]
    recursive: bool,
}

/// Which of a folder's files a command takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Compressed,
    Uncompressed,
}

/// The inputs, all found before any output is written.
pub struct Batch {
    pub paths: Vec<PathBuf>,
    /// A failure if some folder could not be read.
    outcome: Outcome,
}

impl Inputs {
    /// Whether there may be several, so that a report has to name each.
    pub fn are_many(&self) -> bool {
        self.recursive || self.paths.len() > 1
    }

    pub fn find(&self, wanted: Wanted) -> Batch {
        let mut batch = Batch { paths: Vec::new(), outcome: Ok(()) };
        for path in &self.paths {
            match self.recursive && !source::is_dash(path) && path.is_dir() {
                true => batch.add_folder(path, wanted),
                false => batch.paths.push(path.clone()),
            }
        }
        batch.paths.extend(self.paths.is_empty().then(|| "-".into()));
        batch
    }
}

impl Batch {
    /// Adds regular files alone: a link may lead out of the folder, and a FIFO may never end.
    fn add_folder(&mut self, folder: &Path, wanted: Wanted) {
        for entry in WalkDir::new(folder).min_depth(1).sort_by_file_name() {
            let entry = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => entry,
                Err(error) => {
                    let name = source::name_of(error.path().unwrap_or(folder));
                    let why = error.io_error().map_or(error.to_string(), ToString::to_string);
                    Failure::new(why).in_file(name).report();
                    self.outcome = Err(Failure::Reported);
                    continue;
                }
            };
            let is_compressed = entry.path().extension().is_some_and(|it| it == EXTENSION);
            if is_compressed != (wanted == Wanted::Compressed) {
                continue;
            }
            match entry.file_type().is_file() {
                true => self.paths.push(entry.into_path()),
                false => messages::note(
                    &source::name_of(entry.path()),
                    "passed over, since it is not a regular file",
                ),
            }
        }
    }

    /// Runs `each` on every input, and carries on after a failure.
    pub fn for_each(mut self, mut each: impl FnMut(&Source) -> Outcome) -> Outcome {
        for path in &self.paths {
            let opened = match !source::is_dash(path) && path.is_dir() {
                true => Err(Failure::new("is a directory; -r takes the files in it")),
                false => Source::open(path),
            };
            match opened.and_then(|source| each(&source)) {
                Ok(()) => {}
                Err(Failure::ClosedPipe) => break,
                Err(failure) => {
                    failure.in_file(source::name_of(path)).report();
                    self.outcome = Err(Failure::Reported);
                }
            }
        }
        self.outcome
    }
}
