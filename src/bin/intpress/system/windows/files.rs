//! What files are, and how they are named and synced.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{self, Component, Path, Prefix};
use std::time::SystemTime;

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, FILE_TYPE_DISK,
    GetFileInformationByHandle, GetFileType,
};

use crate::system::Readers;

/// The device that holds nothing.
pub const NULL: &str = "NUL";

/// What makes a file the same file, under whatever name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity {
    volume: u32,
    index: u64,
}

/// What is known of a file. `std::fs::Metadata` would not do: it takes a pipe for a regular file,
/// fails for a console, and has no identity.
#[derive(Clone)]
pub enum Metadata {
    /// A file or a folder.
    Stored { metadata: std::fs::Metadata, identity: Option<Identity> },
    /// A whole disk or volume, such as `\\.\D:`.
    Disk,
    /// A pipe, a console, a serial port or `NUL`.
    Stream,
}

impl Metadata {
    pub fn of(file: &File) -> io::Result<Self> {
        // SAFETY: The handle is open for as long as `file` is borrowed.
        if unsafe { GetFileType(file.as_raw_handle()) } != FILE_TYPE_DISK {
            return Ok(Self::Stream);
        }
        match file.metadata() {
            Ok(metadata) => Ok(Self::Stored { metadata, identity: identity(file) }),
            Err(error) if is_unsupported(&error) || error.kind() == ErrorKind::InvalidInput => {
                Ok(Self::Disk)
            }
            Err(error) => Err(error),
        }
    }

    /// Follows links.
    pub fn at(path: &Path) -> io::Result<Self> {
        if is_pipe_or_console(path) {
            return Ok(Self::Stream);
        }
        // Without access to the data, no other program's lock is in the way. The flag admits folders.
        let mut options = File::options();
        Self::of(&options.access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?)
    }

    fn stored(&self) -> Option<&std::fs::Metadata> {
        if let Self::Stored { metadata, .. } = self { Some(metadata) } else { None }
    }

    pub fn is_file(&self) -> bool {
        self.stored().is_some_and(|stored| stored.is_file())
    }

    pub fn is_dir(&self) -> bool {
        self.stored().is_some_and(|stored| stored.is_dir())
    }

    /// Whether writing to the file would destroy something, as it does not in a pipe or a console.
    pub fn holds_data(&self) -> bool {
        self.is_file() || matches!(self, Self::Disk)
    }

    pub fn size(&self) -> u64 {
        self.stored().map_or(0, |stored| stored.len())
    }

    pub fn modified(&self) -> Option<SystemTime> {
        self.stored()?.modified().ok()
    }

    pub fn identity(&self) -> Option<Identity> {
        if let Self::Stored { identity, .. } = self { *identity } else { None }
    }
}

fn identity(file: &File) -> Option<Identity> {
    let mut found = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: The handle is open, and `found` is of the type that the function fills.
    let succeeded = unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut found) } != 0;
    let index = u64::from(found.nFileIndexHigh) << 32 | u64::from(found.nFileIndexLow);
    // Some network file systems give every file the index 0.
    (succeeded && index != 0).then_some(Identity { volume: found.dwVolumeSerialNumber, index })
}

/// These cannot be opened just for a look: a pipe's server would take that for its client, and a
/// console has to be opened to read or to write.
fn is_pipe_or_console(path: &Path) -> bool {
    // This turns `CON` into `\\.\CON`.
    let Ok(path) = path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    let (Prefix::DeviceNS(name) | Prefix::Verbatim(name) | Prefix::UNC(_, name)) = prefix.kind()
    else {
        return false;
    };
    ["pipe", "CON", "CONIN$", "CONOUT$"].iter().any(|device| name.eq_ignore_ascii_case(device))
}

/// Whether `path` leads to whatever the shell has opened. No name on Windows does.
pub fn is_device_name(_: &Path) -> bool {
    false
}

/// Creates a file to write, unless the name is taken. It inherits the permissions of its folder, as
/// a copy does on Windows.
pub fn create(path: &Path, _: Readers) -> io::Result<File> {
    File::create_new(path)
}

/// Gives a file the time of another, if its file system keeps one.
pub fn copy_attributes(from: &Metadata, to: &File) {
    if let Some(time) = from.modified() {
        let _ = to.set_modified(time);
    }
}

/// Forces a file to the disk, if its file system has a way to.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// Forces the names in a folder to the disk, if the folder can be opened and synced.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    let opened = File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder);
    opened.map_or(Ok(()), |folder| match sync(&folder) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        result => result,
    })
}

fn is_unsupported(error: &io::Error) -> bool {
    let code = error.raw_os_error().map(i32::cast_unsigned);
    matches!(code, Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
}
