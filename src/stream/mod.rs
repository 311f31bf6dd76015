//! Values to frames and back: all at once, piece by piece, or at random.

mod compress;
mod decompress;

pub use compress::{compress, compress_bound};
pub use decompress::{Info, Limit, decompress, decompress_into, decompress_with_limit, info};

/// Whether this many chunks are worth sharing out on the current pool.
///
/// The count is looked at first, because asking about the global pool starts its threads.
fn is_parallel(chunks: usize) -> bool {
    chunks > 1 && rayon::current_num_threads() > 1
}

/// Runs `work` on every job, and gives the error of the first job that has one.
fn for_each<J: Send>(
    jobs: Vec<J>,
    work: impl Fn(J) -> crate::Result<()> + Send + Sync,
) -> crate::Result<()> {
    use rayon::prelude::*;

    if is_parallel(jobs.len()) {
        jobs.into_par_iter().map(work).find_first(Result::is_err).unwrap_or(Ok(()))
    } else {
        jobs.into_iter().try_for_each(work)
    }
}
