//! A histogram and a penalty in, a codebook out.

mod histogram;

pub(crate) use histogram::Histogram;
