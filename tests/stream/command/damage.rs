//! A cut, damaged or foreign file gets a message, exit status 1 and no output.

use super::{Folder, lines, raw};
use crate::{frames, pack, pack_in_chunks, walk};

/// Has `decompress` and `test` each fail on every one of the files, in one call.
fn assert_all_fail(files: impl Iterator<Item = Vec<u8>>) {
    let folder = Folder::with(&[]);
    let count =
        files.enumerate().map(|(i, bytes)| folder.write(&format!("{i}.ipz"), &bytes)).count();
    for command in ["decompress", "test", "test --no-mmap"] {
        let run = folder.run(&format!("intpress {command} *.ipz"));
        assert_eq!(run.says(1, "").stderr.lines().count(), count, "{}", run.stderr);
        assert_eq!(folder.names().len(), count);
    }
}

#[test]
fn every_cut_and_every_flipped_bit_fails() {
    let folder = Folder::with(&[("a.ipz", &pack(&walk(5))), ("odd.u32", &[1; 10])]);
    let of_npy = folder.ok("intpress decompress --to npy a.ipz | intpress compress");
    for packed in [of_npy, folder.ok("intpress compress -c odd.u32"), pack_in_chunks(&walk(9), 3)] {
        assert_all_fail((0..packed.len()).map(|length| packed[..length].to_vec()));
        assert_all_fail((0..8 * packed.len()).map(|bit| {
            let mut damaged = packed.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            damaged
        }));
    }
}

#[test]
fn a_foreign_file_fails_and_the_next_is_still_tested() {
    let folder = Folder::with(&[("foreign", b"hello"), ("good.ipz", &pack(&[1_u8]))]);
    folder.run("intpress test foreign").says(1, "intpress: foreign: not intpress data");
    folder
        .run("intpress test -v foreign good.ipz")
        .says(1, "foreign: not")
        .says(1, "good.ipz: 1 value, all good");
    folder.run("intpress inspect foreign").says(1, "not intpress data");
}

#[test]
fn the_message_says_what_can_be_saved_and_it_can() {
    let values = walk(50);
    let mut packed = pack_in_chunks(&values, 10);
    let chunks = frames::chunks(&packed);
    packed[chunks[2].body.end - 1] ^= 4;
    let folder =
        Folder::with(&[("a.ipz", &packed), ("cut.ipz", &packed[..chunks[1].body.end - 1])]);

    let run = folder.run("intpress decompress -c a.ipz");
    let place = format!("intpress: a.ipz: chunk 2 (byte {})", chunks[2].whole.start);
    assert_eq!(
        run.stderr,
        format!(
            "{place} fails its checksum; values 0..20 can be read with --range, and so can 30..50\n"
        )
    );
    assert_eq!(run.stdout, raw(&values[..20]));
    for way in ["intpress decompress a.ipz", "cat a.ipz | intpress decompress"] {
        assert_eq!(folder.text(&format!("{way} --to text --range 0..20")), lines(&values[..20]));
        assert_eq!(folder.text(&format!("{way} --to text --range 30..")), lines(&values[30..]));
        folder.run(&format!("{way} --range 19..21")).says(1, "chunk 2");
    }

    folder.run("intpress test cut.ipz").says(1, "truncated").says(1, "values 0..10 can be read");
    assert_eq!(folder.ok("intpress decompress --range 0..10 cut.ipz"), raw(&values[..10]));
}
