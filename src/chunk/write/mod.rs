//! Encodes a body, with whatever transforms, parameters and codebooks it is given. It chooses nothing.
//!
//! Each method of [`Writer`] is one transform. It writes its own fields, and hands each stream that it
//! makes to the caller, at the place where that stream belongs.

mod channels;
mod code;
mod contexts;
mod divisor;
mod exceptions;
mod filters;
mod lists;
mod matches;
mod packed;
mod tally;

pub(crate) use code::Coding;
pub(crate) use contexts::Contexts;
pub(crate) use divisor::{Division, common_divisor, gcd};
pub(crate) use exceptions::{Stray, exceptions};
pub(crate) use filters::predicted;
pub(crate) use lists::List;
pub(crate) use matches::Found;

use super::Kind;
use super::groups::classes;
use super::tag::Tag;
use crate::kernel::{BitWriter, Buffer, Lane, Scratch, Values, vectorised, with_lane};

/// What a stream is to the transform that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// What has become of the values, or of some of them.
    Values,
    /// A second number for each of those: a gap, or a remainder.
    Companions,
    /// The transform's own lists, such as weights or labels.
    Parameters,
}

/// Writes a stream that is not empty.
pub(crate) type Next<'a> = dyn FnMut(Role, Values, &mut BitWriter) + 'a;

/// Writes one stream.
pub(crate) struct Writer<'a, 'b> {
    pub(crate) out: &'a mut BitWriter,
    pub(crate) next: &'a mut Next<'b>,
}

impl Writer<'_, '_> {
    /// Of values that are all equal.
    pub(crate) fn constant(&mut self, values: Values) {
        self.begin(Kind::Constant);
        self.out.write_value(values.width, values.get(0));
    }

    /// Differences from the value `lag` places before.
    pub(crate) fn delta(&mut self, values: Values, lag: usize) {
        let heads = lag.min(values.len());
        self.begin(Kind::Delta);
        self.size(lag - 1);
        self.side(values.part(0..heads));
        self.stream(Role::Values, differences(values, heads).values());
    }

    /// A stream for each label, of the groups that have it.
    pub(crate) fn classes(&mut self, values: Values, labels: &[u8]) {
        self.begin(Kind::Classes);
        self.side(Values::new(labels));
        for class in classes(labels, values.len()) {
            self.stream(Role::Values, class.gather(values).values());
        }
    }

    fn begin(&mut self, kind: Kind) {
        kind.info().tag.write(self.out);
    }

    fn size(&mut self, size: usize) {
        self.out.write_number(size as u64);
    }

    fn lags(&mut self, lags: &[usize]) {
        self.size(lags.len());
        lags.iter().for_each(|&lag| self.size(lag));
    }

    fn stream(&mut self, role: Role, values: Values) {
        if !values.is_empty() {
            (self.next)(role, values, self.out);
        }
    }

    fn side(&mut self, values: Values) {
        self.stream(Role::Parameters, values);
    }
}

/// Writes the values as they are.
pub(crate) fn store(values: Values, out: &mut BitWriter) {
    Kind::Stored.info().tag.write(out);
    out.write_all(values.bytes());
}

/// Does so in place of the stream that was written from bit `start` on, if that is longer.
pub(crate) fn store_if_shorter(values: Values, start: usize, out: &mut BitWriter) {
    if out.len() - start > Tag::BITS as usize + 8 * values.bytes().len() {
        out.truncate(start);
        store(values, out);
    }
}

/// The differences of all values but the first `lag`.
pub(crate) fn differences(values: Values, lag: usize) -> Buffer {
    with_lane!(values.width, |L| {
        let pairs = values.typed::<L>()[lag..].iter().zip(values.typed());
        vectorised!(|_| Scratch::collect(pairs.map(|(value, &before)| value.minus(before)))).into()
    })
}
