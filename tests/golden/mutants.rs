//! The crate and the specification agree on what no encoder wrote: which files are valid, and what
//! they stand for.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

use fastrand::Rng;
use intpress::files::{self, Input, OutputOptions};

use crate::Golden;
use crate::reference::{self, crc};

/// The original file, unless the reference refuses. Its refusals are panics, which are kept quiet.
fn by_reference(file: &[u8]) -> Option<Vec<u8>> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                report(info);
            }
        }));
    });
    QUIET.set(true);
    let original = panic::catch_unwind(|| reference::decode(file).original);
    QUIET.set(false);
    original.ok()
}

fn by_crate(file: &[u8]) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    files::decompress(&mut Input::from_bytes(file), &OutputOptions::default(), &mut out)
        .ok()
        .map(|_| out)
}

/// A sole frame that is of no `.npy` array and has no shape, taken apart so that its body can be changed.
struct Sole<'a> {
    header: &'a [u8],
    extent: &'a [u8],
    count: u64,
    body: &'a [u8],
}

impl<'a> Sole<'a> {
    fn parse(file: &'a [u8]) -> Option<Self> {
        let mut input = reference::Bytes(file);
        match input.take(5)[4] & 0xf0 {
            ..0x80 | 0x90 | 0xd0 | 0xe0 => return None,
            0xf0 => _ = (input.varint(), input.string()),
            _ => {}
        }
        let header = input.since(file);
        let (count, length) = (input.varint(), input.varint());
        let extent = &input.since(file)[header.len()..];
        let body = &input.0[4..];
        (body.len() as u64 == length).then_some(Self { header, extent, count, body })
    }

    /// The frame with one bit of its body flipped, and the checksum made good.
    fn flipped(&self, bit: usize) -> Vec<u8> {
        let mut body = self.body.to_vec();
        body[bit / 8] ^= 1 << (bit % 8);
        let place = [crc(self.header).into(), 0, 0, self.count].map(u64::to_le_bytes);
        let checksum = crc(&[&body, place.as_flattened()].concat());
        [self.header, self.extent, &checksum.to_le_bytes(), &body].concat()
    }
}

#[test]
fn both_decoders_read_a_changed_body_alike() {
    let mut rng = Rng::with_seed(1);
    let (mut valid, mut invalid, mut disputed) = (0, 0, Vec::new());
    for golden in Golden::all().iter().filter(|golden| golden.original.0 < 20_000) {
        let Some(sole) = Sole::parse(&golden.packed) else { continue };
        // Most of the structure is at the front.
        for bit in (0..8 * sole.body.len()).filter(|&bit| rng.usize(..=bit) < 100) {
            let file = sole.flipped(bit);
            match (by_reference(&file), by_crate(&file)) {
                (None, None) => invalid += 1,
                (ours, theirs) if ours == theirs => valid += 1,
                (ours, theirs) => disputed.push(format!(
                    "{:?}, bit {bit}: the reference accepts: {}, the crate accepts: {}",
                    golden.path,
                    ours.is_some(),
                    theirs.is_some()
                )),
            }
        }
    }
    assert!(disputed.is_empty(), "{}", disputed.join("\n"));
    assert!(valid > 1000 && invalid > 1000, "{valid} valid and {invalid} invalid");
}

#[test]
fn both_decoders_check_every_byte_of_an_indexed_frame() {
    let wanted = |golden: &Golden| golden.path.ends_with("array-trailing.npy.ipz");
    let file = Golden::all().into_iter().find(wanted).unwrap().packed;
    for place in 0..file.len() {
        let mut damaged = file.clone();
        damaged[place] ^= 1;
        assert_eq!((by_reference(&damaged), by_crate(&damaged)), (None, None), "byte {place}");
    }
}
