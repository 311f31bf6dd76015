//! What the user may choose about compression.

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
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) row_length: Option<usize>,
}

impl Options {
    /// Sets how hard the encoder looks for a small encoding.
    #[must_use]
    pub fn with_level(mut self, level: Level) -> Self {
        self.level = level;
        self
    }

    /// Says that the values are rows of this length, so that the row above is tried as a predictor.
    #[must_use]
    pub fn with_row_length(mut self, row_length: usize) -> Self {
        self.row_length = Some(row_length);
        self
    }
}
