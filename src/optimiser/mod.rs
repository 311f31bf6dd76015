//! A histogram and a penalty in, a codebook out.

pub(crate) mod designed;
mod histogram;
pub(crate) mod lg;
pub(crate) mod named;
pub(crate) mod prefixes;
pub(crate) mod survey;

pub(crate) use histogram::Histogram;
pub(crate) use survey::Survey;
