//! Cells that hold numbers or times: a word, an exponent and a form for each.

use std::collections::HashMap;

use super::bytes;
use super::cells::Cells;
use super::form::{Form, Padding};
use super::notation::decimal::Decimal;
use super::notation::{Notation, Reading};
use super::scale;
use crate::Options;
use crate::chunk::Fault;
use crate::kernel::BLOCK;
use crate::text::put_list;
use crate::wire::{put_number, zigzag};

/// How many of the latest forms a cell is tried with before its own is worked out: enough for the
/// days of the week.
const RECENT_FORMS: usize = 8;

/// A column is given up once it has this many forms, and one more for each so many cells. Its cells
/// are then cheaper as strings.
const FREE_FORMS: usize = 12;
const CELLS_PER_FORM: usize = 8;

/// A form, and the cells that have it.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub(super) has_value: bool,
    pub(super) has_letters: bool,
    pub(super) first_row: usize,
    pub(super) rows: usize,
}

/// Cells that have been parsed. One without a value has the word and the exponent of the one above.
pub(super) struct Values {
    pub(super) tag: u8,
    pub(super) words: Vec<u64>,
    exponents: Vec<i16>,
    /// Each cell's form, if there are several.
    choices: Vec<u32>,
    forms: Vec<u8>,
    pub(super) usage: Vec<Usage>,
    /// Whether a word with its top bit set stands for a large number.
    pub(super) has_unsigned: bool,
}

impl Values {
    /// Fails if the cells have too many forms.
    pub(super) fn parse<N: Notation>(cells: Cells, padding: Padding) -> Option<Self> {
        let mut forms = Forms::<N> {
            list: Vec::new(),
            usage: Vec::new(),
            numbers: HashMap::new(),
            recent: Vec::new(),
        };
        let (mut words, mut exponents) =
            (Vec::with_capacity(cells.len()), Vec::with_capacity(cells.len()));
        let (mut choices, mut usual) = (Vec::new(), None::<usize>);
        let (mut word, mut exponent) = (0, 0);
        // A batch is tried with the usual form, and then each cell that it leaves with the others.
        for first in (0..cells.len()).step_by(BLOCK) {
            let count = BLOCK.min(cells.len() - first);
            let (mut some_words, mut some_exponents) = ([word; BLOCK], [exponent; BLOCK]);
            let number = *usual.get_or_insert_with(|| forms.find(cells, first, padding).0);
            let has_value = forms.usage[number].has_value;
            let batch = cells.slice(first..first + count);
            let taken = forms.list[number].parse_batch(batch, &mut some_words, &mut some_exponents);
            forms.usage[number].rows += taken.count_ones() as usize;
            let mut some_choices = [number as u32; BLOCK];
            let (mut left, mut votes) = (!taken & u64::MAX >> (BLOCK - count), 0);
            while left != 0 {
                let lane = left.trailing_zeros() as usize;
                let (other, reading) = forms.find(cells, first + lane, padding);
                let above = lane
                    .checked_sub(1)
                    .map_or((word, exponent), |up| (some_words[up], some_exponents[up]));
                let (word, exponent) =
                    reading.map_or(above, |reading| (reading.word, reading.exponent));
                let end = if has_value { lane + 1 } else { BLOCK };
                some_words[lane..end].fill(word);
                some_exponents[lane..end].fill(exponent);
                some_choices[lane] = other as u32;
                forms.usage[other].rows += 1;
                // A form that reads what the usual one cannot may well read all.
                votes += 1;
                if reading.is_some() || votes > count / 2 {
                    usual = Some(other);
                }
                left &= left - 1;
            }
            if forms.list.len() > FREE_FORMS + cells.len() / CELLS_PER_FORM {
                return None;
            }
            if forms.list.len() > 1 {
                choices.resize(first, 0);
                choices.extend_from_slice(&some_choices[..count]);
            }
            words.extend_from_slice(&some_words[..count]);
            exponents.extend_from_slice(&some_exponents[..count]);
            (word, exponent) = (some_words[count - 1], some_exponents[count - 1]);
        }
        // Gaps before the first value take its exponent, so that they add no other.
        let first =
            choices.iter().position(|&form| forms.usage[form as usize].has_value).unwrap_or(0);
        if let Some(&exponent) = exponents.get(first) {
            exponents[..first].fill(exponent);
        }
        let is_unsigned = |form: &Form<N>| form.notation.as_ref().is_some_and(N::is_unsigned);
        let form = |row: usize| &forms.list[choices.get(row).map_or(0, |&form| form as usize)];
        let has_unsigned = forms.list.iter().any(is_unsigned)
            && words
                .iter()
                .enumerate()
                .any(|(row, word)| word.cast_signed() < 0 && is_unsigned(form(row)));
        let mut written = Vec::new();
        forms.list.iter().for_each(|form| form.write(&mut written));
        Some(Self {
            tag: N::TAG,
            words,
            exponents,
            choices,
            forms: written,
            usage: forms.usage,
            has_unsigned,
        })
    }

    /// Splits the values into words and exponents in the way that codes best. Returns the exponent
    /// of all or nearly all of them, if there is one.
    pub(super) fn rescale(&mut self) -> Option<i16> {
        if self.has_unsigned {
            return (!self.has_fractions()).then_some(0);
        }
        scale::choose(&mut self.words, &mut self.exponents, self.tag == Decimal::TAG)
    }

    pub(super) fn has_fractions(&self) -> bool {
        scale::extremes(&self.exponents) != (0, 0)
    }

    /// Which cells have a value, unless all do.
    pub(super) fn presence(&self) -> Option<Vec<bool>> {
        let has_value =
            |row| self.usage[self.choices.get(row).map_or(0, |&form| form as usize)].has_value;
        self.usage
            .iter()
            .any(|form| !form.has_value)
            .then(|| (0..self.words.len()).map(has_value).collect())
    }

    /// Appends all but the words.
    pub(super) fn write(
        &self,
        presence: Option<&[bool]>,
        options: &Options,
        body: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        put_number(self.usage.len() as u64, body);
        bytes::write(&self.forms, options, body)?;
        if self.usage.len() > 1 {
            put_list(
                &Vec::from_iter(self.choices.iter().map(|&form| form.into())),
                false,
                options,
                body,
            )?;
        }
        let (least, most) = scale::extremes(&self.exponents);
        put_number(zigzag(least.into()), body);
        let mut offsets = Vec::new();
        if least < most {
            offsets.extend(self.exponents.iter().map(|&each| u64::from(each.abs_diff(least))));
            keep_present(&mut offsets, presence);
        }
        put_list(&offsets, false, options, body)
    }
}

/// Drops the items of the cells that have no value.
pub(super) fn keep_present(items: &mut Vec<u64>, presence: Option<&[bool]>) {
    let Some(presence) = presence else { return };
    let mut count = 0;
    for (row, &has_value) in presence.iter().enumerate() {
        items[count] = items[row];
        count += usize::from(has_value);
    }
    items.truncate(count);
}

/// The forms of a column so far.
struct Forms<N> {
    list: Vec<Form<N>>,
    usage: Vec<Usage>,
    numbers: HashMap<Form<N>, usize>,
    /// The latest first.
    recent: Vec<usize>,
}

impl<N: Notation> Forms<N> {
    /// The number of a form that a cell has, and the cell's value.
    fn find(&mut self, cells: Cells, row: usize, padding: Padding) -> (usize, Option<Reading>) {
        let parse = |form: &Form<N>| form.parse(cells.text, cells.range(row));
        for place in 0..self.recent.len() {
            if let Some(reading) = parse(&self.list[self.recent[place]]) {
                (0..place).rev().for_each(|place| self.recent.swap(place, place + 1));
                return (self.recent[0], reading);
            }
        }
        let form = Form::of(cells.text, cells.range(row), padding);
        let reading = parse(&form).flatten();
        let number = *self.numbers.entry(form).or_insert_with_key(|form| {
            let (has_value, has_letters) = (form.notation.is_some(), form.has_letters());
            self.usage.push(Usage { has_value, has_letters, first_row: row, rows: 0 });
            self.list.push(form.clone());
            self.list.len() - 1
        });
        self.recent.insert(0, number);
        self.recent.truncate(RECENT_FORMS);
        (number, reading)
    }
}
