//! A code made ready for plain streams.

use std::num::NonZeroU64;
use std::str::FromStr;
use std::sync::Arc;

use bitstream_io::{BitRead, BitWrite};

use super::bits::{FieldSink, FieldSource, OneByOne};
use super::bulk::BulkTables;
use super::golomb::Golomb;
use super::index::FirstIndex;
use super::order::BitStream;
use super::tables::Tables;
use super::word::Word;
use super::words::CodeWords;
use super::{Error, classic, unzigzag, zigzag};
use crate::codes::Codeword;
use crate::{Code, CodeChoice, Codebook, Family, SpecError};

/// How the unary part of a codeword is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Ones closed by a zero, as in the papers. Words then sort as their values do.
    #[default]
    Ones,
    /// Zeros closed by a one, as in many libraries and formats.
    Zeros,
}

impl Unary {
    /// A register full of the run's bit.
    #[inline(always)]
    pub(super) fn mask(self) -> u64 {
        if self == Self::Ones { u64::MAX } else { 0 }
    }
}

/// Writes and reads the words of one code.
///
/// It is made from a [`Code`] or a [`Codebook`], or parsed from a named code's spec, `@FILE`,
/// `omega-classic` or `levenshtein-classic`. A coder of a named code has 2.5 KB of its own
/// and is quick to make, so each list of an index can have one.
///
/// ```
/// use intpress::Code;
/// use intpress::plain::{Coder, Unary};
///
/// let coder = Coder::from(Code::GAMMA);
/// assert_eq!(coder.codeword(4)?.to_string(), "11001");
/// assert_eq!(coder.with_unary(Unary::Zeros)?.codeword(4)?.to_string(), "00101");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Coder {
    /// First, since an address with no displacement loads a cycle sooner.
    pub(super) index: FirstIndex,
    words: CodeWords,
    pub(super) method: WordMethod,
    pub(super) bulk: BulkTables,
}

/// How a coder finds its words, beyond its index.
#[derive(Clone, Debug)]
pub(super) enum WordMethod {
    Tables(Arc<Tables>),
    /// For a parameter that is no power of two.
    Golomb(Golomb),
}

impl Coder {
    fn new(words: CodeWords) -> Self {
        let divisor = match words {
            CodeWords::Named(code, _) if code.family() == Family::Golomb => code.parameter(),
            _ => None,
        };
        let divisor = divisor.and_then(|divisor| NonZeroU64::new(divisor as u64));
        let method = match divisor.filter(|divisor| !divisor.is_power_of_two()) {
            Some(divisor) => WordMethod::Golomb(Golomb::new(divisor, words.unary())),
            None => WordMethod::Tables(Tables::of(&words)),
        };
        let index = match &method {
            WordMethod::Tables(tables) => tables.reading.first.clone(),
            WordMethod::Golomb(golomb) => golomb.index(),
        };
        Self { index, words, method, bulk: BulkTables::default() }
    }

    /// Elias's own omega code: `0`, `100`, `110`, `101000`. Its lengths are those of [`Code::OMEGA`].
    pub fn omega_classic() -> Self {
        Self::new(CodeWords::OmegaClassic)
    }

    /// A one and then [`Self::omega_classic`], for all values but 0: `0`, `10`, `1100`, `1110`. Its
    /// lengths are those of [`Code::LEVENSHTEIN`].
    pub fn levenshtein_classic() -> Self {
        Self::new(CodeWords::LevenshteinClassic)
    }

    /// Sets how the unary part is written. Zeros are refused for all but the unary, Golomb, Rice,
    /// exponential Golomb, gamma and delta codes and Code k.
    pub fn with_unary(self, unary: Unary) -> Result<Self, SpecError> {
        match self.words {
            _ if unary == self.words.unary() => Ok(self),
            CodeWords::Named(code, _)
                if !matches!(
                    code.family(),
                    Family::Omega | Family::Levenshtein | Family::Yokoo
                ) =>
            {
                Ok(Self::new(CodeWords::Named(code, unary)))
            }
            _ => Err(SpecError::new(
                "only unary, golomb, rice, exp-golomb, gamma, delta and code:K have a unary part \
                 to write in zeros",
            )),
        }
    }

    /// The bits that [`Self::write`] writes.
    pub fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        let mut word = Codeword::default();
        let push = |bit| {
            word.extend([bit]);
            Ok(())
        };
        self.words.write(&mut OneByOne(push), value)?;
        Ok(word)
    }

    /// Writes one value. [`Self::write_many`] is faster, and so is a [`Writer`](super::Writer).
    pub fn write<W: BitWrite + ?Sized>(&self, writer: &mut W, value: u64) -> Result<(), Error> {
        match self.word(value) {
            Some(word) => Ok(BitStream(writer).field(word.bits, word.width)?),
            None => self.put(&mut BitStream(writer), value),
        }
    }

    /// Reads one value, and no bit past its word. [`Self::read_many`] is faster, and so is a
    /// [`Reader`](super::Reader).
    pub fn read<R: BitRead + ?Sized>(&self, reader: &mut R) -> Result<u64, Error> {
        self.take(&mut BitStream(reader))
    }

    /// Writes a signed value. These are numbered in the order 0, −1, 1, −2, 2, …, and an error
    /// names that number.
    pub fn write_signed<W: BitWrite + ?Sized>(
        &self,
        writer: &mut W,
        value: i64,
    ) -> Result<(), Error> {
        self.write(writer, zigzag(value))
    }

    /// Reads a value written by [`Self::write_signed`].
    pub fn read_signed<R: BitRead + ?Sized>(&self, reader: &mut R) -> Result<i64, Error> {
        self.read(reader).map(unzigzag)
    }

    /// The word of `value`, if it has one that fits a register and is quick to find.
    #[inline(always)]
    pub(super) fn word(&self, value: u64) -> Option<Word> {
        match &self.method {
            WordMethod::Tables(tables) => tables.writing.word(value),
            WordMethod::Golomb(golomb) => golomb.word(value),
        }
    }

    /// Writes a word of any length.
    #[inline]
    pub(super) fn put(&self, sink: &mut impl FieldSink, value: u64) -> Result<(), Error> {
        if let WordMethod::Tables(tables) = &self.method
            && let Some(word) = tables.writing.search(value)
        {
            return Ok(word.write(sink)?);
        }
        self.words.write(sink, value)
    }

    /// Reads a word of any length, and no bit past it.
    #[inline]
    pub(super) fn take(&self, source: &mut impl FieldSource) -> Result<u64, Error> {
        match (&self.words, &self.method) {
            (CodeWords::OmegaClassic, _) => classic::read_omega(source),
            (CodeWords::LevenshteinClassic, _) => classic::read_levenshtein(source),
            (_, WordMethod::Golomb(golomb)) => golomb.read(source),
            (words, WordMethod::Tables(tables)) => tables.listed(words).read(source),
        }
    }

    /// No word is shorter than this.
    pub(super) fn shortest(&self) -> u64 {
        match &self.method {
            WordMethod::Tables(tables) => tables.shortest.into(),
            WordMethod::Golomb(golomb) => golomb.shortest().into(),
        }
    }
}

impl From<Code> for Coder {
    fn from(code: Code) -> Self {
        Self::new(CodeWords::Named(code, Unary::Ones))
    }
}

impl From<Codebook> for Coder {
    fn from(codebook: Codebook) -> Self {
        Self::new(CodeWords::Designed(Arc::new(codebook)))
    }
}

impl FromStr for Coder {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        match text {
            "omega-classic" => Ok(Self::omega_classic()),
            "levenshtein-classic" => Ok(Self::levenshtein_classic()),
            _ => match text.parse()? {
                CodeChoice::Fixed(code) => Ok(code.into()),
                CodeChoice::Saved(codebook) => Ok(Self::new(CodeWords::Designed(codebook))),
                open => Err(SpecError::new(format!(
                    "a plain stream does not record its code, so {open} cannot be left to a fit; \
                     give one code, such as golomb:14 or @FILE"
                ))),
            },
        }
    }
}
