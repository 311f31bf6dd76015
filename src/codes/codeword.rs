//! Strings of bits.

use std::cmp::Ordering;
use std::fmt::{self, Debug, Display, Write};

/// A string of bits: a whole codeword, or a bucket's prefix.
///
/// It prints as 0s and 1s and compares as that text would. Leading ones are counted, not stored, so
/// even the unary word of 2^64 − 1 takes no room.
///
/// ```
/// use intpress::codes::Codeword;
///
/// let word: Codeword = [true, false, true].into_iter().collect();
/// assert_eq!((word.to_string(), word.len()), ("101".into(), 3));
/// assert_eq!(word, intpress::Code::GAMMA.codeword(2));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Codeword {
    ones: u64,
    /// What follows the ones begins with a zero. These are its whole 64-bit words, seldom any.
    words: Vec<u64>,
    /// The bits after those, in the low `last_width` (under 64) bits.
    last: u64,
    last_width: u32,
}

impl Codeword {
    /// A run of ones.
    pub(crate) fn ones(count: u64) -> Self {
        Self { ones: count, ..Self::default() }
    }

    /// A run of ones closed by a zero.
    pub(crate) fn unary(count: u64) -> Self {
        Self { ones: count, last_width: 1, ..Self::default() }
    }

    /// This word with one more leading one.
    pub(crate) fn after_one(self) -> Self {
        Self { ones: self.ones + 1, ..self }
    }

    /// This word followed by the low `width` bits of `value`.
    pub(crate) fn then(mut self, value: u128, width: u32) -> Self {
        if self.rest_len() > 0 && self.last_width + width < u64::BITS {
            self.last = self.last << width | value as u64 & ((1 << width) - 1);
            self.last_width += width;
        } else {
            self.extend((0..width).rev().map(|place| value >> place & 1 == 1));
        }
        self
    }

    /// The number of bits. It saturates for the one word of 2^64 bits, the last of the unary code.
    pub fn len(&self) -> u64 {
        self.ones.saturating_add(self.rest_len())
    }

    /// Whether there are no bits, as in the code of a lone symbol.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bits, first to last.
    pub fn bits(&self) -> impl Iterator<Item = bool> + Clone + '_ {
        (0..self.ones).map(|_| true).chain(self.rest())
    }

    #[inline]
    pub(crate) fn leading_ones(&self) -> u64 {
        self.ones
    }

    pub(crate) fn rest_len(&self) -> u64 {
        64 * self.words.len() as u64 + u64::from(self.last_width)
    }

    /// What follows the leading ones, as `(value, width)` fields of at most 64 bits.
    pub(crate) fn rest_fields(&self) -> impl Iterator<Item = (u64, u32)> + Clone + '_ {
        self.words.iter().map(|&word| (word, 64)).chain([(self.last, self.last_width)])
    }

    /// The bits that follow the leading ones.
    pub(crate) fn rest(&self) -> impl Iterator<Item = bool> + Clone + '_ {
        self.rest_fields()
            .flat_map(|(field, width)| (0..width).rev().map(move |place| field >> place & 1 == 1))
    }

    /// Whether `prefix` is this word or a beginning of it.
    pub(crate) fn starts_with(&self, prefix: &Self) -> bool {
        if prefix.rest_len() == 0 {
            return self.ones >= prefix.ones;
        }
        self.ones == prefix.ones
            && self.rest_len() >= prefix.rest_len()
            && self.rest().zip(prefix.rest()).all(|(ours, theirs)| ours == theirs)
    }
}

impl Extend<bool> for Codeword {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        for bit in bits {
            if bit && self.rest_len() == 0 {
                self.ones += 1;
                continue;
            }
            self.last = self.last << 1 | u64::from(bit);
            self.last_width = (self.last_width + 1) % 64;
            if self.last_width == 0 {
                self.words.push(std::mem::take(&mut self.last));
            }
        }
    }
}

impl FromIterator<bool> for Codeword {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut word = Self::default();
        word.extend(bits);
        word
    }
}

impl Ord for Codeword {
    fn cmp(&self, other: &Self) -> Ordering {
        let aligned = |(field, width): (u64, u32)| (field.unbounded_shl(64 - width), width);
        let rests = || self.rest_fields().map(aligned).cmp(other.rest_fields().map(aligned));
        self.ones.cmp(&other.ones).then_with(rests)
    }
}

impl PartialOrd for Codeword {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = self.bits().map(|bit| if bit { '1' } else { '0' });
        if f.width().is_some() {
            return f.pad(&digits.collect::<String>());
        }
        digits.try_for_each(|digit| f.write_char(digit))
    }
}

/// Like `Display`, but a run of more than 64 leading ones is written `1^RUN+`.
impl Debug for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.ones <= 64 {
            return write!(f, "{self}");
        }
        write!(f, "1^{}+{}", self.ones, self.rest().collect::<Self>())
    }
}
