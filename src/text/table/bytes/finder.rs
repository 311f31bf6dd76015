//! Finds the matches in some bytes: lazily, by hash chains, and only those that save bits.

use super::{MIN_MATCH, Recent};
use crate::Level;
use crate::optimiser::lg::entropy_bits;
use crate::text::table::{load, scatter};

/// Prices are in this many parts of a bit.
const BIT: i32 = 8;

/// What a match takes besides the bits of its distance, and what one at a recent distance takes in
/// all. Tuned on prose, logs, JSON and names.
const MATCH_PRICE: i32 = 9 * BIT;
const RECENT_PRICE: i32 = 8 * BIT;

/// A match of this length is taken without a look at the next byte, and only its ends are indexed.
const LONG_ENOUGH: usize = 48;

/// After each so many bytes without a match, the search takes longer steps.
const PATIENCE: usize = 256;

/// The most entries in each table, so that together they stay in a cache of 1 MiB.
const MAX_SLOTS: usize = 1 << 16;
const MAX_LONG_SLOTS: usize = 1 << 17;

#[derive(Default)]
pub(super) struct Parse {
    pub(super) literals: Vec<u8>,
    /// For each match: the literals before it, its length less the least, and its distance's code.
    pub(super) gaps: Vec<u32>,
    pub(super) lengths: Vec<u32>,
    pub(super) distances: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Match {
    length: usize,
    distance: usize,
    /// What it saves beside literals.
    gain: i32,
}

struct Finder<'a> {
    bytes: &'a [u8],
    /// The latest position of each hash of a few bytes, and for each position, the one before it.
    heads: Vec<u32>,
    chain: Vec<u32>,
    /// The latest position of each hash of eight bytes, which outlasts the chains.
    long_heads: Vec<u32>,
    /// The bits of a word that the chains do not hash.
    unhashed_bits: u32,
    /// The most links of a chain that are followed.
    depth: usize,
    literal_price: i32,
    recent: Recent,
}

pub(super) fn parse(bytes: &[u8], level: Level) -> Parse {
    let mut finder = Finder::new(bytes, level);
    let mut parse = Parse::default();
    let (mut at, mut done, end) = (0, 0, bytes.len().saturating_sub(8));
    while at < end {
        let mut best = finder.search(at);
        if best.gain <= 0 {
            at += 1 + (at - done) / PATIENCE;
            continue;
        }
        let mut indexed = at + 1;
        while level >= Level::Default && best.length < LONG_ENOUGH && indexed < end {
            let next = finder.search(indexed);
            indexed += 1;
            if next.gain <= best.gain {
                break;
            }
            (at, best) = (at + 1, next);
        }
        while at > done && at > best.distance && bytes[at - 1] == bytes[at - 1 - best.distance] {
            (at, best.length) = (at - 1, best.length + 1);
        }
        let code = finder.recent.code(best.distance);
        finder.recent.advance(code);
        parse.literals.extend_from_slice(&bytes[done..at]);
        parse.gaps.push((at - done) as u32);
        parse.lengths.push((best.length - MIN_MATCH) as u32);
        parse.distances.push(code as u32);

        at += best.length;
        done = at;
        let (stop, middle) = (at.min(end), (indexed + LONG_ENOUGH / 2).min(at).min(end));
        for position in (indexed..middle).chain(middle.max(stop.saturating_sub(8))..stop) {
            finder.index(position);
        }
    }
    parse.literals.extend_from_slice(&bytes[done..]);
    parse
}

impl<'a> Finder<'a> {
    fn new(bytes: &'a [u8], level: Level) -> Self {
        let (depth, scale) = match level {
            Level::Fastest | Level::Fast => (1, 1),
            Level::Default => (4, 1),
            Level::Best => (64, 16),
        };
        let table = |most: usize| vec![0; bytes.len().next_power_of_two().min(scale * most)];
        Self {
            bytes,
            heads: table(MAX_SLOTS),
            chain: table(MAX_SLOTS),
            long_heads: table(MAX_LONG_SLOTS),
            // Four bytes pay for a match only at the short distances of a short text.
            unhashed_bits: if bytes.len() <= 4 * MAX_SLOTS { 32 } else { 24 },
            depth,
            literal_price: literal_price(bytes),
            recent: Recent::FIRST,
        }
    }

    /// Enters a position in the tables, and returns what it displaces there.
    #[inline(always)]
    fn index(&mut self, at: usize) -> [usize; 2] {
        let word = load(self.bytes, at);
        let enter = |table: &mut [u32], key: u64| {
            let slot = (scatter(key) >> (64 - table.len().trailing_zeros())) as usize;
            std::mem::replace(&mut table[slot], at as u32)
        };
        let short = enter(&mut self.heads, word << self.unhashed_bits);
        let link = at & (self.chain.len() - 1);
        self.chain[link] = short;
        [short as usize, enter(&mut self.long_heads, word) as usize]
    }

    /// Indexes a position, and gives its best match.
    #[inline(always)]
    fn search(&mut self, at: usize) -> Match {
        let [mut candidate, long] = self.index(at);
        let mut best = Match::default();
        let word = load(self.bytes, at);
        let mut consider = |from: usize, is_recent: bool| {
            let difference = load(self.bytes, from) ^ word;
            if difference << (64 - 8 * MIN_MATCH) != 0 || from >= at {
                return;
            }
            let length = match difference {
                0 => 8 + self.common_length(from + 8, at + 8),
                _ => difference.trailing_zeros() as usize / 8,
            };
            let distance = at - from;
            let price =
                if is_recent { RECENT_PRICE } else { MATCH_PRICE + BIT * distance.ilog2() as i32 };
            let gain = length as i32 * self.literal_price - price;
            if gain > best.gain {
                best = Match { length, distance, gain };
            }
        };
        for distance in self.recent.0 {
            consider(at.saturating_sub(distance), distance <= at);
        }
        if long != candidate {
            consider(long, false);
        }
        for _ in 0..self.depth {
            consider(candidate, false);
            let earlier = self.chain[candidate & (self.chain.len() - 1)] as usize;
            if earlier >= candidate || at - candidate >= self.chain.len() {
                break;
            }
            candidate = earlier;
        }
        best
    }

    /// How many bytes from `at` on equal those from `from` on.
    #[inline(always)]
    fn common_length(&self, from: usize, at: usize) -> usize {
        let (most, mut length) = (self.bytes.len() - at, 0);
        while length < most {
            let difference = load(self.bytes, from + length) ^ load(self.bytes, at + length);
            length += difference.trailing_zeros() as usize / 8;
            if difference != 0 {
                break;
            }
        }
        length.min(most)
    }
}

/// The entropy of a sample of the bytes. Among digits or in a hash, literals are cheap, and the
/// matches that chance brings do not pay.
fn literal_price(bytes: &[u8]) -> i32 {
    const SAMPLE: usize = 4096;
    /// Where a few bytes make up nearly all, those that no match covers are the rare ones.
    const LEAST: i32 = 3 * BIT;

    let mut counts = [0.0; 256];
    // An odd step does not stay in one column of lines whose length is a power of two.
    let sample = bytes.iter().step_by((bytes.len() / SAMPLE) | 1);
    let count = sample.len() as f32;
    sample.for_each(|&byte| counts[usize::from(byte)] += 1.0);
    LEAST.max((BIT as f32 * entropy_bits(counts) / count) as i32)
}
