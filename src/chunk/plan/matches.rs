//! Prices literals, so that matches can be weighed against them.

use crate::kernel::Lane;
use crate::optimiser::Survey;
use crate::optimiser::lg::{entropy_bits, lg, magnitude};
use crate::optimiser::survey::places;
use crate::transform::matches::Finder;

pub(super) fn finder<'a, L: Lane>(values: &'a [L], survey: &Survey<L>) -> Finder<'a, L> {
    // A literal's cost is guessed from its cell: a quarter of an octave from the middle, and a side.
    const CELLS: usize = 2 * 4 * 65;
    let centre = survey.median();
    let cell = |value: L| {
        2 * (magnitude(value.minus(centre)) as usize / 64)
            + usize::from(value.minus(centre) >= L::SIGN)
    };
    let mut counts = [const { Vec::new() }; CELLS];
    for (value, count) in survey.histogram.iter() {
        counts[cell(survey.least.plus(L::wrap(value)))].push(count as f32);
    }
    let total = survey.histogram.total() as f32;
    let costs: [u8; CELLS] = std::array::from_fn(|cell| {
        let count = counts[cell].iter().sum::<f32>().max(0.5);
        let once = counts[cell].iter().filter(|&&count| count == 1.0).count() as f32 / count;
        let (seen, width) = (
            entropy_bits(counts[cell].iter().copied()) / count,
            (cell / 8).saturating_sub(2) as f32,
        );
        (8.0 * (lg(total / count) + seen + once * (width - seen).max(0.0))).max(1.0) as u8
    });
    Finder::new(values, |value| costs[cell(value)])
}

/// The bits a value that matches save, judging by a few stretches.
pub(super) fn gain<L: Lane>(finder: &Finder<L>, len: usize) -> f32 {
    let stretch = len.min(512);
    let starts = places(len / stretch, 24).map(|place| place * stretch);
    let saved: usize = starts.clone().map(|start| finder.find(start..start + stretch).2).sum();
    saved as f32 / (starts.len() * stretch) as f32
}
