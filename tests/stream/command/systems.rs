//! Signals, descriptors, owners and file systems that are not the usual ones.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use rustix::fs::{OFlags, fcntl_setfl};

use super::{Folder, Run, raw, send, wait_for};
use crate::{pack, walk};

#[test]
fn every_signal_that_ends_a_run_removes_the_temporary_file() {
    use libc::*;

    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGABRT] {
        let folder = Folder::with(&[("old", b"old")]);
        let mut child =
            folder.command("ulimit -c 0; exec intpress compress -f -o old").spawn().unwrap();
        // Waiting would close it, and so let the run finish.
        let _open = child.stdin.take();
        folder.temporary();
        folder.ok(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((folder.names(), folder.read("old")), (vec!["old".into()], b"old".into()));
    }
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
    let folder = Folder::with(&[]);
    let script = "trap '' INT HUP; exec intpress compress --type u32 -o out";
    let mut child = folder.command(script).spawn().unwrap();
    folder.temporary();
    folder.ok(&format!("kill -INT {0}; kill -HUP {0}", child.id()));
    send(&mut child, &raw(&walk(10)));
    Run::of(child).says(0, "");
    assert_eq!(folder.read("out"), pack(&walk(10)));
}

#[test]
fn the_inputs_after_one_that_shrinks_are_done() {
    for flags in ["-T1", "-T4", "--no-mmap"] {
        let folder = Folder::with(&[("c", &raw(&walk(10)))]);
        let shrinking = ["a", "b"].map(|name| File::create(folder.path(name)).unwrap());
        shrinking.iter().for_each(|file| file.set_len(1 << 40).unwrap());
        let child = folder.spawn(&format!("intpress compress {flags} --type u32 a b c"));
        for file in shrinking {
            let temporary = folder.temporary();
            wait_for(|| (temporary.metadata().unwrap().len() > 0).then_some(()));
            file.set_len(0).unwrap();
            wait_for(|| (!temporary.exists()).then_some(()));
        }
        Run::of(child).says(1, "a: the file shrank").says(1, "b: the file shrank");
        assert_eq!(folder.names(), ["a", "b", "c", "c.ipz"]);
        assert_eq!(folder.read("c.ipz"), pack(&walk(10)));
    }
}

#[test]
fn a_non_blocking_output_waits_for_its_reader() {
    let values = walk(300_000);
    let folder = Folder::with(&[("a.ipz", &pack(&values)), ("a.u32", &raw(&values))]);
    for arguments in [
        "decompress -c a.ipz",
        "compress -c a.u32",
        "inspect a.ipz",
        "design --weights 3,2,1",
        "man",
        "completions bash",
    ] {
        let (mut reader, mut writer) = io::pipe().unwrap();
        fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
        let filler: usize = std::iter::from_fn(|| writer.write(&[0; 4096]).ok()).sum();
        let script = format!("intpress {arguments}");
        let child = folder.command(&script).stdout(writer).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(200));

        let mut output = Vec::new();
        reader.read_to_end(&mut output).unwrap();
        Run::of(child).says(0, "");
        assert!(output[filler..] == folder.ok(&script), "{arguments}");
    }
}

#[test]
fn a_non_blocking_input_waits_for_its_writer() {
    let folder = Folder::with(&[("a.ipz", &pack(&walk(10)))]);
    for script in ["intpress decompress", "intpress decompress --to npy"] {
        let (reader, mut writer) = io::pipe().unwrap();
        fcntl_setfl(&reader, OFlags::NONBLOCK).unwrap();
        let child = folder.command(script).stdin(reader).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(200));
        writer.write_all(&pack(&walk(10))).unwrap();
        drop(writer);
        assert_eq!(Run::of(child).says(0, "").stdout, folder.ok(&format!("{script} < a.ipz")));
    }
}

#[test]
fn a_bad_temporary_folder_is_named() {
    let folder = Folder::with(&[("a.ipz", &pack(&walk(10_000)))]);
    for (setting, words) in [("TMPDIR=nowhere", "in nowhere,"), ("ulimit -f 1; TMPDIR=.", "in .,")]
    {
        let run = folder.run(&format!("cat a.ipz | ({setting} intpress decompress --to npy)"));
        run.says(1, words).says(1, "TMPDIR");
    }
}

#[test]
fn zeros_become_holes() {
    for length in [(16 << 20) - 5, 16 << 20] {
        let mut bytes = vec![0; length];
        for at in [4095, 4096, 3_000_001, 9 << 20] {
            bytes[at] = 1;
        }
        let folder = Folder::with(&[("a.u8", &bytes)]);
        folder.ok("intpress compress --rm a.u8 && intpress decompress --rm a.u8.ipz");
        assert!(folder.read("a.u8") == bytes);

        // A file system without holes gives this one all its blocks too.
        File::create(folder.path("hole")).unwrap().set_len(length as u64).unwrap();
        let allocated = |name| folder.path(name).metadata().unwrap().blocks() * 512;
        assert!(allocated("a.u8") < allocated("hole") + (1 << 20));
    }
}

#[test]
#[ignore = "needs root"]
fn the_owner_is_kept() {
    let folder = Folder::with(&[("a.u32", &raw(&walk(10)))]);
    chown(folder.path("a.u32"), Some(1234), Some(5678)).unwrap();
    for (script, output) in [
        ("chmod 600 a.u32; intpress compress --rm a.u32", "a.u32.ipz"),
        ("intpress decompress --rm a.u32.ipz", "a.u32"),
    ] {
        folder.ok(script);
        let file = folder.path(output).metadata().unwrap();
        assert_eq!((file.uid(), file.gid(), file.mode() & 0o777), (1234, 5678, 0o600));
    }
}

/// A command line that runs intpress with some system calls failing, and logs them in `calls`.
fn failing(faults: &[&str]) -> String {
    let faults: String = faults.iter().map(|fault| format!(" -e inject={fault}")).collect();
    format!("strace -f -o calls{faults} intpress")
}

#[test]
#[ignore = "needs strace"]
fn a_file_system_may_lack_syncs_links_and_exclusive_renames() {
    for faults in [
        &["fsync:error=EINVAL"][..],
        &["fsync:error=EINVAL:when=2"],
        &["fsync:error=EPERM:when=2"],
        &["renameat2:error=EINVAL:when=1", "?link,linkat:error=EPERM"],
    ] {
        let folder = Folder::with(&[("a.u32", &raw(&walk(10)))]);
        folder.ok(&format!("{} compress --rm a.u32 && grep INJECTED calls", failing(faults)));
        assert_eq!(folder.names(), ["a.u32.ipz", "calls"]);
        assert_eq!(folder.read("a.u32.ipz"), pack(&walk(10)));
    }
}

#[test]
#[ignore = "needs strace"]
fn a_sync_that_fails_keeps_the_input() {
    for (fault, words) in
        [("fsync:error=EIO", "cannot write a.u32.ipz"), ("fsync:error=EIO:when=2", "fails to sync")]
    {
        let folder = Folder::with(&[("a.u32", &raw(&walk(10)))]);
        folder.run(&format!("{} compress --rm a.u32", failing(&[fault]))).says(1, words);
        assert_eq!(folder.read("a.u32"), raw(&walk(10)));
    }
}
