//! Counts the values that planning touches, so that tests can bound its work without a clock.

/// What is done with a value.
#[derive(Clone, Copy)]
pub(super) enum Work {
    /// It is read into a sample or a trial.
    Sampled,
    /// It goes through a transform, or is given a codeword.
    Written,
    /// A search for matches passes it, or one for the cheapest path through them.
    Searched,
    Parsed,
}

#[cfg(test)]
thread_local!(static COUNTS: std::cell::RefCell<[usize; 4]> = Default::default());

impl Work {
    /// Does nothing outside tests.
    #[inline(always)]
    pub(super) fn add(self, _values: usize) {
        #[cfg(test)]
        COUNTS.with_borrow_mut(|counts| counts[self as usize] += _values);
    }

    /// The count on this thread since it was last taken.
    #[cfg(test)]
    pub(super) fn take(self) -> usize {
        COUNTS.with_borrow_mut(|counts| std::mem::take(&mut counts[self as usize]))
    }
}
