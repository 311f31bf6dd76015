mod advice;
mod arrays;
mod binary;
mod changing;
mod coding;
mod damage;
mod filter;
mod floats;
mod habits;
mod live;
mod npy;
mod pipes;
mod resources;
mod safety;
mod salvage;
mod systems;
mod tables;
mod terminal;
mod text;
mod values;
mod zstd_flags;

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// A folder in which shell commands run, with `intpress` on their path.
struct Folder(TempDir);

/// What a shell command came to.
struct Run {
    status: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// Waits for the file that an output is written to at first.
    fn temporary(&self) -> PathBuf {
        self.path(&wait_for(|| self.names().into_iter().find(|name| name.starts_with('.'))))
    }

    #[allow(unsafe_code)]
    fn command(&self, script: &str) -> Command {
        let binary = PathBuf::from(env!("CARGO_BIN_EXE_intpress"));
        let path =
            format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-c", script]).env("PATH", path).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // Tests that run in the background inherit these as ignored, and so would the command.
        let restore_signals = || {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                // SAFETY: the default action runs no code of ours.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: the closure only calls `signal`, which is allowed between fork and exec.
        unsafe { command.pre_exec(restore_signals) };
        command
    }

    /// Starts one command, as the very process that is returned.
    fn spawn(&self, command: &str) -> Child {
        self.command(&format!("exec {command}")).spawn().unwrap()
    }

    fn run(&self, script: &str) -> Run {
        self.command(script).output().unwrap().into()
    }

    /// Runs a script that has to succeed, and gives its output.
    #[track_caller]
    fn ok(&self, script: &str) -> Vec<u8> {
        let run = self.run(script);
        assert_eq!(run.status, Some(0), "{script}: {}", run.stderr);
        run.stdout
    }

    #[track_caller]
    fn text(&self, script: &str) -> String {
        String::from_utf8(self.ok(script)).unwrap()
    }

    #[track_caller]
    fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_slice(&self.ok(script)).unwrap()
    }
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        Self { status: status.code(), stdout, stderr: String::from_utf8_lossy(&stderr).into() }
    }
}

impl Run {
    fn of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    fn says(&self, status: i32, words: &str) -> &Self {
        let said = (self.status, &self.stderr);
        assert!(
            self.status == Some(status) && self.stderr.contains(words),
            "{said:?}, not {words:?}"
        );
        self
    }
}

/// Writes to a child's standard input, and leaves it open.
fn send(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// Polls until there is something, and fails in place of hanging.
fn wait_for<V>(mut poll: impl FnMut() -> Option<V>) -> V {
    let start = Instant::now();
    loop {
        if let Some(value) = poll() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn raw(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn lines<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}
