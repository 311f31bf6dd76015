//! Classes: each group of values joins one of several streams, so that quiet and busy stretches get
//! codebooks of their own.

use super::Mismatch;
use crate::kernel::{BLOCK, Lane, Scratch, vectorised};

/// The values in a group, but for a stream's last.
pub(crate) const GROUP: usize = BLOCK;

const MAX_CLASSES: u8 = 16;

/// The groups that share a label.
pub(crate) struct Class {
    pub(crate) groups: Vec<u16>,
    /// How many values they hold.
    pub(crate) len: usize,
}

/// The classes of a stream of `len` values, in order of label.
pub(crate) fn sort(labels: &[u8], len: usize) -> Result<impl Iterator<Item = Class>, Mismatch> {
    let last = labels.iter().copied().max().unwrap_or(0);
    if last >= MAX_CLASSES || labels.len() > u16::MAX.into() {
        return Err(Mismatch("a group has no valid class"));
    }
    Ok((0..=last).map(move |own| {
        let (mut groups, mut count) = (vec![0; labels.len()], 0);
        for (&label, group) in labels.iter().zip(0..) {
            groups[count] = group;
            count += usize::from(label == own);
        }
        groups.truncate(count);
        let lack = if labels.last() == Some(&own) { len.wrapping_neg() % GROUP } else { 0 };
        Class { groups, len: count * GROUP - lack }
    }))
}

impl Class {
    /// The class's values.
    pub(crate) fn forward<L: Lane>(&self, values: &[L]) -> Scratch<L> {
        let mut own = Scratch::new(self.len);
        vectorised!(|_| for (to, &group) in own.chunks_mut(GROUP).zip(&self.groups) {
            copy(to, &values[usize::from(group) * GROUP..][..to.len()]);
        });
        own
    }

    /// Puts the class's values in their places.
    pub(crate) fn inverse<L: Lane>(&self, values: &mut [L], own: &[L]) {
        vectorised!(|_| for (from, &group) in own.chunks(GROUP).zip(&self.groups) {
            copy(&mut values[usize::from(group) * GROUP..][..from.len()], from);
        });
    }
}

/// Copies a whole group with a few vector moves, where a slice would take a call.
#[inline(always)]
fn copy<L: Lane>(to: &mut [L], from: &[L]) {
    match (to.first_chunk_mut::<GROUP>(), from.first_chunk()) {
        (Some(to), Some(from)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}
