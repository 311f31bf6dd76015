//! Any file into frames: first what it is, then its values.

use std::fmt;
use std::io::{self, Write};

use super::array::ArraySplitter;
use super::binary::{self, Archive, BinaryFile, Guess, RecordType};
use super::element::Types;
use super::{InputFormat, detect, npy, text};
use crate::container::{self, Content, Element};
use crate::message::{Field, Message};
use crate::stream::Input;
use crate::text::sniff::{self, ContentGuess};
use crate::text::{Column, Delimiter, Takes, TextOptions};
use crate::{Error, Options, Result};

/// What is known about a file to compress. Whatever is left out is found from its first bytes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InputOptions {
    /// The kind of file.
    pub format: Option<InputFormat>,
    /// The type of raw values, or the bounds of those in a text.
    pub element: Option<Element>,
    /// The type that the file's name suggests, as `.u32` does. It serves for a raw file, unless
    /// there is an `element`.
    pub extension: Option<Element>,
    /// The one column of a text to take. The others are then not in the compressed data.
    pub column: Option<Column>,
    /// What separates the cells of a text.
    pub delimiter: Option<Delimiter>,
    /// How many lines of a text come before its data.
    pub header_lines: Option<u64>,
    /// The fields of the records that a binary file consists of.
    pub record: Option<RecordType>,
    /// How many bytes of a binary file come before its values or its records. They are kept.
    pub skip: Option<u64>,
    /// Refuse a text that holds anything but integers and gaps. An integer `element` implies that, and
    /// so do a `column`, a shape, a row length and version 1 of the format.
    pub strict: bool,
    /// Whether an `.npy` file that is cut, or has a header that cannot be read, is taken too.
    pub(super) any_bytes: bool,
}

/// The default options. With `any_bytes`, they refuse no input, as a filter must not.
pub fn input_options(any_bytes: bool) -> InputOptions {
    InputOptions { any_bytes, ..InputOptions::default() }
}

impl InputOptions {
    fn of_text(&self) -> TextOptions {
        TextOptions {
            column: self.column.clone(),
            delimiter: self.delimiter,
            header_lines: self.header_lines,
            bounds: self.element.and_then(|element| element.number.integer_type()),
            ..TextOptions::default()
        }
    }

    fn splitter(&self, element: Element) -> ArraySplitter {
        let mut splitter = ArraySplitter::new(element, None);
        splitter.skip = self.skip.unwrap_or(0);
        splitter
    }

    /// What asks for a text of integers alone, if anything does.
    fn demand_for_integers(&self, options: &Options) -> Option<Message> {
        let option = |field| Some(Message::new("").option(field));
        match () {
            () if self.column.is_some() => option(Field::Column),
            () if self.strict => option(Field::Strict),
            () if self.element.is_some() => option(Field::Element),
            () if options.shape.is_some() => Some(Message::new("a shape")),
            () if options.row_length.is_some() => Some(Message::new("a row length")),
            () => (options.format_version() == 1).then(|| Message::new("format version 1")),
        }
    }

    /// Whether a file that starts with `sample` is text, if no option says so.
    fn takes_for_text(&self, sample: &[u8], takes_any: bool) -> bool {
        if self.element.or(self.extension).is_none() && sniff::is_plain_text(sample) {
            return true;
        }
        // Whoever gives `f64` for lines of decimals does not mean their characters.
        let is_integer = self.element.is_none_or(|element| element.number.is_integer());
        if !is_integer && sniff::is_plain_text(sample) && sample.contains(&b'\n') {
            return true;
        }
        match sniff::recognise(sample, sample.len() < detect::SAMPLE) {
            ContentGuess::Integers => true,
            ContentGuess::Text => self.element.or(self.extension).is_none(),
            ContentGuess::Garbled => self.strict || (takes_any && self.extension.is_none()),
            ContentGuess::Binary => false,
        }
    }
}

/// What a file turned out to hold.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The type of the values, unless they are text or of several types.
    pub element: Option<Element>,
    /// How many values there were.
    pub values: u64,
    /// Guesses and surprises, for the user.
    pub notes: Vec<Message>,
}

/// Compresses the input into frames from which it comes back byte for byte: one, unless something
/// follows the array of an `.npy` file.
///
/// `out` needs no buffer of its own, and may be written to from another thread.
///
/// # Errors
///
/// If the input is not what `input_options` says, or reading or writing fails. If a text holds more
/// than integers, and is to be read [`strict`](InputOptions::strict)ly.
/// If the options cannot be obeyed: a text takes no chunk length, and a shape has to fit the values.
pub fn compress(
    input: &mut Input,
    input_options: &InputOptions,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Result<Report> {
    let Written { report, shape_check } = write_frames(input, input_options, options, out)?;
    shape_check.map(|()| report)
}

/// What is known once all of an input has been written, in whole frames.
pub struct Written {
    /// What the input held.
    pub report: Report,
    /// An error if the options have a shape that turned out not to fit the values.
    pub shape_check: Result<()>,
}

pub(super) fn write_frames(
    input: &mut Input,
    input_options: &InputOptions,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Result<Written> {
    container::check_options(options)?;
    let mut report = Report::default();
    let types = if options.format_version() == 1 { Types::Integers } else { Types::All };
    let demand = input_options.demand_for_integers(options);
    match identify(input, input_options, Some(options), types, demand.is_none(), &mut report)? {
        Identified::Raw(element) => {
            let mut splitter = input_options.splitter(element);
            if let Some(bytes) = input.remaining() {
                let bytes = (bytes as u64).saturating_sub(splitter.skip);
                container::check_count(options, bytes / element.size() as u64)?;
            }
            splitter.compress(input, Content::raw(element, options), options, out)?;
            report.add_raw(element, &splitter);
            // What is left over after values of a guessed type is part of that guess.
            if input_options.element.or(input_options.extension).is_none() && splitter.left_over > 0
            {
                let note = report.notes.pop();
                report.notes.extend(note.map(Message::costing_only_size));
            }
        }
        Identified::Binary(file) => file.compress(input, options, &mut report, out)?,
        Identified::Npy(header) => {
            report.add_arrays(header, input, types, |header, splitter, input| {
                splitter.may_fall_short |= input_options.any_bytes;
                header.compress(splitter, input, options, &mut *out)
            })?;
            report.add_trailer(npy::trailer::compress(input, options, out)?);
            // Each array has been checked by its header.
            return Ok(Written { report, shape_check: Ok(()) });
        }
        Identified::Text(takes) => {
            let way_out = demand.map(|demand| {
                Message::new("without ").join(demand).text(", any text is taken whole")
            });
            let text = TextOptions { takes, way_out, ..input_options.of_text() };
            report = text::compress(input, text, options, out)?;
        }
    }
    Ok(Written { shape_check: container::check_count(options, report.values), report })
}

/// Shows every value of the input to `visit`, some at a time and in file order.
///
/// # Errors
///
/// As for [`compress`].
pub fn read_values(
    input: &mut Input,
    input_options: &InputOptions,
    visit: &mut dyn FnMut(&[i128]),
) -> Result<Report> {
    let mut report = Report::default();
    match identify(input, input_options, None, Types::Integers, false, &mut report)? {
        Identified::Binary(_) => unreachable!("it takes options to be found"),
        Identified::Raw(element) => {
            let mut splitter = input_options.splitter(element);
            splitter.read(input, visit)?;
            report.add_raw(element, &splitter);
        }
        Identified::Npy(header) => {
            report.add_arrays(header, input, Types::Integers, |_, splitter, input| {
                splitter.read(input, visit)
            })?;
            report.add_trailer(io::copy(&mut input.reader(), &mut io::sink())?);
        }
        Identified::Text(_) => return text::read_values(input, input_options.of_text(), visit),
    }
    Ok(report)
}

impl Report {
    fn add_raw(&mut self, element: Element, splitter: &ArraySplitter) {
        (self.element, self.values) = (Some(element), splitter.values);
        self.add_left_over(splitter.left_over, format_args!("{element} value"));
        self.add_unskipped(splitter.skip);
    }

    /// Lets `consume` take the array of the `first` header, and each that follows it, as when
    /// `numpy.save` has been called several times on one file.
    fn add_arrays<'a>(
        &mut self,
        first: npy::NpyHeader,
        input: &mut Input<'a>,
        types: Types,
        mut consume: impl FnMut(&npy::NpyHeader, &mut ArraySplitter, &mut Input<'a>) -> Result<()>,
    ) -> Result<()> {
        self.element = Some(first.array.element);
        let (mut next, mut arrays) = (Some(first), 0_u64);
        while let Some(header) = next {
            let mut splitter = header.splitter();
            // Whatever follows the first array is kept, even if its writer was cut short.
            splitter.may_fall_short = arrays > 0;
            consume(&header, &mut splitter, input)?;
            arrays += 1;
            self.values += splitter.values;
            self.element = self.element.filter(|&element| element == header.array.element);
            if splitter.values < header.count {
                let (values, count) = (splitter.values, header.count);
                self.note(format!("array {arrays} ends after {values} of its {count} values"));
            }
            next = npy::NpyHeader::read_further(input, types)?;
        }
        if arrays > 1 {
            self.note(format!("there are {arrays} arrays, one after another"));
        }
        if input.peek_patiently(npy::MAGIC.len())? == npy::MAGIC {
            self.note(format!(
                "array {} cannot be read as {types}; it and any arrays after it come back with \
                 the file, but not as values",
                arrays + 1
            ));
        }
        Ok(())
    }

    /// Notes how many bytes were missing of those that were to be skipped.
    pub(super) fn add_unskipped(&mut self, bytes: u64) {
        if bytes > 0 {
            let note = Message::new(format!("the file has {bytes} bytes fewer than "));
            self.notes.push(note.option(Field::Skip).text(" says, and so no values"));
        }
    }

    fn note(&mut self, text: String) {
        self.notes.push(Message::new(text));
    }

    fn add_trailer(&mut self, bytes: u64) {
        self.add_left_over(bytes, format_args!("array of numbers"));
    }

    pub(super) fn add_left_over(&mut self, bytes: u64, last: fmt::Arguments) {
        let bytes = match bytes {
            0 => return,
            1 => "1 byte is".into(),
            many => format!("{many} bytes are"),
        };
        self.note(format!("{bytes} left over after the last {last}, and kept"));
    }
}

/// What a file has been found to be.
enum Identified {
    Raw(Element),
    /// The header has been taken from the input.
    Npy(npy::NpyHeader),
    Text(Takes),
    Binary(BinaryFile),
}

/// Finds what the input is, and refuses what `input_options` says that does not suit it. Unless the
/// caller `takes_any` text, it wants one of integers. Without the `options` of a compression, it wants values.
fn identify(
    input: &mut Input,
    input_options: &InputOptions,
    options: Option<&Options>,
    types: Types,
    takes_any: bool,
    report: &mut Report,
) -> Result<Identified> {
    container::check_tier()?;
    // A live pipe is judged by what has come when it first stalls, if that can tell anything.
    let tells_nothing = |bytes: &[u8]| {
        let may_be_header = || {
            bytes.ends_with(b"\n")
                && sniff::recognise(bytes, true) == ContentGuess::Text
                && !(takes_any && sniff::has_rows(bytes))
        };
        npy::MAGIC.starts_with(bytes) || (input_options.format.is_none() && may_be_header())
    };
    while input.peek(detect::SAMPLE)?.stalled && tells_nothing(input.peek(detect::SAMPLE)?.bytes) {
        input.wait();
    }

    let of_text = [
        (Field::Column, input_options.column.is_some()),
        (Field::Delimiter, input_options.delimiter.is_some()),
        (Field::HeaderLines, input_options.header_lines.is_some()),
    ];
    let of_text = of_text.into_iter().find_map(|(field, given)| given.then_some(field));
    if let Some(record) = &input_options.record {
        return BinaryFile::of_records(record, input_options, options).map(Identified::Binary);
    }
    let sample = input.peek(detect::SAMPLE)?.bytes;
    let is_untold = takes_any
        && (input_options.format, input_options.extension, of_text) == (None, None, None)
        && (input_options.element, input_options.skip) == (None, None);
    let of_binary = options.filter(|options| options.format_version() >= binary::VERSION);
    match Archive::of(sample).filter(|_| is_untold) {
        Some(archive) if of_binary.is_some_and(|options| options.chunk_len.is_none()) => {
            return Ok(Identified::Binary(BinaryFile::of_archive(archive)));
        }
        Some(Archive::Tar) => return Ok(Identified::Text(Takes::Bytes)),
        _ => {}
    }
    let format = input_options.format.unwrap_or_else(|| match () {
        () if input_options.skip.is_some() => InputFormat::Raw,
        () if sample.starts_with(npy::MAGIC) => InputFormat::Npy,
        () if of_text.is_some() || input_options.takes_for_text(sample, takes_any) => {
            InputFormat::Text
        }
        () => InputFormat::Raw,
    });
    if let Some(field) = of_text.filter(|_| format != InputFormat::Text) {
        return Err(Message::new("")
            .option(field)
            .text(" is for text, and this file is binary")
            .into_error());
    }

    if input_options.skip.is_some() && format != InputFormat::Raw {
        return Err(Message::new("").option(Field::Skip).text(" is for raw files").into_error());
    }

    match format {
        InputFormat::Text => match input_options.element {
            Some(given) if !given.number.is_integer() => Err(Message::new(format!(
                "this is text, whose numbers are kept as they are written and not as {given}; leave "
            ))
            .option(Field::Element)
            .text(" out, or add ")
            .setting(Field::InputFormat, "raw")
            .into_error()),
            _ => Ok(Identified::Text(if takes_any { Takes::AnyText } else { Takes::Integers })),
        },
        InputFormat::Raw => {
            if let Some(compressor) = detect::compressor(sample) {
                report.note(format!(
                    "this looks already compressed ({compressor}); decompress it first for a smaller result"
                ));
            }
            // What is forced is meant for an array, and a stall would end the search too soon.
            let is_free = |options: &&Options| !options.is_forced() && options.chunk_len.is_none();
            let searches = of_binary.filter(is_free).filter(|_| is_untold && !input.is_live());
            let guess = match searches.map(|options| BinaryFile::guess(input, options)).transpose()? {
                Some(Guess::Regions(file)) => return Ok(Identified::Binary(file)),
                Some(Guess::Array(element)) => Some(element),
                None => None,
            };
            // A header that is longer than this is left to spoil the guess.
            let skip = input_options.skip.unwrap_or(0).min(1 << 24) as usize;
            let sample = input.peek(skip + detect::SAMPLE)?.bytes.get(skip..).unwrap_or_default();
            raw_element(sample, guess, input_options, types, report).map(Identified::Raw)
        }
        InputFormat::Npy if of_binary.is_some() && npy::RecordsHeader::is_next(input) => {
            match BinaryFile::of_npy(input, input_options, options) {
                Err(Error::Input(_) | Error::NeedsOption(_)) if input_options.any_bytes => {
                    Ok(Identified::Raw(input_options.element.unwrap_or(crate::IntegerType::U8.into())))
                }
                result => result.map(Identified::Binary),
            }
        }
        InputFormat::Npy if input_options.any_bytes && input_options.element.is_none() => {
            let header = npy::NpyHeader::read_further(input, types)?;
            Ok(header.map_or(Identified::Raw(crate::IntegerType::U8.into()), Identified::Npy))
        }
        InputFormat::Npy => {
            let header = npy::NpyHeader::read(input)?;
            let element = header.array.element;
            match input_options.element {
                Some(given) if given != element => {
                    Err(Message::new(format!("the .npy header says {element}, but "))
                        .option(Field::Element)
                        .text(format!(" says {given}; leave "))
                        .option(Field::Element)
                        .text(" out, or add ")
                        .setting(Field::InputFormat, "raw")
                        .into_error())
                }
                _ => Ok(Identified::Npy(header)),
            }
        }
    }
}

fn raw_element(
    sample: &[u8],
    guess: Option<Element>,
    input_options: &InputOptions,
    types: Types,
    report: &mut Report,
) -> Result<Element> {
    // Bytes may well be all printable, but a wider value hardly ever is.
    if let Some(element) = input_options.element.filter(|element| element.size() > 1)
        && input_options.format.is_none()
        && sniff::is_plain_text(sample)
        && sample.contains(&b'\n')
    {
        let note = format!(
            "this looks like text, but not of integers, so it is read as raw {element}; without "
        );
        report.notes.push(Message::new(note).option(Field::Element).text(", it is taken as text"));
    }
    let extension = input_options.extension.filter(|&element| types.include(element));
    let (element, source) = match (input_options.element, extension) {
        (Some(element), _) => return Ok(element),
        (None, Some(element)) => (element, "the file's extension"),
        (None, None) => (
            guess.map_or_else(|| detect::element_by_trial(sample, types), Ok)?,
            "a trial on its first bytes",
        ),
    };
    if !sample.is_empty() {
        let note = Message::new(format!("read as raw {element}, going by {source}; "));
        report.notes.push(note.option(Field::Element).text(" sets the type").costing_only_size());
    }
    Ok(element)
}
