//! Linux, macOS and the other Unix systems.

pub mod files;
mod lost_pages;
pub mod mapping;
pub mod pipes;
pub mod process;
pub mod signals;
