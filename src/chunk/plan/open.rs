//! Which transforms a stream may still take.

use crate::chunk::transform::Kind;

/// One of the two rounds of planning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::chunk) enum Round {
    /// Takes out what a value's neighbours say about it. Offers are compared on small samples.
    Shape,
    /// Suits the residuals to a prefix code. Offers are compared with a real codebook.
    Refine,
}

/// The transforms that the planner may still add, and the round that it is in. A route closes the
/// transforms that it uses, shortens its stream or takes out its whole common divisor, so plans end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::chunk) struct Open {
    /// A bit for each [`Kind`].
    kinds: u64,
}

impl Open {
    /// The stream is coded as it is.
    pub(in crate::chunk) const NONE: Self = Self { kinds: 0 };

    pub(super) fn of(kinds: impl Iterator<Item = Kind>) -> Self {
        Self { kinds: kinds.fold(0, |set, kind| set | 1 << kind as u32) }
    }

    pub(in crate::chunk) fn has(self, kind: Kind) -> bool {
        self.kinds >> kind as u32 & 1 == 1
    }

    fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.iter().copied().filter(move |&kind| self.has(kind))
    }

    /// The first round lasts for as long as a transform is open that takes part in no other.
    pub(in crate::chunk) fn round(self) -> Round {
        if self == self.refining() { Round::Refine } else { Round::Shape }
    }

    /// The transforms that make offers now, in the order of their table.
    pub(super) fn in_this_round(self) -> impl Iterator<Item = Kind> {
        let round = self.round();
        self.iter().filter(move |kind| kind.info().rounds.contains(&round))
    }

    /// Ends the first round.
    pub(in crate::chunk) fn refining(self) -> Self {
        Self::of(self.iter().filter(|kind| kind.info().rounds.contains(&Round::Refine)))
    }

    /// For a stream whose values have left their neighbours.
    pub(in crate::chunk) fn flattened(self) -> Self {
        Self::of(self.refining().iter().filter(|kind| !kind.info().needs_geometry))
    }

    pub(in crate::chunk) fn without(self, kinds: &[Kind]) -> Self {
        Self { kinds: self.kinds & !Self::of(kinds.iter().copied()).kinds }
    }

    /// Only these, and a constant.
    pub(in crate::chunk) fn only(self, kinds: &[Kind]) -> Self {
        Self { kinds: self.kinds & Self::of(kinds.iter().copied().chain([Kind::Constant])).kinds }
    }

    /// Ends the first round for all but one transform.
    pub(in crate::chunk) fn refining_after(self, kind: Kind) -> Self {
        Self { kinds: self.refining().kinds | self.only(&[kind]).kinds }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_round_ends_with_its_last_transform() {
        let open = Open::of([Kind::Divisor, Kind::Delta, Kind::Runs, Kind::Contexts].into_iter());
        assert!(open.in_this_round().eq([Kind::Divisor, Kind::Delta, Kind::Runs]));
        assert_eq!(open.without(&[Kind::Delta]), open.refining());
        assert!(open.refining().in_this_round().eq([Kind::Divisor, Kind::Runs, Kind::Contexts]));
        assert!(open.flattened().in_this_round().eq([Kind::Divisor, Kind::Runs]));
    }
}
