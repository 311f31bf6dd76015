//! Fits a stream's divisor and runs.

use super::book::{self, BucketCut};
use super::request::{Forced, ModelRequest};
use crate::chunk::write::gcd;
use crate::kernel::Width;
use crate::model::GROUP;
use crate::model::stream::{BYTE, Divisor, ModelStream, Runs, gather};
use crate::optimiser::Survey;
use crate::optimiser::survey::positions;

/// The lists of values that the samples give one stream.
#[derive(Clone)]
pub(super) struct Lists {
    pub(super) width: Width,
    /// End to end, and with their high bits clear.
    pub(super) values: Vec<u64>,
    lens: Vec<usize>,
}

impl Lists {
    pub(super) fn new(width: Width) -> Self {
        Self { width, values: Vec::new(), lens: Vec::new() }
    }

    pub(super) fn push(&mut self, list: &[u64]) {
        self.values.extend(list.iter().map(|value| value & self.width.max()));
        self.lens.extend((!list.is_empty()).then_some(list.len()));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        let mut rest = &self.values[..];
        self.lens.iter().filter_map(move |&len| rest.split_off(..len))
    }

    /// Of every value, as a sample of `len` values.
    pub(super) fn survey(&self, len: usize) -> Option<Survey> {
        (!self.values.is_empty()).then(|| Survey::of_sample(&self.values, self.width, len))
    }

    fn divided(&self, divisor: Divisor) -> Self {
        let mut lists = self.clone();
        divisor.divide(&mut lists.values, self.width);
        lists.values.iter_mut().for_each(|value| *value &= self.width.max());
        lists
    }

    /// The counts, the gaps and the other values that runs of `common` leave.
    fn without(&self, common: u64) -> [Self; 3] {
        let [mut counts, mut gaps, mut others] = [BYTE, BYTE, self.width].map(Self::new);
        for list in self.iter() {
            let (values, room) = (&mut list.to_vec(), &mut [0; GROUP]);
            let found = gather(values, common, self.width, room);
            counts.push(&[found.len() as u64]);
            gaps.push(found);
            others.push(&values[..found.len()]);
        }
        [counts, gaps, others]
    }
}

/// About the bits that a stream would spend on some lists.
pub(super) fn estimate(lists: Lists, request: &ModelRequest) -> f64 {
    StreamDraft::new(lists, request, None).price
}

pub(super) fn fit(lists: Lists, request: &ModelRequest, forced: Option<Forced>) -> ModelStream {
    let StreamDraft { divisor, common, mut cuts, .. } = StreamDraft::new(lists, request, forced);
    let mut next = || book::fit(&cuts.remove(0), request);
    let runs = common.map(|common| Runs { common, counts: next(), gaps: next() });
    ModelStream { divisor, runs, book: next() }
}

/// A stream before its codes are made.
struct StreamDraft {
    divisor: Option<Divisor>,
    /// The value of the runs, if there are any.
    common: Option<u64>,
    /// One for each codebook.
    cuts: Vec<BucketCut>,
    price: f64,
}

impl StreamDraft {
    /// The cheapest.
    fn new(lists: Lists, request: &ModelRequest, forced: Option<Forced>) -> Self {
        let survey = lists.survey(lists.values.len());
        let (mode, share) = survey.as_ref().map_or((0, 0.0), |survey| (survey.mode, survey.share));
        let step = commonest_step(&lists);
        let divisor = step.map(|step| Divisor { origin: mode, step });
        // With under half of the values, runs would leave more words than they save.
        let may_run = share > 0.5 && request.penalty.is_linear();
        let has_dictionary = forced.is_some_and(|forced| forced.has_dictionary);

        let plan = |divisor: Option<Divisor>, has_runs: bool| {
            let lists = divisor.map_or_else(|| lists.clone(), |divisor| lists.divided(divisor));
            let common = has_runs.then_some(if divisor.is_some() { 0 } else { mode });
            let mut parts = common.map_or(Vec::new(), |common| lists.without(common).into());
            let last = BucketCut::new(parts.pop().unwrap_or(lists), request, has_dictionary);
            let others = parts.into_iter().map(|lists| BucketCut::new(lists, request, false));
            let cuts: Vec<BucketCut> = others.chain([last]).collect();
            Self { divisor, common, price: cuts.iter().map(|cut| cut.price).sum(), cuts }
        };
        if let Some(forced) = forced {
            return plan(divisor.filter(|_| forced.has_divisor), forced.has_runs);
        }
        let divisors = [None].into_iter().chain(divisor.map(Some));
        let ways = divisors.flat_map(|divisor| [(divisor, false), (divisor, true)]);
        let plans = ways.filter(|way| may_run || !way.1).map(|way| plan(way.0, way.1));
        plans.min_by(|a, b| a.price.total_cmp(&b.price)).expect("one has neither")
    }
}

/// The commonest greatest divisor of the distances among a few values, if that is over 1. A rare
/// value that is no multiple spoils only the few that it is among.
fn commonest_step(lists: &Lists) -> Option<u64> {
    /// Eight distances share a needless factor once in 250 times.
    const FEW: usize = 9;
    const TRIALS: usize = 64;

    let (width, mut values) = (lists.width, lists.values.clone());
    values.dedup();
    let values: Vec<u64> = positions(values.len(), FEW * TRIALS).map(|at| values[at]).collect();
    let step = |few: &[u64]| {
        let distances = few.iter().map(|&value| width.offset(value, few[0]) as i64);
        distances.map(i64::unsigned_abs).fold(0, gcd)
    };
    let mut steps: Vec<u64> = values.chunks_exact(FEW).map(step).filter(|&step| step > 0).collect();
    steps.sort_unstable();
    let commonest = steps.chunk_by(u64::eq).rev().max_by_key(|same| same.len())?[0];
    (2..width.sign()).contains(&commonest).then_some(commonest)
}
