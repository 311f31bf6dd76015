//! Builds a table cell by cell, finding for each the form that gives its bytes back.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::number::Number;
use super::template::{Template, WrittenCell};
use super::{Form, FormChange, Notation, Padding, PerColumn, Spelling, Style, Table, template};
use crate::text::Cell;
use crate::text::digits::plain_length;

/// So many of the first forms are searched before any hashing. Most tables have no more.
const USUAL_FORMS: usize = 8;

pub(crate) struct Builder<'a> {
    text: &'a [u8],
    bounds: RangeInclusive<i128>,
    table: Table,
    /// The index of each form so far.
    forms: HashMap<(Style, &'a [u8]), u32>,
    /// The forms that a decoder will expect. There are none before the first cell is closed.
    above: Option<PerColumn<Template>>,
    histories: Vec<ColumnHistory>,
    open: Option<OpenCell>,
    scratch: Vec<u8>,
}

/// The latest cell, whose suffix is not known until the next one is found.
#[derive(Clone, Copy)]
struct OpenCell {
    cell: Cell,
    /// Its column in the table, which differs from that in the file if a piece starts within a row.
    column: usize,
    spelling: Spelling,
    padding: Padding,
    /// Where its number ends.
    end: usize,
}

/// How the last value in a column was written.
#[derive(Clone, Copy, Default)]
struct ColumnHistory {
    spelling: Spelling,
    before: Spacing,
    after: Spacing,
}

/// The spaces on one side of a number.
#[derive(Clone, Copy, Default)]
struct Spacing {
    spaces: usize,
    /// Of the number and the spaces together.
    width: usize,
    /// Whether the width is what stays the same from row to row, rather than the spaces.
    pads: bool,
}

impl Spacing {
    /// The spacing of the next number in this column.
    fn then(self, spaces: usize, length: usize) -> Self {
        let keeps_width = spaces == self.width.saturating_sub(length);
        let pads = keeps_width && (self.pads || spaces != self.spaces) && self.width <= 255;
        Self { spaces, width: if pads { self.width } else { spaces + length }, pads }
    }

    fn padding(self, after: bool) -> Padding {
        if self.pads { Padding { width: self.width as u8, after } } else { Padding::default() }
    }
}

impl<'a> Builder<'a> {
    /// Starts on `text`, reusing the memory of `words`.
    pub(crate) fn new(text: &'a [u8], bounds: RangeInclusive<i128>, mut words: Vec<u64>) -> Self {
        words.clear();
        Self {
            text,
            bounds,
            table: Table { words, ..Table::default() },
            forms: HashMap::new(),
            above: None,
            histories: Vec::new(),
            open: None,
            scratch: Vec::new(),
        }
    }

    /// Adds the next cell: a number within the bounds, or else a gap.
    pub(crate) fn push(&mut self, cell: Cell, number: Option<Number>) {
        let mut previous = self.open.take();
        let (column, suffix_start, floor) = match &mut previous {
            None => (0, 0, 0),
            Some(open) => {
                let suffix_start = self.pad_after(open);
                let column = if cell.column == 0 { 0 } else { open.column + 1 };
                // The byte after a cell stays in its suffix, for its template to check.
                (column, suffix_start, suffix_start.max(open.cell.after + 1).min(cell.start))
            }
        };
        let spaces = self.text[floor..cell.start].iter().rev().take_while(is_space).count();

        let mut history = *self.history(column);
        let (spelling, length) = self.choose_spelling(&cell, number, history.spelling);
        let padding = if length > 0 {
            (history.spelling, history.before) = (spelling, history.before.then(spaces, length));
            *self.history(column) = history;
            history.before.padding(false)
        } else if history.before.pads {
            Padding { width: spaces.try_into().unwrap_or(0), after: false }
        } else {
            Padding::default()
        };

        let suffix = &self.text[suffix_start..cell.start - padding.spaces(length)];
        match previous {
            Some(open) => self.close(&open, suffix, Some(&cell)),
            None => self.table.head = suffix.to_vec(),
        }
        self.table.words.extend(number.map(|number| number.value as u64));
        self.open = Some(OpenCell { cell, column, spelling, padding, end: cell.start + length });
    }

    /// The fast path: adds further cells for as long as each is written like the one above it, and
    /// returns the last.
    pub(crate) fn push_regular(&mut self) -> Option<Cell> {
        let (above, open) = (self.above.as_ref()?, self.open?);
        let Template { style, quoted, .. } = *above.get(open.column);
        if (style.spelling, style.padding, quoted)
            != (open.spelling, open.padding, open.cell.quoted)
            || open.spelling.notation != Notation::Decimal
        {
            return None;
        }

        // The run starts by reading the open cell again, since that is what checks its suffix.
        let words = &mut self.table.words;
        let word = words.pop()?;
        let before = words.len();
        let at = open.cell.start - open.padding.spaces(open.end - open.cell.start);
        let Some(last) = template::read_run(above, self.text, at, open.column, words) else {
            words.push(word);
            return None;
        };
        self.table.layout.cells += words.len() - before - 1;

        // Its last cell is left open, as nothing shows that a cell follows its suffix.
        let Template { style, tail, quoted, .. } = *above.get(last.column);
        let Style { spelling, padding, .. } = style;
        let length = plain_length(spelling.value(*words.last()?)).max(spelling.fill.into());
        let cut_off = if last.in_later_row { 0 } else { open.cell.column - open.column };
        let cell = Cell {
            start: last.end - length,
            end: last.end,
            after: last.end + tail,
            column: cut_off + last.column,
            quoted,
        };
        self.open = Some(OpenCell { cell, column: last.column, spelling, padding, end: last.end });
        Some(cell)
    }

    pub(crate) fn finish(mut self) -> Table {
        match self.open.take() {
            Some(mut open) => {
                let suffix = &self.text[self.pad_after(&mut open)..];
                self.close(&open, suffix, None);
            }
            None => self.table.head = self.text.to_vec(),
        }
        self.table
    }

    /// A column starts with the history of the one before it. Very long rows share one.
    fn history(&mut self, column: usize) -> &mut ColumnHistory {
        let column = column.min(1 << 10);
        if column >= self.histories.len() {
            self.histories.resize(column + 1, self.histories.last().copied().unwrap_or_default());
        }
        &mut self.histories[column]
    }

    /// A spelling that gives the cell's number back, if possible the usual one, and its length.
    fn choose_spelling(
        &mut self,
        cell: &Cell,
        number: Option<Number>,
        usual: Spelling,
    ) -> (Spelling, usize) {
        let silent =
            |notation, unsigned| (Spelling { notation, unsigned, ..Spelling::default() }, 0);
        let Some(Number { value, spelling, length }) = number else {
            return silent(Notation::Gap, false);
        };
        // Nearly every number is plain, and need not be printed to be sure of that.
        if [usual, spelling] == [Spelling::default(); 2]
            && value != 0
            && plain_length(value) == length
        {
            return (usual, length);
        }
        for spelling in [usual, spelling] {
            self.scratch.clear();
            spelling.print(value as u64, &mut self.scratch);
            if self.scratch == self.text[cell.start..][..length] {
                return (spelling, length);
            }
        }
        silent(Notation::Verbatim, spelling.unsigned)
    }

    /// Decides whether the spaces after a number pad it, and returns where its suffix starts.
    fn pad_after(&mut self, open: &mut OpenCell) -> usize {
        let length = open.end - open.cell.start;
        if length == 0 || open.padding.width > 0 {
            return open.end;
        }
        let spaces = self.text[open.end..].iter().take_while(is_space).count();
        let history = self.history(open.column);
        history.after = history.after.then(spaces, length);
        open.padding = history.after.padding(true);
        open.end + open.padding.spaces(length)
    }

    /// Records the form of a cell, if it is not the expected one.
    fn close(&mut self, open: &OpenCell, suffix: &'a [u8], next: Option<&Cell>) {
        let ends_row = next.is_none_or(|next| next.column == 0);
        let layout = &mut self.table.layout;
        let style = Style { spelling: open.spelling, padding: open.padding, ends_row };
        let index = layout.cells as u32;
        layout.cells += 1;
        let expected = self.above.as_ref().map(|above| above.get(open.column).form as usize);
        if expected.map(|form| &layout.forms[form]).is_some_and(|form| form.is(style, suffix)) {
            return;
        }

        let usual = layout.forms.iter().take(USUAL_FORMS).position(|form| form.is(style, suffix));
        let form = usual.map(|form| form as u32).unwrap_or_else(|| {
            *self.forms.entry((style, suffix)).or_insert_with(|| {
                layout.forms.push(Form::new(style, suffix));
                layout.forms.len() as u32 - 1
            })
        });
        layout.changes.extend(self.above.is_some().then_some(FormChange { cell: index, form }));
        if let Some(next) = next {
            let cell = WrittenCell { cell: &open.cell, end: open.end, form, style, suffix };
            let template = Template::new(cell, next.quoted, &self.bounds);
            match &mut self.above {
                Some(above) => above.set(open.column, template),
                None => self.above = Some(PerColumn::new(template)),
            }
        }
    }
}

fn is_space(byte: &&u8) -> bool {
    **byte == b' '
}
