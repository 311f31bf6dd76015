//! A code made ready for plain streams.

use std::hint::select_unpredictable;
use std::str::FromStr;
use std::sync::Arc;

use bitstream_io::{BigEndian, BitRead, BitWrite};

use super::bits::{FieldSink, FieldSource, OneByOne};
use super::bulk::BulkTables;
use super::index::{FIRST_BITS, FirstIndex, FoundWord, WIDEST_SKIP};
use super::order::{BYTEWISE, BitStream};
use super::runs::{RunCode, RunShape};
use super::span::QuickWord;
use super::tables::{ReadTables, Tables};
use super::window::{BitWindow, ChainedSource};
use super::words::CodeWords;
use super::{Error, classic, rarely, unzigzag, zigzag};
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
    /// These two read the words that the index lacks. Every code has at least one.
    pub(super) reading: Option<Arc<ReadTables>>,
    pub(super) runs: Option<RunCode>,
    pub(super) words: CodeWords,
    pub(super) method: WordMethod,
    /// Whether [`Self::read`] takes a prefix several bits at a call. The words must grow as their
    /// bits rise. It gains nothing if the shortest has a single bit, or several bytes.
    is_read_ahead: bool,
    pub(super) bulk: BulkTables,
}

/// How a coder finds the words to write.
#[derive(Clone, Debug)]
pub(super) enum WordMethod {
    Tables(Arc<Tables>),
    /// For a parameter that is no power of two. There are too many of these to share tables.
    Golomb(RunCode),
}

impl Coder {
    fn new(words: CodeWords) -> Self {
        let runs = words.runs();
        let method = match runs.filter(|runs| runs.shape == RunShape::Golomb) {
            Some(golomb) => WordMethod::Golomb(golomb),
            None => WordMethod::Tables(Tables::of(&words)),
        };
        let (index, reading, has_rising_widths) = match &method {
            WordMethod::Tables(tables) => {
                (tables.first.clone(), tables.reading.clone(), tables.has_rising_widths)
            }
            WordMethod::Golomb(golomb) => (golomb.golomb_index(), None, true),
        };
        let is_read_ahead = has_rising_widths && (2..=BYTEWISE.into()).contains(&method.shortest());
        Self { index, reading, runs, words, method, is_read_ahead, bulk: BulkTables::default() }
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
            Some(QuickWord::Short(word)) => Ok(BitStream(writer).field(word.bits, word.width)?),
            _ => self.put(&mut BitStream(writer), value),
        }
    }

    /// Reads one value, and no bit past its word. [`Self::read_many`] is faster, and so is a
    /// [`Reader`](super::Reader).
    pub fn read<R: BitRead + ?Sized>(&self, reader: &mut R) -> Result<u64, Error> {
        let mut source = BitStream(reader);
        if !(source.takes_fields() && self.is_read_ahead) {
            return self.take(&mut source);
        }
        // A reader cannot give bits back, so each call takes the rest of the shortest word that is
        // still possible. That word ends its run at once, and goes on with zeros.
        let stop = !self.words.unary().mask() << 63;
        let (mut held, mut count, mut bits) = (0, 0, stop);
        while let Some(found) = self.index.find(bits >> (u64::BITS - FIRST_BITS), WIDEST_SKIP) {
            if found.width == count {
                return Ok(found.value(bits));
            }
            let width = found.width - count;
            (held, count) = (held << width | source.field_by_bytes(width as u32)?, found.width);
            bits = select_unpredictable(held == 0, stop >> count, held << (64 - count));
        }
        let bytes = held.to_be_bytes();
        self.take(&mut ChainedSource(BitWindow::<BigEndian>::new(&bytes, 64 - count), source))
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

    /// The word of `value`, if it is quick to find.
    #[inline(always)]
    pub(super) fn word(&self, value: u64) -> Option<QuickWord> {
        match &self.method {
            WordMethod::Tables(tables) => tables.writing.word(value),
            WordMethod::Golomb(golomb) => Some(QuickWord::Short(golomb.golomb_word(value)?)),
        }
    }

    /// Writes a word of any length.
    #[inline]
    pub(super) fn put(&self, sink: &mut impl FieldSink, value: u64) -> Result<(), Error> {
        if let Some(runs) = &self.runs {
            return runs.write(sink, value);
        }
        if let WordMethod::Tables(tables) = &self.method
            && let Some(word) = tables.writing.search(value)
        {
            return Ok(word.write(sink)?);
        }
        self.words.write(sink, value)
    }

    /// The short word at the top of `bits`, if the tables beyond the index have it.
    #[inline(always)]
    pub(super) fn look_up(&self, bits: u64) -> Option<FoundWord> {
        let reading = self.reading.as_deref()?;
        if let Some(found) = reading.look_up(bits, WIDEST_SKIP) {
            return Some(found);
        }
        rarely();
        reading.find_by_run(
            bits,
            WIDEST_SKIP,
            #[inline(always)]
            |run| bits.wrapping_shl(run),
        )
    }

    /// Reads a word of any length, and no bit past it.
    #[inline]
    pub(super) fn take(&self, source: &mut impl FieldSource) -> Result<u64, Error> {
        match (&self.runs, &self.method, &self.words) {
            (Some(runs), ..) | (_, WordMethod::Golomb(runs), _) => runs.read(source),
            (.., CodeWords::OmegaClassic) => classic::read_omega(source),
            (.., CodeWords::LevenshteinClassic) => classic::read_levenshtein(source),
            (_, WordMethod::Tables(tables), words) => tables.listed(words).read(source),
        }
    }

    /// No word is shorter than this.
    pub(super) fn shortest(&self) -> u64 {
        self.method.shortest()
    }
}

impl WordMethod {
    fn shortest(&self) -> u64 {
        match self {
            Self::Tables(tables) => tables.shortest.into(),
            Self::Golomb(golomb) => golomb.shortest,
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
