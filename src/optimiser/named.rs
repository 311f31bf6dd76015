//! Prices named codes on a histogram, and finds each family's best parameter.

use std::iter::from_fn;
use std::ops::Range;

use super::Histogram;
use crate::codes::{Bucket, Code, Family, Span};
use crate::penalty::{Group, Penalty, Shape};

/// The place of the bucket that, in the container, takes every value from its first on.
const ESCAPE_PLACE: usize = 255;

/// The best code of `family`, or of all families, as the container holds it; and its penalty.
pub(crate) fn fit(family: Option<Family>, histogram: &Histogram, penalty: Penalty) -> (Code, f64) {
    let pricer = Pricer::new(histogram, penalty, Layout::Container);
    match family {
        Some(family) => pricer.fit(family),
        None => Family::ALL[1..]
            .iter()
            .fold(pricer.fit(Family::ALL[0]), |best, &family| better(best, pricer.fit(family))),
    }
}

/// The penalty of `code` as the container holds it, escape included.
pub(crate) fn price(code: Code, histogram: &Histogram, penalty: Penalty) -> f64 {
    Pricer::new(histogram, penalty, Layout::Container).priced(code).1
}

/// The best code of each family with its penalty, counting true codewords.
pub(crate) fn fit_each(histogram: &Histogram, penalty: Penalty) -> Vec<(Code, f64)> {
    let pricer = Pricer::new(histogram, penalty, Layout::Plain);
    Family::ALL.iter().map(|&family| pricer.fit(family)).collect()
}

/// The first of two priced codes, unless the second is cheaper by more than rounding.
fn better(first: (Code, f64), second: (Code, f64)) -> (Code, f64) {
    if second.1 < first.1 - 1e-13 * first.1.abs() { second } else { first }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Container,
    Plain,
}

struct Pricer<'a> {
    histogram: &'a Histogram,
    shape: Shape,
    layout: Layout,
    largest: u64,
    /// Running totals are enough unless the penalty is pointwise. Then this is a binary tree of
    /// groups, with the distinct values as its leaves and node `i` above `2i` and `2i + 1`.
    tree: Vec<Group>,
}

impl<'a> Pricer<'a> {
    fn new(histogram: &'a Histogram, penalty: Penalty, layout: Layout) -> Self {
        let (shape, mut tree) = (penalty.shape(), Vec::new());
        if shape.pointwise {
            tree.resize(histogram.values().len(), Group::default());
            tree.extend(histogram.iter().map(|(_, count)| shape.symbol(count as f64)));
            for node in (1..tree.len() / 2).rev() {
                tree[node] = shape.join(tree[2 * node], tree[2 * node + 1]);
            }
        }
        let largest = histogram.values().last().copied().unwrap_or(0);
        Self { histogram, shape, layout, largest, tree }
    }

    fn group(&self, places: Range<usize>) -> Group {
        if !self.shape.pointwise {
            return self.shape.symbol(self.histogram.count(places) as f64);
        }
        let leaves = self.tree.len() / 2;
        let (mut low, mut high) = (leaves + places.start, leaves + places.end);
        let mut group = Group::default();
        while low < high {
            for node in [(low % 2 == 1).then_some(low), (high % 2 == 1).then_some(high - 1)] {
                group = node.map_or(group, |node| self.shape.join(group, self.tree[node]));
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        group
    }

    /// The penalty of the lengths that `span_of` gives. Only spans that hold a value are visited.
    fn price(&self, span_of: impl Fn(u64) -> Span) -> f64 {
        let (values, mut start) = (self.histogram.values(), 0);
        self.shape.price(from_fn(|| {
            let value = *values.get(start)?;
            let span = span_of(value);
            // Values are distinct, which bounds how many the span can hold.
            let most = (span.last - value).min((values.len() - start - 1) as u64) as usize;
            let held = values[start..=start + most].partition_point(|&value| value <= span.last);
            start += held;
            Some((self.group(start - held..start), span.length))
        }))
    }

    fn escape(&self, code: Code) -> Option<Bucket> {
        // Only unary prefixes grow this long, and each is one bit longer than its place.
        let is_needed = self.layout == Layout::Container
            && code.bucket_of(self.largest).prefix.len() > ESCAPE_PLACE as u64;
        let bucket = is_needed.then(|| code.buckets().nth(ESCAPE_PLACE))??;
        let size = (u128::from(self.largest - bucket.first) + 1).next_power_of_two();
        Some(Bucket { size, ..bucket })
    }

    fn spans(&self, code: Code) -> impl Fn(u64) -> Span {
        let escape = self.escape(code);
        move |value| match &escape {
            Some(escape) if value >= escape.first => escape.span(value),
            _ => code.bucket_of(value).span(value),
        }
    }

    fn priced(&self, code: Code) -> (Code, f64) {
        (code, self.price(self.spans(code)))
    }

    fn fit(&self, family: Family) -> (Code, f64) {
        match family {
            Family::Golomb => self.fit_golomb(),
            Family::CodeK => self.fit_unary_start(self.fit_shift(family, |k| k)),
            Family::Rice | Family::ExpGolomb => self.fit_shift(family, |k| k),
            _ => self.priced(Code::nearest(family, 0)),
        }
    }

    /// The shifts past 0 that are worth trying.
    fn shifts(&self) -> Range<i128> {
        1..(u64::BITS + 1 - self.largest.leading_zeros()).min(64).into()
    }

    /// The best of the codes that `parameter` makes of each number of low bits.
    fn fit_shift(&self, family: Family, parameter: impl Fn(i128) -> i128) -> (Code, f64) {
        let priced = |shift| self.priced(Code::nearest(family, parameter(shift)));
        // No word is shorter than the shift.
        let floor = self.price(|_| Span { last: u64::MAX, length: 1.0 });
        self.shifts().fold(priced(0), |best, shift| {
            if floor + shift as f64 >= best.1 { best } else { better(best, priced(shift)) }
        })
    }

    /// Lowers the k of Code k below 0, until the unary words alone cost more than `best`.
    fn fit_unary_start(&self, mut best: (Code, f64)) -> (Code, f64) {
        for words in 1..=self.largest.saturating_add(1).min(255) {
            let unary_alone = |value: u64| Span {
                last: if value < words { value } else { u64::MAX },
                length: (value.min(words) + 1) as f64,
            };
            if self.price(unary_alone) >= best.1 {
                break;
            }
            best = better(best, self.priced(Code::nearest(Family::CodeK, -i128::from(words))));
        }
        best
    }

    /// Branch and bound over ranges of k, starting from the powers of two. It is exact unless the
    /// steps run out, which takes a k so large that its neighbours cost all but the same.
    fn fit_golomb(&self) -> (Code, f64) {
        let mut best = self.fit_shift(Family::Golomb, |shift| 1 << shift);
        let octaves = self.shifts().map(|shift| (1 << shift) + 1..2 << shift);
        let mut open: Vec<_> = octaves.map(|ks| (self.golomb_bound(&ks), ks)).collect();
        for _ in 0..if self.layout == Layout::Container { 32 } else { 4096 } {
            open.retain(|(bound, _)| *bound < best.1);
            let lowest = (0..open.len()).min_by(|&x, &y| open[x].0.total_cmp(&open[y].0));
            let Some((_, ks)) = lowest.map(|place| open.swap_remove(place)) else { break };
            let middle = ks.start.midpoint(ks.end - 1);
            best = better(best, self.priced(Code::nearest(Family::Golomb, middle)));
            let halves = [ks.start..middle, middle + 1..ks.end].into_iter();
            open.extend(halves.filter(|ks| !ks.is_empty()).map(|ks| (self.golomb_bound(&ks), ks)));
        }
        best
    }

    /// A lower bound for the Golomb codes `ks`, which lie between two powers of two. As k grows
    /// there, words below the upper power only get longer, and the others only shorter.
    fn golomb_bound(&self, ks: &Range<i128>) -> f64 {
        let [least, most] =
            [ks.start, ks.end - 1].map(|k| self.spans(Code::nearest(Family::Golomb, k)));
        let power = 2 << ks.start.ilog2();
        self.price(|value| if i128::from(value) < power { least(value) } else { most(value) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn penalty(spec: &str) -> Penalty {
        spec.parse().unwrap()
    }

    #[test]
    fn golomb_fits_a_geometric_source_as_the_closed_form_does() {
        let counts = (0..400).map(|n| (n, (1e18 * 0.9_f64.powi(n as i32)) as u64));
        let histogram = Histogram::from_counts(counts);
        for (spec, k) in [("exp:0.6", 2), ("linear", 7), ("exp:2", 13)] {
            let (code, _) = fit(Some(Family::Golomb), &histogram, penalty(spec));
            assert_eq!(code, Code::golomb(k).unwrap(), "{spec}");
        }
    }

    #[test]
    fn each_family_gets_its_best_parameter() {
        let mut random = fastrand::Rng::with_seed(1);
        let specs =
            ["linear", "exp:0.4", "exp:3", "minimax", "redundancy:2", "max-avg:.3", "exp-avg:.5,1"];
        for penalty in specs.repeat(6).into_iter().map(penalty) {
            let mut value = 0;
            let histogram = Histogram::from_counts((0..random.u32(1..20)).map(|place| {
                value += random.u64(1..2 << (place / 4));
                (value - 1, random.u64(1..1000 >> (place / 3)))
            }));
            let directly = |code: Code| {
                penalty.price(histogram.iter().map(|(n, w)| (w as f64, code.length(n) as f64)))
            };
            for (code, cost) in fit_each(&histogram, penalty) {
                let members = (-255..300).map(|k| directly(Code::nearest(code.family(), k)));
                let least = members.fold(f64::INFINITY, f64::min);
                assert!((cost - least).abs() < 1e-9, "{code} {penalty}: {cost}, not {least}");
                assert!((cost - directly(code)).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn an_outlier_takes_the_escape_and_leaves_the_fit_alone() {
        let histogram = Histogram::from_counts([(0, 1000), (u64::MAX, 1)]);
        let (code, cost) = fit(Some(Family::Rice), &histogram, Penalty::LINEAR);
        assert_eq!((code, cost), (Code::rice(0).unwrap(), (1000.0 + 256.0 + 64.0) / 1001.0));
        assert_eq!(price(Code::UNARY, &histogram, Penalty::LINEAR), cost);
    }
}
