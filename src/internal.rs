//! What the command and the bindings need of the library. None of it is promised to stay.

pub use crate::container::{Element, check_options};
pub use crate::formats::{
    Array, ChunkSummary, Column, Delimiter, Format, Reading, Report, Selection, Summary, Writing,
    compress_file, decompress_file, decompress_seeking, inspect, read_values,
};
pub use crate::kernel::{on_every_tier, tier_name};
pub use crate::plain::c_header::c_header;
pub use crate::settings::set_option;
pub use crate::stream::Input;
