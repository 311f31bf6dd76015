//! Words back to the cells that they were read from.

use super::arena::{Arena, Span};
use super::bytes::CodedBytes;
use super::form::Form;
use super::notation::Notation;
use super::notation::decimal::Decimal;
use super::notation::hex::Hex;
use super::notation::time::Time;
use crate::chunk::Fault;
use crate::text::CodedList;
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
        let choices = self.choices.words()?;
        if choices.iter().any(|&choice| choice >= has_value.len() as u64) {
            return Err(MISMATCH);
        }
        let choices = Vec::from_iter(choices.iter().map(|&choice| choice as u32));
        let presence = has_value.contains(&false).then(|| {
            let form = |row| choices.get(row).map_or(0, |&choice| choice as usize);
            Vec::from_iter((0..self.count).map(|row| has_value[form(row)]))
        });
        let exponent = |&offset: &u64| self.least_exponent.wrapping_add(offset as i16);
        let mut exponents = Vec::from_iter(self.exponents.words()?.iter().map(exponent));
        if !exponents.is_empty() {
            if exponents.len() != count_present(presence.as_deref(), self.count) {
                return Err(MISMATCH);
            }
            if let Some(presence) = &presence {
                let mut rest = exponents.into_iter();
                let next = |&has: &bool| if has { rest.next().unwrap_or(0) } else { 0 };
                exponents = presence.iter().map(next).collect();
            }
        }
        Ok(Printer {
            forms,
            spelling: Spelling { choices, exponents, least_exponent: self.least_exponent },
            presence,
        })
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

    fn read_forms<N: Notation>(&self) -> Result<Vec<Form<N>>, Fault> {
        let bytes = self.forms.decode()?;
        let mut reader = FieldReader(&bytes);
        let forms =
            (0..self.form_count).map(|_| Form::read(&mut reader)).collect::<Result<_, _>>()?;
        if reader.0.is_empty() { Ok(forms) } else { Err(MISMATCH) }
    }
}

/// How many of `count` cells have a value.
pub(super) fn count_present(presence: Option<&[bool]>, count: usize) -> usize {
    presence.map_or(count, |presence| presence.iter().filter(|&&has| has).count())
}

/// Turns words back into cells.
pub(super) struct Printer {
    forms: Box<dyn AnyForms>,
    spelling: Spelling,
    /// Which cells have a value, unless all do.
    pub(super) presence: Option<Vec<bool>>,
}

/// Each cell's form and exponent. An empty list stands for the first form, or the least exponent.
pub(super) struct Spelling {
    choices: Vec<u32>,
    exponents: Vec<i16>,
    least_exponent: i16,
}

/// Some consecutive cells, and where their spans go.
pub(super) struct Run<'a> {
    pub(super) first_row: usize,
    pub(super) words: &'a [u64],
    /// Every `stride`-th of these.
    pub(super) spans: &'a mut [Span],
    pub(super) stride: usize,
}

impl Printer {
    pub(super) fn print(&self, run: Run, arena: &mut Arena) -> Result<(), Fault> {
        self.forms.print(&self.spelling, run, arena)
    }
}

/// The forms of a column, whatever their notation.
pub(super) trait AnyForms {
    fn have_values(&self) -> Vec<bool>;

    /// Whether `test` holds for the prefix and the suffix of each form together.
    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool;

    fn print(&self, spelling: &Spelling, run: Run, arena: &mut Arena) -> Result<(), Fault>;
}

impl<N: Notation> AnyForms for Vec<Form<N>> {
    fn have_values(&self) -> Vec<bool> {
        self.iter().map(|form| form.notation.is_some()).collect()
    }

    fn all_literals(&self, test: &dyn Fn(&[u8]) -> bool) -> bool {
        self.iter().all(|form| test(&form.literals()))
    }

    fn print(&self, spelling: &Spelling, run: Run, arena: &mut Arena) -> Result<(), Fault> {
        let Spelling { choices, exponents, least_exponent } = spelling;
        let cells = run.words.iter().zip(run.spans.chunks_mut(run.stride));
        for (row, (&word, spans)) in (run.first_row..).zip(cells) {
            let form = &self[choices.get(row).map_or(0, |&choice| choice as usize)];
            spans[0] = form.print(word, *exponents.get(row).unwrap_or(least_exponent), arena)?;
        }
        Ok(())
    }
}
