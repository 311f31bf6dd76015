//! Linear prediction: from the latest values (`predict`), or from distant ones (`neighbours`).
//!
//! Both are judged by the same [trial], which fits filters to a few segments of the stream.

mod least_squares;
mod predict;
mod stencil;
mod stretches;
mod trial;

pub(super) use predict::Filters;
pub(super) use stencil::Taps;

use self::least_squares::LANES;
use self::stretches::Inputs;
use super::Open;
use super::chain::Chain;
use super::offers::{Offers, differences};
use super::study::Study;
use super::tree::Step;
use crate::chunk::Kind;
use crate::chunk::limits::PREDICT_SPAN;

/// Under a bit or so per value, rounding the prediction loses what it gains.
const FEWEST_BITS: f32 = 1.5;

/// Whether a stream is long and busy enough to earn its filters.
fn may_pay(study: &Study) -> bool {
    study.len() >= PREDICT_SPAN
        && study.best().bits >= FEWEST_BITS
        && study.best().chain.reach() <= study.len() / 2
}

pub(super) fn propose_predict(study: &Study, offers: &mut Offers) {
    /// A trial has at most this many weights for each channel.
    const TRIAL_ORDER: usize = 8;

    if !may_pay(study) {
        return;
    }
    let (best, effort) = (study.best().chain, study.effort());
    let closest = study.known_geometry().closest_lag.filter(|&lag| LANES.is_multiple_of(lag));
    let channels = closest.filter(|_| study.open.has(Kind::Delta)).unwrap_or(1);
    // A filter finds further differences by itself, but the first keep its numbers small. A long lag is
    // out of its reach, though that may be only the period of a tone, which it predicts better.
    let first = (if best.is_empty() { best } else { Chain::of(&[channels]) }, channels);
    let short = study.differences().iter().find(|own| own.chain.len() <= 2);
    let long = short.filter(|own| own.chain.reach() > LANES).map(|own| (own.chain, 1));
    for (base, channels) in [first].into_iter().chain(long) {
        let lags: Vec<usize> = (0..=effort.order.min(TRIAL_ORDER * channels)).collect();
        let inputs =
            Inputs { phases: channels, dropped_bits: None, ..Inputs::new(study, base, &lags, 1) };
        let filters = Filters { order: effort.order, channels, halvings: effort.halvings };
        if let Some(bits) = inputs.trial(study, PREDICT_SPAN) {
            let steps = differences::steps(base, Some(Step::Predict(filters)));
            offers.add(bits, steps, after_filter(study, study.open, &[]));
        }
    }
}

pub(super) fn propose_neighbours(study: &Study, offers: &mut Offers) {
    if let Some(taps) = may_pay(study).then(|| Taps::new(study, study.geometry())).flatten() {
        for (base, bits) in try_neighbours(study, &taps, 1) {
            let steps = differences::steps(base, Some(Step::Neighbours));
            offers.add(bits, steps, after_neighbours(study, study.open));
        }
    }
}

/// The bits per value that `neighbours` leaves, if so many channels are put end to end first.
///
/// The value on the left is out of a stencil's reach, so differences may come first. On real images that is
/// within about 1% of a filter that weighs it freely, and it decodes side by side.
pub(super) fn try_neighbours(study: &Study, taps: &Taps, channels: usize) -> Vec<(Chain, f32)> {
    let bases = [[&[][..]; 2], [&[1], &[channels]]].map(|lags| lags.map(Chain::of));
    let bases = bases.map(|[base, here]| (base, study.left_by(here)));
    // Both are tried unless one is clearly better.
    let ceiling = bases[0].1.min(bases[1].1) * (1.0 + 2.0 * study.effort().margin) + 0.5;
    let lags = taps.lags();
    let trial = |(base, _)| {
        Some((base, Inputs::new(study, base, &lags, channels).trial(study, taps.span)?))
    };
    let tried = bases.into_iter().filter(|&(_, bits)| bits <= ceiling && may_pay(study));
    tried.filter_map(trial).collect()
}

/// What the residuals of `neighbours` may take.
pub(super) fn after_neighbours(study: &Study, open: Open) -> Open {
    after_filter(study, open, if study.effort().filters > 1 { &[Kind::Predict] } else { &[] })
}

/// A filter smooths the histogram, so only a penalty has a use for a divisor or a list of its residuals.
fn after_filter(study: &Study, open: Open, but: &[Kind]) -> Open {
    let needless = [Kind::Divisor, Kind::Dictionary];
    open.for_residuals(but).without(if study.planner.penalty.is_linear() { &needless } else { &[] })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::BitWriter;
    use crate::plan::search::Rest;
    use crate::plan::tests::{route, series, with_study};

    #[test]
    fn predict_is_taken_for_tones_and_not_for_a_random_walk() {
        // Their pitch drifts, so that no earlier period predicts them.
        let tone = |at: i64, pitch: f64| (at as f64 * (pitch + at as f64 * 1e-7)).sin();
        let tones = series(|rng, at| {
            (9000.0 * tone(at, 0.9) + 5000.0 * tone(at, 2.1)) as i64 + rng.i64(0..16)
        });
        let route_of_tones = route(&tones, &[]);
        assert!(
            route_of_tones.transform.contains("predict")
                && route_of_tones.streams[0].bits < 7 * tones.len(),
            "{route_of_tones:?}"
        );
        let mut level = 0;
        let walk = series(|rng, _| {
            level += rng.i64(-16..16);
            level
        });
        assert_eq!(route(&walk, &[]).transform, "delta");
    }

    #[test]
    fn a_route_declines_if_its_residuals_pass_the_ceiling() {
        let noise = series(|rng, _| rng.i64(0..256));
        let steps = [Step::Predict(Filters { order: 8, channels: 1, halvings: 0 })];
        let bits = |ceiling: f32| {
            with_study(bytemuck::cast_slice::<_, u64>(&noise), &[], |study| {
                let (mut out, rest) =
                    (BitWriter::new(0), Rest { steps: &steps, ceiling, ..Rest::open(Open::NONE) });
                let plan = study.apply(&mut out, Step::Delta(1), rest);
                (plan.is_some(), out.len() / noise.len())
            })
        };
        assert_eq!([bits(7.5), bits(9.0)], [(false, 0), (true, 8)]);
    }

    #[test]
    fn a_slanted_texture_is_predicted_from_the_row_above() {
        let texture = |key: i64| fastrand::Rng::with_seed(key as u64).i64(0..2000);
        let values = series(|rng, at| {
            texture(at % 200 + at / 200) * 3 / 4
                + texture(at % 200 + at / 200 + 1) / 4
                + rng.i64(0..4)
        });
        let route = route(&values, &[values.len() / 200, 200]);
        assert!(
            route.transform.contains("neighbours") && route.streams[0].bits < values.len() * 5,
            "{route:?}"
        );
    }
}
