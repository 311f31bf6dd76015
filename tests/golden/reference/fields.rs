//! The fields that the pages' conventions define: in bytes for the container and for text, and in bits
//! for the body of a chunk.

/// The bytes that are still to be read.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, count: usize) -> &'a [u8] {
        self.0.split_off(..count).expect("the bytes end too soon")
    }

    /// What has been read since the unread bytes were `start`.
    pub fn since(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len() - self.0.len()]
    }

    pub fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    pub fn varint(&mut self) -> u64 {
        let mut value = 0_u128;
        for shift in (0..70).step_by(7) {
            let byte = self.byte();
            value |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                assert!(byte != 0 || shift == 0, "a varint is not in its shortest spelling");
                return value.try_into().expect("a varint is 2^64 or more");
            }
        }
        panic!("a varint does not end");
    }

    pub fn varint_up_to(&mut self, most: usize) -> usize {
        let value = self.varint();
        assert!(value <= most as u64, "{value} is above {most}");
        value as usize
    }

    pub fn string(&mut self) -> &'a [u8] {
        let length = self.varint_up_to(self.0.len());
        self.take(length)
    }
}

/// A string of bits, which fills each byte from its lowest bit.
pub struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn bit(&mut self) -> bool {
        let byte = self.bytes.get(self.position / 8).expect("the bits end too soon");
        let bit = byte >> (self.position % 8) & 1;
        self.position += 1;
        bit == 1
    }

    pub fn bits(&mut self, count: u32) -> u64 {
        (0..count).map(|place| u64::from(self.bit()) << place).sum()
    }

    pub fn number(&mut self) -> u64 {
        let mut m = 0;
        while !self.bit() {
            m += 1;
            assert!(m < 7, "a number has more than 64 digits");
        }
        match (1 << m) + self.bits(m) - 1 {
            0 => 0,
            length @ 1..=64 => (1 << (length - 1)) + self.bits(length as u32 - 1),
            length => panic!("a number has {length} digits"),
        }
    }

    pub fn number_in(&mut self, least: usize, most: usize) -> usize {
        let value = self.number();
        assert!((least as u64..=most as u64).contains(&value), "{value} is not {least} to {most}");
        value as usize
    }

    /// A number below 2^`width`.
    pub fn unsigned(&mut self, width: u32) -> u64 {
        let value = self.number();
        assert!(value <= largest(width), "{value} has more than {width} bits");
        value
    }

    pub fn signed(&mut self, width: u32) -> u64 {
        unzigzag(self.unsigned(width)) & largest(width)
    }

    /// Reads the zeros up to the next whole byte.
    pub fn align(&mut self) {
        while !self.position.is_multiple_of(8) {
            assert!(!self.bit(), "padding is not zero");
        }
    }

    pub fn finish(mut self) {
        let left = 8 * self.bytes.len() - self.position;
        assert!(left < 8 && self.bits(left as u32) == 0, "a body goes on after its stream");
    }
}

/// 2^`width` − 1, which also takes a value modulo 2^`width`.
pub fn largest(width: u32) -> u64 {
    ((1_u128 << width) - 1) as u64
}

pub fn unzigzag(z: u64) -> u64 {
    if z.is_multiple_of(2) { z / 2 } else { (z / 2 + 1).wrapping_neg() }
}

/// Reads the lowest `width` bits as two's complement.
pub fn as_signed(value: u64, width: u32) -> i64 {
    (value << (64 - width)) as i64 >> (64 - width)
}
