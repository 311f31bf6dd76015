//! A histogram and a penalty in, a codebook out.

mod histogram;
pub(crate) mod named;
pub(crate) mod prefixes;

pub(crate) use histogram::Histogram;
