//! Decodes a body. Where a transform allows it, its stream is decoded where the values belong, and
//! transformed back batch by batch, through the [`Sink`].

mod channels;
mod classes;
mod codebook;
mod contexts;
mod delta;
mod divisor;
mod exceptions;
mod filters;
mod lists;
mod matches;
mod packed;

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::limits::MAX_DEPTH;
use super::report::Report;
use super::tag::Tag;
use super::{Fault, Kind, Stage, Words};
use crate::Penalty;
use crate::kernel::{
    self, BitReader, BitSource, Book, Lane, Scratch, Sink, Values, Width, vectorised, with_lane,
};

/// All the streams of a chunk together hold at most this many values for each of the chunk's, plus
/// [`SPARE_VALUES`]. That bounds the time and the memory that any body can take.
const MAX_GROWTH: usize = 32;
const SPARE_VALUES: usize = 1 << 16;

pub(super) fn chunk<L: Lane>(
    body: &[u8],
    values: &mut [L],
    report: Option<&mut Report>,
) -> Result<(), Fault> {
    let source = BitSource::new(body);
    let mut reader = Reader::new(source.reader(), values.len(), report);
    reader.stream("values", values)?;
    match reader.input.remaining() {
        Some(padding @ ..8) if reader.input.read(padding as u32) == 0 => Ok(()),
        _ => Err(Fault::Malformed("it goes on after its last stream")),
    }
}

/// The codewords of the stream of these values that begins at bit `start`.
pub(crate) fn words(
    bytes: &[u8],
    start: usize,
    values: Values,
    penalty: Penalty,
) -> Result<Words, Fault> {
    let len = values.len();
    let (source, mut report) = (BitSource::new(bytes), Report::new(Some(penalty)));
    let mut reader = Reader::new(source.reader(), len, Some(&mut report));
    reader.input.skip(start);
    with_lane!(values.width, |L| reader.apart::<L>("values", len).map(drop))?;
    Ok(report.take_words(len).unwrap_or_else(|| Words::new(penalty)))
}

/// Reads streams. Each has a *role*, which is what `inspect` calls it.
struct Reader<'a> {
    input: BitReader<'a>,
    /// How many more values the streams may hold.
    budget: usize,
    /// How many streams are open.
    depth: usize,
    report: Option<&'a mut Report>,
}

impl<'a> Reader<'a> {
    fn new(input: BitReader<'a>, len: usize, report: Option<&'a mut Report>) -> Self {
        Self { input, budget: MAX_GROWTH * len + SPARE_VALUES, depth: 0, report }
    }

    fn number(&mut self) -> Result<u64, Fault> {
        let number = self.input.read_number();
        self.check_length()?;
        number.ok_or(Fault::Malformed("a number has more than 64 bits"))
    }

    /// A number within a range. `fault` says what it means if it is not.
    fn size(&mut self, range: RangeInclusive<usize>, fault: &'static str) -> Result<usize, Fault> {
        let size = usize::try_from(self.number()?).ok();
        size.filter(|size| range.contains(size)).ok_or(Fault::Malformed(fault))
    }

    /// A count from 1 to `most`, and then so many distances from `least` to `len` or `least`.
    fn lags(&mut self, most: usize, least: usize, len: usize) -> Result<Vec<usize>, Fault> {
        let count = self.size(1..=most, "a stream has too many neighbours, or none")?;
        (0..count)
            .map(|_| self.size(least..=len.max(least), "a neighbour is out of reach"))
            .collect()
    }

    fn unsigned(&mut self, width: Width) -> Result<u64, Fault> {
        let number = self.number()?;
        (number <= width.max())
            .then_some(number)
            .ok_or(Fault::Malformed("a number is too large for its type"))
    }

    fn value(&mut self, width: Width) -> Result<u64, Fault> {
        self.unsigned(width).map(|number| number.unzigzag() & width.max())
    }

    fn signed<L: Lane>(&mut self) -> Result<L, Fault> {
        self.value(Width::new(L::BYTES)).map(L::wrap)
    }

    fn flag(&mut self) -> bool {
        self.input.read(1) == 1
    }

    fn check_length(&self) -> Result<(), Fault> {
        self.input.remaining().map(drop).ok_or(Fault::Malformed("it ends before its values do"))
    }

    /// Reports the stream's stage. A transform need do so only to add its parameter.
    fn name(&mut self, stage: Stage) {
        if let Some(report) = &mut self.report {
            report.name(&stage, Some(stage));
        }
    }

    /// Reads a stream into `values`.
    fn stream<L: Lane>(&mut self, role: &'static str, values: &mut [L]) -> Result<(), Fault> {
        self.stream_into(role, &mut Sink::new(values))
    }

    /// Reads a stream into a buffer of its own.
    fn apart<L: Lane>(&mut self, role: &'static str, len: usize) -> Result<Scratch<L>, Fault> {
        let mut values = Scratch::new(len.min(self.budget + 1));
        self.stream(role, &mut values).map(|()| values)
    }

    /// The same for a stream of a transform's parameters, whose words are not the values' own.
    fn side<L: Lane>(&mut self, role: &'static str, len: usize) -> Result<Scratch<L>, Fault> {
        self.report.iter_mut().for_each(|report| report.sides += 1);
        let values = self.apart(role, len);
        self.report.iter_mut().for_each(|report| report.sides -= 1);
        values
    }

    /// Reads a stream into a sink.
    fn stream_into<L: Lane>(
        &mut self,
        role: &'static str,
        sink: &mut Sink<L>,
    ) -> Result<(), Fault> {
        if sink.own().is_empty() {
            return Ok(());
        }
        match self.begin(role, sink.own().len())? {
            Tag::NAMED => {
                let zigzag = self.flag();
                let (code, book) = self.named_book(Width::new(L::BYTES))?;
                self.pages(&book, &code, zigzag, sink);
            }
            Tag::DESIGNED => {
                let book = self.designed_book(Width::new(L::BYTES))?;
                self.pages(&book, &"designed", false, sink);
            }
            Tag::SAVED => {
                let zigzag = self.flag();
                let book = self.saved_book(Width::new(L::BYTES))?;
                self.pages(&book, &"saved", zigzag, sink);
            }
            tag => {
                let kind = Kind::of(tag).ok_or(Fault::Unknown("transform"))?;
                self.name(kind.into());
                self.undo(kind, sink)?;
            }
        }
        sink.finish();
        self.end()
    }

    /// Reads what follows a transform's tag, and restores the values.
    fn undo<L: Lane>(&mut self, kind: Kind, sink: &mut Sink<L>) -> Result<(), Fault> {
        match kind {
            Kind::Constant => constant(self, sink),
            Kind::Stored => stored(self, sink),
            Kind::Offset | Kind::Divisor => divisor::read(self, sink),
            Kind::Patches => exceptions::patches(self, sink),
            Kind::Runs => exceptions::runs(self, sink),
            Kind::Ranks | Kind::Dictionary => lists::read::<L, 1>(self, sink),
            Kind::Pairs => lists::read::<L, 2>(self, sink),
            Kind::Channels => channels::apart(self, sink),
            Kind::Transpose => channels::end_to_end(self, sink),
            Kind::Delta => delta::read(self, sink),
            Kind::Neighbours => filters::neighbours(self, sink),
            Kind::Predict => filters::predict(self, sink),
            Kind::Matches => matches::read(self, sink),
            Kind::Classes => classes::read(self, sink),
            Kind::Contexts => contexts::read(self, sink),
            Kind::Packed => packed::read(self, sink),
        }
    }

    /// If a stream of `len` values has a designed codebook, reads it straight into those blocks of
    /// `values` that are listed. Otherwise reads nothing, and returns false.
    fn scatter<L: Lane>(
        &mut self,
        blocks: &[u32],
        len: usize,
        values: &mut [L],
    ) -> Result<bool, Fault> {
        if self.report.is_some() || Tag::read(&mut { self.input }) != Ok(Tag::DESIGNED) {
            return Ok(false);
        }
        self.begin("", len)?;
        let book = self.designed_book(Width::new(L::BYTES))?;
        kernel::decode_scattered(&book, &mut self.input, blocks, len, values);
        self.end().map(|()| true)
    }

    /// If a stream has a named code for its values as they are, reads it and adds `offset` on the way.
    /// Otherwise reads nothing, and returns false.
    fn named_with_offset<L: Lane>(&mut self, offset: L, sink: &mut Sink<L>) -> Result<bool, Fault> {
        let mut ahead = self.input;
        if self.report.is_some() || Tag::read(&mut ahead) != Ok(Tag::NAMED) || ahead.read(1) == 1 {
            return Ok(false);
        }
        self.begin("", sink.own().len())?;
        self.input = ahead;
        let (_, book) = self.named_book(Width::new(L::BYTES))?;
        kernel::decode(&book.with_offset(offset.wide()), &mut self.input, sink);
        self.end().map(|()| true)
    }

    fn begin(&mut self, role: &'static str, len: usize) -> Result<Tag, Fault> {
        let budget = self.budget.checked_sub(len).filter(|_| self.depth < MAX_DEPTH);
        self.budget = budget.ok_or(Fault::Malformed("it has too many streams"))?;
        self.depth += 1;
        if let Some(report) = &mut self.report {
            report.begin(role, len, self.input.position());
        }
        Tag::read(&mut self.input)
    }

    fn end(&mut self) -> Result<(), Fault> {
        self.depth -= 1;
        if let Some(report) = &mut self.report {
            report.end(self.input.position());
        }
        self.check_length()
    }

    fn pages<L: Lane>(
        &mut self,
        book: &Book,
        code: &dyn Display,
        zigzag: bool,
        sink: &mut Sink<L>,
    ) {
        let mut read = |sink: &mut Sink<L>| {
            let Some(report) = &mut self.report else {
                return kernel::decode(book, &mut self.input, sink);
            };
            kernel::decode(book, &mut self.input, &mut Sink::new(sink.own()));
            report.name(code, None);
            if report.wants_words() {
                report.count_words(Values::new(sink.own()), &book.word_lengths());
            }
            sink.finish();
        };
        let unzigzag = |batch: &mut [L]| {
            vectorised!(|_| batch.iter_mut().for_each(|value| *value = value.unzigzag()))
        };
        if zigzag { sink.each_through(&unzigzag, read) } else { read(sink) }
    }
}

fn constant<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let (value, values) = (reader.signed()?, sink.own());
    vectorised!(|_| values.fill(value));
    Ok(())
}

fn stored<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    reader.input.read_all(bytemuck::cast_slice_mut(sink.own()));
    if let Some(report) = reader.report.as_mut().filter(|report| report.wants_words()) {
        report.count_words(Values::new(sink.own()), &|_| L::BITS);
    }
    Ok(())
}
