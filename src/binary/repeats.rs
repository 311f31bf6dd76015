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

/// An estimate in bytes. It misses short repeats, which come where long ones do. So it is lowered by up to
/// the share `doubt`, the more of them it finds.
///
/// At each probe, a byte takes its share of the repeat that it lies in, or else the bytes' entropy.
pub(super) fn estimate(bytes: &[u8], doubt: f32) -> usize {
    let probes = PROBES.min(bytes.len() / BYTES_PER_PROBE);
    if probes == 0 {
        return bytes.len();
    }
    let mut index = Scratch::<u32>::new(SLOTS.min((bytes.len() / STEP).next_power_of_two()));
    index.fill(0);
    let shift = 64 - index.len().ilog2();
    let slot = |at: usize| {
        let word = u64::from_le_bytes(bytes[at..at + 8].as_chunks().0[0]);
        (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize
    };
    let (mut indexed, mut repeat_bits, mut literal_probes) = (0, 0.0, 0);
    let mut literals = [0.0; 256];
    for probe in 0..probes {
        // The places vary, so as not to stay in one field of some records.
        let at = probe * (bytes.len() / probes) + probe * 13 % 31;
        while indexed < at {
            index[slot(indexed)] = indexed as u32;
            indexed += STEP;
        }
        let shares = (at..at + STEP).filter_map(|at| share(bytes, index[slot(at)] as usize, at));
        match shares.min_by(f32::total_cmp) {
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

/// The bits for each byte of the repeat of the bytes around `from` at `at`, if there is one.
fn share(bytes: &[u8], from: usize, at: usize) -> Option<f32> {
    let is_equal = |(a, b): &(&u8, &u8)| a == b;
    let ahead = bytes[from..].iter().zip(&bytes[at..]).take(REACH).take_while(is_equal).count();
    let behind = bytes[..from].iter().rev().zip(bytes[..at].iter().rev());
    let length = ahead + behind.take(REACH).take_while(is_equal).count();
    (from < at && ahead >= 8).then(|| (REPEAT_BITS + (at - from).ilog2() as f32) / length as f32)
}
