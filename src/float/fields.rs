//! The plain fields of a body.

use crate::chunk::Fault;
use crate::wire::varint;

pub(super) fn put_number(number: u64, body: &mut Vec<u8>) {
    body.extend(varint::bytes(number));
}

/// Reversed, the bits of a round number make a short varint.
pub(super) fn put_real(real: f64, body: &mut Vec<u8>) {
    put_number(real.to_bits().reverse_bits(), body);
}

/// The part of a body that has not been read yet.
pub(super) struct FloatFields<'a>(pub(super) &'a [u8]);

impl<'a> FloatFields<'a> {
    const CUT: Fault = Fault::Malformed("a field of its floats runs past the end");

    pub(super) fn byte(&mut self) -> Result<u8, Fault> {
        self.0.split_off_first().copied().ok_or(Self::CUT)
    }

    pub(super) fn bytes(&mut self, length: u64) -> Result<&'a [u8], Fault> {
        self.0.split_off(..length.try_into().unwrap_or(usize::MAX)).ok_or(Self::CUT)
    }

    pub(super) fn number(&mut self) -> Result<u64, Fault> {
        varint::read(|| self.byte())?.ok_or(Fault::Malformed("a number of its floats is misspelt"))
    }

    /// A number from `least` to `most`.
    pub(super) fn size(&mut self, least: usize, most: usize) -> Result<usize, Fault> {
        let size =
            usize::try_from(self.number()?).ok().filter(|size| (least..=most).contains(size));
        size.ok_or(Fault::Malformed("a size in its floats is out of range"))
    }

    pub(super) fn real(&mut self) -> Result<f64, Fault> {
        Ok(f64::from_bits(self.number()?.reverse_bits()))
    }
}
