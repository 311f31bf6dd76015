//! The one form that all penalties share, and the arithmetic of exponential means.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::Wide;

/// Every penalty is `share` of an exponential mean of base 2^`rate`, plus the rest of the mean
/// length. A rate of 0 makes the former a plain mean, and an infinite rate a maximum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) share: f64,
    pub(crate) rate: f64,
    /// Whether the exponential mean is of l + log p rather than of l.
    pub(crate) pointwise: bool,
    /// The bits in one digit of a codeword.
    pub(crate) digit: f64,
}

/// Some symbols: their total weight, and the exponential mean of what they are charged so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub(crate) weight: Wide,
    pub(crate) mean: f64,
}

impl Group {
    pub(crate) const EMPTY: Self = Self { weight: Wide::ZERO, mean: f64::NEG_INFINITY };

    /// The same symbols with `length` more digits each.
    pub(crate) fn longer(self, length: f64) -> Self {
        Self { mean: self.mean + length, ..self }
    }
}

impl Shape {
    /// The exponential mean of base 2^`rate` of binary lengths.
    pub(crate) fn exponential(rate: f64) -> Self {
        Self { share: 1.0, rate, pointwise: false, digit: 1.0 }
    }

    /// The shape that prices words of no length at minus the Rényi entropy of this order.
    pub(crate) fn renyi(order: f64) -> Self {
        Self { pointwise: true, ..Self::exponential(order - 1.0) }
    }

    /// The mean length, in the same digits.
    pub(crate) fn linear(self) -> Self {
        Self { digit: self.digit, ..Self::exponential(0.0) }
    }

    /// The exponential part alone.
    pub(crate) fn pure(self) -> Self {
        Self { share: 1.0, ..self }
    }

    /// The penalty, given the way to price each of its parts.
    pub(crate) fn blend(self, mean: impl Fn(Self) -> f64) -> f64 {
        let rest = if self.share < 1.0 { (1.0 - self.share) * mean(self.linear()) } else { 0.0 };
        self.share * mean(self.pure()) + rest
    }

    /// One symbol, before it has a codeword.
    pub(crate) fn symbol(self, weight: impl Into<Wide>) -> Group {
        let weight = weight.into();
        Group { weight, mean: if self.pointwise { weight.log2() / self.digit } else { 0.0 } }
    }

    /// What a group adds to the sum under the exponential mean (for a maximum, what it competes
    /// with). Of two groups, the one with the greater key should have the shorter prefix.
    pub(crate) fn key(self, group: Group) -> Wide {
        if self.rate.is_infinite() {
            Wide::exp2(self.digit * group.mean)
        } else if group.weight.is_zero() {
            Wide::ZERO
        } else {
            group.weight * Wide::exp2(self.rate * group.mean)
        }
    }

    /// Two groups as one.
    pub(crate) fn join(self, x: Group, y: Group) -> Group {
        let weight = x.weight + y.weight;
        let (heavy, light) = if x.weight > y.weight { (x, y) } else { (y, x) };
        if self.rate.is_infinite() {
            return Group { weight, mean: x.mean.max(y.mean) };
        } else if light.weight.is_zero() || heavy.mean.is_infinite() {
            return Group { weight, ..heavy };
        }
        // The heavy group's mean is corrected, which keeps every digit even at a base near 1.
        let (share, gap) = (light.weight / weight, light.mean - heavy.mean);
        let exponent = self.rate * gap;
        let mean = if self.rate == 0.0 || exponent.abs() < f64::EPSILON {
            heavy.mean + share.get() * gap
        } else if exponent < 64.0 {
            heavy.mean + (share.get() * (exponent * LN_2).exp_m1()).ln_1p() / (self.rate * LN_2)
        } else if share.log2() + exponent < 0.0 {
            heavy.mean + (share * Wide::exp2(exponent)).get().ln_1p() / (self.rate * LN_2)
        } else {
            // The light group outweighs the heavy one after all, once both are raised to the power.
            light.mean + (share + Wide::exp2(-exponent)).log2() / self.rate
        };
        Group { weight, mean }
    }

    pub(crate) fn join_all(self, groups: impl IntoIterator<Item = Group>) -> Group {
        groups.into_iter().fold(Group::EMPTY, |all, group| self.join(all, group))
    }

    /// The penalty of groups of symbols, each with the length of its codewords.
    pub(crate) fn price(self, groups: impl IntoIterator<Item = (Group, f64)>) -> f64 {
        let (mut weight, mut digits, mut all) = (0.0, 0.0, Group::EMPTY);
        let is_linear = self.rate == 0.0 && !self.pointwise;
        for (group, length) in groups {
            if !group.weight.is_zero() {
                weight += group.weight.get();
                digits += group.weight.get() * (length + group.mean);
            }
            if !is_linear {
                all = self.join(all, group.longer(length));
            }
        }
        if weight == 0.0 {
            return 0.0;
        }
        self.blend(|part| match part {
            Self { pointwise: true, .. } => all.mean - weight.log2() / self.digit,
            Self { rate: 0.0, .. } => digits / weight,
            _ => all.mean,
        })
    }
}

/// A row of groups, any stretch of which can be joined in logarithmic time.
pub(crate) struct GroupTree {
    shape: Shape,
    /// The second half holds the row, and node `i` joins nodes `2i` and `2i + 1`.
    nodes: Vec<Group>,
}

impl GroupTree {
    pub(crate) fn new(shape: Shape, row: impl IntoIterator<Item = Group>) -> Self {
        let mut nodes: Vec<Group> = row.into_iter().collect();
        nodes.extend_from_within(..);
        for node in (1..nodes.len() / 2).rev() {
            nodes[node] = shape.join(nodes[2 * node], nodes[2 * node + 1]);
        }
        Self { shape, nodes }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len() / 2
    }

    /// The groups at these places, joined. Places past the end hold nothing.
    pub(crate) fn join(&self, places: Range<usize>) -> Group {
        let [mut low, mut high] =
            [places.start, places.end].map(|place| self.len() + place.min(self.len()));
        let mut group = Group::EMPTY;
        while low < high {
            if low % 2 == 1 {
                group = self.shape.join(group, self.nodes[low]);
            }
            if high % 2 == 1 {
                group = self.shape.join(group, self.nodes[high - 1]);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        group
    }
}
