//! What files are, who may read them, and how they are named and synced.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::SystemTime;

use crate::system::Readers;

/// The device that holds nothing.
pub const NULL: &str = "/dev/null";

/// What makes a file the same file, under whatever name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity {
    device: u64,
    inode: u64,
}

/// What is known of a file.
#[derive(Clone)]
pub struct Metadata(fs::Metadata);

impl Metadata {
    pub fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self)
    }

    /// Follows links.
    pub fn at(path: &Path) -> io::Result<Self> {
        path.metadata().map(Self)
    }

    pub fn is_file(&self) -> bool {
        self.0.is_file()
    }

    pub fn is_dir(&self) -> bool {
        self.0.is_dir()
    }

    /// Whether writing to the file would destroy something, as it does not in a pipe or a terminal.
    pub fn holds_data(&self) -> bool {
        self.is_file() || self.0.file_type().is_block_device()
    }

    pub fn size(&self) -> u64 {
        self.0.len()
    }

    pub fn modified(&self) -> Option<SystemTime> {
        self.0.modified().ok()
    }

    /// On Unix, every file has one.
    pub fn identity(&self) -> Option<Identity> {
        Some(Identity { device: self.0.dev(), inode: self.0.ino() })
    }
}

/// Whether `path` is like `/dev/stdout`, which leads to whatever the shell has opened.
pub fn is_device_name(path: &Path) -> bool {
    path.starts_with("/dev")
}

/// Creates a file to write, unless the name is taken.
pub fn create(path: &Path, readers: Readers) -> io::Result<File> {
    let mode = match readers {
        Readers::Owner => 0o600,
        Readers::SameAs(other) => other.0.mode() & 0o777,
        Readers::Anyone => 0o666,
    };
    File::options().write(true).create_new(true).mode(mode).open(path)
}

/// Gives a file the group, mode, time and owner of another, as far as that is permitted. Some file
/// systems keep none of them, and the data is whole all the same.
pub fn copy_attributes(Metadata(from): &Metadata, to: &File) {
    let mut mode = from.mode() & 0o777;
    let has_group = to.metadata().is_ok_and(|to| to.gid() == from.gid());
    if !has_group && fchown(to, None, Some(from.gid())).is_err() {
        // Another group gets no more than everyone has.
        mode &= 0o707 | mode << 3;
    }
    let _ = to.set_permissions(Permissions::from_mode(mode));
    let _ = from.modified().and_then(|time| to.set_modified(time));
    // Last, since the rest may be forbidden once the file is another's.
    let _ = fchown(to, Some(from.uid()), None);
}

/// Forces a file to the disk, if its file system has a way to.
pub fn sync(file: &File) -> io::Result<()> {
    let is_unsupported = |error: &io::Error| {
        let codes = [libc::EINVAL, libc::ENOTSUP, libc::ENOSYS, libc::ENOTTY];
        codes.map(Some).contains(&error.raw_os_error())
    };
    let mut result = file.sync_all();
    // On macOS that is `F_FULLFSYNC`, which some file systems lack although they have `fsync`.
    if cfg!(target_vendor = "apple") && result.as_ref().is_err_and(is_unsupported) {
        result = rustix::fs::fsync(file).map_err(io::Error::from);
    }
    result.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Forces the names in a folder to the disk, if the folder can be opened and synced.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync(&folder)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        // Some systems sync only what is open for writing, which a folder never is.
        Err(error) if error.raw_os_error() == Some(libc::EBADF) => Ok(()),
        result => result,
    }
}
