//! Binary, `.npy` and text files: compressed as the command does it, and given back byte for byte or
//! as their values.
//!
//! ```
//! use intpress::Options;
//! use intpress::files::{self, Input, InputOptions, OutputFormat, OutputOptions};
//!
//! let csv = b"id,count\n1,10\n2,20\n";
//! let mut packed = Vec::new();
//! let input = &mut Input::from_bytes(csv);
//! let report = files::compress(input, &InputOptions::default(), &Options::default(), &mut packed)?;
//! assert_eq!(report.values, 4);
//!
//! let mut original = Vec::new();
//! files::decompress(&mut Input::from_bytes(&packed), &OutputOptions::default(), &mut original)?;
//! assert_eq!(original, csv);
//!
//! let (mut as_text, mut lines) = (OutputOptions::default(), Vec::new());
//! as_text.format = Some(OutputFormat::Text);
//! as_text.selection = Some((1..3).into());
//! files::decompress(&mut Input::from_bytes(&packed), &as_text, &mut lines)?;
//! assert_eq!(lines, b"10\n2\n");
//! # Ok::<(), intpress::Error>(())
//! ```
//!
//! An [`Array`] does the same for the memory of a NumPy array.

mod array;
pub(crate) mod binary;
pub(crate) mod bytes;
mod column;
pub(crate) mod compress;
pub(crate) mod decompress;
mod detect;
mod element;
mod excerpt;
mod format;
pub(crate) mod inspect;
pub(crate) mod intact;
pub(crate) mod meter;
mod npy;
mod render;
pub(crate) mod ruler;
mod text;

pub use binary::RecordType;
pub use binary::summary::{FieldSummary, RegionSummary};
pub use compress::{InputOptions, Report, compress};
pub use decompress::{OutputOptions, decompress, decompress_seeking};
pub use format::{InputFormat, OutputFormat};
pub use inspect::{ChunkSummary, ColumnSummary, FrameSummary, Summary, inspect};
pub use npy::Array;

pub use crate::container::Element;
pub use crate::message::Message;
pub use crate::stream::{Input, Selection};
pub use crate::text::{Column, Delimiter};
