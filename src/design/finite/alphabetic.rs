//! The dynamic programme for optimal alphabetic codes, of any radix and with or without a limit.
//!
//! Every split of every range of symbols is tried: the shortcuts of Knuth and of Hu and Tucker both
//! fail for a base below 1.

use std::ops::{Add, Mul, Range};

use super::package_merge::Toll;
use crate::design::Error;
use crate::penalty::Wide;

/// The most tables × symbols³, and the most cells in all tables.
const MOST_WORK: f64 = 3000.0 * 3000.0 * 3000.0;
const MOST_CELLS: f64 = (1 << 26) as f64;

/// The cheapest lengths of an alphabetic code, at base 2^`rate`. A `limit` must leave enough room,
/// and without one the tolls must have no flat part.
pub(super) fn lengths(
    tolls: &[Toll],
    rate: f64,
    radix: usize,
    limit: Option<u32>,
) -> Result<Vec<u32>, Error> {
    let (count, radix) = (tolls.len(), radix.min(tolls.len()));
    let layers = limit.map_or(1, |limit| limit as usize + 1);
    let total: Wide = tolls.iter().map(|toll| toll.tilted + toll.flat).sum();
    let share = |weight: Wide| if weight.is_zero() { weight } else { weight / total };
    let is_tiny = |toll: &Toll| !toll.tilted.is_zero() && share(toll.tilted).log2() < -600.0;
    let needs_range = rate > 16.0 || (rate > 0.0 && tolls.iter().any(is_tiny));

    let tables = (layers * (radix - 1)) as f64;
    let work = tables * if needs_range { 8.0 } else { 1.0 };
    let most = ((MOST_WORK / work).cbrt() + 1e-6).min((MOST_CELLS / tables).sqrt()) as usize;
    if count > most {
        return Err(Error::TooLarge(format!(
            "this design takes cubic time and is limited to {most} symbols, not {count}; \
             Huffman codes and near-optimal alphabetic codes have no such limit"
        )));
    }

    // A subtree's cost is kept relative to its own root, so the flat part shrinks with depth.
    let charges = (0..layers).map(|height| {
        let shrink = Wide::exp2(-rate * (layers - 1 - height) as f64);
        tolls.iter().map(move |toll| share(toll.tilted + toll.flat * shrink))
    });
    let is_limited = limit.is_some();
    Ok(if needs_range {
        let charges = charges.map(Iterator::collect).collect();
        Programme::solve(vec![Wide::ZERO; count], charges, Wide::exp2(rate), radix, is_limited)
    } else if rate >= -1.0 {
        // Costs of Σ w (a^l − 1)/(a − 1) stay exact as the base a nears 1.
        let charges = charges.map(|row| row.map(Wide::get).collect()).collect();
        Programme::solve(vec![0.0; count], charges, rate.exp2(), radix, is_limited)
    } else {
        // Costs of −Σ w a^l stay exact as it nears 0.
        let leaves = tolls.iter().map(|toll| -share(toll.tilted).get()).collect();
        let charges = vec![vec![0.0; count]; layers];
        Programme::solve(leaves, charges, rate.max(-300.0).exp2(), radix, is_limited)
    })
}

trait Cost: Copy + PartialOrd + Add<Output = Self> + Mul<Output = Self> {
    const INFINITY: Self;

    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl Cost for f64 {
    const INFINITY: Self = Self::INFINITY;
}

impl Cost for Wide {
    const INFINITY: Self = Self::INFINITY;
}

struct Programme<C> {
    count: usize,
    radix: usize,
    /// With a limit, layer h holds the trees of height at most h. Without, one layer holds all.
    is_limited: bool,
    /// `forests[layer][m - 1]` is the least cost of symbols j to k in at most m trees. It stands at
    /// both (j, k) and (k, j) of a square, so that the two sides of a split are read along rows.
    forests: Vec<Vec<Vec<C>>>,
}

impl<C: Cost> Programme<C> {
    /// A tree costs its symbols' `charges` in its layer, plus `base` times the cost of its subtrees.
    fn solve(
        leaves: Vec<C>,
        charges: Vec<Vec<C>>,
        base: C,
        radix: usize,
        limited: bool,
    ) -> Vec<u32> {
        let count = leaves.len();
        let mut square = vec![C::INFINITY; count * count];
        (0..count).for_each(|symbol| square[symbol * count + symbol] = leaves[symbol]);
        let forests = vec![vec![square; radix - 1]; charges.len()];
        let mut this = Self { count, radix, is_limited: limited, forests };
        for (layer, charges) in charges.iter().enumerate() {
            for j in (0..count).rev() {
                let mut charge = charges[j];
                for (k, &next) in charges.iter().enumerate().skip(j + 1) {
                    charge = charge + next;
                    for trees in 1..radix {
                        let cost = match (trees, this.below(layer)) {
                            (1, None) => C::INFINITY,
                            (1, Some(below)) => charge + base * this.cheapest(below, radix, j, k),
                            _ => this.cheapest(layer, trees, j, k),
                        };
                        this.forests[layer][trees - 1][j * count + k] = cost;
                        this.forests[layer][trees - 1][k * count + j] = cost;
                    }
                }
            }
        }
        this.depths()
    }

    fn below(&self, layer: usize) -> Option<usize> {
        layer.checked_sub(self.is_limited.into())
    }

    /// For each split of symbols j to k: the cost of one tree on its left, and of the other `trees`
    /// on its right.
    fn sides(&self, layer: usize, trees: usize, j: usize, k: usize) -> (&[C], &[C]) {
        let forests = &self.forests[layer];
        (&forests[0][j * self.count..][j..k], &forests[trees - 2][k * self.count..][j + 1..=k])
    }

    fn cheapest(&self, layer: usize, trees: usize, j: usize, k: usize) -> C {
        let (left, right) = self.sides(layer, trees, j, k);
        let ((left, left_rest), (right, right_rest)) =
            (left.as_chunks::<8>(), right.as_chunks::<8>());
        // Independent minima, which the compiler keeps in vector lanes.
        let mut lanes = [C::INFINITY; 8];
        for (left, right) in left.iter().zip(right) {
            lanes = std::array::from_fn(|lane| lanes[lane].least(left[lane] + right[lane]));
        }
        let rest = left_rest.iter().zip(right_rest).map(|(&left, &right)| left + right);
        rest.chain(lanes).fold(C::INFINITY, C::least)
    }

    /// The first symbol right of the best split: the leftmost such, unless all cost the same, as
    /// among weightless symbols. Then halving keeps the words short.
    fn split(&self, layer: usize, trees: usize, symbols: &Range<usize>) -> usize {
        let (j, k) = (symbols.start, symbols.end - 1);
        let (least, (left, right)) =
            (self.cheapest(layer, trees, j, k), self.sides(layer, trees, j, k));
        let mut is_best = left.iter().zip(right).map(|(&left, &right)| left + right == least);
        if is_best.clone().all(|is_best| is_best) {
            return j + (symbols.len() / trees).max(1);
        }
        j + 1 + is_best.position(|is_best| is_best).unwrap_or(0)
    }

    fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.count];
        let mut open = vec![(0..self.count, self.forests.len() - 1, 1, 0)];
        while let Some((symbols, layer, trees, depth)) = open.pop() {
            if symbols.len() == 1 {
                depths[symbols.start] = depth;
            } else if trees == 1 {
                open.extend(self.below(layer).map(|below| (symbols, below, self.radix, depth + 1)));
            } else {
                let split = self.split(layer, trees, &symbols);
                open.push((symbols.start..split, layer, 1, depth));
                open.push((split..symbols.end, layer, trees - 1, depth));
            }
        }
        depths
    }
}
