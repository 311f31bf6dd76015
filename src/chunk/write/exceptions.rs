//! The transforms that list a few positions, as the gaps between them.

use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{Buffer, Lane, Scratch, Values, positions_other_than, vectorised, with_lane};

/// A value that is out of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stray {
    pub(crate) position: u32,
    /// By how much.
    pub(crate) excess: u64,
}

impl Writer<'_, '_> {
    /// The values that differ from `common`, and the gaps between them.
    pub(crate) fn runs(&mut self, values: Values, common: u64) {
        let positions = exceptions(values, common);
        self.begin(Kind::Runs);
        self.out.write_value(values.width, common);
        self.size(positions.len());
        let others: Buffer = with_lane!(values.width, |L| {
            let values = values.typed::<L>();
            Scratch::collect(positions.iter().map(|&position| values[position as usize])).into()
        });
        self.stream(Role::Values, others.values());
        self.stream(Role::Companions, Values::new(&gaps(&positions)));
    }

    /// Corrections for some strays, in rising order of position, and the values without them. Any past
    /// the end are left out.
    pub(crate) fn patches(&mut self, values: Values, strays: &[Stray]) {
        let strays =
            &strays[..strays.partition_point(|own| (own.position as usize) < values.len())];
        let (positions, corrections): (Vec<u32>, Vec<u64>) =
            strays.iter().map(|stray| (stray.position, stray.excess)).unzip();
        self.begin(Kind::Patches);
        self.size(strays.len());
        self.side(Values::new(&gaps(&positions)));
        self.side(Buffer::narrowed(values.width, &corrections).values());
        let mut regular = values.to_buffer();
        for &Stray { position, excess } in strays {
            regular.set(position as usize, values.get(position as usize).wrapping_sub(excess));
        }
        self.stream(Role::Values, regular.values());
    }
}

/// The positions of the values that differ from `common`.
pub(crate) fn exceptions(values: Values, common: u64) -> Scratch<u32> {
    with_lane!(values.width, |L| positions_other_than(values.typed(), L::wrap(common)))
}

/// How many other values come before each of some rising positions, since the last.
pub(super) fn gaps(positions: &[u32]) -> Scratch<u32> {
    let mut gaps = Scratch::new(positions.len());
    if let Some((first, rest)) = gaps.split_first_mut() {
        *first = positions[0];
        let pairs = positions[1..].iter().zip(positions);
        vectorised!(|_| for (gap, (position, before)) in rest.iter_mut().zip(pairs) {
            *gap = position - before - 1;
        });
    }
    gaps
}
