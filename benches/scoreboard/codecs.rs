//! The contestants. Each encodes into a new vector, and decodes into the caller's buffer.

use std::borrow::Cow;

use bitpacking::{BitPacker, BitPacker8x};
use bytemuck::{cast_slice, cast_slice_mut};
use intpress::{Level, Number, Options};

use crate::pfor;

pub trait Value: Number + pco::data_types::Number + bytemuck::Pod {}
impl<T: Number + pco::data_types::Number + bytemuck::Pod> Value for T {}

/// Gives a frame, either in a new vector or in the buffer that it is lent.
type Encode<T> = Box<dyn for<'a> Fn(&[T], &'a mut [u8]) -> Cow<'a, [u8]>>;
type Decode<T> = Box<dyn Fn(&[u8], &mut [T])>;

pub struct Codec<T> {
    pub name: &'static str,
    /// The codec to which its ratios are taken.
    pub baseline: &'static str,
    pub encode: Encode<T>,
    pub decode: Decode<T>,
}

impl<T: Value> Codec<T> {
    fn new(
        name: &'static str,
        encode: impl Fn(&[T]) -> Vec<u8> + 'static,
        decode: fn(&[u8], &mut [T]),
    ) -> Self {
        let encode: Encode<T> = Box::new(move |values, _| encode(values).into());
        Self { name, baseline: PCO, encode, decode: Box::new(decode) }
    }
}

pub const PCO: &str = "pco";

pub const LEVELS: [(&str, Level); 4] = [
    ("Fastest", Level::Fastest),
    ("Fast", Level::Fast),
    ("Default", Level::Default),
    ("Best", Level::Best),
];

pub fn options(level: Level, shape: Option<&[usize]>) -> Options {
    shape.into_iter().fold(Options::default().with_level(level), Options::with_shape)
}

/// The codecs that take values of type `T`, pco first. Only intpress has a use for their shape.
pub fn all<T: Value>(shape: Option<&[usize]>) -> Vec<Codec<T>> {
    let config = pco::ChunkConfig::default().with_enable_8_bit(true);
    let mut codecs = vec![Codec::new(
        PCO,
        move |values| pco::standalone::simple_compress(values, &config).unwrap(),
        |packed, values| {
            assert!(pco::standalone::simple_decompress_into(packed, values).unwrap().finished)
        },
    )];
    codecs.extend(LEVELS.map(|(name, level)| {
        let options = options(level, shape);
        Codec::new(
            name,
            move |values| intpress::compress(values, &options).unwrap(),
            |packed, values| {
                assert_eq!(intpress::decompress_into(packed, values).unwrap(), values.len())
            },
        )
    }));
    codecs.extend([
        Codec::new(
            "zstd-3",
            |values| zstd::bulk::compress(cast_slice(values), 3).unwrap(),
            |packed, values| {
                _ = zstd::bulk::decompress_to_buffer(packed, cast_slice_mut(values)).unwrap()
            },
        ),
        Codec::new(
            "lz4",
            |values| lz4_flex::block::compress(cast_slice(values)),
            |packed, values| {
                _ = lz4_flex::block::decompress_into(packed, cast_slice_mut(values)).unwrap()
            },
        ),
        Codec::new(
            "fastpfor",
            |values| pfor::encode(cast_slice(values)),
            |packed, values| pfor::decode(packed, cast_slice_mut(values)),
        ),
        Codec::new(
            "bitpacking",
            |values| pack(cast_slice(values)),
            |packed, values| unpack(packed, cast_slice_mut(values)),
        ),
        Codec::new(
            "memcpy",
            |values| cast_slice(values).to_vec(),
            |packed, values| cast_slice_mut(values).copy_from_slice(packed),
        ),
    ]);
    let can_pack = T::NUMBER_TYPE.integer_type().is_some() && size_of::<T>() == 4;
    codecs.retain(|codec| !["fastpfor", "bitpacking"].contains(&codec.name) || can_pack);
    codecs
}

const BLOCK: usize = BitPacker8x::BLOCK_LEN;

/// Marks a block of differences, beside its width.
const SORTED: u8 = 0x80;

/// Packs each block of 32-bit values as it is or as differences, whichever is narrower.
fn pack(values: &[u32]) -> Vec<u8> {
    let (packer, (blocks, rest)) = (BitPacker8x::new(), values.as_chunks::<BLOCK>());
    let (mut packed, mut at, mut before) = (vec![0; size_of_val(values) + blocks.len()], 0, 0);
    for block in blocks {
        let (plain, sorted) = (packer.num_bits(block), packer.num_bits_sorted(before, block));
        packed[at] = if sorted < plain { SORTED | sorted } else { plain };
        at += 1 + match sorted < plain {
            true => packer.compress_sorted(before, block, &mut packed[at + 1..], sorted),
            false => packer.compress(block, &mut packed[at + 1..], plain),
        };
        before = block[BLOCK - 1];
    }
    packed.truncate(at);
    packed.extend(cast_slice(rest));
    packed
}

fn unpack(packed: &[u8], values: &mut [u32]) {
    let (packer, (blocks, rest)) = (BitPacker8x::new(), values.as_chunks_mut::<BLOCK>());
    let (mut at, mut before) = (0, 0);
    for block in blocks {
        at += 1 + match packed[at] {
            width @ SORTED.. => {
                packer.decompress_sorted(before, &packed[at + 1..], block, width - SORTED)
            }
            width => packer.decompress(&packed[at + 1..], block, width),
        };
        before = block[BLOCK - 1];
    }
    cast_slice_mut(rest).copy_from_slice(&packed[at..]);
}
