//! The arguments of this process.

use std::ffi::OsString;
use std::path::Path;

/// The variable that names the folder for temporary files.
pub const TEMP_VARIABLE: &str = "TMP";

/// The arguments, with wildcards outside quotes expanded: neither cmd nor PowerShell does that.
///
/// A name such as `a[1].csv` is a pattern too, and PowerShell drops the quotes around it. So nothing is
/// expanded if that would lose the name of a file that exists.
pub fn arguments() -> impl Iterator<Item = OsString> {
    let expanded = Vec::from_iter(wild::args_os());
    let given = Vec::from_iter(std::env::args_os());
    let is_lost = |name: &OsString| {
        name.as_encoded_bytes().contains(&b'[')
            && !expanded.contains(name)
            && Path::new(name).exists()
    };
    if given.iter().skip(1).any(is_lost) { given } else { expanded }.into_iter()
}

/// To be called before any work. Windows has no setting that needs a change.
pub fn prepare() {}
