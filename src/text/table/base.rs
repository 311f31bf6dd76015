//! What a column's words are coded against: other columns, or its own earlier rows.

use std::fmt;

use super::values::keep_present;
use crate::chunk::Fault;
use crate::kernel::vectorised;
use crate::wire::{FieldReader, put_number, unzigzag, zigzag};

/// The most terms in a sum.
pub(super) const MAX_TERMS: usize = 6;

/// The most keys that are told apart.
const MAX_SLOTS: usize = 1 << 16;

/// A column's word, as a part of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub(crate) column: usize,
    pub(crate) factor: i64,
    /// Whether the word is that of the row above, as an opening price follows the last close.
    pub(crate) is_above: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Base {
    /// The words are coded as they are.
    #[default]
    Zero,

    // These give a prediction, which is subtracted.
    Sum(Vec<Term>),
    Max([usize; 2]),
    Min([usize; 2]),
    /// The word of the last row that had the same word in this other column: the last price of the
    /// same stock.
    Keyed(usize),

    // These are for entries, and have a code of their own for the next new one.
    Fresh,
    /// How many entries are newer.
    Age,
    /// With a code for the entry above.
    Repeats,
    /// With a code for the entry that followed the one above the last time.
    Cycle,
    /// With a code for the entry of the last row that had the same word in this other column.
    Follows(usize),
}

/// What is known before a row's word.
#[derive(Clone, Copy, Default)]
struct Context {
    above: u64,
    predicted: u64,
    /// One more than the greatest word so far: the number that a new entry gets.
    fresh: u64,
}

/// What a base keeps of the rows so far.
pub(crate) struct History {
    context: Context,
    /// Those up to the last that has been looked at. Each holds a word with its top bit flipped, so
    /// that zero can mean that it has none.
    slots: Vec<u64>,
    slot_mask: usize,
    /// What the last row adds to the next one's sum.
    carry: u64,
}

impl History {
    /// That before the first of so many rows.
    pub(crate) fn new(rows: usize) -> Self {
        let slot_mask = rows.next_power_of_two().min(MAX_SLOTS) - 1;
        Self { context: Context::default(), slots: Vec::new(), slot_mask, carry: 0 }
    }
}

/// How a word and its context make a code.
#[derive(Clone, Copy)]
enum Coding {
    Difference,
    Fresh,
    Age,
    Guess,
}

impl Base {
    /// The other columns whose words it needs.
    pub(crate) fn columns(&self) -> Vec<usize> {
        match self {
            Self::Sum(terms) => terms.iter().map(|term| term.column).collect(),
            Self::Max(pair) | Self::Min(pair) => pair.to_vec(),
            Self::Keyed(column) | Self::Follows(column) => vec![*column],
            Self::Zero | Self::Fresh | Self::Age | Self::Repeats | Self::Cycle => Vec::new(),
        }
    }

    /// Whether a row's code does not depend on the column's earlier rows.
    pub(super) fn is_stateless(&self) -> bool {
        matches!(self, Self::Zero | Self::Sum(_) | Self::Max(_) | Self::Min(_))
    }

    fn coding(&self) -> Coding {
        match self {
            Self::Fresh => Coding::Fresh,
            Self::Age => Coding::Age,
            Self::Repeats | Self::Cycle | Self::Follows(_) => Coding::Guess,
            _ => Coding::Difference,
        }
    }

    /// The codes of the rows that are present, given the words of all `columns`.
    pub(crate) fn apply(
        &self,
        words: &[u64],
        presence: Option<&[bool]>,
        columns: &[&[u64]],
    ) -> Vec<u64> {
        let (mut codes, history) = (vec![0; words.len()], &mut History::new(words.len()));
        if self.is_stateless() {
            self.add_predictions(history, &mut codes, columns);
            codes.iter_mut().zip(words).for_each(|(code, word)| *code = word.wrapping_sub(*code));
        } else {
            let coding = self.coding();
            self.walk(history, words.len(), columns, |row, Context { predicted, fresh, .. }| {
                let word = words[row];
                let is_old = u64::from(word != fresh);
                codes[row] = match coding {
                    Coding::Difference => word.wrapping_sub(predicted),
                    Coding::Fresh => is_old * (word + 1),
                    Coding::Age => fresh - word,
                    Coding::Guess => u64::from(word != predicted) * (1 + is_old * (word + 1)),
                };
                word
            });
        }
        keep_present(&mut codes, presence);
        codes
    }

    /// Turns the codes of the next rows into their words, given the words of all `columns` in those rows.
    /// The code of a row that is not present may be anything.
    pub(crate) fn undo(
        &self,
        history: &mut History,
        words: &mut [u64],
        presence: Option<&[bool]>,
        columns: &[impl AsRef<[u64]>],
    ) {
        if self.is_stateless() {
            self.add_predictions(history, words, columns);
            let mut above = history.context.above;
            for (word, &has_value) in words.iter_mut().zip(presence.unwrap_or_default()) {
                above = if has_value { *word } else { above };
                *word = above;
            }
            history.context.above = *words.last().unwrap_or(&above);
            return;
        }
        let coding = self.coding();
        self.walk(history, words.len(), columns, |row, Context { above, predicted, fresh }| {
            let code = words[row];
            let word = match coding {
                Coding::Difference => code.wrapping_add(predicted),
                Coding::Fresh => code.checked_sub(1).unwrap_or(fresh),
                Coding::Age => fresh.wrapping_sub(code),
                Coding::Guess => [predicted, fresh, code.wrapping_sub(2)][code.min(2) as usize],
            };
            words[row] = if presence.is_none_or(|presence| presence[row]) { word } else { above };
            words[row]
        });
    }

    /// Gives `step` the context of each row in turn. It returns the row's word.
    #[inline(always)]
    fn walk(
        &self,
        history: &mut History,
        rows: usize,
        columns: &[impl AsRef<[u64]>],
        mut step: impl FnMut(usize, Context) -> u64,
    ) {
        const FLIP: u64 = 1 << 63;

        let History { mut context, ref mut slots, slot_mask, .. } = *history;
        let mut advance = |row, context: &mut Context, predicted| {
            context.above = step(row, Context { predicted, ..*context });
            context.fresh = context.fresh.max(context.above.wrapping_add(1));
        };
        let keys = match *self {
            Self::Keyed(column) | Self::Follows(column) => Some(columns[column].as_ref()),
            _ => None,
        };
        if keys.is_some() || *self == Self::Cycle {
            let is_keyed = matches!(self, Self::Keyed(_));
            for row in 0..rows {
                let number = keys.map_or(context.above, |keys| keys[row]) as usize & slot_mask;
                if number >= slots.len() {
                    slots.resize((number + 1).next_power_of_two(), 0);
                }
                let slot = &mut slots[number];
                let otherwise = if is_keyed { context.above } else { context.fresh };
                advance(row, &mut context, if *slot == 0 { otherwise } else { *slot ^ FLIP });
                *slot = context.above ^ FLIP;
            }
        } else {
            for row in 0..rows {
                let above = context.above;
                advance(row, &mut context, above);
            }
        }
        history.context = context;
    }

    /// Adds the predictions that other columns alone give.
    fn add_predictions(
        &self,
        history: &mut History,
        words: &mut [u64],
        columns: &[impl AsRef<[u64]>],
    ) {
        match self {
            Self::Max([a, b]) | Self::Min([a, b]) => vectorised!(|_| {
                let pairs = columns[*a].as_ref().iter().zip(columns[*b].as_ref());
                let is_max = matches!(self, Self::Max(_));
                for (word, (&a, &b)) in words.iter_mut().zip(pairs) {
                    let is_first = (a.cast_signed() > b.cast_signed()) == is_max;
                    *word = word.wrapping_add(if is_first { a } else { b });
                }
            }),
            Self::Sum(terms) if !words.is_empty() => vectorised!(|_| {
                words[0] = words[0].wrapping_add(std::mem::take(&mut history.carry));
                for &Term { column, factor, is_above } in terms {
                    let (others, factor) = (columns[column].as_ref(), factor.cast_unsigned());
                    for (word, other) in words[is_above.into()..].iter_mut().zip(others) {
                        *word = word.wrapping_add(other.wrapping_mul(factor));
                    }
                    if let Some(last) = others.get(words.len() - 1).filter(|_| is_above) {
                        history.carry = history.carry.wrapping_add(last.wrapping_mul(factor));
                    }
                }
            }),
            _ => {}
        }
    }

    pub(crate) fn write(&self, body: &mut Vec<u8>) {
        body.push(match self {
            Self::Zero => 0,
            Self::Sum(_) => 1,
            Self::Max(_) => 2,
            Self::Min(_) => 3,
            Self::Keyed(_) => 4,
            Self::Fresh => 5,
            Self::Age => 6,
            Self::Repeats => 7,
            Self::Cycle => 8,
            Self::Follows(_) => 9,
        });
        let Self::Sum(terms) = self else {
            return self.columns().into_iter().for_each(|column| put_number(column as u64, body));
        };
        put_number(terms.len() as u64, body);
        for &Term { column, factor, is_above } in terms {
            put_number(2 * column as u64 + u64::from(is_above), body);
            put_number(zigzag(factor), body);
        }
    }

    /// Reads the base of a column in a table of `width` columns.
    pub(crate) fn read(reader: &mut FieldReader, width: usize) -> Result<Self, Fault> {
        let (tag, last) = (reader.byte()?, width - 1);
        Ok(match tag {
            0 => Self::Zero,
            1 => {
                let terms = (0..reader.count(MAX_TERMS)?).map(|_| {
                    let (field, factor) = (reader.count(2 * last + 1)?, unzigzag(reader.number()?));
                    Ok(Term { column: field / 2, factor, is_above: field % 2 == 1 })
                });
                Self::Sum(terms.collect::<Result<_, Fault>>()?)
            }
            2 => Self::Max([reader.count(last)?, reader.count(last)?]),
            3 => Self::Min([reader.count(last)?, reader.count(last)?]),
            4 => Self::Keyed(reader.count(last)?),
            5 => Self::Fresh,
            6 => Self::Age,
            7 => Self::Repeats,
            8 => Self::Cycle,
            9 => Self::Follows(reader.count(last)?),
            _ => return Err(Fault::Unknown("base of a column")),
        })
    }
}

/// As `inspect` shows it, with columns counted from 1.
impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Zero => "zero",
            Self::Sum(terms) if terms.len() > 1 => "sum",
            Self::Sum(terms) if terms.iter().any(|term| term.is_above) => "above",
            Self::Sum(_) => "beside",
            Self::Max(_) => "max",
            Self::Min(_) => "min",
            Self::Keyed(_) => "keyed",
            Self::Fresh => "fresh",
            Self::Age => "age",
            Self::Repeats => "repeats",
            Self::Cycle => "cycle",
            Self::Follows(_) => "follows",
        };
        f.write_str(name)?;
        self.columns().iter().try_for_each(|column| write!(f, ":{}", column + 1))
    }
}
