//! Words back to the cells that they were read from, a block at a time.

use std::collections::HashMap;
use std::hint::select_unpredictable;

use super::arena::{Arena, SHORT, Span};
use super::bytes::CodedBytes;
use super::form::Form;
use super::notation::decimal::Decimal;
use super::notation::hex::Hex;
use super::notation::time::{Steadiness, Time};
use super::notation::{BLOCK_ROOM, Notation, Run};
use crate::chunk::Fault;
use crate::kernel::{BLOCK, Scratch, Tier, vectorised, with_tier};
use crate::text::{CodedList, List, ShortBytes};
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

    /// With the `codes` of its words.
    pub(super) fn decode(&self, codes: &CodedList) -> Result<Printer, Fault> {
        if ![0, codes.count].contains(&self.exponents.count) {
            return Err(MISMATCH);
        }
        let forms = self.decode_forms()?;
        let have_values = forms.have_values();
        Ok(Printer {
            all_have_values: !have_values.contains(&false),
            have_values,
            forms,
            codes: codes.open()?,
            choices: self.choices.open()?,
            exponents: self.exponents.open()?,
            least_exponent: self.least_exponent,
            left: self.count,
            block: Box::new(Block {
                count: 0,
                exponents: [self.least_exponent; BLOCK],
                choices: [0; BLOCK],
                is_uniform: true,
            }),
        })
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

/// Goes through the cells of a column of values.
pub(super) struct Printer {
    pub(super) forms: Box<dyn AnyForms>,
    /// For each form.
    have_values: Vec<bool>,
    all_have_values: bool,
    codes: List,
    /// An empty list stands for the first form, or the least exponent.
    choices: List,
    exponents: List,
    least_exponent: i16,
    /// How many cells come after the `block`.
    left: usize,
    pub(super) block: Box<Block>,
}

/// All but the words of up to a block of consecutive cells.
pub(super) struct Block {
    pub(super) count: usize,
    pub(super) exponents: [i16; BLOCK],
    pub(super) choices: [u32; BLOCK],
    /// Whether all have one form.
    is_uniform: bool,
}

impl Printer {
    /// Goes to the next block, and gives its `codes`. Returns which cells have a value, unless all do.
    pub(super) fn advance(
        &mut self,
        codes: &mut [u64; BLOCK],
    ) -> Result<Option<[bool; BLOCK]>, Fault> {
        let (block, count) = (&mut *self.block, self.left.min(BLOCK));
        (block.count, self.left) = (count, self.left - count);
        if !self.choices.is_empty() {
            self.choices.take(count, codes).ok_or(MISMATCH)?;
            let forms = self.have_values.len() as u64;
            vectorised!(|_| set_choices(block, codes, forms))?;
        }
        let has_value = |choice: u32| self.have_values[choice as usize];
        let is_full = self.all_have_values || (block.is_uniform && has_value(block.choices[0]));
        let presence = (!is_full)
            .then(|| block.choices.map(has_value))
            .filter(|presence| *presence != [true; BLOCK]);
        let take = |list: &mut List, words: &mut [u64; BLOCK]| {
            let Some(presence) = &presence else { return list.take(count, words) };
            let (mut taken, mut next) = ([0; BLOCK], 0);
            list.take(presence[..count].iter().filter(|&&has| has).count(), &mut taken)?;
            for (word, &has_value) in words.iter_mut().zip(presence) {
                (*word, next) = (taken[next % BLOCK], next + usize::from(has_value));
            }
            Some(())
        };
        if !self.exponents.is_empty() {
            take(&mut self.exponents, codes).ok_or(MISMATCH)?;
            vectorised!(|_| set_exponents(block, codes, self.least_exponent));
        }
        take(&mut self.codes, codes).ok_or(MISMATCH)?;
        if self.left > 0 || self.codes.is_empty() { Ok(presence) } else { Err(MISMATCH) }
    }

    /// Puts the cells of the block in the arena.
    pub(super) fn print(
        &self,
        words: &[u64; BLOCK],
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault> {
        self.forms.print(&self.block, words, spans, arena)
    }
}

/// Fails unless each is below the number of `forms`. Past the end of their list they are zeros.
#[inline(always)]
fn set_choices(block: &mut Block, choices: &[u64; BLOCK], forms: u64) -> Result<(), Fault> {
    let (mut differences, mut most) = (0, 0);
    for (own, &choice) in block.choices.iter_mut().zip(choices) {
        (*own, differences, most) =
            (choice as u32, differences | (choice ^ choices[0]), choice.max(most));
    }
    block.is_uniform = differences == 0;
    if most < forms { Ok(()) } else { Err(MISMATCH) }
}

#[inline(always)]
fn set_exponents(block: &mut Block, offsets: &[u64; BLOCK], least: i16) {
    for (exponent, &offset) in block.exponents.iter_mut().zip(offsets) {
        *exponent = least.wrapping_add(offset as i16);
    }
}

/// The forms of a column, whatever their notation.
pub(super) trait AnyForms {
    fn have_values(&self) -> Vec<bool>;

    fn steadiness(&self) -> Vec<Steadiness>;

    /// Whether `test` holds for the prefix and the suffix of each form together.
    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool;

    fn print(
        &self,
        block: &Block,
        words: &[u64; BLOCK],
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault>;
}

struct Forms<N> {
    list: Vec<Form<N>>,
    /// For each form, the number of the first that has the same notation, and whether any other has.
    leaders: Vec<u32>,
    are_shared: Vec<bool>,
}

impl<N: Notation> Forms<N> {
    fn new(list: Vec<Form<N>>) -> Self {
        let (mut firsts, mut leaders) = (HashMap::new(), Vec::with_capacity(list.len()));
        let mut are_shared = vec![false; list.len()];
        for (number, form) in list.iter().enumerate() {
            let leader = *firsts.entry(&form.notation).or_insert(number);
            (are_shared[number], are_shared[leader]) = (leader != number, leader != number);
            leaders.push(leader as u32);
        }
        Self { list, leaders, are_shared }
    }
}

impl<N: Notation> AnyForms for Forms<N> {
    fn have_values(&self) -> Vec<bool> {
        self.list.iter().map(|form| form.notation.is_some()).collect()
    }

    fn steadiness(&self) -> Vec<Steadiness> {
        self.list.iter().map(Form::steadiness).collect()
    }

    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool {
        self.list.iter().all(|form| test(&form.literals()))
    }

    fn print(
        &self,
        block: &Block,
        words: &[u64; BLOCK],
        spans: &mut [Span; BLOCK],
        arena: &mut Arena,
    ) -> Result<(), Fault> {
        const UNPRINTABLE: Fault = Fault::Malformed("a value of its table does not suit its form");

        let Block { count, exponents, choices, is_uniform } = block;
        // Values are printed a notation at a time: straight into their cells if they have one simple
        // form, and otherwise apart, to be put in their forms afterwards.
        let (mut left, mut leaders) = (u64::MAX >> (BLOCK - count), None);
        let (mut apart, mut values, mut end) = (0, None, 0);
        while left != 0 {
            let choice = choices[left.trailing_zeros() as usize];
            let is_shared = !is_uniform && self.are_shared[choice as usize];
            let lanes = left
                & match (is_uniform, is_shared) {
                    (true, _) => u64::MAX,
                    (_, false) => lanes_of(choices, choice),
                    (_, true) => {
                        let leader = |choice: u32| self.leaders[choice as usize];
                        lanes_of(leaders.get_or_insert_with(|| choices.map(leader)), leader(choice))
                    }
                };
            left &= !lanes;
            let form = &self.list[choice as usize];
            match (&form.notation, form.short_affixes().filter(|_| !is_shared)) {
                (Some(notation), Some(affixes)) => {
                    let (start, text) = (arena.length, arena.with_room(BLOCK_ROOM)?);
                    let run = Run { words, exponents, lanes, affixes, text, start, spans };
                    arena.length = notation.print(run).ok_or(UNPRINTABLE)?;
                    continue;
                }
                (Some(notation), None) => {
                    let text = &mut **values.get_or_insert_with(|| Scratch::new(BLOCK_ROOM));
                    let affixes = [ShortBytes::default(); 2];
                    let run = Run { words, exponents, lanes, affixes, text, start: end, spans };
                    end = notation.print(run).ok_or(UNPRINTABLE)?;
                }
                (None, _) => {}
            }
            apart |= lanes;
        }
        if apart == 0 {
            return Ok(());
        }
        let (forms, text) = (&self.list[..], values.as_deref().unwrap_or(&[0; SHORT]));
        with_tier!(|tier| vectorised!(tier, move |_| {
            while apart != 0 {
                let lane = apart.trailing_zeros() as usize;
                let form = &forms[choices[lane] as usize];
                let Span { start, length } =
                    select_unpredictable(form.notation.is_some(), spans[lane], Span::default());
                spans[lane] = form.wrap(&text[start as usize..], length as usize, arena)?;
                apart &= apart - 1;
            }
            Ok(())
        }))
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
