//! `format-chunk.md`: pages, with their prefix planes and offsets.

use super::Seen;
use super::codebook::{Bucket, Codebook};
use super::fields::{Bits, largest};
use super::tree::{self, Node};

const PAGE: usize = 16_384;
const BATCH: usize = 1024;
const BLOCK: usize = 64;

pub fn read(input: &mut Bits, codebook: &Codebook, n: usize, seen: &mut Seen) -> Vec<u64> {
    seen.note_if(n > PAGE, "several pages");
    let root = tree::root(&codebook.buckets);
    let mut values = Vec::new();
    while values.len() < n {
        let buckets = planes(input, &root, PAGE.min(n - values.len()), seen);
        for (number, batch) in buckets.chunks(BATCH).enumerate() {
            let last_bits = batch.iter().any(|bucket| !bucket.size.is_power_of_two());
            seen.note_if(number > 0 && last_bits, "several batches with last bits");
            for (bucket, offset) in batch.iter().zip(offsets(input, batch, seen)) {
                let value = u128::from(codebook.base) + bucket.first + offset;
                values.push(value as u64 & largest(codebook.width));
            }
        }
    }
    values
}

/// The buckets of the `c` values that pass through a node.
fn planes(input: &mut Bits, node: &Node, c: usize, seen: &mut Seen) -> Vec<Bucket> {
    match node {
        Node::Fork(children) => {
            let sides: Vec<usize> = (0..c).map(|_| input.bit().into()).collect();
            let ones: usize = sides.iter().sum();
            let mut below = [
                planes(input, &children[0], c - ones, seen).into_iter(),
                planes(input, &children[1], ones, seen).into_iter(),
            ];
            sides.into_iter().map(|side| below[side].next().unwrap()).collect()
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
            places.into_iter().map(|place| leaves[place]).collect()
        }
    }
}

fn offsets(input: &mut Bits, batch: &[Bucket], seen: &mut Seen) -> Vec<u128> {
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
        let short = (2 << bucket.size.ilog2()) - bucket.size;
        if word < short { word } else { 2 * word - short + u128::from(input.bit()) }
    };
    words.into_iter().zip(batch).map(offset).collect()
}
