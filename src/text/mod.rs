//! All that concerns text.

pub(crate) mod integers;
pub(crate) mod sniff;
pub(crate) mod table;
