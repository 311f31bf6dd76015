//! An output: a stream, or a file that appears under its name only when it is whole.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::{Failure, Outcome};
use crate::signals;
use crate::source::Source;

pub struct Sink {
    pub name: String,
    file: File,
    /// There is none for a stream.
    staging: Option<Staging>,
    /// How many bytes have been written.
    pub written: u64,
}

/// A temporary file, which is removed unless it is renamed into place.
struct Staging {
    temporary: TempPath,
    destination: PathBuf,
    overwrite: bool,
}

/// What makes a file the same file, under whatever name.
pub fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

impl Sink {
    /// Opens `path`, or else standard output. It must not be one of the files that are `protected`.
    pub fn open(
        path: Option<&Path>,
        source: &Source,
        force: bool,
        protected: impl Fn(&Metadata) -> bool,
    ) -> Outcome<Self> {
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let cannot = |error| cannot_write(&name, error);
        let stdout = File::from(io::stdout().as_fd().try_clone_to_owned().map_err(cannot)?);
        let of_stdout = stdout.metadata().map_err(cannot)?;
        let existing = path.map_or(Some(of_stdout.clone()), |path| fs::metadata(path).ok());

        let holds_data = |old: &Metadata| old.is_file() || old.file_type().is_block_device();
        let (file, staging) = match (path, &existing) {
            (_, Some(old)) if holds_data(old) && protected(old) => {
                return Err(Failure::new(format!(
                    "the output, {name}, is the same file as an input"
                )));
            }
            (_, Some(old)) if old.is_dir() => {
                return Err(Failure::new(format!("the output, {name}, is a directory")));
            }
            (None, _) => (stdout, None),
            // `/dev/stdout` leads to a regular file when the shell has opened one.
            (Some(path), Some(old))
                if identity(old) == identity(&of_stdout) && path.starts_with("/dev") =>
            {
                (stdout, None)
            }
            (Some(path), old)
                if !force
                    && path.symlink_metadata().is_ok()
                    && old.as_ref().is_none_or(holds_data) =>
            {
                return Err(already_exists(&name));
            }
            (Some(path), Some(old)) if !old.is_file() => {
                (File::options().write(true).open(path).map_err(cannot)?, None)
            }
            (Some(path), old) => {
                let (file, staging) =
                    Staging::new(path, old.as_ref(), source, force).map_err(cannot)?;
                (file, Some(staging))
            }
        };
        #[cfg(target_os = "linux")]
        crate::source::widen_pipe(&file);
        Ok(Self { name, file, staging, written: 0 })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether the output is a regular file of our own making.
    pub fn is_file(&self) -> bool {
        self.staging.is_some()
    }

    /// Forces a regular file to the disk, and opens it anew to be read.
    pub fn sync_and_reopen(&self) -> io::Result<File> {
        self.file.sync_all().map_err(|error| cannot_write(&self.name, error))?;
        File::open(&self.staging.as_ref().ok_or(ErrorKind::Unsupported)?.temporary)
    }

    /// Gives a regular file the mode and time of the source, and its name. A `durable` one is on
    /// the disk under that name when this returns.
    pub fn finish(self, source: &Source, durable: bool) -> Outcome {
        let Some(Staging { temporary, destination, overwrite }) = self.staging else {
            return Ok(());
        };
        if source.metadata.is_file() {
            // Some file systems keep neither, and the data is whole all the same.
            let _ = copy_mode(&source.metadata, &self.file);
            let _ = source.metadata.modified().and_then(|time| self.file.set_modified(time));
        }
        let mut unfinished = signals::hold()?;
        let renamed = match overwrite {
            true => temporary.persist(&destination),
            false => temporary.persist_noclobber(&destination),
        };
        unfinished.temporary = None;
        match renamed.map_err(|error| error.error) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(already_exists(&self.name))
            }
            Ok(()) if durable => Ok(File::open(folder_of(&destination))?.sync_all()?),
            result => Ok(result.map_err(|error| cannot_write(&self.name, error))?),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes).map_err(|error| cannot_write(&self.name, error))?;
        self.written += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Staging {
    fn new(
        path: &Path,
        old: Option<&Metadata>,
        source: &Source,
        overwrite: bool,
    ) -> io::Result<(File, Self)> {
        // A link to the file that is replaced stays a link.
        let destination = if old.is_some() { path.canonicalize()? } else { path.to_owned() };
        // The mode of a source comes last, so the output is never more open than it.
        let mode = match old {
            _ if source.metadata.is_file() => 0o600,
            Some(old) => old.mode() & 0o777,
            None => 0o666,
        };
        let mut unfinished = signals::hold()?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".intpress-")
            .make_in(folder_of(&destination), |path| {
                File::options().write(true).create_new(true).mode(mode).open(path)
            })?
            .into_parts();
        unfinished.temporary = Some(temporary.to_path_buf());
        Ok((file, Self { temporary, destination, overwrite }))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn copy_mode(from: &Metadata, to: &File) -> io::Result<()> {
    let mut mode = from.mode() & 0o777;
    if to.metadata()?.gid() != from.gid() && fchown(to, None, Some(from.gid())).is_err() {
        // Another group gets no more than everyone has.
        mode &= 0o707 | mode << 3;
    }
    to.set_permissions(Permissions::from_mode(mode))
}

/// Names the output in an error, since messages begin with the name of the input.
fn cannot_write(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

fn already_exists(name: &str) -> Failure {
    Failure::new(format!("{name} already exists; -f overwrites it"))
}
