//! The command on Windows: its files, pipes and console signals. `scripts/test-windows` runs these
//! under Wine.

#![cfg(all(windows, feature = "cli"))]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::windows::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant, SystemTime};
use std::{env, thread};

use tempfile::TempDir;
use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{
    CTRL_C_EVENT, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler,
};

/// A folder in which the command runs. It begins with `a.u32`, which holds [`walk`].
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.path("a.u32"), walk()).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// The arguments are passed as cmd would pass them: quotes, wildcards and all.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_intpress"));
        command.raw_arg(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str, input: &[u8]) -> Output {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    #[track_caller]
    fn ok(&self, arguments: &str, input: &[u8]) -> Vec<u8> {
        let output = self.run(arguments, input);
        assert!(output.status.success(), "{arguments}: {}", complaint(&output));
        output.stdout
    }

    #[track_caller]
    fn fails(&self, arguments: &str, words: &str) {
        let output = self.run(arguments, b"");
        assert!(complaint(&output).contains(words), "{arguments}: {}", complaint(&output));
        assert_eq!(output.status.code(), Some(1));
    }
}

fn complaint(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// Several chunks of `u32`. Their bytes include line ends and Ctrl-Z, which a text stream would change.
fn walk() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let values = std::iter::successors(Some(0), |value| Some(value + rng.u32(..200)));
    values.take(600_000).flat_map(u32::to_le_bytes).collect()
}

/// Ctrl-C goes to every process of a console. So this has the calling test run again in a console of
/// its own, and calls `test` there.
#[allow(unsafe_code)]
fn in_own_console(test: fn()) {
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;
    const MARK: &str = "INTPRESS_TEST_OWN_CONSOLE";

    extern "system" fn survive(_event: u32) -> i32 {
        TRUE
    }

    if env::var_os(MARK).is_some() {
        // SAFETY: The handler does nothing. `None` undoes an inherited order to ignore Ctrl-C.
        unsafe {
            SetConsoleCtrlHandler(Some(survive), TRUE);
            SetConsoleCtrlHandler(None, FALSE);
        }
        return test();
    }
    let mut again = Command::new(env::current_exe().unwrap());
    again.args(["--exact", thread::current().name().unwrap()]).env(MARK, "1");
    let report = again.creation_flags(CREATE_NO_WINDOW).output().unwrap().stdout;
    let report = String::from_utf8_lossy(&report);
    assert!(report.contains("ok. 1 passed"), "{report}");
}

/// Sends Ctrl-C while the child's input is still open, and waits for it to end by that.
#[allow(unsafe_code)]
fn interrupt(mut child: Child) {
    let _input = child.stdin.take();
    // SAFETY: It takes no pointer.
    assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, FALSE);
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT));
}

fn wait_until(mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_file_comes_back_with_its_time_at_every_level() {
    let folder = Folder::new();
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::options().write(true).open(folder.path("a.u32")).unwrap().set_modified(time).unwrap();
    for level in ["--fastest", "--fast", "", "--best"] {
        folder.ok(&format!("compress --rm {level} a.u32"), b"");
        assert_eq!(folder.names(), ["a.u32.ipz"]);
        folder.ok("decompress --rm a.u32.ipz", b"");
        assert_eq!(folder.names(), ["a.u32"]);
    }
    assert!(fs::read(folder.path("a.u32")).unwrap() == walk());
    assert_eq!(folder.path("a.u32").metadata().unwrap().modified().unwrap(), time);
}

#[test]
fn golden_files_give_their_originals() {
    let folder = Folder::new();
    let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/v1");
    for name in ["array-fortran.npy", "layout-line-ends.txt", "encoding-utf-16-le.csv"] {
        let back = folder.ok(&format!(r#"decompress -c "{golden}/{name}.ipz""#), b"");
        assert_eq!(back, fs::read(format!("{golden}/{name}")).unwrap());
    }
}

#[test]
fn pipes_carry_any_bytes_and_are_not_taken_for_files() {
    let folder = Folder::new();
    let packed = folder.ok("--type u32", &walk());
    assert!(packed == folder.ok("compress -c a.u32", b""));
    assert!(folder.ok("-d", &packed) == walk());
    // For a file, both of these would seek.
    assert_eq!(folder.ok("decompress --range 500000..500002", &packed), walk()[2_000_000..][..8]);
    assert!(folder.ok("decompress --to npy", &packed).ends_with(&walk()));
}

#[test]
fn a_reader_that_has_seen_enough_ends_the_run_quietly() {
    let folder = Folder::new();
    folder.ok("compress a.u32", b"");
    let mut child = folder.command("decompress --to text a.u32.ipz").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), complaint(&output)), (Some(0), String::new()));
}

#[test]
fn only_force_overwrites_and_never_an_input() {
    let folder = Folder::new();
    fs::write(folder.path("old"), b"old").unwrap();
    fs::hard_link(folder.path("a.u32"), folder.path("link")).unwrap();
    fs::create_dir(folder.path("dir")).unwrap();
    folder.fails("compress a.u32 -o old", "already exists");
    folder.fails("compress -f a.u32 -o dir", "is a directory");
    for name in ["A.U32", r"dir\..\a.u32", "link"] {
        folder.fails(&format!("compress -f a.u32 -o {name}"), "the same file as an input");
    }
    folder.ok("compress -f a.u32 -o old", b"");
    folder.ok("compress --rm a.u32 -o NUL", b"");
    assert!(folder.ok("decompress -c old", b"") == walk());
    assert_eq!(folder.names(), ["a.u32", "dir", "link", "old"]);
}

#[test]
fn wildcards_are_expanded_outside_quotes() {
    let folder = Folder::new();
    fs::write(folder.path("größe 7.u32"), [7, 0, 0, 0]).unwrap();
    folder.fails(r#"compress "*.u32""#, "*.u32");
    folder.ok("compress --rm *.u32", b"");
    assert_eq!(folder.names(), ["a.u32.ipz", "größe 7.u32.ipz"]);
}

#[test]
fn a_name_that_exists_is_no_pattern() {
    let folder = Folder::new();
    for name in ["b[1].u32", "b1.u32"] {
        fs::write(folder.path(name), [7, 0, 0, 0]).unwrap();
    }
    folder.ok("compress --rm b[1].u32", b"");
    assert_eq!(folder.names(), ["a.u32", "b1.u32", "b[1].u32.ipz"]);
}

#[test]
fn the_other_commands_write_their_files() {
    let folder = Folder::new();
    folder.ok("design --dist poisson:4 -o saved", b"");
    folder.ok("bits encode --code @saved -o stream", b"3 1 4\r\n");
    assert_eq!(folder.ok("bits decode --code @saved stream", b""), b"3\n1\n4\n");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    in_own_console(|| {
        let folder = Folder::new();
        let child = folder.command("compress -o out").spawn().unwrap();
        wait_until(|| folder.names().len() == 2);
        interrupt(child);
        assert_eq!(folder.names(), ["a.u32"]);
    });
}

#[test]
fn a_live_log_grows_and_a_signal_ends_its_frame() {
    in_own_console(|| {
        let folder = Folder::new();
        let mut child = folder.command("compress --flush-after 10ms -o log.ipz").spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"1\n2\n3\n").unwrap();
        wait_until(|| folder.run("decompress -c log.ipz", b"").stdout == b"1\n2\n3\n");
        child.stdin.as_mut().unwrap().write_all(b"4\n").unwrap();
        interrupt(child);
        assert_eq!(folder.ok("decompress -c log.ipz", b""), b"1\n2\n3\n4\n");
    });
}
