//! Takes interleaved channels apart.

use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{Buffer, Values, deinterleave};

impl Writer<'_, '_> {
    /// A stream for each channel.
    pub(crate) fn channels(&mut self, values: Values, count: usize) {
        self.begin(Kind::Channels);
        self.size(count);
        let (rows, stride) = (values.len() / count, values.len().div_ceil(count));
        let (mut planar, rest) = (Buffer::new(values.width, stride * count), values.len() % count);
        deinterleave(values.part(0..rows * count), count, stride, planar.bytes_mut());
        for channel in 0..rest {
            planar.set(channel * stride + rows, values.get(rows * count + channel));
        }
        for channel in 0..count {
            let (start, len) = (channel * stride, rows + usize::from(channel < rest));
            self.stream(Role::Values, planar.values().part(start..start + len));
        }
    }

    /// One stream: each channel's values of the whole rows in turn, and then any part of a row.
    pub(crate) fn transpose(&mut self, values: Values, channels: usize) {
        self.begin(Kind::Transpose);
        self.size(channels);
        let (rows, mut planar) = (values.len() / channels, Buffer::new(values.width, values.len()));
        let whole = values.part(0..rows * channels);
        deinterleave(whole, channels, rows, planar.bytes_mut());
        let done = whole.bytes().len();
        planar.bytes_mut()[done..].copy_from_slice(&values.bytes()[done..]);
        self.stream(Role::Values, planar.values());
    }
}
