//! Values whose type is known only at run time.
//!
//! Only the loops over whole streams are compiled for each of the four [`Lane`]s. The planner and the
//! writer, which are most of the code, are compiled once: they hold a single value in a `u64`.

use std::ops::Range;

use super::{Lane, Scratch, vectorised};

/// Evaluates an expression with `$L` as the [`Lane`] of a [`Width`].
macro_rules! with_lane {
    ($width:expr, |$L:ident| $body:expr) => {
        with_lane!($width, |$L| $body; 1 u8, 2 u16, 4 u32; u64)
    };
    ($width:expr, |$L:ident| $body:expr; $($bytes:literal $type:ty),*; $widest:ty) => {
        match $width.bytes() {
            $($bytes => {
                type $L = $type;
                $body
            })*
            _ => {
                type $L = $widest;
                $body
            }
        }
    };
}
pub(crate) use with_lane;

/// The size of a [`Lane`], and its wrapping arithmetic on the low bits of a `u64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Width {
    /// The bits of a `u64` that a value does not use.
    spare: u32,
}

impl Width {
    /// Of 1, 2, 4 or 8 bytes.
    pub(crate) const fn new(bytes: usize) -> Self {
        Self { spare: u64::BITS - 8 * bytes as u32 }
    }

    pub(crate) const fn bits(self) -> u32 {
        u64::BITS - self.spare
    }

    pub(crate) const fn bytes(self) -> usize {
        self.bits() as usize / 8
    }

    #[inline(always)]
    pub(crate) const fn max(self) -> u64 {
        u64::MAX >> self.spare
    }

    /// The top bit alone.
    pub(crate) const fn sign(self) -> u64 {
        1 << (self.bits() - 1)
    }

    #[inline(always)]
    pub(crate) const fn plus(self, a: u64, b: u64) -> u64 {
        a.wrapping_add(b) & self.max()
    }

    #[inline(always)]
    pub(crate) const fn minus(self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b) & self.max()
    }

    /// A value with its sign extended to 64 bits.
    #[inline(always)]
    pub(crate) const fn extended(self, value: u64) -> u64 {
        ((value << self.spare) as i64 >> self.spare) as u64
    }

    /// The difference of two values, with its sign extended.
    #[inline(always)]
    pub(crate) const fn offset(self, value: u64, centre: u64) -> u64 {
        self.extended(value.wrapping_sub(centre))
    }

    pub(crate) fn zigzag(self, value: u64) -> u64 {
        self.extended(value).zigzag()
    }
}

/// A slice of some [`Lane`].
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    bytes: &'a [u8],
    pub(crate) width: Width,
}

impl<'a> Values<'a> {
    pub(crate) fn new<L: Lane>(values: &'a [L]) -> Self {
        Self { bytes: bytemuck::cast_slice(values), width: Width::new(L::BYTES) }
    }

    /// From bytes that are aligned for their width.
    pub(crate) fn of_bytes(bytes: &'a [u8], width: Width) -> Self {
        Self { bytes, width }
    }

    pub(crate) fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// As the lane of their width.
    pub(crate) fn typed<L: Lane>(self) -> &'a [L] {
        debug_assert_eq!(L::BYTES, self.width.bytes());
        bytemuck::cast_slice(self.bytes)
    }

    pub(crate) fn len(self) -> usize {
        self.bytes.len() >> self.width.bytes().trailing_zeros()
    }

    pub(crate) fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    pub(crate) fn part(self, Range { start, end }: Range<usize>) -> Self {
        Self { bytes: &self.bytes[start * self.width.bytes()..end * self.width.bytes()], ..self }
    }

    pub(crate) fn get(self, at: usize) -> u64 {
        with_lane!(self.width, |L| self.typed::<L>()[at].wide())
    }

    /// The values that lie `back` before each of some positions.
    pub(crate) fn gather(self, positions: &[u32], back: usize) -> Scratch<u64> {
        with_lane!(self.width, |L| {
            let values = self.typed::<L>();
            Scratch::collect(positions.iter().map(|&at| values[at as usize - back].wide()))
        })
    }

    /// All of them.
    pub(crate) fn widened(self) -> Scratch<u64> {
        with_lane!(self.width, |L| vectorised!(|_| Scratch::collect(
            self.typed::<L>().iter().map(|value| value.wide())
        )))
    }

    /// The smallest and the largest of the values less `origin`. There must be some.
    pub(crate) fn extremes(self, origin: u64) -> (u64, u64) {
        with_lane!(self.width, |L| {
            let (least, most) = super::extremes(self.typed(), L::wrap(origin));
            (least.wide(), most.wide())
        })
    }

    pub(crate) fn to_buffer(self) -> Buffer {
        let mut copy = Buffer::new(self.width, self.len());
        copy.bytes_mut().copy_from_slice(self.bytes);
        copy
    }
}

/// Scratch memory for some [`Lane`].
pub(crate) struct Buffer {
    bytes: Scratch<u8>,
    width: Width,
}

impl<L: Lane> From<Scratch<L>> for Buffer {
    fn from(values: Scratch<L>) -> Self {
        Self { bytes: values.into_bytes(), width: Width::new(L::BYTES) }
    }
}

impl Buffer {
    /// With arbitrary contents.
    pub(crate) fn new(width: Width, len: usize) -> Self {
        Self { bytes: Scratch::new(len * width.bytes()), width }
    }

    /// The low bits of each number.
    pub(crate) fn narrowed(width: Width, numbers: &[u64]) -> Self {
        with_lane!(width, |L| Scratch::collect(numbers.iter().map(|&number| L::wrap(number)))
            .into())
    }

    pub(crate) fn values(&self) -> Values<'_> {
        Values { bytes: &self.bytes, width: self.width }
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    pub(crate) fn typed_mut<L: Lane>(&mut self) -> &mut [L] {
        debug_assert_eq!(L::BYTES, self.width.bytes());
        bytemuck::cast_slice_mut(&mut self.bytes)
    }

    pub(crate) fn set(&mut self, at: usize, value: u64) {
        with_lane!(self.width, |L| self.typed_mut()[at] = L::wrap(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_width_does_as_its_lane() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in [1, 2, 4, 8].repeat(100).into_iter().map(Width::new) {
            with_lane!(width, |L| {
                let (a, b) = (L::wrap(rng.u64(..)), L::wrap(rng.u64(..)));
                assert_eq!(width.plus(a.wide(), b.wide()), a.plus(b).wide());
                assert_eq!(width.offset(a.wide(), b.wide()) as i64, a.minus(b).signed());
                assert_eq!(
                    (width.zigzag(a.wide()), width.sign()),
                    (a.zigzag().wide(), L::SIGN.wide())
                );
                assert_eq!(*Values::new(&[a, b]).gather(&[2, 1], 1), [b.wide(), a.wide()]);
            });
        }
    }
}
