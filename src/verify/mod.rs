//! Decodes each chunk as soon as it is coded, and writes one that differs again without transforms.
//!
//! Checksums cover the compressed bytes, so nothing else would ever show a fault of the encoder.

#[cfg(test)]
mod tests;

use std::fmt::Arguments;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{Error, Level, Options, Result, float_mode};

/// If this variable is set, a difference is a failure, so that no fallback hides a fault from a test.
const NO_FALLBACK: &str = "INTPRESS_NO_FALLBACK";

/// Appends the body that `write` gives under the options. Every chunk is encoded through here.
///
/// `is_right` says whether a body decodes to the input, and `start` where in the input that lies.
pub(crate) fn encode<V>(
    options: &Options,
    start: Arguments,
    body: &mut Vec<u8>,
    write: &dyn Fn(&Options, &mut Vec<u8>) -> Result<V>,
    is_right: &dyn Fn(&[u8], &V) -> bool,
) -> Result<V> {
    let first = body.len();
    let attempt = |options: &Options, body: &mut Vec<u8>| -> Result<Option<V>> {
        body.truncate(first);
        float_mode::with_default(|| {
            let written = write(options, body)?;
            #[cfg(test)]
            tests::spoil(&mut body[first..]);
            Ok((!verifies(options) || is_right(&body[first..], &written)).then_some(written))
        })
    };
    if let Some(written) = attempt(options, body)? {
        return Ok(written);
    }
    if may_fall_back()
        && let Ok(Some(written)) = attempt(&options.clone().into_fallback(), body)
    {
        options.fallbacks.iter().for_each(|count| _ = count.fetch_add(1, Relaxed));
        return Ok(written);
    }
    Err(Error::Unverified(format!(
        "the chunk from {start} on fails verification: it does not decode to its input. \
         This is a bug in intpress, so please report it"
    )))
}

fn may_fall_back() -> bool {
    #[cfg(test)]
    if tests::allows_fallback() {
        return true;
    }
    !cfg!(any(test, fuzzing)) && std::env::var_os(NO_FALLBACK).is_none()
}

/// Whether chunks are verified under these options.
#[must_use]
pub fn verifies(options: &Options) -> bool {
    let least = if options.is_for_storage { Level::Default } else { Level::Best };
    options.verify.unwrap_or(options.level >= least)
}

/// Marks the options as those of something that stores files, so that verification is on at
/// [`Level::Default`] too. [`Options::with_verify`] still wins, whether it is called before or after.
#[must_use]
pub fn for_storage(mut options: Options) -> Options {
    options.is_for_storage = true;
    options
}

/// Counts the chunks that failed verification and were written without transforms instead.
#[derive(Clone, Debug, Default)]
pub struct Fallbacks(Arc<AtomicU64>);

impl Fallbacks {
    /// Has all that is compressed with these options counted here.
    #[must_use]
    pub fn watch(&self, mut options: Options) -> Options {
        options.fallbacks = Some(Arc::clone(&self.0));
        options
    }

    /// What to tell the user, if any chunk has fallen back since the last call.
    #[must_use]
    pub fn take_warning(&self) -> Option<String> {
        let chunks = match self.0.swap(0, Relaxed) {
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
