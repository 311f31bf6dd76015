//! How a command ends badly: its message, and its exit status.

use std::error::Error;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::system::pipes::Blocking;
use crate::{flags, messages};

/// What a command, or a step of one, comes to.
pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command stopped. `?` makes one from any error.
#[derive(Debug)]
pub enum Failure {
    /// The work could not be done: exit status 1.
    Failed(String),
    /// The arguments make no sense: exit status 2.
    Usage(String),
    /// Some files failed, and each has had its message: exit status 1.
    Reported,
    /// Whoever read the output has seen enough, as `head` does: a quiet exit.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// Lets clap print its help or its error and exit, unless it would echo a control character.
    pub fn of_arguments(error: clap::Error) -> Self {
        let is_plain = |word: OsString| !word.to_string_lossy().contains(char::is_control);
        if !error.use_stderr() || std::env::args_os().all(is_plain) {
            error.exit();
        }
        // Its own rendering cannot tell the user's escape sequences from its colours.
        let details = error.context().map(|(_, value)| value.to_string()).take(2);
        let cause = error.source().map(ToString::to_string);
        let parts =
            Vec::from_iter([error.kind().to_string()].into_iter().chain(details).chain(cause));
        Self::Usage(parts.join(": "))
    }

    /// Puts the name of a file before the message.
    pub fn in_file(self, name: impl Display) -> Self {
        match self {
            Self::Failed(message) => Self::Failed(format!("{name}: {message}")),
            other => other,
        }
    }

    /// Prints the message, and gives the exit status.
    pub fn report(&self) -> ExitCode {
        if let Self::Failed(message) | Self::Usage(message) = self {
            say(message);
        }
        match self {
            Self::ClosedPipe => ExitCode::SUCCESS,
            Self::Failed(_) | Self::Reported => ExitCode::FAILURE,
            Self::Usage(_) => ExitCode::from(2),
        }
    }
}

impl<E: Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let error: &(dyn Error + 'static) = &error;
        let io_error = match error.downcast_ref() {
            Some(intpress::Error::Io(error)) => Some(error),
            _ => error.downcast_ref::<io::Error>(),
        };
        match io_error {
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => error
                .downcast_ref()
                .map_or_else(|| Self::new(error), |error| Self::new(flags::explain(error))),
        }
    }
}

/// Prints a message on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn say(message: impl Display) {
    let line = format!("intpress: {}\n", messages::escaped(message));
    let _ = Blocking(io::stderr().lock()).write_all(line.as_bytes());
}
