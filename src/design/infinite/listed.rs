//! Named codes, which have a word for every integer, on a finite list of weights.

use super::profile::{Ending, Profile, Run};
use crate::Penalty;
use crate::design::{Lengths, Ranked, Search, Weights};
use crate::penalty::GroupTree;

/// The most Golomb parameters to try, as in [`Code::rank`](crate::Code::rank).
const GOLOMB_STEPS: usize = 4096;

impl Weights {
    /// Every family of named codes at its best parameter for the symbols 0, 1, 2, …, best first.
    pub fn rank(&self, penalty: Penalty) -> Vec<Ranked> {
        let (shape, count) = (penalty.shape(), self.symbol_count());
        let tree = GroupTree::new(shape, self.groups(shape));
        let price = |lengths: Lengths| {
            let Profile { runs, ending } = Profile::of(lengths);
            let first_step = if let Ending::Steps(run) = ending { Some(run) } else { None };
            let steps = std::iter::successors(first_step, |run| {
                Some(Run { start: run.start + run.size, length: run.length + 1.0, ..*run })
            });
            let runs = runs.into_iter().chain(steps).take_while(|run| run.start < count as f64);
            let group = |run: Run| tree.join(run.start as usize..(run.start + run.size) as usize);
            shape.price(runs.map(|run| (group(run), run.length)))
        };
        Search { price, largest: count as u64 - 1, steps: GOLOMB_STEPS }.rank()
    }
}
