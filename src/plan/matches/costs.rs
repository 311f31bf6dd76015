//! What each part of a path through a stream costs, judging by an earlier path. The unit is a price's.

use std::ops::Range;

use super::index::BATCH;
use super::prices::{BIT, Prices};
use crate::chunk::write::Found;
use crate::kernel::{BLOCK, Scratch, Values};
use crate::optimiser::lg::lg;

/// A literal that occurs this often is priced by its own count, as a dictionary would code it. Its entry
/// there then adds at most about two bits to each use.
const FAMILIAR: u32 = 8;

/// Prices are sorted into this many grades of a bit each.
const GRADES: usize = 32;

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

/// What is known of each value, whatever the path.
pub(super) struct Literals {
    /// A hash of it, below `id_limit`. The few that collide share a count.
    ids: Scratch<u32>,
    id_limit: usize,
    /// The price that its size suggests.
    guesses: Scratch<u8>,
    /// For each group of values, the mean of those, in half bits.
    levels: Vec<usize>,
}

impl Literals {
    pub(super) fn new(values: Values, prices: &Prices) -> Self {
        let (mut guesses, mut totals) = (Scratch::new(values.len()), Scratch::new(BATCH + 1));
        for (guesses, start) in guesses.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            prices.running_totals(values.part(start..start + guesses.len()), &mut totals);
            for (guess, pair) in guesses.iter_mut().zip(totals.windows(2)) {
                *guess = (pair[1] - pair[0]) as u8;
            }
        }
        let level = |group: &[u8]| {
            2 * group.iter().map(|&guess| usize::from(guess)).sum::<usize>()
                / (BIT as usize * group.len())
        };
        // A value that is familiar has a good share of a table this large to itself, and it fits the cache.
        let id_bits = (values.len() / 4).max(1024).next_power_of_two().ilog2();
        let id = |at| {
            (values.get(at).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - id_bits)) as u32
        };
        let (ids, levels) = (
            Scratch::collect((0..values.len()).map(id)),
            guesses.chunks(BLOCK).map(level).collect(),
        );
        Self { ids, id_limit: 1 << id_bits, levels, guesses }
    }

    fn id(&self, at: usize) -> usize {
        self.ids[at] as usize
    }

    fn grade(&self, at: usize) -> usize {
        usize::from(self.guesses[at]) / BIT as usize
    }
}

pub(super) struct Costs<'a> {
    pub(super) gaps: NumberCosts,
    pub(super) lengths: NumberCosts,
    pub(super) distances: NumberCosts,
    /// The neighbours' distances, with their own costs.
    pub(super) near: Vec<(usize, u32)>,
    literals: &'a Literals,
    /// By the id of a value. Zero if it is not [`FAMILIAR`].
    by_id: Vec<u32>,
    /// The least that such a value costs.
    unfamiliar: u32,
    /// What a group's level adds to the cost of each grade, since `classes` may follow.
    by_level: Vec<[i32; GRADES]>,
}

impl<'a> Costs<'a> {
    pub(super) fn new(
        found: &Found,
        near: &[usize],
        literals: &'a Literals,
        has_levels: bool,
    ) -> Self {
        let (mut counts, mut grades) = (vec![0; literals.id_limit], [0; GRADES]);
        let (mut by_level, mut start) = (vec![[0; GRADES]; 2 * GRADES], 0);
        let last = (literals.guesses.len() - found.end) as u32;
        for (&gap, &length) in found.gaps.iter().zip(&found.lengths).chain([(&last, &0)]) {
            for at in start..start + gap as usize {
                counts[literals.id(at)] += 1;
                grades[literals.grade(at)] += 1;
                by_level[literals.levels[at / BLOCK]][literals.grade(at)] += 1;
            }
            start += (gap + length) as usize;
        }
        let (total, matches) = (grades.iter().sum::<u32>() as usize, found.gaps.len());
        let surcharges = |own: &[u32; GRADES]| {
            let own_total = own.iter().sum::<u32>() as usize;
            let less = |grade: usize| {
                cost_of(own[grade], own_total) as i32 - cost_of(grades[grade], total) as i32
            };
            std::array::from_fn(
                |grade| if has_levels && own[grade] >= FAMILIAR { less(grade) } else { 0 },
            )
        };
        let uses =
            |near: usize| found.distances.iter().filter(|&&own| own as usize == near).count();
        let mut far =
            found.distances.iter().copied().filter(|&own| !near.contains(&(own as usize)));
        let own_cost = |count| if count < FAMILIAR { 0 } else { cost_of(count, total).max(1) };
        Self {
            gaps: NumberCosts::new(&mut found.gaps.iter().copied(), matches),
            lengths: NumberCosts::new(&mut found.lengths.iter().copied(), matches),
            distances: NumberCosts::new(&mut far, matches),
            near: near.iter().map(|&near| (near, cost_of(uses(near) as u32, matches))).collect(),
            literals,
            by_id: counts.into_iter().map(own_cost).collect(),
            unfamiliar: cost_of(FAMILIAR, total),
            by_level: by_level.iter().map(surcharges).collect(),
        }
    }

    /// Of each value in a range, as a literal.
    pub(super) fn literals(&self, range: Range<usize>) -> Scratch<u32> {
        let Literals { ids, guesses, levels, .. } = self.literals;
        let own = ids[range.clone()].iter().zip(&guesses[range.clone()]).zip(range);
        Scratch::collect(own.map(|((&id, &guess), at)| {
            let familiar = self.by_id[id as usize];
            let cost = if familiar == 0 { self.unfamiliar.max(guess.into()) } else { familiar };
            let surcharge = self.by_level[levels[at / BLOCK]][usize::from(guess) / BIT as usize];
            cost.saturating_add_signed(surcharge).max(1)
        }))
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
