//! One piece of a text, into chunks.

use std::sync::Arc;

use super::integers::{BadCell, Cut, IntegerDialect, Stretch, Table};
use super::sniff::Sniffer;
use super::table::{ChunkNotes, TableDialect, TextChunk};
use super::{Delimiter, TextOptions, count_lines, is_line_end, line_end, next_line};
use crate::{Error, Options, Result};

/// The most lines with something else in them that are cut out of a piece of integers. Each cut costs
/// the codebooks of one more chunk, so that more would seldom pay.
pub(super) const MAX_ODD_LINES: usize = 8;

/// A part of a text that can be coded without the rest.
#[derive(Default)]
pub(crate) struct TextPiece {
    pub(super) dialect: Arc<IntegerDialect>,
    pub(super) text: Vec<u8>,
    /// Where its cells start, after any title and header, and how many of their row come before it.
    pub(super) start: Cut,
    /// How many lines come before it.
    pub(super) lines: u64,
    /// How to read it, if the text is known to hold more than integers.
    pub(super) table: Option<Arc<TableDialect>>,
}

impl TextPiece {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { dialect: &self.dialect, text: &self.text, start: self.start, lines: self.lines }
    }

    /// Replaces `table` with that of a piece of integers, reusing its memory.
    pub(crate) fn parse(&self, table: &mut Table) -> Result<()> {
        self.stretch().parse(table).map_err(|bad| bad.error)
    }

    /// The chunk of a piece that must be integers. If it `is_live`, the rows before a bad cell are kept, and
    /// the error comes with their chunk.
    pub(crate) fn encode_integers(
        &self,
        is_live: bool,
        table: &mut Table,
        options: &Options,
    ) -> Result<(TextChunk, Option<Error>)> {
        let (mut stretch, mut fault) = (self.stretch(), None);
        if let Err(bad) = stretch.parse(table) {
            // Only a row that is cut anyway, being very long, is kept in part.
            let is_long =
                self.start.columns > 0 || line_end(&self.text, bad.start) == self.text.len();
            let cut =
                stretch.cut_before(&bad).filter(|cut| is_live && (cut.columns == 0 || is_long));
            let Some(cut) = cut else { return Err(bad.error) };
            (stretch.text, fault) = (&self.text[..cut.at], Some(bad.error));
            stretch.parse(table).map_err(|bad| bad.error)?;
        }
        Ok((encode(stretch, table, options)?, fault))
    }

    /// The chunks of any piece.
    pub(crate) fn encode_any(
        &self,
        table: &mut Table,
        options: &Options,
    ) -> Result<Vec<TextChunk>> {
        let stretch = self.stretch();
        if let Some(dialect) = &self.table {
            return dialect.encode(&self.text, self.lines, self.start.at, options);
        }
        let Err(bad) = stretch.parse(table) else {
            return Ok(vec![encode(stretch, table, options)?]);
        };
        let mut dialect = self.dialect.for_table(&self.text, self.lines, self.start.at);
        dialect.preface.non_integer = bad.place;
        let mut whole = dialect.encode(&self.text, self.lines, self.start.at, options)?;

        // Integers have ways of their own to be coded, which a few odd lines need not cost them.
        let size = |chunks: &[TextChunk]| chunks.iter().map(TextChunk::size).sum::<usize>();
        let apart = self.encode_apart(bad, &dialect, options)?;
        let Some(mut apart) = apart.filter(|apart| size(apart) < size(&whole)) else {
            return Ok(whole);
        };
        apart.iter_mut().for_each(|chunk| chunk.notes = ChunkNotes::default());
        apart[0].notes = std::mem::take(&mut whole[0].notes);
        Ok(apart)
    }

    /// Chunks of integers, and one for each line between them that holds more, unless there are many such.
    fn encode_apart(
        &self,
        first: BadCell,
        dialect: &TableDialect,
        options: &Options,
    ) -> Result<Option<Vec<TextChunk>>> {
        let (mut rest, mut bad, mut parts) = (self.stretch(), Some(first), Vec::new());
        let mut table = Table::default();
        while let Some(cell) = bad {
            let start = rest.text[..cell.start]
                .iter()
                .rposition(|&byte| is_line_end(byte))
                .map_or(0, |at| at + 1);
            let (before, after) = rest.text.split_at(start.max(rest.start.at));
            let (odd, after) = after.split_at(next_line(after, 0));
            let (integers, lines) =
                (Stretch { text: before, ..rest }, rest.lines + count_lines(before));
            // A quote may join the line to others.
            if parts.len() == MAX_ODD_LINES || odd.contains(&b'"') {
                return Ok(None);
            }
            parts.push((integers, odd, lines, cell.place));
            rest = Stretch {
                text: after,
                start: Cut::default(),
                lines: lines + count_lines(odd),
                ..rest
            };
            bad = rest.parse(&mut table).err();
        }
        let last = (!rest.text.is_empty()).then(|| encode(rest, &table, options)).transpose()?;
        let (mut chunks, mut dialect) = (Vec::new(), dialect.clone());
        for (integers, odd, lines, place) in parts {
            if !integers.text.is_empty() {
                // A first chunk of nothing but the head would pass for one that the user gave.
                if integers.parse(&mut table).is_err()
                    || (table.words.is_empty() && integers.lines == 0)
                {
                    return Ok(None);
                }
                chunks.push(encode(integers, &table, options)?);
            }
            dialect.preface.non_integer = place;
            chunks.extend(dialect.encode(odd, lines, 0, options)?);
        }
        Ok(Some(chunks.into_iter().chain(last).collect()))
    }
}

/// The chunk of a stretch that has been parsed.
fn encode(stretch: Stretch, table: &Table, options: &Options) -> Result<TextChunk> {
    let (text, mut body) = (stretch.dialect.pick.is_none().then_some(stretch.text), Vec::new());
    table.encode_verified(text, format_args!("line {}", stretch.lines + 1), options, &mut body)?;
    Ok(TextChunk { body, count: table.words.len(), notes: ChunkNotes::default() })
}

impl IntegerDialect {
    /// The dialect of a later part of the text that holds more than integers. It agrees with this one.
    pub(super) fn for_table(&self, text: &[u8], lines: u64, head: usize) -> TableDialect {
        let delimiter = Some(Delimiter(self.grammar.syntax.delimiter));
        let options = TextOptions { delimiter, ..TextOptions::any() };
        let mut dialect = TableDialect::new(
            &Sniffer::new(text, true, &options, Some(head)),
            self.encoding,
            lines,
        );
        if dialect.header.is_empty() {
            dialect.header.clone_from(&self.header_line);
        }
        dialect
    }
}
