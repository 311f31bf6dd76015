//! Values that do not suit the rest of their part, and are listed apart with their positions.

use crate::float::BLOCK;
use crate::float::bits::with_float_lane;
use crate::float::plan::StrayRule;
use crate::kernel::{Buffer, Lane, Scratch, Values, positions_of, vectorised};

/// Sets a flag to 1 for each stray and to 0 for any other value, unless there are no strays.
fn flag<L: Lane>(rule: StrayRule, floats: &[L]) -> Option<Scratch<u8>> {
    let [zeros, least, greatest] = [rule.zeros, rule.least, rule.greatest].map(L::wrap);
    // All ones is a NaN, and so a stray anyway.
    let marker = rule.marker.map_or(L::MAX, L::wrap);
    // Its top bit is set for a stray. Magnitudes lack that bit, so a subtraction compares them, and
    // `!x & (x - 1)` has it only for zero. That keeps the lanes of a vector at their width.
    let test = move |bits: L| {
        let is_zero = |x: L| (x ^ L::MAX) & x.minus(L::ONE);
        let magnitude = bits & L::MAX >> 1;
        let is_small = magnitude.minus(least) & L::ZERO.minus(magnitude);
        is_small | greatest.minus(magnitude) | L::ZERO.minus(bits & zeros) | is_zero(bits ^ marker)
    };
    let has_strays = |block: &[L]| {
        vectorised!(|_| block.iter().fold(L::ZERO, |any, &bits| any | test(bits))) >= L::SIGN
    };
    let clean = BLOCK * floats.chunks(BLOCK).position(has_strays)?;
    let mut flags = Scratch::new(floats.len());
    flags[..clean].fill(0);
    let pairs = flags[clean..].iter_mut().zip(&floats[clean..]);
    vectorised!(|_| pairs.for_each(move |(flag, &bits)| *flag = u8::from(test(bits) >= L::SIGN)));
    Some(flags)
}

/// The strays of a part.
pub(super) struct Strays {
    flags: Scratch<u8>,
    positions: Scratch<u32>,
}

impl Strays {
    /// There are none unless some values are strays.
    pub(super) fn find(floats: Values, rule: StrayRule) -> Option<Self> {
        let flags = with_float_lane!(floats.width, |L| flag::<L>(rule, floats.typed()))?;
        Some(Self { positions: positions_of(&flags, 1), flags })
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// How many other values come before each stray, since the one before it.
    pub(super) fn skips(&self) -> Scratch<u32> {
        let mut next = 0;
        Scratch::collect(self.positions.iter().map(|&at| at - std::mem::replace(&mut next, at + 1)))
    }

    pub(super) fn values(&self, floats: Values) -> Buffer {
        gather(floats, &self.positions)
    }

    /// The other values.
    pub(super) fn left_out(&self, floats: Values) -> Buffer {
        gather(floats, &positions_of(&self.flags, 0))
    }

    /// The values, with each stray replaced by the value `lag` before it, which prediction expects.
    /// Some value has to be no stray.
    pub(super) fn filled(&self, floats: Values, lag: usize) -> Buffer {
        let mut filled = floats.to_buffer();
        let any = self.flags.iter().position(|&flag| flag == 0).unwrap_or(0);
        let is_kept = |at: &usize| self.flags[*at] == 0;
        with_float_lane!(floats.width, |L| {
            let values = filled.typed_mut::<L>();
            for at in self.positions.iter().map(|&at| at as usize) {
                let first = || (at..values.len()).step_by(lag).find(is_kept).unwrap_or(any);
                values[at] = values[at.checked_sub(lag).unwrap_or_else(first)];
            }
        });
        filled
    }
}

fn gather(floats: Values, positions: &[u32]) -> Buffer {
    with_float_lane!(floats.width, |L| {
        let floats = floats.typed::<L>();
        Scratch::collect(positions.iter().map(|&at| floats[at as usize])).into()
    })
}
