//! The transforms: reversible steps, each of which turns one stream into one or more that code better.
//!
//! The spec parser, the help text, the reader, the tests and the fuzzers all go by this table.
//! Arithmetic wraps, so each transform is reversible for every input.

use super::Parameter;
use super::limits::{MAX_CHANNELS, MAX_TRANSPOSED};
use super::tag::Tag;
use crate::kernel::MAX_ORDER;

/// Which transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Constant,
    Stored,
    Offset,
    Divisor,
    Patches,
    Ranks,
    Channels,
    Transpose,
    Delta,
    Neighbours,
    Predict,
    Runs,
    Matches,
    Pairs,
    Dictionary,
    Classes,
    Contexts,
    Packed,
}

/// The plain facts about a transform.
#[derive(Debug)]
pub struct TransformInfo {
    /// Its name in a spec.
    pub name: &'static str,
    /// What may follow its name.
    pub parameter: Option<Parameter>,
    /// What is coded in place of the values.
    pub about: &'static str,
    pub(super) tag: Tag,
    /// Whether each value still gets a codeword of its own, as a penalty needs.
    pub keeps_words: bool,
    /// Whether it leaves nothing to code.
    pub is_final: bool,
    /// Whether it makes many streams, so that a spec may have it only once.
    pub(super) splits: bool,
}

impl TransformInfo {
    /// The version of the format that brought it.
    pub fn version(&self) -> u8 {
        self.tag.version()
    }
}

/// Every transform.
pub fn transforms() -> impl Iterator<Item = &'static TransformInfo> {
    Kind::ALL.iter().map(|kind| kind.info())
}

/// A transform with no parameter, which leaves one stream with a value for each of its own.
const fn plain(name: &'static str, tag: u64, about: &'static str) -> TransformInfo {
    TransformInfo {
        name,
        parameter: None,
        about,
        tag: Tag(tag),
        keeps_words: true,
        is_final: false,
        splits: false,
    }
}

impl Kind {
    pub(crate) const ALL: &[Self] = &[
        Self::Constant,
        Self::Stored,
        Self::Offset,
        Self::Divisor,
        Self::Patches,
        Self::Ranks,
        Self::Channels,
        Self::Transpose,
        Self::Delta,
        Self::Neighbours,
        Self::Predict,
        Self::Runs,
        Self::Matches,
        Self::Pairs,
        Self::Dictionary,
        Self::Classes,
        Self::Contexts,
        Self::Packed,
    ];

    pub(crate) const fn info(self) -> &'static TransformInfo {
        match self {
            Self::Constant => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        is_final: true,
                        ..plain("constant", 1, "one value, which all must equal")
                    }
                }
            }
            Self::Stored => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        is_final: true,
                        ..plain("stored", 0, "nothing: the values are copied")
                    }
                }
            }
            Self::Offset => &const { plain("offset", 6, "the values less their minimum") },
            Self::Divisor => {
                &const {
                    plain(
                        "divisor",
                        6,
                        "the values less their minimum, divided by their greatest common divisor",
                    )
                }
            }
            Self::Patches => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        ..plain(
                            "patches",
                            15,
                            "a regular series, and corrections for the few values that stray from it",
                        )
                    }
                }
            }
            Self::Ranks => {
                &const { plain("ranks", 16, "indices in a sorted list of the distinct values") }
            }
            Self::Channels => {
                &const {
                    TransformInfo {
                        parameter: Some(Parameter {
                            name: "N",
                            range: 2..=MAX_CHANNELS,
                            step: 1,
                            default: None,
                        }),
                        splits: true,
                        ..plain("channels", 12, "N interleaved streams, each on its own")
                    }
                }
            }
            Self::Transpose => {
                &const {
                    TransformInfo {
                        parameter: Some(Parameter {
                            name: "N",
                            range: 2..=MAX_TRANSPOSED,
                            step: 1,
                            default: None,
                        }),
                        ..plain("transpose", 17, "N interleaved channels end to end, in one stream")
                    }
                }
            }
            Self::Delta => {
                &const {
                    TransformInfo {
                        parameter: Some(Parameter {
                            name: "LAG",
                            range: 1..=1 << 16,
                            step: 1,
                            default: Some(1),
                        }),
                        ..plain(
                            "delta",
                            5,
                            "differences from the value before, or from the one LAG places before",
                        )
                    }
                }
            }
            Self::Neighbours => {
                &const {
                    plain(
                        "neighbours",
                        18,
                        "what linear prediction misses, from the rows above, the plane before and earlier channels",
                    )
                }
            }
            Self::Predict => {
                &const {
                    TransformInfo {
                        parameter: Some(Parameter {
                            name: "ORDER",
                            range: 4..=MAX_ORDER,
                            step: 4,
                            default: Some(8),
                        }),
                        ..plain(
                            "predict",
                            11,
                            "what linear prediction misses, from at most ORDER of the latest values: 4, 8, … 32",
                        )
                    }
                }
            }
            Self::Runs => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        ..plain(
                            "runs",
                            7,
                            "the values that differ from the commonest, and the gaps between them",
                        )
                    }
                }
            }
            Self::Matches => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        ..plain(
                            "matches",
                            13,
                            "repeats of earlier stretches, and the values between them",
                        )
                    }
                }
            }
            Self::Pairs => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        ..plain("pairs", 9, "indices in a list of the distinct pairs of neighbours")
                    }
                }
            }
            Self::Dictionary => {
                &const {
                    plain(
                        "dictionary",
                        8,
                        "indices in a list of the distinct values, commonest first",
                    )
                }
            }
            Self::Classes => {
                &const {
                    TransformInfo {
                        splits: true,
                        ..plain(
                            "classes",
                            10,
                            "groups of 64 values, sorted by their spread among several codebooks",
                        )
                    }
                }
            }
            Self::Contexts => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        splits: true,
                        ..plain(
                            "contexts",
                            19,
                            "the values, sorted among several prefix codes by how busy the rows above them are",
                        )
                    }
                }
            }
            Self::Packed => {
                &const {
                    TransformInfo {
                        keeps_words: false,
                        is_final: true,
                        ..plain(
                            "packed",
                            14,
                            "nothing: each block of 64 values is packed at one width, with patches for wider ones",
                        )
                    }
                }
            }
        }
    }

    /// The transform that reads a tag.
    pub(super) fn of(tag: Tag) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.info().tag == tag)
    }
}
