//! FastPFor on 32-bit values: as they are, or as differences if those are narrower.
//!
//! The crate works on vectors of its own, and has no differences. Its state and those vectors are kept
//! between calls, so that it is not charged for allocating them.

use std::cell::RefCell;

use bytemuck::cast_slice;
use fastpfor::{AnyLenCodec, FastPForSimd256};

/// One value in this many is looked at, to choose the mode.
const SAMPLE_STEP: usize = 61;

// The first word of the output.
const PLAIN: u32 = 0;
const DIFFERENCES: u32 = 1;

#[derive(Default)]
struct State {
    codec: FastPForSimd256,
    numbers: Vec<u32>,
    words: Vec<u32>,
}

thread_local!(static STATE: RefCell<State> = RefCell::default());

/// The zigzagged difference of two neighbours.
fn difference(pair: &[u32]) -> u32 {
    let step = pair[1].wrapping_sub(pair[0]).cast_signed();
    (step << 1 ^ step >> 31).cast_unsigned()
}

pub fn encode(values: &[u32]) -> Vec<u8> {
    let zeros = |number: fn(&[u32]) -> u32| -> u64 {
        let sample = values.windows(2).step_by(SAMPLE_STEP);
        sample.map(|pair| u64::from(number(pair).leading_zeros())).sum()
    };
    let mode = if zeros(difference) > zeros(|pair| pair[1]) { DIFFERENCES } else { PLAIN };
    STATE.with_borrow_mut(|State { codec, numbers, words }| {
        numbers.clear();
        if mode == DIFFERENCES {
            numbers.push(difference(&[0, values[0]]));
            numbers.extend(values.windows(2).map(difference));
        }
        words.clear();
        codec.encode(if mode == PLAIN { values } else { numbers }, words).unwrap();
        [&mode.to_ne_bytes(), cast_slice(words)].concat()
    })
}

/// `packed` has to be aligned for words, as the system's allocator leaves it.
pub fn decode(packed: &[u8], values: &mut [u32]) {
    let (&mode, words) = cast_slice::<u8, u32>(packed).split_first().unwrap();
    STATE.with_borrow_mut(|State { codec, numbers, .. }| {
        numbers.clear();
        codec.decode(words, numbers, values.len().try_into().ok()).unwrap();
        if mode == PLAIN {
            return values.copy_from_slice(numbers);
        }
        let mut sum = 0_u32;
        for (value, number) in values.iter_mut().zip(numbers.iter()) {
            sum = sum.wrapping_add(number >> 1 ^ (number & 1).wrapping_neg());
            *value = sum;
        }
    })
}
