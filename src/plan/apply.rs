//! Applies a step to a whole stream: fits what it needs, has it written, and plans the streams that it makes.

use super::filters::Taps;
use super::offers::{divisor, lists};
use super::search::Rest;
use super::stream::{Geometry, Sign, Stream};
use super::study::{DRIFT, Study};
use super::tree::{Plan, Reason, Step};
use super::work::Work;
use super::{Open, Planner, codebook};
use crate::chunk::write::{Division, List, Role, Writer, store, store_if_shorter};
use crate::chunk::{Fault, Kind};
use crate::kernel::{BitWriter, Values};
use crate::{CodeChoice, Penalty};

impl Study<'_> {
    /// Writes the stream, unless the step declines. `rest` is for the streams that it makes.
    pub(super) fn apply(
        &self,
        out: &mut BitWriter,
        step: &Step,
        rest: Rest,
    ) -> Result<Option<Plan>, Fault> {
        let (values, sign, start) = (self.values(), self.stream.sign, out.len());
        let (mut streams, mut has_declined) = (Vec::new(), false);
        let mut next = |role: Role, made: Values, out: &mut BitWriter| {
            let kept = rest.kept.and_then(|kept| kept.streams.get(streams.len()));
            let plan = self.descend(out, step, (role, made), Rest { kept, ..rest })?;
            has_declined |= plan.is_none();
            streams.extend(plan);
            Ok(())
        };
        let mut writer = Writer { out, next: &mut next };
        match step {
            Step::Constant => writer.constant(values),
            Step::Stored => store(values, writer.out),
            Step::Offset => writer.quotients(
                values,
                Division { width: values.width, offset: sign.least(values), divisor: 1 },
            )?,
            Step::Divisor => writer.quotients(values, divisor::exact(self.stream))?,
            &Step::Remainders { divisor, residue } => {
                writer.remainders(values, divisor::with_residue(self.stream, divisor, residue))?
            }
            Step::Patches(strays) => {
                let within =
                    strays.partition_point(|stray| (stray.position as usize) < values.len());
                writer.patches(values, &strays[..within])?;
            }
            Step::Ranks | Step::Dictionary => {
                let Some((kind, list)) = lists::fit(self, step, rest.ceiling) else {
                    return Ok(None);
                };
                writer.list(kind, &list)?;
            }
            Step::Pairs => writer.list(Kind::Pairs, &List::by_count(values, 2))?,
            &Step::Channels(count) => writer.channels(values, count)?,
            &Step::Transpose(channels) => writer.transpose(values, channels)?,
            &Step::Delta(lag) => writer.delta(values, lag)?,
            Step::Neighbours => {
                let (centre, stencil) = Taps::of(self).fit(self);
                writer.neighbours(values, centre, &stencil)?;
            }
            Step::Predict(filters) => {
                let (centre, predictor) = filters.fit(self);
                writer.predict(values, centre, &predictor)?;
            }
            Step::Runs => writer.runs(values, self.plain().mode)?,
            Step::Matches(search) => {
                let Some(found) = search.run(self, rest.ceiling, rest.kept) else {
                    return Ok(None);
                };
                writer.matches(values, &found)?;
            }
            Step::Classes(sorting) => writer.classes(values, &sorting.labels(self))?,
            Step::Contexts(activity) => writer.contexts(values, activity.fit(self))?,
            Step::Packed => {
                let (base, is_centred) = codebook::packing(self);
                writer.packed(values, base, is_centred);
            }
            Step::Code(earlier) => return self.code(out, Some(earlier)).map(Some),
            Step::Saved => {
                let CodeChoice::Saved(saved) = self.planner.code else {
                    unreachable!("only a saved code takes this step")
                };
                writer.saved(values, saved, sign.needs_zigzag(values))?;
            }
        }
        Work::Written.add(values.len());
        if has_declined {
            out.truncate(start);
            return Ok(None);
        }
        let (step, open, len, bits) = (step.clone(), rest.open, values.len(), out.len() - start);
        Ok(Some(Plan { step, reason: Reason::Fact, open, len, bits, streams }))
    }

    /// Writes a stream that a step has made of this one.
    fn descend(
        &self,
        out: &mut BitWriter,
        step: &Step,
        (role, values): (Role, Values),
        rest: Rest,
    ) -> Result<Option<Plan>, Fault> {
        let share = if *step == Step::Runs { values.len() as f32 / self.len() as f32 } else { 0.0 };
        let Planner { depth, time_taken, may_fork, .. } = self.planner;
        let (time_taken, may_fork) = (time_taken + step.time(share), may_fork && !rest.is_fork);
        let planner = Planner { depth: depth + 1, time_taken, may_fork, ..self.planner };
        if role == Role::Parameters {
            return planner.parameters(out, step, values, rest.kept).map(Some);
        }
        // Exceptions may have runs of their own: low counts are mostly ones, and regular steps have equal
        // gaps. Many get none, or long streams could nest past the format's limit.
        let is_bulky =
            *step == Step::Runs && 3 * values.len() > self.len() && !rest.open.has(Kind::Delta);
        let open = rest.open.and(planner.known).without(if is_bulky { &[Kind::Runs] } else { &[] });
        let ceiling = match rest.kept.map(|kept| kept.reason) {
            _ if !step.is_filter() && rest.steps.is_empty() => f32::INFINITY,
            // A filter that is followed has to do about as well as it did before.
            Some(Reason::Price(earlier)) => (1.0 + DRIFT) * earlier.bits,
            _ => rest.ceiling,
        };
        let rest = match role {
            Role::Companions => Rest { kept: rest.kept, ..Rest::open(open.flattened(&[])) },
            _ => Rest { open, ceiling, ..rest },
        };
        planner.try_stream(out, self.made_by(step, role, values), rest)
    }

    /// The order and the layout of the values that a step has made.
    fn made_by<'v>(&self, step: &Step, role: Role, values: Values<'v>) -> Stream<'v> {
        let (sign, geometry, len) = (self.stream.sign, self.known_geometry(), self.len());
        let (sign, geometry) = match *step {
            Step::Remainders { .. } if role == Role::Companions => (Sign::Either, Geometry::SERIES),
            // Lags that were too faint among the large values may show among their quotients.
            Step::Remainders { .. } if geometry.closest_lag == Some(1) => {
                (Sign::Unsigned, geometry.unsearched())
            }
            Step::Offset
            | Step::Divisor
            | Step::Remainders { .. }
            | Step::Ranks
            | Step::Dictionary => (Sign::Unsigned, geometry),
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
    ) -> Result<Plan, Fault> {
        /// A stream that is shorter than one part in this many of its chunk is planned with less effort. The
        /// labels of `classes`, one for 64 values, are such a stream.
        const MINOR_PART: usize = 32;

        use Kind::{Classes, Constant, Delta, Dictionary, Divisor, Pairs, Runs};
        let open = match step {
            Step::Matches(_) => Open::of(&[Constant, Divisor, Runs, Pairs, Dictionary, Classes]),
            Step::Classes(_) => Open::of(&[Constant, Delta, Runs]),
            _ => Open::of(&[Constant, Divisor, Delta, Runs, Classes]),
        };
        let effort = if values.len() * MINOR_PART < self.chunk_len {
            &self.effort.minor()
        } else {
            self.effort
        };
        let planner =
            Planner { code: &CodeChoice::Auto, penalty: Penalty::LINEAR, effort, ..*self };
        // Only the values that lead a difference are likely to have axes.
        let geometry =
            if matches!(step, Step::Delta(_)) { Geometry::FLAT } else { Geometry::SERIES };
        let (stream, start) = (Stream { values, sign: Sign::Unsigned, geometry }, out.len());
        let plan =
            planner.stream(out, stream, Rest { kept, ..Rest::open(planner.allowed(open)) })?;
        store_if_shorter(values, start, out);
        Ok(plan)
    }
}
