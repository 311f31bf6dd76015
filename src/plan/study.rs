//! What is known about a stream. Each fact is worked out when it is first asked for.

use std::cell::{OnceCell, RefCell};

use super::chain::Chain;
use super::estimate::Estimate;
use super::offers::differences::{self, Compared, Residuals};
use super::sample::{self, Sample};
use super::stream::{Geometry, Stream};
use super::tree::Step;
use super::{Effort, Open, Planner, axes};
use crate::chunk::Kind;
use crate::kernel::{Scratch, Values};

/// A stream of up to so many values is its own sample.
pub(super) const SMALLEST_SAMPLE: usize = 256;

/// Values that span fewer than this may each get a word of their own.
pub(super) const LABELS: u64 = 256;

/// A stream that is being planned.
pub(super) struct Study<'a> {
    pub(super) planner: Planner<'a>,
    pub(super) stream: Stream<'a>,
    pub(super) open: Open,
    /// The transforms that were offered, and turned out dearer.
    pub(super) declined: RefCell<Vec<Kind>>,
    known: Known,
}

#[derive(Default)]
struct Known {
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

impl<'a> Study<'a> {
    pub(super) fn new(planner: Planner<'a>, stream: Stream<'a>, open: Open) -> Self {
        Self { planner, stream, open, declined: RefCell::default(), known: Known::default() }
    }

    /// Takes over the estimates that the stream above made of these values.
    pub(super) fn learn(&mut self, [smooth, plain]: &Estimates) {
        (self.known.smooth, self.known.plain) = (smooth.clone().into(), plain.clone().into());
    }

    /// Those of what some steps leave, if they are its best differences.
    pub(super) fn seen(&self, steps: &[Step]) -> Option<&Estimates> {
        let Compared { all, best } = self.known.differences.get()?;
        let own = all[0].chain.iter().map(|&lag| Step::Delta(lag as usize));
        best.as_ref().filter(|_| own.eq(steps.iter().cloned()))
    }

    /// Takes the axes of a like stream, unless it has its own.
    pub(super) fn inherit(&self, geometry: Geometry) {
        if self.stream.geometry.closest_lag.is_none() {
            self.known.geometry.get_or_init(|| geometry.within(self.len()));
        }
    }

    /// Forgets what it took over from an earlier stream.
    pub(super) fn forget(&mut self) {
        (self.known.geometry, self.known.differences) = Default::default();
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

    pub(super) fn is_constant(&self) -> bool {
        self.values().part(1..self.len()).bytes() == self.values().part(0..self.len() - 1).bytes()
    }

    /// A short stream is not worth a long look.
    pub(super) fn sample_size(&self) -> usize {
        (SMALLEST_SAMPLE + self.len() / self.effort().values_per_sample).min(self.effort().sample)
    }

    fn starts(&self) -> &[u32] {
        self.known.starts.get_or_init(|| sample::starts(self.len(), self.sample_size()))
    }

    pub(super) fn sample(&self) -> Sample<'_> {
        Sample::new(self.values(), self.starts())
    }

    /// The sample with longer windows, for what splits it among several streams.
    pub(super) fn wide_sample(&self) -> Sample<'_> {
        let starts = self.known.wide.get_or_init(|| sample::widened(self.len(), self.starts()));
        Sample::new(self.values(), starts)
    }

    /// The sample's values.
    pub(super) fn own(&self) -> &[u64] {
        self.known.own.get_or_init(|| self.sample().at(0))
    }

    /// Of a stream as long and as wide as this one.
    pub(super) fn estimate(&self, sample: &[u64]) -> Estimate {
        Estimate::new(sample, self.values().width, self.len())
    }

    /// The same estimate, after a look for the values that recur, if a codebook can tell them apart.
    pub(super) fn refined(&self, estimate: Estimate, sample: &[u64]) -> Estimate {
        // In a very short stream, no value recurs often enough to be worth a bucket or an entry. And where only
        // the coding round is left, it is enough to know whether the median is common.
        let has_use =
            self.open.and(Open::of(&[Kind::Delta, Kind::Divisor, Kind::Dictionary])) != Open::NONE;
        if !has_use || self.effort().spikes == 0 || self.len() < SMALLEST_SAMPLE {
            return estimate;
        }
        let span = estimate.span();
        let mut refined = estimate.with_repeats(sample, self.effort().spikes);
        if refined.listed < refined.bits && span < LABELS {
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
        self.known.smooth.get_or_init(|| self.estimate(self.own()))
    }

    /// The same, refined.
    pub(super) fn plain(&self) -> &Estimate {
        self.known.plain.get_or_init(|| self.refined(self.smooth().clone(), self.own()))
    }

    /// The bits per value with no further transform.
    pub(super) fn coded(&self) -> f32 {
        *self.known.coded.get_or_init(|| self.plain().bits + self.plain().rounding())
    }

    /// The stream's geometry, with the channels and rows that show in its values.
    pub(super) fn geometry(&self) -> Geometry {
        *self.known.geometry.get_or_init(|| {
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
        self.known.geometry.get().copied().unwrap_or(self.stream.geometry)
    }

    /// What some differences leave, cheapest first. No differences at all are among them.
    pub(super) fn differences(&self) -> &[Residuals] {
        &self.known.differences.get_or_init(|| differences::compare(self)).all
    }

    /// The same if they have been compared.
    pub(super) fn known_differences(&self) -> &[Residuals] {
        self.known.differences.get().map_or(&[], |compared| &compared.all)
    }

    /// The bits per value that some differences leave, if they were tried.
    pub(super) fn left_by(&self, chain: Chain) -> f32 {
        self.differences().iter().find(|own| own.chain == chain).map_or(f32::MAX, |own| own.smooth)
    }

    pub(super) fn best(&self) -> Residuals {
        self.differences()[0]
    }

    /// The median of what the best differences leave.
    pub(super) fn best_centre(&self) -> u64 {
        let Compared { best, .. } =
            self.known.differences.get_or_init(|| differences::compare(self));
        best.as_ref().map_or(self.smooth(), |[smooth, _]| smooth).median()
    }
}
