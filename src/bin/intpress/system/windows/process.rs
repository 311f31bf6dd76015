//! The arguments of this process.

use std::ffi::OsString;

/// The variable that names the folder for temporary files.
pub const TEMP_VARIABLE: &str = "TMP";

/// The arguments, with wildcards outside quotes expanded: neither cmd nor PowerShell does that.
pub fn arguments() -> impl Iterator<Item = OsString> {
    wild::args_os()
}

/// To be called before any work. Windows has no setting that needs a change.
pub fn prepare() {}
