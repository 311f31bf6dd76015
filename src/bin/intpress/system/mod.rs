//! What the command needs of Unix. Outside this folder, only `mapping` depends on the system.

pub mod files;
pub mod lost_pages;
pub mod pipes;
pub mod signals;
