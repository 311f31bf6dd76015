//! One chunk to bytes and back: plan it, transform it, code its streams.
//!
//! A body is a tree of streams in one string of bits. Each stream opens with a [`Tag`]; a leaf then
//! holds its values, and a transform its parameters and the streams that it made.

mod codebook;

mod plan;
mod read;
#[cfg(test)]
mod tests;
mod write;

use crate::kernel::MAX_BUCKETS;
use crate::transform::{Mismatch, Stage};
use crate::{CodeChoice, Integer, IntegerType, Options};

/// The most values that a chunk may hold.
pub(crate) const MAX_VALUES: usize = 1 << 18;

/// How many values the encoder puts in a chunk.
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

impl From<Mismatch> for Fault {
    fn from(Mismatch(how): Mismatch) -> Self {
        Self::Malformed(how)
    }
}

/// How a chunk was coded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Description {
    /// Its transforms, such as `delta+classes`.
    pub(crate) transform: String,
    /// The spec of each stream's code.
    pub(crate) codes: Vec<String>,
}

/// What kind of stream follows.
#[derive(Clone, Copy)]
enum Tag {
    Stored,
    Constant,
    Named,
    Designed,
    Saved,
    Delta,
    Divisor,
    Runs,
    Dictionary,
    Pairs,
    Classes,
    Predict,
    Channels,
    Matches,
}

impl Tag {
    const BITS: u32 = 4;

    /// By number.
    const ALL: [Self; 14] = {
        use Tag::*;
        [
            Stored, Constant, Named, Designed, Saved, Delta, Divisor, Runs, Dictionary, Pairs,
            Classes, Predict, Channels, Matches,
        ]
    };
}

/// Evaluates an expression with `$L` as the unsigned type of so many bytes.
macro_rules! with_lane {
    ($size:expr, |$L:ident| $body:expr) => {
        match $size {
            1 => {
                type $L = u8;
                $body
            }
            2 => {
                type $L = u16;
                $body
            }
            4 => {
                type $L = u32;
                $body
            }
            _ => {
                type $L = u64;
                $body
            }
        }
    };
}

use with_lane;

/// Says why the options contradict each other, if they do.
pub(crate) fn check(options: &Options) -> Result<(), Fault> {
    let Options { code, penalty, transform, .. } = options;
    let has = |kind: fn(Stage) -> bool| {
        transform.forced().is_some_and(|all| all.iter().any(|&stage| kind(stage)))
    };
    Err(Fault::Refused(match code {
        CodeChoice::Saved(saved) if saved.bucket_count() > MAX_BUCKETS => format!(
            "the saved code has {} buckets, and a chunk takes at most {MAX_BUCKETS}; it works in plain streams",
            saved.bucket_count()
        ),
        _ if *code != CodeChoice::Auto && has(Stage::is_final) => {
            format!("the transform {transform} leaves nothing for the code {code} to do")
        }
        _ if !penalty.is_linear()
            && has(|stage| {
                stage.is_final() || matches!(stage, Stage::Runs | Stage::Pairs | Stage::Matches)
            }) =>
        {
            format!(
                "the penalty {penalty} prices each value's codeword, but the transform {transform} leaves values without one"
            )
        }
        _ if options.row_length == Some(0) => "a row cannot have a length of 0".into(),
        _ => return Ok(()),
    }))
}

/// The most bytes that [`encode`] writes for `count` values.
pub(crate) fn bound(integer: IntegerType, count: usize, options: &Options) -> usize {
    if write::may_store(options) {
        return count * integer.size() + 1;
    }
    // A word has a prefix of at most 255 bits and an offset of at most 64. Each stage may add side
    // streams, which are stored at worst; `runs` adds a stream of words.
    let (word, side, table) = (40, 12, 21);
    let stages = options.transform.forced().map_or(4, <[Stage]>::len);
    let words = 1 + options
        .transform
        .forced()
        .map_or(0, |all| all.iter().filter(|&&s| s == Stage::Runs).count());
    let tables = words * if stages == 0 { 1 } else { count.min(1024) };
    count * (words * word + stages * side) + tables * (MAX_BUCKETS * table + stages * 256)
}

/// Appends the body of a chunk of 1 to [`MAX_VALUES`] values. It records neither their type nor their count.
pub(crate) fn encode<T: Integer>(
    values: &[T],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    // Not generic, so that programs which use the library do not compile the kernels again.
    fn erased(
        values: &[u8],
        integer: IntegerType,
        options: &Options,
        body: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        check(options)?;
        with_lane!(integer.size(), |L| write::chunk::<L>(
            bytemuck::cast_slice(values),
            integer.is_signed(),
            options,
            body
        ))
    }
    erased(bytemuck::cast_slice(values), T::TYPE, options, body)
}

/// Decodes a whole body into exactly as many values as were encoded.
pub(crate) fn decode<T: Integer>(body: &[u8], values: &mut [T]) -> Result<(), Fault> {
    fn erased(body: &[u8], integer: IntegerType, values: &mut [u8]) -> Result<(), Fault> {
        with_lane!(integer.size(), |L| read::chunk::<L>(
            body,
            bytemuck::cast_slice_mut(values),
            None
        ))
    }
    erased(body, T::TYPE, bytemuck::cast_slice_mut(values))
}

/// Says how a body of `count` values was coded.
pub(crate) fn describe(
    body: &[u8],
    integer: IntegerType,
    count: usize,
) -> Result<Description, Fault> {
    let mut trace = read::Trace::default();
    with_lane!(integer.size(), |L| read::chunk::<L>(body, &mut vec![0; count], Some(&mut trace)))?;
    Ok(Description {
        transform: crate::Transform::of(trace.stages).to_string(),
        codes: trace.codes,
    })
}
