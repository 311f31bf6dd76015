//! Applies a step to a whole stream: fits what it needs, has it written, and plans the streams that it makes.

use super::chain::LONGEST_CHAIN;
use super::filters::Taps;
use super::follow::DRIFT;
use super::offers::{divisor, lists};
use super::search::Rest;
use super::stream::{Geometry, Sign, Stream};
use super::study::Study;
use super::tree::{Plan, Reason, Step};
use super::work::Work;
use super::{Open, Planner, packing};
use crate::chunk::Kind;
use crate::chunk::limits::MAX_DEPTH;
use crate::chunk::write::{List, Role, Writer, store, store_if_shorter};
use crate::kernel::{BitWriter, Values};
use crate::{CodeChoice, Penalty};

/// Nothing is added this deep. That leaves room for the longest route, a filter, and its parameters.
const DEEPEST_PLAN: usize = MAX_DEPTH - LONGEST_CHAIN - 2;

impl Study<'_> {
    /// Writes the stream, unless the step or its route declines. `rest` is for the streams that it makes.
    pub(super) fn apply(&self, out: &mut BitWriter, step: Step, rest: Rest) -> Option<Plan> {
        let (values, start, mut streams) = (self.values(), out.len(), Vec::new());
        let next = &mut |role: Role, made: Values, out: &mut BitWriter| {
            let kept = rest.kept.and_then(|kept| kept.streams.get(streams.len()));
            streams.push(self.descend(out, &step, (role, made), Rest { kept, ..rest }));
        };
        let mut writer = Writer { out, next };
        match step {
            Step::Constant => writer.constant(values),
            Step::Stored => store(values, writer.out),
            Step::Offset => writer.quotients(values, divisor::from_least(self.stream, 1)),
            Step::Divisor => writer.quotients(values, divisor::exact(self.stream)),
            Step::Remainders { divisor, residue } => {
                writer.remainders(values, divisor::with_residue(self.stream, divisor, residue))
            }
            Step::Patches(ref strays) => writer.patches(values, strays),
            Step::Ranks => writer.list(Kind::Ranks, &lists::ranks(self, rest.ceiling)?),
            Step::Dictionary => {
                writer.list(Kind::Dictionary, &lists::dictionary(self, rest.ceiling)?)
            }
            Step::Pairs => writer.list(Kind::Pairs, &List::by_count(values, 2)),
            Step::Channels(count) => writer.channels(values, count),
            Step::Transpose(channels) => writer.transpose(values, channels),
            Step::Delta(lag) => writer.delta(values, lag),
            Step::Neighbours => writer.neighbours(values, Taps::of(self).fit(self)),
            Step::Predict(filters) => writer.predict(values, filters.fit(self)),
            Step::Runs => writer.runs(values, self.plain().mode),
            Step::Matches(ref search) => writer.matches(values, &search.run(self, rest)?),
            Step::Classes(ref sorting) => writer.classes(values, &sorting.labels(self)),
            Step::Contexts(ref activity) => writer.contexts(values, activity.fit(self)),
            Step::Packed => writer.packed(values, packing::base(self)),
            Step::Code(ref coding) => writer.code(values, coding),
            Step::Saved => {
                let CodeChoice::Saved(saved) = self.planner.code else {
                    unreachable!("only a saved code takes this step")
                };
                writer.saved(values, saved, self.stream.sign.needs_zigzag(values));
            }
        }
        Work::Written.add(values.len());
        let Some(streams) = streams.into_iter().collect() else {
            out.truncate(start);
            return None;
        };
        let (open, len, bits) = (rest.open, values.len(), out.len() - start);
        Some(Plan { step, reason: Reason::Fact, open, len, bits, streams })
    }

    /// Writes a stream that a step has made of this one.
    fn descend(
        &self,
        out: &mut BitWriter,
        step: &Step,
        (role, values): (Role, Values),
        rest: Rest,
    ) -> Option<Plan> {
        let share = if *step == Step::Runs { values.len() as f32 / self.len() as f32 } else { 0.0 };
        let mut planner = Planner { depth: self.planner.depth + 1, ..self.planner };
        planner.time_taken += step.time(share);
        planner.may_fork &= !rest.is_fork;
        if planner.depth >= DEEPEST_PLAN {
            planner.known = Open::NONE;
        }
        if role == Role::Parameters {
            return Some(planner.parameters(out, step, values, rest.kept));
        }
        // Exceptions may have runs of their own: low counts are mostly ones, and regular steps have equal gaps.
        // Many get none, or a sample that misleads at each depth could pass the reader's limit on values.
        let is_bulky = 3.0 * share > 1.0 && !rest.open.has(Kind::Delta);
        let open = rest.open.and(planner.known).without(if is_bulky { &[Kind::Runs] } else { &[] });
        let ceiling = match rest.kept.map(|kept| kept.reason) {
            _ if !step.is_filter() && rest.steps.is_empty() => f32::INFINITY,
            // A filter that is followed has to do about as well as it did before.
            Some(Reason::Price(earlier)) => (1.0 + DRIFT) * earlier.bits[0],
            _ => rest.ceiling,
        };
        let rest = match role {
            Role::Companions => Rest { kept: rest.kept, ..Rest::open(open.flattened(&[])) },
            _ => Rest { open, ceiling, ..rest },
        };
        Study::new(planner, self.made_by(step, role, values), rest.open).write(out, rest)
    }

    /// The order and the layout of the values that a step has made.
    fn made_by<'v>(&self, step: &Step, role: Role, values: Values<'v>) -> Stream<'v> {
        let (sign, geometry, len) = (self.stream.sign, self.known_geometry(), self.len());
        let (sign, geometry) = match *step {
            Step::Remainders { .. } if role == Role::Companions => (Sign::Either, Geometry::SERIES),
            Step::Offset | Step::Divisor | Step::Remainders { .. } => (Sign::Unsigned, geometry),
            Step::Ranks | Step::Dictionary => (Sign::Unsigned, geometry),
            Step::Channels(count) => (sign, geometry.of_channel(count).within(len / count)),
            Step::Transpose(channels) => (sign, geometry.transposed(channels, len / channels)),
            Step::Delta(_) | Step::Neighbours | Step::Predict(_) => (Sign::Either, geometry),
            Step::Runs | Step::Matches(_) | Step::Classes(_) if role == Role::Values => {
                (sign, Geometry::SERIES)
            }
            Step::Patches(_) => (sign, geometry),
            _ => (Sign::Unsigned, Geometry::SERIES),
        };
        Stream { values, sign, geometry }
    }
}

impl Planner<'_> {
    /// Writes a stream of a step's parameters. They are not the user's values, so nothing is forced on
    /// them, and they are stored if that is shorter.
    fn parameters(
        &self,
        out: &mut BitWriter,
        step: &Step,
        values: Values,
        kept: Option<&Plan>,
    ) -> Plan {
        /// A stream that is shorter than one part in this many of its chunk is planned with less effort. The
        /// labels of `classes`, one for 64 values, are such a stream.
        const MINOR_PART: usize = 32;

        use Kind::{Classes, Constant, Delta, Dictionary, Divisor, Pairs, Runs};
        let open = match step {
            Step::Matches(_) => Open::of(&[Constant, Divisor, Runs, Pairs, Dictionary, Classes]),
            Step::Classes(_) => Open::of(&[Constant, Delta, Runs]),
            _ => Open::of(&[Constant, Divisor, Delta, Runs, Classes]),
        };
        let is_minor = values.len() * MINOR_PART < self.chunk_len;
        let effort = if is_minor { &self.effort.minor() } else { self.effort };
        let planner =
            Planner { code: &CodeChoice::Auto, penalty: Penalty::LINEAR, effort, ..*self };
        // Only the values that lead a difference are likely to have axes.
        let geometry =
            if matches!(step, Step::Delta(_)) { Geometry::FLAT } else { Geometry::SERIES };
        let (stream, start) = (Stream { values, sign: Sign::Unsigned, geometry }, out.len());
        let plan = planner.stream(out, stream, Rest { kept, ..Rest::open(open.and(self.known)) });
        store_if_shorter(values, start, out);
        plan
    }
}
