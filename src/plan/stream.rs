//! A stream: values, and what is known about their order and their layout.

use crate::Options;
use crate::kernel::{Values, Width};

/// Values on their way through the transforms.
#[derive(Clone, Copy)]
pub(super) struct Stream<'a> {
    pub(super) values: Values<'a>,
    pub(super) sign: Sign,
    pub(super) geometry: Geometry,
}

/// How a stream's values are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Unsigned,
    Signed,
    /// Residuals: signed, but coded as they are when none is negative.
    Either,
}

impl Sign {
    /// The first value in this order.
    pub(super) fn origin(self, width: Width) -> u64 {
        if self == Self::Unsigned { 0 } else { width.sign() }
    }

    /// Whether the values have to be zigzagged for a code that starts at zero.
    pub(super) fn needs_zigzag(self, values: Values) -> bool {
        self == Self::Signed
            || (self == Self::Either && values.extremes(0).1 >= values.width.sign())
    }

    pub(super) fn least(self, values: Values) -> u64 {
        let origin = self.origin(values.width);
        values.extremes(origin).0 ^ origin
    }
}

/// The most axes, besides the fastest, whose neighbours are used.
const MAX_STRIDES: usize = 3;

/// Where a value's neighbours lie.
///
/// Neighbours lie at the same distances wherever a chunk begins, even within a row, so its position in
/// the array is not needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Geometry {
    /// How far apart neighbours are on each axis but the fastest, rising, and then zeros. An image
    /// of 600 × 400 pixels in 3 colours has 3 and 1,800.
    strides: [usize; MAX_STRIDES],
    /// Whether the slowest of those axes runs over channels, each of which may be of its own kind.
    pub(super) ends_in_channels: bool,
    /// The lag at which values lie closest together, once it has been looked for.
    pub(super) closest_lag: Option<usize>,
}

impl Geometry {
    /// No axes are known.
    pub(super) const FLAT: Self =
        Self { strides: [0; MAX_STRIDES], ends_in_channels: false, closest_lag: None };

    /// There are no axes, and no lag is to be looked for.
    pub(super) const SERIES: Self = Self { closest_lag: Some(1), ..Self::FLAT };

    /// From rising strides. Those under 2 are left out.
    pub(super) fn new(strides: impl IntoIterator<Item = usize>) -> Self {
        let (mut geometry, mut count) = (Self::FLAT, 0);
        for stride in strides {
            if count < MAX_STRIDES && stride > geometry.strides().last().copied().unwrap_or(1) {
                geometry.strides[count] = stride;
                count += 1;
            }
        }
        geometry
    }

    /// What the user said about a chunk of `len` values.
    pub(super) fn of(options: &Options, len: usize) -> Self {
        match options.row_length {
            Some(row) => Self::new([row]),
            None => Self::new(options.strides()),
        }
        .within(len)
    }

    pub(super) fn strides(&self) -> &[usize] {
        &self.strides[..self.strides.iter().take_while(|&&stride| stride > 0).count()]
    }

    /// Without the axes on which a stream of `len` values has hardly any neighbours.
    pub(super) fn within(self, len: usize) -> Self {
        let kept = Self::new(self.strides.into_iter().filter(|&stride| stride <= len - len / 3));
        let ends_in_channels = self.ends_in_channels && kept.strides == self.strides;
        Self { strides: kept.strides, ends_in_channels, ..self }
    }

    /// The geometry of one of `channels` interleaved channels.
    pub(super) fn of_channel(self, channels: usize) -> Self {
        let whole = self.strides.into_iter().filter(|stride| stride % channels == 0);
        Self { closest_lag: Some(1), ..Self::new(whole.map(|stride| stride / channels)) }
    }

    /// The geometry of those channels end to end, if each has `rows` values.
    pub(super) fn transposed(self, channels: usize, rows: usize) -> Self {
        let own = self.of_channel(channels).within(rows);
        let strides = own.strides().iter().copied().take(MAX_STRIDES - 1).chain([rows]);
        Self { strides: Self::new(strides).strides, ends_in_channels: true, ..own }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_gives_the_strides_that_a_chunk_can_use() {
        let of = |shape: &[usize], len| Geometry::of(&Options::default().with_shape(shape), len);
        assert_eq!(of(&[400, 600, 3], 262_144).strides(), [3, 1800]);
        assert_eq!(of(&[3, 718, 791], 262_144).strides(), [791]);
        assert_eq!(of(&[1, 50, 1, 7, 1], 350).strides(), [7]);
        assert_eq!(of(&[1000], 1000), Geometry::FLAT);
        assert_eq!(of(&[usize::MAX, usize::MAX, 0], 10), Geometry::FLAT);
    }

    #[test]
    fn channels_keep_the_other_axes() {
        let pixels = Geometry::new([3, 1800]);
        assert_eq!(pixels.of_channel(3).strides(), [600]);
        let planes = pixels.transposed(3, 60_000);
        assert!(planes.strides() == [600, 60_000] && planes.ends_in_channels);
    }
}
