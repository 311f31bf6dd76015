//! The lines of a text that are no rows of its table, and where they stand among those.

use super::bytes::{self, CodedBytes};
use crate::Options;
use crate::chunk::Fault;
use crate::text::{CodedList, put_list};
use crate::wire::FieldReader;

/// Consecutive lines that come just before a row, or after the last.
#[derive(Clone, Copy)]
pub(super) struct Aside {
    pub(super) row: usize,
    pub(super) length: usize,
}

#[derive(Default)]
pub(crate) struct Asides {
    /// In rising order of their rows.
    pub(super) list: Vec<Aside>,
    pub(super) text: Vec<u8>,
}

impl Asides {
    pub(super) fn push(&mut self, row: usize, lines: &[u8]) {
        self.text.extend_from_slice(lines);
        match self.list.last_mut() {
            _ if lines.is_empty() => {}
            Some(last) if last.row == row => last.length += lines.len(),
            _ => self.list.push(Aside { row, length: lines.len() }),
        }
    }

    /// Each aside's row and text.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let mut text = &self.text[..];
        self.list
            .iter()
            .map(move |aside| (aside.row, text.split_off(..aside.length).unwrap_or_default()))
    }

    /// Appends the asides of a table that has rows. The last takes all that the others leave.
    pub(super) fn write(&self, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
        bytes::write(&self.text, options, body)?;
        let Some((_, others)) = self.list.split_last() else { return Ok(()) };
        let rows = Vec::from_iter(self.list.iter().map(|aside| aside.row as u64));
        put_list(&rows, false, options, body)?;
        put_list(
            &Vec::from_iter(others.iter().map(|aside| aside.length as u64)),
            false,
            options,
            body,
        )
    }
}

/// Asides that have not been decoded yet.
pub(super) struct CodedAsides<'a> {
    pub(super) text: CodedBytes<'a>,
    rows: CodedList<'a>,
    lengths: CodedList<'a>,
}

impl<'a> CodedAsides<'a> {
    /// Reads the asides of a table of so many rows, within a `budget` of bytes.
    pub(super) fn read(
        reader: &mut FieldReader<'a>,
        rows: usize,
        budget: &mut usize,
    ) -> Result<Self, Fault> {
        let text = CodedBytes::read(reader, budget)?;
        let mut list = || {
            if rows > 0 && text.length > 0 {
                CodedList::read(reader)
            } else {
                Ok(CodedList::default())
            }
        };
        let (rows, lengths) = (list()?, list()?);
        Ok(Self { text, rows, lengths })
    }

    pub(super) fn decode(&self, rows: usize) -> Result<Asides, Fault> {
        const ASTRAY: Fault = Fault::Malformed("a line lies outside its table");

        let text = self.text.decode()?;
        if rows == 0 || text.is_empty() {
            return Ok(Asides { list: vec![Aside { row: 0, length: text.len() }], text });
        }
        let (places, mut lengths) = (self.rows.words()?, self.lengths.words()?);
        let rest =
            lengths.iter().try_fold(text.len() as u64, |rest, &length| rest.checked_sub(length));
        lengths.push(rest.ok_or(ASTRAY)?);
        if places.len() != lengths.len()
            || !places.is_sorted()
            || places.last() > Some(&(rows as u64))
        {
            return Err(ASTRAY);
        }
        let aside = |(row, length)| Aside { row: row as usize, length: length as usize };
        Ok(Asides { list: places.into_iter().zip(lengths).map(aside).collect(), text })
    }
}
