//! Transforms as values, for programs that would rather not spell specs.

use std::fmt::{self, Display};

use crate::{SpecError, Transform};

/// One stage of a [`Transform`]. `docs/transforms.md` says what each suits. It is shown as its spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// One value, which all must equal.
    Constant,
    /// The values, copied.
    Stored,
    /// The values less their minimum.
    Offset,
    /// The same, divided by their greatest common divisor.
    Divisor,
    /// A regular series, and corrections for the values that stray from it.
    Patches,
    /// Indices in a sorted list of the distinct values.
    Ranks,
    /// So many interleaved streams, each on its own.
    Channels(usize),
    /// So many interleaved channels, end to end.
    Transpose(usize),
    /// Differences from the value so many places before.
    Delta(usize),
    /// What prediction from the neighbours on every axis misses.
    Neighbours,
    /// What prediction from at most so many of the latest values misses.
    Predict(usize),
    /// The values that differ from the commonest, and the gaps between them.
    Runs,
    /// Repeats of earlier stretches, and the values between them.
    Matches,
    /// Indices in a list of the distinct pairs of neighbours.
    Pairs,
    /// Indices in a list of the distinct values, commonest first.
    Dictionary,
    /// Groups of values, sorted by their spread among several codebooks.
    Classes,
    /// The values, sorted among several prefix codes by the rows above them.
    Contexts,
    /// Blocks of values, each packed at one width.
    Packed,
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each variant has the name of its spec.
        f.pad(&format!("{self:?}").to_lowercase().replace('(', ":").replace(')', ""))
    }
}

impl Transform {
    /// These stages, one after another.
    ///
    /// ```
    /// use intpress::{Stage, Transform};
    ///
    /// let transform = Transform::chain(&[Stage::Delta(2), Stage::Runs])?;
    /// assert_eq!(transform, "delta:2+runs".parse()?);
    /// # Ok::<(), intpress::SpecError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for parsing their spec: if a parameter is out of range, or the stages cannot be chained.
    pub fn chain(stages: &[Stage]) -> Result<Self, SpecError> {
        match stages {
            [] => Ok(Self::NONE),
            _ => stages.iter().map(Stage::to_string).collect::<Vec<_>>().join("+").parse(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Stage::*;
    use super::*;

    #[test]
    fn every_transform_is_a_stage() {
        let plain = [
            Constant, Stored, Offset, Divisor, Patches, Ranks, Neighbours, Runs, Matches, Pairs,
            Dictionary, Classes, Contexts, Packed,
        ];
        let stages = plain.into_iter().chain([Channels(4), Transpose(4), Delta(4), Predict(4)]);
        let specs =
            Vec::from_iter(stages.map(|stage| Transform::chain(&[stage]).unwrap().to_string()));
        for transform in crate::chunk::transforms() {
            let spec =
                format!("{}{}", transform.name, transform.parameter.as_ref().map_or("", |_| ":4"));
            assert!(specs.contains(&spec), "no stage is {spec}");
        }
        assert_eq!(Transform::chain(&[]), Ok(Transform::NONE));
        assert!(
            Transform::chain(&[Delta(0)]).is_err() && Transform::chain(&[Packed, Runs]).is_err()
        );
    }
}
