//! The values of a stream that is still arriving.

use std::io::{self, BufRead};
use std::iter::FusedIterator;
use std::ops::Range;

use super::bits::OneByOne;
use super::window::BitWindow;
use super::{Coder, Error, unzigzag};

/// The most values that are decoded ahead of the caller.
const BATCH: u64 = 1024;

/// The iterator of [`Coder::values`].
#[derive(Debug)]
#[must_use]
pub struct Values<'a, R> {
    coder: &'a Coder,
    input: R,
    /// How many bits of the input's first byte have been read. It is consumed when all have.
    position: u64,
    /// How many values are yet to be decoded.
    left: u64,
    decoded: Vec<u64>,
    /// Those of `decoded` that the caller has not had.
    waiting: Range<usize>,
}

impl Coder {
    /// The first `count` values of a stream of bytes, first bit highest. Each comes as soon as its
    /// word is whole. A stream that is cut or invalid gives the values before the fault, and then
    /// one error. After the last value, `input` stands at the next whole byte.
    ///
    /// ```
    /// use intpress::plain::{Coder, Error};
    ///
    /// let coder: Coder = "gamma".parse()?;
    /// let mut values = coder.values(&[0b0_101_1111_u8][..], 3);
    /// assert!(matches!(values.next(), Some(Ok(0))));
    /// assert!(matches!(values.next(), Some(Ok(2))));
    /// assert!(matches!(values.next(), Some(Err(Error::Cut))));
    /// # Ok::<(), intpress::SpecError>(())
    /// ```
    pub fn values<R: BufRead>(&self, input: R, count: u64) -> Values<'_, R> {
        let decoded = vec![0; count.min(BATCH) as usize];
        Values { coder: self, input, position: 0, left: count, decoded, waiting: 0..0 }
    }
}

impl<R: BufRead> Values<'_, R> {
    /// The same for values that are numbered as by [`Coder::write_signed`].
    pub fn signed(self) -> impl Iterator<Item = Result<i64, Error>> {
        self.map(|number| number.map(unzigzag))
    }

    /// Decodes at least one value, and waits for no more than that needs.
    fn decode(&mut self) -> Result<(), Error> {
        // With no byte begun there may be none to look at, and an empty word must not wait for one.
        let can_look = self.position > 0 || self.coder.shortest() > 0;
        let mut count = if can_look { self.decode_buffered()? } else { 0 };
        if count == 0 {
            let coder = self.coder;
            self.decoded[0] = coder.take(&mut OneByOne(|| self.next_bit()))?;
            count = 1;
        }
        self.left -= count as u64;
        self.waiting = 0..count;
        if self.left == 0 {
            self.input.consume(self.position.div_ceil(8) as usize);
        }
        Ok(())
    }

    /// Decodes the words that lie whole in the input's buffer. Returns how many.
    fn decode_buffered(&mut self) -> io::Result<usize> {
        let room = &mut self.decoded[..self.left.min(BATCH) as usize];
        let bytes = match self.input.fill_buf() {
            Ok([]) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(0),
            bytes => bytes?,
        };
        let mut window = BitWindow::new(bytes, self.position);
        let count = self.coder.read_whole_words(&mut window, room);
        let end = window.position;
        self.advance_to(end);
        Ok(count)
    }

    fn next_bit(&mut self) -> io::Result<bool> {
        let byte = loop {
            match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                bytes => break *bytes?.first().ok_or(io::ErrorKind::UnexpectedEof)?,
            }
        };
        let bit = byte << self.position >> 7 == 1;
        self.advance_to(self.position + 1);
        Ok(bit)
    }

    fn advance_to(&mut self, position: u64) {
        self.input.consume((position / 8) as usize);
        self.position = position % 8;
    }
}

impl<R: BufRead> Iterator for Values<'_, R> {
    type Item = Result<u64, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.waiting.is_empty()
            && self.left > 0
            && let Err(error) = self.decode()
        {
            self.left = 0;
            return Some(Err(error));
        }
        self.waiting.next().map(|place| Ok(self.decoded[place]))
    }
}

impl<R: BufRead> FusedIterator for Values<'_, R> {}
