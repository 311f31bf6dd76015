//! All that differs between operating systems. `unix` and `windows` offer the same modules:
//!
//! | module | its job |
//! |---|---|
//! | [`files`] | what a file is, and how one is created and synced |
//! | [`mapping`] | input files that are mapped into memory |
//! | [`pipes`] | the standard streams, and waiting for them |
//! | [`process`] | the arguments, and the settings of the whole process |
//! | [`signals`] | clean-up when the user or the system ends the process |

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::{files, mapping, pipes, process, signals};
#[cfg(windows)]
pub use windows::{files, mapping, pipes, process, signals};

#[cfg(not(any(unix, windows)))]
compile_error!(
    "the command needs Unix or Windows; without the feature `cli`, the library builds alone"
);

/// Who may read a new file, as far as the system's defaults let them.
#[derive(Clone, Copy)]
pub enum Readers<'a> {
    Owner,
    #[cfg_attr(windows, expect(dead_code, reason = "a new file has the permissions of its folder"))]
    SameAs(&'a files::Metadata),
    Anyone,
}
