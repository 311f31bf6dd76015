//! What becomes of a chunk that does not decode to its input.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Options;

/// Counts the chunks that failed verification and were written without transforms instead.
#[derive(Clone, Debug, Default)]
pub struct Fallbacks(Arc<AtomicU64>);

impl Fallbacks {
    /// Has all that is compressed with these options counted here.
    #[must_use]
    pub fn watch(&self, mut options: Options) -> Options {
        options.fallbacks = Some(self.clone());
        options
    }

    /// What to tell the user, if any chunk has fallen back since the last call.
    #[must_use]
    pub fn take_warning(&self) -> Option<String> {
        let chunks = match self.0.swap(0, Ordering::Relaxed) {
            0 => return None,
            1 => "1 chunk failed verification and was".into(),
            count => format!("{count} chunks failed verification and were"),
        };
        Some(format!(
            "{chunks} written without transforms; the output is right, but this is a bug in \
             intpress, so please report it"
        ))
    }
}

/// Marks the options as those of something that stores files, so that verification is on at
/// [`Level::Default`](crate::Level::Default) too. [`Options::with_verify`] still wins, whether it is
/// called before or after.
#[must_use]
pub fn for_storage(mut options: Options) -> Options {
    options.is_for_storage = true;
    options
}

/// Whether chunks are verified under these options.
#[must_use]
pub fn verifies(options: &Options) -> bool {
    let least = if options.is_for_storage { crate::Level::Default } else { crate::Level::Best };
    options.verify.unwrap_or(options.level >= least)
}
