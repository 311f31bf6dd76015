//! Finds the column that the user asked for.

use super::dialect::ChosenColumn;
use super::header::Names;
use super::messages::{by_number, list, quote};
use super::sample::{Row, Sample};
use super::scanner::Scanner;
use super::{Column, Delimiter, Dialect, next_line};
use crate::Result;
use crate::message::Message;

/// Sets the dialect to keep only `wanted`, given the lines of the header and the rows of data.
pub(crate) fn pick(
    wanted: &Column,
    sample: &Sample,
    header: &[Names],
    rows: &[Row],
    dialect: &mut Dialect,
) -> Result<()> {
    let widest = rows.iter().map(|row| row.kinds.len()).max().unwrap_or(0);
    let width = widest.max(dialect.names.len());
    if let Some(column) = wanted.index().filter(|&index| index < width || width == 0) {
        dialect.pick = Some(ChosenColumn { column, most_cells: usize::MAX });
        return Ok(());
    }

    let name = wanted.0.as_str();
    let has_name = |line: &Names| !line.find(name).is_empty();
    let in_header = header.iter().filter(|line| has_name(line)).min_by_key(|line| line.is_comment);
    // A header may pass for data, if it holds years or stands below other such lines.
    let in_data = || {
        let searched = rows.iter().take(if wanted.index().is_some() { 1 } else { 32 });
        let read = |row: &Row| Names::at(&sample.syntax, sample.text, row.start, widest == 1);
        let row = searched.into_iter().find(|row| has_name(&read(row)))?;
        let mut cells = Scanner::new(&sample.syntax, sample.text, row.start, 0);
        dialect.header = next_line(sample.text, cells.nth(row.kinds.len() - 1)?.after);
        Some(read(row))
    };
    let Some(line) = in_header.cloned().or_else(in_data) else {
        return Err(wanted.missing(&dialect.names, widest));
    };

    let has_blanks = sample.syntax.delimiter == Delimiter::BLANKS;
    let unclear = |why: String| Err(Message::new(why).advise(Some(by_number())).into_error());
    if has_blanks && line.names.len() > widest && widest > 0 && !sample.is_cut {
        return unclear(format!(
            "the line that names {name:?} has more words than the rows have cells"
        ));
    }
    let columns = line.find(name);
    let [column] = columns[..] else {
        let numbers = list(columns.iter().map(|column| (column + 1).to_string()));
        return unclear(format!("columns {} are all called {name:?}", numbers.unwrap_or_default()));
    };
    // Words may trail a row that blanks separate, as long as none comes before the column.
    let may_trail = has_blanks && dialect.integer_columns.get(column) == Some(&column);
    let most_cells = if may_trail { usize::MAX } else { line.names.len() };
    (dialect.pick, dialect.names) = (Some(ChosenColumn { column, most_cells }), line.names);
    Ok(())
}

/// A note, if the last line of `text` looks like a row of totals, which a column would take in.
pub(crate) fn note_on_totals(text: &[u8]) -> Option<String> {
    let line = text.trim_ascii_end().rsplit(|&byte| super::is_line_end(byte)).next()?;
    let mut words =
        line.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let first = words.find(|word| !word.eq_ignore_ascii_case(b"grand"))?;
    let is_total =
        ["total", "totals", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word.as_bytes()));
    (is_total && !line.starts_with(b"#")).then(|| {
        format!("the last line, {}, looks like totals, but is taken for data", quote(line))
    })
}
