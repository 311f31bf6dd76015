//! Prefix codes for the integers, all in one shape.
//!
//! A code cuts the integers into [`Bucket`]s of consecutive values. A [`Codeword`] is the bucket's
//! prefix, then the value's offset in the bucket in truncated binary. A named [`Code`] computes its
//! buckets; a [`Codebook`] lists them.
//!
//! ```
//! use intpress::Code;
//!
//! let code = Code::golomb(3)?;
//! let bucket = code.bucket_of(4);
//! assert_eq!((bucket.prefix().to_string(), bucket.first(), bucket.size()), ("10".into(), 3, 3));
//! assert_eq!(code.codeword(4).to_string(), "1010");
//! # Ok::<(), intpress::SpecError>(())
//! ```

mod bucket;
mod choice;
mod codebook;
mod codeword;
mod family;
mod file;
mod named;

mod code_k;
mod delta;
mod exp_golomb;
mod gamma;
mod golomb;
mod levenshtein;
mod omega;
mod rice;
mod unary;
mod yokoo;

pub use bucket::Bucket;
pub(crate) use bucket::Span;
pub use choice::CodeChoice;
pub use codebook::Codebook;
pub use codeword::Codeword;
pub use family::Family;
pub use file::CodebookError;
pub use named::Code;
