//! `format/chunk.md`: pages, with their prefix planes and offsets.

use super::Seen;
use super::codebook::{Bucket, Codebook};
use super::fields::{Bits, largest};
use super::tree::{self, Node};

const PAGE: usize = 16_384;
const BATCH: usize = 1024;
const BLOCK: usize = 64;

/// The bucket of a value, and how many bits were read to find it.
struct Prefix {
    bucket: Bucket,
    bits: u32,
}

/// The offset of a value in its bucket, and how many bits were read for it.
pub struct Offset {
    pub value: u128,
    bits: u32,
}

pub fn read(input: &mut Bits, codebook: &Codebook, n: usize, seen: &mut Seen) -> Vec<u64> {
    seen.note_if(n > PAGE, "several pages");
    let root = tree::root(&codebook.buckets);
    let mut values = Vec::new();
    while values.len() < n {
        let words = planes(input, &root, PAGE.min(n - values.len()), seen);
        for (number, prefixes) in words.chunks(BATCH).enumerate() {
            let batch: Vec<Bucket> = prefixes.iter().map(|prefix| prefix.bucket).collect();
            let last_bits = batch.iter().any(|bucket| !bucket.size.is_power_of_two());
            seen.note_if(number > 0 && last_bits, "several batches with last bits");
            for (prefix, offset) in prefixes.iter().zip(offsets(input, &batch, seen)) {
                seen.word_lengths.push(prefix.bits + offset.bits);
                let value = u128::from(codebook.base) + prefix.bucket.first + offset.value;
                values.push(value as u64 & largest(codebook.width));
            }
        }
    }
    values
}

/// The prefixes of the `c` values that pass through a node.
fn planes(input: &mut Bits, node: &Node, c: usize, seen: &mut Seen) -> Vec<Prefix> {
    match node {
        Node::Fork(children) => {
            let sides: Vec<usize> = (0..c).map(|_| input.bit().into()).collect();
            let ones: usize = sides.iter().sum();
            let mut below = [
                planes(input, &children[0], c - ones, seen).into_iter(),
                planes(input, &children[1], ones, seen).into_iter(),
            ];
            let rests = sides.into_iter().map(|side| below[side].next().unwrap());
            rests.map(|rest| Prefix { bits: 1 + rest.bits, ..rest }).collect()
        }
        Node::Flat(leaves) => {
            let d = leaves.len().ilog2();
            seen.note_if(c > 0 && d > 2, "deep flat");
            let mut places = vec![0; c];
            for _ in 0..d {
                for place in &mut places {
                    *place = 2 * *place + usize::from(input.bit());
                }
            }
            places.into_iter().map(|place| Prefix { bucket: leaves[place], bits: d }).collect()
        }
    }
}

pub fn offsets(input: &mut Bits, batch: &[Bucket], seen: &mut Seen) -> Vec<Offset> {
    let widest = batch.iter().map(|bucket| bucket.size.ilog2()).max().unwrap();
    seen.note(format!("words of {} pieces", widest.div_ceil(8)));

    let mut words = vec![0_u128; batch.len()];
    for (words, block) in words.chunks_mut(BLOCK).zip(batch.chunks(BLOCK)) {
        for low in (0..widest).step_by(8) {
            for (word, bucket) in words.iter_mut().zip(block) {
                let piece = bucket.size.ilog2().saturating_sub(low).min(8);
                *word |= u128::from(input.bits(piece)) << low;
            }
        }
    }

    let offset = |(word, bucket): (u128, &Bucket)| {
        let width = bucket.size.ilog2();
        let short = (2 << width) - bucket.size;
        match word < short {
            true => Offset { value: word, bits: width },
            false => Offset { value: 2 * word - short + u128::from(input.bit()), bits: width + 1 },
        }
    };
    words.into_iter().zip(batch).map(offset).collect()
}
