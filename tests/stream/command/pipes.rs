//! Pipes that stall, close early, or carry more than memory holds.

use std::io::{self, Read};
use std::process::Child;

use super::{Folder, Run, raw, send, wait_for};
use crate::{frames, pack, pack_in_chunks, walk};

/// Reads so many bytes of a child's output, and fails if they do not come.
pub fn receive(child: &mut Child, length: usize) -> Vec<u8> {
    let mut stdout = child.stdout.take().unwrap();
    let reader = std::thread::spawn(move || {
        let mut bytes = vec![0; length];
        stdout.read_exact(&mut bytes).map(|()| (stdout, bytes))
    });
    wait_for(|| reader.is_finished().then_some(()));
    let (stdout, bytes) = reader.join().unwrap().unwrap();
    child.stdout = Some(stdout);
    bytes
}

#[test]
fn values_cross_a_live_pipe_while_it_is_open() {
    for threads in [1, 3] {
        let folder = Folder::with(&[]);
        let script = format!(
            "intpress compress -T{threads} --type u32 --flush-after 10ms | intpress decompress -T{threads}"
        );
        let mut child = folder.command(&script).spawn().unwrap();
        let bytes = raw(&walk(6));
        // The first burst ends within a value, which has to wait for the second.
        for (sent, received) in [(0..6, 0..4), (6..12, 4..12), (12..16, 12..16), (16..24, 16..24)] {
            send(&mut child, &bytes[sent]);
            assert_eq!(receive(&mut child, received.len()), bytes[received]);
        }
        assert_eq!(Run::of(child).says(0, "").stdout, b"");
    }
}

#[test]
fn without_a_delay_a_stall_changes_nothing() {
    let folder = Folder::with(&[("a", &raw(&walk(100)))]);
    let script = "{ head -c 50 a; sleep 0.1; tail -c +51 a; } | intpress compress --type u32";
    assert_eq!(folder.ok(script), pack(&walk(100)));
}

#[test]
fn an_error_ends_the_run_although_the_pipe_stays_open() {
    let mut packed = pack_in_chunks(&walk(100), 10);
    let chunk = &frames::chunks(&packed)[6];
    packed[chunk.body.start] ^= 1;
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("intpress decompress -T4");
    send(&mut child, &packed[..chunk.whole.end]);
    wait_for(|| child.try_wait().unwrap());
    assert_eq!(Run::of(child).says(1, "chunk 6").stdout, raw(&walk(100)[..60]));
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let values = walk(1_000_000);
    let folder = Folder::with(&[("a.ipz", &pack(&values)), ("a.u32", &raw(&values))]);
    let run = folder.run("intpress decompress --to text a.ipz | head -1");
    assert_eq!((&run.stdout[..], &run.stderr[..]), (&b"1000\n"[..], ""));

    for arguments in [
        "decompress -c a.ipz",
        "compress -c a.u32",
        "inspect a.ipz",
        "inspect --json a.ipz",
        "--help",
        "man",
        "completions bash",
    ] {
        let (_, writer) = io::pipe().unwrap();
        let run = Run::from(
            folder.command(&format!("intpress {arguments}")).stdout(writer).output().unwrap(),
        );
        assert_eq!(run.says(0, "").stderr, "", "{arguments}");
    }
}

#[cfg(target_os = "linux")]
mod memory {
    use super::*;

    /// The most memory that a running process has had resident, in MiB.
    fn peak(child: &Child) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() >> 10
    }

    #[test]
    fn stays_flat_before_a_slow_reader() {
        for input in ["big", "--no-mmap big", "fifo"] {
            let folder = Folder::with(&[]);
            let mut noise = vec![0; 8 << 20];
            fastrand::Rng::with_seed(3).fill(&mut noise);
            // What the reader takes is zeros, and the noise after them keeps both processes waiting.
            folder.write("noise", &noise);
            folder.ok("dd if=noise of=big bs=1048576 seek=200 status=none; cat noise noise >> big; mkfifo fifo");
            let mut feeder = folder.spawn("sh -c 'exec cat big > fifo'");

            let mut compress =
                folder.spawn(&format!("intpress compress -c -T2 --fast --type u64 {input}"));
            let mut decompress = folder.command("exec intpress decompress -T2");
            let mut decompress = decompress.stdin(compress.stdout.take().unwrap()).spawn().unwrap();
            let mut output = decompress.stdout.take().unwrap();
            assert_eq!(
                io::copy(&mut (&mut output).take(200 << 20), &mut io::sink()).unwrap(),
                200 << 20
            );
            std::thread::sleep(std::time::Duration::from_millis(200));

            let peaks = [peak(&compress), peak(&decompress)];
            for child in [&mut feeder, &mut compress, &mut decompress] {
                child.kill().and_then(|()| child.wait()).unwrap();
            }
            assert!(peaks.iter().all(|&peak| peak < 64), "{input}: {peaks:?} MiB");
        }
    }
}
