//! Linear prediction from the latest values.
//!
//! Each channel of interleaved data has its own filter over the latest values of all channels, so one
//! mechanism predicts within and across channels.

use std::cell::LazyCell;

use super::delta;
use super::shared::SERIES;
use super::shared::least_squares::{
    self, Covariance, LANES, Problem, WEIGHT_BITS, products, solve,
};
use super::shared::prelude::*;
use crate::chunk::MAX_VALUES;
use crate::chunk::plan::Lags;
use crate::kernel::{Direction, MAX_ORDER, Predictor, TILE};
use crate::optimiser::lg::{MAGNITUDE_BIT, magnitude_of_float};
use crate::optimiser::survey::{self, position_list, positions};

/// The values between refits, unless there is time to look for a better span.
const SPAN: usize = 4096;

/// A shorter stream does not earn its filters.
const SHORTEST: usize = SPAN;

/// Under a bit or so per value, rounding the prediction loses what it gains.
const FEWEST_BITS: f32 = 1.5;

/// A trial has at most this many weights for each channel, at which order the time of a filter is known.
const TRIAL_ORDER: usize = 8;

/// The relative error of a sum of products, which is that of an `f32`.
const SUM_ERROR: f64 = 5e-8;

/// Another number of channels than the closest lag suggests has to save this share. Tuned on the corpus.
const CHANNELS_GAIN: f32 = 0.02;

/// A trial's residuals get an estimate only if their magnitudes have shrunk by this share of the bits that
/// a filter has to save. Magnitudes follow the bits at about half their pace among small numbers.
const LEAST_SHRINKING: f32 = 0.3;

/// The longest span that is tried, and the most times that it is halved.
const LONGEST_SPAN: usize = 6144;
const HALVINGS: u32 = 5;

pub(in crate::chunk) struct Predict;

impl Method for Predict {
    const INFO: TransformInfo = TransformInfo {
        name: "predict",
        parameter: Some(Parameter {
            name: "ORDER",
            range: 4..=MAX_ORDER,
            step: 4,
            default: Some(8),
        }),
        about: "what linear prediction misses, from at most ORDER of the latest values: 4, 8, … 32",
        tag: Tag(11),
        rounds: &[Round::Shape],
        keeps_words: true,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let (values, best, effort) = (study.values(), study.differences().best(), study.effort());
        if values.len() < SHORTEST
            || study.is_minor()
            || best.bits < FEWEST_BITS
            || best.lags.reach() > values.len() / 2
        {
            return;
        }
        // The trial runs on stretches from all over the stream. Each is a multiple of `LANES` and of `TILE`.
        let excerpt = if effort.is_thorough() {
            Excerpt { count: 8, len: 1536 }
        } else {
            Excerpt { count: (values.len() / (2 * SHORTEST) + 2).min(4), len: 1152 }
        };
        let plain = LazyCell::new(|| excerpt.of(values, best.lags));
        let sampled = LazyCell::new(|| excerpt.sample(2 * study.sample_size(), effort.order));
        let bits = |joined: &Buffer| study.estimate(&joined.values().gather(&sampled, 0));
        let needed = best.bits - study.ceiling(Kind::Predict.time());
        let bases = bases(study);
        let trials = bases.iter().filter_map(|&base| {
            let mut joined = excerpt.of(values, base.lags);
            let shape = Shape {
                order: effort.order.min(TRIAL_ORDER * base.channels),
                channels: base.channels,
                span: excerpt.len,
            };
            // With hardly a weight that pays, the residuals are no better than the base.
            let weight_bits =
                shape.apply(&mut joined, excerpt.count)? / (excerpt.count * excerpt.len) as f32;
            let shrunk = (magnitudes(plain.values(), survey::centre(plain.values()))
                - magnitudes(joined.values(), survey::centre(joined.values())))
                / (excerpt.count * excerpt.len) as f32;
            if shrunk < needed * LEAST_SHRINKING && !effort.is_thorough() {
                return None;
            }
            let handicap =
                if base.channels == bases[0].channels { 1.0 } else { 1.0 + CHANNELS_GAIN };
            Some(((bits(&joined) + weight_bits) * handicap, base))
        });
        let Some((predicted, base)) = trials.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let bits = best.bits - bits(&plain) + predicted;
        if bits > study.ceiling(Kind::Predict.time()) * (1.0 + effort.tie_margin / 4.0) {
            return;
        }
        let shape = Shape { order: effort.order, channels: base.channels, span: SPAN };
        let step = step(move |writer, stream, rest| {
            let shape =
                if effort.is_thorough() { shape.with_best_span(stream.values) } else { shape };
            shape.write(writer, stream, rest)
        });
        offers.add(bits, delta::route(base.lags, study.open.refining()).via(Kind::Predict, step));
    }

    fn fit(_: &Study, order: usize) -> Result<Step, Fault> {
        Ok(step(move |writer, stream, rest| {
            Shape { order, channels: 1, span: SPAN }.write(writer, stream, rest)
        }))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let (centre, values) = (reader.signed()?, sink.own());
        let order = 4 * reader.size(1..=MAX_ORDER / 4, "a filter's order is out of range")?;
        let channels = reader.size(1..=LANES, "a predictor has too many channels")?;
        let span =
            TILE * reader.size(1..=MAX_VALUES / TILE, "a predictor's span is out of range")?;
        reader.name(Stage { kind: Kind::Predict, parameter: order });
        let (shifts, weights) =
            least_squares::read(reader, values.len().div_ceil(span) * channels, order)?;
        reader.stream("residuals", values)?;
        Predictor { order, channels, span, shifts, weights }.apply(
            values,
            centre,
            Direction::Inverse,
        );
        Ok(())
    }

    fn bound(load: Load, order: usize, rest: Rest) -> u64 {
        let filters = load.values / SPAN as u64 + load.streams;
        load.headers(4)
            + load.side(filters, u8::BITS)
            + load.side(filters * order as u64, u16::BITS)
            + rest.streams(load)
    }
}

/// What a filter is applied to.
#[derive(Clone, Copy, PartialEq)]
struct Base {
    lags: Lags,
    channels: usize,
}

/// The bases worth a trial, the likeliest first. A filter finds second differences by itself, but first
/// ones keep its numbers small.
fn bases(study: &Study) -> Vec<Base> {
    let (best, closest) =
        (study.differences().best().lags, study.geometry().closest_lag.unwrap_or(1));
    if !study.open.has(Kind::Delta) {
        return vec![Base { lags: Lags::NONE, channels: 1 }];
    }
    // Products are summed in lanes, which have to keep to one channel each.
    let channels = if LANES.is_multiple_of(closest) { closest } else { 1 };
    let mut bases = vec![match *best {
        [] => Base { lags: best, channels },
        [row, ..] if row > LANES => Base { lags: best, channels: 1 },
        _ => Base { lags: Lags::one(channels), channels },
    }];
    // A long lag may be only the period of a tone, which a filter predicts better by itself.
    let others =
        if study.effort().is_thorough() { 2 } else { usize::from(bases[0].lags.reach() > LANES) };
    let (first, other) = (bases[0], |channels| Base { lags: Lags::one(channels), channels });
    bases.extend((1..=others).map(other).filter(|&other| other != first));
    bases
}

/// So many stretches of a stream, of so many values each.
#[derive(Clone, Copy)]
struct Excerpt {
    count: usize,
    len: usize,
}

impl Excerpt {
    /// End to end, after differences at `lags`.
    fn of(self, values: Values, lags: Lags) -> Buffer {
        let mut joined = Buffer::new(values.width, self.count * self.len);
        let starts = positions((values.len() - lags.reach() - self.len) / LANES + 1, self.count);
        let stretches = joined.bytes_mut().chunks_mut(self.len * values.width.bytes());
        for (start, stretch) in starts.chain(std::iter::repeat(0)).zip(stretches) {
            let own = values.part(start * LANES..start * LANES + lags.reach() + self.len);
            stretch.copy_from_slice(delta::residuals(own, lags).values().bytes());
        }
        joined
    }

    /// About `count` positions in it. The first `order` values of a strand or a stretch are left out: they
    /// lack their history, and in the stream such values are far rarer.
    fn sample(self, count: usize, order: usize) -> Vec<u32> {
        let strand = Predictor::strand_len(self.count * self.len) as u32;
        let mut sampled = position_list(self.count * self.len, count).to_vec();
        sampled.retain(|&at| (at % strand).min(at % self.len as u32) >= order as u32);
        sampled
    }
}

/// All about a predictor but its weights.
#[derive(Clone, Copy)]
struct Shape {
    /// The most weights in a filter.
    order: usize,
    channels: usize,
    span: usize,
}

impl Shape {
    fn write(self, writer: &mut Writer, stream: Stream, rest: Plan) -> Result<(), Fault> {
        let centre = survey::centre(stream.values);
        let predictor = self.fit(stream.values, centre);
        writer.begin(Kind::Predict);
        writer.out.write_value(stream.values.width, centre);
        for number in [predictor.order / 4, predictor.channels, predictor.span / TILE] {
            writer.size(number);
        }
        writer.side(Values::new(&predictor.shifts), &[Kind::Runs])?;
        writer.side(Values::new(&predictor.weights), SERIES)?;
        let mut residuals = stream.values.to_buffer();
        forward(&predictor, &mut residuals, centre);
        writer.stream(stream.replaced(residuals.values(), Sign::Either), rest)
    }

    /// Replaces values by their residuals, and returns the bits that their filters take. It gives up if
    /// those have fewer than `fewest` weights in all.
    fn apply(self, buffer: &mut Buffer, fewest: usize) -> Option<f32> {
        let centre = survey::centre(buffer.values());
        let predictor = self.fit(buffer.values(), centre);
        let weights = predictor.weights.iter().filter(|&&weight| weight != 0).count();
        (weights >= fewest).then(|| {
            forward(&predictor, buffer, centre);
            weights as f32 * WEIGHT_BITS
        })
    }

    /// Halves the span for as long as that pays.
    fn with_best_span(self, values: Values) -> Self {
        /// The share of the stream that is tried, in stretches of the longest span.
        const PARTS: usize = 6;
        if values.len() < 4 * LONGEST_SPAN {
            return self;
        }
        let count = (values.len() / (PARTS * LONGEST_SPAN)).clamp(2, 16);
        let joined = Excerpt { count, len: LONGEST_SPAN }.of(values, Lags::NONE);
        let centre = survey::centre(joined.values());
        let bits = |span: usize| {
            let mut residuals = joined.values().to_buffer();
            let weights = Self { span, ..self }.apply(&mut residuals, 0).unwrap_or(0.0);
            weights + magnitudes(residuals.values(), centre)
        };
        let (mut span, mut least) = (LONGEST_SPAN, bits(LONGEST_SPAN));
        while span > LONGEST_SPAN >> HALVINGS
            && let shorter = bits(span / 2)
            && shorter < least
        {
            (span, least) = (span / 2, shorter);
        }
        Self { span, ..self }
    }

    fn fit(self, values: Values, centre: u64) -> Predictor {
        let Self { order, channels, span } = self;
        let filters = values.len().div_ceil(span) * channels;
        let (mut shifts, mut weights) = (vec![0; filters], vec![0; filters * order]);
        let mut covariances: Vec<Covariance> = vec![[[0.0; _]; _]; channels];
        let mut used = 1;
        for (segment, start) in (0..values.len()).step_by(span).enumerate() {
            // The first values of the stream only serve to predict.
            let first = start.max(order);
            let count = (start + span).min(values.len()).saturating_sub(first) / LANES * LANES;
            if count == 0 {
                continue;
            }
            let (series, peak) = as_floats(values.part(first - order..first + count), centre);
            covary(&series, order, &mut covariances);
            let summed = (series.len() / channels) as f64;
            let problem = Problem {
                inputs: order,
                summed,
                predicted: summed,
                peak_bits: u32::BITS - peak.leading_zeros(),
                error: SUM_ERROR,
            };
            for (phase, covariance) in covariances.iter().enumerate() {
                let (index, filter) =
                    (segment * channels + (first + phase) % channels, solve(covariance, problem));
                shifts[index] = filter.shift as u8;
                for (tap, &weight) in
                    filter.weights.iter().enumerate().filter(|(_, weight)| **weight != 0)
                {
                    weights[tap * filters + index] = weight as u16;
                    used = used.max(tap + 1);
                }
            }
        }
        let order = used.next_multiple_of(4);
        weights.truncate(order * filters);
        Predictor { order, channels, span, shifts, weights }
    }
}

fn forward(predictor: &Predictor, buffer: &mut Buffer, centre: u64) {
    with_lane!(buffer.values().width, |L| predictor.apply(
        buffer.typed_mut(),
        L::wrap(centre),
        Direction::Forward
    ));
}

/// The sum of the values' magnitudes around a centre, in bits.
fn magnitudes(values: Values, centre: u64) -> f32 {
    let (series, _) = as_floats(values, centre);
    let sizes = series.iter().map(|value| magnitude_of_float(value.abs()));
    vectorised!(|_| sizes.sum::<u32>()) as f32 / MAGNITUDE_BIT as f32
}

/// The low 32 bits of the values less the centre, and all the bits that their magnitudes have.
fn as_floats(values: Values, centre: u64) -> (Scratch<f32>, u32) {
    let mut series = Scratch::new(values.len());
    let peak = with_lane!(values.width, |L| {
        let (pairs, centre) = (series.iter_mut().zip(values.typed::<L>()), L::wrap(centre));
        vectorised!(|_| pairs.fold(0, |peak, (float, value)| {
            let value = value.minus(centre).signed() as i32;
            *float = value as f32;
            peak | value.unsigned_abs()
        }))
    });
    (series, peak)
}

/// One covariance for each phase of the values that follow the first `order`.
fn covary(series: &[f32], order: usize, covariances: &mut [Covariance]) {
    let channels = covariances.len();
    for back in 0..=order {
        let (own, earlier) = (&series[order..], &series[order - back..]);
        let sums = vectorised!(|_| products(own, earlier));
        for (phase, covariance) in covariances.iter_mut().enumerate() {
            covariance[back][0] =
                (0..LANES / channels).map(|row| f64::from(sums[row * channels + phase])).sum();
        }
    }
    let product = |i: usize, j: usize| f64::from(series[i]) * f64::from(series[j]);
    // Moving back a value gives the phase before, whose sums differ at most at the two ends.
    let (first, last) = (order - 1, series.len() - 1);
    for i in 0..order {
        for j in 0..=i {
            let ends = product(first - i, first - j) - product(last - i, last - j);
            covariances[0][i + 1][j + 1] = covariances[channels - 1][i][j] + ends;
            for phase in 1..channels {
                covariances[phase][i + 1][j + 1] = covariances[phase - 1][i][j];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_is_taken_for_tones_and_not_for_a_random_walk() {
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
}
