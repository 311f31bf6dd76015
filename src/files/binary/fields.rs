//! The fields of records that were known when they were compressed: one as a column, or all as an
//! `.npy` file.

use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::{Known, Meaning, Member, RecordType};
use crate::binary::Planes;
use crate::container::{ChunkMap, Element, Header, Record, Walker};
use crate::files::npy::{self, RecordsHeader};
use crate::files::render::print_lines;
use crate::files::{OutputFormat, OutputOptions};
use crate::message::{Field, Message};
use crate::stream::{Input, Piece, Pipeline};
use crate::{Error, NumberType, Result};

/// Whether fields are what the options ask of data that starts with these bytes.
pub(in crate::files) fn are_wanted(options: &OutputOptions, start: &[u8]) -> bool {
    match Header::has_preamble_of_binary(start) {
        Some(is_known) => {
            options.column.is_some() || (is_known && options.format == Some(OutputFormat::Npy))
        }
        None => false,
    }
}

#[derive(Default)]
struct FieldsJob<'a> {
    record: Record,
    body: Piece<'a>,
    bytes: Vec<u8>,
}

impl<'a> FieldsJob<'a> {
    fn fetch(&mut self, walker: &mut Walker, input: &mut Input<'a>) -> Result<bool> {
        let Some(record) = walker.next(&mut input.reader())? else { return Ok(false) };
        input.take(record.extent.length, &mut self.body)?;
        self.record = record;
        record.check_length(self.body.len()).map(|()| true)
    }

    fn decode(&mut self) -> Result<()> {
        self.record.verify(&self.body)?;
        self.bytes.resize(self.record.extent.count, 0);
        self.record.decode_as(NumberType::U8, &self.body, &mut self.bytes)
    }
}

/// Writes the selected records, and returns how many there were. `length` is that of the original file,
/// if it is known in advance. The input is read front to back.
pub(in crate::files) fn decompress<'a>(
    input: &mut Input<'a>,
    length: Option<u64>,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let (mut walker, mut first) = (Walker::default(), FieldsJob::default());
    first.fetch(&mut walker, input)?;
    let (known, pipeline, mut first) = (Known::of(walker.content()), input.pipeline(), Some(first));
    let next = |_, job: &mut FieldsJob<'a>| {
        if let Some(first) = first.take() {
            *job = first;
        } else if !job.fetch(&mut walker, input)? {
            return Ok(false);
        } else if job.record.location.chunks_in_frame == 0 {
            return Err(another_frame());
        }
        Ok(true)
    };
    write(&known, length, pipeline, next, options, out)
}

/// The same, reading only the chunks of the selection.
pub(in crate::files) fn decompress_seeking(
    mut map: ChunkMap<impl Read + Seek + Send>,
    length: Option<u64>,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let (known, mut numbers) = (Known::of(map.content()), map.chunks().peekable());
    let next = |from: u64, job: &mut FieldsJob| {
        let Some(mut number) = numbers.next() else { return map.count().map(|_| false) };
        while let Some(later) = numbers.next_if(|&later| map.location(later).position <= from) {
            number = later;
        }
        if map.location(number).chunks_in_frame != number as u64 {
            return Err(another_frame());
        }
        job.record = job.body.fill(|body| map.fetch(number, body))?;
        Ok(true)
    };
    write(&known, length, Pipeline::default(), next, options, out)
}

fn another_frame() -> Error {
    Error::Input("another frame follows, and fields are taken from one file at a time".into())
}

/// `next` fetches the next chunk, if there is one. It may pass over those before the byte that it is given.
fn write<'a>(
    known: &Known,
    length: Option<u64>,
    pipeline: Pipeline,
    mut next: impl FnMut(u64, &mut FieldsJob<'a>) -> Result<bool> + Send,
    options: &OutputOptions,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let Some((skip, record)) = known.records() else {
        let why = Message::new("").option(Field::Column);
        let why =
            why.text(" is for text and for known records, and this file was compressed without ");
        return Err(why.option(Field::Record).into_error());
    };
    let npy = if let Known::Npy(header) = known { Some(header) } else { None };
    let size = record.size() as u64;
    let count =
        npy.map(|header| header.count).or(length.map(|all| all.saturating_sub(skip) / size));
    let selection = options.selection.unwrap_or_default();
    let Range { start, end } = selection.within(count.unwrap_or(u64::MAX));
    if let Some(count) = count.filter(|&count| end > count) {
        return Err(Error::OutOfRange { start, end, count });
    }
    let mut writer = FieldWriter::new(record, options, out)?;
    if options.format == Some(OutputFormat::Npy) {
        let shape = match npy {
            Some(header) if options.selection.is_none() => {
                (header.fortran_order, &header.shape[..])
            }
            _ if count.or(selection.end).is_some() => (false, &[end - start][..]),
            _ => {
                let why = "an .npy header needs the count, which a pipe does not tell in advance; \
                           give the end of the range, or use `decompress_seeking`";
                return Err(Message::new(why).into_error());
            }
        };
        writer.write_header(npy, shape.0, shape.1)?;
    }

    let [from, to] = [start, end].map(|row| row.saturating_mul(size).saturating_add(skip));
    let mut seen = 0;
    pipeline.run(
        |job: &mut FieldsJob<'a>| {
            while (seen < to || selection.end.is_none()) && next(from, job)? {
                seen = job.record.positions().end;
                if seen > from {
                    return Ok(true);
                }
            }
            Ok(false)
        },
        FieldsJob::decode,
        |job| {
            let wanted = job.record.overlap(&(from..to));
            let is_last = selection.end.is_none() && job.record.positions().contains(&to);
            if is_last && job.bytes[wanted.end..].starts_with(npy::MAGIC) {
                let why = format!("another array follows the first {end} records; give a range");
                return Err(Error::Input(why));
            }
            writer.push(&job.bytes[wanted])
        },
    )?;
    let there = seen.saturating_sub(skip) / size;
    let end = selection.end.or(count).unwrap_or(there.max(start));
    if end > there { Err(Error::OutOfRange { start, end, count: there }) } else { Ok(end - start) }
}

/// Takes the bytes of records, cut anywhere, and writes what the options ask for.
struct FieldWriter<'a> {
    record: &'a RecordType,
    /// The index of the one member that is wanted, unless all are.
    column: Option<usize>,
    options: &'a OutputOptions,
    /// The start of a record whose end is still to come.
    partial: Vec<u8>,
    out: &'a mut (dyn Write + Send),
}

impl<'a> FieldWriter<'a> {
    fn new(
        record: &'a RecordType,
        options: &'a OutputOptions,
        out: &'a mut (dyn Write + Send),
    ) -> Result<Self> {
        let is_column = |&index: &usize| record.0[index].meaning != Meaning::Padding;
        let columns = Vec::from_iter((0..record.0.len()).filter(is_column));
        let names = Vec::from_iter(columns.iter().map(|&index| record.name(index)));
        let find = |column: &crate::files::Column| {
            let by_number = || column.index().filter(|&index| index < names.len()).map(Ok);
            let found = column.find(&names).or_else(by_number);
            found.unwrap_or_else(|| Err(column.missing(&names, names.len()))).map(|at| columns[at])
        };
        let column = options.column.as_ref().map(find).transpose()?;
        let meaning = column.map(|index| &record.0[index].meaning);
        let option = |field| Message::new("").option(field);
        let refusal = match (meaning, options.element) {
            _ if options.delimiter.is_some() => option(Field::Delimiter).text(" is for text"),
            _ if options.header_lines.is_some() => option(Field::HeaderLines).text(" is for text"),
            _ if options.text_only && options.is_binary() => {
                return Err(OutputOptions::refuse_binary());
            }
            (Some(&Meaning::Number(number)), Some(given)) if !number.decodes_as(given.number) => {
                Message::new(format!("the field is {number}, not {}", given.number))
            }
            (Some(Meaning::Number(_)), _) if options.strings => {
                option(Field::Strings).text(" is for text, and the field holds numbers")
            }
            (Some(Meaning::Other(descr)), _) if !options.is_binary() => {
                Message::new(format!("a field of {descr:?} has no text; add "))
                    .setting(Field::OutputFormat, "npy")
            }
            (Some(Meaning::Number(_)), _) | (_, None) => {
                return Ok(Self { record, column, options, partial: Vec::new(), out });
            }
            (_, Some(_)) => option(Field::Element).text(" is for a field of numbers"),
        };
        Err(refusal.into_error())
    }

    fn write_header(
        &mut self,
        original: Option<&RecordsHeader>,
        fortran_order: bool,
        shape: &[u64],
    ) -> Result<()> {
        let header = match self.column.map(|index| &self.record.0[index]) {
            Some(member) if fortran_order && !member.shape.is_empty() => {
                let why = "records in Fortran order give a field of several values only by a range";
                return Err(Error::Input(why.into()));
            }
            Some(member) => {
                let descr = npy::descr_of_items(member, self.options.element);
                npy::spell(&descr, fortran_order, &[shape, &member.shape].concat())
            }
            None => {
                let own = || npy::descr_of_records(self.record);
                let descr = original.map_or_else(own, |header| header.descr.clone());
                npy::spell(&descr, fortran_order, shape)
            }
        };
        Ok(self.out.write_all(&header)?)
    }

    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let size = self.record.size();
        let missing = (size - self.partial.len()) % size;
        let (end, rest) = bytes.split_at(missing.min(bytes.len()));
        self.partial.extend_from_slice(end);
        if self.partial.len() == size {
            let record = std::mem::take(&mut self.partial);
            self.write(&record)?;
        }
        let (whole, start) = rest.split_at(rest.len() / size * size);
        self.partial.extend_from_slice(start);
        self.write(whole)?;
        Ok(self.out.flush()?)
    }

    fn write(&mut self, records: &[u8]) -> Result<()> {
        let fields = self.record.fields();
        let Some(index) = self.column else {
            // NumPy has no integers of 3 bytes.
            let widened = Planes::widen(&fields, records);
            return Ok(self.out.write_all(widened.as_deref().unwrap_or(records))?);
        };
        let mut planes = Planes::of_records(&fields, records);
        let (plane, mut text) = (planes.plane_mut(index), Vec::new());
        if self.options.is_binary() {
            self.options.element.iter().for_each(|element| Element::reorder(*element, plane));
            return Ok(self.out.write_all(plane)?);
        }
        print(&self.record.0[index], plane, self.options.text_only, &mut text);
        Ok(self.out.write_all(&text)?)
    }
}

/// Appends the items of a field, one a line. For a terminal, control characters are replaced.
fn print(member: &Member, plane: &[u8], is_for_terminal: bool, text: &mut Vec<u8>) {
    let mut line = |string: &[u8]| {
        let string = &string[..string.iter().rposition(|&byte| byte != 0).map_or(0, |at| at + 1)];
        match is_for_terminal {
            true => text.extend(
                String::from_utf8_lossy(string).replace(char::is_control, "\u{fffd}").bytes(),
            ),
            false => text.extend_from_slice(string),
        }
        text.push(b'\n');
    };
    match member.meaning {
        Meaning::Number(number) => print_lines(number, plane, text),
        Meaning::Bytes(length) => plane.chunks(length).for_each(line),
        Meaning::Characters(length) => {
            for string in bytemuck::cast_slice::<_, u32>(plane).chunks(length) {
                let character = |&code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
                line(String::from_iter(string.iter().map(character)).as_bytes());
            }
        }
        Meaning::Other(_) | Meaning::Padding => {}
    }
}
