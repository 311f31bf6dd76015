//! Proposes scales for a sample, and prices them.

use super::lattice::Lattice;
use super::sample::FloatSample;
use crate::float::bits::{SINGLE, fraction_bits, ordered};
use crate::float::scale::{Float, Scale, nearest};
use crate::kernel::Width;

/// A scale, and how well it suits a sample.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub(super) scale: Scale,
    /// The bits per value that counts are shorter than the floats' own bits.
    pub(super) gain: f32,
    /// The bits per value of the corrections.
    pub(super) cost: f32,
}

impl Fit {
    pub(super) fn saving(self) -> f32 {
        self.gain - self.cost
    }

    pub(super) fn is_exact(self) -> bool {
        self.cost == 0.0
    }
}

/// The bits that a stray costs besides its own: its position, and being unlike its neighbours.
pub(super) const STRAY_BITS: f32 = 16.0;

/// Steps and offsets keep within 2^±70. No result is then subnormal, so none depends on whether the
/// program has set its CPU to flush those to zero.
const MAGNITUDES: std::ops::Range<f64> = 1e-21..1e21;

/// The powers of ten that are exact.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// A base-2 logarithm that is within 0.09, and the same on every machine.
fn lg(magnitude: f64) -> f32 {
    (magnitude.to_bits() >> 32) as f32 / (1 << 20) as f32 - 1023.0
}

/// The power of two at or below a value's magnitude.
fn binade(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

/// The magnitude that the counts of floats of some width stay below.
pub(super) fn count_limit(width: Width) -> f64 {
    if width == SINGLE { u32::COUNT_LIMIT } else { u64::COUNT_LIMIT }
}

/// A sample's values, as floats of a width of 32 or 64 bits.
#[derive(Clone, Copy)]
pub(super) struct ScaleFitter<'a> {
    pub(super) sample: &'a FloatSample,
    pub(super) width: Width,
}

impl ScaleFitter<'_> {
    /// The distance from a value to the next float.
    fn ulp(self, value: f64) -> f64 {
        binade(value) * if self.width == SINGLE { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// How many floats lie from a guess to a value.
    fn miss(self, guess: f64, value: f64) -> u64 {
        match self.width {
            SINGLE => {
                let [a, b] = [guess, value].map(|x| ordered(u32::rounded(x)).cast_signed());
                a.abs_diff(b).into()
            }
            _ => {
                let [a, b] = [guess, value].map(|x| ordered(x.to_bits()).cast_signed());
                a.abs_diff(b)
            }
        }
    }

    pub(super) fn price(self, scale: Scale) -> Fit {
        /// What a correction takes besides its digits: its sign, and saying that there is one. With
        /// less, a step that is chosen at random would seem to save bits.
        const CORRECTION_BITS: u32 = 2;

        let (step, values) = (scale.step(), &self.sample.values);
        let is_tame = |real: f64| MAGNITUDES.contains(&real.abs());
        // Where subnormals are flushed, they compare equal to zero.
        let is_zero = |real: f64| real.abs().to_bits() == 0;
        if !is_tame(step) || !(is_zero(scale.offset) || is_tame(scale.offset)) {
            return Fit { scale, gain: 0.0, cost: f32::MAX };
        }
        let (inverse, limit) = (1.0 / step, count_limit(self.width));
        let (mut counted, mut exponents, mut corrections) = (0, 0, 0);
        for &value in values {
            let count = (value - scale.offset) * inverse;
            if count.abs() < limit {
                let miss = self.miss(scale.apply(nearest(count)), value);
                corrections += if miss == 0 { 0 } else { miss.ilog2() + 1 + CORRECTION_BITS };
                exponents += (value.to_bits() << 1 >> 53) as i32 - 1023;
                counted += 1;
            }
        }
        let above_ulps = counted as f32 * (lg(step) + fraction_bits(self.width) as f32);
        let (strays, len) = ((values.len() - counted) as f32, values.len() as f32);
        let gain = (above_ulps - exponents as f32) / len;
        Fit { scale, gain, cost: (corrections as f32 + strays * STRAY_BITS) / len }
    }

    fn best(self, scales: &mut dyn Iterator<Item = Scale>) -> Option<Fit> {
        /// Rivals for one step differ in their gains by less than this, which is not worth giving
        /// up an earlier and rounder one for.
        const MARGIN: f32 = 0.001;

        let mut best: Option<Fit> = None;
        for fit in scales.map(|scale| self.price(scale)) {
            best = best.filter(|best| best.saving() + MARGIN > fit.saving()).or(Some(fit));
            if fit.is_exact() {
                break;
            }
        }
        best
    }

    /// The best number of decimal places.
    pub(super) fn decimal(self) -> Option<Fit> {
        /// How near to whole a count has to be. One in 25 is by chance.
        const NEAR: f64 = 0.02;

        let middle = self.sample.magnitude_at(0.5);
        // Fewer places lose most values, and more save nothing.
        let ulp = self.ulp(middle);
        let powers = POWERS.into_iter().filter(|power| power * middle >= 0.5 && power * ulp < 0.5);
        // Pricing is slow, and few powers make any of the values whole.
        let spread = self.sample.values.iter().step_by(self.sample.values.len().div_ceil(8));
        let is_near = |count: f64| (count - nearest(count)).abs() < NEAR;
        let is_likely = |power: &f64| {
            let near = spread.clone().filter(|&value| is_near(value * power)).count();
            2 * near >= spread.len() || power * ulp > NEAR
        };
        let fit = self.best(&mut powers.filter(is_likely).map(Scale::over))?;
        Some(self.with_common_factor(fit))
    }

    /// A step such as 1/32768 is a decimal with many places, whose counts would need wide lanes. Small
    /// factors are left to the chunk coder, which sees every count.
    fn with_common_factor(self, fit: Fit) -> Fit {
        const LEAST_FACTOR: u64 = 256;

        let mut common = 0;
        for value in self.sample.values.iter().filter(|_| fit.is_exact()) {
            let mut count = nearest(value.abs() * fit.scale.divisor) as u64;
            while count > 0 {
                (common, count) = (count, common % count);
            }
            if common < LEAST_FACTOR {
                return fit;
            }
        }
        let is_telling = self.sample.values.len() >= super::lattice::LEAST_VALUES;
        let coarse = self.price(Scale { factor: common as f64, ..fit.scale });
        if is_telling && coarse.is_exact() { coarse } else { fit }
    }

    /// The best power of two, as for audio samples or fields that were packed in GRIB.
    pub(super) fn binary(self) -> Option<Fit> {
        let lowest_bit = |value: &f64| {
            let zeros = (value.to_bits() | 1 << 52).trailing_zeros();
            (binade(*value) / (1_u64 << (52 - zeros)) as f64).to_bits()
        };
        let mut steps: Vec<u64> = self.sample.values.iter().map(lowest_bit).collect();
        steps.sort_unstable();
        // The second allows for strays.
        let both = [steps[0], steps[steps.len() / 16]];
        self.best(&mut both.into_iter().map(|step| Scale::times(f64::from_bits(step))))
    }

    /// The best of any other step, with or without an offset.
    pub(super) fn stepped(self, first: f64) -> Option<Fit> {
        let values = &self.sample.values;
        // Adding an offset leaves small values with the rounding errors of large ones.
        let coarse = 2.0 * self.ulp(self.sample.magnitude_at(0.9));
        let lattice = Lattice::find(values, &|value| self.ulp(value))
            .or_else(|| Lattice::find(values, &|value| coarse.max(self.ulp(value))))?;
        let Lattice { step, anchor, members } = &lattice;

        let through_zero = self.step_through_zero(&lattice).into_iter().flat_map(|step| {
            let gains = self.spellings(1.0 / step).map(Scale::over);
            gains.into_iter().zip(self.spellings(step).map(Scale::times)).flat_map(<[_; 2]>::from)
        });
        // A series such as start + i × step comes back exactly from its first value.
        let offset = [first, *anchor].into_iter().flat_map(|offset| {
            [round_to_digits(step.size, 6), step.size]
                .map(|step| Scale { offset, ..Scale::times(step) })
        });
        let mut fit = self.best(&mut through_zero.chain(offset))?;

        // Equal counts will share their corrections.
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| members.iter().copied().fold(*anchor, pick));
        let share = ((greatest - least) / step.size) as f32 / self.sample.population as f32;
        fit.cost *= (2.0 * share).min(1.0);
        Some(fit)
    }

    /// The middle of the steps that give each member as a multiple, if zero may be on the lattice.
    fn step_through_zero(self, Lattice { step, anchor, members }: &Lattice) -> Option<f64> {
        let steps = nearest(anchor / step.size);
        let error = steps.abs() * step.error + 2.0 * self.ulp(*anchor);
        if (anchor - steps * step.size).abs() > error {
            return None;
        }
        let (mut least, mut greatest) = (0.0_f64, f64::MAX);
        for value in members {
            let count = (steps + nearest((value - anchor) / step.size)).abs().max(1.0);
            least = least.max((value.abs() - self.ulp(*value) / 2.0) / count);
            greatest = greatest.min((value.abs() + self.ulp(*value) / 2.0) / count);
        }
        Some(least.midpoint(greatest))
    }

    /// What a program may have had for a factor that was measured as this, roundest first.
    fn spellings(self, measured: f64) -> [f64; 5] {
        let round = round_to_digits(measured, 6);
        match self.width {
            SINGLE => {
                let single = measured as f32;
                [round, single.into(), measured, single.next_up().into(), single.next_down().into()]
            }
            _ => [
                round,
                measured,
                measured.next_up(),
                measured.next_down(),
                round_to_digits(measured, 13),
            ],
        }
    }
}

/// The nearest decimal with so many significant digits to a positive number, where that is easy.
fn round_to_digits(number: f64, digits: usize) -> f64 {
    let (least, mut powers) = (POWERS[digits - 1], POWERS.into_iter());
    powers
        .find(|power| number * power >= least)
        .map_or(number, |power| nearest(number * power) / power)
}
