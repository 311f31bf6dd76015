//! Repeats of earlier stretches, as in Lempel–Ziv, and the *literals* between them.

use std::iter::successors;
use std::ops::Range;

use super::Mismatch;
use crate::kernel::{Lane, Scratch};

/// What a match costs, roughly, in bits: with its distance in full, and with the last one's again.
const NEW_MATCH_BITS: u32 = 26;
const REPEAT_MATCH_BITS: u32 = 12;

const HASH_BITS: u32 = 18;

/// How many earlier places are compared with each.
const CANDIDATES: usize = 3;

/// Three numbers for each match.
#[derive(Default)]
pub(crate) struct Matches<S> {
    /// How many literals come before it.
    pub(crate) gaps: S,
    pub(crate) lengths: S,
    /// How far back it is copied from. Zero means as far as the match before, or 1 at first.
    pub(crate) distances: S,
}

/// Looks for the matches that save bits.
pub(crate) struct Finder<'a, L> {
    values: &'a [L],
    /// The eighths of a bit that the values before each place take as literals.
    before: Scratch<u32>,
    earlier: Scratch<u32>,
}

impl<'a, L: Lane> Finder<'a, L> {
    /// `cost` gives the eighths of a bit that a literal takes.
    pub(crate) fn new(values: &'a [L], cost: impl Fn(L) -> u8) -> Self {
        let (mut before, mut total) = (Scratch::new(values.len() + 1), 0);
        before[0] = 0;
        for (before, &value) in before[1..].iter_mut().zip(values) {
            total += u32::from(cost(value));
            *before = total;
        }
        // Matches are looked up by as many values as it takes, on average, to pay for one.
        let key = (8 * NEW_MATCH_BITS as usize * values.len() / total.max(1) as usize).clamp(2, 24);
        Self { values, before, earlier: earlier_places(values, key) }
    }

    /// The eighths of a bit saved, the length and the distance of the best match in `at..end`.
    #[inline(always)]
    fn best(&self, at: usize, end: usize, last_distance: usize) -> (u32, usize, usize) {
        let tried = |from: usize, price: u32| {
            let pairs = self.values[at..end].iter().zip(&self.values[from..]);
            let length = pairs.take_while(|(value, earlier)| value == earlier).count();
            (
                (self.before[at + length] - self.before[at]).saturating_sub(8 * price),
                length,
                at - from,
            )
        };
        let mut best =
            at.checked_sub(last_distance).map_or((0, 0, 0), |from| tried(from, REPEAT_MATCH_BITS));
        let earlier = |&place: &usize| (*self.earlier.get(place)? as usize).checked_sub(1);
        for from in successors(earlier(&at), earlier).take(CANDIDATES) {
            let next = tried(from, NEW_MATCH_BITS);
            best = if next.0 > best.0 { next } else { best };
        }
        best
    }

    /// The matches and the literals of a part of the stream, and an estimate of the bits saved.
    pub(crate) fn find(
        &self,
        Range { start, end }: Range<usize>,
    ) -> (Matches<Vec<u32>>, Vec<L>, usize) {
        let (mut matches, mut literals) = (Matches::<Vec<u32>>::default(), Vec::new());
        let (mut at, mut done, mut last, mut saved) = (start, start, 1, 0);
        while at < end {
            let (saving, length, distance) = self.best(at, end, last);
            if saving == 0 || (length < 64 && self.best(at + 1, end, last).0 > saving) {
                at += 1;
                continue;
            }
            literals.extend(&self.values[done..at]);
            matches.gaps.push((at - done) as u32);
            matches.lengths.push(length as u32);
            matches.distances.push(if distance == last { 0 } else { distance as u32 });
            at += length;
            (done, last, saved) = (at, distance, saved + saving as usize);
        }
        literals.extend(&self.values[done..end]);
        (matches, literals, saved / 8)
    }
}

/// For each place, one more than the last place whose next `key` values hash alike, or zero.
fn earlier_places<L: Lane>(values: &[L], key: usize) -> Scratch<u32> {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let bits = HASH_BITS.min(values.len().ilog2() + 1);
    let mut latest = Scratch::<u32>::new(1 << bits);
    latest.fill(0);
    let roll = |hash: u64, value: &L| hash.wrapping_add(value.wide()).wrapping_mul(FACTOR);
    let oldest = FACTOR.wrapping_pow(key as u32);
    let mut hash = values.iter().take(key - 1).fold(0, roll);
    Scratch::collect(values.windows(key).enumerate().map(|(place, window)| {
        hash = roll(hash, &window[key - 1]);
        let found =
            std::mem::replace(&mut latest[(hash >> (64 - bits)) as usize], place as u32 + 1);
        hash = hash.wrapping_sub(window[0].wide().wrapping_mul(oldest));
        found
    }))
}

pub(crate) fn inverse<L: Lane>(
    values: &mut [L],
    matches: &Matches<&[u32]>,
    mut literals: &[L],
) -> Result<(), Mismatch> {
    let (mut at, mut distance) = (0, 1);
    for ((&gap, &length), &back) in matches.gaps.iter().zip(matches.lengths).zip(matches.distances)
    {
        let (gap, length) = (gap as usize, length as usize);
        distance = if back == 0 { distance } else { back as usize };
        if gap > literals.len()
            || gap.saturating_add(length) > values.len() - at
            || distance > at + gap
        {
            return Err(Mismatch("a match lies outside its stream"));
        }
        // Most stretches are short, and copying a fixed few too many is quicker than a call.
        match (values[at..].first_chunk_mut::<SHORT>(), literals.first_chunk()) {
            (Some(to), Some(from)) if gap <= SHORT => *to = *from,
            _ => values[at..at + gap].copy_from_slice(&literals[..gap]),
        }
        literals = &literals[gap..];
        at += gap;
        repeat(values, at - distance, at, length);
        at += length;
    }
    if literals.len() != values.len() - at {
        return Err(Mismatch("the matches and literals do not fill their stream"));
    }
    values[at..].copy_from_slice(literals);
    Ok(())
}

/// A stretch that is copied whole, whatever part of it is needed.
const SHORT: usize = 16;

/// Copies `length` values forwards, so that a match may overlap itself.
#[inline(always)]
fn repeat<L: Lane>(values: &mut [L], from: usize, mut to: usize, length: usize) {
    if length <= SHORT.min(to - from) && to + SHORT <= values.len() {
        return values.copy_within(from..from + SHORT, to);
    }
    let end = to + length;
    while to < end {
        let step = (to - from).min(end - to);
        values.copy_within(from..from + step, to);
        to += step;
    }
}
