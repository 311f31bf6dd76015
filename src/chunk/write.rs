//! Encodes a body: follows a [`Plan`] from step to step, and asks the planner where it runs out.

use std::cell::Cell;

use super::plan::{self, Choice, Effort, Open, Plan, Planner, Route};
use super::read::{self, MAX_DEPTH};
use super::stream::{Geometry, Sign, Stream};
use super::tag::Tag;
use super::transform::{Kind, stored};
use super::{Fault, bound, leaf};
use crate::kernel::{BitWriter, Values};
use crate::{CodeChoice, Options};

/// The most steps in a route.
pub(super) const LONGEST_ROUTE: usize = 7;

/// The planner adds nothing this deep. That leaves room for the longest route and its side streams.
const DEEPEST_PLAN: usize = MAX_DEPTH - LONGEST_ROUTE - 1;

pub(super) fn chunk(
    values: Values,
    is_signed: bool,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let sign = if is_signed { Sign::Signed } else { Sign::Unsigned };
    let stream = Stream { values, sign, geometry: Geometry::of(options, values.len()) };
    let write = |effort: &'static Effort| {
        let planner = Planner::new(options, effort, values.len());
        let mut writer =
            Writer { out: BitWriter::new(values.bytes().len() / 2), planner, depth: 0 };
        writer.root(stream, options).map(|()| writer)
    };
    let mut effort = Effort::of(options);
    let mut best = write(effort)?;
    while let Some(lower) = effort.also_tries(best.out.len(), values.len()) {
        let mut other = write(lower)?;
        if other.price(0, values)? <= best.price(0, values)? {
            best = other;
        }
        effort = lower;
    }
    body.extend_from_slice(best.out.bytes());
    Ok(())
}

/// Writes streams.
pub(super) struct Writer<'a> {
    pub(super) out: BitWriter,
    pub(super) planner: Planner<'a>,
    /// How many steps are under way.
    depth: usize,
}

impl Writer<'_> {
    /// Opens a transform's stream.
    pub(super) fn begin(&mut self, kind: Kind) {
        kind.info().tag.write(&mut self.out);
    }

    pub(super) fn size(&mut self, size: usize) {
        self.out.write_number(size as u64);
    }

    /// Writes what [`read::Reader::lags`] reads.
    pub(super) fn lags(&mut self, lags: &[usize]) {
        self.size(lags.len());
        lags.iter().for_each(|&lag| self.size(lag));
    }

    /// Writes a stream as the plan says.
    pub(super) fn stream(&mut self, stream: Stream, plan: Plan) -> Result<(), Fault> {
        if stream.values.is_empty() {
            return Ok(());
        }
        let fitted;
        let (step, rest) = match (plan.steps, plan.forced) {
            ([step, steps @ ..], _) => (step, Plan { steps, ..plan }),
            ([], [stage, forced @ ..]) => {
                fitted = plan::fit(&self.planner, stream, *stage)?;
                (&fitted, Plan { forced, ..plan })
            }
            ([], []) => {
                let open = if self.depth < DEEPEST_PLAN { plan.open } else { Open::NONE };
                return self.cheapest(stream, plan::choose(&self.planner, stream, open));
            }
        };
        self.depth += 1;
        step(self, stream, rest)?;
        self.depth -= 1;
        Ok(())
    }

    /// Writes a stream of a transform's parameters. They are not the user's values, so nothing is
    /// forced on them, and they are stored if that is shorter.
    pub(super) fn side(&mut self, values: Values, kinds: &[Kind]) -> Result<(), Fault> {
        let (planner, start) = (self.planner, self.out.len());
        self.planner = planner.for_side(values.len());
        let open = self.planner.open_to(kinds);
        let result = self.stream(Stream::flat(values, Sign::Unsigned), Plan::open(open));
        self.planner = planner;
        self.store_if_shorter(values, start);
        result
    }

    /// Replaces the stream that was written from bit `start` on by the plain values, if that helps.
    pub(super) fn store_if_shorter(&mut self, values: Values, start: usize) {
        if self.out.len() - start > Tag::BITS as usize + 8 * values.bytes().len() {
            self.out.truncate(start);
            stored::write(self, values);
        }
    }

    /// Writes a chunk's own stream, within the bound that was promised.
    fn root(&mut self, stream: Stream, options: &Options) -> Result<(), Fault> {
        if let Some(forced) = options.transform.forced() {
            return self.stream(stream, Plan { forced, ..Plan::open(Open::NONE) });
        }
        self.stream(stream, Plan::open(self.planner.open()))?;
        if options.code == CodeChoice::Auto {
            self.store_if_shorter(stream.values, 0);
        } else if self.out.len() as u64
            > bound::body_bits(stream.values.width.bits(), stream.values.len(), options)
        {
            self.out.truncate(0);
            self.stream(stream, Plan::open(Open::NONE))?;
        }
        Ok(())
    }

    /// Writes each of the planner's routes, and keeps the one that turns out cheapest.
    fn cheapest(&mut self, stream: Stream, choice: Choice) -> Result<(), Fault> {
        let Choice { routes, mut leaf, geometry } = choice;
        let (stream, start) = (Stream { geometry, ..stream }, self.out.len());
        let mut write = |writer: &mut Self, route: &Route| {
            if route.is_leaf() {
                return leaf::write(writer, stream, leaf.take());
            }
            let time_taken = writer.planner.time_taken;
            writer.planner.time_taken += route.time;
            writer.stream(stream, Plan { steps: &route.steps, ..Plan::open(route.open) })?;
            writer.planner.time_taken = time_taken;
            Ok(())
        };
        if let [only] = &routes[..] {
            return write(self, only.polish.as_ref().map_or(only, |polish| &polish.route));
        }
        let (least, mut best) = (Cell::new(f64::INFINITY), None);
        let mut compare = |route: &Route| {
            write(self, route)?;
            let price =
                self.price(start, stream.values)? * f64::from(1.0 + self.planner.toll(route.time));
            if best.is_none() || price < least.get() {
                least.set(price);
                best = Some(self.out.take_tail(start));
            }
            self.out.truncate(start);
            Ok(price)
        };
        let prices = routes.iter().map(&mut compare).collect::<Result<Vec<f64>, Fault>>()?;
        for (route, price) in routes.iter().zip(prices) {
            if let Some(polish) = &route.polish
                && price * f64::from(1.0 - polish.gain) < least.get()
            {
                compare(&polish.route)?;
            }
        }
        best.inspect(|tail| self.out.restore(tail));
        Ok(())
    }

    /// What the stream of these values that was written from bit `start` on costs, per value.
    fn price(&mut self, start: usize, values: Values) -> Result<f64, Fault> {
        let (bits, len, penalty) = (self.out.len() - start, values.len(), self.planner.penalty);
        if penalty.is_linear() {
            return Ok(bits as f64 / len as f64);
        }
        let words = read::words(self.out.bytes(), start, values, penalty)?;
        Ok(plan::price_under_penalty(&words, bits, len))
    }
}
