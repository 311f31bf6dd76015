//! Whatever a live log has flushed survives a signal, a fault in the input and a kill.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use super::{Folder, Run, lines, raw, send, wait_for};
use crate::walk;

/// Starts a log, and waits until it shows `bytes`.
fn begin(folder: &Folder, flags: &str, bytes: &[u8]) -> Child {
    let mut child = folder.spawn(&format!("intpress compress --flush-after 10ms -o log {flags}"));
    send(&mut child, bytes);
    wait_for(|| (folder.run("intpress decompress -c log").stdout == bytes).then_some(()));
    child
}

/// Sends a signal while the input stays open, and checks that the child dies of it in silence.
fn end(folder: &Folder, mut child: Child, signal: i32) {
    folder.ok(&format!("kill -{signal} {}", child.id()));
    assert_eq!(wait_for(|| child.try_wait().unwrap()).signal(), Some(signal));
    assert_eq!(Run::of(child).stderr, "");
}

#[test]
fn a_signal_ends_the_frame_after_the_last_whole_value() {
    let values = raw(&[7, 8, 9]);
    for (signal, threads) in [(libc::SIGINT, 1), (libc::SIGTERM, 3), (libc::SIGHUP, 2)] {
        for (flags, first, more, kept) in [
            ("", &b"1\n2\n"[..], &b"3\n"[..], 2),
            ("", b"x,y\n1,2\n", b"3,4\n5,6", 5),
            ("--type u32", &values, &values[..6], 4),
        ] {
            let folder = Folder::with(&[]);
            let mut child = begin(&folder, &format!("-T{threads} {flags}"), first);
            send(&mut child, more);
            end(&folder, child, signal);
            assert_eq!(folder.ok("intpress decompress -c log"), [first, &more[..kept]].concat());
            assert_eq!(folder.names(), ["log"]);
        }
    }
}

#[test]
fn a_signal_flushes_what_has_not_waited_long_enough() {
    // More than a pipe holds, so the command is reading by the time that it has been sent.
    let text = lines(walk(100_000));
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("intpress compress --flush-after 1000s -o log");
    send(&mut child, text.as_bytes());
    end(&folder, child, libc::SIGINT);
    assert!(folder.text("intpress decompress -c log") == text);
}

#[test]
fn a_signal_does_not_wait_for_ever_for_a_blocked_output() {
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("intpress compress --type u8 --flush-after 1s /dev/urandom -c");
    super::pipes::receive(&mut child, 1);
    end(&folder, child, libc::SIGTERM);
}

#[test]
fn a_log_that_was_killed_decompresses_as_far_as_it_goes() {
    let folder = Folder::with(&[("log", &[1; 1000])]);
    end(&folder, begin(&folder, "-f", b"x,y\n1,2\n"), libc::SIGKILL);
    assert_eq!(folder.run("intpress decompress -c log").says(1, "truncated").stdout, b"x,y\n1,2\n");
    folder.run("intpress decompress log -o out").says(1, "`decompress -c` writes");
    assert_eq!(folder.names(), ["log"]);
    assert_eq!(folder.text("intpress decompress --to text --range ..2 log"), "1\n2\n");
}

#[test]
fn the_lines_before_a_fault_are_written() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let readings = |count, end: &str| (0..count).map(|i| format!("{}{end}", 500 + i % 9)).collect();
    let [few, many, crs]: [String; 3] =
        [readings(3000, "\r\n"), readings(300_000, "\n"), readings(20, "\r")];
    for (flags, good, bad, words) in [
        ("--type u16", few.as_bytes(), &b"\xa6\x13j\r\n501\r\n"[..], "line 3001"),
        ("--type u16 -T3", many.as_bytes(), b"70000\n501\n", "line 300001"),
        ("--type u16", crs.as_bytes(), b"70000\r501\r", "line 21"),
        ("--type u8", b"x,y\n1,2\n3,4\n", b"5,600\n7,8\n", "line 4"),
        ("--type u8 --format text", &utf16("1\n2\n3\n"), b"\0\xdc\n\0", "line 4"),
    ] {
        let folder = Folder::with(&[("in", &[good, bad].concat())]);
        let compress = format!("intpress compress --flush-after 200ms {flags}");
        for script in [
            format!("cat in | {compress} > log"),
            format!("rm log; cat in | {compress} -o log"),
            format!("{compress} --rm in -fo log"),
        ] {
            folder.run(&script).says(1, words);
            assert!(folder.ok("intpress decompress -c log") == good, "{script}");
        }
        assert_eq!(folder.names(), ["in", "log"]);
    }
}

#[test]
fn a_fault_ends_the_run_although_the_pipe_stays_open() {
    let folder = Folder::with(&[]);
    let mut child = begin(&folder, "--type u8 -T3", b"1,2\n3,4\n");
    send(&mut child, b"5,600\n");
    wait_for(|| child.try_wait().unwrap());
    Run::of(child).says(1, "line 3");
    assert_eq!(folder.text("intpress decompress -c log"), "1,2\n3,4\n");
}

#[test]
fn a_column_or_an_array_keeps_its_values_before_a_fault() {
    let table = b"name,n\n\"a\nb\",1\nc,2\n\"d\ne\",300\nf,4\n";
    let array = super::npy::saved("<u4", "False", "(9,)", &raw(&[1, 2]));
    for (flags, input, words) in
        [("--column n --type u8", &table[..], "line 6"), ("", &array, "promises 9 values")]
    {
        let folder = Folder::with(&[("in", input)]);
        let script = format!("cat in | intpress compress --flush-after 1s -o log {flags}");
        folder.run(&script).says(1, words);
        assert_eq!(folder.text("intpress decompress --to text log"), "1\n2\n");
    }
}

#[test]
fn a_log_that_fails_before_its_first_value_changes_nothing() {
    let folder = Folder::with(&[("old", b"old")]);
    for output in ["old", "new"] {
        let script =
            format!("echo 300 | intpress compress --type u8 --flush-after 1s -fo {output}");
        folder.run(&script).says(1, "line 1");
    }
    folder.run("echo 3 | intpress compress --flush-after 1s -o old").says(1, "already exists");
    assert_eq!(folder.names(), ["old"]);
    assert_eq!(folder.read("old"), b"old");
}
