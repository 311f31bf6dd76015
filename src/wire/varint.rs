//! Unsigned LEB128: seven bits a byte, low bits first, in the fewest bytes.

/// The bytes of `value`.
pub(crate) fn bytes(value: u64) -> impl Iterator<Item = u8> {
    let last = length(value) - 1;
    (0..=last).map(move |i| (value >> (7 * i)) as u8 & 0x7f | u8::from(i < last) << 7)
}

/// How many bytes `value` takes.
pub(crate) const fn length(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Reads a value, or `None` for bytes that [`bytes`] would not have given.
pub(crate) fn read<E>(mut next: impl FnMut() -> Result<u8, E>) -> Result<Option<u64>, E> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = next()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            let canonical = (byte != 0 || shift == 0) && value >> shift == u64::from(byte);
            return Ok(canonical.then_some(value));
        }
    }
    Ok(None)
}

/// Reads a value off the front of a slice.
pub(crate) fn take(bytes: &mut &[u8]) -> Option<u64> {
    read(|| bytes.split_off_first().copied().ok_or(())).ok().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_comes_back() {
        for value in (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit]).chain([u64::MAX]) {
            let written: Vec<u8> = bytes(value).collect();
            assert_eq!(written.len(), length(value));
            assert_eq!(take(&mut &written[..]), Some(value));
        }
    }

    #[test]
    fn a_value_has_one_spelling() {
        let overflowing = [[0xff; 9].as_slice(), &[2]].concat();
        for mut bytes in [&[0x81, 0][..], &[0x80], &[0xff; 11], &overflowing] {
            assert_eq!(take(&mut bytes), None);
        }
    }
}
