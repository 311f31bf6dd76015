//! What the options ask of a model.

use crate::model::GROUP;
use crate::model::block::MAX_ORDER;
use crate::model::book::MAX_CODES;
use crate::{CodeChoice, Error, Level, Options, Penalty, Result};

pub(super) struct ModelRequest {
    pub(super) penalty: Penalty,
    /// About the most values that are looked at.
    pub(super) values: usize,
    /// The most codes of a codebook.
    pub(super) codes: usize,
    /// A lag to try, besides the short ones.
    pub(super) row_length: Option<usize>,
    pub(super) forced: Option<Forced>,
}

/// The transforms, where the user names them.
#[derive(Clone, Copy)]
pub(super) struct Forced {
    pub(super) order: usize,
    pub(super) lag: usize,
    pub(super) has_divisor: bool,
    pub(super) has_runs: bool,
    pub(super) has_dictionary: bool,
}

impl ModelRequest {
    /// Refuses what a model cannot obey.
    pub(super) fn new(options: &Options) -> Result<Self> {
        let Options { level, code, penalty, transform, row_length, .. } = options;
        let refuse = |why: String| Err(Error::Options(format!("a model {why}")));
        if !matches!(code, CodeChoice::Auto | CodeChoice::Designed) {
            return refuse(format!("designs its own codes, so the code cannot be {code}"));
        } else if options.shape.is_some() {
            return refuse("codes blocks of any length, so it takes no shape".into());
        } else if options.chunk_len.is_some() {
            return refuse("has no chunks, so it takes no chunk length".into());
        } else if options.format_version.is_some() {
            return refuse("writes no frames, so it takes no format version".into());
        } else if options.verify == Some(true) {
            return refuse("does not verify its blocks; decode each one and compare it".into());
        } else if let Some(len) = row_length.filter(|len| !(1..=GROUP).contains(len)) {
            return refuse(format!("takes a row length from 1 to {GROUP}, not {len}"));
        }
        let spec = transform.to_string();
        let forced = Forced::parse(&spec);
        if forced.is_none() && !transform.is_auto() {
            return refuse(format!(
                "cannot follow the transform {spec}: it takes, in this order, up to {MAX_ORDER} of \
                 delta[:LAG] with one lag and a reach of up to {GROUP} values, divisor, runs and \
                 dictionary"
            ));
        } else if forced.is_some() && row_length.is_some() {
            return refuse("has no use for a row length if its transform is forced".into());
        } else if forced.is_some_and(|forced| forced.has_runs) && !penalty.is_linear() {
            return refuse(format!("under {penalty} needs a word for each value, which runs lack"));
        }
        let (values, codes) = match level {
            Level::Fastest => (1 << 14, 1),
            Level::Fast => (1 << 16, 4),
            Level::Default => (1 << 18, 8),
            Level::Best => (1 << 21, MAX_CODES),
        };
        Ok(Self { penalty: *penalty, values, codes, row_length: *row_length, forced })
    }
}

impl Forced {
    fn parse(spec: &str) -> Option<Self> {
        let mut stages = spec.split('+').filter(|&stage| stage != "none").peekable();
        let delta = stages.peek().copied().filter(|stage| stage.starts_with("delta"));
        let lag =
            delta.and_then(|stage| stage.strip_prefix("delta:")).unwrap_or("1").parse().ok()?;
        let order = std::iter::from_fn(|| stages.next_if(|&stage| Some(stage) == delta)).count();
        let [has_divisor, has_runs, has_dictionary] =
            ["divisor", "runs", "dictionary"].map(|name| stages.next_if_eq(&name).is_some());
        let is_possible = stages.next().is_none() && order <= MAX_ORDER && order * lag <= GROUP;
        is_possible.then_some(Self { order, lag, has_divisor, has_runs, has_dictionary })
    }
}
