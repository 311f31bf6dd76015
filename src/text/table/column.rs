//! One column: what kind it is, and how it is written.

use std::ops::Range;

use super::base::Base;
use super::cells::Cells;
use super::labels::Labels;
use super::notation::Notation;
use super::notation::hex::Hex;
use super::notation::time::Time;
use super::parser::Parser;
use super::printer::CodedValues;
use super::relate::{Role, Series};
use super::repeats::{has_distant_repeats, is_long_and_repeated};
use super::strings::{CodedStrings, Strings};
use super::values::{Usage, Values};
use super::{Syntax, Value};
use crate::Options;
use crate::chunk::Fault;
use crate::text::{CodedList, put_list};
use crate::wire::{FieldReader, put_number};

/// Strings are numbered if at most this share of them is distinct. Otherwise matches find the repeats.
const MAX_DISTINCT_SHARE: f32 = 0.9;

/// The number of cells that are strings, among the tags of the notations.
const STRINGS: u8 = 0;

/// What a column holds. This tells the user, and has no bearing on how it is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ColumnKind {
    /// Nothing but gaps.
    Empty,
    Integer,
    Decimal,
    Hexadecimal,
    Time,
    Label,
    Text,
}

impl ColumnKind {
    /// Every kind, in the order of their numbers in the format.
    const ALL: [Self; 7] = {
        use ColumnKind::*;
        [Empty, Integer, Decimal, Hexadecimal, Time, Label, Text]
    };

    pub(crate) fn name(self) -> &'static str {
        ["empty", "integer", "decimal", "hexadecimal", "time", "label", "text"][self as usize]
    }

    /// Whether it is read as numbers or times.
    pub(crate) fn has_values(self) -> bool {
        (Self::Integer..=Self::Time).contains(&self)
    }
}

/// A column that has been parsed.
pub(super) struct Column {
    pub(super) kind: ColumnKind,
    /// The first cell that is no value and no gap.
    pub(super) first_other: Option<Range<usize>>,
    role: Role,
    /// The number of each row's entry, if `stored` holds entries and not rows.
    numbers: Option<Vec<u64>>,
    stored: Stored,
    presence: Option<Vec<bool>>,
}

enum Stored {
    Strings(Strings),
    Values(Values),
}

impl Column {
    /// Fails only for cells that hold every possible byte.
    pub(super) fn parse(cells: Cells, syntax: &Syntax) -> Option<Self> {
        let of_values = |parser: Parser| {
            let of_entries = || {
                let Labels { words, entries } = Labels::new(cells);
                let entries = entries.cells(cells.text);
                let column = Self::of_values(entries, parser.parse(entries)?, syntax);
                Some(Self { role: Role::Labels(entries.len()), numbers: Some(words), ..column })
            };
            if is_long_and_repeated(cells) {
                return of_entries();
            }
            let column = Self::of_values(cells, parser.parse(cells)?, syntax);
            let (kind, repeats) = (column.kind, has_distant_repeats(column.series()));
            Some(
                repeats
                    .then(of_entries)
                    .flatten()
                    .map_or(column, |entries| Self { kind, ..entries }),
            )
        };
        Parser::choose(cells).and_then(of_values).or_else(|| Self::of_strings(cells, syntax))
    }

    fn of_strings(cells: Cells, syntax: &Syntax) -> Option<Self> {
        let Labels { words, entries } = Labels::new(cells);
        let entries = entries.cells(cells.text);
        let is_other =
            |cell: &Range<usize>| !super::is_gap(&syntax.content(&cells.text[cell.clone()]));
        let first_other = entries.ranges().find(is_other);
        let is_numbered = entries.len() as f32 <= MAX_DISTINCT_SHARE * cells.len() as f32;
        Some(Self {
            kind: match first_other {
                None => ColumnKind::Empty,
                Some(_) if 2 * entries.len() <= cells.len() => ColumnKind::Label,
                Some(_) => ColumnKind::Text,
            },
            first_other,
            role: if is_numbered { Role::Labels(entries.len()) } else { Role::Text },
            numbers: is_numbered.then_some(words),
            stored: Stored::Strings(Strings::new(if is_numbered { entries } else { cells })?),
            presence: None,
        })
    }

    fn of_values(cells: Cells, mut values: Values, syntax: &Syntax) -> Self {
        // The first cell of each form speaks for the others.
        let (mut read, mut unread, mut first_other) = (0, 0, None);
        for &Usage { has_value, first_row, rows, .. } in &values.usage {
            let cell = cells.range(first_row);
            match Value::of(&syntax.content(&cells.text[cell.clone()])) {
                Value::Gap => {}
                Value::Text if !has_value || values.tag != Hex::TAG => {
                    unread += rows;
                    first_other.get_or_insert(cell);
                }
                _ => read += rows,
            }
        }
        let kind = match values.tag {
            _ if unread > read => ColumnKind::Label,
            Time::TAG => ColumnKind::Time,
            Hex::TAG => ColumnKind::Hexadecimal,
            _ if values.has_fractions() => ColumnKind::Decimal,
            _ => ColumnKind::Integer,
        };
        let (role, presence) = (Role::Numbers(values.rescale()), values.presence());
        Self { kind, first_other, role, numbers: None, stored: Stored::Values(values), presence }
    }

    pub(super) fn series(&self) -> Series<'_> {
        let (words, presence) = match (&self.numbers, &self.stored) {
            (Some(numbers), _) => (&numbers[..], None),
            (None, Stored::Values(values)) => (&values.words[..], self.presence.as_deref()),
            (None, Stored::Strings(_)) => (&[][..], None),
        };
        Series { words, presence, role: self.role }
    }

    pub(super) fn form_count(&self) -> usize {
        if let Stored::Values(values) = &self.stored { values.usage.len() } else { 0 }
    }

    pub(super) fn has_strings(&self) -> bool {
        matches!(self.stored, Stored::Strings(_))
    }

    /// Appends the column, given the words of all `columns`.
    pub(super) fn write(
        &self,
        base: &Base,
        columns: &[&[u64]],
        options: &Choices,
        body: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let tag = if let Stored::Values(values) = &self.stored { values.tag } else { STRINGS };
        body.push(tag << 4 | u8::from(self.numbers.is_some()) << 3 | self.kind as u8);
        let put_words =
            |base: &Base, words: &[u64], presence, are_unsigned, body: &mut Vec<u8>| match (
                base, presence,
            ) {
                (Base::Zero, None) => put_list(words, are_unsigned, &options.values, body),
                _ => put_list(&base.apply(words, presence, columns), false, &options.values, body),
            };
        if self.role != Role::Text {
            base.write(body);
        }
        if let (Some(numbers), Role::Labels(entries)) = (&self.numbers, self.role) {
            put_number(entries as u64, body);
            put_words(base, numbers, None, false, body)?;
        }
        match &self.stored {
            Stored::Strings(strings) => strings.write(&options.layout, body),
            Stored::Values(values) => {
                values.write(self.presence.as_deref(), &options.layout, body)?;
                let base = if self.numbers.is_some() { &Base::Zero } else { base };
                put_words(base, &values.words, self.presence.as_deref(), values.has_unsigned, body)
            }
        }
    }
}

/// The user's options, which apply to words, and those for all else, on which nothing is forced.
pub(super) struct Choices {
    pub(super) values: Options,
    pub(super) layout: Options,
}

/// A column that has not been decoded yet.
pub(super) struct CodedColumn<'a> {
    pub(super) kind: ColumnKind,
    /// Its size in the body.
    pub(super) bytes: usize,
    pub(super) base: Base,
    /// How many cells `stored` holds: one for each row, or else for each entry.
    pub(super) count: usize,
    pub(super) numbers: Option<CodedList<'a>>,
    pub(super) stored: CodedCells<'a>,
}

pub(super) enum CodedCells<'a> {
    Strings(CodedStrings<'a>),
    Values(CodedValues<'a>, CodedList<'a>),
}

impl<'a> CodedColumn<'a> {
    /// Reads one of `width` columns of `rows` rows, within a `budget` of bytes.
    pub(super) fn read(
        reader: &mut FieldReader<'a>,
        width: usize,
        rows: usize,
        budget: &mut usize,
    ) -> Result<Self, Fault> {
        const MISCOUNTED: Fault = Fault::Malformed("a column's list does not match its rows");

        let (start, flags) = (reader.0.len(), reader.byte()?);
        let (tag, is_numbered) = (flags >> 4, flags & 8 != 0);
        let kind = ColumnKind::ALL.get(usize::from(flags & 7)).filter(|_| tag <= Time::TAG);
        let kind = *kind.ok_or(Fault::Unknown("kind of column"))?;
        let has_words = is_numbered || tag != STRINGS;
        let base = if has_words { Base::read(reader, width)? } else { Base::Zero };
        let count = if is_numbered { reader.count(rows)? } else { rows };
        let numbers = is_numbered.then(|| CodedList::read(reader)).transpose()?;
        if count == 0 || numbers.as_ref().is_some_and(|numbers| numbers.count != rows) {
            return Err(MISCOUNTED);
        }
        let stored = match tag {
            STRINGS => CodedCells::Strings(CodedStrings::read(reader, count, budget)?),
            _ => {
                let values = CodedValues::read(reader, tag, count, budget)?;
                let words = Some(CodedList::read(reader)?).filter(|words| words.count <= count);
                CodedCells::Values(values, words.ok_or(MISCOUNTED)?)
            }
        };
        Ok(Self { kind, bytes: start - reader.0.len(), base, count, numbers, stored })
    }
}
