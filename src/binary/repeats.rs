//! What some bytes would take as plain bytes, which are coded as repeats. That is slow to try.

use crate::kernel::Scratch;
use crate::optimiser::lg::entropy_bits;

/// One position in this many is indexed, by its 8 bytes. So any repeat of 11 bytes may be found.
const STEP: usize = 4;

/// The most places at which a repeat is sought, and the fewest bytes for each.
const PROBES: usize = 256;
const BYTES_PER_PROBE: usize = 64;

/// How far a repeat is followed in each direction.
const REACH: usize = 256;

/// The bits of a repeat besides those of its distance.
const REPEAT_BITS: f32 = 9.0;

/// The share of probes in long repeats from which short ones count in full.
const FULL_DOUBT: f32 = 1.0 / 3.0;

/// The most entries in the index.
const SLOTS: usize = 1 << 15;

/// Where distant repeats are sought, about so many evenly spread positions are indexed too, by so many bytes.
const FAR_ENTRIES: usize = SLOTS / 4;
const FAR_KEY: usize = 32;

/// How far back repeats are sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
    /// About 100 KB, after which their entries have been overwritten.
    Near,
    /// Long ones are found anywhere.
    Far,
}

/// An estimate in bytes. It misses short repeats, which come where long ones do. So it is lowered by up to
/// the share `doubt`, the more of them it finds.
///
/// At each probe, a byte takes its share of the repeat that it lies in, or else the bytes' entropy.
pub(super) fn estimate(bytes: &[u8], distance: Distance, doubt: f32) -> usize {
    let probes = PROBES.min(bytes.len() / BYTES_PER_PROBE);
    if probes == 0 {
        return bytes.len();
    }
    let mut near = Index::<8>::new(bytes, STEP);
    let far_step = bytes.len() / FAR_ENTRIES;
    let mut far = (distance == Distance::Far && far_step > STEP)
        .then(|| Index::<FAR_KEY>::new(bytes, far_step));
    let (mut repeat_bits, mut literal_probes) = (0.0, 0);
    let mut literals = [0.0; 256];
    for probe in 0..probes {
        // The places vary, so as not to stay in one field of some records.
        let at = probe * (bytes.len() / probes) + probe * 13 % 31;
        let shares = [near.least_share(at), far.as_mut().and_then(|far| far.least_share(at))];
        match shares.into_iter().flatten().min_by(f32::total_cmp) {
            Some(bits) => repeat_bits += bits,
            None => {
                literal_probes += 1;
                bytes[at..at + 16].iter().for_each(|&byte| literals[usize::from(byte)] += 1.0);
            }
        }
    }
    let literal_bits = if literal_probes > 0 { entropy_bits(literals) / 16.0 } else { 0.0 };
    let repeating = 1.0 - literal_probes as f32 / probes as f32;
    let trust = 1.0 - doubt * (repeating / FULL_DOUBT).min(1.0);
    (trust * (repeat_bits + literal_bits) / probes as f32 * bytes.len() as f32 / 8.0) as usize
}

/// Earlier positions, one in every `step`, by their first `KEY` bytes.
struct Index<'a, const KEY: usize> {
    bytes: &'a [u8],
    step: usize,
    slots: Scratch<u32>,
    /// The next position to be entered.
    next: usize,
}

impl<'a, const KEY: usize> Index<'a, KEY> {
    fn new(bytes: &'a [u8], step: usize) -> Self {
        let mut slots = Scratch::new(SLOTS.min((bytes.len() / STEP).next_power_of_two()));
        slots.fill(0);
        Self { bytes, step, slots, next: 0 }
    }

    /// The least [`share`] within a step of `at`, which must not fall from one call to the next.
    fn least_share(&mut self, at: usize) -> Option<f32> {
        let (bytes, step, slots) = (self.bytes, self.step, &mut self.slots[..]);
        let shift = 64 - slots.len().ilog2();
        let slot = |at: usize| {
            let mix = |hash: u64, word: &[u8; 8]| {
                (hash.rotate_left(32) ^ u64::from_le_bytes(*word))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            (bytes[at..at + KEY].as_chunks().0.iter().fold(0, mix) >> shift) as usize
        };
        let mut next = self.next;
        while next < at {
            slots[slot(next)] = next as u32;
            next += step;
        }
        self.next = next;
        let is_same = |from: usize, at: usize| bytes[from..from + KEY] == bytes[at..at + KEY];
        let pairs = (at..at + step).map(|at| (slots[slot(at)] as usize, at));
        let shares = pairs
            .filter(|&(from, at)| is_same(from, at))
            .filter_map(|(from, at)| share(bytes, from, at));
        // Within a long step, the first few stand for all.
        shares.take(STEP).min_by(f32::total_cmp)
    }
}

/// The bits for each byte of the repeat of the bytes around `from` at `at`, if `from` is earlier.
fn share(bytes: &[u8], from: usize, at: usize) -> Option<f32> {
    let is_equal = |(a, b): &(&u8, &u8)| a == b;
    let ahead = bytes[from..].iter().zip(&bytes[at..]).take(REACH).take_while(is_equal).count();
    let behind = bytes[..from].iter().rev().zip(bytes[..at].iter().rev());
    let length = ahead + behind.take(REACH).take_while(is_equal).count();
    (from < at).then(|| (REPEAT_BITS + (at - from).ilog2() as f32) / length as f32)
}
