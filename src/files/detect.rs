//! Guesses from the first bytes of a file that does not say what it is.

use super::element::{AlignedBuffer, Types};
use crate::IntegerType::{I8, I16, I32, I64, U8, U16, U32, U64};
use crate::container::{Element, Header, Span, Turn};
use crate::integer::with_integer;
use crate::{Integer, Level, NumberType, Options, Result};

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
pub(super) fn element_by_trial(sample: &[u8], types: Types) -> Result<Element> {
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
                let element = Element { number: integer.into(), big_endian };
                (
                    with_integer!(integer, T => spread(element.values::<T>(whole, &mut scratch))),
                    element,
                )
            });
            let element = if signed.0 < unsigned.0 { signed.1 } else { unsigned.1 };
            // A file is rarely cut in the middle of a value, so that has to pay for itself.
            let size =
                size(element, element.native_bytes(whole, &mut scratch))? + 8 * left_over.len();
            if size + size / 32 + 2 < best.0 {
                best = (size, element);
            }
        }
    }
    for big_endian in [false, true] {
        for number in [NumberType::F32, NumberType::F64] {
            let element = Element { number, big_endian };
            if !types.include(element)
                || sample.is_empty()
                || !sample.len().is_multiple_of(number.size())
            {
                continue;
            }
            let floats = element.native_bytes(sample, &mut scratch);
            if are_everyday_floats(floats, number) {
                let size = size(element, floats)?;
                if size + size / 32 + 2 < best.0 {
                    best = (size, element);
                }
            }
        }
    }
    Ok(best.1)
}

/// Whether some values differ, and nearly all that are neither 0 nor NaN have everyday magnitudes.
/// Small integers are subnormal as floats, and of random bits a fifth at most pass.
fn are_everyday_floats(bytes: &[u8], number: NumberType) -> bool {
    const MAGNITUDES: std::ops::Range<f64> = 1e-8..1e8;
    const LEAST_VALUES: usize = 64;

    let value = |bytes: &[u8]| match number {
        NumberType::F32 => bytemuck::pod_read_unaligned::<f32>(bytes).into(),
        _ => bytemuck::pod_read_unaligned::<f64>(bytes),
    };
    let (mut everyday, mut odd, mut last) = (0, 0, 0.0);
    for magnitude in bytes.chunks(number.size()).map(value).map(f64::abs) {
        if magnitude > 0.0 && std::mem::replace(&mut last, magnitude) != magnitude {
            *if MAGNITUDES.contains(&magnitude) { &mut everyday } else { &mut odd } += 1;
        }
    }
    everyday >= LEAST_VALUES && odd < everyday / 32
}

fn spread<T: Integer>(values: &[T]) -> i128 {
    let wide = |value: Option<&T>| value.map_or(0, |&value| value.into());
    wide(values.iter().max()) - wide(values.iter().min())
}

/// The bytes that some values take, which are in the machine's order.
fn size(element: Element, bytes: &[u8]) -> Result<usize> {
    let (span, mut body) = (Span { bytes, number: element.number, position: 0 }, Vec::new());
    // Newer transforms would change the guess, and with it the values that a file gives.
    let options = Options::default().with_level(Level::Fast).with_format_version(2);
    span.encode(&options, Turn::default(), &mut body)?;
    Ok(body.len())
}
