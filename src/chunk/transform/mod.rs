//! Reversible stages, each of which turns one stream into one or more that code better.
//!
//! A transform is one module, which implements [`Method`], and one row of the table below. The spec
//! parser, the help text, the planner, the reader, the bound, the tests and the fuzzers all go by
//! that table. Arithmetic wraps, so each transform is reversible for every input.

mod shared;
mod spec;

pub(super) mod channels;
pub(super) mod classes;
pub(super) mod constant;
pub(super) mod contexts;
pub(super) mod delta;
pub(super) mod dictionary;
pub(super) mod divisor;
pub(super) mod matches;
pub(super) mod neighbours;
pub(super) mod offset;
pub(super) mod packed;
pub(super) mod pairs;
pub(super) mod patches;
pub(super) mod predict;
pub(super) mod ranks;
pub(super) mod runs;
pub(super) mod stored;
pub(super) mod transpose;

pub(super) use shared::entries::Entries;
pub(super) use spec::Stage;
pub use spec::{Parameter, Transform};

use super::Fault;
use super::bound::{Load, Rest};
use super::plan::{Offers, Round, Step, Study};
use super::read::Reader;
use super::tag::Tag;
use crate::kernel::{Lane, Sink};

/// All that a transform is. Nothing has a default, so nothing can be forgotten.
trait Method {
    const INFO: TransformInfo;

    /// Makes any offers that seem worth their price for a stream.
    fn propose(study: &Study, offers: &mut Offers);

    /// The step for a stream on which the user forced this transform.
    fn fit(study: &Study, parameter: usize) -> Result<Step, Fault>;

    /// Reads what a step wrote after its tag, and restores the values.
    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault>;

    /// The most bits that the step from [`Self::fit`] writes for some streams.
    fn bound(load: Load, parameter: usize, rest: Rest) -> u64;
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
    /// The rounds of planning in which it makes offers.
    pub(super) rounds: &'static [Round],
    /// Whether each value still gets a codeword of its own, as a penalty needs.
    pub keeps_words: bool,
    /// Whether it leaves nothing to code.
    pub is_final: bool,
    /// Whether it makes many streams, so that a spec may have it only once.
    pub(super) splits: bool,
    /// Whether it is useless on values that have left their neighbours.
    pub(super) needs_geometry: bool,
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

macro_rules! table {
    ($($module:ident::$Kind:ident = $time:literal,)*) => {
        /// Which transform.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($Kind,)*
        }

        impl Kind {
            pub(super) const ALL: &[Self] = &[$(Self::$Kind,)*];

            pub(super) const fn info(self) -> &'static TransformInfo {
                match self { $(Self::$Kind => &$module::$Kind::INFO,)* }
            }

            /// The nanoseconds that it adds to decoding, for each value that it works on.
            pub(super) fn time(self) -> f32 {
                match self { $(Self::$Kind => $time,)* }
            }

            pub(super) fn propose(self, study: &Study, offers: &mut Offers) {
                match self { $(Self::$Kind => $module::$Kind::propose(study, offers),)* }
            }

            pub(super) fn fit(self, study: &Study, parameter: usize) -> Result<Step, Fault> {
                match self { $(Self::$Kind => $module::$Kind::fit(study, parameter),)* }
            }

            pub(super) fn read<L: Lane>(self, reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
                match self { $(Self::$Kind => $module::$Kind::read(reader, sink),)* }
            }

            pub(super) fn bound(self, load: Load, parameter: usize, rest: Rest) -> u64 {
                match self { $(Self::$Kind => $module::$Kind::bound(load, parameter, rest),)* }
            }
        }
    };
}

// In the order in which they make their offers, with their times in nanoseconds. The time of `runs` and
// `patches` is per exception, that of `matches` per match, and the others' per value.
// `cargo bench --bench transforms` measures them again. The planner uses these on every CPU, so that
// all write the same bytes. Measured with AVX2, `runs` and `contexts` take about three times as long.
table! {
    constant::Constant = 0.0,
    stored::Stored = 0.0,
    offset::Offset = 0.04,
    divisor::Divisor = 0.05,
    patches::Patches = 1.0,
    ranks::Ranks = 0.25,
    channels::Channels = 0.15,
    transpose::Transpose = 0.2,
    delta::Delta = 0.05,
    neighbours::Neighbours = 0.2,
    predict::Predict = 0.3,
    runs::Runs = 0.6,
    matches::Matches = 6.0,
    pairs::Pairs = 0.25,
    dictionary::Dictionary = 0.25,
    classes::Classes = 0.04,
    contexts::Contexts = 0.25,
    packed::Packed = 0.0,
}

impl Kind {
    /// All that aim at a small size: every one but `packed`.
    pub(super) const COMPACT: &[Self] = match Self::ALL {
        [others @ .., Self::Packed] => others,
        _ => panic!("`packed` comes last"),
    };

    /// The transform that reads a tag.
    pub(super) fn of(tag: Tag) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.info().tag == tag)
    }
}
