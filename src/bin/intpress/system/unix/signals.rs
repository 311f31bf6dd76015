//! Clean-up when a signal ends the process.
//!
//! The handler does all of it itself, so that it needs no thread. It notes the signal, and ends the
//! process unless a [`Deferral`] exists; the last of those to be dropped then does so instead.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicUsize};
use std::{mem, ptr};

/// How long a deferral may keep a signal waiting, in seconds. It matters only if the output is
/// blocked, and is half of what `docker stop` allows before it kills.
const GRACE_SECONDS: u32 = 5;

/// The first signal that has come, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// How many deferrals exist.
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);

/// The file to remove, as a C string, or null.
static TEMPORARY: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Keeps signals from ending the process until it is dropped, or the grace period is over.
pub struct Deferral(());

impl Deferral {
    pub fn new() -> Self {
        static INSTALL: Once = Once::new();
        INSTALL.call_once(install);
        if DEFERRALS.fetch_add(1, SeqCst) == 0 {
            // A handler on another thread may have begun to clean up.
            end_if_pending();
        }
        Self(())
    }

    /// Names the file that a signal is to remove. Under the deferral, the file and this record of
    /// it change together.
    pub fn set_temporary(&self, path: Option<&Path>) {
        let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
        // A handler may be reading the old path, so it is never freed: one path leaks for each file.
        TEMPORARY.store(path.map_or(ptr::null_mut(), CString::into_raw), SeqCst);
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        if DEFERRALS.fetch_sub(1, SeqCst) == 1 {
            end_if_pending();
        }
    }
}

/// Whether a signal is waiting for the deferrals to end.
pub fn is_pending() -> bool {
    PENDING.load(SeqCst) != 0
}

/// The signals that end a process by default, but for those of a faulting instruction.
fn ending_signals() -> impl Iterator<Item = c_int> {
    use libc::*;

    let by_request = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGABRT];
    let by_timer = [SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU];
    let signals = by_request.into_iter().chain(by_timer);
    #[cfg(target_os = "linux")]
    let signals = signals.chain([SIGIO, SIGPWR]).chain(SIGRTMIN()..=SIGRTMAX());
    signals
}

/// Handles each ending signal that has its default action: one inherited as ignored stays so.
fn install() {
    for signal in ending_signals() {
        // SAFETY: Zeros are a valid `sigaction`, and `handle` makes only async-signal-safe calls.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action);
            if action.sa_sigaction == libc::SIG_DFL {
                action.sa_sigaction = handle as extern "C" fn(c_int) as usize;
                action.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &action, ptr::null_mut());
            }
        }
    }
}

extern "C" fn handle(signal: c_int) {
    // A repeat does not cut the grace period short: `timeout` sends each of its signals twice.
    let is_first = PENDING.compare_exchange(0, signal, SeqCst, SeqCst).is_ok();
    if DEFERRALS.load(SeqCst) == 0 || (signal == libc::SIGALRM && !is_first) {
        end_if_pending();
    } else if is_first {
        // SAFETY: It takes no pointer, and is async-signal-safe.
        unsafe { libc::alarm(GRACE_SECONDS) };
    }
}

fn end_if_pending() {
    match PENDING.load(SeqCst) {
        0 => {}
        signal => end_by(signal),
    }
}

/// Removes the temporary file, and dies of the signal, which tells a shell to stop its script too.
pub(super) fn end_by(signal: c_int) -> ! {
    let temporary = TEMPORARY.load(SeqCst);
    // SAFETY: The path is a C string that is never freed, `sigemptyset` initialises the set, and
    // every call is async-signal-safe.
    unsafe {
        if !temporary.is_null() {
            libc::unlink(temporary);
        }
        libc::signal(signal, libc::SIG_DFL);
        let mut none = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container cannot die of its own signal.
        libc::_exit(128 + signal)
    }
}
