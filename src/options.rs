//! What the user may choose about compression.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::{CodeChoice, Penalty, SpecError, Transform};

/// How hard the encoder looks for a small encoding. It is parsed from, and shown as, `fastest`,
/// `fast`, `default` or `best`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Packs bits, after differences or runs. Files are a fifth to a quarter larger than at `Fast`.
    Fastest = -1,
    /// Chooses from a small sample, among differences, runs and one codebook a stream.
    Fast = 0,
    /// Takes every transform that pays for its time.
    #[default]
    Default,
    /// Tries everything, and may decode more slowly.
    Best,
}

impl Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fastest => "fastest",
            Self::Fast => "fast",
            Self::Default => "default",
            Self::Best => "best",
        })
    }
}

impl FromStr for Level {
    type Err = SpecError;

    fn from_str(name: &str) -> Result<Self, SpecError> {
        let mut levels = [Self::Fastest, Self::Fast, Self::Default, Self::Best].into_iter();
        levels.find(|level| level.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
            SpecError::new(format!("{name:?} is not a level: use fastest, fast, default or best"))
        })
    }
}

/// How to compress. Whatever is not forced here, the encoder picks for each chunk.
///
/// ```
/// use intpress::{Level, Options};
///
/// let small = Options::default().with_level(Level::Best);
/// let forced = Options::default().with_code("golomb:14".parse()?).with_transform("none".parse()?);
///
/// let values: Vec<u32> = (0..1000).collect();
/// assert!(intpress::compress(&values, &small)?.len() < intpress::compress(&values, &forced)?.len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) code: CodeChoice,
    pub(crate) penalty: Penalty,
    pub(crate) transform: Transform,
    pub(crate) row_length: Option<usize>,
    pub(crate) shape: Option<Vec<usize>>,
    pub(crate) chunk_len: Option<usize>,
    pub(crate) format_version: Option<u32>,
    pub(crate) verify: Option<bool>,
    /// Whether verification is on by default at [`Level::Default`] too.
    pub(crate) is_for_storage: bool,
    /// Counts the chunks that fail verification and are written again.
    pub(crate) fallbacks: Option<Arc<AtomicU64>>,
    /// Whether the chunk has failed verification, and is being written again as plainly as can be.
    pub(crate) is_fallback: bool,
}

impl Options {
    /// The newest version of the format.
    pub(crate) const FORMAT_VERSION: u32 = 3;

    /// Sets how hard the encoder looks for a small encoding.
    #[must_use]
    pub fn with_level(mut self, level: Level) -> Self {
        self.level = level;
        self
    }

    /// Forces a code, or narrows the choice. It is used even where storing would take less room.
    ///
    /// Unless a transform is forced too, a named code is given the best of the values themselves,
    /// their differences and their distances from the minimum. A saved code is given the values.
    #[must_use]
    pub fn with_code(mut self, code: CodeChoice) -> Self {
        self.code = code;
        self
    }

    /// Sets the penalty that codebooks and transforms are chosen to minimise. Under any but the linear
    /// one, each value keeps a codeword of its own, and the level is at least [`Level::Default`].
    #[must_use]
    pub fn with_penalty(mut self, penalty: Penalty) -> Self {
        self.penalty = penalty;
        self
    }

    /// Forces the transforms of every chunk.
    #[must_use]
    pub fn with_transform(mut self, transform: Transform) -> Self {
        self.transform = transform;
        self
    }

    /// Says that the values are rows of this length, so that the rows above are tried as predictors.
    #[must_use]
    pub fn with_row_length(mut self, row_length: usize) -> Self {
        self.row_length = Some(row_length);
        self
    }

    /// Says that the values are an array of this shape, slowest axis first, so that neighbours on every
    /// axis are tried as predictors. It cannot be combined with a row length. Version 2 of the format
    /// keeps the shape, for [`info`](crate::info) to tell.
    ///
    /// A shape that does not have as many values as there are is an error. Where their count is not
    /// known in advance, as for an [`Encoder`](crate::Encoder), the frame is completed first.
    #[must_use]
    pub fn with_shape(mut self, shape: &[usize]) -> Self {
        self.shape = Some(shape.to_vec());
        self
    }

    /// Sets the most values in a chunk, from 1,024 to 2^22. The default is 2^18.
    ///
    /// Short chunks make random access quicker. Long ones may compress better, take more memory, and
    /// past 2^18 need version 2 of the format. With a shape or a row length, a chunk is up to a
    /// sixteenth shorter, so as to hold whole rows or planes.
    ///
    /// ```
    /// let options = intpress::Options::default().with_shape(&[300, 200]).with_chunk_len(4096);
    /// let image: Vec<u16> = (0..60_000).map(|i| i / 200 + i % 200).collect();
    /// assert_eq!(intpress::decompress::<u16>(&intpress::compress(&image, &options)?)?, image);
    /// # Ok::<(), intpress::Error>(())
    /// ```
    #[must_use]
    pub fn with_chunk_len(mut self, values: usize) -> Self {
        self.chunk_len = Some(values);
        self
    }

    /// Writes only what this version of the format has. Release 1.0 reads version 1, and release 1.1
    /// version 2. By default it is the newest, 3, of which a file uses only what it needs.
    #[must_use]
    pub fn with_format_version(mut self, version: u32) -> Self {
        self.format_version = Some(version);
        self
    }

    /// Decodes each chunk as soon as it is coded, and compares it with the input. A chunk that
    /// differs is written without transforms and checked again; if it still differs, the call fails.
    ///
    /// Checksums cover the compressed bytes, so only this catches a fault in the encoder. It does
    /// not change the bytes. By default it is on at [`Level::Best`] alone.
    #[must_use]
    pub fn with_verify(mut self, verify: bool) -> Self {
        self.verify = Some(verify);
        self
    }

    /// The options for a chunk that has failed verification.
    pub(crate) fn into_fallback(self) -> Self {
        let transform = "none".parse().unwrap_or_default();
        Self { transform, is_fallback: true, ..self }
    }

    /// The options for a list that is not the user's values, on which the user forces nothing.
    pub(crate) fn for_side_lists(&self) -> Self {
        let own =
            Self { level: self.level, format_version: self.format_version, ..Self::default() };
        if self.is_fallback { own.into_fallback() } else { own }
    }

    /// Whether the user has a say in the codewords.
    pub(crate) fn is_forced(&self) -> bool {
        !self.transform.is_auto() || self.code != CodeChoice::Auto || !self.penalty.is_linear()
    }

    pub(crate) fn format_version(&self) -> u32 {
        self.format_version.unwrap_or(Self::FORMAT_VERSION)
    }

    /// How far apart neighbours are on each axis of the shape but the fastest, in rising order.
    pub(crate) fn strides(&self) -> impl Iterator<Item = usize> {
        let inner = self.shape.iter().flat_map(|shape| shape.iter().skip(1).rev());
        inner.scan(1, |stride: &mut usize, &length| {
            *stride = stride.checked_mul(length)?;
            Some(*stride)
        })
    }
}
