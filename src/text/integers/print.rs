//! A table back to the text that it came from.

use std::ops::Range;

use super::Table;
use super::layout::CellRun;
use crate::chunk::Fault;
use crate::text::{Encoding, FastForm, MAX_TEXT, Printer};

impl Table {
    /// Appends the bytes that the table was read from.
    pub(crate) fn print(&self, file: &mut Vec<u8>) -> Result<(), Fault> {
        if self.encoding == Encoding::Bytes {
            return self.print_text(file);
        }
        let mut text = Vec::new();
        self.print_text(&mut text)?;
        self.encoding.write(&text, file)
    }

    /// Appends the `wanted` values as plain numbers, one a line.
    pub(crate) fn print_lines(&self, wanted: Range<usize>, text: &mut Vec<u8>) {
        if self.layout.has_unsigned() {
            let mut values = Vec::with_capacity(wanted.len());
            self.collect_values(wanted, &mut values);
            Printer::new(text).lines(&values);
        } else {
            Printer::new(text).lines::<i64>(bytemuck::cast_slice(&self.words[wanted]));
        }
    }

    /// Appends its text, before that is turned into its encoding.
    pub(crate) fn print_text(&self, text: &mut Vec<u8>) -> Result<(), Fault> {
        let limit = text.len() + MAX_TEXT;
        let check = |printer: &Printer| match printer.length() {
            length if length <= limit => Ok(()),
            _ => Err(Fault::Malformed("its text is longer than a chunk's may be")),
        };
        let mut printer = Printer::new(text);
        let (mut number, mut row) = (Vec::new(), Vec::<FastForm>::new());
        printer.bytes(&self.head);
        self.layout.try_for_each_run(|CellRun { forms, repeats, values, .. }| {
            let words = &self.words[values];
            row.clear();
            row.extend(forms.iter().map_while(|form| form.fast));
            if row.len() == forms.len() {
                printer.rows(words, &row);
                return check(&printer);
            }
            // A gap prints no number, whatever its word.
            let words = words.iter().chain(std::iter::repeat(&0));
            for (form, &word) in forms.iter().cycle().zip(words).take(repeats * forms.len()) {
                number.clear();
                form.style.spelling.print(word, &mut number);
                let spaces = form.style.padding.spaces(number.len());
                let before = if form.style.padding.after { 0 } else { spaces };
                printer.spaces(before);
                printer.bytes(&number);
                printer.spaces(spaces - before);
                printer.bytes(&form.suffix);
                check(&printer)?;
            }
            Ok(())
        })
    }
}
