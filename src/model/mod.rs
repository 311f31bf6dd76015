//! Models: all that the encoder would plan for a chunk, settled once for many small blocks.
//!
//! docs/models.md explains the design, and docs/format/model.md has the bits. From the outside in:
//!
//! | file | its job |
//! |---|---|
//! | [`block`] | cuts a block into groups, and takes differences |
//! | [`scale`] | turns floats into integers |
//! | [`stream`] | takes a divisor and runs out of a group's differences |
//! | [`book`] | writes what is left as words, in the best of a few codes |
//! | [`finder`], [`prefixes`], [`bits`] | a value's bucket, a bucket's prefix, and the bits |
//! | [`train`], [`saved`] | the two ways to come by a model |
//!
//! Only [`Model`] knows the values' type. The rest holds each value in the low bits of a `u64`, and
//! leaves the high bits to chance.

mod bits;
mod block;
mod book;
mod finder;
mod prefixes;
mod saved;
mod scale;
mod stream;
mod train;

use std::fmt::{self, Debug};
use std::marker::PhantomData;

pub use block::AnyModel;

use crate::{Error, Number, Options, Result};

/// How many values go through all the steps together, and share a choice of code.
const GROUP: usize = 128;

/// Transforms and codebooks that were fitted to samples, and now code small blocks of values with no
/// header, no planning and no allocation.
///
/// A block holds neither its count, nor a checksum, nor the name of its model. Damaged bytes, or the
/// wrong model, may give wrong values and no error. Threads can share a model, and [`Debug`] shows
/// what it is made of.
///
/// ```
/// use intpress::{Model, Options};
///
/// let times: Vec<i64> = (0..10_000).map(|i| 1_700_000_000_000 + 250 * i + i % 3).collect();
/// let model = Model::train(times.chunks(128), &Options::default())?;
///
/// let mut bytes = Vec::new();
/// model.encode(&times[..128], &mut bytes)?;
/// assert!(bytes.len() < 40);
///
/// let same = Model::<i64>::from_bytes(&model.to_bytes())?;
/// let mut block = [0; 128];
/// assert_eq!(same.decode(&bytes, &mut block)?, bytes.len());
/// assert_eq!(block, times[..128]);
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Clone)]
pub struct Model<T: Number> {
    any: AnyModel,
    number: PhantomData<T>,
}

impl<T: Number> Model<T> {
    /// Fits a model to some blocks, which should be like those to come in their lengths and in their
    /// values. It takes every other value of the type too, and so does a model of no samples.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an option that a model cannot obey. It obeys the level, the penalty, a
    /// row length of up to 128, and the transforms `delta`, `divisor`, `runs` and `dictionary`.
    pub fn train<'a>(
        samples: impl IntoIterator<Item = &'a [T]>,
        options: &Options,
    ) -> Result<Self> {
        let samples: Vec<&[u8]> = samples.into_iter().map(bytemuck::cast_slice).collect();
        Ok(Self { any: AnyModel::train(T::NUMBER_TYPE, &samples, options)?, number: PhantomData })
    }

    /// Appends a block of any length to `bytes`. That takes at most one byte more than the values do
    /// in memory, and no bytes for no values. It allocates only if `bytes` has less room than that.
    ///
    /// # Errors
    ///
    /// None in this release, since every value has a word.
    pub fn encode(&self, block: &[T], bytes: &mut Vec<u8>) -> Result<()> {
        self.any.encode(bytemuck::cast_slice(block), bytes);
        Ok(())
    }

    /// Writes a block at the start of a buffer, and returns its size.
    ///
    /// # Errors
    ///
    /// [`Error::NoRoom`] if the buffer is too small. One of `size_of_val(block) + 1` bytes never is.
    pub fn encode_into(&self, block: &[T], buffer: &mut [u8]) -> Result<usize> {
        self.any.encode_into(bytemuck::cast_slice(block), buffer)
    }

    /// Fills `block`, which must have the length that was encoded, from the start of `bytes`. Returns
    /// how many bytes that took. Others may follow them.
    ///
    /// # Errors
    ///
    /// [`Error::ShortBlock`] if the bytes end too soon, and [`Error::Damaged`] if they break the
    /// format. `block` then holds arbitrary values. Most damage goes unnoticed.
    pub fn decode(&self, bytes: &[u8], block: &mut [T]) -> Result<usize> {
        self.any.decode(bytes, bytemuck::cast_slice_mut(block))
    }

    /// The model as bytes, with a version and a checksum. Every later release reads them.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.any.to_bytes()
    }

    /// Reads what [`Self::to_bytes`] gave.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] unless the bytes are one whole model, [`Error::Unsupported`] if it needs a
    /// newer release, and [`Error::WrongType`] or [`Error::WrongNumberType`] if it is not for `T`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let any = AnyModel::from_bytes(bytes)?;
        let (stored, requested) = (any.number_type(), T::NUMBER_TYPE);
        match (stored.integer_type(), requested.integer_type()) {
            _ if stored == requested => Ok(Self { any, number: PhantomData }),
            (Some(stored), Some(requested)) => Err(Error::WrongType { stored, requested }),
            _ => Err(Error::WrongNumberType { stored, requested }),
        }
    }
}

impl<T: Number> Debug for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.any.fmt(f)
    }
}
