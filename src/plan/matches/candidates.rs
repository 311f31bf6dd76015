//! The matches on offer at each position, found once for all the passes of a thorough search.

use super::compare::Text;
use super::index::{Index, key_len};
use crate::kernel::{Scratch, Values, vectorised};

/// The bits of the keys by which matches are looked up. Short keys recur so often that their latest
/// occurrences hide the long matches further back, so each size has a chain of its own. Tuned on the corpus.
const KEY_BITS: [f32; 2] = [18.0, 34.0];

/// A match this long is taken without looking at the positions that it covers. Tuned on the corpus.
pub(super) const LONG: usize = 96;

/// The most matches that a position keeps, which bounds the memory. Chosen, not tuned.
const MOST_KEPT: usize = 6;

/// The most slots in a hash table: one for four values of the longest chunk.
const MAX_SLOTS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) length: u32,
    pub(super) distance: u32,
}

pub(super) struct Candidates {
    /// Those of each position in turn, the nearest and shortest first.
    all: Vec<Candidate>,
    /// Where each position's begin, and then where they end.
    starts: Scratch<u32>,
}

impl Candidates {
    /// Compares the latest `depth` occurrences of each key. A value has about `value_bits` bits.
    pub(super) fn new(values: Values, value_bits: f32, depth: usize) -> Self {
        let chains = KEY_BITS.map(|bits| {
            let (key, mut distances) = (key_len(bits, value_bits), Scratch::new(values.len()));
            Index::new(values, key, MAX_SLOTS.min(4 * values.len())).insert(0, &mut distances);
            distances
        });
        let (text, chains) = (Text::new(values), [&*chains[0], &*chains[1]]);
        let (mut all, mut starts) = (Vec::<Candidate>::new(), Scratch::new(values.len() + 1));
        let mut longest = Candidate { length: 0, distance: 0 };
        vectorised!(|tier| for at in 0..values.len() {
            let start = all.len();
            starts[at] = start as u32;
            if longest.length as usize > LONG {
                longest.length -= 1;
                all.push(longest);
                continue;
            }
            longest.length = 0;
            for chain in chains {
                let mut from = at;
                for _ in 0..depth {
                    let back @ 1.. = chain[from] as usize else { break };
                    from -= back;
                    if text.may_agree(at + longest.length as usize, at - from)
                        && let length = text.ahead(tier, at, at - from) as u32
                        && length > longest.length
                    {
                        longest = Candidate { length, distance: (at - from) as u32 };
                        all.truncate(start + MOST_KEPT - 1);
                        all.push(longest);
                    }
                }
            }
        });
        starts[values.len()] = all.len() as u32;
        Self { all, starts }
    }

    #[inline(always)]
    pub(super) fn at(&self, position: usize) -> &[Candidate] {
        &self.all[self.starts[position] as usize..self.starts[position + 1] as usize]
    }
}
