//! What some frames hold between them.

use super::{ChunkLocation, Content};
use crate::NumberType;

pub(crate) struct Census {
    /// What the first frame holds.
    pub(crate) first: Option<Content>,
    /// The type of the arrays, if there are some and all have the same.
    pub(crate) number_type: Option<NumberType>,
    /// How many values there are.
    pub(crate) count: u64,
}

impl Census {
    pub(crate) fn new(
        first: Option<Content>,
        chunks: &mut dyn Iterator<Item = &ChunkLocation>,
        count: u64,
    ) -> Self {
        let mut types = chunks.filter_map(|chunk| Some(chunk.element?.number));
        let number_type = types.next().filter(|&first| types.all(|other| other == first));
        Self { first, number_type, count }
    }
}
