//! The planes layout and the other inner loops, on the widest vectors that the CPU has.
//!
//! Every algorithm here is written once, over the [`Tier`] trait. A tier's folder holds only that
//! trait's operations on 64-byte blocks, so all tiers write the same bytes, and all `unsafe` code is
//! a call to an intrinsic: memory is reached through checked slices alone.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod book;
mod dispatch;
mod lane;
mod lockstep;
#[cfg(target_arch = "aarch64")]
mod neon;
mod offsets;
mod page;
mod portable;
mod prefixes;
mod scratch;
mod search;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles;
mod sums;
#[cfg(test)]
mod tests;
mod tier;
mod tree;
mod uneven;

pub(crate) use bits::{BitReader, BitWriter, Source};
pub(crate) use book::{Book, Bucket, MAX_BUCKETS};
pub(crate) use dispatch::{Kernel, vectorised};
pub use dispatch::{on_every_tier, tier_name};
pub(crate) use lane::Lane;
pub(crate) use lockstep::{Direction, MAX_ORDER, Predictor, TILE};
pub(crate) use page::{decode, decode_scattered, encode};
pub(crate) use scratch::{Scratch, poison};
pub(crate) use sums::accumulate;
pub(crate) use tier::{BLOCK, Tier};

/// The values in a page, but for a stream's last.
const PAGE: usize = 16384;

#[cfg(target_endian = "big")]
compile_error!("intpress needs a little-endian target");
