//! Transforms by name.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::channels::MAX_CHANNELS;
use crate::kernel::MAX_ORDER;
use crate::spec::{self, SpecError};

/// The most stages that a user may chain.
const MAX_STAGES: usize = 6;

/// Which transforms the encoder applies to each chunk. Parse one from its spec.
///
/// | spec | what is coded |
/// |---|---|
/// | `auto` (default) | whatever the optimiser finds best |
/// | `none` | the values; signed ones are zigzagged for a named code |
/// | `offset` | the values less their minimum |
/// | `divisor` | the same, divided by their greatest common divisor |
/// | `delta`, `delta:LAG` | differences from the value before, or from the one `LAG` places before |
/// | `delta2` | second differences, as `delta+delta` |
/// | `predict`, `predict:ORDER` | what linear prediction misses, from at most `ORDER` values: 4, 8, … 32 |
/// | `runs` | the values that differ from the commonest, and the gaps between them |
/// | `dictionary` | places in a list of the distinct values |
/// | `pairs` | places in a list of the distinct pairs of neighbours |
/// | `classes` | groups of 64 values, sorted by their spread among several codebooks |
/// | `channels:N` | `N` interleaved streams, each on its own |
/// | `matches` | repeats of earlier stretches, and the values between them |
/// | `stored` | nothing: the values are copied |
/// | `constant` | one value, which all must equal |
///
/// Up to six stages may be chained with `+`.
///
/// ```
/// let transform: intpress::Transform = "delta:2+runs".parse()?;
/// assert_eq!(transform.to_string(), "delta:2+runs");
/// # Ok::<(), intpress::SpecError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transform(Option<Vec<Stage>>);

impl Transform {
    /// Leaves the choice to the optimiser.
    pub const AUTO: Self = Self(None);

    /// Codes the values as they are.
    pub const NONE: Self = Self(Some(Vec::new()));

    /// The stages, if they are forced.
    pub(crate) fn forced(&self) -> Option<&[Stage]> {
        self.0.as_deref()
    }

    pub(crate) fn of(stages: Vec<Stage>) -> Self {
        Self(Some(stages))
    }
}

/// One step of a transform. Its other parameters are fitted to the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Offset,
    Divisor,
    Delta { lag: usize },
    Predict { order: usize, channels: usize },
    Runs,
    Dictionary,
    Pairs,
    Classes,
    Channels(usize),
    Matches,
    Stored,
    Constant,
}

impl Stage {
    pub(crate) const DELTA: Self = Self::Delta { lag: 1 };

    /// Whether it leaves nothing to code.
    pub(crate) fn is_final(self) -> bool {
        matches!(self, Self::Stored | Self::Constant)
    }

    fn parse(text: &str) -> Result<Self, SpecError> {
        let (name, parameter) = spec::split(text);
        let number = |form: &str, range: RangeInclusive<usize>| {
            let number = spec::number(form, parameter)?;
            let rule =
                || format!("{form} takes {} to {}, not {number}", range.start(), range.end());
            range.contains(&number).then_some(number).ok_or_else(|| SpecError::new(rule()))
        };
        Ok(match (name, parameter) {
            ("offset", None) => Self::Offset,
            ("divisor", None) => Self::Divisor,
            ("delta", None) => Self::DELTA,
            ("delta", _) => Self::Delta { lag: number("delta:LAG", 1..=1 << 16)? },
            ("predict", None) => Self::Predict { order: 8, channels: 1 },
            ("predict", _) => match number("predict:ORDER", 4..=MAX_ORDER)? {
                order if order % 4 == 0 => Self::Predict { order, channels: 1 },
                _ => return Err(SpecError::new("predict:ORDER takes a multiple of 4")),
            },
            ("runs", None) => Self::Runs,
            ("dictionary", None) => Self::Dictionary,
            ("pairs", None) => Self::Pairs,
            ("classes", None) => Self::Classes,
            ("channels", _) => Self::Channels(number("channels:N", 2..=MAX_CHANNELS)?),
            ("matches", None) => Self::Matches,
            ("stored", None) => Self::Stored,
            ("constant", None) => Self::Constant,
            _ => {
                return Err(SpecError::new(format!(
                    "unknown transform {text:?}: use auto or none alone, or join with + any of offset, \
                     divisor, delta, delta:LAG, delta2, predict, predict:ORDER, runs, dictionary, \
                     pairs, classes, channels:N, matches, stored and constant"
                )));
            }
        })
    }
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Offset => "offset",
            Self::Divisor => "divisor",
            Self::Delta { lag: 1 } => "delta",
            Self::Delta { lag } => return write!(f, "delta:{lag}"),
            Self::Predict { order, .. } => return write!(f, "predict:{order}"),
            Self::Runs => "runs",
            Self::Dictionary => "dictionary",
            Self::Pairs => "pairs",
            Self::Classes => "classes",
            Self::Channels(count) => return write!(f, "channels:{count}"),
            Self::Matches => "matches",
            Self::Stored => "stored",
            Self::Constant => "constant",
        })
    }
}

impl Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.forced() {
            None => f.pad("auto"),
            Some([]) => f.pad("none"),
            Some(stages) => {
                f.pad(&stages.iter().map(Stage::to_string).collect::<Vec<_>>().join("+"))
            }
        }
    }
}

impl FromStr for Transform {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let mut stages = Vec::new();
        match text {
            "auto" => return Ok(Self::AUTO),
            "none" => {}
            _ => {
                for part in text.split('+') {
                    match part {
                        "delta2" => stages.extend([Stage::DELTA; 2]),
                        _ => stages.push(Stage::parse(part)?),
                    }
                }
            }
        }
        let count = |kind: fn(&Stage) -> bool| stages.iter().filter(|stage| kind(stage)).count();
        let fault = if stages.len() > MAX_STAGES {
            format!("a transform has at most {MAX_STAGES} stages")
        } else if stages.iter().rev().skip(1).any(|stage| stage.is_final()) {
            "no stage can follow stored or constant".into()
        } else if count(|s| *s == Stage::Classes) > 1
            || count(|s| matches!(s, Stage::Channels(_))) > 1
        {
            "a transform has classes and channels at most once each".into()
        } else {
            return Ok(Self::of(stages));
        };
        Err(SpecError::new(fault))
    }
}
