//! With no command, it is a filter that tar can run.

use super::{Folder, lines, raw};
use crate::{pack, walk};

fn sample() -> Vec<u8> {
    std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pi.npy")).unwrap()
}

#[test]
fn it_writes_what_compress_writes_and_says_nothing() {
    let text = lines(walk(1000));
    let folder =
        Folder::with(&[("raw", &raw(&walk(1000))), ("text", text.as_bytes()), ("npy", &sample())]);
    for name in ["raw", "text", "npy"] {
        for flags in ["", "--fastest", "--best -T1", "--format-version 1 -c"] {
            let filtered = folder.run(&format!("intpress {flags} < {name}"));
            assert_eq!(filtered.stdout, folder.ok(&format!("intpress compress {flags} < {name}")));
            assert_eq!((filtered.status, filtered.stderr.as_str()), (Some(0), ""));
        }
    }
    assert_eq!(folder.ok("intpress --type u32 < raw"), pack(&walk(1000)));
    folder.run("intpress -v < raw").says(0, "read as raw").says(0, "1000 values, 4000 to ");
}

#[test]
fn any_bytes_come_back() {
    let mut rng = fastrand::Rng::with_seed(1);
    let noise = Vec::from_iter((0..100_001).map(|_| rng.u8(..)));
    let npy = sample();
    let mut of_objects = npy.clone();
    let dtype = npy.windows(8).position(|bytes| bytes == b"'descr':").unwrap() + 10;
    of_objects[dtype..dtype + 2].copy_from_slice(b"|O");
    let inputs = [
        vec![],
        vec![0],
        noise.clone(),
        pack(&walk(1000)),
        npy[..6].to_vec(),
        npy[..40].to_vec(),
        npy[..128].to_vec(),
        npy[..npy.len() - 3].to_vec(),
        of_objects,
        [&npy[..8], &noise].concat(),
        b"name,price\n\"open,1.5\n".to_vec(),
        [b"1\n2\n".repeat(9), noise.clone()].concat(),
        b"\xff\xfea\0\n\0\0\xd8".to_vec(),
        include_bytes!("filter.rs").to_vec(),
    ];
    for (index, input) in inputs.iter().enumerate() {
        let back = Folder::with(&[("in", input)]).ok("intpress < in > out && intpress -dc < out");
        assert!(back == *input, "input {index}");
    }
}

#[test]
fn tar_runs_it_in_both_directions() {
    let folder = Folder::with(&[("1", &raw(&walk(100_000))), ("b.npy", &sample()), ("c", b"x")]);
    for program in ["intpress", "intpress --fast --type u32"] {
        folder.ok(&format!(
            "tar --use-compress-program='{program}' -cf all.ipz 1 b.npy c && intpress test all.ipz \
             && mkdir back && tar --use-compress-program='{program}' -xf all.ipz -C back \
             && for name in 1 b.npy c; do cmp $name back/$name || exit; done && rm -r back"
        ));
    }
}

#[test]
fn faults_and_misplaced_flags_are_errors() {
    let folder = Folder::with(&[("a", &raw(&walk(10))), ("cut", &pack(&walk(1000))[..500])]);
    folder.run("intpress -d < a").says(1, "standard input: ");
    folder.run("intpress -d < cut").says(1, "standard input: ");
    folder.run("intpress --best compress a").says(2, "--best cannot come before `compress`");
    folder.run("intpress -d test a").says(2, "--decompress cannot come before `test`");
    folder.ok("intpress -q -T1 compress a");
}
