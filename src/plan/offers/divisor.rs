//! A divisor of all the values' differences, or of most.

use super::Offers;
use super::differences::REGULAR_SHARE;
use crate::chunk::Kind;
use crate::chunk::write::{Division, common_divisor, gcd};
use crate::kernel::{Lane, Scratch, Width};
use crate::optimiser::lg::lg;
use crate::optimiser::survey::positions;
use crate::plan::price;
use crate::plan::stream::{Sign, Stream};
use crate::plan::study::{SMALLEST_SAMPLE, Study};
use crate::plan::tree::Step;

/// A shorter stream does not earn the fields.
pub(in crate::plan) const SHORTEST: usize = 16;

/// Triples of values vote on a divisor, as in pco: one for so many values.
const VALUES_PER_TRIPLE: usize = 120;

pub(super) fn propose(study: &Study, offers: &mut Offers) {
    // Under a penalty a value may not have two words. A few residuals have had their vote as values.
    let shortest = if study.stream.sign == Sign::Either { SMALLEST_SAMPLE } else { SHORTEST };
    if study.len() < shortest || !study.planner.penalty.is_linear() {
        return;
    }
    let Some(divisor) = voted(study) else { return };
    let (own, width) = (study.own(), study.values().width);
    let origin = study.stream.sign.origin(width);
    let residues = Scratch::collect(own.iter().map(|value| (value ^ origin) % divisor));
    let residue = study.refined(study.estimate(&residues), &residues).mode % divisor;
    let (division, best) = (Division { width, offset: residue ^ origin, divisor }, study.best());
    let windows = study.sample().after(best.chain.reach());
    let parts = |back: usize, part: fn(Division, u64) -> u64| {
        Scratch::collect(windows.at(back).iter().map(|&value| part(division, value)))
    };
    let samples = [
        windows.residuals_of(best.chain, &|back| parts(back, Division::quotient)),
        parts(0, Division::remainder),
    ];
    let smooth = samples.each_ref().map(|sample| study.estimate(sample));
    let [quotients, remainders] = [0, 1].map(|at| study.refined(smooth[at].clone(), &samples[at]));
    let heads = (best.bits - best.smooth).max(0.0);
    let mut bits = quotients.least() + remainders.least() + heads;
    // A codebook or a dictionary may seem to find the multiples too. But a divisor that nearly always holds
    // loses nothing, and serves whichever prediction follows.
    if remainders.share >= REGULAR_SHARE && study.open.has(Kind::Delta) {
        bits = bits.min(best.bits * (smooth[0].bits + remainders.least()) / best.smooth);
    }
    let time = price::time(Kind::Divisor) + (1.0 - remainders.share) * price::time(Kind::Predict);
    let steps = vec![Step::Remainders { divisor, residue }];
    offers.add_timed(bits, time, steps, study.open.without(&[Kind::Divisor]));
}

/// The divisor that the sample votes for.
pub(in crate::plan) fn voted(study: &Study) -> Option<u64> {
    let (own, most) = (study.own(), study.effort().triples);
    let triples = (study.len() / VALUES_PER_TRIPLE).clamp(most / 4, most);
    vote(
        &Scratch::collect(positions(own.len(), 3 * triples).map(|at| own[at])),
        study.values().width,
    )
}

/// Counting from the least value.
pub(in crate::plan) fn from_least(Stream { values, sign, .. }: Stream, divisor: u64) -> Division {
    Division { width: values.width, offset: sign.least(values), divisor }
}

/// By the greatest common divisor of the values' differences.
pub(in crate::plan) fn exact(stream: Stream) -> Division {
    from_least(
        stream,
        common_divisor(stream.values, stream.sign.origin(stream.values.width)).max(1),
    )
}

/// From the last number up to the least value that leaves this residue.
pub(in crate::plan) fn with_residue(stream: Stream, divisor: u64, residue: u64) -> Division {
    let Division { width, offset: least, .. } = from_least(stream, divisor);
    let own = (least ^ stream.sign.origin(width)) % divisor;
    let excess = own.checked_sub(residue).unwrap_or_else(|| own + (divisor - residue));
    Division { width, offset: width.minus(least, excess), divisor }
}

/// The divisor that saves most, if some divides the differences of far more triples than chance would.
fn vote(sample: &[u64], width: Width) -> Option<u64> {
    let apart = |a: u64, b: u64| width.offset(a, b).signed().unsigned_abs();
    // A triple with only two distinct values says nothing.
    let distinct = sample.as_chunks().0.iter().filter(|[a, b, c]| a != b && b != c && a != c);
    let votes: Vec<u64> = distinct.map(|&[a, b, c]| gcd(apart(a, b), apart(a, c))).collect();
    let saving = |&divisor: &u64| {
        let multiples = votes.iter().filter(|&vote| vote % divisor == 0).count() as f32;
        // Chance makes both differences multiples of d once in d² triples. Ask for twice that, and for
        // more than the three triples that may agree on anything.
        let excess = multiples - 2.0 * votes.len() as f32 / (divisor as f32 * divisor as f32) - 3.0;
        (excess > 0.0).then(|| (divisor, multiples * multiples * lg(divisor as f32)))
    };
    let repeats = |&(at, vote): &(usize, &u64)| {
        *vote > 1 && votes[at + 1..].iter().filter(|&other| other == vote).count() == 1
    };
    let savings = votes.iter().enumerate().filter(repeats).filter_map(|(_, vote)| saving(vote));
    savings.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(divisor, _)| divisor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::tests::{route, series};

    #[test]
    fn the_vote_finds_any_divisor_among_strays_and_none_in_noise() {
        for divisor in [2, 3, 4, 10, 60, 1000, 1_000_000_007] {
            let values =
                series(|rng, _| 5 + divisor * rng.i64(0..5000) + i64::from(rng.u8(..50) == 0));
            assert_eq!(
                vote(bytemuck::cast_slice(&values[..96]), Width::new(8)),
                Some(divisor as u64)
            );
        }
        assert_eq!(
            vote(bytemuck::cast_slice(&series(|rng, _| rng.i64(0..5000))[..96]), Width::new(8)),
            None
        );
    }

    #[test]
    fn it_comes_before_differences() {
        let values = series(|rng, at| 1000 * (20 * at + rng.i64(0..8)) + i64::from(at == 77));
        assert!(route(&values, &[]).transform.starts_with("divisor+delta"));
    }
}
