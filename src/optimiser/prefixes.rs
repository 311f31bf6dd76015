//! The lengths of a designed codebook's prefixes, under any penalty.

use crate::design::{Designer, Ties};
use crate::penalty::Penalty;

/// A bucket of 2^`width` values, with the counts of the distinct values seen in it (never none).
#[derive(Clone, Debug)]
pub(crate) struct Load {
    pub(crate) width: u32,
    pub(crate) counts: Vec<u64>,
}

/// The optimal prefix lengths for at most 256 buckets. They make a complete code, so a lone bucket
/// gets length 0.
pub(crate) fn lengths(buckets: &[Load], penalty: Penalty) -> Vec<u8> {
    if buckets.is_empty() {
        return Vec::new();
    }
    let shape = penalty.shape();
    let group = |Load { width, counts }: &Load| {
        let values = if shape.pointwise {
            shape.join_all(counts.iter().map(|&count| shape.symbol(count as f64)))
        } else {
            shape.symbol(counts.iter().sum::<u64>() as f64)
        };
        values.longer((*width).into())
    };
    let groups: Vec<_> = buckets.iter().map(group).collect();
    let lengths = Designer::new(penalty).with_ties(Ties::BottomMerge).lengths(&groups);
    let lengths = lengths.expect("a design without constraints fails only on far more symbols");
    lengths.into_iter().map(|length| length as u8).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_prefix_code_is_cheaper() {
        let mut random = fastrand::Rng::with_seed(2);
        let specs = ["exp:0.7", "exp:3", "minimax", "redundancy:2", "max-avg:.1", "exp-avg:.4,1"];
        for spec in specs.repeat(30) {
            let penalty: Penalty = spec.parse().unwrap();
            let load = |_| {
                let width = random.u32(1..9);
                Load { width, counts: vec![random.u64(1..30).pow(2), random.u64(1..9)] }
            };
            let buckets: Vec<Load> = (0..5).map(load).collect();
            let price = |lengths: &[u8]| {
                penalty.price(buckets.iter().zip(lengths).flat_map(|(load, &length)| {
                    let length = f64::from(load.width + u32::from(length));
                    load.counts.iter().map(move |&count| (count as f64, length))
                }))
            };
            let kraft = |lengths: &[u8]| lengths.iter().map(|length| 16 >> length).sum::<u32>();
            let all = (0..1024).map(|n| [0, 2, 4, 6, 8].map(|shift| 1 + (n >> shift & 3) as u8));
            let least = all.filter(|l| kraft(l) <= 16).map(|l| price(&l)).fold(f64::MAX, f64::min);
            let found = lengths(&buckets, penalty);
            assert_eq!(kraft(&found), 16);
            assert!(price(&found) < least + 1e-9, "{spec} {buckets:?}");
        }
    }
}
