//! Threads of the caller's rayon pool, which join in a call if they come in time.
//!
//! A rayon scope would not do. It returns only when every job spawned in it has run, however busy
//! the pool is, and a thread that waits there runs other callers' jobs, whatever locks it holds.

#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crate::stream::lock;

/// What a helper runs. It must not wait for other helpers.
type Task<'a> = &'a (dyn Fn(&Helpers) + Sync);

/// The helpers of one calling thread.
#[derive(Clone, Default)]
pub(super) struct Helpers(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<LoanState>,
    all_left: Condvar,
}

#[derive(Default)]
struct LoanState {
    /// It is here only during [`scope`], and lives no longer than that.
    task: Option<Task<'static>>,
    /// How many jobs are queued on the pool, and have not started.
    invited: usize,
    /// How many threads are running the task.
    running: usize,
    panic: Option<Box<dyn Any + Send>>,
}

thread_local! {
    /// An invitation that one call leaves unanswered serves for the thread's next call, which has
    /// the same pool. So they do not pile up on a pool that never gets to them.
    static HELPERS: Cell<Option<Helpers>> = const { Cell::new(None) };
}

/// Runs `lead`, and lets the helpers that are invited meanwhile run `task`.
///
/// It then waits for the helpers that have started, and for no others. A helper's panic is resumed.
pub(super) fn scope(task: Task, lead: impl FnOnce(&Helpers)) {
    let helpers = HELPERS.try_with(Cell::take).ok().flatten().unwrap_or_default();
    // SAFETY: Only the lifetime changes. A helper copies the reference under the lock, and counts
    // as running until it is done with it. Below, whether or not `lead` panics, the reference is
    // taken back and no helper is running before this function returns.
    lock(&helpers.0.state).task = Some(unsafe { mem::transmute::<Task, Task<'static>>(task) });
    let led = panic::catch_unwind(AssertUnwindSafe(|| lead(&helpers)));

    let mut state = lock(&helpers.0.state);
    state.task = None;
    let all_left = helpers.0.all_left.wait_while(state, |state| state.running > 0);
    let helper_panic = all_left.unwrap_or_else(PoisonError::into_inner).panic.take();

    let _ = HELPERS.try_with(|kept| kept.set(Some(helpers)));
    if let Some(payload) = led.err().or(helper_panic) {
        panic::resume_unwind(payload);
    }
}

impl Helpers {
    /// Invites one more helper, unless as many as there are `vacancies` are on their way.
    pub(super) fn invite_one(&self, vacancies: usize) {
        let mut state = lock(&self.0.state);
        if state.invited < vacancies {
            state.invited += 1;
            drop(state);
            let helpers = self.clone();
            rayon_core::spawn(move || helpers.answer());
        }
    }

    fn answer(&self) {
        let mut state = lock(&self.0.state);
        state.invited -= 1;
        let Some(task) = state.task else { return };
        state.running += 1;
        drop(state);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| task(self)));

        let mut state = lock(&self.0.state);
        state.panic = state.panic.take().or(outcome.err());
        state.running -= 1;
        if state.running == 0 && state.task.is_none() {
            self.0.all_left.notify_one();
        }
    }
}
