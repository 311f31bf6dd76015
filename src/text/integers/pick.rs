//! Finds the column that the user asked for.

use super::IntegerDialect;
use super::dialect::ChosenColumn;
use crate::Result;
use crate::message::Message;
use crate::text::sniff::{Sniffer, last_lines};
use crate::text::{Column, Syntax, by_number, is_line_end, quote};

impl IntegerDialect {
    /// Has only the column that is `wanted` kept.
    pub(super) fn pick(&mut self, wanted: &Column, sniffer: &Sniffer) -> Result<()> {
        let (sample, rows) = (&sniffer.sample, sniffer.rows());
        let (text, widest) =
            (sample.excerpt.text, rows.iter().map(|row| row.kinds.len()).max().unwrap_or(0));
        let width = widest.max(self.names.len());
        if let Some(column) = wanted.index().filter(|&index| index < width || width == 0) {
            self.pick = Some(ChosenColumn { column, most_cells: usize::MAX });
            return Ok(());
        }

        let mut starts = Vec::from_iter(last_lines(&text[..self.header]));
        starts.sort_by_key(|&start| self.grammar.is_comment(text, start));
        // A header may pass for data, if it holds years or stands below other such lines.
        let in_data = rows.iter().take(if wanted.index().is_some() { 1 } else { 32 });
        let lines = starts.into_iter().map(|start| (start, self.header));
        let lines = lines.chain(in_data.map(|row| (row.range.start, row.range.end)));
        let syntax = Syntax::new(self.grammar.syntax.delimiter, widest.max(1));
        let found = lines.into_iter().find_map(|(start, end)| {
            let names = syntax.names(syntax.first_line(&text[start..end]));
            Some((wanted.find(&names)?, names, end))
        });
        let Some((column, mut names, end)) = found else {
            return Err(wanted.missing(&self.names, widest));
        };
        while names.pop_if(|name| name.is_empty()).is_some() {}

        let has_blanks = syntax.has_open_end();
        if has_blanks && names.len() > widest && widest > 0 && !sample.is_cut {
            let why = format!(
                "the line that names {:?} has more words than the rows have cells",
                wanted.0
            );
            return Err(Message::new(why).advise(Some(by_number())).into_error());
        }
        // Words may trail a row that blanks separate, as long as none comes before the column.
        let column = column?;
        let may_trail = has_blanks && self.integer_columns.get(column) == Some(&column);
        let most_cells = if may_trail { usize::MAX } else { names.len() };
        (self.pick, self.names, self.header) =
            (Some(ChosenColumn { column, most_cells }), names, end);
        Ok(())
    }
}

/// A note, if the last line of `text` looks like a row of totals, which a column would take in.
pub(crate) fn note_on_totals(text: &[u8]) -> Option<String> {
    let line = text.trim_ascii_end().rsplit(|&byte| is_line_end(byte)).next()?;
    let mut words =
        line.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let first = words.find(|word| !word.eq_ignore_ascii_case(b"grand"))?;
    let is_total =
        ["total", "totals", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word.as_bytes()));
    (is_total && !line.starts_with(b"#")).then(|| {
        format!("the last line, {}, looks like totals, but is taken for data", quote(line))
    })
}
