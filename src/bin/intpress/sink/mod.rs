//! An output: a stream, a live log, or a file that appears under its name only when it is whole.

mod log;
mod sparse;
mod staging;

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use log::Log;
use staging::Staging;

use crate::failure::{Failure, Outcome};
use crate::messages;
use crate::source::Source;
use crate::system::Readers;
use crate::system::files::{self, Identity, Metadata};
use crate::system::pipes::{self, Blocking};

pub struct Sink {
    pub name: String,
    file: File,
    kind: SinkKind,
    /// How many bytes have been written.
    pub written: u64,
    /// Whether the output is whole, and is to be kept although the conversion fails.
    pub survives_failure: bool,
}

enum SinkKind {
    /// Standard output, a device or a FIFO.
    Stream,
    Staged {
        staging: Staging,
        destination: PathBuf,
    },
    Live {
        log: Log,
        destination: PathBuf,
    },
}

/// How a regular file is to be written.
#[derive(Clone, Copy)]
pub struct WriteMode {
    /// Whether it may replace another.
    pub force: bool,
    /// Whether it is written in place, so that what has been written survives the run.
    pub live: bool,
}

impl Sink {
    /// Opens `path`, or else standard output. It must not be one of the files that are `protected`.
    pub fn open(
        path: Option<&Path>,
        source: &Source,
        write_mode: WriteMode,
        protected: impl Fn(Identity) -> bool,
    ) -> Outcome<Self> {
        let name = path.map_or("standard output".into(), |path| messages::escaped(path.display()));
        let cannot = |error| cannot_write(&name, error);
        let stdout = pipes::duplicate(io::stdout()).map_err(cannot)?;
        let of_stdout = Metadata::of(&stdout).map_err(cannot)?;
        let existing = path.map_or(Some(of_stdout.clone()), |path| Metadata::at(path).ok());

        let (file, kind) = match (path, &existing) {
            (_, Some(old)) if old.holds_data() && old.identity().is_some_and(protected) => {
                return Err(Failure::new(format!(
                    "the output, {name}, is the same file as an input"
                )));
            }
            (_, Some(old)) if old.is_dir() => {
                return Err(Failure::new(format!("the output, {name}, is a directory")));
            }
            (None, _) => (stdout, SinkKind::Stream),
            (Some(path), Some(old))
                if old.identity() == of_stdout.identity() && files::is_device_name(path) =>
            {
                (stdout, SinkKind::Stream)
            }
            (Some(path), old)
                if !write_mode.force
                    && old.as_ref().is_none_or(Metadata::holds_data)
                    && path.symlink_metadata().is_ok() =>
            {
                return Err(already_exists(&name));
            }
            (Some(path), Some(old)) if !old.is_file() => {
                (File::options().write(true).open(path).map_err(cannot)?, SinkKind::Stream)
            }
            (Some(path), old) => {
                open_regular(path, old.as_ref(), source, write_mode).map_err(cannot)?
            }
        };
        pipes::widen(&file);
        Ok(Self { name, file, kind, written: 0, survives_failure: false })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether the output is a regular file of our own making.
    pub fn is_file(&self) -> bool {
        !matches!(self.kind, SinkKind::Stream)
    }

    /// Forces a regular file to the disk, and opens it anew to be read.
    pub fn sync_and_reopen(&self) -> io::Result<File> {
        files::sync(&self.file).map_err(|error| cannot_write(&self.name, error))?;
        match &self.kind {
            SinkKind::Stream => Err(ErrorKind::Unsupported.into()),
            SinkKind::Staged { staging, .. } => File::open(staging.path()),
            SinkKind::Live { destination, .. } => File::open(destination),
        }
    }

    /// Gives a regular file the owner, mode and time of the source, and its name. A `durable` one
    /// is on the disk under that name when this returns.
    pub fn finish(self, source: &Source, durable: bool) -> Outcome {
        if self.is_file() && source.metadata.is_file() {
            files::copy_attributes(&source.metadata, &self.file);
        }
        let destination = match self.kind {
            SinkKind::Stream => return Ok(()),
            SinkKind::Live { destination, .. } => destination,
            SinkKind::Staged { staging, destination } => match staging.rename(&destination) {
                Ok(()) => destination,
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    return Err(already_exists(&self.name));
                }
                Err(error) => return Err(cannot_write(&self.name, error).into()),
            },
        };
        if durable {
            files::sync_folder(folder_of(&destination)).map_err(|error| {
                Failure::new(format!(
                    "kept, since the folder of {} fails to sync: {error}",
                    self.name
                ))
            })?;
        }
        Ok(())
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = &self.file;
        let result = match &mut self.kind {
            SinkKind::Stream => Blocking(file).write(bytes),
            SinkKind::Staged { .. } => {
                sparse::append(file, self.written, bytes).map(|()| bytes.len())
            }
            SinkKind::Live { log, .. } => log.begin(file).and_then(|()| file.write(bytes)),
        };
        let written = result.map_err(|error| cannot_write(&self.name, error))?;
        self.written += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Opens a regular file, which takes the place of the `old` one if there is one.
fn open_regular(
    path: &Path,
    old: Option<&Metadata>,
    source: &Source,
    write_mode: WriteMode,
) -> io::Result<(File, SinkKind)> {
    // A link to the file that is replaced stays a link.
    let destination = if old.is_some() { path.canonicalize()? } else { path.to_owned() };
    // The source's mode is applied last, so the output never has more readers than the source.
    let readers = match old {
        _ if source.metadata.is_file() => Readers::Owner,
        Some(old) => Readers::SameAs(old),
        None => Readers::Anyone,
    };
    if write_mode.live {
        let (file, log) = Log::open(&destination, readers, write_mode.force)?;
        return Ok((file, SinkKind::Live { log, destination }));
    }
    let (file, staging) = Staging::new(&destination, readers, write_mode.force)?;
    Ok((file, SinkKind::Staged { staging, destination }))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Names the output in an error, since messages begin with the name of the input.
fn cannot_write(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

fn already_exists(name: &str) -> Failure {
    Failure::new(format!("{name} already exists; -f overwrites it"))
}
