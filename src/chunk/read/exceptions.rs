//! The transforms that list a few positions, as the gaps between them.

use super::Reader;
use crate::chunk::Fault;
use crate::kernel::{Lane, Sink, vectorised};

pub(super) const PAST_THE_END: Fault =
    Fault::Malformed("an exception lies past the end of its stream");

pub(super) fn runs<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (common, len) = (reader.signed()?, sink.own().len());
    let count = reader.size(0..=len, "a stream has more exceptions than values")?;
    let (values, gaps) = (reader.apart("exceptions", count)?, reader.apart("gaps", count)?);
    let mut left = Listed { gaps: &gaps, values: &values, next: 0 };
    sink.fill(0..len, Sink::<L>::BATCH, &mut |start, batch| {
        vectorised!(|_| batch.fill(common));
        left.scatter(start, batch, |_, other| other);
    });
    left.gaps.is_empty().then_some(()).ok_or(PAST_THE_END)
}

pub(super) fn patches<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let count = reader.size(0..=sink.own().len(), "a stream has more patches than values")?;
    let (gaps, values) = (reader.side("gaps", count)?, reader.side("corrections", count)?);
    let (mut left, mut done) = (Listed { gaps: &gaps, values: &values, next: 0 }, 0);
    let mut undo = |values: &mut [L]| {
        left.scatter(done, &mut values[done..], L::plus);
        done = values.len();
        done
    };
    sink.through(0, &mut undo, |sink| reader.stream_into("regular", sink))?;
    left.gaps.is_empty().then_some(()).ok_or(PAST_THE_END)
}

/// The exceptions that are yet to be placed.
struct Listed<'a, L> {
    gaps: &'a [u32],
    values: &'a [L],
    /// The position after the last one that was placed.
    next: u64,
}

impl<L: Copy> Listed<'_, L> {
    /// Calls `update` on each listed value of a batch that begins at `start`, with its exception.
    #[inline(always)]
    fn scatter(&mut self, start: usize, batch: &mut [L], update: impl Fn(L, L) -> L) {
        let (mut last, mut count) = (self.next.wrapping_sub(start as u64 + 1), 0);
        for (&gap, &exception) in self.gaps.iter().zip(self.values) {
            // Each position waits for only one addition.
            let position = last.wrapping_add(u64::from(gap) + 1);
            let Some(value) = usize::try_from(position).ok().and_then(|at| batch.get_mut(at))
            else {
                break;
            };
            (*value, last, count) = (update(*value, exception), position, count + 1);
        }
        let next = last.wrapping_add(start as u64 + 1);
        *self = Self { gaps: &self.gaps[count..], values: &self.values[count..], next };
    }
}
