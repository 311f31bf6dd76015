//! Decimal digits, read and printed eight at a time.

/// 10^n, for each n whose power fits.
pub(crate) const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut n = 1;
    while n < powers.len() {
        powers[n] = 10 * powers[n - 1];
        n += 1;
    }
    powers
};

/// A byte in each of a word's eight places.
pub(crate) const fn repeated(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

pub(crate) const ZEROS: u64 = repeated(b'0');

/// The value and the count of the digits that eight bytes start with.
#[inline(always)]
pub(crate) fn leading_digits(word: u64) -> (u64, usize) {
    let word = word ^ ZEROS;
    let others = (word.wrapping_add(repeated(0x80 - 10)) | word) & repeated(0x80);
    let count = others.trailing_zeros() / 8;
    (join_digits(word.unbounded_shl(64 - 8 * count)), count as usize)
}

/// The number that the values of eight digits make. Neighbours are joined in pairs, then fours, then all,
/// as in Lemire's "Number Parsing at a Gigabyte per Second".
#[inline(always)]
pub(crate) fn join_digits(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The most bytes that printing one plain number touches: its width, and a word for its suffix.
const STEP: usize = FastForm::MAX_WIDTH + 8;

/// How many numbers are printed between two checks for room, which keeps the cursor in a register.
const BATCH: usize = 64;

/// The digits of each number below 10^4, one a byte, the most significant in the lowest.
static QUADS: [u32; 10_000] = {
    let mut quads = [0; 10_000];
    let mut n = 0;
    while n < 10_000 {
        quads[n as usize] =
            n / 1000 + ((n / 100 % 10) << 8) + ((n / 10 % 10) << 16) + ((n % 10) << 24);
        n += 1;
    }
    quads
};

/// Up to eight bytes, ready to be written with one store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ShortBytes {
    pub(crate) word: u64,
    pub(crate) length: u8,
}

impl ShortBytes {
    /// Packs `bytes`, if they are few enough.
    pub(crate) fn new(bytes: &[u8]) -> Option<Self> {
        let mut word = [0; 8];
        word.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self { word: u64::from_le_bytes(word), length: bytes.len() as u8 })
    }
}

/// A form that is quick to print: a plain number, any spaces before it, and a short suffix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FastForm {
    pub(crate) unsigned: bool,
    pub(crate) width: u8,
    pub(crate) suffix: ShortBytes,
}

impl FastForm {
    pub(crate) const MAX_WIDTH: usize = 24;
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
    pub(crate) fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    pub(crate) fn spaces(&mut self, count: usize) {
        self.room(count)[..count].fill(b' ');
        self.length += count;
    }

    /// Prints values, one a line.
    pub(crate) fn lines<T: Copy + Into<i128>>(&mut self, values: &[T]) {
        self.column(values, ShortBytes { word: b'\n'.into(), length: 1 });
    }

    /// Prints whole rows of `words`.
    #[inline]
    pub(crate) fn rows(&mut self, words: &[u64], row: &[FastForm]) {
        if let [FastForm { unsigned: false, width: 0, suffix }] = *row
            && words.len() > 1
        {
            return self.column::<i64>(bytemuck::cast_slice(words), suffix);
        }
        for words in words.chunks(row.len()) {
            let (room, mut at) = (self.room(row.len() * STEP), 0);
            for (&word, form) in words.iter().zip(row) {
                let value = if form.unsigned { word.into() } else { word.cast_signed().into() };
                if form.width > 0 {
                    room[at..at + FastForm::MAX_WIDTH].fill(b' ');
                    at += usize::from(form.width).saturating_sub(plain_length(value));
                }
                at += number::<false>(&mut room[at..], value, form.suffix);
            }
            self.length += at;
        }
    }

    fn column<T: Copy + Into<i128>>(&mut self, values: &[T], suffix: ShortBytes) {
        for batch in values.chunks(BATCH) {
            let (room, mut at) = (self.room(batch.len() * STEP), 0);
            let values = batch.iter().map(|&value| value.into());
            let bits = values.clone().fold(0, |bits, value: i128| bits | magnitude(value));
            if bits < QUADS.len() as u64 {
                values
                    .for_each(|value| at += number::<true>(&mut room[at..][..STEP], value, suffix));
            } else {
                values.for_each(|value| {
                    at += number::<false>(&mut room[at..][..STEP], value, suffix)
                });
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

#[inline(always)]
fn magnitude(value: i128) -> u64 {
    if value < 0 { (value as u64).wrapping_neg() } else { value as u64 }
}

/// How many bytes a plain number takes.
#[inline(always)]
pub(crate) fn plain_length(value: i128) -> usize {
    usize::from(value < 0) + (magnitude(value) | 1).ilog10() as usize + 1
}

/// Writes `value` and `suffix`, and returns their length. A `SMALL` value has at most four digits.
#[inline(always)]
fn number<const SMALL: bool>(room: &mut [u8], value: i128, suffix: ShortBytes) -> usize {
    const GROUP: u64 = 100_000_000;

    // Signs and lengths are unpredictable, so neither is branched on.
    room[0] = b'-';
    let mut at = usize::from(value < 0);
    let mut store = |(word, length): (u64, usize)| {
        room[at..at + 8].copy_from_slice(&word.to_le_bytes());
        at += length;
    };
    let quad = |quad: u32| u64::from(QUADS[quad as usize]);
    let eight = |group: u64| quad(group as u32 / 10_000) | quad(group as u32 % 10_000) << 32;
    let whole = |digits: u64| (digits | ZEROS, 8);
    let trimmed = |digits: u64| {
        let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
        ((digits | ZEROS) >> (8 * zeros), 8 - zeros)
    };

    let magnitude = magnitude(value);
    if SMALL {
        store(trimmed(quad(magnitude as u32) << 32));
    } else if magnitude < GROUP {
        store(trimmed(eight(magnitude)));
    } else if magnitude < GROUP * GROUP {
        store(trimmed(eight(magnitude / GROUP)));
        store(whole(eight(magnitude % GROUP)));
    } else {
        store(trimmed(eight(magnitude / GROUP / GROUP)));
        store(whole(eight(magnitude / GROUP % GROUP)));
        store(whole(eight(magnitude % GROUP)));
    }
    store((suffix.word, suffix.length.into()));
    at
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
