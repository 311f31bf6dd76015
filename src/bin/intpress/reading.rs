//! The flags that say what an input file holds, for every command that reads integers.

use std::path::Path;

use intpress::files::{Column, Delimiter, Element, InputOptions, Report};
use intpress::internal;

use crate::failure::Outcome;
use crate::flags::{self, Format};
use crate::messages;
use crate::source::{self, Access, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
#[group(id = "reading")]
pub struct Arguments {
    /// The type of raw values: u8 to u64, i8 to i64, f16 to f64, bool, NumPy's times, or big-endian as in u16be; in text, their bounds
    #[arg(long = "type", value_name = "T")]
    element: Option<Element>,
    /// The kind of file [default: found from its first bytes]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// How many bytes of a raw file come before its values; they come back with the file
    #[arg(long, value_name = "N")]
    skip: Option<u64>,
    /// Take only this column of a text, by name or by number from 1
    #[arg(long, value_name = "NAME|N")]
    pub column: Option<Column>,
    /// What separates the cells of a text: one character, or "tab" or "space"
    #[arg(long, value_name = "C")]
    delimiter: Option<Delimiter>,
    /// How many lines of a text come before its data [default: found from the lines]
    #[arg(long, value_name = "N")]
    header_lines: Option<u64>,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    pub no_mmap: bool,
    /// Whether an input that only begins like a file of numbers is taken too.
    #[arg(skip)]
    pub any_bytes: bool,
}

impl Arguments {
    /// What these flags and its name say about a source.
    pub fn of(&self, source: &Source) -> InputOptions {
        let extension = source.path.as_deref().and_then(Path::extension);
        let mut options = internal::input_options(self.any_bytes);
        options.format = self.format.map(Format::input);
        options.element = self.element;
        options.extension = extension.and_then(|extension| extension.to_str()?.parse().ok());
        options.skip = self.skip;
        options.column = self.column.clone();
        options.delimiter = self.delimiter;
        options.header_lines = self.header_lines;
        options
    }

    /// Shows every value of a file, or of standard input for `-`, to `visit`, some at a time.
    pub fn read_values(&self, path: &Path, mut visit: impl FnMut(&[i128])) -> Outcome<Report> {
        let name = source::name_of(path);
        let access = Access { no_mmap: self.no_mmap, progress: true, ..Access::default() };
        let read = |source: Source| {
            source.read(access, |input| internal::read_values(input, &self.of(&source), &mut visit))
        };
        let (report, _) =
            Source::open(path).and_then(read).map_err(|failure| failure.in_file(&name))?;
        report.notes.iter().for_each(|note| messages::note(&name, flags::reword(note)));
        Ok(report)
    }
}
