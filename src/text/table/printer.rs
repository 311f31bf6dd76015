//! Words back to the cells that they were read from, a block at a time.

use std::collections::HashMap;

use super::arena::{Arena, Span};
use super::bytes::CodedBytes;
use super::form::Form;
use super::notation::decimal::Decimal;
use super::notation::hex::Hex;
use super::notation::time::Time;
use super::notation::{BLOCK_ROOM, Notation, Run};
use crate::chunk::Fault;
use crate::kernel::{BLOCK, Scratch, Tier, vectorised};
use crate::text::{CodedList, ShortBytes};
use crate::wire::{FieldReader, unzigzag};

/// All but the words of some values, not decoded yet.
pub(super) struct CodedValues<'a> {
    tag: u8,
    count: usize,
    pub(super) form_count: usize,
    pub(super) forms: CodedBytes<'a>,
    pub(super) choices: CodedList<'a>,
    least_exponent: i16,
    pub(super) exponents: CodedList<'a>,
}

const MISMATCH: Fault = Fault::Malformed("the lists of a column do not match its forms");

impl<'a> CodedValues<'a> {
    pub(super) fn read(
        reader: &mut FieldReader<'a>,
        tag: u8,
        count: usize,
        budget: &mut usize,
    ) -> Result<Self, Fault> {
        let (form_count, forms) = (reader.count(count)?, CodedBytes::read(reader, budget)?);
        let choices = if form_count > 1 { CodedList::read(reader)? } else { CodedList::default() };
        let least_exponent = unzigzag(reader.count(u16::MAX.into())? as u64) as i16;
        let exponents = CodedList::read(reader)?;
        if form_count == 0 || (form_count > 1 && choices.count != count) || exponents.count > count
        {
            return Err(MISMATCH);
        }
        Ok(Self { tag, count, form_count, forms, choices, least_exponent, exponents })
    }

    pub(super) fn decode(&self) -> Result<Printer, Fault> {
        let forms = self.decode_forms()?;
        let has_value = forms.have_values();
        let (mut choices, mut exponents) = (Vec::new(), Vec::new());
        self.choices.decode_as(&mut choices, |choice| u32::try_from(choice).unwrap_or(u32::MAX))?;
        if vectorised!(|_| choices.iter().fold(0, |most, &choice| choice.max(most))) as usize
            >= has_value.len()
        {
            return Err(MISMATCH);
        }
        let presence = has_value.contains(&false).then(|| {
            let form = |row| choices.get(row).map_or(0, |&choice| choice as usize);
            Vec::from_iter((0..self.count).map(|row| has_value[form(row)]))
        });
        let least = self.least_exponent;
        self.exponents.decode_as(&mut exponents, |offset| least.wrapping_add(offset as i16))?;
        if !exponents.is_empty() {
            if exponents.len() != count_present(presence.as_deref(), self.count) {
                return Err(MISMATCH);
            }
            if let Some(presence) = &presence {
                let mut rest = exponents.into_iter();
                let next = |&has: &bool| if has { rest.next().unwrap_or(0) } else { least };
                exponents = presence.iter().map(next).collect();
            }
        }
        Ok(Printer { forms, choices, exponents, least_exponent: least, presence })
    }

    /// The digits of a second in its words, if they are times that all have one form and one exponent.
    pub(super) fn time_scale(&self) -> Option<u32> {
        let is_uniform = self.tag == Time::TAG && self.form_count == 1 && self.exponents.count == 0;
        let has_value = || self.decode_forms().is_ok_and(|forms| forms.have_values()[0]);
        u32::try_from(-i32::from(self.least_exponent)).ok().filter(|_| is_uniform && has_value())
    }

    pub(super) fn decode_forms(&self) -> Result<Box<dyn AnyForms>, Fault> {
        Ok(match self.tag {
            Decimal::TAG => Box::new(self.read_forms::<Decimal>()?),
            Hex::TAG => Box::new(self.read_forms::<Hex>()?),
            Time::TAG => Box::new(self.read_forms::<Time>()?),
            _ => return Err(Fault::Unknown("notation")),
        })
    }

    fn read_forms<N: Notation>(&self) -> Result<Forms<N>, Fault> {
        let bytes = self.forms.decode()?;
        let mut reader = FieldReader(&bytes);
        let forms =
            (0..self.form_count).map(|_| Form::read(&mut reader)).collect::<Result<_, _>>()?;
        if reader.0.is_empty() { Ok(Forms::new(forms)) } else { Err(MISMATCH) }
    }
}

/// How many of `count` cells have a value.
pub(super) fn count_present(presence: Option<&[bool]>, count: usize) -> usize {
    presence.map_or(count, |presence| presence.iter().filter(|&&has| has).count())
}

/// Turns words back into cells.
pub(super) struct Printer {
    forms: Box<dyn AnyForms>,
    /// Each cell's form and exponent. An empty list stands for the first form, or the least exponent.
    choices: Vec<u32>,
    exponents: Vec<i16>,
    least_exponent: i16,
    /// Which cells have a value, unless all do.
    pub(super) presence: Option<Vec<bool>>,
}

/// Up to a block of consecutive cells.
pub(super) struct Block {
    count: usize,
    words: [u64; BLOCK],
    exponents: [i16; BLOCK],
    choices: [u32; BLOCK],
}

impl Printer {
    /// Puts up to a block of cells in the arena, from the `first` of all the column's `words` on.
    pub(super) fn print(
        &self,
        words: &[u64],
        first: usize,
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault> {
        let block = Block {
            count: BLOCK.min(words.len() - first),
            words: block_of(words, first, 0),
            exponents: block_of(&self.exponents, first, self.least_exponent),
            choices: block_of(&self.choices, first, 0),
        };
        self.forms.print(&block, spans, arena)
    }
}

/// The items from the `first` on, and then as many copies of `filler` as make a block.
#[inline(always)]
fn block_of<T: Copy>(items: &[T], first: usize, filler: T) -> [T; BLOCK] {
    let rest = items.get(first..).unwrap_or_default();
    rest.first_chunk().copied().unwrap_or_else(|| {
        let mut block = [filler; BLOCK];
        block[..rest.len()].copy_from_slice(rest);
        block
    })
}

/// The forms of a column, whatever their notation.
pub(super) trait AnyForms {
    fn have_values(&self) -> Vec<bool>;

    /// Whether `test` holds for the prefix and the suffix of each form together.
    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool;

    fn print(
        &self,
        block: &Block,
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault>;
}

struct Forms<N> {
    list: Vec<Form<N>>,
    /// For each form, the number of the first that has the same notation.
    leaders: Vec<u32>,
}

impl<N: Notation> Forms<N> {
    fn new(list: Vec<Form<N>>) -> Self {
        let mut firsts = HashMap::new();
        let numbered = list.iter().zip(0..);
        let leaders = numbered
            .map(|(form, number)| *firsts.entry(&form.notation).or_insert(number))
            .collect();
        Self { list, leaders }
    }
}

impl<N: Notation> AnyForms for Forms<N> {
    fn have_values(&self) -> Vec<bool> {
        self.list.iter().map(|form| form.notation.is_some()).collect()
    }

    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool {
        self.list.iter().all(|form| test(&form.literals()))
    }

    fn print(
        &self,
        block: &Block,
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault> {
        const UNPRINTABLE: Fault = Fault::Malformed("a value of its table does not suit its form");

        let Block { count, words, exponents, choices } = block;
        let (mut left, form) = (u64::MAX >> (BLOCK - count), &self.list[choices[0] as usize]);
        if let (Some(notation), Some(suffix)) = (&form.notation, form.lone_suffix())
            && left & !lanes_of(choices, choices[0]) == 0
        {
            let (start, text) = (arena.length, arena.with_room(BLOCK_ROOM)?);
            let run = Run { words, exponents, lanes: left, suffix, text, start, spans };
            arena.length = notation.print(run).ok_or(UNPRINTABLE)?;
            return Ok(());
        }

        // Otherwise the values are printed apart, a notation at a time, and then put in their forms.
        let (mut values, mut start) = (Scratch::new(BLOCK_ROOM), 0);
        let (text, leaders) = (&mut *values, choices.map(|choice| self.leaders[choice as usize]));
        spans.fill(Span::default());
        while left != 0 {
            let leader = leaders[left.trailing_zeros() as usize];
            let (lanes, suffix) = (left & lanes_of(&leaders, leader), ShortBytes::default());
            if let Some(notation) = &self.list[leader as usize].notation {
                let run = Run { words, exponents, lanes, suffix, text, start, spans };
                start = notation.print(run).ok_or(UNPRINTABLE)?;
            }
            left &= !lanes;
        }
        for (span, &choice) in spans.iter_mut().zip(&choices[..*count]) {
            let value = &text[span.start as usize..];
            *span = self.list[choice as usize].wrap(value, span.length as usize, arena)?;
        }
        Ok(())
    }
}

/// The mask of the `numbers` that are the `wanted` one.
fn lanes_of(numbers: &[u32; BLOCK], wanted: u32) -> u64 {
    vectorised!(|tier| {
        let mut are_wanted = [0; BLOCK];
        for lane in 0..BLOCK {
            are_wanted[lane] = u8::from(numbers[lane] == wanted);
        }
        tier.at_least(tier.load(&are_wanted), 1)
    })
}
