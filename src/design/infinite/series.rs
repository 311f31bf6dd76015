//! Long sums in few terms.

use std::iter::from_fn;

use crate::penalty::{Group, Shape, Wide};

/// Groups of which each has 2^`log_ratio` times the weight of the one before, and `step` more mean.
#[derive(Clone, Copy)]
pub(super) struct Progression {
    pub(super) shape: Shape,
    pub(super) log_ratio: f64,
    pub(super) step: f64,
}

impl Progression {
    /// The group that comes `places` after `group`.
    pub(super) fn after(self, group: Group, places: f64) -> Group {
        let weight = group.weight * Wide::exp2(self.log_ratio * places);
        Group { weight, mean: group.mean + self.step * places }
    }

    /// The first `count` groups, joined by doubling.
    pub(super) fn sum(self, first: Group, count: u64) -> Group {
        let (mut sum, mut block) = (Group::EMPTY, first);
        for bit in 0..u64::BITS - count.leading_zeros() {
            let size = (1_u64 << bit) as f64;
            if count >> bit & 1 == 1 {
                sum = self.shape.join(block, self.after(sum, size));
            }
            block = self.shape.join(block, self.after(block, size));
        }
        sum
    }

    /// All the groups. If their sum diverges, the mean is infinite.
    pub(super) fn total(self, first: Group) -> Group {
        let (rate, sum) = (self.shape.rate, self.sum(first, u64::MAX));
        let diverges = if rate.is_infinite() {
            self.step > 0.0
        } else {
            self.log_ratio + rate * self.step >= 0.0
        };
        if diverges { Group { mean: f64::INFINITY.copysign(rate), ..sum } } else { sum }
    }
}

/// Points and weights that stand for the `count` whole steps from `start`, in a sum of a function that
/// varies like (x + 1)^−`exponent`. The error is about 10⁻¹².
///
/// Steps are taken singly while the function varies fast, then in growing pieces, each by the
/// three-point Gauss rule for sums, which is exact up to the fifth degree.
pub(super) fn nodes(start: f64, count: f64, exponent: f64) -> impl Iterator<Item = (f64, Wide)> {
    let (mut done, mut reach) = (0.0, ((start + 1.0) / (8.0 * (2.0 + exponent.abs()))).max(1.0));
    let piece = move || {
        if done >= count {
            return None;
        }
        reach = (1.05 * reach).min((start + done + 1.0) / 32.0).max(1.0);
        let size = Some(reach.min(count - done).floor()).filter(|&size| size > 3.0).unwrap_or(1.0);
        let centre = start + done + (size - 1.0) / 2.0;
        done += size;
        let spread = ((3.0 * size * size - 7.0) / 20.0).abs();
        let side = size * (size * size - 1.0) / (24.0 * spread);
        Some([
            (centre, size - 2.0 * side),
            (centre - spread.sqrt(), side),
            (centre + spread.sqrt(), side),
        ])
    };
    from_fn(piece)
        .flatten()
        .filter(|&(_, weight)| weight > 0.0)
        .map(|(x, weight)| (x, weight.into()))
}
