//! Prices named codes on a histogram.

use std::iter::from_fn;

use super::Histogram;
use crate::codes::{Bucket, Code, Family, Span};
use crate::design::{Lengths, Ranked, Search};
use crate::penalty::{GroupTree, Penalty, Shape};

/// The index of the bucket that, in the container, takes every value from its first on.
const ESCAPE_INDEX: usize = 255;

/// The best code of `family`, or of all families, as the container holds it; and its penalty.
pub(crate) fn fit(family: Option<Family>, histogram: &Histogram, penalty: Penalty) -> (Code, f64) {
    let pricer = Pricer::new(histogram, penalty, Layout::Container);
    let search = pricer.search(32);
    let best = family.map_or_else(|| search.rank()[0], |family| search.fit(family));
    (best.code, best.penalty)
}

impl Code {
    /// Every family at its best parameter for some data, best first. The data are `(value, count)`
    /// pairs in any order, where a value may come more than once.
    ///
    /// ```
    /// use intpress::{Code, Penalty};
    ///
    /// let best = Code::rank([(0, 90), (1, 9), (2, 1)], Penalty::LINEAR)[0];
    /// assert_eq!((best.code, best.penalty), (Code::UNARY, 1.11));
    /// ```
    pub fn rank(counts: impl IntoIterator<Item = (u64, u64)>, penalty: Penalty) -> Vec<Ranked> {
        let mut counts: Vec<(u64, u64)> = counts.into_iter().collect();
        counts.sort_unstable();
        // Counts whose total does not fit 64 bits are scaled down until it does.
        let total: u128 = counts.iter().map(|&(_, count)| u128::from(count)).sum();
        let divisor = if total > u64::MAX.into() { (total >> 62) as u64 } else { 1 };
        let merged = counts
            .chunk_by(|x, y| x.0 == y.0)
            .map(|same| (same[0].0, same.iter().map(|(_, count)| count.div_ceil(divisor)).sum()));
        Pricer::new(&Histogram::from_counts(merged), penalty, Layout::Plain).search(4096).rank()
    }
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
    /// The distinct values, if the penalty is pointwise. Otherwise running totals are enough.
    tree: Option<GroupTree>,
}

impl<'a> Pricer<'a> {
    fn new(histogram: &'a Histogram, penalty: Penalty, layout: Layout) -> Self {
        let shape = penalty.shape();
        let values = histogram.iter().map(|(_, count)| shape.symbol(count as f64));
        let tree = shape.pointwise.then(|| GroupTree::new(shape, values));
        let largest = histogram.values().last().copied().unwrap_or(0);
        Self { histogram, shape, layout, largest, tree }
    }

    fn search(&self, steps: usize) -> Search<impl Fn(Lengths) -> f64> {
        Search { price: |lengths| self.price(lengths), largest: self.largest, steps }
    }

    fn price(&self, lengths: Lengths) -> f64 {
        match lengths {
            Lengths::Of(code) => self.price_spans(self.spans(code)),
            Lengths::UnaryStart(words) => self.price_spans(|value| Span {
                last: if value < words { value } else { u64::MAX },
                length: (value.min(words) + 1) as f64,
            }),
            Lengths::Golombs(least, most) => {
                let [below, above] =
                    [least, most].map(|k| self.spans(Code::nearest(Family::Golomb, k.into())));
                let is_below = |value: u64| value.leading_zeros() >= least.leading_zeros();
                self.price_spans(|value| if is_below(value) { below(value) } else { above(value) })
            }
        }
    }

    /// The penalty of the lengths that `span_of` gives. Only spans that hold a value are visited.
    fn price_spans(&self, span_of: impl Fn(u64) -> Span) -> f64 {
        let (values, mut end) = (self.histogram.values(), 0);
        self.shape.price(from_fn(|| {
            let (start, value) = (end, *values.get(end)?);
            let span = span_of(value);
            // Values are distinct, which bounds how many the span can hold.
            let most = (span.last - value).min((values.len() - start - 1) as u64) as usize;
            end += values[start..=start + most].partition_point(|&value| value <= span.last);
            let group = match &self.tree {
                Some(tree) => tree.join(start..end),
                None => self.shape.symbol(self.histogram.count(start..end) as f64),
            };
            Some((group, span.length))
        }))
    }

    fn spans(&self, code: Code) -> impl Fn(u64) -> Span {
        let escape = self.escape(code);
        move |value| match &escape {
            Some(escape) if value >= escape.first => escape.span(value),
            _ => code.bucket_of(value).span(value),
        }
    }

    fn escape(&self, code: Code) -> Option<Bucket> {
        // Only unary prefixes grow this long, and each is one bit longer than its index.
        let is_needed = self.layout == Layout::Container
            && code.bucket_of(self.largest).prefix.len() > ESCAPE_INDEX as u64;
        let bucket = is_needed.then(|| code.buckets().nth(ESCAPE_INDEX))??;
        let size = (u128::from(self.largest - bucket.first) + 1).next_power_of_two();
        Some(Bucket { size, ..bucket })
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
            for Ranked { code, penalty: cost } in Code::rank(histogram.iter(), penalty) {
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
    }
}
