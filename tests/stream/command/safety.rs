//! Whatever goes wrong, nothing is lost and nothing is left behind.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;

use super::{Folder, Run, raw, wait_for};
use crate::{pack, walk};

/// A folder with an `old` output, and a `big` input that takes long to compress and no room.
fn folder() -> Folder {
    let folder = Folder::with(&[("old", b"old")]);
    File::create(folder.path("big")).unwrap().set_len(1 << 40).unwrap();
    folder
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.names(), ["big", "old"]);
    assert_eq!(folder.read("old"), b"old");
}

#[test]
fn the_output_is_never_an_input_under_any_name() {
    let packed = pack(&walk(10));
    let folder = Folder::with(&[("a", &packed), ("a.ipz", &packed)]);
    folder.ok("ln a hard; ln -s a soft");
    for command in ["compress", "decompress"] {
        for arguments in
            ["a -o a", "a -o ./a", "a -o hard", "a -o soft", "soft -o a", "-o a < a", "-c a >> a"]
        {
            folder
                .run(&format!("intpress {command} -f {arguments}"))
                .says(1, "same file as an input");
        }
    }
    folder.run("intpress compress -f a a.ipz").says(1, "same file as an input");
    assert_eq!([folder.read("a"), folder.read("a.ipz")], [packed.clone(), packed]);
}

#[test]
fn a_missing_input_leaves_the_old_output() {
    let folder = folder();
    folder.run("intpress compress -f missing -o old").says(1, "missing");
    assert_untouched(&folder);
}

#[test]
fn running_out_of_room_leaves_the_old_output() {
    let folder = folder();
    let run = folder.run("ulimit -f 1; intpress compress --type u64 -f big -o old");
    run.says(1, "intpress: big: cannot write old: File too large");
    assert_untouched(&folder);
}

#[test]
fn the_output_is_never_more_open_than_a_private_input() {
    let folder = folder();
    folder.ok("chmod 600 big");
    let mut child =
        folder.command("umask 0; exec intpress compress --type u64 big").spawn().unwrap();
    let mode = folder.temporary().metadata().unwrap().mode();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(mode & 0o777, 0o600);
}

#[test]
fn an_input_that_shrinks_is_an_error_and_leaves_no_output() {
    for flags in ["-T1", "-T4", "--no-mmap"] {
        let folder = folder();
        let child = folder.spawn(&format!("intpress compress {flags} --type u64 -f big -o old"));
        let temporary = folder.temporary();
        wait_for(|| (temporary.metadata().unwrap().len() > 0).then_some(()));
        folder.write("big", b"");
        Run::of(child).says(1, "intpress: big: the file shrank");
        assert_untouched(&folder);
    }
}

#[test]
fn a_stream_made_from_an_input_that_shrinks_does_not_look_finished() {
    let values = raw(&walk(4_000_000));
    // One cut raises no signal, being within the last page, and under `read` none does.
    for (flags, length) in [("", values.len() - 8), ("--no-mmap", values.len() / 4 * 3)] {
        let folder = Folder::with(&[("a.u32", &values)]);
        let mut child = folder.spawn(&format!("intpress compress -T1 -c {flags} a.u32"));
        let mut first = [0];
        child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
        File::options()
            .write(true)
            .open(folder.path("a.u32"))
            .unwrap()
            .set_len(length as u64)
            .unwrap();
        let run = Run::of(child);
        run.says(1, "the file shrank");
        assert!(intpress::decompress::<u32>(&[&first[..], &run.stdout].concat()).is_err());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_cannot_be_mapped_is_read() {
    let folder = Folder::with(&[]);
    File::create(folder.path("big")).unwrap().set_len(200 << 20).unwrap();
    let script = "(ulimit -v 150000; intpress compress -T2 --fast --type u64 big) && intpress inspect --json big.ipz";
    assert_eq!(folder.json(script)["values"], 25 << 20);
    folder.ok("intpress compress --format raw -c /proc/version | intpress decompress | cmp - /proc/version");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_needs_little_heap() {
    Folder::with(&[])
        .ok("seq 200 > a; (ulimit -d 6000; intpress -T1 -c a | intpress -T1 -d) | cmp - a");
}
