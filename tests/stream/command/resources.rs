//! The command without threads, and on files that are costly to decode.

use std::io::Read;

use super::{Folder, Run, raw, send};
use crate::{chunk_values, pack, walk};

/// No thread can have a stack this large. Unlike `ulimit -u 1`, this binds root too.
const NO_THREADS: &str = "export RUST_MIN_STACK=1000000000000000000";

#[test]
fn it_works_where_no_thread_can_start() {
    let values = walk(3 * chunk_values());
    let folder = Folder::with(&[("a", &raw(&values))]);
    for threads in ["", "-T1", "-T4"] {
        folder.ok(&format!("{NO_THREADS}; intpress compress -f {threads} --type u32 a"));
        assert!(folder.read("a.ipz") == pack(&values));
        let piped = format!("cat a | intpress compress {threads} --type u32 | intpress decompress");
        assert!(folder.ok(&format!("{NO_THREADS}; {piped}")) == raw(&values));
    }
}

#[test]
fn a_live_pipe_is_passed_on_where_no_thread_can_start() {
    let folder = Folder::with(&[]);
    let script = "intpress compress --flush-after 10ms --type u32 | intpress decompress";
    let mut child = folder.command(&format!("{NO_THREADS}; {script}")).spawn().unwrap();
    for bytes in raw(&walk(30)).chunks(40) {
        let mut back = [0; 40];
        send(&mut child, bytes);
        child.stdout.as_mut().unwrap().read_exact(&mut back).unwrap();
        assert_eq!(back, bytes);
    }
    Run::of(child).says(0, "");
}

#[test]
fn a_chunk_of_very_many_transforms_is_inspected() {
    let folder = Folder::with(&[("a", include_bytes!("../costly/lags_8.ipz"))]);
    let report = folder.text("intpress inspect a");
    assert!(report.contains("values  32768\n") && report.len() > 1 << 16);
}

/// The most memory that a command has resident, in MiB.
#[cfg(target_os = "linux")]
fn peak_memory(folder: &Folder, command: &str) -> usize {
    let (mut child, mut peak) = (folder.spawn(command), 0);
    let status = super::wait_for(|| {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let kib = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
        peak = peak.max(kib.map_or(0, |kib| kib.parse().unwrap()));
        child.try_wait().unwrap()
    });
    assert!(status.success() && peak > 0);
    peak >> 10
}

#[cfg(target_os = "linux")]
#[test]
fn costly_texts_take_bounded_memory_whatever_the_threads() {
    use crate::tables::{Gaps, MAX_CELLS};

    let cells = MAX_CELLS;
    // Every gap is 16 characters of UTF-32.
    let wide = Gaps { encoding: 3, cells, forms: vec![0, 0, 16, 0], ..Gaps::default() };
    // Every gap has a form of its own, with a suffix of 8 bytes.
    let forms = Gaps { cells, forms: vec![8; 12 * cells], changes: cells, ..Gaps::default() };
    let folder = Folder::with(&[("wide", &wide.frame(16)), ("forms", &forms.frame(16))]);
    for name in ["wide", "forms"] {
        let peak = peak_memory(&folder, &format!("intpress test -T16 {name}"));
        assert!(peak <= 512, "{name}: {peak} MiB");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn long_chunks_take_bounded_memory_whatever_the_threads() {
    let options = intpress::Options::default().with_chunk_len(1 << 22);
    let frame = intpress::compress(&vec![7_u64; 1 << 22], &options).unwrap();
    let folder = Folder::with(&[("a", &frame.repeat(48))]);
    // Each chunk is 32 MiB of values, so 16 threads could hold 1 GiB.
    let peak = peak_memory(&folder, "intpress test -T16 a");
    assert!(peak <= 256, "{peak} MiB");
}
