//! Any file of integers into frames: first what it is, then its values.

use std::fmt;
use std::io::{self, Write};

use super::array::Cutter;
use super::text::{self, Column, Delimiter, Likeness, TextOptions};
use super::{Format, detect, npy};
use crate::container::{self, Content, Element};
use crate::stream::Input;
use crate::{Error, Options, Result};

/// What the user has said about a file. The rest is found out from its first bytes.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The kind of file.
    pub format: Option<Format>,
    /// The type of raw values, or the bounds of those in a text.
    pub element: Option<Element>,
    /// The type that the file's name suggests, as `.u32` does.
    pub extension: Option<Element>,
    /// The one column of a text to take, by name or by number from 1.
    pub column: Option<Column>,
    /// What separates the cells of a text.
    pub delimiter: Option<Delimiter>,
    /// How many lines of a text come before its data.
    pub header_lines: Option<u64>,
}

impl Reading {
    fn of_text(&self) -> TextOptions {
        TextOptions {
            column: self.column.clone(),
            delimiter: self.delimiter,
            header_lines: self.header_lines,
            bounds: self.element.map(|element| element.integer),
        }
    }

    /// Whether a file that starts with `sample` is text, if no flag says so.
    fn takes_for_text(&self, sample: &[u8]) -> bool {
        match text::recognise(sample, sample.len() < detect::SAMPLE) {
            Likeness::Integers => true,
            Likeness::Text => self.element.or(self.extension).is_none(),
            Likeness::Binary => false,
        }
    }
}

/// What a file turned out to hold.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The type of the values, unless they are text or of several types.
    pub element: Option<Element>,
    /// How many values there were.
    pub values: u64,
    /// Guesses and surprises, for the user.
    pub notes: Vec<String>,
}

/// Compresses the input into frames from which it comes back byte for byte: one, unless something
/// follows the array of an `.npy` file.
///
/// # Errors
///
/// If the input is not what `reading` says or holds more than integers, or reading or writing fails.
pub fn compress_file(
    input: &mut Input,
    reading: &Reading,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Result<Report> {
    let mut report = Report::default();
    match identify(input, reading, &mut report)? {
        Kind::Raw(element) => {
            let mut cutter = Cutter::new(element, None);
            cutter.compress(input, Content::Raw(element), options, out)?;
            report.add_raw(element, &cutter);
        }
        Kind::Npy(header) => {
            report.add_arrays(header, input, |header, cutter, input| {
                header.compress(cutter, input, options, &mut *out)
            })?;
            report.add_trailer(npy::trailer::compress(input, options, out)?);
        }
        Kind::Text => return text::compress(input, reading.of_text(), options, out),
    }
    Ok(report)
}

/// Shows every value of the input to `visit`, some at a time and in file order.
///
/// # Errors
///
/// As for [`compress_file`].
pub fn read_values(
    input: &mut Input,
    reading: &Reading,
    visit: &mut dyn FnMut(&[i128]),
) -> Result<Report> {
    let mut report = Report::default();
    match identify(input, reading, &mut report)? {
        Kind::Raw(element) => {
            let mut cutter = Cutter::new(element, None);
            cutter.read(input, visit)?;
            report.add_raw(element, &cutter);
        }
        Kind::Npy(header) => {
            report.add_arrays(header, input, |_, cutter, input| cutter.read(input, visit))?;
            report.add_trailer(io::copy(&mut input.reader(), &mut io::sink())?);
        }
        Kind::Text => return text::read_values(input, reading.of_text(), visit),
    }
    Ok(report)
}

impl Report {
    fn add_raw(&mut self, element: Element, cutter: &Cutter) {
        (self.element, self.values) = (Some(element), cutter.values);
        self.add_left_over(cutter.left_over, format_args!("{element} value"));
    }

    /// Lets `consume` take the array of the `first` header, and each that follows it, as when
    /// `numpy.save` has been called several times on one file.
    fn add_arrays<'a>(
        &mut self,
        first: npy::Header,
        input: &mut Input<'a>,
        mut consume: impl FnMut(&npy::Header, &mut Cutter, &mut Input<'a>) -> Result<()>,
    ) -> Result<()> {
        self.element = Some(first.array.element);
        let (mut next, mut arrays) = (Some(first), 0_u64);
        while let Some(header) = next {
            let mut cutter = header.cutter();
            // Whatever follows the first array is kept, even if its writer was cut short.
            cutter.may_fall_short = arrays > 0;
            consume(&header, &mut cutter, input)?;
            arrays += 1;
            self.values += cutter.values;
            self.element = self.element.filter(|&element| element == header.array.element);
            if cutter.values < header.count {
                let (values, count) = (cutter.values, header.count);
                self.notes
                    .push(format!("array {arrays} ends after {values} of its {count} values"));
            }
            next = npy::Header::read_further(input)?;
        }
        if arrays > 1 {
            self.notes.push(format!("there are {arrays} arrays, one after another"));
        }
        Ok(())
    }

    fn add_trailer(&mut self, bytes: u64) {
        self.add_left_over(bytes, format_args!("array of integers"));
    }

    fn add_left_over(&mut self, bytes: u64, last: fmt::Arguments) {
        let bytes = match bytes {
            0 => return,
            1 => "1 byte is".into(),
            many => format!("{many} bytes are"),
        };
        self.notes.push(format!("{bytes} left over after the last {last}, and kept"));
    }
}

enum Kind {
    Raw(Element),
    /// The header has been taken from the input.
    Npy(npy::Header),
    Text,
}

/// Finds what the input is, and refuses what `reading` says that does not suit it.
fn identify(input: &mut Input, reading: &Reading, report: &mut Report) -> Result<Kind> {
    container::check_tier()?;
    // A live pipe is judged by what has come when it first stalls, if that can tell anything.
    let tells_nothing = |bytes: &[u8]| {
        let may_be_header =
            || bytes.ends_with(b"\n") && text::recognise(bytes, true) == Likeness::Text;
        npy::MAGIC.starts_with(bytes) || (reading.format.is_none() && may_be_header())
    };
    while input.peek(detect::SAMPLE)?.stalled && tells_nothing(input.peek(detect::SAMPLE)?.bytes) {
        input.wait();
    }
    let sample = input.peek(detect::SAMPLE)?.bytes;

    let of_text = [
        ("--column", reading.column.is_some()),
        ("--delimiter", reading.delimiter.is_some()),
        ("--header-lines", reading.header_lines.is_some()),
    ];
    let of_text = of_text.into_iter().find_map(|(flag, given)| given.then_some(flag));
    let format = reading.format.unwrap_or_else(|| match () {
        () if sample.starts_with(npy::MAGIC) => Format::Npy,
        () if of_text.is_some() || reading.takes_for_text(sample) => Format::Text,
        () => Format::Raw,
    });
    if let Some(flag) = of_text.filter(|_| format != Format::Text) {
        return Err(Error::Options(format!("{flag} is for text, and this file is binary")));
    }

    match format {
        Format::Text => Ok(Kind::Text),
        Format::Raw => raw_element(sample, reading, report).map(Kind::Raw),
        Format::Npy => {
            let header = npy::Header::read(input)?;
            let element = header.array.element;
            match reading.element {
                Some(given) if given != element => Err(Error::Options(format!(
                    "the .npy header says {element}, but --type says {given}; \
                     leave --type out, or add --format raw"
                ))),
                _ => Ok(Kind::Npy(header)),
            }
        }
    }
}

fn raw_element(sample: &[u8], reading: &Reading, report: &mut Report) -> Result<Element> {
    if let Some(compressor) = detect::compressor(sample) {
        report.notes.push(format!(
            "this looks already compressed ({compressor}); decompress it first for a smaller result"
        ));
    }
    let (element, source) = match (reading.element, reading.extension) {
        (Some(element), _) => return Ok(element),
        (None, Some(element)) => (element, "the file's extension"),
        (None, None) => (detect::element_by_trial(sample)?, "a trial on its first bytes"),
    };
    if !sample.is_empty() {
        report
            .notes
            .push(format!("read as raw {element}, going by {source}; --type sets the type"));
    }
    Ok(element)
}
