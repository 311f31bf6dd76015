//! The ranges of a body's fields, on which the writer and the reader agree.

use crate::kernel::{BLOCK, MAX_ORDER, Width};

/// How deep streams may nest.
pub(crate) const MAX_DEPTH: usize = 24;

/// The most channels of `channels`, and of `transpose`.
pub(crate) const MAX_CHANNELS: usize = 64;
pub(crate) const MAX_TRANSPOSED: usize = 1 << 16;

/// The most channels that `predict` has filters for.
pub(crate) const MAX_PHASES: usize = 48;

/// The most pairs of inputs of `neighbours`, and the fewest values for each of its filters.
pub(super) const MAX_PAIRS: usize = MAX_ORDER / 2;
pub(super) const MIN_SPAN: usize = 64;

/// The values in a group of `classes`, but for a stream's last, and the most classes.
pub(crate) const GROUP: usize = BLOCK;
pub(super) const MAX_CLASSES: u8 = 16;

/// The most contexts, and the most neighbours that pick one.
pub(super) const MAX_CONTEXTS: usize = 16;
pub(crate) const MAX_CONTEXT_LAGS: usize = 8;

/// The width of an index: the least that numbers so many entries.
pub(crate) fn index_width(entries: usize) -> Width {
    Width::new(match entries {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    })
}

// The writer keeps within these too, so that `bound` holds.

/// The values for each filter of a forced `predict`, and the fewest for each of `neighbours`.
pub(crate) const PREDICT_SPAN: usize = 4096;
pub(crate) const SHORTEST_STENCIL_SPAN: usize = 1024;

/// The most corrections of `patches`. With more, the fixed costs of `runs` are spread thinly enough.
pub(crate) const MAX_STRAYS: usize = 256;

/// The most exceptions in a block of `packed`. 7 gives the corpus its least size, and this many about 5%
/// more, with half the exceptions to find and to patch.
pub(crate) const MOST_EXCEPTIONS: u32 = 4;
