//! Picks how the values of one part become integers.

use super::sample::{FloatSample, View};
use super::scales::{Fit, STRAY_BITS, ScaleFitter, count_limit};
use crate::float::bits::{DOUBLE, SINGLE, WIDENED_BITS, fraction_bits, value_of};
use crate::float::plan::PartModel;
use crate::float::scale::Float;

/// A model, and the sample that it was fitted to.
pub(super) struct Fitted {
    pub(super) model: PartModel,
    pub(super) sample: FloatSample,
    /// The bits per value that it saves over coding the floats' own bits.
    pub(super) saving: f32,
    /// Whether it has a scale that gives all of the sample without corrections.
    pub(super) is_exact: bool,
    /// The bits per value of the corrections.
    pub(super) corrections: f32,
}

/// The bits per value that a scale has to save. The estimate of a small sample is about this far
/// off, and scaling takes time.
pub(super) const LEAST_SAVING: f32 = 1.0;

impl PartModel {
    /// The bits per value that the model, of one scale at most, would save on a sample.
    pub(super) fn saving_on(&self, sample: &FloatSample) -> f32 {
        let width = if self.is_narrow { SINGLE } else { sample.width };
        let dropped = self.shift + if self.is_narrow { WIDENED_BITS } else { 0 };
        let scaled =
            self.scales.first().map(|&scale| ScaleFitter { sample, width }.price(scale).saving());
        saving_of_shift(&trailing_zeros(sample), dropped) + scaled.unwrap_or(0.0)
    }
}

impl Fitted {
    pub(super) fn to(view: View) -> Self {
        let (sample, width) = (FloatSample::of(view), view.floats.width);
        let mut model = PartModel::plain(width);
        model.rule.marker = sample.marker;
        if sample.values.is_empty() {
            return Self { model, sample, saving: 0.0, is_exact: false, corrections: 0.0 };
        }

        let zeros = trailing_zeros(&sample);
        let (mut dropped, mut saving) = (0, 0.0);
        // A few values may end in zeros by chance.
        for shift in zeros.iter().copied().filter(|_| zeros.len() > 4).take(zeros.len() / 4 + 1) {
            if shift > dropped && saving_of_shift(&zeros, shift) > saving + LEAST_SAVING / 2.0 {
                (dropped, saving) = (shift, saving_of_shift(&zeros, shift));
            }
        }
        let singles = f64::from(f32::MIN_POSITIVE)..=f64::from(f32::MAX);
        let can_narrow = width == DOUBLE
            && dropped >= WIDENED_BITS
            && [0.1, 0.9].iter().all(|&share| singles.contains(&sample.magnitude_at(share)));
        let narrowing = if can_narrow { saving_of_shift(&zeros, WIDENED_BITS) } else { 0.0 };

        let first = value_of(view.floats.get(0), width);
        let mut best = None;
        if width.bytes() > 2 {
            let wide = ScaleFitter { sample: &sample, width };
            let decimal = wide.decimal();
            // Whole numbers are singles too, but larger ones that the sample missed may not be.
            model.is_narrow = can_narrow
                && !decimal.is_some_and(|fit| fit.is_exact() && fit.saving() > narrowing);
            best = match model.is_narrow {
                true => {
                    let narrow = ScaleFitter { width: SINGLE, ..wide };
                    best_scale(narrow, narrow.decimal(), first)
                }
                false => best_scale(wide, decimal, first),
            };
        }
        let narrowing = if model.is_narrow { narrowing } else { 0.0 };
        // Exact counts win a tie with dropped zeros, since they stay even across powers of two.
        let best = best.filter(|fit| match fit.is_exact() {
            true => {
                fit.saving() > LEAST_SAVING / 2.0
                    && narrowing + fit.saving() > saving - LEAST_SAVING
            }
            false => narrowing + fit.saving() > saving + LEAST_SAVING,
        });

        if let Some(fit) = best {
            let counted = if model.is_narrow { SINGLE } else { width };
            let greatest = count_limit(counted) * fit.scale.step() + fit.scale.offset.abs();
            let greatest =
                if width == SINGLE { u32::rounded(greatest).into() } else { greatest.to_bits() };
            model.rule.greatest = model.rule.greatest.min(greatest);
            (model.scales, dropped, saving) = (vec![fit.scale], 0, narrowing + fit.saving());
        } else {
            model.is_narrow = can_narrow;
        }
        if model.is_narrow {
            model.rule.least = singles.start().to_bits();
            model.rule.greatest = model.rule.greatest.min(singles.end().to_bits());
            dropped = dropped.max(WIDENED_BITS);
        }
        model.rule.zeros = (1 << dropped) - 1;
        model.shift = dropped - if model.is_narrow { WIDENED_BITS } else { 0 };
        let corrections = best.map_or(0.0, |fit| fit.cost);
        Self { model, sample, saving, is_exact: best.is_some_and(Fit::is_exact), corrections }
    }
}

/// The best scale, given the best `decimal` one and the part's `first` value.
fn best_scale(fitter: ScaleFitter, decimal: Option<Fit>, first: f64) -> Option<Fit> {
    /// An exact decimal that saves this many bits is no coincidence, and is not improved upon.
    const CONVINCING: f32 = 8.0;

    let is_settled = |fit: &Fit| fit.is_exact() && fit.saving() > CONVINCING;
    if decimal.as_ref().is_some_and(is_settled) {
        return decimal;
    }
    // Later ones have more to write down, and more ways to suit a sample by chance.
    let rivals = [decimal, fitter.binary(), fitter.stepped(first)].into_iter().flatten();
    rivals.reduce(
        |best, fit| if fit.saving() > best.saving() + LEAST_SAVING / 4.0 { fit } else { best },
    )
}

/// How many low bits of each value's fraction are zero, in rising order.
fn trailing_zeros(sample: &FloatSample) -> Vec<u32> {
    let (own, all) = (fraction_bits(sample.width), fraction_bits(DOUBLE));
    let zeros = |value: &f64| value.to_bits().trailing_zeros().clamp(all - own, all) - (all - own);
    let mut zeros: Vec<u32> = sample.values.iter().map(zeros).collect();
    zeros.sort_unstable();
    zeros
}

/// The bits per value that leaving out low bits saves. Values that have some become strays, and
/// lose what prediction would have saved.
fn saving_of_shift(zeros: &[u32], shift: u32) -> f32 {
    let strays = zeros.partition_point(|&own| own < shift) as f32 / zeros.len().max(1) as f32;
    (1.0 - strays) * shift as f32 - strays * STRAY_BITS
}
