//! `intpress decompress`

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};

use intpress::Error;
use intpress::files::{Column, Delimiter, Element, OutputOptions, Selection};
use intpress::internal::{self, Unit};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Conversion};
use crate::flags::Format;
use crate::salvage::{self, Evidence};
use crate::sink::Sink;
use crate::source::{Access, Source};
use crate::system::pipes::{self, Blocking};
use crate::system::process::TEMP_VARIABLE;
use crate::{inputs, messages};

const EXAMPLES: &str = "\
Examples:
  intpress decompress samples.npy.ipz                      writes samples.npy
  intpress decompress --to text --range 1000..1100 a.ipz   prints 100 values
  intpress decompress --to npy counts.txt.ipz -o counts.npy
  intpress decompress --column fare trips.csv.ipz          prints one column";

/// Give back the original of each FILE.ipz, or only its values
#[derive(Default, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    files: files::Arguments,
    /// Write only the values, in file order, to standard output or -o; text is one a line
    #[arg(long, value_enum, value_name = "FORMAT", help_heading = "Values")]
    to: Option<Format>,
    /// Write only the values from A up to but without B, counted from 0; either may be left out
    ///
    /// Without --to, it counts the lines of a text that holds more than integers, and the bytes of
    /// an archive. Damage outside the range does not matter.
    #[arg(long, value_name = "A..B", help_heading = "Values")]
    range: Option<Selection>,
    /// Write only this column of a text or field of known records, by name or by number from 1; as text, unless --to says otherwise
    #[arg(long, value_name = "NAME|N", help_heading = "Values")]
    column: Option<Column>,
    /// The type of raw or npy output, or `str` for a column's cells as they are
    /// [default: the values' own; for a text, i64 or what suits the column]
    #[arg(long = "type", value_name = "T", help_heading = "Values")]
    element: Option<Type>,
    /// What separates the cells that --column is taken from: one character, `tab` or `space`
    #[arg(long, value_name = "C", requires = "column", help_heading = "Values")]
    delimiter: Option<Delimiter>,
    /// How many lines come before the rows that --column is taken from
    #[arg(long, value_name = "N", requires = "column", help_heading = "Values")]
    header_lines: Option<u64>,
    /// Leave out the missing cells of a text, rather than stop at the first
    #[arg(long, help_heading = "Values")]
    skip_gaps: bool,
    /// Read files instead of mapping them into memory
    #[arg(long)]
    no_mmap: bool,
}

/// The value of `--type`.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Strings,
    Binary(Element),
}

impl std::str::FromStr for Type {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self, Error> {
        if spec.eq_ignore_ascii_case("str") {
            Ok(Self::Strings)
        } else {
            spec.parse().map(Self::Binary)
        }
    }
}

impl Arguments {
    pub fn of(
        files: files::Arguments,
        to: Option<Format>,
        range: Option<Selection>,
        no_mmap: bool,
    ) -> Self {
        Self { files, to, range, no_mmap, ..Self::default() }
    }

    /// Says so if `--to` is about to give a file's bytes, where its numbers may be expected.
    fn note_bytes(&self, source: &Source) -> Outcome {
        if self.to.is_none() || self.column.is_some() || !source.metadata.is_file() {
            return Ok(());
        }
        let way_out = match internal::has_known_records(&source.file)? {
            Some(false) => "for numbers, compress it with --type or --record, and any --skip",
            Some(true) if self.to == Some(Format::Text) => "--column gives a field",
            _ => return Ok(()),
        };
        messages::note(
            &source.name(),
            format_args!("it is not one array, so --to gives its bytes; {way_out}"),
        );
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let misuse = match (arguments.element, arguments.to) {
        (Some(Type::Strings), _) if arguments.column.is_none() => {
            Some("--type str is for --column")
        }
        (Some(Type::Strings), Some(Format::Raw)) => {
            Some("strings have no raw form; give --to text or npy")
        }
        (Some(Type::Binary(_)), None | Some(Format::Text)) => {
            Some("--type is for --to raw and --to npy; text has no type")
        }
        _ => None,
    };
    if let Some(why) = misuse {
        return Err(Failure::usage(why));
    }
    if arguments.skip_gaps && arguments.lossy_flag().is_none() {
        return Err(Failure::usage(
            "--skip-gaps is for --to, --range and --column; the original keeps its gaps",
        ));
    }
    arguments.files.convert_each(arguments)
}

impl Conversion for Arguments {
    const COMPRESSES: bool = false;

    fn destination(&self, input: &Path) -> Outcome<Option<PathBuf>> {
        match input.extension() {
            // Output that is not the whole original never gets the original's name.
            _ if self.lossy_flag().is_some() => Ok(None),
            Some(extension) if extension == inputs::EXTENSION => Ok(Some(input.with_extension(""))),
            _ => Err(Failure::new(
                "the name does not end in .ipz; name the output with -o, or use -c",
            )),
        }
    }

    fn lossy_flag(&self) -> Option<&'static str> {
        self.to
            .map(|_| "--to")
            .or(self.range.map(|_| "--range"))
            .or(self.column.as_ref().map(|_| "--column"))
    }

    fn convert(&self, source: &Source, sink: &mut Sink) -> Outcome<String> {
        source.refuse_terminal()?;
        self.note_bytes(source)?;
        let mut writing = OutputOptions::default();
        writing.format = self.to.map(Format::output);
        writing.selection = self.range;
        writing.column = self.column.clone();
        (writing.delimiter, writing.header_lines) = (self.delimiter, self.header_lines);
        match self.element {
            Some(Type::Binary(element)) => writing.element = Some(element),
            other => writing.strings = other.is_some(),
        }
        writing.skip_gaps = self.skip_gaps;
        writing.text_only = sink.is_terminal() && !self.files.force;
        // The type of a column, like the count, is known only at the end.
        let needs_count =
            self.to == Some(Format::Npy) || (self.to == Some(Format::Raw) && self.column.is_some());
        let values = if source.metadata.is_file()
            && (needs_count || self.range.is_some() || self.column.is_some())
        {
            let evidence = Evidence::File(source, (&source.file).stream_position()?);
            intpress::files::decompress_seeking(&source.file, &writing, sink)
                .map_err(|error| salvage::advise(error, &writing, &evidence))?
        } else if needs_count {
            // An .npy header holds the count, which is known only at the end of a pipe.
            intpress::files::decompress_seeking(spool(source)?, &writing, sink)?
        } else {
            let access =
                Access { no_mmap: self.no_mmap, progress: !sink.is_terminal(), flush_after: None };
            stream(source, access, &writing, sink)?
        };
        Ok(format!("{}, {} bytes", messages::values(values), sink.written))
    }
}

/// Copies a pipe into a temporary file, which can be read at random.
fn spool(source: &Source) -> Outcome<File> {
    let folder = std::env::temp_dir();
    let cannot = |error: io::Error| {
        Failure::new(format!(
            "cannot copy it to a temporary file in {}, as --to npy and a binary --column must for a pipe: {error}; \
             {TEMP_VARIABLE} names another folder",
            folder.display(),
        ))
    };
    let mut spool = tempfile::tempfile_in(&folder).map_err(cannot)?;
    let mut pipe = BufReader::with_capacity(pipes::CAPACITY, Blocking(&source.file));
    while let bytes @ [_, ..] = pipe.fill_buf()? {
        spool.write_all(bytes).map_err(cannot)?;
        let length = bytes.len();
        pipe.consume(length);
    }
    spool.rewind().map_err(cannot)?;
    Ok(spool)
}

/// Decompresses front to back, and says what can be saved if that fails. Returns the values' count.
pub fn stream(
    source: &Source,
    access: Access,
    writing: &OutputOptions,
    out: &mut (dyn io::Write + Send),
) -> Outcome<u64> {
    let start = source.metadata.is_file().then(|| (&source.file).stream_position()).transpose()?;
    let mut unit = Unit::Values;
    let (result, _) = source
        .read(access, |input| Ok(internal::decompress_noting(input, writing, out, &mut unit)))?;
    let evidence = start.map_or(Evidence::Pipe(unit), |start| Evidence::File(source, start));
    result.map_err(|error| salvage::advise(error, writing, &evidence))
}
