//! What compressed data holds, and how each chunk was coded.

use super::binary::summary::{RegionList, RegionSummary};
use super::{Array, InputFormat};
use crate::chunk::{Description, Fault, StreamSummary, Words};
use crate::container::{Content, Element, Extent, Record, Walker, describe_body};
use crate::stream::{Input, Piece};
use crate::text::column::{Chunk, Opening};
use crate::text::integers::Table;
use crate::text::table::{Body, ColumnKind};
use crate::{Penalty, Result};

/// Names are not looked for in a layout that a [`Limit`](crate::Limit) would count as more bytes, which may
/// take seconds to decode.
const MAX_LAYOUT: usize = 1 << 20;

/// What compressed data holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Every frame.
    pub frames: Vec<FrameSummary>,
    /// The shape, if the values are those of one `.npy` file, or of one raw file that was given one.
    pub shape: Option<Vec<u64>>,
    /// How many values there are.
    pub values: u64,
    /// The size of the data.
    pub bytes: u64,
    /// Every chunk that holds anything.
    pub chunks: Vec<ChunkSummary>,
    /// The columns of any texts.
    pub columns: Vec<ColumnSummary>,
    /// The regions of any binary files that are more than one array.
    pub regions: Vec<RegionSummary>,
}

/// A column of a text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// Its name, if a header gives one.
    pub name: Option<String>,
    /// The most general kind that it has in any chunk, unless all are coded as bytes.
    kind: Option<ColumnKind>,
    /// The bytes that are its own.
    pub bytes: u64,
}

impl ColumnSummary {
    /// What it holds, such as `decimal`.
    pub fn kind(&self) -> &'static str {
        self.kind.map_or("bytes", ColumnKind::name)
    }
}

impl Summary {
    /// The codewords of all the chunks, if any were measured.
    #[doc(hidden)]
    pub fn words(&self) -> Option<Words> {
        let mut each = self.chunks.iter().filter_map(|chunk| chunk.words.as_ref());
        let mut all = each.next()?.clone();
        each.for_each(|words| all.extend(words));
        Some(all)
    }

    /// Adds what a verified chunk of text says about the columns, whose names are in the `opening`.
    fn add_columns(
        &mut self,
        record: &Record,
        body: &[u8],
        opening: Option<&Opening>,
    ) -> Result<()> {
        let sizes = match record.table_body(body)? {
            Some(table) => Vec::from_iter(table.column_sizes()),
            None => {
                let lanes = Table::lane_sizes(body, record.extent.count);
                let lanes = lanes.map_err(|fault| record.location.error(fault))?;
                Vec::from_iter(lanes.into_iter().map(|bytes| (ColumnKind::Integer, bytes)))
            }
        };
        let (names, width) = opening.map(Opening::names).unwrap_or_default();
        let count = self.columns.len().max(sizes.len()).max(width);
        self.columns.resize_with(count, ColumnSummary::default);
        for (column, name) in self.columns.iter_mut().zip(names) {
            column.name = Some(name).filter(|name| !name.is_empty());
        }
        for (column, &(kind, bytes)) in self.columns.iter_mut().zip(&sizes) {
            (column.kind, column.bytes) =
                (column.kind.max(Some(kind)), column.bytes + bytes as u64);
        }
        // Columns of integers may share a lane, whose bytes are listed with the first of them.
        for column in self.columns.iter_mut().take(width).filter(|_| !Body::is_table(body)) {
            column.kind = Some(ColumnKind::Integer);
        }
        Ok(())
    }
}

/// What a frame was made from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameSummary {
    /// The kind of file.
    pub format: InputFormat,
    /// The type of its values, unless it was a text.
    pub element: Option<Element>,
}

/// How a chunk was coded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChunkSummary {
    /// Its first byte.
    pub offset: u64,
    /// How many values it holds.
    pub values: usize,
    /// Its size, with its header.
    pub bytes: usize,
    /// Its transforms, such as `delta+classes`.
    pub transform: String,
    /// The spec of each stream's code.
    pub codes: Vec<String>,
    /// Its streams, each before those that it is made of.
    #[doc(hidden)]
    pub streams: Vec<StreamSummary>,
    /// Its values' codewords, if they were measured.
    #[doc(hidden)]
    pub words: Option<Words>,
}

/// Checks every chunk's checksum and reads how it was coded.
///
/// The names of transforms, codes and kinds are for people to read, and later releases add to them.
///
/// ```
/// use intpress::Options;
/// use intpress::files::{self, Input};
///
/// let options = Options::default().with_transform("delta".parse()?);
/// let packed = intpress::compress(&[10_u32, 20, 30], &options)?;
/// let summary = files::inspect(&mut Input::from_bytes(&packed))?;
/// assert_eq!((summary.values, &*summary.chunks[0].transform), (3, "delta"));
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// If the input is foreign, cut or damaged, or reading fails.
pub fn inspect(input: &mut Input) -> Result<Summary> {
    inspect_words(input, None)
}

/// The same. With a penalty, it also measures each chunk's codewords.
///
/// # Errors
///
/// As for [`inspect`].
pub fn inspect_words(input: &mut Input, penalty: Option<Penalty>) -> Result<Summary> {
    let (mut walker, mut body) = (Walker::default(), Piece::default());
    let (mut opening, mut regions) = (Some(Opening::default()), RegionList::default());
    let (mut summary, mut first, mut files) = (Summary::default(), None, 0);
    while let Some(record) = { walker.next(&mut input.reader())? } {
        let Record { location, extent, .. } = record;
        input.take(extent.length, &mut body)?;
        record.verify(&body)?;
        summary.values = record.positions().end;
        if location.chunks_in_frame == 0 {
            regions.begin(walker.content());
            if summary.frames.is_empty() {
                first = walker.content().cloned();
            }
            // What follows an array in its file is stored as a text without values.
            let is_trailer = location.element.is_none() && extent.count == 0;
            let array = summary
                .frames
                .last()
                .filter(|frame| is_trailer && frame.format == InputFormat::Npy);
            files += usize::from(array.is_none());
            let own = walker.content().map(|content| FrameSummary {
                format: InputFormat::of(content),
                element: location.element,
            });
            summary.frames.extend(array.copied().or(own));
        }
        if location.element.is_none() && extent != Extent::EMPTY {
            let is_early =
                opening.as_ref().is_some_and(|it| summary.chunks.len() < 2 && !it.has_rows());
            // A chunk without values is of use only as a header, which takes little memory.
            let cost = record.cost(&body);
            let is_cheap = if extent.count > 0 { cost.layout } else { cost.memory } <= MAX_LAYOUT;
            opening = opening.filter(|_| is_early && is_cheap);
            if let Some(opening) = &mut opening {
                let chunk = Chunk { body: &body, count: extent.count };
                opening.push(chunk, location.sole).map_err(|fault| location.error(fault))?;
            }
            if extent.count > 0 {
                summary.add_columns(&record, &body, opening.as_ref())?;
            }
        }
        if extent != Extent::EMPTY {
            let Description { transform, codes, streams, words } =
                describe(&record, &body, penalty, &mut regions)
                    .map_err(|fault| location.error(fault))?;
            let (offset, values, bytes) = (location.offset, extent.count, extent.size());
            summary.chunks.push(ChunkSummary {
                offset,
                values,
                bytes,
                transform,
                codes,
                streams,
                words,
            });
        }
    }
    (summary.bytes, summary.regions) = (input.position(), regions.regions);
    if files == 1 && matches!(first, Some(Content::Npy(..) | Content::Shaped(..))) {
        summary.shape = Some(Array::of_frames(first.as_ref(), summary.values).shape);
    }
    Ok(summary)
}

pub(super) fn describe(
    record: &Record,
    body: &[u8],
    penalty: Option<Penalty>,
    regions: &mut RegionList,
) -> Result<Description, Fault> {
    match (record.location.element, record.extent.count) {
        (Some(_), 0) => Ok(Description { transform: "verbatim".into(), ..Description::default() }),
        (_, length) if record.location.has_regions => regions.add(body, length, penalty),
        (Some(element), count) => describe_body(body, element.number, count, penalty),
        (None, _) if Body::is_table(body) => Body::read(body)?.describe(penalty),
        (None, count) => Table::describe(body, count, penalty),
    }
}
