//! A histogram and a penalty in, a codebook out.

pub(crate) mod designed;
pub(crate) mod guess;
mod histogram;
pub(crate) mod huffman;
pub(crate) mod lg;
pub(crate) mod named;
pub(crate) mod penalised;
mod prefixes;
pub(crate) mod shortlist;
pub(crate) mod survey;
mod tally;
mod walk;

pub(crate) use histogram::Histogram;
pub(crate) use survey::Survey;
