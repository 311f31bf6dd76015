//! A live log, which is written under its own name from the start.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::system::signals::Deferral;
use crate::system::{Readers, files};

/// Until the first write, a failure or a signal leaves things as they were.
pub struct Log {
    /// The file, while it is new and empty, and so is to be removed.
    created: Option<PathBuf>,
    /// Whether the file still holds what it held before the run.
    is_old: bool,
}

impl Log {
    pub fn open(path: &Path, readers: Readers, overwrite: bool) -> io::Result<(File, Self)> {
        if overwrite && path.exists() {
            let file = File::options().write(true).open(path)?;
            return Ok((file, Self { created: None, is_old: true }));
        }
        let deferral = Deferral::new();
        if overwrite && path.is_symlink() {
            // A symbolic link whose target does not exist.
            fs::remove_file(path)?;
        }
        let file = files::create(path, readers)?;
        deferral.set_temporary(Some(path));
        Ok((file, Self { created: Some(path.to_owned()), is_old: false }))
    }

    /// To be called before each write.
    pub fn begin(&mut self, file: &File) -> io::Result<()> {
        if self.created.take().is_some() {
            Deferral::new().set_temporary(None);
        }
        if self.is_old {
            file.set_len(0)?;
            self.is_old = false;
        }
        Ok(())
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        if let Some(path) = &self.created {
            let deferral = Deferral::new();
            let _ = fs::remove_file(path);
            deferral.set_temporary(None);
        }
    }
}
