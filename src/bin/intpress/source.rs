//! An input file, or standard input: mapped if it can be, and else read.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use intpress::files::Input;

use crate::failure::{Failure, Outcome};
use crate::live;
use crate::messages::{self, Progress};
use crate::system::files::Metadata;
use crate::system::mapping::{self, Mapping};
use crate::system::pipes;

const SHRANK: &str = "the file shrank (was truncated) or became unreadable while it was being read";

pub struct Source {
    /// There is none for standard input.
    pub path: Option<PathBuf>,
    pub file: File,
    pub metadata: Metadata,
}

/// How to get at the bytes of a source.
#[derive(Clone, Copy, Default)]
pub struct Access {
    pub no_mmap: bool,
    /// How long bytes from a pipe may wait for more, if the output is a live log.
    pub flush_after: Option<Duration>,
    /// Whether a progress bar may be shown.
    pub progress: bool,
}

/// Whether a FILE argument stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call a FILE argument.
pub fn name_of(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { messages::escaped(path.display()) }
}

impl Source {
    pub fn open(path: &Path) -> Outcome<Self> {
        let (path, file) = match is_dash(path) {
            true => (None, pipes::duplicate(io::stdin())?),
            false => (Some(path.to_owned()), File::open(path)?),
        };
        let metadata = Metadata::of(&file)?;
        if metadata.is_dir() {
            return Err(Failure::new("is a directory"));
        }
        pipes::widen(&file);
        Ok(Self { path, file, metadata })
    }

    pub fn name(&self) -> String {
        name_of(self.path.as_deref().unwrap_or(Path::new("-")))
    }

    /// Fails instead of waiting for someone to type compressed data.
    pub fn refuse_terminal(&self) -> Outcome {
        match self.file.is_terminal() {
            true => Err(Failure::new("compressed data is not read from a terminal; name a file")),
            false => Ok(()),
        }
    }

    /// Lets `consume` read the source. Returns its result, and how many bytes it took.
    pub fn read<V>(
        &self,
        access: Access,
        consume: impl FnOnce(&mut Input) -> intpress::Result<V>,
    ) -> Outcome<(V, u64)> {
        let name = self.name();
        // The files of /proc claim to be empty.
        let length =
            Some(self.metadata.size()).filter(|&length| self.metadata.is_file() && length > 0);
        // A map would replay what others have already read of standard input.
        let mappable = length.is_some()
            && self.path.is_some()
            && !access.no_mmap
            && access.flush_after.is_none();
        let mapping = mappable.then(|| Mapping::new(&self.file)).flatten();

        let input = match &mapping {
            Some(mapping) => mapping.bytes().into(),
            None => self.unmapped(access.flush_after)?,
        };
        let mut release = mapping.as_ref().map(Mapping::releaser);
        let progress =
            if access.progress { Progress::new(&name, length) } else { Progress::hidden() };
        let mut input = input.with_progress(move |done| {
            release.iter_mut().for_each(|release| release(done));
            progress.set(done);
        });

        let result = consume(&mut input);
        self.check_length()?;
        self.note_change();
        Ok((result?, input.position()))
    }

    fn unmapped(&self, flush_after: Option<Duration>) -> io::Result<Input<'_>> {
        let is_regular = self.metadata.is_file();
        match flush_after {
            // A regular file never stalls, however slow its disk.
            Some(delay) => Ok(Input::from_pipe(
                live::Reader::new(self.file.try_clone()?)?,
                Some(if is_regular { Duration::MAX } else { delay }),
            )),
            None if is_regular => Ok(Input::from_reader(&self.file)),
            None => Ok(Input::from_pipe(self.file.try_clone()?, None)),
        }
    }

    /// Says so if the file was written to since it was opened. A write through another process's
    /// map may leave no trace until later.
    fn note_change(&self) {
        let stamp = |file: &Metadata| (file.size(), file.modified());
        let differs =
            Metadata::of(&self.file).is_ok_and(|now| stamp(&now) != stamp(&self.metadata));
        if self.metadata.is_file() && differs {
            messages::note(
                &self.name(),
                "the file changed while it was being read; the result may mix its old and new contents",
            );
        }
    }

    /// A writer that fails once the source has shrunk, so that a stream never looks finished then.
    pub fn guard(&self, out: impl Write + Send) -> impl Write + Send {
        struct Guarded<'a, W>(&'a Source, W);

        impl<W: Write> Write for Guarded<'_, W> {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.0.check_length().and_then(|()| self.1.write(bytes))
            }

            fn flush(&mut self) -> io::Result<()> {
                self.1.flush()
            }
        }
        Guarded(self, out)
    }

    /// Fails if the file has shrunk. `read` takes that for the end of the file, and a map faults only
    /// if a whole page is gone, so the length has to be checked.
    fn check_length(&self) -> io::Result<()> {
        let is_shorter =
            self.metadata.is_file() && self.file.metadata()?.len() < self.metadata.size();
        if is_shorter || mapping::has_lost_pages() {
            return Err(io::Error::other(SHRANK));
        }
        Ok(())
    }
}
