//! What the planner tells the writer.

use super::{Leaf, Open};
use crate::chunk::Fault;
use crate::chunk::stream::{Geometry, Stream};
use crate::chunk::transform::{Kind, Stage};
use crate::chunk::write::Writer;

/// A transform with whatever was fitted while choosing it. It writes a stream: its own fields, and
/// then its results, by the rest of the plan.
pub(in crate::chunk) type Step = Box<dyn Fn(&mut Writer, Stream, Plan) -> Result<(), Fault>>;

pub(in crate::chunk) fn step(
    write: impl Fn(&mut Writer, Stream, Plan) -> Result<(), Fault> + 'static,
) -> Step {
    Box::new(write)
}

/// What remains to be done with a stream.
#[derive(Clone, Copy)]
pub(in crate::chunk) struct Plan<'a> {
    pub(in crate::chunk) steps: &'a [Step],
    /// The user's stages, which come after those.
    pub(in crate::chunk) forced: &'a [Stage],
    /// What the planner may add in the end.
    pub(in crate::chunk) open: Open,
}

impl<'a> Plan<'a> {
    /// Leaves everything to the planner.
    pub(in crate::chunk) fn open(open: Open) -> Self {
        Self { steps: &[], forced: &[], open }
    }
}

/// One way to go on.
pub(in crate::chunk) struct Route {
    pub(in crate::chunk) steps: Vec<Step>,
    /// What the planner may add after them.
    pub(in crate::chunk) open: Open,
    /// The nanoseconds per value that the steps add to decoding.
    pub(in crate::chunk) time: f32,
    pub(in crate::chunk) polish: Option<Box<Polish>>,
}

/// A better form of a route, which takes so long to find that it is written only if it may win.
pub(in crate::chunk) struct Polish {
    pub(in crate::chunk) route: Route,
    /// The greatest share of the plain route's bits that it is expected to save.
    pub(in crate::chunk) gain: f32,
}

impl Route {
    /// Codes the stream as it is.
    pub(super) const LEAF: Self = Self::to(Open::NONE);

    /// A route with no steps yet.
    pub(in crate::chunk) const fn to(open: Open) -> Self {
        Self { steps: Vec::new(), open, time: 0.0, polish: None }
    }

    /// Adds a step whose time is spent on every value.
    pub(in crate::chunk) fn via(self, kind: Kind, step: Step) -> Self {
        self.via_scaled(kind, 1.0, step)
    }

    /// Adds a step that takes `scale` times its transform's time for each value.
    pub(in crate::chunk) fn via_scaled(mut self, kind: Kind, scale: f32, step: Step) -> Self {
        self.steps.push(step);
        self.time += scale * kind.time();
        self
    }

    pub(in crate::chunk) fn is_leaf(&self) -> bool {
        self.steps.is_empty() && self.open == Open::NONE
    }
}

/// The planner's answer.
pub(in crate::chunk) struct Choice {
    /// One or more.
    pub(in crate::chunk) routes: Vec<Route>,
    /// For the route that codes the stream as it is.
    pub(in crate::chunk) leaf: Option<Leaf>,
    /// The stream's geometry, with any axes that were found.
    pub(in crate::chunk) geometry: Geometry,
}
