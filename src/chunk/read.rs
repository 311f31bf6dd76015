//! Decodes a body. Each stream is decoded where its values belong, and transformed back in place.

use std::ops::RangeInclusive;

use super::{Fault, MAX_VALUES, Tag, with_lane};
use crate::kernel::{
    self, BitReader, Book, Direction, Lane, MAX_ORDER, Predictor, Scratch, Source, TILE, vectorised,
};
use crate::transform::channels::{self, MAX_CHANNELS};
use crate::transform::matches::{self, Matches};
use crate::transform::{Stage, classes, dictionary, divisor, predict, runs};

/// How deep streams may nest.
const MAX_DEPTH: usize = 24;

/// All the streams of a chunk together hold at most this many values for each of the chunk's, plus
/// [`SPARE_VALUES`]. That bounds the time and the memory that any body can take.
const MAX_GROWTH: usize = 32;
const SPARE_VALUES: usize = 1 << 16;

/// The stages and codes that a chunk's values went through.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) stages: Vec<Stage>,
    pub(super) codes: Vec<String>,
}

pub(super) fn chunk<L: Lane>(
    body: &[u8],
    values: &mut [L],
    trace: Option<&mut Trace>,
) -> Result<(), Fault> {
    let source = Source::new(body);
    let budget = MAX_GROWTH * values.len() + SPARE_VALUES;
    let mut reader = Reader { input: source.reader(), budget, path: 0, trace };
    reader.stream(values)?;
    match reader.input.remaining() {
        Some(padding @ ..8) if reader.input.read(padding as u32) == 0 => Ok(()),
        _ => Err(Fault::Malformed("it goes on after its last stream")),
    }
}

pub(super) struct Reader<'a> {
    pub(super) input: BitReader<'a>,
    /// How many more values the streams may hold.
    budget: usize,
    /// How many streams are open.
    path: usize,
    trace: Option<&'a mut Trace>,
}

impl Reader<'_> {
    pub(super) fn number(&mut self) -> Result<u64, Fault> {
        let number = self.input.read_number();
        self.check_length()?;
        number.ok_or(Fault::Malformed("a number has more than 64 bits"))
    }

    pub(super) fn size(
        &mut self,
        range: RangeInclusive<usize>,
        fault: &'static str,
    ) -> Result<usize, Fault> {
        let size = usize::try_from(self.number()?).ok();
        size.filter(|size| range.contains(size)).ok_or(Fault::Malformed(fault))
    }

    fn unsigned<L: Lane>(&mut self) -> Result<L, Fault> {
        let number = self.number()?;
        (number <= L::MAX.wide())
            .then(|| L::wrap(number))
            .ok_or(Fault::Malformed("a number is too large for its type"))
    }

    pub(super) fn signed<L: Lane>(&mut self) -> Result<L, Fault> {
        self.unsigned().map(L::unzigzag)
    }

    fn check_length(&self) -> Result<(), Fault> {
        self.input.remaining().map(drop).ok_or(Fault::Malformed("it ends before its values do"))
    }

    /// Records a stage, unless a stream beside this one had it too.
    fn note(&mut self, stage: Stage) {
        let repeats =
            |trace: &Trace| trace.stages.len() >= self.path && trace.stages.contains(&stage);
        if let Some(trace) = self.trace.as_mut().filter(|trace| !repeats(trace)) {
            trace.stages.push(stage);
        }
    }

    /// Reads a stream into a buffer of its own.
    fn apart<L: Lane>(&mut self, len: usize) -> Result<Scratch<L>, Fault> {
        let mut values = Scratch::new(len.min(self.budget + 1));
        self.stream(&mut values).map(|()| values)
    }

    /// Reads a stream that holds a transform's parameters, and so is left out of the trace.
    fn side<L: Lane>(&mut self, len: usize) -> Result<Scratch<L>, Fault> {
        let trace = self.trace.take();
        let values = self.apart(len);
        self.trace = trace;
        values
    }

    /// Opens a stream of `len` values.
    fn begin(&mut self, len: usize) -> Result<Tag, Fault> {
        let budget = self.budget.checked_sub(len).filter(|_| self.path < MAX_DEPTH);
        self.budget = budget.ok_or(Fault::Malformed("it has too many streams"))?;
        self.path += 1;
        Tag::ALL
            .get(self.input.read(Tag::BITS) as usize)
            .copied()
            .ok_or(Fault::Unknown("transform"))
    }

    fn end(&mut self) -> Result<(), Fault> {
        self.path -= 1;
        self.check_length()
    }

    fn stream<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        if values.is_empty() {
            return Ok(());
        }
        match self.begin(values.len())? {
            Tag::Stored => {
                self.note_leaf(Stage::Stored);
                self.input.read_all(values);
            }
            Tag::Constant => {
                self.note_leaf(Stage::Constant);
                let value = self.signed()?;
                vectorised!(|_| values.fill(value));
            }
            Tag::Named => {
                let zigzag = self.input.read(1) == 1;
                let (code, book) = self.named_book()?;
                self.pages(&book, &code, zigzag, values);
            }
            Tag::Designed => {
                let book = self.designed_book()?;
                self.pages(&book, &"designed", false, values);
            }
            Tag::Saved => {
                let zigzag = self.input.read(1) == 1;
                let book = self.saved_book()?;
                self.pages(&book, &"saved", zigzag, values);
            }
            Tag::Delta => self.delta(values)?,
            Tag::Divisor => self.divisor(values)?,
            Tag::Runs => self.runs(values)?,
            Tag::Dictionary => self.dictionary::<L, 1>(values)?,
            Tag::Pairs => self.dictionary::<L, 2>(values)?,
            Tag::Classes => self.classes(values)?,
            Tag::Predict => self.predict(values)?,
            Tag::Channels => self.channels(values)?,
            Tag::Matches => self.matches(values)?,
        }
        self.end()
    }

    fn note_code(&mut self, code: &dyn ToString) {
        if let Some(trace) = &mut self.trace {
            trace.codes.push(code.to_string());
        }
    }

    /// Records a leaf without a code, if nothing was split off on the way to it.
    fn note_leaf(&mut self, stage: Stage) {
        let is_plain =
            |stage: &Stage| matches!(stage, Stage::Offset | Stage::Divisor | Stage::Delta { .. });
        if self
            .trace
            .as_ref()
            .is_some_and(|trace| trace.codes.is_empty() && trace.stages.iter().all(is_plain))
        {
            self.note(stage);
        }
    }

    fn pages<L: Lane>(
        &mut self,
        book: &Book<L>,
        code: &dyn ToString,
        zigzag: bool,
        values: &mut [L],
    ) {
        self.note_code(code);
        kernel::decode(book, &mut self.input, values);
        if zigzag {
            vectorised!(|_| values.iter_mut().for_each(|value| *value = value.unzigzag()));
        }
    }

    fn delta<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        let lag = self.size(0..=MAX_VALUES - 1, "a lag is longer than any chunk")? + 1;
        self.note(Stage::Delta { lag });
        let (heads, differences) = values.split_at_mut(lag.min(values.len()));
        heads.copy_from_slice(&self.side(heads.len())?);
        self.stream(differences)?;
        kernel::accumulate(values, lag);
        Ok(())
    }

    fn divisor<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        let (offset, divisor, is_inexact) =
            (self.signed()?, self.unsigned()?, self.input.read(1) == 1);
        self.note(if divisor == L::ONE { Stage::Offset } else { Stage::Divisor });
        self.stream(values)?;
        let remainders = self.apart(if is_inexact { values.len() } else { 0 })?;
        divisor::inverse(values, offset, divisor, &remainders);
        Ok(())
    }

    fn runs<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        self.note(Stage::Runs);
        let common = self.signed()?;
        let count = self.size(0..=values.len(), "a stream has more exceptions than values")?;
        let (exceptions, gaps) = (self.apart(count)?, self.apart(count)?);
        Ok(runs::inverse(values, common, &gaps, &exceptions)?)
    }

    fn dictionary<L: Lane, const N: usize>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        self.note(if N == 1 { Stage::Dictionary } else { Stage::Pairs });
        let len = values.len().div_ceil(N);
        let count = self.size(1..=len, "a dictionary is empty or longer than its stream")?;
        let entries = self.side(N * count)?;
        with_lane!(dictionary::place_size(count), |P| {
            Ok(dictionary::inverse::<L, P, N>(values, &entries, &self.apart(len)?)?)
        })
    }

    fn classes<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        self.note(Stage::Classes);
        let labels = self.side(values.len().div_ceil(classes::GROUP))?;
        for class in classes::sort(&labels, values.len())?.filter(|class| class.len > 0) {
            // Most classes are coded directly, and then they are decoded straight into their groups.
            if { self.input }.read(Tag::BITS) == Tag::Designed as u64 {
                self.begin(class.len)?;
                let book = self.designed_book()?;
                self.note_code(&"designed");
                kernel::decode_scattered(
                    &book,
                    &mut self.input,
                    (&class.groups, class.len),
                    values,
                );
                self.end()?;
            } else {
                class.inverse(values, &self.apart(class.len)?);
            }
        }
        Ok(())
    }

    fn predict<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        let centre = self.signed()?;
        let order = 4 * self.size(1..=MAX_ORDER / 4, "a filter's order is out of range")?;
        let channels = self.size(1..=predict::LANES, "a predictor has too many channels")?;
        let span = TILE * self.size(1..=MAX_VALUES / TILE, "a predictor's span is out of range")?;
        self.note(Stage::Predict { order, channels: 1 });
        let filters = values.len().div_ceil(span) * channels;
        let (shifts, weights) =
            (self.side(filters)?.to_vec(), self.side(filters * order)?.to_vec());
        if shifts.iter().any(|&shift| shift >= 32) {
            return Err(Fault::Malformed("a filter's shift is out of range"));
        }
        self.stream(values)?;
        Predictor { centre, order, channels, span, shifts, weights }
            .apply(values, Direction::Inverse);
        Ok(())
    }

    fn channels<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        let count = self.size(2..=MAX_CHANNELS, "the number of channels is out of range")?;
        self.note(Stage::Channels(count));
        for channel in 0..count {
            let own = self.apart(channels::len(values.len(), channel, count))?;
            channels::inverse(values, channel, count, &own);
        }
        Ok(())
    }

    fn matches<L: Lane>(&mut self, values: &mut [L]) -> Result<(), Fault> {
        self.note(Stage::Matches);
        let count = self.size(0..=values.len(), "a stream has more matches than values")?;
        let literals = self.size(0..=values.len(), "a stream has more literals than values")?;
        let (gaps, lengths, distances) = (self.side(count)?, self.side(count)?, self.side(count)?);
        let matches = Matches { gaps: &*gaps, lengths: &*lengths, distances: &*distances };
        Ok(matches::inverse(values, &matches, &self.apart(literals)?)?)
    }
}
