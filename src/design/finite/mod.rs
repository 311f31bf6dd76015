//! Codes for finite alphabets.

mod alphabetic;
pub mod decision;
mod designer;
mod huffman;
mod kraft;
pub mod near_optimal;
mod open_ended;
pub mod overflow;
mod package_merge;
mod prefix_code;
pub mod real;
pub mod robust;
mod siege;
mod weights;

pub use designer::Designer;
pub(crate) use designer::price;
pub use huffman::Ties;
pub use open_ended::OpenEnded;
pub use prefix_code::PrefixCode;
pub use siege::{Outlook, Siege};
pub use weights::Weights;
pub(crate) use weights::{MOST_SYMBOLS, renyi_order};
