//! Alphabetic codes within a bit of a given code, for alphabets of any size.
//!
//! Take the lengths of a code that ignores order; add a bit in each *valley*, a run of equal lengths
//! between longer ones; place the words from left to right; delete each bit at which the tree does
//! not branch.
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::Weights;
//! use intpress::design::near_optimal::{Start, design};
//!
//! let weights = Weights::new([1.0, 6.0, 5.0, 6.0, 1.0])?;
//! let code = design(&weights, Penalty::exponential(0.9)?, Start::Huffman)?;
//! assert_eq!(code.words().collect::<Vec<_>>(), ["000", "001", "01", "10", "11"]);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use std::ops::Range;

use super::kraft::KraftSum;
use super::prefix_code::Placer;
use super::{Designer, PrefixCode, Weights, real};
use crate::Penalty;
use crate::design::Error;

/// The code whose lengths are made alphabetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Start {
    /// The optimal code. The result costs less than one bit more.
    #[default]
    Huffman,
    /// The optimal real lengths rounded up, which needs no sorting but a base above 1/2. The result
    /// costs less than two bits more than the entropy.
    Shannon,
}

impl Start {
    /// The lengths that [`design`] starts from.
    pub fn lengths(self, weights: &Weights, penalty: Penalty) -> Result<Vec<u32>, Error> {
        match self {
            Self::Huffman => Designer::new(penalty).lengths(&weights.groups(penalty.shape())),
            Self::Shannon => Ok(real::optimal(weights, penalty)?.rounded()),
        }
    }
}

/// A complete binary alphabetic code.
///
/// The published rule lengthens each valley's lightest symbol, and can run out of room. Then each
/// valley is lengthened at whichever end restores the alignment instead, which cannot.
pub fn design(weights: &Weights, penalty: Penalty, start: Start) -> Result<PrefixCode, Error> {
    let start = start.lengths(weights, penalty)?;
    let shared = match place(&lengthen_lightest(&weights.probabilities(), &start)) {
        Err(Error::Infeasible(_)) => place(&lengthen_to_align(&start))?,
        placed => placed?,
    };
    // What is left of a word is one bit for each branching on its left and on its right.
    let mut lengths = branchings(shared.iter());
    let on_the_right = branchings(shared.iter().rev());
    lengths.iter_mut().zip(on_the_right.iter().rev()).for_each(|(left, right)| *left += right);
    PrefixCode::alphabetic(lengths, 2)
}

fn valleys(lengths: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let runs = lengths.chunk_by(u32::eq).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    });
    runs.skip(1).filter(|run| {
        let is_longer = |&other: &u32| other > lengths[run.start];
        is_longer(&lengths[run.start - 1]) && lengths.get(run.end).is_some_and(is_longer)
    })
}

fn lengthen_lightest(weights: &[f64], start: &[u32]) -> Vec<u32> {
    let lightest = |valley: Range<usize>| valley.min_by(|&x, &y| weights[x].total_cmp(&weights[y]));
    let mut lengths = start.to_vec();
    valleys(start).filter_map(lightest).for_each(|symbol| lengths[symbol] += 1);
    lengths
}

fn lengthen_to_align(start: &[u32]) -> Vec<u32> {
    let (mut lengths, mut sum, mut summed) = (start.to_vec(), KraftSum::default(), 0);
    for valley in valleys(start) {
        sum.extend(start[summed..valley.start].iter().copied());
        summed = valley.start;
        // How far the sum lies past a multiple of the valley's word size: not, by up to half, or more.
        let half = start[valley.start] + 1;
        let mut past = sum.bits_from(half);
        match (past.next(), past.next()) {
            (None, _) => {}
            (Some(first), Some(_)) if first == half => lengths[valley.end - 1] += 1,
            _ => lengths[valley.start] += 1,
        }
    }
    lengths
}

/// Places the words, and returns how many leading bits each shares with the next.
fn place(lengths: &[u32]) -> Result<Vec<usize>, Error> {
    let mut placer = Placer::new(2);
    placer.advance(lengths[0])?;
    lengths[1..].iter().map(|&length| placer.advance(length)).collect()
}

/// For each word, how many of its ancestors have a branch on the side that `shared` comes from.
fn branchings<'a>(shared: impl Iterator<Item = &'a usize>) -> Vec<u32> {
    let (mut ancestors, mut counts) = (Vec::new(), vec![0]);
    for &depth in shared {
        ancestors.truncate(ancestors.partition_point(|&ancestor| ancestor < depth));
        ancestors.push(depth);
        counts.push(ancestors.len() as u32);
    }
    counts
}
