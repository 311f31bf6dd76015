//! Fractions whose bits sort as the numbers do.
//!
//! After a one, a fraction x ≥ 0 is written as its continued fraction [a₀; a₁, a₂, …], made to end on
//! an even term: a₀, then for each pair a one, the complement of the word for its first term − 1, and
//! the word for its second − 1; then a zero. A larger odd term makes x smaller, hence the complement.
//! A negative fraction is the complement of its magnitude.

use std::num::NonZeroU64;

use bitstream_io::{BitRead, BitWrite};

use super::bits::OneByOne;
use super::{Coder, Error};

impl Coder {
    /// Writes a fraction. If the code's words sort as their values do, as those of every named code in
    /// [`Unary::Ones`](super::Unary::Ones) do, then so do the fractions' bits. `code:-1` suits the terms best.
    ///
    /// ```
    /// use intpress::plain::Coder;
    /// use intpress::plain::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
    ///
    /// let coder: Coder = "code:-1".parse()?;
    /// let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    /// coder.write_rational(&mut writer, 2, 6.try_into()?)?;
    /// let bytes = writer.into_writer();
    /// assert_eq!(bytes, [0b10101100]);
    /// let fraction = coder.read_rational(&mut BitReader::endian(&bytes[..], BigEndian))?;
    /// assert_eq!(fraction, (1, 3.try_into()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_rational<W: BitWrite + ?Sized>(
        &self,
        writer: &mut W,
        numerator: i64,
        denominator: NonZeroU64,
    ) -> Result<(), Error> {
        let (mut terms, mut above, mut below) =
            (Vec::new(), numerator.unsigned_abs(), denominator.get());
        while below > 0 {
            terms.push(above / below);
            (above, below) = (below, above % below);
        }
        if let Some(last) = terms.len().checked_sub(1).filter(|last| last % 2 == 1) {
            terms[last] -= 1;
            terms.push(1);
        }

        let is_negative = numerator < 0;
        for (place, term) in terms.into_iter().enumerate() {
            let is_odd = place % 2 == 1;
            if place == 0 || is_odd {
                writer.write_bit(!is_negative)?;
            }
            let sink = &mut OneByOne(|bit| writer.write_bit(bit ^ is_odd ^ is_negative));
            self.put(sink, term - u64::from(place > 0))?;
        }
        Ok(writer.write_bit(is_negative)?)
    }

    /// Reads a fraction written by [`Self::write_rational`], in lowest terms.
    pub fn read_rational<R: BitRead + ?Sized>(
        &self,
        reader: &mut R,
    ) -> Result<(i64, NonZeroU64), Error> {
        let is_negative = !reader.read_bit()?;
        let term = |reader: &mut R, is_odd: bool| {
            self.take(&mut OneByOne(|| Ok(reader.read_bit()? ^ is_odd ^ is_negative)))
        };
        // The last two convergents, as numerator and denominator.
        let (mut older, mut newer) = ([1, 0], [term(reader, false)?, 1]);
        while reader.read_bit()? != is_negative {
            for is_odd in [true, false] {
                let term = u128::from(term(reader, is_odd)?) + 1;
                let next = |part: usize| {
                    let next = term * u128::from(newer[part]) + u128::from(older[part]);
                    u64::try_from(next).map_err(|_| Error::Invalid)
                };
                (older, newer) = (newer, [next(0)?, next(1)?]);
            }
        }
        let numerator = match is_negative {
            true => 0_i64.checked_sub_unsigned(newer[0]).filter(|&numerator| numerator != 0),
            false => i64::try_from(newer[0]).ok(),
        };
        numerator.zip(NonZeroU64::new(newer[1])).ok_or(Error::Invalid)
    }
}
