//! Optimal trees of questions about an ordered set: search trees, and answers of unequal cost.
//!
//! ```
//! use intpress::Penalty;
//! use intpress::design::{Weights, decision};
//!
//! // Gap, key, gap, key, gap.
//! let weights = Weights::new([8.0, 1.0, 9.0, 6.0, 2.0])?;
//! let tree = decision::search_tree(&weights, Penalty::exponential(0.6)?)?;
//! assert_eq!(tree.depths, [1, 1, 2, 2, 2]);
//! # Ok::<(), intpress::design::Error>(())
//! ```

use super::Weights;
use crate::Penalty;
use crate::codes::Codeword;
use crate::design::Error;
use crate::penalty::{Group, Shape};
use crate::spec::require;

const MOST_LEAVES: usize = 512;

/// An optimal tree, described symbol by symbol.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tree {
    /// How many questions find each symbol.
    pub depths: Vec<u32>,
    /// The way from the root to each symbol, 0 being left. That of a key ends at the node that holds
    /// it, where one more question finds it.
    pub paths: Vec<Codeword>,
    /// What the answers on the way to each symbol cost.
    pub costs: Vec<f64>,
    /// The penalty of those costs.
    pub penalty: f64,
}

/// The best tree of three-way comparisons. The weights alternate gap, key, gap, …, key, gap.
///
/// Fails for an even number of weights or more than 512 gaps, and under `max-avg` or `exp-avg`.
pub fn search_tree(weights: &Weights, penalty: Penalty) -> Result<Tree, Error> {
    if weights.symbol_count().is_multiple_of(2) {
        return Err(Error::Invalid(
            "a search tree takes an odd number of weights: gap, key, gap, ..., key, gap".into(),
        ));
    }
    solve(weights, penalty, 2, [1.0, 1.0])
}

/// The best alphabetic code when a 0 costs `costs[0]` and a 1 costs `costs[1]`.
///
/// Fails for more than 512 symbols or a cost outside 0 to 10⁹, and under `max-avg` or `exp-avg`.
pub fn unequal_costs(weights: &Weights, penalty: Penalty, costs: [f64; 2]) -> Result<Tree, Error> {
    for cost in costs {
        require(cost, (0.0..=1e9).contains(&cost), "an answer's cost must be from 0 to 1e9")?;
    }
    solve(weights, penalty, 1, costs)
}

/// Every `stride`-th symbol is a leaf, and any between them is a key.
fn solve(
    weights: &Weights,
    penalty: Penalty,
    stride: usize,
    answers: [f64; 2],
) -> Result<Tree, Error> {
    let shape = penalty.shape();
    if shape.share < 1.0 {
        return Err(Error::Unsupported(format!(
            "this tree is designed for linear, exp:A, minimax or redundancy:D, not {penalty}"
        )));
    }
    let count = weights.symbol_count();
    if count.div_ceil(stride) > MOST_LEAVES {
        return Err(Error::TooLarge(format!(
            "this design takes cubic time and is limited to {} weights, not {count}",
            (MOST_LEAVES - 1) * stride + 1
        )));
    }
    let splits = splits(&weights.groups(shape), shape, stride, answers);

    let mut paths = vec![Codeword::default(); count];
    let (mut depths, mut costs) = (vec![0; count], vec![0.0; count]);
    let mut open = vec![(0, splits.len() - 1, Codeword::default(), 0.0)];
    while let Some((j, k, path, cost)) = open.pop() {
        let mut settle = |symbol: usize, questions: u32| {
            paths[symbol] = path.clone();
            depths[symbol] = path.len() as u32 + questions;
            costs[symbol] = cost + f64::from(questions);
        };
        if j == k {
            settle(j * stride, 0);
            continue;
        }
        let split = splits[j][k];
        if stride == 2 {
            settle(split * stride - 1, 1);
        }
        open.push((j, split - 1, path.clone().then(0, 1), cost + answers[0]));
        open.push((split, k, path.then(1, 1), cost + answers[1]));
    }
    Ok(Tree { penalty: weights.price(shape, costs.iter().copied()), depths, paths, costs })
}

/// For each range of leaves j to k, the first leaf right of its best split.
fn splits(groups: &[Group], shape: Shape, stride: usize, answers: [f64; 2]) -> Vec<Vec<usize>> {
    let leaves = groups.len().div_ceil(stride);
    let mut best: Vec<_> = groups.iter().step_by(stride).map(|&leaf| vec![leaf; leaves]).collect();
    let mut splits = vec![vec![0; leaves]; leaves];
    for j in (0..leaves).rev() {
        for k in j + 1..leaves {
            let tree = |split: usize| {
                let (left, right) = (best[j][split - 1], best[split][k]);
                let sides = shape.join(left.longer(answers[0]), right.longer(answers[1]));
                let key =
                    if stride == 2 { groups[2 * split - 1].longer(1.0) } else { Group::EMPTY };
                (shape.join(sides, key), split)
            };
            let cheaper =
                |x: (Group, _), y: (Group, _)| if y.0.mean < x.0.mean - 1e-13 { y } else { x };
            (best[j][k], splits[j][k]) = (j + 2..=k).map(tree).fold(tree(j + 1), cheaper);
        }
    }
    splits
}
