//! What several transforms have in common.

pub(super) mod clusters;
pub(super) mod entries;
pub(super) mod exceptions;
pub(super) mod least_squares;
mod tally;

/// What every transform's module needs.
pub(super) mod prelude {
    pub(in crate::chunk) use crate::chunk::Fault;
    pub(in crate::chunk) use crate::chunk::bound::{Load, Rest};
    pub(in crate::chunk) use crate::chunk::plan::{Offers, Plan, Round, Route, Step, Study, step};
    pub(in crate::chunk) use crate::chunk::read::Reader;
    pub(in crate::chunk) use crate::chunk::stream::{Sign, Stream};
    pub(in crate::chunk) use crate::chunk::tag::Tag;
    pub(in crate::chunk::transform) use crate::chunk::transform::Method;
    pub(in crate::chunk) use crate::chunk::transform::{Kind, Parameter, Stage, TransformInfo};
    pub(in crate::chunk) use crate::chunk::write::Writer;
    pub(in crate::chunk) use crate::kernel::{
        Buffer, Lane, Scratch, Sink, Values, Width, vectorised, with_lane,
    };
}

use super::Kind;

/// What suits a side stream of values that may follow each other or come in runs.
pub(super) const SERIES: &[Kind] = &[Kind::Divisor, Kind::Delta, Kind::Runs, Kind::Classes];

/// What suits one whose order says little.
pub(super) const COUNTS: &[Kind] = &[Kind::Runs, Kind::Dictionary];
