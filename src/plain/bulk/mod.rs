//! Many values at once. A coder that has had enough of them makes larger tables, which take several
//! words at a step.

mod read;
mod several;
mod write;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Debug, Default)]
pub(super) struct BulkTables {
    read: Earned<several::SeveralWords>,
    write: Earned<Box<write::ReadyWords>>,
}

/// A table that is made only once going without it has cost about as much as making it would.
#[derive(Debug)]
struct Earned<T> {
    values: AtomicUsize,
    table: OnceLock<T>,
}

impl<T> Earned<T> {
    /// A shorter call neither gains by a table nor counts towards one.
    const SHORTEST_CALL: usize = 64;

    /// The table for a call of `count` values, if they and those before them reach its `price`.
    fn get(&self, count: usize, price: usize, make: impl FnOnce() -> T) -> Option<&T> {
        if count < Self::SHORTEST_CALL {
            return None;
        }
        self.table.get().or_else(|| {
            let before = self.values.fetch_add(count, Ordering::Relaxed);
            (before.saturating_add(count) >= price).then(|| self.table.get_or_init(make))
        })
    }
}

impl<T> Default for Earned<T> {
    fn default() -> Self {
        Self { values: AtomicUsize::new(0), table: OnceLock::new() }
    }
}

/// A copy earns its own.
impl<T> Clone for Earned<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}
