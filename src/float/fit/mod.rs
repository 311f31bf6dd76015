//! Guesses from samples how a chunk's floats were made.
//!
//! [`model`] fits one part. This file decides whether the chunk's channels, or the slices of its
//! slowest axis, differ enough to be fitted on their own.

mod lattice;
mod model;
mod sample;
mod scales;

use model::{Fitted, LEAST_SAVING};
use sample::View;

use super::MAX_PARTS;
use super::plan::{FloatPlan, PartModel};
use super::split::Split;
use crate::chunk::write::gcd;
use crate::kernel::{Values, Width};
use crate::{Level, Options};

/// Up to this many channels or slices are taken for the columns of a table, which may be of any
/// kinds. More are taken for the pixels of an image or the like.
const FEW_PARTS: usize = 64;

/// The least values of a column and of a slice. Fewer do not pay for their own fields and codebook.
const SHORTEST_COLUMN: usize = 64;
const SHORTEST_SLICE: usize = 256;

/// Corrections of more bits per value than this are not those of rounding or of a few strays, but of
/// values that the scale does not suit: a tenth of them, at 40 bits each.
const MIXED_CORRECTIONS: f32 = 4.0;

/// How many parts are fitted to see whether all should be.
const PROBES: usize = 6;

/// Without a shape, up to this many channels are looked for, and one for every so many values. Each
/// try takes as long as coding some 500.
const MAX_HIDDEN_CHANNELS: usize = 32;
const VALUES_PER_HIDDEN_CHANNEL: usize = 2048;

/// The distance between neighbours on the second fastest axis, if `count` values have any.
fn first_stride(options: &Options, count: usize) -> Option<usize> {
    let mut strides = options.row_length.into_iter().chain(options.strides());
    strides.find(|&stride| stride > 1).filter(|&stride| stride <= count / 2)
}

/// The plans to choose from, likeliest first. Only `Best` has more than one.
pub(super) fn plans(floats: Values, position: u64, options: &Options) -> Vec<FloatPlan> {
    let count = floats.len();
    let chunk =
        FittedChunk { floats, whole: Fitted::to(View { floats, stride: 1, is_probe: false }) };
    let stride = first_stride(options, count);
    let columns = match stride {
        Some(columns) => (count / columns >= SHORTEST_COLUMN).then_some(Split::Columns(columns)),
        None if chunk.whole.is_exact || options.level == Level::Fastest => None,
        None => chunk.hidden_channels(),
    };
    let slice = options.strides().filter(|len| (SHORTEST_SLICE..count).contains(len)).last();
    let slices = slice.or(options.row_length).filter(|len| (SHORTEST_SLICE..count).contains(len));
    let slices =
        slices.map(|len| Split::Slices { first: len - (position % len as u64) as usize, len });
    let splits =
        [columns, slices].into_iter().flatten().filter(|split| split.parts(count) <= MAX_PARTS);

    let is_table = |split: Split| {
        let is_flat = options.strides().filter(|&stride| stride > 1).count() <= 1;
        is_flat && matches!(split, Split::Columns(..=FEW_PARTS))
    };
    let mut plans = Vec::new();
    // A gap in a table has no neighbours that could stand in for it.
    let pays = |&split: &Split| {
        (is_table(split) && chunk.whole.sample.gaps > 0.0) || chunk.gain(split) > LEAST_SAVING
    };
    if let Some(split) = splits.clone().find(pays) {
        plans = chunk.plans_of(split);
    }
    plans.push(FloatPlan { split: Split::Whole, models: vec![chunk.whole.model.clone()] });
    let is_best = options.level == Level::Best && options.penalty.is_linear();
    if is_best {
        plans.extend(
            splits.filter(|&split| is_table(split)).flat_map(|split| chunk.plans_of(split)),
        );
        plans.push(FloatPlan { split: Split::Whole, models: vec![PartModel::plain(floats.width)] });
    } else {
        plans.truncate(1);
    }
    let mut distinct = Vec::new();
    for plan in plans {
        // Leaving gaps out can pay in spite of the rows, if they are many.
        let has_gaps = is_best && chunk.whole.sample.gaps > 0.0;
        let left_out =
            has_gaps.then(|| plan.clone().with_strays_placed(&Options::default(), count));
        for plan in [plan.with_strays_placed(options, count)].into_iter().chain(left_out) {
            if !distinct.contains(&plan) {
                distinct.push(plan);
            }
        }
    }
    distinct
}

/// The factor, divisor and offset of the one scale that suits some floats, if any does, and the width
/// of the floats that its results are rounded to.
pub(crate) fn fit_scale(floats: Values) -> Option<([f64; 3], Width)> {
    let PartModel { scales, is_narrow, .. } =
        Fitted::to(View { floats, stride: 1, is_probe: false }).model;
    let width = if is_narrow { Width::new(4) } else { floats.width };
    scales.first().map(|scale| ([scale.factor, scale.divisor, scale.offset], width))
}

impl FloatPlan {
    /// Keeps the strays in their places wherever leaving them out would shift rows or channels, which
    /// would then predict nothing.
    fn with_strays_placed(mut self, options: &Options, count: usize) -> Self {
        let options = self.split.options_of_part(options);
        for (part, model) in self.models.iter_mut().enumerate() {
            let stride = first_stride(&options, self.split.range(part, count).len());
            let lag = stride.map(|stride| if stride <= FEW_PARTS { stride } else { 1 });
            model.stray_lag = lag.max(Some(model.scales.len()).filter(|&channels| channels > 1));
        }
        self
    }
}

struct FittedChunk<'a> {
    floats: Values<'a>,
    whole: Fitted,
}

impl FittedChunk<'_> {
    fn view(&self, split: Split, part: usize) -> View<'_> {
        let count = self.floats.len();
        let (range, stride) = match split {
            Split::Columns(columns) => (part..count, columns),
            _ => (split.range(part, count), 1),
        };
        View { floats: self.floats.part(range), stride, is_probe: false }
    }

    /// The bits per value that a part saves by having a model of its own.
    ///
    /// A flat stretch of an image suits many models, so it matters whether the parts are few.
    fn gain_of(&self, split: Split, part: usize, is_few: bool) -> f32 {
        let own = Fitted::to(View { is_probe: true, ..self.view(split, part) });
        // Where some parts need corrections and others do not, each value has to say which it is.
        // Prices leave that out, so an exact part gets enough for one probe in three to decide.
        let is_unmixed = is_few && own.is_exact && self.whole.corrections > MIXED_CORRECTIONS;
        let unmixing = if is_unmixed { 4.0 * LEAST_SAVING } else { 0.0 };
        match own.sample.values.len() {
            0 => 0.0,
            ..lattice::LEAST_VALUES if !is_few => 0.0,
            _ if own.is_exact && own.model.scales == self.whole.model.scales => unmixing,
            _ => unmixing + own.saving - self.whole.model.saving_on(&own.sample),
        }
    }

    /// The mean of that over some parts.
    fn gain(&self, split: Split) -> f32 {
        let parts = split.parts(self.floats.len());
        // Many short parts are slow, and cannot predict each other. Where one scale suits them all,
        // the chunk coder gets most of what coarser ones would save.
        let is_suited =
            !self.whole.model.scales.is_empty() && self.whole.corrections <= MIXED_CORRECTIONS;
        if parts > FEW_PARTS && is_suited {
            return 0.0;
        }
        let probes = parts.min(PROBES);
        let probed = (0..probes).map(|probe| (2 * probe + 1) * parts / (2 * probes));
        probed.map(|part| self.gain_of(split, part, parts <= FEW_PARTS)).sum::<f32>()
            / probes as f32
    }

    /// Interleaved channels that each have a scale of their own, where no shape tells of them.
    fn hidden_channels(&self) -> Option<Split> {
        /// The first count that suits one channel may be a divisor of the true one.
        const RIVALS: usize = 3;

        let most = MAX_HIDDEN_CHANNELS.min(self.floats.len() / VALUES_PER_HIDDEN_CHANNEL);
        let gains_alone =
            |stride: usize| self.gain_of(Split::Columns(stride), 0, true) > 2.0 * LEAST_SAVING;
        // A common multiple of several counts picks values of the first channel too, so one look serves them all.
        let mut multiples: Vec<usize> = Vec::new();
        for count in (2..=most).rev() {
            let with =
                |multiple: usize| multiple / gcd(multiple as u64, count as u64) as usize * count;
            match multiples
                .iter_mut()
                .filter(|own| with(**own) * SHORTEST_COLUMN <= self.floats.len())
                .min_by_key(|own| with(**own) / **own)
            {
                Some(multiple) => *multiple = with(*multiple),
                None => multiples.push(count),
            }
        }
        multiples.retain(|&multiple| gains_alone(multiple));
        let is_likely = |&count: &usize| {
            multiples.iter().any(|multiple| multiple % count == 0) && gains_alone(count)
        };
        let likely = (2..=most).filter(is_likely).map(Split::Columns);
        let gains = likely.take(RIVALS).map(|split| (split, self.gain(split)));
        let best =
            gains.reduce(|best, next| if next.1 > best.1 + LEAST_SAVING { next } else { best });
        best.map(|(split, _)| split)
    }

    /// The plans in which each part of a split has its own model, likeliest first.
    fn plans_of(&self, split: Split) -> Vec<FloatPlan> {
        let fits: Vec<Fitted> = (0..split.parts(self.floats.len()))
            .map(|part| Fitted::to(self.view(split, part)))
            .collect();
        let together = matches!(split, Split::Columns(_)).then(|| interleaved(&fits)).flatten();
        let is_likelier = are_alike(&fits);
        let mut plans =
            vec![FloatPlan { split, models: fits.into_iter().map(|fit| fit.model).collect() }];
        plans.extend(together.map(|model| FloatPlan { split: Split::Whole, models: vec![model] }));
        if is_likelier {
            plans.reverse();
        }
        plans
    }
}

/// One model with a scale for each channel, if each has an exact one. The counts then stay side by
/// side, where one channel can predict another.
fn interleaved(channels: &[Fitted]) -> Option<PartModel> {
    let mut model = PartModel { scales: Vec::new(), ..channels[0].model.clone() };
    for Fitted { model: own, is_exact, .. } in channels {
        let is_alike = (own.is_narrow, own.rule.marker) == (model.is_narrow, model.rule.marker);
        model.scales.push(*own.scales.first().filter(|_| *is_exact && is_alike)?);
        model.rule.greatest = model.rule.greatest.min(own.rule.greatest);
    }
    Some(model)
}

/// Whether channels with scales look like those of one instrument, and not like a table's columns.
fn are_alike(channels: &[Fitted]) -> bool {
    /// How many times as many counts one channel may span as another.
    const MAX_RATIO: f64 = 32.0;

    let spans = channels.iter().map(|Fitted { model, sample, .. }| {
        match (&model.scales[..], &sample.values[..]) {
            ([scale], [least, .., greatest]) if sample.gaps == 0.0 => {
                (greatest - least) / scale.step()
            }
            _ => 0.0,
        }
    });
    spans.clone().fold(0.0, f64::max) < MAX_RATIO * spans.fold(f64::MAX, f64::min)
}
