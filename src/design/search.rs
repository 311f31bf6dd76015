//! Finds the best parameter of a family of named codes, for any way of pricing lengths.

use std::ops::Range;

use crate::codes::{Code, Family};

/// Lengths that the search needs priced: those of a code, or lower bounds for many codes.
#[derive(Clone, Copy)]
pub(crate) enum Lengths {
    Of(Code),
    /// Unary for this many values, and the next length for all the rest.
    UnaryStart(u64),
    /// The first Golomb code below the next power of two, and the second from there on. As k grows
    /// between two powers, words below the upper one only get longer and the others only shorter.
    Golombs(u64, u64),
}

/// A named code and what it costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// The code.
    pub code: Code,
    /// Its penalty in bits, which may be infinite.
    pub penalty: f64,
}

impl Ranked {
    /// This code, unless the other is cheaper by more than rounding.
    pub(crate) fn or_cheaper(self, other: Self) -> Self {
        if other.penalty + 1e-13 * other.penalty.abs() < self.penalty { other } else { self }
    }
}

pub(crate) struct Search<F> {
    pub(crate) price: F,
    /// No value above this occurs.
    pub(crate) largest: u64,
    /// The most Golomb parameters to try between the powers of two. The search is exact unless they
    /// run out, which takes a k so large that its neighbours cost all but the same.
    pub(crate) steps: usize,
}

impl<F: Fn(Lengths) -> f64> Search<F> {
    /// Every family at its best parameter, best first.
    pub(crate) fn rank(&self) -> Vec<Ranked> {
        let mut ranking: Vec<_> = Family::ALL.iter().map(|&family| self.fit(family)).collect();
        ranking.sort_by(|x, y| x.penalty.total_cmp(&y.penalty));
        ranking
    }

    pub(crate) fn fit(&self, family: Family) -> Ranked {
        match family {
            Family::Golomb => self.fit_golomb(),
            Family::CodeK => self.fit_unary_start(self.fit_shift(family, |k| k)),
            Family::Rice | Family::ExpGolomb => self.fit_shift(family, |k| k),
            _ => self.priced(family, 0),
        }
    }

    fn priced(&self, family: Family, k: i128) -> Ranked {
        let code = Code::nearest(family, k);
        Ranked { code, penalty: (self.price)(Lengths::Of(code)) }
    }

    /// The numbers of low bits, past 0, that might beat `best`: no word is shorter than its shift.
    fn shifts(&self, floor: f64, best: f64) -> Range<i128> {
        let widest = (u64::BITS - self.largest.leading_zeros()).min(63);
        1..(best - floor).ceil().min(f64::from(widest + 1)) as i128
    }

    fn floor(&self) -> f64 {
        (self.price)(Lengths::UnaryStart(0))
    }

    /// The best of the codes that `parameter` makes of each number of low bits.
    fn fit_shift(&self, family: Family, parameter: impl Fn(i128) -> i128) -> Ranked {
        let (floor, mut best, mut shift) = (self.floor(), self.priced(family, parameter(0)), 1);
        while self.shifts(floor, best.penalty).contains(&shift) {
            best = best.or_cheaper(self.priced(family, parameter(shift)));
            shift += 1;
        }
        best
    }

    /// Lowers the k of Code k below 0, until the unary words alone cost as much as `best`.
    fn fit_unary_start(&self, mut best: Ranked) -> Ranked {
        for words in 1..=self.largest.saturating_add(1).min(255) {
            if (self.price)(Lengths::UnaryStart(words)) + 1e-12 >= best.penalty {
                break;
            }
            best = best.or_cheaper(self.priced(Family::CodeK, -i128::from(words)));
        }
        best
    }

    /// Branch and bound over ranges of k, starting from the powers of two.
    fn fit_golomb(&self) -> Ranked {
        let bounded = |ks: Range<i128>| {
            ((self.price)(Lengths::Golombs(ks.start as u64, (ks.end - 1) as u64)), ks)
        };
        let mut best = self.fit_shift(Family::Golomb, |shift| 1 << shift);
        let shifts = self.shifts(self.floor(), best.penalty);
        let mut open: Vec<_> = shifts.map(|shift| bounded((1 << shift) + 1..2 << shift)).collect();
        for _ in 0..self.steps {
            open.retain(|(bound, _)| *bound < best.penalty);
            let lowest = (0..open.len()).min_by(|&x, &y| open[x].0.total_cmp(&open[y].0));
            let Some((_, ks)) = lowest.map(|place| open.swap_remove(place)) else { break };
            let middle = ks.start.midpoint(ks.end - 1);
            best = best.or_cheaper(self.priced(Family::Golomb, middle));
            let halves = [ks.start..middle, middle + 1..ks.end].into_iter();
            open.extend(halves.filter(|ks| !ks.is_empty()).map(bounded));
        }
        best
    }
}
