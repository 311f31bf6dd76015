//! One chunk to the bytes of an output file.

use std::io::Write;
use std::ops::Range;

use bytemuck::cast_slice;

use super::element::AlignedBuffer;
use super::npy;
use crate::chunk::Fault;
use crate::container::{Content, Element, Record};
use crate::integer::with_integer;
use crate::stream::Piece;
use crate::text::Printer;
use crate::text::integers::Table;
use crate::{NumberType, Result, float};

/// What a chunk is to become.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Target {
    /// The bytes that it was made from.
    #[default]
    Original,
    /// Its values, one a line.
    Lines,
    /// Its values, as this element.
    Binary(Element),
}

#[derive(Default)]
pub(super) struct Job<'a> {
    pub(super) record: Record,
    pub(super) body: Piece<'a>,
    pub(super) target: Target,
    /// Which of the chunk's values are wanted.
    pub(super) wanted: Range<usize>,
    /// The frame's content, if its `.npy` header is to be restored before this chunk.
    pub(super) content: Option<Content>,
    /// The output is these bytes, and then the `binary` part of `values`.
    pub(super) bytes: Vec<u8>,
    table: Table,
    values: AlignedBuffer,
    binary: Range<usize>,
    /// Whether the body is a table that has yet to be printed.
    is_deferred: bool,
}

impl Job<'_> {
    /// The most bytes that the job holds while it is rendered and written.
    pub(super) fn memory(&self) -> usize {
        /// A value of 64 bits, and a line of up to 24 characters.
        const LINE_MEMORY: usize = size_of::<u64>() + 25;

        let Record { location, extent, .. } = self.record;
        let table = match location.element {
            // An array's body is left for the worker to copy.
            Some(_) if !location.has_regions => self.record.cost(&[]),
            _ => self.record.cost(&self.body),
        };
        let output = match (self.target, location.element) {
            (Target::Original, None) => table.text_memory,
            (Target::Lines, _) => extent.count * LINE_MEMORY,
            _ if location.has_regions => extent.count,
            _ => extent.length.max(extent.count * size_of::<u64>()),
        };
        extent.length + table.memory + output
    }

    /// Checks the chunk, and adds its output to `bytes`. If the job `is_alone`, a table is left to be
    /// printed as it is written, through a buffer that stays in the cache.
    pub(super) fn render(&mut self, is_alone: bool) -> Result<()> {
        let Record { location, extent, .. } = self.record;
        self.record.verify(&self.body)?;
        if let Some(Content::Npy(element, preamble)) = self.content.take() {
            let malformed =
                || location.error(Fault::Malformed("its frame's .npy header is unreadable"));
            self.bytes.extend(npy::restore(element, &preamble).ok_or_else(malformed)?);
        }
        self.binary = 0..0;
        if self.target == Target::Original
            && let Some(table) = self.record.table_body(&self.body)?
        {
            self.is_deferred = is_alone;
            if is_alone {
                return Ok(());
            }
            return table.print(&mut self.bytes).map_err(|fault| location.error(fault));
        } else if location.element.is_none() {
            self.record.read_table(&self.body, &mut self.table)?;
        }
        match (self.target, location.element) {
            (Target::Original, Some(_)) if extent.count == 0 => self.bytes.extend(&*self.body),
            (Target::Original, Some(element)) | (Target::Binary(element), _) => {
                let values = self.values.resize(extent.count * element.size());
                match location.element {
                    Some(_) => self.record.decode_as(element.number, &self.body, values),
                    None => self.record.convert(
                        &self.table,
                        self.wanted.clone(),
                        element.number,
                        values,
                    ),
                }?;
                self.binary = self.wanted.start * element.size()..self.wanted.end * element.size();
                element.reorder(&mut values[self.binary.clone()]);
            }
            (Target::Lines, Some(element)) => {
                let values = self.values.resize(extent.count * element.size());
                self.record.decode_as(element.number, &self.body, values)?;
                let wanted = self.wanted.start * element.size()..self.wanted.end * element.size();
                print_lines(element.number, &values[wanted], &mut self.bytes);
            }
            (Target::Original, None) => {
                self.table.print(&mut self.bytes).map_err(|fault| location.error(fault))?;
            }
            (Target::Lines, None) => {
                self.record.check_gaps(&self.table)?;
                self.table.print_lines(self.wanted.clone(), &mut self.bytes);
            }
        }
        Ok(())
    }

    /// Passes the output on at once, for the sake of a live pipe.
    pub(super) fn write(&mut self, out: &mut dyn Write) -> Result<()> {
        /// Enough that a call to the system costs little beside its copy.
        const PART: usize = 64 << 10;

        if std::mem::take(&mut self.is_deferred)
            && let Some(table) = self.record.table_body(&self.body)?
        {
            let mut written = Ok(());
            self.bytes.reserve(2 * PART);
            let printed = table.print_in_parts(&mut self.bytes, &mut |bytes| {
                if bytes.len() >= PART {
                    written = out.write_all(bytes);
                    bytes.clear();
                }
                written.is_ok()
            });
            printed.map_err(|fault| self.record.location.error(fault))?;
            written?;
        }
        out.write_all(&self.bytes)?;
        out.write_all(&self.values.bytes()[self.binary.clone()])?;
        self.bytes.clear();
        Ok(out.flush()?)
    }
}

/// Appends the values in some memory, one a line. A float gets the fewest digits that tell it from
/// every other `f32` or `f64`.
pub(super) fn print_lines(number: NumberType, values: &[u8], text: &mut Vec<u8>) {
    let mut line = |float: &dyn std::fmt::Debug| writeln!(text, "{float:?}").unwrap_or_default();
    match number {
        NumberType::F16 => {
            cast_slice(values).iter().for_each(|&bits| line(&float::half_to_f32(bits)))
        }
        NumberType::F32 => cast_slice::<_, f32>(values).iter().for_each(|value| line(value)),
        NumberType::F64 => cast_slice::<_, f64>(values).iter().for_each(|value| line(value)),
        _ => {
            with_integer!(number.bits_type(), T => Printer::new(text).lines::<T>(cast_slice(values)))
        }
    }
}
