//! Files that another process writes to while they are mapped.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::thread;
use std::time::SystemTime;

use super::{Folder, Run, lines, raw};
use crate::{chunk_values, pack, walk};

/// Runs `work`, while the bytes at these offsets of a file have the bits of `mask` flipped to and fro.
fn while_toggling(path: &Path, offsets: &[usize], mask: u8, work: impl FnOnce() + Send) {
    let original = std::fs::read(path).unwrap();
    let file = File::options().write(true).open(path).unwrap();
    thread::scope(|scope| {
        let worker = scope.spawn(work);
        while !worker.is_finished() {
            for mask in [mask, 0] {
                let write = |&at: &usize| file.write_all_at(&[original[at] ^ mask], at as u64);
                offsets.iter().try_for_each(write).unwrap();
            }
        }
    });
}

#[test]
fn each_value_written_is_one_that_its_cell_held() {
    // Small counts: a codebook made for them has no codeword for a toggled one.
    let mut rng = fastrand::Rng::with_seed(1);
    let values = Vec::from_iter((0..16 * chunk_values()).map(|_| rng.u32(..).count_ones()));
    let folder = Folder::with(&[("a", &raw(&values))]);
    let is_toggled = |cell: usize| cell % 100_000 == 1;
    let offsets = Vec::from_iter((0..values.len()).filter(|&at| is_toggled(at)).map(|at| 4 * at));
    while_toggling(&folder.path("a"), &offsets, 0xE5, || {
        for flags in ["-T1", "-T2", "-T1 --fast", "-T2 --fast"].repeat(2) {
            let packed = folder.ok(&format!("intpress compress -c --type u32 {flags} a"));
            let back = intpress::decompress::<u32>(&packed).unwrap();
            assert_eq!(back.len(), values.len());
            for (cell, (&back, &value)) in back.iter().zip(&values).enumerate() {
                let was_held = back == value || (is_toggled(cell) && back == value ^ 0xE5);
                assert!(was_held, "{flags}: cell {cell} holds {value}, but {back} was written");
            }
        }
    });
}

#[test]
fn each_byte_written_of_a_text_is_one_that_it_held() {
    let text = lines(walk(chunk_values())).into_bytes();
    let folder = Folder::with(&[("a", &text)]);
    let last_digits = (0..text.len() - 1).filter(|&at| text[at + 1] == b'\n');
    let offsets = Vec::from_iter(last_digits.step_by(5000));
    while_toggling(&folder.path("a"), &offsets, 1, || {
        let back = folder.ok("intpress compress -c a | intpress decompress");
        let was_held =
            |at| back[at] == text[at] || (offsets.contains(&at) && back[at] == text[at] ^ 1);
        assert!(back.len() == text.len() && (0..text.len()).all(was_held));
    });
}

#[test]
fn what_is_decoded_is_what_was_checksummed() {
    let values = walk(chunk_values());
    let (packed, expected) = (pack(&values), raw(&values));
    let folder = Folder::with(&[("a.ipz", &packed)]);
    while_toggling(&folder.path("a.ipz"), &[packed.len() - 1000], 1, || {
        for _ in 0..60 {
            let run = folder.run("intpress decompress -c a.ipz");
            match run.status {
                Some(0) => assert!(run.stdout == expected),
                _ => assert!(run.says(1, "fails its checksum").stdout.is_empty()),
            }
        }
    });
}

#[test]
fn a_note_says_that_the_file_changed() {
    let values = walk(8 * chunk_values());
    let folder = Folder::with(&[("a", &raw(&values)), ("a.ipz", &pack(&values))]);
    for (name, command) in [
        ("a", "intpress compress -c --type u32 a"),
        ("a", "intpress compress -c --type u32 --no-mmap a"),
        ("a.ipz", "intpress decompress -c a.ipz"),
    ] {
        assert_eq!(folder.run(command).says(0, "").stderr, "");
        let file = File::options().write(true).open(folder.path(name)).unwrap();
        // The clock of a file system may be too coarse to tell two writes apart.
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        let mut child = folder.spawn(command);
        // The output is larger than the pipe, so the run has begun and cannot end.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        file.write_all_at(&folder.read(name)[..1], 0).unwrap();
        Run::of(child).says(0, &format!("{name}: the file changed while it was being read"));
    }
}
