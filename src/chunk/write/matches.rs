//! Repeats of earlier stretches, as in Lempel–Ziv, and the *literals* between them.

use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{Buffer, Lane, Scratch, Values, copy_literals, with_lane};

impl Writer<'_, '_> {
    pub(crate) fn matches(&mut self, values: Values, found: &Found) {
        let literals: Buffer =
            with_lane!(values.width, |L| literals::<L>(values.typed(), found).into());
        self.begin(Kind::Matches);
        self.size(found.gaps.len());
        self.size(literals.values().len());
        for numbers in [&found.gaps, &found.lengths, &found.distances] {
            self.side(Values::new(numbers));
        }
        self.stream(Role::Values, literals.values());
    }
}

/// The values that no match covers.
fn literals<L: Lane>(values: &[L], found: &Found) -> Scratch<L> {
    let (mut literals, mut count, mut at) = (Scratch::new(values.len()), 0, 0);
    for (&gap, &length) in found.gaps.iter().zip(&found.lengths) {
        copy_literals(&mut literals[count..], &values[at..], gap as usize);
        (count, at) = (count + gap as usize, at + (gap + length) as usize);
    }
    literals[count..][..values.len() - at].copy_from_slice(&values[at..]);
    literals.truncated(count + values.len() - at)
}

/// A stream's matches, as they are stored: three numbers for each.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Found {
    /// How many literals come before it.
    pub(crate) gaps: Vec<u32>,
    pub(crate) lengths: Vec<u32>,
    /// How far back it is copied from. Zero means as far as the match before, or 1 at first.
    pub(crate) distances: Vec<u32>,
    /// Where the last match ended.
    pub(crate) end: usize,
    /// Its distance, less one.
    last_distance: usize,
}

impl Found {
    /// The distance that zero stands for in the next match.
    pub(crate) fn last_distance(&self) -> usize {
        self.last_distance + 1
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, start: usize, length: usize, distance: usize) {
        self.gaps.push((start - self.end) as u32);
        self.lengths.push(length as u32);
        self.distances.push(if distance == self.last_distance() { 0 } else { distance as u32 });
        (self.end, self.last_distance) = (start + length, distance - 1);
    }

    /// The same, but a match that carries on the last one joins it.
    pub(crate) fn push_or_extend(&mut self, start: usize, length: usize, distance: usize) {
        let carries_on = start == self.end && distance == self.last_distance();
        match self.lengths.last_mut().filter(|_| carries_on) {
            Some(last) => (*last, self.end) = (*last + length as u32, start + length),
            None => self.push(start, length, distance),
        }
    }
}
