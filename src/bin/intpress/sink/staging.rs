//! A temporary file, which is removed unless it is renamed into place.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::{PathPersistError, TempPath};

use super::folder_of;
use crate::system::signals::Deferral;
use crate::system::{Readers, files};

pub struct Staging {
    temporary: TempPath,
    overwrite: bool,
}

impl Staging {
    /// Creates a temporary file beside `destination`.
    pub fn new(destination: &Path, readers: Readers, overwrite: bool) -> io::Result<(File, Self)> {
        let deferral = Deferral::new();
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".intpress-")
            .make_in(folder_of(destination), |path| files::create(path, readers))?
            .into_parts();
        deferral.set_temporary(Some(&temporary));
        Ok((file, Self { temporary, overwrite }))
    }

    pub fn path(&self) -> &Path {
        &self.temporary
    }

    pub fn rename(self, destination: &Path) -> io::Result<()> {
        let deferral = Deferral::new();
        let renamed = match self.overwrite {
            true => self.temporary.persist(destination).map_err(|failure| failure.error),
            false => rename_unless_taken(self.temporary, destination),
        };
        deferral.set_temporary(None);
        renamed
    }
}

fn rename_unless_taken(temporary: TempPath, destination: &Path) -> io::Result<()> {
    let mut temporary = match temporary.persist_noclobber(destination) {
        Err(PathPersistError { error, path }) if error.kind() != ErrorKind::AlreadyExists => path,
        result => return result.map_err(|failure| failure.error),
    };
    // With neither hard links nor an exclusive rename, an empty file has to claim the name.
    files::create(destination, Readers::Owner)?;
    fs::rename(&temporary, destination).inspect_err(|_| drop(fs::remove_file(destination)))?;
    temporary.disable_cleanup(true);
    Ok(())
}
