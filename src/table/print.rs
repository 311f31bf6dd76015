//! A table back to the text that it came from.

use std::ops::Range;

use super::layout::Run;
use super::{Encoding, MAX_TEXT, Printer, Short, Spelling, Table};
use crate::chunk::Fault;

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
        let mut printer = Printer::new(text);
        for (indexes, spelling) in self.stretches(wanted) {
            print_plain(&self.words[indexes], spelling, Short::NEWLINE, &mut printer);
        }
    }

    fn print_text(&self, text: &mut Vec<u8>) -> Result<(), Fault> {
        let limit = text.len() + MAX_TEXT;
        let mut printer = Printer::new(text);
        let mut number = Vec::new();
        printer.bytes(&self.head);
        for Run { form, cells, values, .. } in self.layout.runs() {
            let (words, style) = (&self.words[values], form.style);
            match form.plain {
                Some(suffix) => print_plain(words, style.spelling, suffix, &mut printer),
                None => {
                    for cell in 0..cells {
                        number.clear();
                        style.spelling.print(words.get(cell).copied().unwrap_or(0), &mut number);
                        let spaces = style.padding.spaces(number.len());
                        let before = if style.padding.after { 0 } else { spaces };
                        printer.repeat(b' ', before);
                        printer.bytes(&number);
                        printer.repeat(b' ', spaces - before);
                        printer.bytes(&form.suffix);
                        if printer.length() > limit {
                            break;
                        }
                    }
                }
            }
            if printer.length() > limit {
                return Err(Fault::Malformed("its text is longer than a chunk's may be"));
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn print_plain(words: &[u64], spelling: Spelling, suffix: Short, printer: &mut Printer) {
    if spelling.unsigned {
        printer.numbers(words, i128::from, suffix);
    } else {
        printer.numbers(words, |word| word.cast_signed().into(), suffix);
    }
}
