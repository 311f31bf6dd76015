//! The reader's limits, and the table of transforms.

use super::tag::Tag;
use super::*;
use crate::kernel::BitWriter;

#[test]
fn streams_cannot_nest_or_multiply_without_end() {
    let mut nested = BitWriter::new(0);
    for _ in 0..100 {
        Kind::Channels.info().tag.write(&mut nested);
        nested.write_number(2);
    }
    let fault = decode(nested.bytes(), &mut [0_u8; 1000]);
    assert_eq!(fault, Err(Fault::Malformed("it has too many streams")));
}

#[test]
fn the_next_free_tag_needs_a_newer_release() {
    let mut body = BitWriter::new(0);
    Tag(transforms().map(|info| info.tag.0).max().unwrap() + 1).write(&mut body);
    assert_eq!(decode(body.bytes(), &mut [0_u8]), Err(Fault::Unknown("transform")));
}

#[test]
fn no_two_kinds_of_stream_share_a_tag() {
    // An offset is a divisor of 1.
    for &kind in Kind::ALL.iter().filter(|&&kind| kind != Kind::Divisor) {
        let tag = kind.info().tag;
        assert!(
            Kind::of(tag) == Some(kind) && ![Tag::NAMED, Tag::DESIGNED, Tag::SAVED].contains(&tag)
        );
    }
}

#[test]
fn every_transform_is_in_the_manual_and_in_the_format() {
    let [manual, format] =
        [include_str!("../../docs/transforms.md"), include_str!("../../docs/format/chunk.md")];
    for info in transforms() {
        assert!(
            manual.contains(&format!("| `{}` |", info.form())),
            "{} is not in the manual",
            info.name
        );
        let name = if info.name == "offset" { "divisor" } else { info.name };
        assert!(
            format.contains(&format!("| {} | {name} |", info.tag.0)),
            "{name} is not in the format"
        );
    }
}
