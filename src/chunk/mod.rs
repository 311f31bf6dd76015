//! The body of a chunk of integers: how it is written and read. What to write is for `plan` to choose.
//!
//! A body is a tree of streams in one string of bits. Each stream opens with a tag; a leaf then holds
//! its values, and a transform its parameters and the streams that it made.

mod bound;
mod codebook;
mod groups;
mod kind;
pub(crate) mod limits;
mod read;
mod report;
mod spec;
mod tag;
#[cfg(test)]
mod tests;
mod words;
pub(crate) mod write;

pub(crate) use bound::{body_bits, bound};
pub(crate) use kind::Kind;
pub use kind::{TransformInfo, transforms};
pub(crate) use read::words as read_words;
pub(crate) use report::Description;
pub use report::StreamSummary;
pub(crate) use spec::Stage;
pub use spec::{Parameter, Transform};
pub use words::Words;

use crate::kernel::{Width, with_lane};
use crate::{CodeChoice, Integer, IntegerType, Options, Penalty};

/// The most values that a chunk may hold in version 1 of the format.
pub(crate) const MAX_VALUES: usize = 1 << 18;

/// The most values that any chunk may hold.
pub(crate) const MAX_LONG_VALUES: usize = 1 << 22;

/// How many values the encoder puts in a chunk by default.
pub(crate) const VALUES: usize = MAX_VALUES;

/// Why a chunk cannot be coded or decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The body breaks the format, in the way named.
    Malformed(&'static str),
    /// The body names a transform or code that only a newer release knows.
    Unknown(&'static str),
    /// The options, or `INTPRESS_KERNEL`, cannot be obeyed.
    Refused(String),
}

/// Says why the options contradict each other, if they do.
pub(crate) fn check(options: &Options) -> Result<(), Fault> {
    let Options { code, penalty, transform, .. } = options;
    let stages = transform.forced().unwrap_or_default();
    let has = |test: &dyn Fn(&TransformInfo) -> bool| stages.iter().any(|stage| test(stage.info()));
    let version = options.format_version();
    Err(Fault::Refused(if *code != CodeChoice::Auto && has(&|info| info.is_final) {
        format!("the transform {transform} leaves nothing for the code {code} to do")
    } else if !penalty.is_linear() && has(&|info| !info.keeps_words) {
        format!(
            "the penalty {penalty} prices each value's codeword, but the transform {transform} \
             leaves values without one"
        )
    } else if !(1..=Options::FORMAT_VERSION).contains(&version) {
        format!("format version {version} is unknown: use 1 to {}", Options::FORMAT_VERSION)
    } else if has(&|info| u32::from(info.version()) > version) {
        format!("the transform {transform} is not in version {version} of the format")
    } else if options.row_length == Some(0) {
        "a row cannot have a length of 0".into()
    } else {
        return Ok(());
    }))
}

/// Decodes a whole body into exactly as many values as were encoded.
pub(crate) fn decode<T: Integer>(body: &[u8], values: &mut [T]) -> Result<(), Fault> {
    fn erased(body: &[u8], integer: IntegerType, values: &mut [u8]) -> Result<(), Fault> {
        with_lane!(Width::new(integer.size()), |L| read::chunk::<L>(
            body,
            bytemuck::cast_slice_mut(values),
            None
        ))
    }
    erased(body, T::TYPE, bytemuck::cast_slice_mut(values))
}

/// Says how a body of `count` values was coded. With a penalty, it also measures their codewords.
pub(crate) fn describe(
    body: &[u8],
    integer: IntegerType,
    count: usize,
    penalty: Option<Penalty>,
) -> Result<Description, Fault> {
    let mut report = report::Report::new(penalty);
    with_lane!(Width::new(integer.size()), |L| read::chunk::<L>(
        body,
        &mut vec![0; count],
        Some(&mut report)
    ))?;
    Ok(report.finish(count))
}
