//! The contestants. Each encodes into a new vector, and decodes into the caller's buffer.

use bitpacking::{BitPacker, BitPacker8x};
use bytemuck::{cast_slice, cast_slice_mut};
use intpress::{Level, Number, Options};

use crate::pfor;

pub trait Value: Number + pco::data_types::Number + bytemuck::Pod {}
impl<T: Number + pco::data_types::Number + bytemuck::Pod> Value for T {}

type Encode<T> = Box<dyn Fn(&[T]) -> Vec<u8>>;

pub struct Codec<T> {
    pub name: &'static str,
    pub encode: Encode<T>,
    pub decode: fn(&[u8], &mut [T]),
}

/// The codecs that take values of type `T`, pco first. Only intpress has a use for their shape.
pub fn all<T: Value>(shape: &[usize]) -> Vec<Codec<T>> {
    let ours = |name, level| {
        let options = Options::default().with_level(level).with_shape(shape);
        Codec {
            name,
            encode: Box::new(move |values| intpress::compress(values, &options).unwrap()),
            decode: |packed, values| {
                assert_eq!(intpress::decompress_into(packed, values).unwrap(), values.len())
            },
        }
    };
    let config = pco::ChunkConfig::default().with_enable_8_bit(true);
    let mut codecs = vec![
        Codec {
            name: "pco",
            encode: Box::new(move |values| {
                pco::standalone::simple_compress(values, &config).unwrap()
            }),
            decode: |packed, values| {
                assert!(pco::standalone::simple_decompress_into(packed, values).unwrap().finished)
            },
        },
        ours("Fastest", Level::Fastest),
        ours("Fast", Level::Fast),
        ours("Default", Level::Default),
        ours("Best", Level::Best),
        Codec {
            name: "zstd-3",
            encode: Box::new(|values| zstd::bulk::compress(cast_slice(values), 3).unwrap()),
            decode: |packed, values| {
                _ = zstd::bulk::decompress_to_buffer(packed, cast_slice_mut(values)).unwrap()
            },
        },
        Codec {
            name: "lz4",
            encode: Box::new(|values| lz4_flex::block::compress(cast_slice(values))),
            decode: |packed, values| {
                _ = lz4_flex::block::decompress_into(packed, cast_slice_mut(values)).unwrap()
            },
        },
        Codec {
            name: "fastpfor",
            encode: Box::new(|values| pfor::encode(cast_slice(values))),
            decode: |packed, values| pfor::decode(packed, cast_slice_mut(values)),
        },
        Codec {
            name: "bitpacking",
            encode: Box::new(|values| pack(cast_slice(values))),
            decode: |packed, values| unpack(packed, cast_slice_mut(values)),
        },
        Codec {
            name: "memcpy",
            encode: Box::new(|values| cast_slice(values).to_vec()),
            decode: |packed, values| cast_slice_mut(values).copy_from_slice(packed),
        },
    ];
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
