//! `format/chunk.md`: named, designed and saved codebooks.

use super::Seen;
use super::fields::{Bits, largest};

pub struct Codebook {
    pub width: u32,
    pub base: u64,
    pub buckets: Vec<Bucket>,
}

#[derive(Clone, Copy)]
pub struct Bucket {
    pub first: u128,
    pub size: u128,
    pub length: u8,
}

impl Bucket {
    /// Its `last` + 1.
    fn end(&self) -> u128 {
        self.first + self.size
    }
}

impl Codebook {
    fn new(width: u32, base: u64, buckets: Vec<Bucket>) -> Self {
        assert!(buckets.iter().all(|bucket| bucket.end() <= 1 << width), "a bucket ends too late");
        Self { width, base, buckets }
    }

    pub fn named(input: &mut Bits, w: u32, seen: &mut Seen) -> Self {
        let family = input.bits(4);
        let parameter = input.number();
        let count = bucket_count(input);
        let escape = (count == 256).then(|| input.number_in(0, 64));
        seen.note(format!("family {family}"));
        if family == 8 {
            let sign =
                if parameter % 2 == 1 { '<' } else { ['=', '>'][usize::from(parameter > 0)] };
            seen.note(format!("code:k with k {sign} 0"));
        }
        seen.note_if(escape > Some(0), "escape");

        let mut buckets: Vec<Bucket> = Vec::new();
        for m in 0..count as u32 {
            let first = buckets.last().map_or(0, Bucket::end);
            assert!(first < 1 << w, "a bucket begins too late");
            let (mut size, length) = named_bucket(family, parameter, m);
            if let (255, Some(escape)) = (m, escape) {
                size = 1 << escape;
            }
            let room = (1 << w) - first;
            seen.note_if(size > room, "named bucket cut short");
            buckets.push(Bucket { first, size: size.min(room), length: length.min(255) as u8 });
        }
        Self::new(w, 0, buckets)
    }

    pub fn designed(input: &mut Bits, w: u32, seen: &mut Seen) -> Self {
        let base = input.signed(w);
        let (mut width, mut length, mut next) = (0_u8, 0_u8, 0_u128);
        let mut buckets: Vec<Bucket> = Vec::new();
        for _ in 0..bucket_count(input) {
            width = width.wrapping_add(input.signed(8) as u8);
            length = length.wrapping_add(input.signed(8) as u8);
            assert!(u32::from(width) <= w, "a bucket is too wide");
            let place = (u128::from(input.signed(w)) + (next >> width)) & u128::from(largest(w));
            let bucket = Bucket { first: place << width, size: 1 << width, length };
            let overlaps =
                |other: &Bucket| other.first < bucket.end() && bucket.first < other.end();
            seen.note_if(buckets.iter().any(overlaps), "nested buckets");
            next = bucket.end() & u128::from(largest(w));
            buckets.push(bucket);
        }
        Self::new(w, base, buckets)
    }

    pub fn saved(input: &mut Bits, w: u32, seen: &mut Seen) -> Self {
        let (mut length, mut next) = (0_u8, 0);
        let mut buckets = Vec::new();
        for _ in 0..bucket_count(input) {
            let first = next + u128::from(input.number());
            let size = u128::from(input.number()) + 1;
            length = length.wrapping_add(input.signed(8) as u8);
            seen.note_if(first > next, "saved codebook with gaps");
            next = first + size;
            buckets.push(Bucket { first, size, length });
        }
        Self::new(w, 0, buckets)
    }
}

fn bucket_count(input: &mut Bits) -> usize {
    input.number_in(0, 255) + 1
}

/// The size of bucket `m` of a named code, and the length of its prefix.
fn named_bucket(family: u64, parameter: u64, m: u32) -> (u128, u32) {
    match (family, parameter) {
        (0, 0) => (1, m + 1),
        (1, k @ 0..=63) => (1 << k, m + 1),
        (2, k @ 1..) => (k.into(), m + 1),
        (3, 0) => (1 << m, m + 1),
        (4, k @ 0..=63) => (1 << (m + k as u32), m + 1),
        (5, 0) => (1 << m, 2 * (m + 1).ilog2() + 1),
        (6, 0) => (1 << m, omega(m)),
        (7 | 9, 0) if m == 0 => (1, 1),
        (7, 0) => (1 << (m - 1), 1 + omega(m - 1)),
        (8, 0..=126) if parameter.is_multiple_of(2) => (3 << (m + parameter as u32 / 2), m + 1),
        (8, 1..=509) if parameter % 2 == 1 => {
            let k = parameter.div_ceil(2) as u32;
            (if m < k { 1 } else { 3 << (m - k) }, m + 1)
        }
        (9, 0) => {
            let g = m.div_ceil(2);
            let t = ((1 << g) + 1) / 3;
            (if m % 2 == 1 { t } else { (1 << g) - t }, g + 2)
        }
        _ => panic!("family {family} with parameter {parameter} needs a newer release"),
    }
}

fn omega(m: u32) -> u32 {
    m.checked_ilog2().map_or(1, |g| 1 + omega(g) + g)
}
