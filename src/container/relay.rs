//! Hands plans from some chunks of a frame to later ones.
//!
//! The first chunk of each group *leads*: it is planned anew. The others follow the leader of the group
//! before, or in the first group its own. So who follows whom depends on position alone, and the bytes
//! not on the threads. A thread takes a chunk only to work on it at once, and chunks are taken in order,
//! so a follower's leader has always begun, and past the first group has usually long finished.

use std::sync::{Arc, OnceLock};

use crate::plan::{Lineage, Plan};

/// The chunks in a group: enough to keep as many threads from waiting.
const GROUP: u64 = 32;

/// A leader's plans, once it has finished.
type Handover = Arc<OnceLock<Vec<Plan>>>;

/// Gives each chunk of a frame its turn.
#[derive(Debug, Default)]
pub(crate) struct Relay {
    chunks: u64,
    followed: Option<Handover>,
    latest: Option<Handover>,
}

impl Relay {
    /// That of the next chunk, which must be coded or dropped before any later one is waited for.
    pub(crate) fn next(&mut self) -> Turn {
        let leads = self.chunks.is_multiple_of(GROUP);
        self.chunks += 1;
        if !leads {
            return Turn { leads, handover: self.followed.clone() };
        }
        let handover = Handover::default();
        self.followed = self.latest.replace(handover.clone()).or(Some(handover.clone()));
        Turn { leads, handover: Some(handover) }
    }
}

/// A chunk's part in a [`Relay`]. By default it has none.
#[derive(Debug, Default)]
pub(crate) struct Turn {
    leads: bool,
    handover: Option<Handover>,
}

impl Turn {
    /// Runs what codes the chunk.
    pub(super) fn take<R>(&self, code: impl FnOnce(&Lineage) -> R) -> R {
        let earlier =
            || self.handover.as_ref().filter(|_| !self.leads).map_or(&[][..], |plans| plans.wait());
        let lineage = Lineage::new(&earlier);
        let result = code(&lineage);
        if let Some(handover) = self.handover.as_ref().filter(|_| self.leads) {
            handover.get_or_init(|| lineage.into_plans());
        }
        result
    }
}

impl Drop for Turn {
    /// A leader that fails or is never coded leaves no plan, and nobody waiting.
    fn drop(&mut self) {
        if let Some(handover) = self.handover.as_ref().filter(|_| self.leads) {
            handover.get_or_init(Vec::new);
        }
    }
}
