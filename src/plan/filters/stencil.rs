//! Fits `neighbours`: prediction from the rows above, the plane before and earlier channels.

use super::least_squares::{Filter, LANES};
use super::stretches::Inputs;
use crate::chunk::limits::SHORTEST_STENCIL_SPAN;
use crate::kernel::{MIN_STENCIL_LAG, Stencil};
use crate::plan::chain::Chain;
use crate::plan::stream::Geometry;
use crate::plan::study::Study;

/// The values between refits in an image. Tuned on the corpus.
const SPAN: usize = 32_768;

/// Which neighbours are weighed, and for how many values at a time.
pub(in crate::plan) struct Taps {
    /// The nearer lag of each pair.
    pairs: Vec<usize>,
    pub(super) span: usize,
}

impl Taps {
    /// For a stream of some geometry, if that has neighbours far enough back.
    pub(in crate::plan) fn new(study: &Study, geometry: Geometry) -> Option<Self> {
        // Each channel gets a filter.
        let span = match *geometry.strides() {
            [.., channel] if geometry.ends_in_channels => {
                channel * SHORTEST_STENCIL_SPAN.div_ceil(channel)
            }
            _ => SPAN,
        };
        let pairs = pairs(geometry, study.len(), study.effort().neighbours / 2);
        (!pairs.is_empty()).then_some(Self { pairs, span })
    }

    /// For a stream that takes them, even if it has no such neighbours.
    pub(in crate::plan) fn of(study: &Study) -> Self {
        Self::new(study, study.geometry())
            .unwrap_or(Self { pairs: vec![MIN_STENCIL_LAG], span: SPAN })
    }

    /// Zero, and how far back each input lies.
    pub(super) fn lags(&self) -> Vec<usize> {
        [0].into_iter().chain(self.pairs.iter().flat_map(|&lag| [lag, lag + 1])).collect()
    }

    /// The centre of a stream, and its filters.
    pub(in crate::plan) fn fit(&self, study: &Study) -> (u64, Stencil) {
        let (lags, len, each) = (self.lags(), study.len(), study.effort().stretches);
        let inputs = Inputs::new(study, Chain::NONE, &lags, 1);
        let filter = |start: usize| {
            let segment = start..len.min(start + self.span);
            let count = (segment.len() / (8 * LANES) * each)
                .clamp(each.div_ceil(2), each * (lags.len() - 1));
            inputs.filter(segment, count)
        };
        let filters: Vec<Filter> = (0..len).step_by(self.span).map(filter).collect();
        let is_used =
            |pair: &usize| filters.iter().any(|filter| filter.weights[2 * pair..][..2] != [0; 2]);
        let used = (0..self.pairs.len()).rfind(is_used).unwrap_or(0) + 1;
        let weights = (0..2 * used)
            .flat_map(|input| filters.iter().map(move |filter| filter.weights[input] as u16));
        let stencil = Stencil {
            lags: self.pairs[..used].iter().map(|&lag| lag.min(len.max(MIN_STENCIL_LAG))).collect(),
            span: self.span,
            dropped_bits: inputs.dropped_bits.unwrap_or(0),
            shifts: filters.iter().map(|filter| filter.shift as u8).collect(),
            weights: weights.collect(),
        };
        (inputs.centre, stencil)
    }
}

/// The nearer lags of up to `most` pairs of neighbours, the likeliest to matter first. Each pair is a
/// value and the one on its left.
fn pairs(geometry: Geometry, len: usize, most: usize) -> Vec<usize> {
    // As planes back, rows up, and values to the right.
    #[rustfmt::skip]
    const IMAGE: &[[isize; 3]] = &[
        [0, 1, 0], [0, 1, 2], [0, 2, 0], [0, 2, 2], [0, 1, -2], [0, 3, 0],
        [0, 1, 4], [0, 2, -2], [0, 3, 2], [0, 4, 0],
    ];
    #[rustfmt::skip]
    const VOLUME: &[[isize; 3]] = &[
        [0, 1, 0], [1, 0, 0], [1, 1, 0], [0, 1, 2], [2, 0, 0], [1, -1, 0],
        [0, 2, 0], [1, 0, 2], [2, 1, 0], [0, 2, 2], [1, 1, 2], [3, 0, 0],
    ];
    #[rustfmt::skip]
    const CHANNELS: &[[isize; 3]] = &[
        [0, 1, 0], [0, 2, 0], [0, 3, 0], [0, 1, 2], [0, 4, 0], [0, 5, 0],
        [0, 6, 0], [0, 7, 0], [0, 8, 0], [0, 2, 2], [0, 1, -2], [0, 9, 0],
    ];
    let (pattern, row, plane, outer) = match *geometry.strides() {
        [..MIN_STENCIL_LAG, ..] => return Vec::new(),
        [row] if geometry.ends_in_channels => (CHANNELS, row, 0, None),
        [row] => (IMAGE, row, 0, None),
        [row, plane] => (VOLUME, row, plane, None),
        [row, plane, outer] => (VOLUME, row, plane, Some(outer)),
        _ => return Vec::new(),
    };
    let lags = pattern.iter().map(|[planes, rows, right]| {
        (planes * plane as isize + rows * row as isize - right) as usize
    });
    let mut pairs: Vec<usize> = Vec::new();
    for lag in outer.into_iter().chain(lags) {
        let is_new = pairs.iter().all(|other| other.abs_diff(lag) > 1);
        if pairs.len() < most && is_new && (MIN_STENCIL_LAG..len - len / 8).contains(&lag) {
            pairs.push(lag);
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_lie_within_reach_and_do_not_overlap() {
        assert_eq!(pairs(Geometry::new([100]), 10_000, 4), [100, 98, 200, 198]);
        assert_eq!(pairs(Geometry::new([100, 5000]), 9000, 5), [100, 5000, 5100, 98, 4900]);
        assert_eq!(pairs(Geometry::new([32]), 10_000, 2), [32, 64]);
        assert!(pairs(Geometry::new([3, 1800]), 10_000, 4).is_empty());
    }
}
