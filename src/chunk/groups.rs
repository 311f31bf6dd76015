//! The groups of `classes`, and how they move between a stream and their class.

use super::limits::GROUP;
use crate::kernel::{Buffer, Scratch, Values, extremes, positions_of, vectorised};

/// The groups that share a label.
pub(super) struct Class {
    pub(super) groups: Scratch<u32>,
    /// How many values they hold.
    pub(super) len: usize,
}

/// The classes of a stream of `len` values that are not empty, in order of label.
pub(super) fn classes(labels: &[u8], len: usize) -> impl Iterator<Item = Class> {
    let class = move |own: u8| {
        let groups = positions_of(labels, own);
        let lack = if labels.last() == Some(&own) { len.wrapping_neg() % GROUP } else { 0 };
        Class { len: groups.len() * GROUP - lack, groups }
    };
    (0..=extremes(labels, 0).1).map(class).filter(|class| class.len > 0)
}

impl Class {
    /// The class's values.
    pub(super) fn gather(&self, values: Values) -> Buffer {
        let (mut own, size) = (Buffer::new(values.width, self.len), GROUP * values.width.bytes());
        vectorised!(|_| for (to, &group) in own.bytes_mut().chunks_mut(size).zip(&*self.groups) {
            copy(to, &values.bytes()[group as usize * size..][..to.len()]);
        });
        own
    }

    /// Puts the class's values where they belong among the bytes of all.
    pub(super) fn scatter(&self, own: Values, values: &mut [u8]) {
        let size = GROUP * own.width.bytes();
        vectorised!(|_| for (from, &group) in own.bytes().chunks(size).zip(&*self.groups) {
            copy(&mut values[group as usize * size..][..from.len()], from);
        });
    }
}

/// Copies a whole group with a few vector moves, where a slice would take a call.
#[inline(always)]
fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn sized<const SIZE: usize>(to: &mut [u8], from: &[u8]) {
        to[..SIZE].copy_from_slice(&from[..SIZE]);
    }
    match to.len() / GROUP {
        _ if !to.len().is_multiple_of(GROUP) => to.copy_from_slice(from),
        1 => sized::<GROUP>(to, from),
        2 => sized::<{ 2 * GROUP }>(to, from),
        4 => sized::<{ 4 * GROUP }>(to, from),
        _ => to.copy_from_slice(from),
    }
}
