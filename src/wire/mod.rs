//! How single numbers are spelt, for every part of the format.

mod fields;
pub(crate) mod varint;

pub(crate) use fields::{FieldReader, Misspelt, put_number};

/// Numbers the signed values in the order 0, −1, 1, −2, 2, ….
#[inline]
#[must_use]
pub const fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63).cast_unsigned()
}

/// The signed value that [`zigzag`] gives this number.
#[inline]
#[must_use]
pub const fn unzigzag(number: u64) -> i64 {
    (number >> 1).cast_signed() ^ -(number & 1).cast_signed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_alternate_up_to_both_ends() {
        let pairs = [(0, 0), (-1, 1), (1, 2), (i64::MAX, u64::MAX - 1), (i64::MIN, u64::MAX)];
        for (value, number) in pairs {
            assert_eq!((zigzag(value), unzigzag(number)), (number, value));
        }
    }
}
