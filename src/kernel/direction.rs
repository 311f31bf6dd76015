//! Both directions of the filters, in place.

use super::{Lane, Predictor, Scratch, Stencil};

/// Whether predictions are taken off values, or added to residuals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Inverse,
}

macro_rules! in_place {
    ($($filter:ty),*) => {$(
        impl $filter {
            /// Turns values into residuals, or back.
            pub(crate) fn apply<L: Lane>(&self, values: &mut [L], centre: L, direction: Direction) {
                match direction {
                    Direction::Inverse => self.restore(values, centre),
                    Direction::Forward => {
                        self.residuals(&Scratch::collect(values.iter().copied()), centre, values)
                    }
                }
            }
        }
    )*};
}

in_place!(Predictor, Stencil);
