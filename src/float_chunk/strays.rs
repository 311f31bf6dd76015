//! Values that do not suit the rest of their part, and are listed apart with their positions.

use super::bits::{infinity, with_float_lane};
use crate::chunk::Fault;
use crate::kernel::{Buffer, Lane, Scratch, Values, Width, positions_of, vectorised};

/// Which values are strays, going by their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rule {
    /// The bits that have to be zero.
    pub(super) zeros: u64,
    /// The magnitudes that are allowed, besides zero.
    pub(super) least: u64,
    pub(super) greatest: u64,
    /// A value that marks a gap, such as −9999.
    pub(super) marker: Option<u64>,
}

impl Rule {
    /// Only NaNs and infinities are strays.
    pub(super) fn finite(width: Width) -> Self {
        Self { zeros: 0, least: 1, greatest: infinity(width) - 1, marker: None }
    }

    /// Sets a flag to 1 for each stray and to 0 for any other value, and counts the strays.
    fn flag<L: Lane>(self, floats: &[L], flags: &mut [u8]) -> usize {
        let [zeros, least, greatest] = [self.zeros, self.least, self.greatest].map(L::wrap);
        // All ones is a NaN, and so a stray anyway.
        let marker = self.marker.map_or(L::MAX, L::wrap);
        vectorised!(|_| {
            for (flag, &bits) in flags.iter_mut().zip(floats) {
                let magnitude = bits & L::MAX >> 1;
                let is_small = magnitude.minus(L::ONE) < least.minus(L::ONE);
                let is_odd = (bits & zeros != L::ZERO) | (bits == marker);
                *flag = u8::from(is_odd | is_small | (magnitude > greatest));
            }
            flags.iter().map(|&flag| u32::from(flag)).sum::<u32>() as usize
        })
    }
}

/// The strays of a part.
pub(super) struct Strays {
    flags: Scratch<u8>,
    positions: Scratch<u32>,
}

impl Strays {
    /// There are none unless some values are strays.
    pub(super) fn find(floats: Values, rule: Rule) -> Option<Self> {
        let mut flags = Scratch::new(floats.len());
        let count = with_float_lane!(floats.width, |L| rule.flag::<L>(floats.typed(), &mut flags));
        (count > 0).then(|| Self { positions: positions_of(&flags, 1), flags })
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

/// Turns [`Strays::skips`] into positions among `len` values.
pub(super) fn positions_from(skips: &mut [u32], len: usize) -> Result<(), Fault> {
    let mut next = 0_u64;
    for skip in skips {
        next += u64::from(*skip) + 1;
        *skip = (next - 1) as u32;
    }
    if next > len as u64 { Err(Fault::Malformed("a stray lies past its values")) } else { Ok(()) }
}

/// Puts each value at its position.
pub(super) fn scatter<L: Lane>(from: &[L], positions: &[u32], values: &mut [L]) {
    positions.iter().zip(from).for_each(|(&at, &value)| values[at as usize] = value);
}

/// Puts the `others` in `values`, around the positions of the strays.
pub(super) fn spread<L: Lane>(others: &[L], strays: &[u32], values: &mut [L]) {
    /// Runs that are this long on average are copied whole. That takes a mispredicted branch, which
    /// is as long as moving about so many values one by one.
    const LONG_RUN: usize = 24;

    if others.len() < LONG_RUN * strays.len() {
        let mut flags = Scratch::new(values.len());
        let marks = &mut *flags;
        marks.fill(0_u8);
        strays.iter().for_each(|&at| marks[at as usize] = 1);
        return scatter(others, &positions_of(marks, 0), values);
    }
    let mut start = 0;
    for (passed, end) in strays.iter().map(|&at| at as usize).chain([values.len()]).enumerate() {
        values[start..end].copy_from_slice(&others[start - passed..end - passed]);
        start = end + 1;
    }
}
