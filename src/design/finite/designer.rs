//! The optimal code for a finite alphabet, under any penalty and constraints.

use std::f64::consts::LN_2;

use super::package_merge::{self, Toll};
use super::{PrefixCode, Ties, Weights, alphabetic, huffman};
use crate::Penalty;
use crate::design::Error;
use crate::penalty::{Group, Shape, Wide};

/// Designs the optimal prefix code for a finite alphabet.
///
/// | asked for | algorithm | time for N symbols |
/// |---|---|---|
/// | nothing more | exponential Huffman | N lg N, or N if the weights are sorted |
/// | a maximum length L | package-merge | N L |
/// | alphabetic | dynamic programme | N³, for up to 3,000 symbols |
/// | both, or a maximum length at a base below 1 | the same, by height | N³ L |
///
/// `max-avg` and `exp-avg` run one of the length-limited algorithms several times.
///
/// ```
/// use intpress::Penalty;
/// use intpress::design::{Designer, Weights};
///
/// let weights = Weights::new([8.0, 1.0, 9.0, 6.0, 2.0])?;
/// let designer = Designer::new(Penalty::exponential(0.6)?);
/// assert_eq!(designer.design(&weights)?.lengths(), [2, 4, 1, 3, 4]);
/// assert_eq!(designer.with_max_length(3).design(&weights)?.lengths(), [3, 3, 1, 3, 3]);
///
/// let ordered = designer.alphabetic().design(&weights)?;
/// assert_eq!(ordered.words().collect::<Vec<_>>(), ["0", "100", "101", "110", "111"]);
/// # Ok::<(), intpress::design::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Designer {
    pub(crate) penalty: Penalty,
    radix: u32,
    ties: Ties,
    max_length: Option<u32>,
    pub(crate) is_alphabetic: bool,
}

impl Designer {
    /// A designer of binary codes with no constraint.
    pub fn new(penalty: Penalty) -> Self {
        Self { penalty, radix: 2, ties: Ties::default(), max_length: None, is_alphabetic: false }
    }

    /// Uses `radix` digits, from 2 to 256. Lengths and penalties then count those digits.
    pub fn with_radix(self, radix: u32) -> Self {
        Self { radix, ..self }
    }

    /// Sets how Huffman's algorithm breaks ties.
    pub fn with_ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    /// Allows no word longer than `digits`.
    pub fn with_max_length(self, digits: u32) -> Self {
        Self { max_length: Some(digits), ..self }
    }

    /// Makes the words sort as their symbols do.
    pub fn alphabetic(self) -> Self {
        Self { is_alphabetic: true, ..self }
    }

    /// The optimal code. A lone symbol gets the empty word.
    ///
    /// Fails if the radix is out of range, the maximum length leaves too few words, or the alphabet
    /// is too large for the algorithm needed.
    pub fn design(self, weights: &Weights) -> Result<PrefixCode, Error> {
        super::prefix_code::check_radix(self.radix)?;
        let lengths = self.lengths(&weights.groups(self.shape()))?;
        if self.is_alphabetic {
            PrefixCode::alphabetic(lengths, self.radix)
        } else {
            PrefixCode::canonical(lengths, self.radix)
        }
    }

    fn shape(self) -> Shape {
        self.penalty.shape_in(self.radix)
    }

    /// The best prefix lengths for one or more groups of symbols, whose means are the digits that
    /// follow the prefix (and, for a pointwise penalty, the log of their weights).
    pub(crate) fn lengths(self, groups: &[Group]) -> Result<Vec<u32>, Error> {
        let Some(shortest) = (groups.len() - 1).checked_ilog(self.radix as usize) else {
            return Ok(vec![0]);
        };
        if let Some(limit) = self.max_length.filter(|&limit| limit <= shortest) {
            return Err(Error::Infeasible(format!(
                "{} symbols need a maximum length of at least {}, not {limit}",
                groups.len(),
                shortest + 1
            )));
        }
        match self.shape() {
            Shape { rate: f64::INFINITY, pointwise: false, .. } => {
                self.max_average(groups, shortest)
            }
            Shape { share: ..1.0, .. } => self.exp_average(groups),
            shape => self.exponential(groups, shape),
        }
    }

    /// The optimum for a penalty that is one exponential mean.
    pub(super) fn exponential(self, groups: &[Group], shape: Shape) -> Result<Vec<u32>, Error> {
        // The algorithms that add up tolls take minimax as the limit of d-th redundancy.
        let finite = Shape { rate: shape.rate.min(1e12), ..shape };
        let limit = self.max_length.unwrap_or(u32::MAX);
        let toll = |&group| Toll { flat: Wide::ZERO, tilted: finite.key(group), limit };
        let tolls = || groups.iter().map(toll).collect::<Vec<_>>();
        let free = if self.is_alphabetic {
            alphabetic::lengths(&tolls(), finite.rate, self.radix as usize, None)?
        } else {
            huffman::lengths(groups, shape, self.radix as usize, self.ties)
        };
        if longest(&free) <= limit {
            return Ok(free);
        }
        self.limited(&tolls(), finite.rate).map(|lengths| lengths.expect("the limit has room"))
    }

    /// The cheapest lengths within the tolls' limits, if there are any.
    fn limited(self, tolls: &[Toll], rate: f64) -> Result<Option<Vec<u32>>, Error> {
        let (radix, limit) = (self.radix as usize, Some(tolls[0].limit));
        if self.is_alphabetic {
            return alphabetic::lengths(tolls, rate, radix, limit).map(Some);
        } else if rate >= 0.0 {
            return package_merge::lengths(tolls, rate, radix);
        }
        // Package-merge needs a convex cost. But some best code is alphabetic in order of weight.
        let mut order: Vec<usize> = (0..tolls.len()).collect();
        order.sort_by(|&x, &y| tolls[y].tilted.total_cmp(&tolls[x].tilted));
        let sorted: Vec<Toll> = order.iter().map(|&symbol| tolls[symbol]).collect();
        let mut lengths = vec![0; tolls.len()];
        for (symbol, length) in
            order.into_iter().zip(alphabetic::lengths(&sorted, rate, radix, limit)?)
        {
            lengths[symbol] = length;
        }
        Ok(Some(lengths))
    }

    /// Tries each limit on the longest word, up to the one that cannot pay for itself.
    fn max_average(self, groups: &[Group], too_short: u32) -> Result<Vec<u32>, Error> {
        let shape = self.shape();
        let mut best = self.exponential(groups, shape.linear())?;
        let least_mean = price(shape.linear(), groups, &best);
        let mut least = price(shape, groups, &best);
        for limit in too_short + 1.. {
            if shape.share * f64::from(limit) + (1.0 - shape.share) * least_mean >= least - 1e-13 {
                break;
            }
            let toll = |group: &Group| Toll {
                flat: Wide::ZERO,
                tilted: group.weight,
                limit: limit
                    .saturating_sub(group.mean as u32)
                    .min(self.max_length.unwrap_or(limit)),
            };
            let tolls: Vec<Toll> = groups.iter().map(toll).collect();
            if let Some(lengths) = self.limited(&tolls, 0.0)? {
                keep_cheaper(&mut best, &mut least, price(shape, groups, &lengths), lengths);
            }
        }
        Ok(best)
    }

    /// The exponential mean is the logarithm of a sum, so it lies under each of its tangents. Hence
    /// the best code is also the best for the tangent at its own mean, and a tangent is a sum of
    /// tolls. The mean of a tangent's best code rises with the point of contact, so bisection finds
    /// every point where the two agree.
    fn exp_average(self, groups: &[Group]) -> Result<Vec<u32>, Error> {
        let shape = self.shape();
        let (mut best, mut least, mut limit) = (Vec::new(), f64::INFINITY, 0);
        let mut ends = [0.0; 2];
        for (end, part) in ends.iter_mut().zip([shape.pure(), shape.linear()]) {
            let lengths = self.exponential(groups, part)?;
            (*end, limit) = (price(shape.pure(), groups, &lengths), limit.max(longest(&lengths)));
            keep_cheaper(&mut best, &mut least, price(shape, groups, &lengths), lengths);
        }
        // A blend goes no deeper than its ends, but for the digits that follow some prefixes.
        let slack = groups.iter().map(|group| group.mean.ceil() as u32).max().unwrap_or(0);
        let limit = (limit + slack).min(groups.len() as u32 - 1);
        let limit = self.max_length.map_or(limit, |most| most.min(limit));
        let scale = shape.rate * LN_2;
        let slope = Wide::from(shape.share * -(-scale).exp_m1() / scale) * Wide::exp2(shape.rate);
        let mut open = vec![(ends, 0)];
        while let Some(([low, high], turn)) = open.pop() {
            // A tangent that misses by δ loses at most rate × δ²/2.
            if high - low < 1e-12 || shape.rate * (high - low).powi(2) < 1e-11 {
                continue;
            }
            // Contact at an end usually moves it most of the way; the middle is sure to halve.
            let contact = [low, high, low.midpoint(high)][turn % 3];
            let toll = |group: &Group| Toll {
                flat: Wide::from(1.0 - shape.share) * group.weight,
                tilted: slope * shape.key(group.longer(-contact)),
                limit,
            };
            let tolls: Vec<Toll> = groups.iter().map(toll).collect();
            let lengths = self.limited(&tolls, shape.rate)?.expect("both ends fit the limit");
            let mean = price(shape.pure(), groups, &lengths);
            keep_cheaper(&mut best, &mut least, price(shape, groups, &lengths), lengths);
            let sides = [[low, contact.min(mean)], [contact.max(mean), high]];
            open.extend(sides.map(|side| (side, turn + 1)));
        }
        Ok(best)
    }
}

fn longest(lengths: &[u32]) -> u32 {
    lengths.iter().copied().max().unwrap_or(0)
}

pub(crate) fn price(shape: Shape, groups: &[Group], lengths: &[u32]) -> f64 {
    shape.price(groups.iter().zip(lengths).map(|(&group, &length)| (group, length.into())))
}

fn keep_cheaper(best: &mut Vec<u32>, least: &mut f64, cost: f64, lengths: Vec<u32>) {
    if cost < *least {
        (*best, *least) = (lengths, cost);
    }
}
