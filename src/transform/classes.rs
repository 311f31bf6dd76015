//! Classes: each group of values joins one of several streams, so that quiet and busy stretches get
//! codebooks of their own.

use std::ops::Range;

use super::Mismatch;
use crate::kernel::{Lane, Scratch, vectorised};

/// The values in a group, but for a stream's last.
pub(crate) const GROUP: usize = 64;

pub(crate) const MAX_CLASSES: usize = 16;

/// Where each class lies when the classes of a stream of `len` values are laid end to end.
pub(crate) fn ranges(labels: &[u8], len: usize) -> Result<[Range<usize>; MAX_CLASSES], Mismatch> {
    let mut sizes = [0; MAX_CLASSES];
    for (&label, start) in labels.iter().zip((0..len).step_by(GROUP)) {
        let size =
            sizes.get_mut(usize::from(label)).ok_or(Mismatch("a group has no valid class"))?;
        *size += GROUP.min(len - start);
    }
    let mut end = 0;
    Ok(sizes.map(|size| {
        end += size;
        end - size..end
    }))
}

/// The classes, end to end.
pub(crate) fn forward<L: Lane>(
    values: &[L],
    labels: &[u8],
    ranges: &[Range<usize>; MAX_CLASSES],
) -> Scratch<L> {
    let mut sorted = Scratch::new(values.len());
    let mut next = ranges.clone().map(|range| range.start);
    vectorised!(|_| {
        let sorted = &mut *sorted;
        for (group, &label) in values.chunks(GROUP).zip(labels) {
            let at = &mut next[usize::from(label)];
            copy(&mut sorted[*at..][..group.len()], group);
            *at += GROUP;
        }
    });
    sorted
}

pub(crate) fn inverse<L: Lane>(
    values: &mut [L],
    labels: &[u8],
    ranges: &[Range<usize>; MAX_CLASSES],
    sorted: &[L],
) {
    let mut next = ranges.clone().map(|range| range.start);
    vectorised!(|_| {
        for (group, &label) in values.chunks_mut(GROUP).zip(labels) {
            let at = &mut next[usize::from(label)];
            copy(group, &sorted[*at..][..group.len()]);
            *at += GROUP;
        }
    });
}

/// Copies a whole group with a few vector moves, where a slice would take a call.
#[inline(always)]
fn copy<L: Lane>(to: &mut [L], from: &[L]) {
    match (to.first_chunk_mut::<GROUP>(), from.first_chunk()) {
        (Some(to), Some(from)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}
