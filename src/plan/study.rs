//! What is known about a stream. Each fact is worked out when it is first asked for.

use std::cell::OnceCell;

use super::chain::Chain;
use super::estimate::Estimate;
use super::offers::differences::{self, Compared, Residuals};
use super::sample::{self, Sample};
use super::stream::{Geometry, Stream};
use super::tree::Step;
use super::{Effort, Open, Planner, axes};
use crate::chunk::Kind;
use crate::kernel::{Scratch, Values, Width};

/// A stream of up to so many values is its own sample.
pub(super) const SMALLEST_SAMPLE: usize = 256;

/// The share by which a stream's bits may differ from an earlier one's, for it to follow that plan.
pub(super) const DRIFT: f32 = 0.2;

/// A stream that is being planned.
pub(super) struct Study<'a> {
    pub(super) planner: Planner<'a>,
    pub(super) stream: Stream<'a>,
    pub(super) open: Open,
    starts: OnceCell<Vec<u32>>,
    wide: OnceCell<Vec<u32>>,
    own: OnceCell<Scratch<u64>>,
    smooth: OnceCell<Estimate>,
    plain: OnceCell<Estimate>,
    coded: OnceCell<f32>,
    geometry: OnceCell<Geometry>,
    differences: OnceCell<Compared>,
}

/// Of one sample: smooth, and refined.
pub(super) type Estimates = [Estimate; 2];

/// What a stream looked like when a step was chosen for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Likeness {
    width: Width,
    pub(super) geometry: Geometry,
    /// Its best differences, and the bits per value that they left.
    pub(super) chain: Chain,
    pub(super) bits: f32,
    /// The next best differences.
    runner_up: Chain,
    /// How many fewer bits than the best those or the values themselves seemed to take, if any.
    deficit: f32,
}

impl<'a> Study<'a> {
    pub(super) fn new(planner: Planner<'a>, stream: Stream<'a>, open: Open) -> Self {
        let (starts, wide, own, smooth, plain, coded, geometry, differences) = Default::default();
        Self {
            planner,
            stream,
            open,
            starts,
            wide,
            own,
            smooth,
            plain,
            coded,
            geometry,
            differences,
        }
    }

    /// Takes over the estimates that the stream above made of these values.
    pub(super) fn learn(&mut self, [smooth, plain]: &Estimates) {
        (self.smooth, self.plain) = (smooth.clone().into(), plain.clone().into());
    }

    /// Those of what some steps leave, if they are its best differences.
    pub(super) fn seen(&self, steps: &[Step]) -> Option<&Estimates> {
        let Compared { all, best } = self.differences.get()?;
        let own = all[0].chain.iter().map(|&lag| Step::Delta(lag as usize));
        best.as_ref().filter(|_| own.eq(steps.iter().cloned()))
    }

    /// Forgets what it took over from an earlier stream.
    pub(super) fn forget(&mut self) {
        (self.geometry, self.differences) = Default::default();
    }

    pub(super) fn values(&self) -> Values<'a> {
        self.stream.values
    }

    pub(super) fn len(&self) -> usize {
        self.stream.values.len()
    }

    pub(super) fn effort(&self) -> &'a Effort {
        self.planner.effort
    }

    /// A short stream is not worth a long look.
    pub(super) fn sample_size(&self) -> usize {
        (SMALLEST_SAMPLE + self.len() / self.effort().values_per_sample).min(self.effort().sample)
    }

    pub(super) fn sample(&self) -> Sample<'_> {
        Sample::new(
            self.values(),
            self.starts.get_or_init(|| sample::starts(self.len(), self.sample_size())),
        )
    }

    /// The sample with longer windows, for what splits it among several streams.
    pub(super) fn wide_sample(&self) -> Sample<'_> {
        let starts = self.starts.get_or_init(|| sample::starts(self.len(), self.sample_size()));
        Sample::new(self.values(), self.wide.get_or_init(|| sample::widened(self.len(), starts)))
    }

    /// The sample's values.
    pub(super) fn own(&self) -> &[u64] {
        self.own.get_or_init(|| self.sample().at(0))
    }

    /// Of a stream as long and as wide as this one.
    pub(super) fn estimate(&self, sample: &[u64]) -> Estimate {
        Estimate::new(sample, self.values().width, self.len())
    }

    /// The same estimate, after a look for the values that recur, if a codebook can tell them apart.
    pub(super) fn refined(&self, estimate: Estimate, sample: &[u64]) -> Estimate {
        // In a very short stream, no value recurs often enough to be worth a bucket or an entry. And where only
        // the coding round is left, it is enough to know whether the median is common.
        let has_use = [Kind::Delta, Kind::Divisor, Kind::Dictionary]
            .into_iter()
            .any(|kind| self.open.has(kind));
        if !has_use || self.effort().spikes == 0 || self.len() < SMALLEST_SAMPLE {
            return estimate;
        }
        let span = estimate.span();
        let mut refined = estimate.with_repeats(sample, self.effort().spikes);
        if refined.listed < refined.bits && span < self.effort().labels as u64 {
            // The codebook itself can give each a word.
            refined.bits = refined.listed;
        }
        if !self.open.has(Kind::Dictionary) {
            refined.listed = f32::INFINITY;
        }
        refined
    }

    /// The bits per value that an estimate comes to at this level.
    pub(super) fn size(&self, estimate: &Estimate) -> f32 {
        if self.open.has(Kind::Packed) { estimate.packed() } else { estimate.least() }
    }

    /// Of the values as they are.
    pub(super) fn smooth(&self) -> &Estimate {
        self.smooth.get_or_init(|| self.estimate(self.own()))
    }

    /// The same, refined.
    pub(super) fn plain(&self) -> &Estimate {
        self.plain.get_or_init(|| self.refined(self.smooth().clone(), self.own()))
    }

    /// The bits per value with no further transform.
    pub(super) fn coded(&self) -> f32 {
        *self.coded.get_or_init(|| self.plain().bits + self.plain().rounding())
    }

    /// The stream's geometry, with the channels and rows that show in its values.
    pub(super) fn geometry(&self) -> Geometry {
        *self.geometry.get_or_init(|| {
            // Values that only rise lie closest to the one before them.
            let (mut stream, own) = (self.stream, self.own());
            if own.is_sorted() && own[0] < own[own.len() / 8] {
                stream.geometry.closest_lag = Some(1);
            }
            axes::find(self.effort(), stream)
        })
    }

    /// The same if they have been looked for.
    pub(super) fn known_geometry(&self) -> Geometry {
        self.geometry.get().copied().unwrap_or(self.stream.geometry)
    }

    /// What some differences leave, cheapest first. No differences at all are among them.
    pub(super) fn differences(&self) -> &[Residuals] {
        &self.differences.get_or_init(|| differences::compare(self)).all
    }

    pub(super) fn best(&self) -> Residuals {
        self.differences()[0]
    }

    /// The median of what the best differences leave.
    pub(super) fn best_centre(&self) -> u64 {
        let Compared { best, .. } = self.differences.get_or_init(|| differences::compare(self));
        best.as_ref().map_or(self.smooth(), |[smooth, _]| smooth).median()
    }

    /// What a later stream will be compared with.
    pub(super) fn likeness(&self) -> Likeness {
        let all = self.differences.get().map_or(&[][..], |compared| &compared.all);
        let chain = all.first().map_or(Chain::NONE, |best| best.chain);
        let runner_up = all.iter().skip(1).map(|own| own.chain).find(|chain| !chain.is_empty());
        self.likeness_for([chain, runner_up.unwrap_or_default()], &|chain| {
            all.iter().find(|own| own.chain == chain).map(|own| own.smooth)
        })
    }

    fn likeness_for(&self, chains: [Chain; 2], bits: &dyn Fn(Chain) -> Option<f32>) -> Likeness {
        let plain = self.size(self.smooth());
        let [own, other] = chains.map(|chain| {
            Some(chain).filter(|chain| !chain.is_empty()).and_then(bits).unwrap_or(plain)
        });
        let ([chain, runner_up], deficit) = (chains, own - other.min(plain).min(own));
        Likeness {
            width: self.values().width,
            geometry: self.known_geometry(),
            chain,
            bits: own,
            runner_up,
            deficit,
        }
    }

    /// If the stream is like an earlier one, takes over its geometry and says what it looks like itself.
    pub(super) fn resembles(&self, earlier: &Likeness, step: &Step) -> Option<Likeness> {
        /// The share of the bits by which another chain may have caught up.
        const CATCHING_UP: f32 = 0.02;

        // The bounds of classes and contexts suit only values of much the same size.
        let drift =
            if matches!(step, Step::Classes(_) | Step::Contexts(_)) { DRIFT / 4.0 } else { DRIFT };
        let reach = earlier.chain.reach().max(earlier.runner_up.reach());

        if earlier.width != self.values().width || reach > self.len() / 2 {
            return None;
        }
        let own = self.likeness_for([earlier.chain, earlier.runner_up], &|chain| {
            Some(self.size(&self.estimate(&self.sample().residuals(chain))))
        });
        // A sparse stream's estimate rests on a few exceptions, each of which moves it by several bits.
        let error = 8.0 * (earlier.bits.min(1.0) / self.sample_size() as f32).sqrt();
        let is_alike = (own.bits - earlier.bits).abs() <= (drift * earlier.bits).max(error)
            && own.deficit <= earlier.deficit + CATCHING_UP * own.bits;
        if is_alike && self.stream.geometry.closest_lag.is_none() {
            self.geometry.get_or_init(|| earlier.geometry.within(self.len()));
        }
        is_alike.then_some(own)
    }
}
