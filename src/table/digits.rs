//! Decimal digits, printed eight at a time.

/// The most bytes that one call of [`Printer::number`] touches: a sign, 20 digits, a short suffix.
const STEP: usize = 32;

/// Up to eight bytes, ready to be written with one store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Short {
    pub(crate) word: u64,
    pub(crate) length: u8,
}

impl Short {
    pub(super) const NEWLINE: Self = Self { word: b'\n' as u64, length: 1 };

    /// Packs `bytes`, if they are few enough.
    pub(crate) fn new(bytes: &[u8]) -> Option<Self> {
        let mut word = [0; 8];
        word.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self { word: u64::from_le_bytes(word), length: bytes.len() as u8 })
    }
}

/// Appends to a buffer with whole-word stores, which may run past what they print.
///
/// The buffer is kept longer than the text, and is cut back when the printer is dropped.
pub(crate) struct Printer<'a> {
    buffer: &'a mut Vec<u8>,
    length: usize,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(buffer: &'a mut Vec<u8>) -> Self {
        Self { length: buffer.len(), buffer }
    }

    /// The length of the text so far.
    pub(super) fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    pub(super) fn repeat(&mut self, byte: u8, count: usize) {
        self.room(count)[..count].fill(byte);
        self.length += count;
    }

    /// Prints values, one a line.
    #[inline]
    pub(crate) fn lines<T: Copy + Into<i128>>(&mut self, values: &[T]) {
        self.numbers(values, Into::into, Short::NEWLINE);
    }

    /// Prints each of `items` as a plain number and then `suffix`.
    #[inline(always)]
    pub(super) fn numbers<T: Copy>(
        &mut self,
        items: &[T],
        value: impl Fn(T) -> i128,
        suffix: Short,
    ) {
        // Making room for a batch at a time keeps the cursor in a register.
        for batch in items.chunks(64) {
            let room = self.room(batch.len() * STEP);
            let mut at = 0;
            for &item in batch {
                at += number(&mut room[at..at + STEP], value(item), suffix);
            }
            self.length += at;
        }
    }

    /// At least `count` bytes past the end of the text.
    #[inline(always)]
    fn room(&mut self, count: usize) -> &mut [u8] {
        if self.buffer.len() < self.length + count {
            self.grow(count);
        }
        &mut self.buffer[self.length..]
    }

    /// Grows in steps small enough that the zeros are still in the cache when they are overwritten.
    #[cold]
    fn grow(&mut self, count: usize) {
        self.buffer.resize(self.length + count + self.length.min(8192), 0);
    }
}

impl Drop for Printer<'_> {
    fn drop(&mut self) {
        self.buffer.truncate(self.length);
    }
}

/// Writes `value` and `suffix` at the start of [`STEP`] bytes, and returns their length.
#[inline(always)]
fn number(room: &mut [u8], value: i128, suffix: Short) -> usize {
    const GROUP: u64 = 100_000_000;
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

    // Signs and lengths are unpredictable, so neither is branched on.
    room[0] = b'-';
    let mut at = usize::from(value < 0);
    let mut store = |word: u64, length: usize| {
        room[at..at + 8].copy_from_slice(&word.to_le_bytes());
        at += length;
    };
    let trimmed = |group: u64| {
        let digits = eight_digits(group);
        let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
        ((digits | ZEROS) >> (8 * zeros), 8 - zeros)
    };

    let magnitude = value.unsigned_abs() as u64;
    if magnitude < GROUP {
        let (word, length) = trimmed(magnitude);
        store(word, length);
    } else {
        let high = magnitude / GROUP;
        let (word, length) = trimmed(if high < GROUP { high } else { high / GROUP });
        store(word, length);
        if high >= GROUP {
            store(eight_digits(high % GROUP) | ZEROS, 8);
        }
        store(eight_digits(magnitude % GROUP) | ZEROS, 8);
    }
    store(suffix.word, suffix.length.into());
    at
}

/// The digits of a number below 10^8, one a byte, the most significant in the lowest.
///
/// Each step divides every field of the word at once, by multiplying with a reciprocal.
#[inline(always)]
fn eight_digits(group: u64) -> u64 {
    let high = u64::from(group as u32 / 10_000);
    let fours = high | (group - high * 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = high | (fours - high * 100) << 16;
    let high = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    high | (pairs - high * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_as_the_standard_library_prints_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut values: Vec<i128> = (-20_000..20_000).collect();
        values.extend((0..20).flat_map(|power| [-1, 0, 1].map(|step| 10_i128.pow(power) + step)));
        values.extend([i128::from(i64::MIN), u64::MAX.into()]);
        values.extend((0..50_000).map(|_| i128::from(random.i64(..) >> random.u32(..64))));

        let mut text = b"kept\n".to_vec();
        Printer::new(&mut text).lines(&values);
        let expected =
            values.iter().fold("kept\n".to_owned(), |text, value| text + &value.to_string() + "\n");
        assert!(text == expected.as_bytes());
    }
}
