//! The fields that a body is made of: numbers, and strings of bytes.

use super::varint;

/// What is wrong with a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Misspelt(pub(crate) &'static str);

pub(crate) fn put_number(number: u64, body: &mut Vec<u8>) {
    body.extend(varint::bytes(number));
}

/// The part of a body that has not been read yet.
pub(crate) struct FieldReader<'a>(pub(crate) &'a [u8]);

impl<'a> FieldReader<'a> {
    const CUT: Misspelt = Misspelt("a field of its table runs past the end");

    pub(crate) fn byte(&mut self) -> Result<u8, Misspelt> {
        self.0.split_off_first().copied().ok_or(Self::CUT)
    }

    pub(crate) fn number(&mut self) -> Result<u64, Misspelt> {
        varint::read(|| self.byte())?.ok_or(Misspelt("a number in its table is misspelt"))
    }

    /// A number that may be at most `limit`.
    pub(crate) fn count(&mut self, limit: usize) -> Result<usize, Misspelt> {
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= limit);
        count.ok_or(Misspelt("a count in its table is past its limit"))
    }

    /// A length, and then that many bytes.
    pub(crate) fn string(&mut self) -> Result<&'a [u8], Misspelt> {
        let length = self.count(self.0.len())?;
        self.bytes(length)
    }

    pub(crate) fn bytes(&mut self, length: usize) -> Result<&'a [u8], Misspelt> {
        self.0.split_off(..length).ok_or(Self::CUT)
    }
}
