//! What is different when a person is watching.

use std::fs::File;
use std::io::Read;
use std::os::fd::OwnedFd;

use rustix::pty::{self, OpenptFlags};

use super::{Folder, Run, raw, send};
use crate::{chunk_values, pack};

/// A pseudo-terminal: what is shown on it, and the path of its device.
fn terminal() -> (File, String) {
    let screen: OwnedFd = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let device = pty::ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
    (screen.into(), device)
}

fn shown(mut screen: File) -> String {
    let mut bytes = Vec::new();
    // Reading fails, in place of ending, once nobody has the device open.
    let _ = screen.read_to_end(&mut bytes);
    String::from_utf8_lossy(&bytes).into()
}

/// Runs a script in which `TTY` stands for a terminal, and gives what that shows too.
fn run(script: &str) -> (Run, String) {
    let folder = Folder::with(&[("a", &raw(&[7, 8])), ("b.ipz", &pack(&[7_u32, 8]))]);
    let (screen, device) = terminal();
    (folder.run(&script.replace("TTY", &device)), shown(screen))
}

#[test]
fn binary_data_goes_to_a_terminal_only_by_force() {
    for command in ["compress --type u32 -c a", "decompress -c b.ipz", "decompress --to npy b.ipz"]
    {
        let (refused, shown) = run(&format!("intpress {command} > TTY"));
        refused.says(1, "not written to a terminal");
        assert_eq!(shown, "");
        assert_ne!(run(&format!("intpress {command} -f > TTY")).1, "");
    }
    assert_eq!(run("intpress decompress --to text b.ipz > TTY").1, "7\r\n8\r\n");
    run("intpress decompress < TTY").0.says(1, "not read from a terminal");
}

#[test]
fn a_bare_command_prints_its_help() {
    for script in ["intpress < TTY > TTY", "intpress < a > TTY", "intpress < TTY"] {
        let (run, shown) = run(&format!("TERM=dumb {script} 2> TTY"));
        assert_eq!((run.status, run.stdout), (Some(2), vec![]), "{script}");
        assert!(shown.contains("Usage: intpress") && shown.contains("decompress"), "{shown}");
    }
    run("intpress -d < TTY").0.says(1, "not read from a terminal");
    assert_eq!(run("intpress < a 2> TTY").1, "");
}

#[test]
fn short_work_gets_one_line_unless_quiet() {
    let (_, shown) = run("intpress compress --type u32 a 2> TTY");
    assert!(
        shown.starts_with("intpress: a: 2 values, 8 to ") && shown.ends_with(" -> a.ipz\r\n"),
        "{shown:?}"
    );
    assert_eq!(shown.lines().count(), 1);
    assert_eq!(run("intpress compress -q --type u32 a 2> TTY").1, "");
}

#[test]
fn long_work_shows_its_progress() {
    let (folder, (screen, device)) = (Folder::with(&[]), terminal());
    let mut child =
        folder.spawn(&format!("env TERM=xterm intpress compress --type u8 -o out 2> {device}"));
    for pause in [700, 0] {
        send(&mut child, &vec![0; 16 * chunk_values()]);
        std::thread::sleep(std::time::Duration::from_millis(pause));
    }
    Run::of(child).says(0, "");
    assert!(shown(screen).contains("B/s"));
}
