//! A code made ready for plain streams.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use bitstream_io::{BitRead, BitWrite};

use super::bits::{OneByOne, Sink, Source};
use super::listed::Listed;
use super::tables::{ReadTables, WriteTables};
use super::{Error, classic, unzigzag, zigzag};
use crate::codes::{Bucket, Codeword};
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

/// Writes and reads the words of one code.
///
/// It is made from a [`Code`] or a [`Codebook`], or parsed from a named code's spec, `@FILE`,
/// `omega-classic` or `levenshtein-classic`.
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
pub struct Coder {
    words: Words,
    has_unary_part: bool,
    /// Each is made when it is first needed.
    pub(super) read_tables: OnceLock<ReadTables>,
    pub(super) write_tables: OnceLock<WriteTables>,
}

#[derive(Clone, Debug)]
enum Words {
    Listed(Listed),
    OmegaClassic,
    LevenshteinClassic,
}

impl Coder {
    fn new(words: Words) -> Self {
        Self {
            words,
            has_unary_part: false,
            read_tables: OnceLock::new(),
            write_tables: OnceLock::new(),
        }
    }

    /// Elias's own omega code: `0`, `100`, `110`, `101000`. Its lengths are those of [`Code::OMEGA`].
    pub fn omega_classic() -> Self {
        Self::new(Words::OmegaClassic)
    }

    /// A one and then [`Self::omega_classic`], for all values but 0: `0`, `10`, `1100`, `1110`. Its
    /// lengths are those of [`Code::LEVENSHTEIN`].
    pub fn levenshtein_classic() -> Self {
        Self::new(Words::LevenshteinClassic)
    }

    /// Sets how the unary part is written. Zeros are refused for all but the unary, Golomb, Rice,
    /// exponential Golomb, gamma and delta codes and Code k.
    pub fn with_unary(mut self, unary: Unary) -> Result<Self, SpecError> {
        match &mut self.words {
            Words::Listed(listed) if self.has_unary_part => listed.run_bit = unary == Unary::Ones,
            _ if unary == Unary::Ones => {}
            _ => {
                return Err(SpecError::new(
                    "only unary, golomb, rice, exp-golomb, gamma, delta and code:K have a unary \
                     part to write in zeros",
                ));
            }
        }
        Ok(Self { has_unary_part: self.has_unary_part, ..Self::new(self.words) })
    }

    /// The bits that [`Self::write`] writes.
    pub fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        let mut word = Codeword::default();
        let push = |bit| {
            word.extend([bit]);
            Ok(())
        };
        self.put(&mut OneByOne(push), value)?;
        Ok(word)
    }

    /// Writes one value. For many, [`Self::write_many`] is faster.
    pub fn write<W: BitWrite + ?Sized>(&self, writer: &mut W, value: u64) -> Result<(), Error> {
        self.put(&mut OneByOne(|bit| writer.write_bit(bit)), value)
    }

    /// Reads one value, and no bit past its word. For many, [`Self::read_many`] is faster.
    pub fn read<R: BitRead + ?Sized>(&self, reader: &mut R) -> Result<u64, Error> {
        self.take(&mut OneByOne(|| reader.read_bit()))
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

    pub(super) fn put(&self, sink: &mut impl Sink, value: u64) -> Result<(), Error> {
        match &self.words {
            Words::Listed(listed) => listed.write(sink, value),
            Words::OmegaClassic => Ok(classic::write_omega(sink, value)?),
            Words::LevenshteinClassic => Ok(classic::write_levenshtein(sink, value)?),
        }
    }

    #[inline]
    pub(super) fn take(&self, source: &mut impl Source) -> Result<u64, Error> {
        match &self.words {
            Words::Listed(listed) => listed.read(source),
            Words::OmegaClassic => classic::read_omega(source),
            Words::LevenshteinClassic => classic::read_levenshtein(source),
        }
    }

    /// A codebook whose words have the lengths of this code's. Within a bucket, words of one
    /// length count up evenly in both.
    pub(super) fn lengths(&self) -> Cow<'_, Codebook> {
        match &self.words {
            Words::Listed(listed) => Cow::Borrowed(&listed.codebook),
            Words::OmegaClassic => Cow::Owned(Code::OMEGA.into()),
            Words::LevenshteinClassic => Cow::Owned(Code::LEVENSHTEIN.into()),
        }
    }

    /// The bucket whose prefix is the unary word for `run`, if there is one.
    pub(super) fn after_run(&self, run: u64) -> Option<Bucket> {
        if let Words::Listed(listed) = &self.words { listed.after_run(run) } else { None }
    }

    /// The bit that a unary part is made of.
    pub(super) fn run_bit(&self) -> bool {
        !matches!(&self.words, Words::Listed(listed) if !listed.run_bit)
    }

    /// The length of the shortest word.
    pub(super) fn shortest(&self) -> u64 {
        if let Words::Listed(listed) = &self.words { listed.shortest() } else { 1 }
    }
}

impl From<Code> for Coder {
    fn from(code: Code) -> Self {
        let has_unary_part =
            !matches!(code.family(), Family::Omega | Family::Levenshtein | Family::Yokoo);
        Self { has_unary_part, ..Codebook::from(code).into() }
    }
}

impl From<Codebook> for Coder {
    fn from(codebook: Codebook) -> Self {
        Self::new(Words::Listed(Listed::new(codebook)))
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
                CodeChoice::Saved(codebook) => Ok(Arc::unwrap_or_clone(codebook).into()),
                open => Err(SpecError::new(format!(
                    "a plain stream does not record its code, so {open} cannot be left to a fit; \
                     give one code, such as golomb:14 or @FILE"
                ))),
            },
        }
    }
}
