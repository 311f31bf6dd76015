//! Clean-up when a signal ends the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, thread};

use signal_hook::consts::{SIGBUS, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use crate::failure::say;
use crate::mapping;

/// What a signal would leave half done.
pub struct Unfinished {
    /// The file to remove.
    pub temporary: Option<PathBuf>,
    /// The name of the input that is mapped.
    pub mapped: String,
    watched: bool,
}

static UNFINISHED: Mutex<Unfinished> =
    Mutex::new(Unfinished { temporary: None, mapped: String::new(), watched: false });

/// Holds clean-up off, so that a file and the record of it can change together.
pub fn hold() -> io::Result<MutexGuard<'static, Unfinished>> {
    let mut unfinished = lock();
    if !unfinished.watched {
        mapping::restore_default_bus_error();
        let signals = Signals::new([SIGINT, SIGTERM, SIGBUS, SIGXFSZ])?;
        thread::Builder::new().stack_size(1 << 18).spawn(|| watch(signals))?;
        unfinished.watched = true;
    }
    Ok(unfinished)
}

fn lock() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn watch(mut signals: Signals) {
    // Once SIGXFSZ is caught, a write past the limit on file size fails like any other.
    let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
    // The lock is never released, so nothing can be renamed into place from now on.
    let unfinished = lock();
    if let Some(path) = &unfinished.temporary {
        let _ = fs::remove_file(path);
    }
    if signal == SIGBUS {
        say(format_args!("{}: {}", unfinished.mapped, mapping::SHRANK));
    } else {
        // Dying of the signal tells a shell to stop its script too.
        let _ = low_level::emulate_default_handler(signal);
    }
    low_level::exit(1);
}
