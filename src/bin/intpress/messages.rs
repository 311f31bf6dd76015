//! What is said on standard error, and how much of it.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::failure::say;

#[derive(Clone, Copy, Default, clap::Args)]
#[command(next_help_heading = "Messages and threads")]
pub struct Verbosity {
    /// Print nothing but errors
    #[arg(short, long, global = true, overrides_with = "verbose")]
    quiet: bool,
    /// Print a summary of each file, even when standard error is not a terminal
    #[arg(short, long, global = true, overrides_with = "quiet")]
    verbose: bool,
}

static VERBOSITY: OnceLock<Verbosity> = OnceLock::new();

impl Verbosity {
    /// For a filter, whose standard error is that of the program that runs it.
    pub fn quiet_unless_verbose(self) -> Self {
        Self { quiet: !self.verbose, ..self }
    }

    pub fn install(self) {
        VERBOSITY.get_or_init(|| self);
    }

    fn current() -> Self {
        VERBOSITY.get().copied().unwrap_or_default()
    }

    fn is_watched(self) -> bool {
        !self.quiet && io::stderr().is_terminal()
    }
}

/// Whether `-v` was given.
pub fn is_verbose() -> bool {
    Verbosity::current().verbose
}

/// Tells of a guess or a surprise.
pub fn note(name: &str, message: impl Display) {
    if !Verbosity::current().quiet {
        say(format_args!("{name}: {message}"));
    }
}

/// Tells of a success, to a person or to whoever has asked.
pub fn summary(name: &str, message: impl Display) {
    let verbosity = Verbosity::current();
    if verbosity.verbose || verbosity.is_watched() {
        say(format_args!("{name}: {message}"));
    }
}

/// How far the work on one input has come. It shows on a terminal, once the work has proved long.
pub struct Progress(Option<ProgressBar>);

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(500);

    pub fn new(name: &str, length: Option<u64>) -> Self {
        let template = match length {
            Some(_) => "{msg} {wide_bar} {percent:>3}% {decimal_bytes_per_sec} {eta}",
            None => "{msg} {decimal_bytes} {decimal_bytes_per_sec}",
        };
        let style =
            Verbosity::current().is_watched().then(|| ProgressStyle::with_template(template));
        Self(style.and_then(Result::ok).map(|style| {
            ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
                .with_style(style)
                .with_message(name.to_owned())
                .with_finish(ProgressFinish::AndClear)
        }))
    }

    pub fn hidden() -> Self {
        Self(None)
    }

    pub fn set(&self, bytes: u64) {
        let Some(bar) = &self.0 else { return };
        if bar.is_hidden() && bar.elapsed() > Self::PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_position(bytes);
    }
}

/// A user's text, with the characters escaped that would steer a terminal or break an SVG.
pub fn escaped(text: impl Display) -> String {
    let mut escaped = String::new();
    for character in text.to_string().chars() {
        match character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            true => escaped.extend(character.escape_default()),
            false => escaped.push(character),
        }
    }
    escaped
}

/// A count of values, in words.
pub fn values(count: u64) -> String {
    format!("{count} value{}", if count == 1 { "" } else { "s" })
}
