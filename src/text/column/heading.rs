//! What the start of a text says about a column: the syntax, the names, and where the rows start.

use super::Chunk;
use super::row::{is_name, is_rule};
use crate::Result;
use crate::chunk::Fault;
use crate::message::{Field, Message};
use crate::text::integers::Table;
use crate::text::sniff::{Head, Sniffer, last_lines, sample_length};
use crate::text::value::{Numeral, Point, Value};
use crate::text::{
    Column, Delimiter, Grammar, MAX_UNCUT, Row, Rows, Syntax, Takes, TextOptions, after_lines,
    count_lines, decode, is_line_end, label, next_line, quote,
};

/// The most rows that show which columns hold values.
const SAMPLE: usize = 256;

/// What the user says about a text, or said when it was compressed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stated {
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) header_lines: Option<u64>,
}

/// The start of a text, and how its first chunk was read by the encoder.
#[derive(Default)]
pub(crate) struct Opening {
    /// What the user says now, which goes before what the encoder was told.
    stated: Stated,
    text: Vec<u8>,
    /// The length of the first chunk's text, and of its titles and header.
    first: Option<usize>,
    head: usize,
    delimiter: Option<u8>,
    is_of_integers: bool,
    has_groups: bool,
    /// The encoder gives a head a chunk of its own, if it was told where a doubtful one ends.
    is_head_stated: bool,
}

impl Opening {
    pub(crate) fn new(stated: Stated) -> Self {
        Self { stated, ..Self::default() }
    }

    /// Adds a chunk, and returns how many bytes come before it.
    pub(crate) fn push(&mut self, chunk: Chunk, is_alone_in_frame: bool) -> Result<usize, Fault> {
        let start = self.text.len();
        if self.first.is_some() {
            return chunk.print(usize::MAX, &mut self.text).map(|()| start);
        }
        let printed = self.print_first(chunk);
        // A malformed body may give less text than its head.
        self.head = self.head.min(self.text.len());
        printed?;
        self.is_head_stated = self.head == self.text.len() && !is_alone_in_frame;
        self.first = Some(self.text.len());
        Ok(start)
    }

    fn print_first(&mut self, chunk: Chunk) -> Result<(), Fault> {
        if let Some(body) = chunk.table()? {
            self.head = body.preface.head;
            self.delimiter = body.preface.syntax.as_ref().map(|syntax| syntax.delimiter);
            body.print_text(self.window() + 1, &mut self.text)?;
            if self.is_short() && self.text.len() < body.length {
                self.text.clear();
                body.print_text(usize::MAX, &mut self.text)?;
            }
        } else {
            let table = Table::decode(chunk.body, chunk.count, Vec::new())?;
            table.print_text(&mut self.text)?;
            let title = table.head.iter().rposition(|&byte| is_line_end(byte));
            self.head = title.map_or(0, |at| at + 1);
            self.has_groups = table.has_groups();
            self.delimiter = table.delimiter().or(self.has_groups.then_some(Syntax::BLANKS));
            self.is_of_integers = true;
        }
        Ok(())
    }

    /// Whether more of the text could change what is learnt from it.
    pub(crate) fn is_short(&self) -> bool {
        self.text.len() <= self.window()
    }

    /// How much of the text the sniffer looks at.
    fn window(&self) -> usize {
        let head =
            self.stated.header_lines.map_or(self.head, |count| after_lines(&self.text, count));
        let length = |start: usize| sample_length(&self.text, start.min(MAX_UNCUT), Takes::AnyText);
        length(0).max(length(head))
    }

    /// Whether a line has come after the head.
    pub(crate) fn has_rows(&self) -> bool {
        count_lines(&self.text[self.head..]) > 0
    }

    /// The names of the columns and how many there are, as the encoder saw them.
    pub(crate) fn names(&self) -> (Vec<String>, usize) {
        let stated = Stated {
            delimiter: self.delimiter.map(Delimiter),
            header_lines: self.has_rows().then(|| count_lines(&self.text[..self.head])),
        };
        if self.delimiter.is_none() && !self.is_of_integers {
            return (Vec::new(), 0);
        }
        let Heading { names, width, .. } = self.sniff(self.window(), stated);
        (names, width)
    }

    /// The heading that the sniffer finds in the first `length` bytes, with no column chosen.
    fn sniff(&self, length: usize, Stated { delimiter, header_lines }: Stated) -> Heading {
        let options = TextOptions { delimiter, header_lines, ..TextOptions::any() };
        let text = &self.text[..length.min(self.text.len())];
        let Sniffer { sample, head, .. } =
            Sniffer::new(text, length < self.window() || self.is_short(), &options, None);
        let Head { length: start, names_start, header, names, .. } = head;
        let width = sample.syntax().width;
        Heading {
            grammar: sample.grammar,
            header,
            names,
            names_start,
            start,
            width,
            ..Heading::default()
        }
    }

    /// What the encoder must have been told, since it did not read the first chunk as it would guess.
    /// Its heading too, if that is all that the sniffer would look at.
    fn told(&self) -> (Stated, Option<Heading>) {
        let length = self.first.unwrap_or(0).min(self.window());
        let guess = self.sniff(length, Stated::default());
        let delimiter = self.delimiter.filter(|&stored| match (stored, guess.syntax().delimiter) {
            // Release 1.1 guessed these two where there was a better delimiter.
            (Syntax::NONE, _) => false,
            (Syntax::BLANKS, b'\t') => self.is_of_integers,
            (stored, guessed) => stored != guessed,
        });
        let delimiter = delimiter.map(Delimiter);
        let guess = match delimiter {
            Some(_) => self.sniff(length, Stated { delimiter, header_lines: None }),
            None => guess,
        };
        let is_own_syntax = match self.delimiter.filter(|&stored| stored != Syntax::NONE) {
            Some(stored) => stored == guess.syntax().delimiter,
            None => guess.width == 1,
        };
        let between = &self.text[guess.start.min(self.head)..guess.start.max(self.head)];
        let mut lines = Rows::new(between, guess.syntax());
        let differs = std::iter::from_fn(|| lines.next().map(|row| row.is_remark())).any(|it| !it);
        let is_told = self.is_head_stated || (differs && is_own_syntax && self.head < length);
        let header_lines = is_told.then(|| count_lines(&self.text[..self.head]));
        let is_final = !is_told && length == self.window().min(self.text.len());
        (Stated { delimiter, header_lines }, is_final.then_some(guess))
    }

    /// Finds a column.
    pub(crate) fn heading(&self, wanted: &Column) -> Result<Heading> {
        let (stated, (told, guess)) = (self.stated, self.told());
        let delimiter = stated.delimiter.or(told.delimiter);
        let header_lines = stated.header_lines.or(told.header_lines);
        let guess = guess.filter(|_| stated.delimiter.is_none() && stated.header_lines.is_none());
        let mut heading =
            guess.unwrap_or_else(|| self.sniff(self.window(), Stated { delimiter, header_lines }));
        let text = heading.grammar.blank(&self.text[..self.window().min(self.text.len())]);
        let profile = heading.profile(&text[heading.start..]);
        heading.has_values = profile.iter().any(|column| column.values > column.words);
        heading.point = match profile.iter().any(|column| column.has_decimal_comma) {
            _ if self.has_groups => Some(Point::Dot),
            has_commas => {
                (has_commas && heading.syntax().delimiter != b',').then_some(Point::Comma)
            }
        };
        heading.choose(wanted, &text, profile.len(), header_lines.is_none())?;
        if stated.header_lines.is_none() && !self.is_head_stated {
            heading.check_head(&text, &profile, told.header_lines.is_some())?;
        }
        Ok(heading)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Heading {
    pub(super) grammar: Grammar,
    /// The line that names the columns, without its line end. It is no row if it comes again.
    pub(super) header: Vec<u8>,
    pub(super) names: Vec<String>,
    pub(super) names_start: Option<usize>,
    /// How many bytes come before the rows.
    pub(crate) start: usize,
    /// How many cells a row should have.
    pub(super) width: usize,
    /// Whether some column is mostly numbers or times.
    pub(super) has_values: bool,
    /// The decimal point that other columns show.
    pub(super) point: Option<Point>,
    /// Which cell of a row is wanted.
    pub(crate) index: usize,
    pub(super) is_by_name: bool,
}

/// What the first rows hold in one column.
#[derive(Clone, Default)]
struct Profile {
    values: usize,
    words: usize,
    words_with_digits: usize,
    has_decimal_comma: bool,
}

impl Heading {
    pub(super) fn syntax(&self) -> &Syntax {
        &self.grammar.syntax
    }

    /// The column's number and name, for messages.
    pub(crate) fn label(&self) -> String {
        label(&self.names, self.index)
    }

    /// One for each column that any of the first rows has.
    fn profile(&self, text: &[u8]) -> Vec<Profile> {
        let (mut rows, mut count, mut columns) = (Rows::new(text, self.syntax()), 0, Vec::new());
        while let Some(row) = rows.next() {
            if row.is_remark() {
                continue;
            }
            count += 1;
            columns.resize(columns.len().max(row.len()), Profile::default());
            for (index, column) in
                columns[..row.len()].iter_mut().enumerate().filter(|_| count <= SAMPLE)
            {
                let content = row.content(index);
                let value = Value::of(&content);
                column.values += usize::from(value.is_present());
                column.words += usize::from(value == Value::Text);
                column.words_with_digits +=
                    usize::from(value == Value::Text && has_digit(&content));
                column.has_decimal_comma |=
                    value == Value::Number && Numeral::parse(&content, Point::Dot).is_none();
            }
        }
        columns
    }

    /// Sets the index, by number or else by name. If the head `may_grow`, the first row may be the names.
    fn choose(
        &mut self,
        wanted: &Column,
        text: &[u8],
        widest: usize,
        may_grow: bool,
    ) -> Result<()> {
        let widest = widest.max(self.names.len());
        if let Some(index) = wanted.index().filter(|&index| index < widest) {
            self.index = index;
            return Ok(());
        }
        // A title or a comment may have been taken for the names, or the names for a row.
        let end = if may_grow && self.names.is_empty() {
            next_line(text, self.start)
        } else {
            self.start
        };
        for start in self.names_start.into_iter().chain(last_lines(&text[..end])) {
            let header = self.syntax().first_line(&text[start..end]);
            let names = self.syntax().names(header);
            let fits = names.len() == self.width
                || (names.len() > self.width && !self.syntax().has_open_end())
                || Some(start) == self.names_start;
            if let Some(index) = wanted.find(&names).filter(|_| fits) {
                (self.index, self.is_by_name) = (index?, true);
                (self.header, self.names_start) = (header.to_vec(), Some(start));
                self.start = self.start.max(next_line(text, start));
                (self.width, self.names) = (self.width.max(names.len()), names);
                return Ok(());
            }
        }
        let is_open = self.syntax().has_open_end() && self.names.is_empty();
        self.index = wanted
            .index()
            .filter(|_| is_open)
            .ok_or_else(|| wanted.missing(&self.names, widest))?;
        Ok(())
    }

    /// Sees to it that no row is lost in a head that was guessed: it ends the head before a line that is a
    /// row, and fails at one that may be. If it `is_told`, the names themselves are beyond doubt.
    fn check_head(&mut self, text: &[u8], profile: &[Profile], is_told: bool) -> Result<()> {
        let start = self.names_start.unwrap_or(0);
        let syntax = self.syntax().clone();
        let mut rows = Rows::new(&text[start..self.start], &syntax);
        let has_values = |index: usize| profile.get(index).is_some_and(|it| it.values > it.words);
        let doubt = |row: &Row| {
            let line = count_lines(&text[..start + row.range().start]) + 1;
            let shown = quote(row.line().trim_ascii_end());
            Message::new(format!(
                "line {line}, {shown}, may be a row or belong to the header; give "
            ))
            .setting(Field::HeaderLines, (line - 1).to_string())
            .text(" if it is a row, or else ")
            .setting(Field::HeaderLines, count_lines(&text[..self.start]).to_string())
            .into_error()
        };
        if self.names_start.is_none() {
            // Beside columns of text, a line with a value in its place may be no title.
            let has_text = !is_told && profile.iter().any(|it| it.words > it.values);
            while let Some(row) = rows.next().filter(|_| has_text) {
                let is_value =
                    |index| has_values(index) && Value::of(&row.content(index)).is_present();
                if self.is_row(&row) && (0..row.len()).any(is_value) {
                    return Err(doubt(&row));
                }
            }
            return Ok(());
        }
        let Some(names) = rows.next() else { return Ok(()) };
        let is_comment = names.is_remark();
        if !self.is_by_name && !is_told && !is_comment && !profile.is_empty() {
            // A name shows itself by being unlike the cells below it.
            let are_codes =
                |column: &Profile| column.words > 0 && column.words_with_digits == column.words;
            let is_unlike = |(index, column): (usize, &Profile)| {
                let name = names.content(index);
                is_name(&name) && (has_values(index) || (are_codes(column) && !has_digit(&name)))
            };
            let is_like = |(index, column): (usize, &Profile)| {
                are_codes(column) && has_digit(&names.content(index))
            };
            if profile.iter().enumerate().all(is_like) {
                (self.start, self.names, self.header) = (start, Vec::new(), Vec::new());
                return Ok(());
            } else if !profile.iter().enumerate().any(is_unlike) {
                return Err(doubt(&names));
            }
        }
        while let Some(row) = rows.next() {
            let cells = Vec::from_iter((0..row.len()).map(|index| row.content(index)));
            if !self.is_row(&row) || is_rule(row.line()) || is_units(&cells, has_values) {
                continue;
            }
            let is_dashes = cells.iter().all(|cell| matches!(**cell, [] | [b'-']));
            let has_word = |index: usize| has_values(index) && is_name(&cells[index]);
            if is_dashes
                || (0..cells.len()).any(has_word)
                || (cells.len() != self.width && cells.iter().any(|it| is_name(it)))
            {
                return Err(doubt(&row));
            }
            self.start = start + row.range().start;
            break;
        }
        Ok(())
    }
}

fn has_digit(content: &[u8]) -> bool {
    content.iter().any(u8::is_ascii_digit)
}

/// Whether a cell states how much, as `5 kg`, `$5` and `(5)` do, and `m2`, `1/s` and `10^3 m` do not.
fn has_amount(cell: &[u8]) -> bool {
    let start = cell.iter().position(u8::is_ascii_alphanumeric).unwrap_or(cell.len());
    let rest = &cell[start..];
    rest.first().is_some_and(u8::is_ascii_digit)
        && !rest.starts_with(b"1/")
        && !rest.starts_with(b"10^")
}

/// Whether a line is beyond doubt one of units: each cell is in brackets or is made of the symbols of
/// units, and a column of labels has none.
fn is_units(cells: &[impl AsRef<[u8]>], has_values: impl Fn(usize) -> bool) -> bool {
    const SYMBOLS: [&str; 42] = [
        "m", "g", "s", "A", "K", "V", "W", "J", "N", "T", "C", "F", "L", "l", "B", "Hz", "Pa",
        "Wh", "Ah", "eV", "mol", "bar", "rad", "deg", "degC", "degF", "ohm", "Ω", "dB", "dBm",
        "min", "h", "d", "sec", "ppm", "rpm", "ft", "in", "lb", "psi", "USD", "EUR",
    ];
    let is_symbol = |word: &str| {
        let bare = word.strip_prefix(['n', 'u', 'µ', 'm', 'c', 'h', 'k', 'M', 'G']);
        SYMBOLS.contains(&word) || bare.is_some_and(|bare| SYMBOLS.contains(&bare))
    };
    let is_unit = |(index, cell): (usize, &[u8])| match cell {
        b"" | b"-" | b"[1]" => None,
        _ if has_amount(cell) => Some(false),
        [b'(', .., b')'] | [b'[', .., b']'] => Some(true),
        _ => {
            let cell = decode(cell);
            let mut words =
                cell.split(|each: char| !each.is_alphabetic()).filter(|it| !it.is_empty());
            let has_sign =
                cell.contains(|each: char| each.is_alphabetic() || "%°$€".contains(each));
            Some(has_values(index) && has_sign && words.all(is_symbol))
        }
    };
    cells.iter().map(AsRef::as_ref).enumerate().filter_map(is_unit).min() == Some(true)
}
