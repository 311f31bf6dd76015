//! Chooses what to do with residuals: a divisor, matches, runs, a dictionary, classes, or nothing.

use super::{Choice, Open, Route, Sign, Step, classes, estimate};
use crate::chunk::leaf::Leaf;
use crate::chunk::write::Writer;
use crate::kernel::Lane;
use crate::optimiser::Survey;
use crate::optimiser::lg::{entropy_bits, lg, magnitude};
use crate::optimiser::survey::{self, places};
use crate::transform::divisor;
use crate::transform::matches::Finder;

/// What it takes to describe a stage and one more stream, roughly, in bits.
const STAGE_BITS: f32 = 60.0;

pub(super) fn choose<L: Lane>(writer: &Writer, values: &[L], open: Open, sign: Sign) -> Choice<L> {
    let (tuning, leaf) = (writer.tuning, writer.study(values));
    let len = values.len() as f32;
    let bits = leaf.design.bits / len;
    let Survey { mode, share, .. } = leaf.survey;
    let mut gains = vec![(0.0, Route::LEAF)];
    // A stage's toll is for so many passes over the stream.
    let mut offer = |gain: f32, passes: f32, step: Step<L>, closes: Open| {
        let gain = gain - STAGE_BITS / len - bits * tuning.toll * passes;
        gains.push((
            gain,
            Route::new(step, open.without(closes.with(Open::REMAINDER).with(Open::MATCHES))),
        ));
    };

    if open.has(Open::RUNS) && share > 0.3 {
        let gain = (leaf.design.bits - leaf.design.ideal_bits) / len - 0.06 * (1.0 - share);
        offer(
            gain,
            6.0 * (1.0 - share),
            Step::Runs { common: mode },
            Open::RUNS.with(Open::DICTIONARY),
        );
    }
    // A dictionary gains nothing where the values hardly repeat, or leave no holes between them.
    let distinct = leaf.survey.histogram.values().len() as u64;
    if open.has(Open::DICTIONARY)
        && bits > 2.0
        && 3 * distinct < 2 * leaf.survey.histogram.total()
        && distinct > 16
    {
        offer(bits - dictionary_bits(&leaf), 4.0, Step::Dictionary, Open::DICTIONARY);
    }
    if open.has(Open::REMAINDER)
        && bits > 2.0
        && let Some((gain, step)) = near_divisor(values, sign, tuning.glance)
    {
        offer(gain, 6.0, step, Open::NONE);
    }
    if open.has(Open::MATCHES) && share < 0.75 && values.len() >= 64 {
        let finder = finder(values, &leaf.survey);
        let gain = matches_gain(&finder, values.len());
        if gain > bits * tuning.toll * 12.0 {
            offer(gain, 12.0, Step::matches(&finder, values.len()), Open::NONE);
        }
    }
    // The other stages can be followed by classes, and so come first if they pay.
    let is_settled = gains.iter().any(|(gain, _)| *gain > bits * (tuning.doubt + 0.05));
    if open.has(Open::CLASSES) && !is_settled && values.len() >= tuning.long {
        let centre = if share > 0.2 { mode } else { leaf.survey.median() };
        let sorting = classes::sort(values, centre, tuning);
        let gain = sorting.gain - bits * tuning.toll * 0.5;
        gains.push((gain, Route::new(Step::Classes { labels: sorting.labels }, only_runs(open))));
    }

    let most = gains.iter().map(|(gain, _)| *gain).fold(0.0, f32::max);
    gains.retain(|(gain, _)| *gain >= (most - bits * tuning.doubt).max(most / 4.0));
    gains.truncate(if tuning.doubt > 0.0 { usize::MAX } else { 1 });
    Choice { routes: gains.into_iter().map(|(_, route)| route).collect(), leaf: Some(leaf) }
}

/// What stays open within a class.
fn only_runs(open: Open) -> Open {
    open.without(Open::ALL.without(Open::RUNS))
}

/// The bits a value with a dictionary, its entries included.
fn dictionary_bits<L: Lane>(Leaf { survey, .. }: &Leaf<L>) -> f32 {
    let counts = || survey.histogram.iter().map(|(_, count)| count as f32);
    let (total, distinct) =
        (survey.histogram.total() as f32, survey.histogram.values().len() as f32);
    let gaps = survey.histogram.values().windows(2).map(|pair| magnitude(pair[1] - pair[0]));
    let entry = 5.0 + gaps.map(|gap| gap as f32).sum::<f32>() / 256.0 / distinct;
    let seen = entropy_bits(counts()) / total + 0.05 + distinct * entry / survey.len as f32;
    if survey.is_exact() {
        return seen;
    }
    // The values seen once tell how much of the stream was not seen at all (Good and Turing).
    let unseen = counts().filter(|&count| count == 1.0).count() as f32 / total;
    seen + 0.72 * distinct / total + unseen * (lg(survey.scale()) + entry) * unseen.sqrt().max(0.5)
}

/// A divisor that leaves most values the same remainder, and the bits a value that it saves.
fn near_divisor<L: Lane>(values: &[L], sign: Sign, glance: usize) -> Option<(f32, Step<L>)> {
    // If there is one, it is often the greatest common divisor of the differences of three values.
    let few = survey::sample(values, (values.len() / 32).clamp(24, 144));
    let apart = |a: L, b: L| a.minus(b).signed().unsigned_abs();
    let (first, rest) = few.split_at(few.len() / 3);
    let triples = first.iter().zip(rest).zip(&rest[first.len()..]);
    let mut votes: Vec<_> =
        triples.map(|((&a, &b), &c)| divisor::gcd(apart(a, b), apart(a, c))).collect();
    votes.sort_unstable();
    // Chance gives a divisor d to about 0.6/d² of all triples.
    let is_likely = |equals: &&[u64]| {
        let expected = 0.6 * first.len() as f32 / (equals[0] as f32).powi(2);
        equals[0] > 1 && equals.len() as f32 > 2.0 * expected + 2.0
    };
    let divisor = votes.chunk_by(u64::eq).filter(is_likely).max_by_key(|equals| equals.len())?[0];
    let divisor = L::wrap(divisor);

    let (sample, least) =
        (survey::sample(values, glance.min(32 + values.len() / 8)), sign.least(values));
    let usual = Survey::new(&divisor::forward(&sample, least, divisor)[1], usize::MAX).mode;
    let offset = if usual == L::ZERO { least } else { least.plus(usual).minus(divisor) };
    let parts = divisor::forward(&sample, offset, divisor);
    let gain = estimate(&sample, values.len())
        - parts.iter().map(|part| estimate(part, values.len())).sum::<f32>();
    Some((gain, Step::Divisor { offset, divisor, is_exact: false }))
}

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
fn matches_gain<L: Lane>(finder: &Finder<L>, len: usize) -> f32 {
    let stretch = len.min(512);
    let starts = places(len / stretch, 24).map(|place| place * stretch);
    let saved: usize = starts.clone().map(|start| finder.find(start..start + stretch).2).sum();
    saved as f32 / (starts.len() * stretch) as f32
}
