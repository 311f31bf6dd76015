//! Codes each region as what it seems to be, unless plain bytes are smaller.

use std::io::Write;

use super::repeats::{self, Distance};
use super::write::{self, BodyWriter};
use super::{FieldType, RecordField, Region, RegionKind, decode, find, record_size};
use crate::kernel::Scratch;
use crate::{Level, Options, Result, verify};

/// A part of a piece, and what is known about it.
#[derive(Clone, Debug)]
pub(crate) enum Section {
    /// So many bytes, whose regions are to be found.
    Unknown(usize),
    /// What has been found, or what a member of an archive says of itself.
    Likely(Region),
    /// What the user has said. It is obeyed.
    Stated(Region),
}

impl Section {
    pub(crate) fn length(&self) -> usize {
        match self {
            Self::Unknown(length) => *length,
            Self::Likely(region) | Self::Stated(region) => region.length,
        }
    }
}

/// Appends the body of a piece that consists of these sections, and starts at `position` in its file.
/// If a trial has made that body, it is `ready`, and is only verified.
pub(crate) fn encode(
    bytes: &[u8],
    sections: &[Section],
    position: u64,
    ready: Option<&[u8]>,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<()> {
    let is_right = |body: &[u8], (): &()| {
        let mut decoded = Scratch::new(bytes.len());
        decode(body, &mut decoded).is_ok() && *decoded == *bytes
    };
    let write = |options: &Options, body: &mut Vec<u8>| match ready {
        _ if options.is_fallback => all_plain(bytes, options, body),
        Some(ready) => Ok(body.write_all(ready)?),
        None => write_sections(bytes, sections, options, body),
    };
    verify::encode(options, format_args!("byte {position}"), body, &write, &is_right)
}

fn all_plain(bytes: &[u8], options: &Options, body: &mut Vec<u8>) -> Result<()> {
    let mut writer = BodyWriter::default();
    writer.push_plain(bytes);
    Ok(writer.finish(options, body)?)
}

fn write_sections(
    bytes: &[u8],
    sections: &[Section],
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<()> {
    let (mut writer, mut rest, mut longest) = (BodyWriter::default(), bytes, 0);
    for section in sections {
        let regions = match section {
            Section::Unknown(length) => find(&rest[..*length], options.level),
            Section::Likely(region) | Section::Stated(region) => vec![region.clone()],
        };
        for Region { length, kind } in regions {
            let (own, mut coded) = (&rest[..length], Vec::new());
            (rest, longest) = (&rest[length..], longest.max(length));
            match &kind {
                RegionKind::Plain => {}
                RegionKind::Text => write::text(own, options, &mut coded)?,
                RegionKind::Records { fields, axes } => {
                    write::records(own, fields, axes, options, &mut coded)?;
                    if !matches!(section, Section::Stated(_)) {
                        try_repeats(own, fields, options, &mut coded)?;
                    }
                }
            }
            if coded.is_empty() { writer.push_plain(own) } else { writer.push_coded(coded) }
        }
    }
    let (start, is_mixed) = (body.len(), writer.has_coded());
    writer.finish(options, body)?;
    // Regions may repeat each other, as the versions of a file in an archive do.
    let is_free = !sections.iter().any(|section| matches!(section, Section::Stated(_)));
    let is_shared = longest < bytes.len() - bytes.len() / 8;
    if is_free
        && is_mixed
        && is_shared
        && may_be_plain(bytes, body.len() - start, false, Distance::Far, options)
    {
        let mut rival = Vec::new();
        all_plain(bytes, options, &mut rival)?;
        if rival.len() < body.len() - start {
            body.splice(start.., rival);
        }
    }
    Ok(())
}

/// For records that repeat each other, as the corners of a mesh do. Replaces what is `coded` if they are smaller
/// as rows of values, or as bytes. It is emptied if they are to join the plain bytes.
fn try_repeats(
    bytes: &[u8],
    fields: &[RecordField],
    options: &Options,
    coded: &mut Vec<u8>,
) -> Result<()> {
    /// Fewer bytes are coded once more with the other plain bytes, which they may repeat.
    const SHORTEST_APART: usize = 1 << 15;

    if !may_be_plain(bytes, coded.len(), record_size(fields) == 1, Distance::Near, options) {
        return Ok(());
    }
    let mut rival = Vec::new();
    if fields.len() > 1 {
        write::records(bytes, &as_row(fields), &[], options, &mut rival)?;
        if rival.len() < coded.len() {
            std::mem::swap(coded, &mut rival);
        }
        rival.clear();
    }
    write::own_bytes(bytes, options, &mut rival)?;
    if rival.len() < coded.len() {
        *coded = if bytes.len() < SHORTEST_APART { Vec::new() } else { rival };
    }
    Ok(())
}

/// A record as one row of values of its commonest size, between the bytes that are left over.
fn as_row(fields: &[RecordField]) -> Vec<RecordField> {
    let of_size = |size| fields.iter().filter(move |field| field.value.size() == size);
    let share =
        |field: &RecordField| of_size(field.value.size()).map(|own| own.size()).sum::<usize>();
    let commonest = (0..fields.len()).max_by_key(|&index| share(&fields[index])).unwrap_or(0);
    let (value, size) = (fields[commonest].value, record_size(fields));
    let before = record_size(&fields[..commonest]) % value.size();
    let (byte, count) = (FieldType::integer(1, false, false), (size - before) / value.size());
    let row = FieldType::integer(value.size(), false, value.big_endian);
    let parts = [(byte, before), (row, count), (byte, (size - before) % value.size())];
    parts
        .into_iter()
        .filter(|part| part.1 > 0)
        .map(|(value, count)| RecordField { value, count })
        .collect()
}

/// Whether bytes may take less than `size` as plain bytes. Those that seem to be single bytes are
/// the least likely to be numbers.
fn may_be_plain(
    bytes: &[u8],
    size: usize,
    are_bytes: bool,
    distance: Distance,
    options: &Options,
) -> bool {
    /// Regions that shrink this much have too little to gain.
    const ENOUGH: usize = 256;

    let doubt = match options.level {
        Level::Fastest => return false,
        _ if size < bytes.len() / ENOUGH => return false,
        Level::Fast => 0.0,
        Level::Default => {
            if are_bytes {
                0.35
            } else {
                0.15
            }
        }
        Level::Best => 0.5,
    };
    // Noise is estimated a little under its length.
    repeats::estimate(bytes, distance, doubt) < size.min(bytes.len() - bytes.len() / 16)
}
