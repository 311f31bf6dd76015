//! A stream's matches, as they are stored.

/// Three numbers for each match.
#[derive(Default, PartialEq, Eq)]
pub(super) struct Found {
    /// How many literals come before it.
    pub(super) gaps: Vec<u32>,
    pub(super) lengths: Vec<u32>,
    /// How far back it is copied from. Zero means as far as the match before, or 1 at first.
    pub(super) distances: Vec<u32>,
    /// Where the last match ended.
    pub(super) end: usize,
    /// Its distance, less one.
    last_distance: usize,
}

impl Found {
    /// The distance that zero stands for in the next match.
    pub(super) fn last_distance(&self) -> usize {
        self.last_distance + 1
    }

    #[inline(always)]
    pub(super) fn push(&mut self, start: usize, length: usize, distance: usize) {
        self.gaps.push((start - self.end) as u32);
        self.lengths.push(length as u32);
        self.distances.push(if distance == self.last_distance() { 0 } else { distance as u32 });
        (self.end, self.last_distance) = (start + length, distance - 1);
    }

    /// The same, but a match that carries on the last one joins it.
    pub(super) fn push_or_extend(&mut self, start: usize, length: usize, distance: usize) {
        let carries_on = start == self.end && distance == self.last_distance();
        match self.lengths.last_mut().filter(|_| carries_on) {
            Some(last) => (*last, self.end) = (*last + length as u32, start + length),
            None => self.push(start, length, distance),
        }
    }
}
