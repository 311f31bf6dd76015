//! How a run that has failed wakes its threads.

use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded, select_biased};

use super::lock;

/// Tells all who wait, for a spare job or for input, that the run has failed.
#[derive(Clone, Debug)]
pub(super) struct Stop {
    /// Nothing is ever sent: dropping this wakes every receiver.
    sender: Arc<Mutex<Option<Sender<()>>>>,
    receiver: Receiver<()>,
}

impl Default for Stop {
    fn default() -> Self {
        let (sender, receiver) = bounded(1);
        Self { sender: Arc::new(Mutex::new(Some(sender))), receiver }
    }
}

impl Stop {
    pub(super) fn raise(&self) {
        lock(&self.sender).take();
    }

    pub(super) fn is_raised(&self) -> bool {
        self.receiver.try_recv() == Err(TryRecvError::Disconnected)
    }

    /// A channel that is ready once the stop is raised.
    pub(super) fn raised(&self) -> &Receiver<()> {
        &self.receiver
    }

    /// Waits for a message, unless the stop is raised first.
    pub(super) fn unless_raised<M>(&self, channel: &Receiver<M>) -> Option<M> {
        select_biased! {
            recv(self.receiver) -> _ => None,
            recv(channel) -> message => message.ok(),
        }
    }
}

/// Keeps the other workers from waiting for a job that a panic has taken with it.
pub(super) struct StopOnPanic<'a>(pub(super) &'a Stop);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.raise();
        }
    }
}
