//! Finds long records that are a short header and then an array, as seismic traces and packets are.

use super::Run;
use super::fields::{Cut, Sample};
use super::strides::unlikeness;
use crate::binary::RecordField;
use crate::optimiser::survey::positions;

/// The sizes of such records, and the longest header.
const SHORTEST: usize = 64;
const LONGEST: usize = 1 << 15;
const LONGEST_HEADER: usize = 512;

/// A run must hold this many records, and so many of them are compared.
const FEWEST_ROWS: usize = 16;

pub(super) fn find(bytes: &[u8], run: &Run) -> Option<Cut> {
    let size = commonest_distance(&bytes[run.bytes.clone()])?;
    let rows = run.bytes.len() / size;
    let starts = |count: usize, offset: usize| {
        let picks = positions(rows - 3, count.min(rows - 3));
        Vec::from_iter(picks.map(|row| run.bytes.start + (row + 1) * size + offset))
    };
    let (header_start, header_length) = header(bytes, &starts(FEWEST_ROWS, 0), size, run.stride)?;

    // The values' type and place are learnt from all over the arrays.
    let (array_start, room) = (header_start + header_length, size - header_length);
    let steps = (room / run.stride).checked_sub(3).filter(|&steps| steps > 0)?;
    let rows_of_values = starts(FEWEST_ROWS, array_start % size).into_iter().flat_map(|start| {
        positions(steps, steps.min(FEWEST_ROWS)).map(move |step| start + (step + 1) * run.stride)
    });
    let values = Sample::new(bytes, rows_of_values.collect(), run.stride, rows * steps);
    let Cut { start: phase, fields, bits } = values.cut_anywhere();
    let [RecordField { value, .. }] = fields[..] else { return None };
    let phase = phase % value.size();
    let array = RecordField { value, count: (room - phase) / value.size() };

    let (start, length) = ((array_start + phase + array.size()) % size, size - array.size());
    let headers = Sample::new(bytes, starts(Sample::size(length), start), size, rows);
    let mut fields = headers.cut_front(length);
    fields.push(array);
    Some(Cut { start: run.bytes.start + start, fields, bits })
}

/// The distance at which 8 bytes most often come again, if that may be the size of a record.
fn commonest_distance(bytes: &[u8]) -> Option<usize> {
    const SLOT_BITS: u32 = 13;
    /// So many records' worth of the longest size are looked at.
    const ROWS: usize = 3;

    let longest = LONGEST.min(bytes.len() / FEWEST_ROWS / 2);
    if longest < SHORTEST {
        return None;
    }
    let stretch = &bytes[bytes.len() / 2..][..ROWS * longest];
    let (mut last, mut votes) = (vec![0_u32; 1 << SLOT_BITS], vec![0_u16; longest + 1]);
    let word = |at: usize| u64::from_le_bytes(stretch[at..at + 8].as_chunks().0[0]);
    for at in 0..stretch.len() - 8 {
        let slot = word(at).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS);
        let earlier = std::mem::replace(&mut last[slot as usize], at as u32) as usize;
        if word(earlier) == word(at)
            && let Some(votes) = votes.get_mut(at - earlier)
        {
            *votes = votes.saturating_add(1);
        }
    }
    // A longer record comes less often.
    let (score, size) = (SHORTEST..=longest)
        .filter(|&size| votes[size] > 2)
        .map(|size| (usize::from(votes[size]) * size, size))
        .max()?;
    (score >= stretch.len() / 2).then_some(size)
}

/// The offset and the length of the bytes that are far more like those of the record before than like
/// the values before them.
fn header(bytes: &[u8], starts: &[usize], size: usize, stride: usize) -> Option<(usize, usize)> {
    /// How many times as like is far more.
    const FAR: i32 = 2;
    /// What a header has to gain in each record: about 4 bytes.
    const LEAST_GAIN: i32 = 128;

    let mut gains = vec![0_i32; size];
    for &start in starts {
        let others = bytes[start - stride..].iter().zip(&bytes[start - size..]);
        for ((gain, &byte), (&beside, &above)) in gains.iter_mut().zip(&bytes[start..]).zip(others)
        {
            *gain += i32::from(unlikeness(byte, beside)) - FAR * i32::from(unlikeness(byte, above));
        }
    }
    // The span with the greatest sum, which may pass the end of a record.
    let (mut best, mut sum, mut first) = ((0, 0, 0), 0, 0);
    for (at, gain) in gains.iter().chain(&gains).enumerate() {
        if sum <= 0 {
            (sum, first) = (0, at);
        }
        sum += gain;
        if sum > best.0 {
            best = (sum, first % size, at + 1 - first);
        }
    }
    let (gain, start, length) = best;
    let pays = gain >= LEAST_GAIN * starts.len() as i32;
    (pays && length <= LONGEST_HEADER.min(size - size / 4)).then_some((start, length))
}
