//! What the user may choose about compression.

use crate::{CodeChoice, Penalty, Transform};

/// How hard the encoder looks for a small encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Chooses from a small sample, among differences, runs and one codebook a stream.
    Fast,
    /// Takes every transform that pays for its time.
    #[default]
    Default,
    /// Tries everything, and may decode more slowly.
    Best,
}

/// How to compress. Whatever is not forced here, the optimiser picks for each chunk.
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
}

impl Options {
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

    /// Sets the penalty that codebooks are chosen to minimise. Under any but the linear one, each
    /// value keeps a codeword of its own.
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

    /// Says that the values are rows of this length, so that the row above is tried as a predictor.
    #[must_use]
    pub fn with_row_length(mut self, row_length: usize) -> Self {
        self.row_length = Some(row_length);
        self
    }
}
