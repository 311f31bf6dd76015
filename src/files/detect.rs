//! Guesses from the first bytes of a file that does not say what it is.

use super::element::AlignedBuffer;
use crate::IntegerType::{I8, I16, I32, I64, U8, U16, U32, U64};
use crate::container::{Element, Header};
use crate::integer::with_integer;
use crate::{Integer, Level, Options, Result, chunk};

/// How many bytes a guess looks at.
pub(super) const SAMPLE: usize = 1 << 16;

/// What has compressed the file already, if its first bytes tell.
pub(super) fn compressor(sample: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 12] = [
        (&Header::MAGIC, "intpress"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\xfd7zXZ\0", "xz"),
        (b"BZh", "bzip2"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"PK\x03\x04", "zip or .npz"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        (b"fLaC", "FLAC"),
        (b"\x89PNG", "PNG"),
        (b"PAR1", "Parquet"),
        (b"pco!", "pcodec"),
    ];
    SIGNATURES.iter().find(|(magic, _)| sample.starts_with(magic)).map(|&(_, name)| name)
}

/// The element as which the sample compresses best.
pub(super) fn element_by_trial(sample: &[u8]) -> Result<Element> {
    let mut scratch = AlignedBuffer::default();
    let mut best = (usize::MAX, Element::from(U8));
    // The commonest come first, and another has to do clearly better.
    for big_endian in [false, true] {
        for pair in [[U32, I32], [U64, I64], [U16, I16], [U8, I8]] {
            let (whole, left_over) =
                sample.split_at(sample.len() / pair[0].size() * pair[0].size());
            if whole.is_empty() {
                continue;
            }
            // Both signs tend to compress alike, but under the right one the values lie closer.
            let [unsigned, signed] = pair.map(|integer| {
                let element = Element { integer, big_endian };
                (
                    with_integer!(integer, T => spread(element.values::<T>(whole, &mut scratch))),
                    element,
                )
            });
            let element = if signed.0 < unsigned.0 { signed.1 } else { unsigned.1 };
            let size = with_integer!(element.integer, T => size(element.values::<T>(whole, &mut scratch)))?;
            // A file is rarely cut in the middle of a value, so that has to pay for itself.
            let size = size + 8 * left_over.len();
            if size + size / 32 + 2 < best.0 {
                best = (size, element);
            }
        }
    }
    Ok(best.1)
}

fn spread<T: Integer>(values: &[T]) -> i128 {
    let wide = |value: Option<&T>| value.map_or(0, |&value| value.into());
    wide(values.iter().max()) - wide(values.iter().min())
}

fn size<T: Integer>(values: &[T]) -> Result<usize> {
    let mut body = Vec::new();
    chunk::encode(values, &Options::default().with_level(Level::Fast), &mut body)?;
    Ok(body.len())
}
