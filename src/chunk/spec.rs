//! Transforms by name.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::{Kind, TransformInfo, transforms};
use crate::spec::{self, SpecError};

/// The most stages that a user may chain.
const MAX_STAGES: usize = 6;

/// Which transforms the encoder applies to each chunk. Parse one from its spec.
///
/// | spec | what is coded |
/// |---|---|
/// | `auto` (default) | whatever the encoder finds best |
/// | `none` | the values; signed ones are zigzagged for a named code |
/// | `delta`, `delta:LAG` | differences from the value before, or from the one `LAG` places before |
/// | `delta2` | second differences, as `delta+delta` |
/// | `runs`, `dictionary`, `predict`, … | see the table in `docs/transforms.md` |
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
    /// Leaves the choice to the encoder.
    pub const AUTO: Self = Self(None);

    /// Codes the values as they are.
    pub const NONE: Self = Self(Some(Vec::new()));

    /// Whether the choice is left to the planner.
    pub(crate) fn is_auto(&self) -> bool {
        self.0.is_none()
    }

    /// The stages, if they are forced.
    pub(crate) fn forced(&self) -> Option<&[Stage]> {
        self.0.as_deref()
    }

    pub(crate) fn of(stages: Vec<Stage>) -> Self {
        Self(Some(stages))
    }
}

/// The number that may follow a transform's name and a colon.
#[derive(Debug)]
pub struct Parameter {
    /// What the help calls it.
    pub name: &'static str,
    /// The least and the most.
    pub range: RangeInclusive<usize>,
    /// It is a multiple of this.
    pub step: usize,
    /// What it is if it is left out. With none, it is needed.
    pub default: Option<usize>,
}

impl TransformInfo {
    /// How a spec has it, as in `delta[:LAG]`.
    pub fn form(&self) -> String {
        match self.parameter {
            None => self.name.into(),
            Some(Parameter { name, default: None, .. }) => format!("{}:{name}", self.name),
            Some(Parameter { name, .. }) => format!("{}[:{name}]", self.name),
        }
    }
}

/// A transform and its parameter, if it takes one. Whatever else it needs is fitted to the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage {
    pub(crate) kind: Kind,
    pub(crate) parameter: usize,
}

impl From<Kind> for Stage {
    fn from(kind: Kind) -> Self {
        let default = kind.info().parameter.as_ref().and_then(|parameter| parameter.default);
        Self { kind, parameter: default.unwrap_or(0) }
    }
}

impl Stage {
    pub(crate) fn info(self) -> &'static TransformInfo {
        self.kind.info()
    }

    fn parse(text: &str) -> Result<Self, SpecError> {
        let (name, given) = spec::split(text);
        let fits = |kind: &&Kind| {
            kind.info().name == name && (given.is_none() || kind.info().parameter.is_some())
        };
        let Some(&kind) = Kind::ALL.iter().find(fits) else {
            let forms: Vec<String> = transforms().map(TransformInfo::form).collect();
            return Err(SpecError::new(format!(
                "unknown transform {text:?}: use auto or none alone, or join with + any of {}",
                forms.join(", ")
            )));
        };
        let Some(Parameter { name: symbol, range, step, .. }) =
            kind.info().parameter.as_ref().filter(|own| given.is_some() || own.default.is_none())
        else {
            return Ok(kind.into());
        };
        let form = format!("{name}:{symbol}");
        match spec::number(&form, given)? {
            number if !range.contains(&number) => Err(SpecError::new(format!(
                "{form} takes {} to {}, not {number}",
                range.start(),
                range.end()
            ))),
            number if number % step != 0 => {
                Err(SpecError::new(format!("{form} takes a multiple of {step}")))
            }
            parameter => Ok(Self { kind, parameter }),
        }
    }
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.info().name)?;
        // A parameter of 1 goes without saying.
        if self.parameter > 1 { write!(f, ":{}", self.parameter) } else { Ok(()) }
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
                        "delta2" => stages.extend([Stage::from(Kind::Delta); 2]),
                        _ => stages.push(Stage::parse(part)?),
                    }
                }
            }
        }
        let repeats = |stage: &&Stage| {
            stage.info().splits
                && stages.iter().filter(|other| other.kind == stage.kind).count() > 1
        };
        let fault = if stages.len() > MAX_STAGES {
            format!("a transform has at most {MAX_STAGES} stages")
        } else if let Some(stage) = stages.iter().rev().skip(1).find(|stage| stage.info().is_final)
        {
            format!("no stage can follow {stage}")
        } else if let Some(stage) = stages.iter().find(repeats) {
            format!("a transform has {} at most once", stage.info().name)
        } else {
            return Ok(Self::of(stages));
        };
        Err(SpecError::new(fault))
    }
}
