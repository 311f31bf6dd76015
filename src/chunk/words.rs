//! The codewords that values got, as a penalty sees them.

use std::collections::BTreeMap;

use crate::Penalty;
use crate::penalty::{Group, Shape};

/// The lengths of some values' codewords.
#[derive(Clone, Debug)]
pub struct Words {
    penalty: Penalty,
    /// The words of each length. Under a pointwise penalty, each is charged the logarithm of its
    /// value's share of its own stream.
    by_length: BTreeMap<u32, Group>,
    /// Each distinct value once, charged in the same way, for [`Self::limit`].
    symbols: Group,
    count: u64,
    bits: u64,
}

impl Words {
    /// No words yet.
    pub fn new(penalty: Penalty) -> Self {
        Self { penalty, by_length: BTreeMap::new(), symbols: Group::EMPTY, count: 0, bits: 0 }
    }

    /// Adds the words of a value that occurs `count` times in a stream of `len`.
    pub(super) fn add(&mut self, count: u64, len: usize, length: u32) {
        let symbol = |shape: Shape| {
            let stream = if shape.pointwise { (len as f64).log2() } else { 0.0 };
            shape.symbol(count as f64).longer(-stream)
        };
        self.join(length, symbol(self.penalty.shape()));
        self.symbols = self.entropy().join(self.symbols, symbol(self.entropy()));
        self.count += count;
        self.bits += count * u64::from(length);
    }

    /// Counts the values of `len` that got no word, as having one of no bits.
    pub(super) fn fill_up(&mut self, len: usize) {
        if let Some(missing @ 1..) = (len as u64).checked_sub(self.count) {
            self.add(missing, len, 0);
        }
    }

    /// Adds other words, which were measured for the same penalty.
    pub fn extend(&mut self, other: &Self) {
        other.by_length.iter().for_each(|(&length, &group)| self.join(length, group));
        self.symbols = self.entropy().join(self.symbols, other.symbols);
        self.count += other.count;
        self.bits += other.bits;
    }

    fn join(&mut self, length: u32, group: Group) {
        let own = self.by_length.entry(length).or_insert(Group::EMPTY);
        *own = self.penalty.shape().join(*own, group);
    }

    /// The entropy that bounds the penalty: Rényi's for `exp:A`, and otherwise Shannon's.
    fn entropy(&self) -> Shape {
        Shape::renyi(self.penalty.renyi_order(2).unwrap_or(1.0))
    }

    /// The penalty of the words, in bits.
    pub fn penalty(&self) -> f64 {
        let shape = self.penalty.shape();
        // Pricing takes shares of the total weight, and the groups have been charged theirs already.
        let total = if shape.pointwise { (self.count as f64).log2() } else { 0.0 };
        shape.price(
            self.by_length.iter().map(|(&length, group)| (group.longer(total), length.into())),
        )
    }

    /// The penalty, in a form that compares different streams of the same values. Redundancy is measured
    /// from a stream's own entropy, which a transform changes, so that is added.
    pub(crate) fn comparable_penalty(&self) -> f64 {
        self.penalty() - if self.penalty.shape().pointwise { self.symbols.mean } else { 0.0 }
    }

    /// A penalty that no prefix code for the same streams can beat.
    pub fn limit(&self) -> f64 {
        match self.penalty.base() {
            _ if self.count == 0 || self.penalty.shape().pointwise => 0.0,
            Some(_) if self.penalty.renyi_order(2).is_none() => 0.0,
            _ => 0.0 - self.symbols.mean,
        }
    }

    /// The bits of the longest word.
    pub fn longest(&self) -> u32 {
        self.by_length.last_key_value().map_or(0, |(&length, _)| length)
    }

    /// The bits of all the words.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_in_parts_cost_what_they_do_together() {
        let symbols = [(50, 1), (30, 2), (15, 3), (5, 3)];
        for spec in ["linear", "exp:0.7", "exp:2", "minimax", "redundancy:2", "max-avg:0.5"] {
            let penalty: Penalty = spec.parse().unwrap();
            let mut words = Words::new(penalty);
            symbols.iter().for_each(|&(count, length)| words.add(count, 100, length));
            words.extend(&words.clone());
            let direct =
                penalty.price(symbols.map(|(count, length)| (count as f64, length.into())));
            assert!((words.penalty() - direct).abs() < 1e-12, "{spec}");
            assert!(words.limit() <= direct && words.longest() == 3, "{spec}");
        }
    }

    #[test]
    fn the_limit_is_the_entropy() {
        let limit = |spec: &str| {
            let mut words = Words::new(spec.parse().unwrap());
            [9, 1].into_iter().for_each(|count| words.add(count, 10, 1));
            words.limit()
        };
        assert!((limit("linear") - 0.468_995_6).abs() < 1e-6);
        assert!((limit("exp:2") - 2.0 * (0.9_f64.sqrt() + 0.1_f64.sqrt()).log2()).abs() < 1e-12);
    }
}
