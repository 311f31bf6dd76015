//! The planes layout and the other inner loops, on the widest vectors that the CPU has.
//!
//! Every algorithm here is written once, over the [`Tier`] trait. A tier's folder holds only that
//! trait's operations on 64-byte blocks, so all tiers write the same bytes, and every `unsafe` block
//! is a call to an intrinsic: memory is reached through checked slices alone.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod book;
mod contexts;
mod dispatch;
mod interleave;
mod lane;
mod lockstep;
mod offsets;
mod packed;
mod page;
mod planes;
mod portable;
mod prefixes;
mod residuals;
mod scan;
mod scratch;
mod search;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
mod shuffles;
mod sink;
mod stencil;
mod sums;
#[cfg(test)]
mod tests;
mod tier;
mod tree;
mod uneven;
mod uniform;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
mod v128;
mod values;

pub(crate) use bits::{BitReader, BitSource, BitWriter};
pub(crate) use book::{Book, Bucket, MAX_BUCKETS};
pub(crate) use contexts::{ContextModel, MIN_CONTEXT_LAG, select_context};
pub(crate) use dispatch::{Features, Kernel, entry_points, vectorised, with_tier};
pub use dispatch::{on_every_tier, tier_name};
pub(crate) use interleave::{deinterleave, interleave};
pub(crate) use lane::Lane;
pub(crate) use lockstep::{MAX_ORDER, Predictor, TILE};
pub(crate) use packed::{Exceptions, Packing};
pub(crate) use page::{
    decode, decode_scattered, encode, find_symbols, look_up, read_offsets, write_offsets,
};
pub(crate) use portable::Portable;
pub(crate) use scan::{
    copy_literals, count_each, count_low_bytes, extremes, list_ones, positions_of,
    positions_other_than,
};
pub(crate) use scratch::{Scratch, poison, release_scratch};
pub(crate) use sink::Sink;
pub(crate) use stencil::{MIN_STENCIL_LAG, Stencil};
pub(crate) use sums::{accumulate, accumulate_part};
pub(crate) use tier::{BLOCK, Bytes, Tier};
pub(crate) use values::{Buffer, Values, Width, with_lane};

/// The values in a page, but for a stream's last.
const PAGE: usize = 16384;

/// The values that a kernel takes through all its passes, while they are in the nearest cache.
const BATCH: usize = 2048;

#[cfg(target_endian = "big")]
compile_error!("intpress needs a little-endian target");
