//! What defines a coder's words, and writes those of any length.

use std::sync::Arc;

use super::bits::FieldSink;
use super::runs::RunCode;
use super::{Error, LONGEST_WORD, Unary, classic};
use crate::codes::Bucket;
use crate::{Code, Codebook, Family};

#[derive(Clone, Debug)]
pub(super) enum CodeWords {
    Named(Code, Unary),
    OmegaClassic,
    LevenshteinClassic,
    Designed(Arc<Codebook>),
}

/// Tells named codes apart: the family, the parameter, and whether the code is in its other form,
/// with zeros or classic.
pub(super) type Name = ((u8, u64), bool);

impl CodeWords {
    pub(super) fn name(&self) -> Option<Name> {
        match self {
            Self::Named(code, unary) => Some((code.to_wire(), *unary == Unary::Zeros)),
            Self::OmegaClassic => Some((Code::OMEGA.to_wire(), true)),
            Self::LevenshteinClassic => Some((Code::LEVENSHTEIN.to_wire(), true)),
            Self::Designed(_) => None,
        }
    }

    pub(super) fn unary(&self) -> Unary {
        if let Self::Named(_, unary) = self { *unary } else { Unary::Ones }
    }

    pub(super) fn runs(&self) -> Option<RunCode> {
        if let Self::Named(code, unary) = self { RunCode::new(*code, *unary) } else { None }
    }

    /// The width of the remainders, in a code whose words are a quotient in unary and a remainder.
    pub(super) fn remainder_width(&self) -> Option<u32> {
        let Self::Named(code, _) = self else { return None };
        let has_quotient = matches!(code.family(), Family::Unary | Family::Rice | Family::Golomb);
        has_quotient.then(|| code.bucket_of(0).size.ilog2())
    }

    /// Writes a word field by field.
    pub(super) fn write(&self, sink: &mut impl FieldSink, value: u64) -> Result<(), Error> {
        let bucket = match self {
            Self::Named(code, _) => code.bucket_of(value),
            Self::OmegaClassic => return Ok(classic::write_omega(sink, value)?),
            Self::LevenshteinClassic => return Ok(classic::write_levenshtein(sink, value)?),
            Self::Designed(codebook) => codebook.bucket_of(value).ok_or(Error::NoWord(value))?,
        };
        write_in_bucket(sink, &bucket, value, self.unary())
    }

    /// A codebook whose words have the lengths of these. Within a bucket, words of one length count
    /// up evenly in both.
    pub(super) fn lengths(&self) -> Arc<Codebook> {
        match self {
            Self::Named(code, _) => Arc::new((*code).into()),
            Self::OmegaClassic => Arc::new(Code::OMEGA.into()),
            Self::LevenshteinClassic => Arc::new(Code::LEVENSHTEIN.into()),
            Self::Designed(codebook) => Arc::clone(codebook),
        }
    }
}

/// Writes the word of a `value` in `bucket`. With zeros, its prefix must begin with a unary word.
fn write_in_bucket(
    sink: &mut impl FieldSink,
    bucket: &Bucket,
    value: u64,
    unary: Unary,
) -> Result<(), Error> {
    if bucket.length(value) > LONGEST_WORD.into() {
        return Err(Error::TooLong(value));
    }
    sink.run(unary, bucket.prefix.leading_ones())?;
    let mut flip = u64::from(unary == Unary::Zeros);
    for (field, width) in bucket.prefix.rest_fields().filter(|&(_, width)| width > 0) {
        sink.field(field | std::mem::take(&mut flip) << (width - 1), width)?;
    }
    let (offset, width) = bucket.offset(value);
    if width > 64 {
        sink.field((offset >> 64) as u64, width - 64)?;
    }
    Ok(sink.field(offset as u64, width.min(64))?)
}
