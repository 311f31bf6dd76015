//! Windows.

pub mod files;
pub mod mapping;
pub mod pipes;
pub mod process;
pub mod signals;
