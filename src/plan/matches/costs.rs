//! What each match of a path through a stream costs, judging by an earlier path. The unit is a price's.

use super::prices::BIT;
use crate::chunk::write::Found;
use crate::optimiser::lg::lg;

/// What each number of a stream costs. Small ones have a cell each, and the others share a quarter octave.
pub(super) struct NumberCosts([u32; Self::CELLS]);

impl NumberCosts {
    const CELLS: usize = 4 * u32::BITS as usize;

    /// Its cell, and the bits that tell it from the others there.
    #[inline(always)]
    fn cell(number: u32) -> (usize, u32) {
        let extra = (number | 4).ilog2() - 2;
        ((4 * extra + (number >> extra)) as usize % Self::CELLS, extra)
    }

    /// From some of a stream's `total` numbers.
    fn new(numbers: &mut dyn Iterator<Item = u32>, total: usize) -> Self {
        let mut counts = [0; Self::CELLS];
        numbers.for_each(|number| counts[Self::cell(number).0] += 1);
        Self(counts.map(|count| cost_of(count, total)))
    }

    #[inline(always)]
    pub(super) fn of(&self, number: u32) -> u32 {
        let (cell, extra) = Self::cell(number);
        self.0[cell] + BIT * extra
    }
}

/// The price of something that occurred `count` times out of `total`. What did not occur gets a chance.
fn cost_of(count: u32, total: usize) -> u32 {
    /// Half a count for each of the cells that are usually in play.
    const UNSEEN: f32 = 16.0;
    (BIT as f32 * lg((total as f32 + UNSEEN) / (count as f32 + 0.5))) as u32
}

pub(super) struct Costs {
    pub(super) gaps: NumberCosts,
    pub(super) lengths: NumberCosts,
    pub(super) distances: NumberCosts,
    /// The neighbours' distances, with their own costs.
    pub(super) near: Vec<(usize, u32)>,
}

impl Costs {
    pub(super) fn new(Found { gaps, lengths, distances, .. }: &Found, near: &[usize]) -> Self {
        let uses = |near: usize| distances.iter().filter(|&&own| own as usize == near).count();
        let mut far = distances.iter().copied().filter(|&own| !near.contains(&(own as usize)));
        let matches = gaps.len();
        Self {
            gaps: NumberCosts::new(&mut gaps.iter().copied(), matches),
            lengths: NumberCosts::new(&mut lengths.iter().copied(), matches),
            distances: NumberCosts::new(&mut far, matches),
            near: near.iter().map(|&near| (near, cost_of(uses(near) as u32, matches))).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_cost_about_their_information() {
        let costs = NumberCosts::new(&mut (0..2048).map(|at| if at < 1024 { 3 } else { at }), 2048);
        assert_eq!([3, 1500].map(|number| (costs.of(number) + BIT / 2) / BIT), [1, 11]);
        assert!(costs.of(4) > costs.of(1500));
    }
}
