//! A block to bytes and back, a group at a time.

use std::fmt::{self, Debug};

use super::GROUP;
use super::bits::{BlockReader, BlockWriter, Outlet};
use super::scale::{ExactScale, ordered};
use super::stream::ModelStream;
use crate::kernel::{Lane, Width, vectorised, with_lane};
use crate::{Error, NumberType, Part, Result};

/// The most times that differences are taken.
pub(super) const MAX_ORDER: usize = 3;

/// The first byte of a block whose values follow as they are. That of any other is even.
const STORED: u8 = 1;

/// How a model's values become the integers that its streams code.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe {
    pub(super) number: NumberType,
    /// Without one, floats are coded by their bits.
    pub(super) scale: Option<ExactScale>,
    /// How many times differences are taken, and between values how far apart. Their product is at
    /// most a [`GROUP`].
    pub(super) order: usize,
    pub(super) lag: usize,
}

/// Room for a group, after the values before it that its differences reach.
const WINDOW: usize = 2 * GROUP;

impl Recipe {
    pub(super) fn width(&self) -> Width {
        Width::new(self.number.size())
    }

    fn is_ordered(&self) -> bool {
        self.number.integer_type().is_none() && self.scale.is_none()
    }

    /// Passes each list of a block to `visit`, in the order of writing, with the number of its stream.
    ///
    /// Stream `n` has differences of order `n`. Those below the full order have only `lag` values
    /// each, at the start of the block. One more stream has a scale's corrections.
    #[inline(always)]
    pub(super) fn take_apart(&self, block: &[u8], mut visit: impl FnMut(usize, &mut [u64])) {
        let (width, reach) = (self.width(), self.order * self.lag);
        let (len, window) = (block.len() / width.bytes(), &mut [0; WINDOW]);
        for start in (0..len).step_by(GROUP) {
            let (before, end) = (reach.min(start), len.min(start + GROUP));
            let values = &mut window[..before + end - start];
            widen(&block[(start - before) * width.bytes()..end * width.bytes()], width, values);
            let (mut room, mut floats): ([u64; GROUP], &mut [u64]);
            floats = &mut [];
            if let Some(scale) = self.scale {
                room = [0; GROUP];
                floats = &mut room[..end - start];
                floats.copy_from_slice(&values[before..]);
                scale.count(values, width);
                scale.subtract(&values[before..], floats, width);
            } else if self.is_ordered() {
                reorder(values, width);
            }
            self.differ(values);
            for (stream, list) in self.lists(before, values.len()) {
                visit(stream, &mut values[list]);
            }
            if !floats.is_empty() {
                visit(self.order + 1, floats);
            }
        }
    }

    /// The stream and the place of each list of a window that has `before` values of earlier groups.
    #[inline(always)]
    fn lists(
        &self,
        before: usize,
        len: usize,
    ) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
        let Self { order, lag, .. } = *self;
        (if before == 0 { 0 } else { order }..order + 1).map(move |stream| {
            let end = if stream == order { len } else { len.min((stream + 1) * lag) };
            (stream, end.min(stream * lag)..end)
        })
    }

    /// Takes differences of each value, as many times as there are values before it for.
    fn differ(&self, values: &mut [u64]) {
        let lag = self.lag;
        for first in (0..self.order).map(|pass| pass * lag) {
            let Some(values) = values.get_mut(first..) else { return };
            vectorised!(|_| {
                let mut end = values.len();
                while end >= lag + 8 {
                    let earlier: [u64; 8] = values[end - lag - 8..end - lag].try_into().unwrap();
                    for (value, earlier) in values[end - 8..end].iter_mut().zip(earlier) {
                        *value = value.wrapping_sub(earlier);
                    }
                    end -= 8;
                }
                for at in (lag..end).rev() {
                    values[at] = values[at].wrapping_sub(values[at - lag]);
                }
            });
        }
    }

    /// Undoes [`Self::differ`].
    fn accumulate(&self, values: &mut [u64]) {
        for first in (0..self.order * self.lag).rev() {
            let (mut sum, mut at) = (0_u64, first);
            let mut add = |value: &mut u64| {
                sum = sum.wrapping_add(*value);
                *value = sum;
            };
            if self.lag == 1 {
                values.iter_mut().skip(first).for_each(add);
                continue;
            }
            while let Some(value) = values.get_mut(at) {
                add(value);
                at += self.lag;
            }
        }
    }
}

pub(super) fn widen(bytes: &[u8], width: Width, values: &mut [u64]) {
    vectorised!(|_| with_lane!(width, |L| {
        for (value, bytes) in values.iter_mut().zip(bytes.as_chunks::<{ L::BYTES }>().0) {
            *value = L::from_le_bytes(*bytes).wide();
        }
    }));
}

fn narrow(values: &[u64], width: Width, bytes: &mut [u8]) {
    vectorised!(|_| with_lane!(width, |L| {
        for (bytes, &value) in bytes.as_chunks_mut::<{ L::BYTES }>().0.iter_mut().zip(values) {
            *bytes = L::wrap(value).to_le_bytes();
        }
    }));
}

fn reorder(values: &mut [u64], width: Width) {
    vectorised!(|_| for value in values {
        *value = ordered(*value, width);
    });
}

/// A [`Model`](super::Model) whose type is known at run time. It takes values as their bytes, and
/// each method is that of the same name there.
#[derive(Clone)]
pub struct AnyModel {
    pub(super) recipe: Recipe,
    /// As [`Recipe::take_apart`] numbers them.
    pub(super) streams: Vec<ModelStream>,
}

impl AnyModel {
    /// The type of the values.
    pub fn number_type(&self) -> NumberType {
        self.recipe.number
    }

    /// Appends a block.
    pub fn encode(&self, block: &[u8], bytes: &mut Vec<u8>) {
        let start = bytes.len();
        self.write(block, &mut |at, part| {
            bytes.truncate(start + at);
            bytes.extend_from_slice(part);
        });
    }

    /// Writes a block at the start of a buffer, and returns its size.
    pub fn encode_into(&self, block: &[u8], buffer: &mut [u8]) -> Result<usize> {
        let needed = self.write(block, &mut |at, part| {
            if let Some(place) = buffer.get_mut(at..at + part.len()) {
                place.copy_from_slice(part);
            }
        });
        let capacity = buffer.len();
        if needed <= capacity { Ok(needed) } else { Err(Error::NoRoom { needed, capacity }) }
    }

    fn write(&self, block: &[u8], sink: Outlet) -> usize {
        if block.is_empty() {
            return 0;
        }
        let (width, mut writer) = (self.recipe.width(), BlockWriter::new(sink, block.len()));
        writer.put(0, 1);
        self.recipe.take_apart(block, |at, list| self.streams[at].write(list, width, &mut writer));
        writer.finish().unwrap_or_else(|| {
            sink(0, &[STORED]);
            sink(1, block);
            1 + block.len()
        })
    }

    /// Fills a block, and returns how many bytes that took.
    pub fn decode(&self, bytes: &[u8], block: &mut [u8]) -> Result<usize> {
        let (used, outcome) = match bytes {
            _ if block.is_empty() => return Ok(0),
            [STORED, values @ ..] => {
                if let Some(values) = values.get(..block.len()) {
                    block.copy_from_slice(values);
                }
                (1 + block.len() as u64, Ok(()))
            }
            [first, ..] if first & STORED != 0 => (1, Err("begins with an impossible byte")),
            _ => {
                let spare = &mut [0; 8];
                let mut reader = BlockReader::new(bytes, spare);
                reader.skip(1);
                let outcome = self.read(&mut reader, bytes.len() as u64, block);
                (reader.used(), outcome)
            }
        };
        if used > bytes.len() as u64 {
            let count = block.len() / self.recipe.number.size();
            return Err(Error::ShortBlock { len: bytes.len(), count });
        }
        outcome.map(|()| used as usize).map_err(|cause| {
            let cause = format!("{cause}: it is damaged, or had another model or count");
            Error::Damaged { part: Part::Block, offset: 0, intact: 0, cause }
        })
    }

    /// Stops early once it has used more than `limit` bytes.
    fn read(
        &self,
        reader: &mut BlockReader,
        limit: u64,
        block: &mut [u8],
    ) -> Result<(), &'static str> {
        let (recipe, window) = (&self.recipe, &mut [0; WINDOW]);
        let (width, reach) = (recipe.width(), recipe.order * recipe.lag);
        let mut before = 0;
        for (number, group) in block.chunks_mut(GROUP * width.bytes()).enumerate() {
            if reader.used() > limit {
                break;
            } else if number > 0 {
                window.copy_within(before + GROUP - reach..before + GROUP, 0);
                before = reach;
                recipe.differ(&mut window[..before]);
            }
            let len = group.len() / width.bytes();
            let values = &mut window[..before + len];
            for (stream, list) in recipe.lists(before, values.len()) {
                self.streams[stream].read(reader, width, &mut values[list])?;
            }
            recipe.accumulate(values);
            if let Some(scale) = recipe.scale {
                let floats = &mut [0; GROUP][..len];
                self.streams[recipe.order + 1].read(reader, width, floats)?;
                scale.add(&values[before..], floats, width);
                narrow(floats, width, group);
            } else if recipe.is_ordered() {
                reorder(&mut values[before..], width);
                narrow(&values[before..], width, group);
                reorder(&mut values[before + len.saturating_sub(reach)..], width);
            } else {
                narrow(&values[before..], width, group);
            }
        }
        Ok(())
    }
}

impl Debug for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("recipe", &self.recipe)
            .field("streams", &self.streams)
            .finish()
    }
}
