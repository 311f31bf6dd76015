//! Clean-up when Ctrl-C, Ctrl-Break or the closing of its console ends the process.
//!
//! Windows runs the handler on a new thread. It notes the signal, and ends the process unless a
//! [`Deferral`] exists; the last of those to be dropped then does so instead.

#![allow(unsafe_code)]

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{fs, process, thread};

use windows_sys::Win32::Foundation::{STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

/// How long a deferral may keep a signal waiting. It matters only if the input or the output is
/// blocked, and is just within the 5 s after which Windows kills the processes of a closed console.
const GRACE: Duration = Duration::from_secs(4);

struct State {
    is_pending: bool,
    deferrals: usize,
    /// The file to remove.
    temporary: Option<PathBuf>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: Mutex<State> =
        Mutex::new(State { is_pending: false, deferrals: 0, temporary: None });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn end_if_due(&self) {
        if self.is_pending && self.deferrals == 0 {
            self.end();
        }
    }

    /// Removes the temporary file, and exits with the status that tells a shell of a Ctrl-C.
    fn end(&self) -> ! {
        if let Some(temporary) = &self.temporary {
            // It may be open, but the standard library opens files so that they can be removed.
            let _ = fs::remove_file(temporary);
        }
        process::exit(STATUS_CONTROL_C_EXIT)
    }
}

/// Keeps signals from ending the process until it is dropped, or the grace period is over.
pub struct Deferral(());

impl Deferral {
    pub fn new() -> Self {
        static INSTALL: Once = Once::new();
        // A process that has inherited Ctrl-C as ignored goes on ignoring it.
        // SAFETY: `handle` has the signature of a handler, and may run on any thread at any time.
        INSTALL.call_once(|| _ = unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) });
        state().deferrals += 1;
        Self(())
    }

    /// Names the file that a signal is to remove. Under the deferral, the file and this record of
    /// it change together.
    pub fn set_temporary(&self, path: Option<&Path>) {
        state().temporary = path.map(Path::to_owned);
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut state = state();
        state.deferrals -= 1;
        state.end_if_due();
    }
}

/// Whether a signal is waiting for the deferrals to end.
pub fn is_pending() -> bool {
    state().is_pending
}

/// It never returns, since for a closed console that would have Windows end the process at once.
extern "system" fn handle(_event: u32) -> BOOL {
    {
        let mut state = state();
        state.is_pending = true;
        state.end_if_due();
    }
    thread::sleep(GRACE);
    state().end()
}
