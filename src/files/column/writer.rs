//! Writes the cells of a column: one a line, or as binary values.

use std::io::Write;
use std::ops::Range;

use super::source::Chunk;
use super::survey::{Holds, Survey, Unit};
use crate::container::Element;
use crate::files::{Array, OutputFormat, OutputOptions, npy};
use crate::message::{Field, Message};
use crate::text::sniff::{self as text, quote};
use crate::text::table::{Cell, Conventions, Value, is_gap};
use crate::{Error, NumberType, Result};

/// What each cell becomes.
#[derive(Clone, Copy)]
enum Target {
    Line,
    /// So many characters of four bytes, as in NumPy's `<U`.
    Characters(usize),
    Binary {
        element: Element,
        holds: Holds,
        unit: Unit,
    },
}

pub(super) struct Writer<'a> {
    options: &'a OutputOptions,
    out: &'a mut (dyn Write + Send),
    /// Of the whole column if it `is_surveyed`, and else of as many chunks as had to be read as values.
    survey: Survey,
    is_surveyed: bool,
    target: Option<Target>,
    /// The positions of the cells to write, and how many have been seen.
    wanted: Range<u64>,
    seen: u64,
    bytes: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        options: &'a OutputOptions,
        survey: Option<Survey>,
        out: &'a mut (dyn Write + Send),
    ) -> Self {
        let (is_surveyed, wanted) =
            (survey.is_some(), options.selection.unwrap_or_default().within(u64::MAX));
        let survey = survey.unwrap_or_default();
        Self { options, out, survey, is_surveyed, target: None, wanted, seen: 0, bytes: Vec::new() }
    }

    /// Returns whether further cells are wanted.
    pub(super) fn write(&mut self, chunk: &Chunk) -> Result<bool> {
        let is_binary = self.options.is_binary();
        let is_plain = !is_binary && !has_local_numbers(chunk, self.survey.conventions);
        if !self.is_surveyed && !is_plain {
            self.survey.add(chunk);
        }
        let target = match self.target {
            Some(target) => target,
            None if chunk.cells.iter().next().is_none() => return Ok(true),
            None => self.begin(&chunk.chosen.label)?,
        };
        for cell in chunk
            .cells
            .iter()
            .filter(|cell| !self.options.skip_gaps || !is_gap(cell.content.trim_ascii()))
        {
            if self.wanted.contains(&self.seen) {
                match target {
                    Target::Line => self.put_line(cell.content, is_plain),
                    Target::Characters(count) => self.put_characters(cell.content, count),
                    Target::Binary { element, holds, unit } => {
                        let value = match holds {
                            Holds::BareHexadecimal => {
                                Value::hexadecimal(cell.content).map(Value::Hexadecimal)
                            }
                            _ => None,
                        };
                        let value = value.unwrap_or_else(|| self.survey.read(cell.content));
                        let bits = bits(&value, element.number, unit)
                            .map_err(|why| why.error(chunk, cell, element))?;
                        self.bytes.extend_from_slice(&bits.to_le_bytes()[..element.size()]);
                    }
                }
            }
            self.seen += 1;
            // Cells that are padded to the longest may be far larger than their chunk.
            if self.bytes.len() >= 1 << 20 {
                self.pass_on(target)?;
            }
        }
        self.pass_on(target)?;
        self.out.flush()?;
        Ok(self.seen < self.wanted.end)
    }

    /// Returns how many cells were written.
    pub(super) fn finish(mut self) -> Result<u64> {
        if self.target.is_none() {
            self.begin("")?;
        }
        let Range { start, end } = self.check_range(self.seen)?;
        Ok(end - start)
    }

    fn check_range(&self, count: u64) -> Result<Range<u64>> {
        let Range { start, end } = self.options.selection.unwrap_or_default().within(count);
        if end > count { Err(Error::OutOfRange { start, end, count }) } else { Ok(start..end) }
    }

    /// Settles what the cells become, and writes what has to come before them.
    fn begin(&mut self, label: &str) -> Result<Target> {
        let OutputOptions { format, element, skip_gaps, .. } = *self.options;
        let (survey, is_npy) = (&self.survey, format == Some(OutputFormat::Npy));
        let target = match element.or(survey.number_type().map(Element::from)) {
            _ if !self.options.is_binary() => Target::Line,
            _ if self.options.text_only => return Err(OutputOptions::refuse_binary()),
            Some(element) => {
                Target::Binary { element, holds: survey.holds(), unit: survey.time_unit() }
            }
            None if is_npy => Target::Characters(survey.longest.max(1)),
            None => {
                let message = Message::new(format!(
                    "column {label} holds text, which has no raw form; give "
                ));
                return Err(message
                    .setting(Field::OutputFormat, "text")
                    .text(" or npy")
                    .into_error());
            }
        };
        if is_npy {
            let Range { start, end } =
                self.check_range(survey.rows - if skip_gaps { survey.gaps } else { 0 })?;
            self.out.write_all(&match target {
                Target::Binary { element, .. } => Array::new(element, &[end - start]).header(),
                _ => npy::header_of_strings(survey.longest.max(1), end - start),
            })?;
        }
        Ok(*self.target.insert(target))
    }

    fn pass_on(&mut self, target: Target) -> Result<()> {
        if let Target::Binary { element, .. } = target {
            element.reorder(&mut self.bytes);
        }
        self.out.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    /// A number gets a point and loses its groups. A cell with a line end in it keeps its quotes.
    fn put_line(&mut self, content: &[u8], is_plain: bool) {
        let is_number = !is_plain && self.survey.holds() == Holds::Numbers;
        if is_number && let Value::Number(number) = self.survey.conventions.read(content) {
            self.bytes.extend_from_slice(number.as_bytes());
        } else if content
            .iter()
            .fold(false, |has_end, byte| has_end | matches!(byte, b'\n' | b'\r'))
        {
            let parts = Vec::from_iter(content.split(|&byte| byte == b'"'));
            self.bytes.extend([b"\"", &parts.join(&b"\"\""[..])[..], b"\""].concat());
        } else {
            self.bytes.extend_from_slice(content);
        }
        self.bytes.push(b'\n');
    }

    fn put_characters(&mut self, content: &[u8], count: usize) {
        let end = self.bytes.len() + count * size_of::<char>();
        self.bytes
            .extend(text::decode(content).chars().flat_map(|each| u32::from(each).to_le_bytes()));
        self.bytes.resize(end, 0);
    }
}

/// Whether a chunk may hold numbers that are not written as programs write them.
fn has_local_numbers(chunk: &Chunk, conventions: Conventions) -> bool {
    /// The cells that show whether it is a column of numbers.
    const SAMPLE: usize = 64;

    let is_local = |byte: &u8| matches!(byte, b',' | b' ' | b'\'' | 0x80..);
    let is_number = |cell: Cell| match Value::of(cell.content) {
        Value::Number(_) | Value::Gap => true,
        value => value == Value::Ambiguous && cell.content.contains(&b','),
    };
    conventions.has_decimal_comma == Some(true)
        || (chunk.cells.iter().take(SAMPLE).any(is_number)
            && chunk.cells.iter().any(|cell| cell.content.iter().any(is_local)))
}

/// Why a cell has no value of the type asked for.
enum Misfit {
    Gap,
    Ambiguous,
    NotNumber,
    NotInteger,
    OutOfRange,
    /// The type was settled by earlier times, which were coarser or had no date.
    OtherTime,
}

/// The bits of a value in a type. A gap is NaN or NaT, where the type has one.
fn bits(value: &Value, number: NumberType, unit: Unit) -> Result<u64, Misfit> {
    let is_time = matches!(number, NumberType::Datetime(_) | NumberType::Timedelta(_));
    let integer = match (value, number) {
        (Value::Gap, NumberType::F32) => return Ok(f32::NAN.to_bits().into()),
        (Value::Gap, NumberType::F64) => return Ok(f64::NAN.to_bits()),
        (Value::Gap, _) if is_time => return Ok(i64::MIN.cast_unsigned()),
        (Value::Gap, _) => return Err(Misfit::Gap),
        (Value::Ambiguous, _) => return Err(Misfit::Ambiguous),
        (Value::Text, _) => return Err(Misfit::NotNumber),
        (Value::Time(moment), _) if is_time => {
            let nanoseconds =
                i128::from(moment.seconds) * 1_000_000_000 + i128::from(moment.nanoseconds);
            let is_exact = moment.has_date == unit.has_date && nanoseconds % unit.nanoseconds == 0;
            is_exact.then(|| nanoseconds / unit.nanoseconds).ok_or(Misfit::OtherTime)?
        }
        (Value::Time(_), _) => return Err(Misfit::NotNumber),
        _ if is_time => return Err(Misfit::OtherTime),
        (Value::Hexadecimal(value), NumberType::F32 | NumberType::F64) => {
            return bits(&Value::Number(value.to_string()), number, unit);
        }
        (Value::Hexadecimal(value), _) => (*value).into(),
        (Value::Number(text), NumberType::F32 | NumberType::F64) => {
            let (value, bits) = match number {
                NumberType::F32 => {
                    text.parse().map(|value: f32| (value.into(), value.to_bits().into()))
                }
                _ => text.parse().map(|value: f64| (value, value.to_bits())),
            }
            .map_err(|_| Misfit::NotNumber)?;
            // A decimal is rounded as any reader rounds it, but an integer must stay what it is.
            let is_changed = text.parse::<i128>().is_ok_and(|integer| integer != value as i128);
            let overflows = value.is_infinite() && text.bytes().any(|byte| byte.is_ascii_digit());
            return if is_changed || overflows { Err(Misfit::OutOfRange) } else { Ok(bits) };
        }
        (Value::Number(text), _) => text
            .parse()
            .ok()
            .or_else(|| text::whole_number(text.as_bytes()))
            .ok_or(Misfit::NotInteger)?,
    };
    text::range_of(number.bits_type())
        .contains(&integer)
        .then_some(integer as u64)
        .ok_or(Misfit::OutOfRange)
}

impl Misfit {
    fn error(self, chunk: &Chunk, cell: Cell, element: Element) -> Error {
        let line = chunk.first_line + cell.line;
        let is_time = !element.number.is_integer()
            && !matches!(element.number, NumberType::F32 | NumberType::F64);
        let what = match self {
            Self::Gap => return Error::Gap { line, column: chunk.chosen.index as u64 + 1 },
            Self::Ambiguous => {
                "can be read in two ways, and the other cells do not settle which".into()
            }
            Self::NotNumber if is_time => "is not a time".into(),
            Self::NotNumber => "is not a number".into(),
            Self::NotInteger => "is not an integer".into(),
            Self::OutOfRange | Self::OtherTime => format!("does not fit {element}"),
        };
        let mut message = Message::new(format!(
            "line {line}, column {}: {} {what}; ",
            chunk.chosen.label,
            quote(cell.content)
        ));
        if let Self::NotInteger = self {
            message = message.setting(Field::Element, "f64").text(" takes decimals, and ");
        }
        message
            .setting(Field::OutputFormat, "text")
            .text(" gives the cells as they are")
            .into_error()
    }
}
