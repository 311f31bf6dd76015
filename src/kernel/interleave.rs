//! Moves values between interleaved channels and one channel after another.
//!
//! Zipping two channels gives one of *records* twice as wide. A few rounds of that make records of up
//! to 16 bytes, and each of those takes a single move to its row.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Lane, Scratch, Values, vectorised, with_lane};

/// The rows that are moved at a time.
const ROWS: usize = 256;

const MAX_RECORD: usize = 16;

/// How the channels are gathered into records.
#[derive(Clone, Copy)]
struct Grouping {
    /// The bytes in a value.
    size: usize,
    channels: usize,
    /// The channels in a record: a power of two, from 2 up. It may exceed `channels`.
    group: usize,
}

impl Grouping {
    fn new(size: usize, channels: usize) -> Self {
        Self { size, channels, group: channels.next_power_of_two().min(MAX_RECORD / size) }
    }

    /// The first channel of each group. The last group overlaps the one before, if it has to.
    fn firsts(self) -> impl Iterator<Item = usize> {
        let last = self.channels.saturating_sub(self.group);
        (0..self.channels).step_by(self.group).map(move |first| first.min(last))
    }
}

/// Fills whole rows of `values` from two or more channels that start `stride` apart in `planar`.
pub(crate) fn interleave(planar: Values, stride: usize, channels: usize, values: &mut [u8]) {
    let size = planar.width.bytes();
    with_lane!(planar.width, |L| match channels {
        2 => interleave_few::<L, 2>(planar.typed(), stride, cast_slice_mut(values)),
        3 => interleave_few::<L, 3>(planar.typed(), stride, cast_slice_mut(values)),
        _ => interleave_bytes(Grouping::new(size, channels), planar.bytes(), stride * size, values),
    });
}

/// Undoes [`interleave`].
pub(crate) fn deinterleave(values: Values, channels: usize, stride: usize, planar: &mut [u8]) {
    let size = values.width.bytes();
    with_lane!(values.width, |L| match channels {
        2 => deinterleave_few::<L, 2>(values.typed(), stride, cast_slice_mut(planar)),
        3 => deinterleave_few::<L, 3>(values.typed(), stride, cast_slice_mut(planar)),
        4 => deinterleave_few::<L, 4>(values.typed(), stride, cast_slice_mut(planar)),
        _ =>
            deinterleave_bytes(Grouping::new(size, channels), values.bytes(), stride * size, planar),
    });
}

/// For so few channels, the compiler finds shuffles that need no records.
fn deinterleave_few<L: Lane, const CHANNELS: usize>(values: &[L], stride: usize, planar: &mut [L]) {
    let rows = values.as_chunks::<CHANNELS>().0;
    let mut channels = planar.chunks_mut(stride.max(1));
    vectorised!(|_| {
        let own: [_; CHANNELS] =
            std::array::from_fn(|_| &mut channels.next().unwrap_or_default()[..rows.len()]);
        for at in 0..rows.len() {
            for channel in 0..CHANNELS {
                own[channel][at] = rows[at][channel];
            }
        }
    });
}

fn interleave_few<L: Lane, const CHANNELS: usize>(planar: &[L], stride: usize, values: &mut [L]) {
    let rows = values.as_chunks_mut::<CHANNELS>().0;
    vectorised!(|_| {
        let own: [_; CHANNELS] =
            std::array::from_fn(|channel| &planar[channel * stride..][..rows.len()]);
        for at in 0..rows.len() {
            for channel in 0..CHANNELS {
                rows[at][channel] = own[channel][at];
            }
        }
    });
}

fn interleave_bytes(grouping: Grouping, planar: &[u8], stride: usize, values: &mut [u8]) {
    let Grouping { size, channels, group } = grouping;
    let (mut records, mut wider) =
        (Scratch::new(ROWS * MAX_RECORD), Scratch::new(ROWS * MAX_RECORD));
    for (batch, rows) in values.chunks_mut(ROWS * channels * size).enumerate() {
        let len = rows.len() / channels;
        let channel =
            |index: usize| &planar[index.min(channels - 1) * stride + batch * ROWS * size..][..len];
        for first in grouping.firsts() {
            for (pair, out) in records[..group * len].chunks_mut(2 * len).enumerate() {
                zip(size, channel(first + 2 * pair), channel(first + 2 * pair + 1), out);
            }
            for round in 1..group.ilog2() {
                let pairs = records[..group * len].chunks(len << (round + 1));
                for (pair, out) in pairs.zip(wider.chunks_mut(len << (round + 1))) {
                    zip(size << round, &pair[..len << round], &pair[len << round..], out);
                }
                std::mem::swap(&mut records, &mut wider);
            }
            let (record, row) = (group * size, channels * size);
            copy_records(record, &records[..group * len], record, &mut rows[first * size..], row);
        }
    }
}

fn deinterleave_bytes(grouping: Grouping, values: &[u8], stride: usize, planar: &mut [u8]) {
    let Grouping { size, channels, group } = grouping;
    let (mut records, mut halves) =
        (Scratch::new(ROWS * MAX_RECORD), Scratch::new(ROWS * MAX_RECORD));
    for (batch, rows) in values.chunks(ROWS * channels * size).enumerate() {
        let len = rows.len() / channels;
        for first in grouping.firsts() {
            let (record, row) = (group * size, channels * size);
            copy_records(record, &rows[first * size..], row, &mut records[..group * len], record);
            for round in (0..group.ilog2()).rev() {
                let wholes = records[..group * len].chunks(len << (round + 1));
                for (whole, out) in wholes.zip(halves.chunks_mut(len << (round + 1))) {
                    let (even, odd) = out.split_at_mut(len << round);
                    unzip(size << round, whole, even, odd);
                }
                std::mem::swap(&mut records, &mut halves);
            }
            for (own, index) in records[..group * len].chunks(len).zip(first..channels) {
                planar[index * stride + batch * ROWS * size..][..len].copy_from_slice(own);
            }
        }
    }
}

/// Interleaves two runs of records of `size` bytes.
fn zip(size: usize, even: &[u8], odd: &[u8], out: &mut [u8]) {
    fn typed<L: Lane>(even: &[u8], odd: &[u8], out: &mut [u8]) {
        let pairs = cast_slice::<_, L>(even).iter().zip(cast_slice::<_, L>(odd));
        vectorised!(|_| for (out, (&even, &odd)) in cast_slice_mut(out).iter_mut().zip(pairs) {
            *out = [even, odd];
        });
    }
    [typed::<u8>, typed::<u16>, typed::<u32>, typed::<u64>][size.ilog2() as usize](even, odd, out);
}

fn unzip(size: usize, whole: &[u8], even: &mut [u8], odd: &mut [u8]) {
    fn typed<L: Lane>(whole: &[u8], even: &mut [u8], odd: &mut [u8]) {
        let pairs = cast_slice_mut::<_, L>(even).iter_mut().zip(cast_slice_mut::<_, L>(odd));
        vectorised!(|_| for (&pair, (even, odd)) in cast_slice(whole).iter().zip(pairs) {
            [*even, *odd] = pair;
        });
    }
    [typed::<u8>, typed::<u16>, typed::<u32>, typed::<u64>][size.ilog2() as usize](
        whole, even, odd,
    );
}

/// Copies records of `size` bytes in rising order, from one stride to another, until either side
/// ends. A record that passes an end is cut short.
fn copy_records(size: usize, from: &[u8], from_stride: usize, to: &mut [u8], to_stride: usize) {
    fn sized<const SIZE: usize>(from: &[u8], from_stride: usize, to: &mut [u8], to_stride: usize) {
        let (mut from, mut to) = (from, to);
        while from.len() >= SIZE.max(from_stride) && to.len() >= SIZE.max(to_stride) {
            to[..SIZE].copy_from_slice(&from[..SIZE]);
            (from, to) = (&from[from_stride..], &mut to[to_stride..]);
        }
        for (source, target) in
            (0..from.len()).step_by(from_stride).zip((0..to.len()).step_by(to_stride))
        {
            let len = SIZE.min(from.len() - source).min(to.len() - target);
            to[target..][..len].copy_from_slice(&from[source..][..len]);
        }
    }
    if from_stride == size && to_stride == size {
        return to.copy_from_slice(from);
    }
    [sized::<2>, sized::<4>, sized::<8>, sized::<16>][size.ilog2() as usize - 1](
        from,
        from_stride,
        to,
        to_stride,
    );
}
