//! Chooses how a chunk of integers is coded. `docs/planner.md` has the whole picture.
//!
//! For each stream the planner gathers one [sample](sample), runs the candidate transforms on it, and
//! [estimates](estimate) what they leave. It [searches](search) for the [offer](offers) with the least
//! [price](price), [applies](apply) it to the whole stream, and does the same for the streams that
//! come of that. What it did is a [`Plan`], which the next chunk can [follow] without a search.

mod apply;
mod axes;
mod chain;
mod clusters;
mod codebook;
mod effort;
mod estimate;
mod filters;
mod follow;
mod lineage;
mod matches;
mod named;
mod offers;
mod open;
mod packing;
mod price;
mod ranking;
mod repeats;
mod sample;
mod search;
mod stream;
mod study;
#[cfg(test)]
mod tests;
mod tree;
mod work;

pub(crate) use axes::row_length;
pub(crate) use lineage::Lineage;
pub(crate) use tree::Plan;

use self::effort::Effort;
use self::open::Open;
use self::search::Rest;
use self::stream::{Geometry, Sign, Stream};
use crate::chunk::write::store_if_shorter;
use crate::chunk::{self, Fault, Kind};
use crate::kernel::{BitWriter, Values, Width};
use crate::{CodeChoice, Integer, IntegerType, Options, Penalty};

/// Appends the body of a chunk of 1 to [`chunk::MAX_LONG_VALUES`] values. It records neither their type
/// nor their count.
pub(crate) fn encode<T: Integer>(
    values: &[T],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    body.extend_from_slice(written(bytemuck::cast_slice(values), T::TYPE, options, None)?.bytes());
    Ok(())
}

/// That body for the memory of some integers. As far as they are like the values that an earlier chunk had
/// in their place, its plan is followed.
pub(crate) fn written(
    memory: &[u8],
    integer: IntegerType,
    options: &Options,
    lineage: Option<&Lineage>,
) -> Result<BitWriter, Fault> {
    chunk::check(options)?;
    let values = Values::of_bytes(memory, Width::new(integer.size()));
    let sign = if integer.is_signed() { Sign::Signed } else { Sign::Unsigned };
    let stream = Stream { values, sign, geometry: Geometry::of(options, values.len()) };
    let (usual, harder) = Effort::of(options);
    let planner = |effort| Planner::new(options, effort, values.len());

    let hardest = harder.map(|effort| planner(effort).hardest(stream, options));
    let (planner, earlier) = (planner(usual), lineage.and_then(Lineage::earlier));
    let (mut out, plan) = planner.chunk(stream, options, earlier);
    let last = options.transform.forced().and_then(<[_]>::last);
    let disobeys =
        |plan: &Plan| last.is_some_and(|last| last.kind == Kind::Constant) && plan.stores();
    if disobeys(&plan) {
        return Err(Fault::Refused("the transform is constant, but the values differ".into()));
    }
    // What the level below writes is a candidate too, so the highest is never larger.
    if let Some((mut other, _)) = hardest.filter(|(_, plan)| !disobeys(plan))
        && planner.written_bits(&mut other, 0, values) < planner.written_bits(&mut out, 0, values)
    {
        out = other;
    }
    lineage.into_iter().zip([plan]).for_each(|(lineage, plan)| lineage.push(plan));
    Ok(out)
}

/// What the user asked for, as far as it bears on a stream, and what has been spent on the way to it.
#[derive(Clone, Copy)]
struct Planner<'a> {
    code: &'a CodeChoice,
    penalty: Penalty,
    effort: &'a Effort,
    /// The transforms that the version of the format has. Deep in a plan there are none.
    known: Open,
    /// The values in the chunk.
    chunk_len: usize,
    /// How many steps lead to the stream, and the nanoseconds per value that they take to undo.
    depth: usize,
    time_taken: f32,
    /// Whether the plan that is followed was made for this very chunk.
    is_rerun: bool,
    /// Whether two offers with close estimates may both be written. Below such a fork they may not, or the work
    /// would double at each step. Where estimates are not trusted, two always may.
    may_fork: bool,
}

impl<'a> Planner<'a> {
    fn new(options: &'a Options, effort: &'a Effort, chunk_len: usize) -> Self {
        let is_known = |kind: Kind| u32::from(kind.info().version()) <= options.format_version();
        let known = Open::matching(is_known);
        let (code, penalty, may_fork) = (&options.code, options.penalty, true);
        let (depth, time_taken, is_rerun) = Default::default();
        Self { code, penalty, effort, known, chunk_len, depth, time_taken, is_rerun, may_fork }
    }

    /// Whether codebooks may be designed from the data.
    fn designs(&self) -> bool {
        matches!(self.code, CodeChoice::Auto | CodeChoice::Designed)
    }

    /// Whether the estimator measures what is to be minimised.
    fn trusts_estimates(&self) -> bool {
        self.designs() && self.penalty.is_linear()
    }

    /// Writes a chunk's own stream, within the bound that was promised.
    fn chunk(&self, stream: Stream, options: &Options, kept: Option<&Plan>) -> (BitWriter, Plan) {
        let values = stream.values;
        let mut out = BitWriter::new(values.bytes().len() / 16 * 15);
        if let Some(forced) = options.transform.forced() {
            let plan = self.stream(&mut out, stream, Rest { forced, ..Rest::open(Open::NONE) });
            return (out, plan);
        }
        let mut open = self.effort.transforms.and(self.known);
        if !self.penalty.is_linear() {
            open =
                open.and(Open::matching(|kind| kind.info().keeps_words || kind == Kind::Constant));
        }
        let open = match self.code {
            CodeChoice::Auto => open,
            CodeChoice::Saved(_) => Open::NONE,
            _ => open.and(Open::matching(|kind| !kind.info().is_final)),
        };
        let mut plan = self.stream(&mut out, stream, Rest { kept, ..Rest::open(open) });
        if options.code == CodeChoice::Auto {
            store_if_shorter(values, 0, &mut out);
        } else if out.len() as u64 > chunk::body_bits(values.width.bits(), values.len(), options) {
            out.truncate(0);
            plan = self.stream(&mut out, stream, Rest::open(Open::NONE));
        }
        (out, plan)
    }

    /// The same with all the effort. The cheapest path through matches takes longer than all else, so it
    /// is sought once, for the plan that has won without it.
    fn hardest(&self, stream: Stream, options: &Options) -> (BitWriter, Plan) {
        if !options.transform.is_auto() {
            return self.chunk(stream, options, None);
        }
        let effort = &Effort { passes: 0, ..*self.effort };
        let (greedy, plan) = Planner { effort, ..*self }.chunk(stream, options, None);
        // Where matches take under a twentieth of the bits, the path saves under one part in 200.
        if 20 * plan.match_bits() < plan.bits {
            return (greedy, plan);
        }
        let last = Planner { is_rerun: true, ..*self }.chunk(stream, options, Some(&plan));
        std::cmp::min_by_key((greedy, plan), last, |(out, _)| out.len())
    }
}
