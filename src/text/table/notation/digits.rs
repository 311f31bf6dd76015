//! The decimal digits of a block of numbers, worked out a vector at a time.

use super::Room;
use crate::kernel::{BLOCK, Tier};

/// Numbers are cut into groups of so many digits, and a word has at most three.
const GROUP: usize = 8;
const MAX_GROUPS: usize = 3;
const GROUP_LIMIT: u64 = 10_u64.pow(GROUP as u32);

/// Each number has the same count of digits, with zeros before its own.
pub(super) struct Digits {
    groups: usize,
    text: [u8; GROUP * MAX_GROUPS * BLOCK + size_of::<Room>()],
}

impl Digits {
    pub(super) const EMPTY: Self = Self { groups: 0, text: [0; _] };

    /// Gives each number `wanted` digits or more, unless that is more than a word can have. Returns
    /// for each the mask of its digits that are not 0.
    #[inline(always)]
    pub(super) fn set<T: Tier>(
        &mut self,
        tier: T,
        numbers: &[u64; BLOCK],
        wanted: usize,
    ) -> [u32; BLOCK] {
        let most = numbers.iter().fold(0, |most, &number| number.max(most));
        let needed = 1 + usize::from(most >= GROUP_LIMIT) + usize::from(most >= GROUP_LIMIT.pow(2));
        self.groups = wanted.div_ceil(GROUP).clamp(needed, MAX_GROUPS);
        let (mut groups, mut masks) = ([0; MAX_GROUPS * BLOCK], [0; MAX_GROUPS * BLOCK]);
        match self.groups {
            1 => split::<1>(numbers, &mut groups),
            2 => split::<2>(numbers, &mut groups),
            _ => split::<3>(numbers, &mut groups),
        }
        let texts = self.text.as_chunks_mut().0.iter_mut().zip(masks.as_chunks_mut::<BLOCK>().0);
        for (groups, (text, masks)) in groups.as_chunks().0.iter().zip(texts).take(self.groups) {
            spell(groups, text);
            for (mask, block) in masks.as_chunks_mut().0.iter_mut().zip(text.as_chunks().0) {
                *mask = tier.at_least(tier.load(block), b'1').to_le_bytes();
            }
        }
        match self.groups {
            1 => join::<1>(&masks),
            2 => join::<2>(&masks),
            _ => join::<3>(&masks),
        }
    }

    /// How many digits each number has.
    #[inline(always)]
    pub(super) fn width(&self) -> u32 {
        (GROUP * self.groups) as u32
    }

    /// A number's digits, and arbitrary bytes after them.
    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> &[u8] {
        // The remainders change nothing, but spare the checks of bounds.
        let at = lane % BLOCK * (self.groups % (MAX_GROUPS + 1));
        &self.text[GROUP * at..][..size_of::<Room>()]
    }
}

/// Joins the masks of each number's `N` groups.
#[inline(always)]
fn join<const N: usize>(masks: &[u8; MAX_GROUPS * BLOCK]) -> [u32; BLOCK] {
    let mut joined = [0; BLOCK];
    for (joined, masks) in joined.iter_mut().zip(masks.as_chunks::<N>().0) {
        *joined = masks.iter().rfold(0, |all, &mask| all << GROUP | u32::from(mask));
    }
    joined
}

/// Cuts each number into `N` groups, the most significant first.
#[inline(always)]
fn split<const N: usize>(numbers: &[u64; BLOCK], groups: &mut [u32; MAX_GROUPS * BLOCK]) {
    for (groups, &number) in groups.as_chunks_mut::<N>().0.iter_mut().zip(numbers) {
        let mut rest = number;
        for group in groups[1..].iter_mut().rev() {
            (*group, rest) = ((rest % GROUP_LIMIT) as u32, rest / GROUP_LIMIT);
        }
        groups[0] = rest as u32;
    }
}

/// Halves the groups three times, in ever narrower lanes.
#[inline(always)]
fn spell(groups: &[u32; BLOCK], text: &mut [u8; GROUP * BLOCK]) {
    let (mut quads, mut pairs) = ([0_u32; BLOCK], [0_u32; 2 * BLOCK]);
    for (quads, &group) in quads.iter_mut().zip(groups) {
        *quads = (group / 10_000) | (group % 10_000) << 16;
    }
    for (pairs, &quad) in pairs.iter_mut().zip(bytemuck::cast_slice::<_, u16>(&quads)) {
        *pairs = u32::from(quad / 100) | u32::from(quad % 100) << 16;
    }
    for (text, &pair) in text.as_chunks_mut().0.iter_mut().zip(bytemuck::cast_slice(&pairs)) {
        *text = two_digits(pair).to_le_bytes();
    }
}

/// The text of a number below 100, with the tens in the low byte.
#[inline(always)]
pub(super) fn two_digits(number: u16) -> u16 {
    (number / 10) | (number % 10) << 8 | u16::from_le_bytes(*b"00")
}
