//! Writes a stream's codebook and its codewords.

use super::plan::{Coding, Leaf};
use super::stream::{Sign, Stream};
use super::tag::Tag;
use super::transform::{Entries, Kind, offset, stored};
use super::write::Writer;
use super::{Fault, codebook};
use crate::kernel::{
    self, BitWriter, Book, Buffer, Lane, MAX_BUCKETS, Scratch, Values, vectorised, with_lane,
};
use crate::{CodeChoice, Codebook};

/// Writes a stream with no further transform. `studied` is what planning has found out about it.
pub(super) fn write(
    writer: &mut Writer,
    stream: Stream,
    studied: Option<Leaf>,
) -> Result<(), Fault> {
    let (planner, start, values) = (writer.planner, writer.out.len(), stream.values);
    let out = &mut writer.out;
    match planner.coding(stream, studied) {
        Coding::Stored => stored::write(writer, values),
        Coding::Designed(design) => {
            Tag::DESIGNED.write(out);
            codebook::write_designed(values.width, design.base, &design.buckets, out);
            encode(&Book::new(values.width, design.base, design.buckets), values, out);
        }
        Coding::Named { code, zigzag, offset } => {
            let moved = offset.map(|offset| offset::write(writer, values, offset));
            let values = moved.as_ref().map_or(values, Buffer::values);
            write_numbers(Tag::NAMED, values, zigzag, &mut writer.out, &|numbers, out| {
                codebook::write_named(code, numbers, out)
            });
        }
        Coding::Saved { saved, zigzag } if saved.bucket_count() > MAX_BUCKETS => {
            write_large_saved(writer, values, saved, zigzag)?;
        }
        Coding::Saved { saved, zigzag } => {
            write_numbers(Tag::SAVED, values, zigzag, out, &|numbers, out| {
                let largest = numbers.extremes(0).1;
                codebook::write_saved(
                    codebook::up_to(saved.buckets(), largest, numbers.width.bits()),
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

fn encode(book: &Book, values: Values, out: &mut BitWriter) {
    with_lane!(values.width, |L| kernel::encode::<L>(book, values.typed(), out));
}

fn zigzagged(values: Values) -> Buffer {
    with_lane!(values.width, |L| {
        let values = values.typed::<L>();
        vectorised!(|_| Scratch::collect(values.iter().map(|value| value.zigzag()))).into()
    })
}

/// Writes a stream in a code that starts at zero. `book` writes the codebook for its numbers.
fn write_numbers(
    tag: Tag,
    values: Values,
    zigzag: bool,
    out: &mut BitWriter,
    book: &dyn Fn(Values, &mut BitWriter) -> Book,
) {
    let zigzagged = zigzag.then(|| zigzagged(values));
    let numbers = zigzagged.as_ref().map_or(values, Buffer::values);
    tag.write(out);
    out.write(zigzag.into(), 1);
    let book = book(numbers, out);
    encode(&book, numbers, out);
}

/// Writes a stream in a saved code that has more buckets than a codebook holds. A dictionary lists the
/// values by the length of their words, so that those of one length make only a few buckets.
fn write_large_saved(
    writer: &mut Writer,
    values: Values,
    saved: &Codebook,
    zigzag: bool,
) -> Result<(), Fault> {
    let length = |value: u64| {
        let word = saved.codeword(if zigzag { values.width.zigzag(value) } else { value });
        word.map_or(u64::MAX, |word| word.len())
    };
    let entries = Entries::new(values, 1, Sign::Signed, &|value, _| length(value));
    entries.write(writer, Kind::Dictionary)?;
    let lengths: Vec<u64> = entries.values().iter().map(|&value| length(value)).collect();
    let buckets =
        codebook::by_length(&lengths[..lengths.partition_point(|&length| length < u64::MAX)]);
    write_numbers(
        Tag::SAVED,
        entries.indices().values(),
        false,
        &mut writer.out,
        &|indices, out| codebook::write_saved(buckets.clone(), indices, out),
    );
    Ok(())
}
