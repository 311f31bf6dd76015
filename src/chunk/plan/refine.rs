//! Chooses what to do with residuals: runs, a dictionary, a divisor, matches, classes, or nothing.

use super::Planner;
use super::{Choice, Open, Route, Sign, Step, classes, dictionary, matches, remainder};
use crate::kernel::Lane;
use crate::optimiser::Survey;

/// What it takes to describe a stage and one more stream, roughly, in bits.
const STAGE_BITS: f32 = 60.0;

pub(super) fn choose<L: Lane>(
    planner: &Planner,
    values: &[L],
    open: Open,
    sign: Sign,
) -> Choice<L> {
    let (tuning, leaf, len) = (planner.tuning, planner.study(values), values.len() as f32);
    let Survey { mode, share, .. } = leaf.survey;
    // From here on, all is in bits a value.
    let (bits, rounding) =
        (leaf.design.bits / len, (leaf.design.bits - leaf.design.ideal_bits) / len);
    let toll = |passes: f32| STAGE_BITS / len + bits * tuning.toll * passes;
    let mut gains = vec![(0.0, Route::LEAF)];
    let mut offer = |gain: f32, step: Step<L>, closes: Open| {
        gains.push((
            gain,
            Route::new(step, open.without(closes.with(Open::REMAINDER).with(Open::MATCHES))),
        ));
    };

    let runs = rounding - 0.06 * (1.0 - share) - toll(6.0 * (1.0 - share));
    if open.has(Open::RUNS) && share > 0.55 {
        offer(runs, Step::Runs { common: mode }, Open::RUNS.with(Open::DICTIONARY));
    }
    // Where the commonest value has most of the stream, runs do as well and are quicker.
    let may_pair = share < 0.8 && values.len() >= tuning.long && bits < 7.0;
    if open.has(Open::PAIRS.with(Open::FOURS))
        && may_pair
        && (rounding > toll(2.0) + 0.02 || tuning.is_thorough())
        && let Some((gain, step)) = dictionary::pairs(values, bits - toll(2.0), tuning.sample)
    {
        offer(
            gain,
            step,
            if open.has(Open::PAIRS) { Open::PAIRS } else { Open::FOURS }.with(Open::DICTIONARY),
        );
    }
    if open.has(Open::DICTIONARY)
        && bits > 2.0
        && let Some((gain, step)) = dictionary::singles(values, bits - toll(4.0), &leaf.survey)
    {
        offer(gain, step, Open::DICTIONARY);
    }
    if open.has(Open::REMAINDER)
        && bits > 3.0
        && let Some((gain, step)) = remainder::find(values, sign, &[], tuning.glance)
    {
        offer(gain - toll(6.0), step, Open::NONE);
    }
    if open.has(Open::MATCHES) && share < 0.75 && values.len() >= 64 {
        let finder = matches::finder(values, &leaf.survey);
        let gain = matches::gain(&finder, values.len()) - toll(12.0);
        if gain > 0.0 {
            offer(gain, Step::matches(&finder, values.len()), Open::NONE);
        }
    }
    // The other stages can be followed by classes, and so come first if they pay well.
    let is_settled = gains.iter().any(|(gain, _)| *gain > bits * (tuning.doubt + 0.08));
    if open.has(Open::CLASSES) && !is_settled && values.len() >= tuning.long {
        let sorting =
            classes::sort(values, if share > 0.2 { mode } else { leaf.survey.median() }, tuning);
        let within = open.without(Open::ALL.without(Open::RUNS.with(Open::PAIRS)));
        gains.push((
            sorting.gain - toll(0.5),
            Route::new(Step::Classes { labels: sorting.labels }, within),
        ));
    }

    let priced = gains
        .into_iter()
        .filter(|(gain, _)| *gain >= 0.0)
        .map(|(gain, route)| (bits - gain, route));
    Choice { routes: tuning.contenders(priced.collect(), bits * tuning.doubt), leaf: Some(leaf) }
}
