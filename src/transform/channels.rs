//! Interleaved channels, each as a stream of its own.

use crate::kernel::{Lane, Scratch};

pub(crate) const MAX_CHANNELS: usize = 64;

/// How many of a stream's `len` values belong to one channel.
pub(crate) fn len(len: usize, channel: usize, channels: usize) -> usize {
    len.saturating_sub(channel).div_ceil(channels)
}

/// One channel's values.
pub(crate) fn forward<L: Lane>(values: &[L], channel: usize, channels: usize) -> Scratch<L> {
    Scratch::collect(
        (0..len(values.len(), channel, channels)).map(|at| values[at * channels + channel]),
    )
}

/// Puts one channel's values in their places.
pub(crate) fn inverse<L: Lane>(values: &mut [L], channel: usize, channels: usize, own: &[L]) {
    for (at, &value) in own.iter().enumerate() {
        values[at * channels + channel] = value;
    }
}
