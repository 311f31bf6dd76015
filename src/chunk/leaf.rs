//! Writes a stream's codebook and its codewords.

use super::plan::{Coding, Leaf};
use super::stream::{Sign, Stream};
use super::tag::Tag;
use super::transform::{Entries, Kind, stored};
use super::write::Writer;
use super::{Fault, codebook, with_lane};
use crate::kernel::{self, BitWriter, Book, Lane, MAX_BUCKETS, Scratch, vectorised};
use crate::{CodeChoice, Codebook};

/// Writes a stream with no further transform. `studied` is what planning has found out about it.
pub(super) fn write<L: Lane>(
    writer: &mut Writer,
    stream: Stream<L>,
    studied: Option<Leaf<L>>,
) -> Result<(), Fault> {
    let (planner, start, values) = (writer.planner, writer.out.len(), stream.values);
    let out = &mut writer.out;
    match planner.coding(stream, studied) {
        Coding::Stored => stored::write(writer, values),
        Coding::Designed(design) => {
            Tag::DESIGNED.write(out);
            codebook::write_designed(design.base, &design.buckets, out);
            kernel::encode(&Book::new(design.base, design.buckets), values, out);
        }
        Coding::Named { code, zigzag, offset } => {
            let moved =
                offset.map(|offset| super::transform::offset::write(writer, values, offset));
            let values = moved.as_deref().unwrap_or(values);
            write_numbers(Tag::NAMED, values, zigzag, &mut writer.out, &|numbers, out| {
                codebook::write_named(code, numbers, out)
            });
        }
        Coding::Saved { saved, zigzag } if saved.bucket_count() > MAX_BUCKETS => {
            write_large_saved(writer, values, saved, zigzag)?;
        }
        Coding::Saved { saved, zigzag } => {
            write_numbers(Tag::SAVED, values, zigzag, out, &|numbers, out| {
                let largest = kernel::extremes(numbers, L::ZERO).1.wide();
                codebook::write_saved(
                    codebook::up_to(saved.buckets(), largest, L::BITS),
                    numbers,
                    out,
                )
            });
        }
    }
    if *planner.code == CodeChoice::Auto && planner.penalty.is_linear() {
        writer.store_if_shorter(values, start);
    }
    Ok(())
}

/// Writes a codebook for some numbers, and returns it.
type WriteBook<'a, L> = dyn Fn(&[L], &mut BitWriter) -> Book<L> + 'a;

/// Writes a stream in a code that starts at zero.
fn write_numbers<L: Lane>(
    tag: Tag,
    values: &[L],
    zigzag: bool,
    out: &mut BitWriter,
    book: &WriteBook<L>,
) {
    let zigzagged = zigzag
        .then(|| vectorised!(|_| Scratch::collect(values.iter().map(|value| value.zigzag()))));
    let numbers = zigzagged.as_deref().unwrap_or(values);
    tag.write(out);
    out.write(zigzag.into(), 1);
    let book = book(numbers, out);
    kernel::encode(&book, numbers, out);
}

/// Writes a stream in a saved code that has more buckets than a codebook holds. A dictionary lists the
/// values by the length of their words, so that those of one length make only a few buckets.
fn write_large_saved<L: Lane>(
    writer: &mut Writer,
    values: &[L],
    saved: &Codebook,
    zigzag: bool,
) -> Result<(), Fault> {
    let length = |value: L| {
        let word = saved.codeword(if zigzag { value.zigzag() } else { value }.wide());
        word.map_or(u64::MAX, |word| word.len())
    };
    let entries = Entries::new::<1>(values, Sign::Signed, &|value, _| length(value));
    entries.write(writer, Kind::Dictionary)?;
    let lengths: Vec<u64> = entries.values().iter().map(|&value| length(value)).collect();
    let buckets =
        codebook::by_length(&lengths[..lengths.partition_point(|&length| length < u64::MAX)]);
    with_lane!(entries.index_size(), |I| {
        write_numbers(Tag::SAVED, &entries.indices::<I>(), false, &mut writer.out, &|indices, out| {
            codebook::write_saved(buckets.clone(), indices, out)
        });
    }; 1 u8, 2 u16; u32);
    Ok(())
}
