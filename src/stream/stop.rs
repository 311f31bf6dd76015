//! How a run that has failed wakes the thread that waits for its input.

use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::lock;

/// Tells whoever waits for input that the run has failed.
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

    /// A channel that is ready once the stop is raised.
    pub(super) fn raised(&self) -> &Receiver<()> {
        &self.receiver
    }
}
