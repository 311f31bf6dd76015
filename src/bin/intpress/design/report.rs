//! What `intpress design` has to say, and how it says it.

use std::io::Write;

use intpress::design::{OpenEnded, PrefixCode};
use intpress::{Code, Codebook, Penalty};
use serde_json::Value;

use crate::failure::{Failure, Outcome};
use crate::figures::{Figures, Limits, chance, decimal, print_table};
use crate::tally::Tally;

/// The rows of the table, and the words of an endless code.
pub const SHOWN: usize = 32;
/// The table cuts words after this many digits.
const SHOWN_DIGITS: usize = 64;
const MOST_JSON_DIGITS: u64 = 1 << 30;

pub enum Words {
    Finite(PrefixCode),
    Endless(Codebook),
    /// The ways down a search tree, with the comparisons that each symbol takes.
    Paths(Vec<String>, Vec<u32>),
}

pub struct Report {
    pub figures: Figures,
    pub words: Words,
    /// One for each symbol that is listed.
    pub probabilities: Vec<f64>,
    /// A further column: its JSON field, its heading and its numbers.
    pub column: Option<(&'static str, &'static str, Vec<f64>)>,
    /// What the symbols stand for, if not for themselves.
    pub tally: Option<Tally>,
    /// The symbols of a finite code, if some are escapes. Those are not listed.
    open: Option<OpenEnded>,
}

/// The lines that every report begins with.
pub fn heading(source: String, named: Option<Code>, method: &str) -> Figures {
    let mut figures = Figures::default();
    figures.text("source", source);
    figures.field("code", named.map_or("designed".into(), |code| code.to_string()));
    figures.field("method", method);
    figures.line("code", named.map_or(method.into(), |code| format!("{code}, {method}")));
    figures
}

pub fn add_penalty(figures: &mut Figures, penalty: Penalty, cost: f64, limits: &Limits) {
    let meaning = format!("{} ({penalty}: {})", limits.unit, penalty.description());
    figures.number("penalty", "penalty", cost, &meaning);
    figures.limits(limits);
}

impl Report {
    pub fn new(figures: Figures, words: Words, probabilities: Vec<f64>) -> Self {
        Self { figures, words, probabilities, column: None, tally: None, open: None }
    }

    /// Takes the escapes of `open` out of the lists, and gives the length of the longest.
    pub fn leave_open(&mut self, open: OpenEnded) {
        let escapes =
            self.lengths().into_iter().zip(open.symbols()).filter(|(_, value)| value.is_none());
        let longest = escapes.map(|(length, _)| length).max().unwrap_or(0);
        self.figures.field("escape_length", longest);
        let line = format!("any other value's word begins with one, of at most {longest} bits");
        self.figures.line("escape", line);

        self.open = Some(open);
        self.probabilities = self.listed(self.probabilities.iter().copied()).collect();
        let column = self.column.take();
        self.column = column.map(|(key, heading, all)| (key, heading, self.listed(all).collect()));
    }

    /// Of one item for each symbol, those that are not of escapes.
    fn listed<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let mut values = self.open.iter().flat_map(OpenEnded::symbols);
        items.into_iter().filter(move |_| values.next() != Some(None))
    }

    pub fn codebook(&self) -> Outcome<Codebook> {
        if let (Words::Finite(code), Some(open)) = (&self.words, &self.open) {
            return Ok(open.codebook(code)?);
        }
        match (&self.words, &self.tally) {
            (Words::Finite(code), None) => Ok(code.codebook()?),
            (Words::Finite(code), Some(tally)) => {
                Ok(code.codebook_for(tally.numbered().map(|(value, _)| value))?)
            }
            (Words::Endless(codebook), _) => Ok(codebook.clone()),
            (Words::Paths(..), _) => Err(Failure::usage("a search tree is no prefix code to save")),
        }
    }

    /// The code and what it was made for, in a line.
    pub fn title(&self) -> String {
        let field = |key: &str| self.figures.fields.get(key).and_then(Value::as_str).unwrap_or("");
        format!("A prefix code ({}, {}) for {}", field("code"), field("method"), field("source"))
    }

    fn lengths(&self) -> Vec<u64> {
        match &self.words {
            Words::Finite(code) => {
                self.listed(code.lengths()).map(|&length| length.into()).collect()
            }
            Words::Paths(_, lengths) => lengths.iter().map(|&length| length.into()).collect(),
            Words::Endless(_) => self.words().map(|word| word.len() as u64).collect(),
        }
    }

    fn words(&self) -> Box<dyn Iterator<Item = String> + '_> {
        match &self.words {
            Words::Finite(code) => Box::new(self.listed(code.words())),
            Words::Paths(paths, _) => Box::new(paths.iter().cloned()),
            Words::Endless(codebook) => {
                let values = 0..self.probabilities.len() as u64;
                Box::new(values.map_while(|value| Some(codebook.codeword(value)?.to_string())))
            }
        }
    }

    fn symbol(&self, place: usize) -> i128 {
        self.tally.as_ref().map_or(place as i128, |tally| tally.counts[place].0)
    }

    pub fn print(&self, out: &mut impl Write) -> Outcome {
        let mut headings = vec!["symbol", "probability", "length"];
        headings.extend(self.column.iter().map(|&(_, heading, _)| heading));
        headings.push(if matches!(self.words, Words::Paths(..)) { "path" } else { "codeword" });
        let mut rows = vec![headings.iter().map(|&heading| heading.into()).collect()];
        for (place, (word, length)) in self.words().zip(self.lengths()).take(SHOWN).enumerate() {
            let p = chance(self.probabilities[place]);
            let mut row = vec![self.symbol(place).to_string(), p, length.to_string()];
            row.extend(self.column.iter().map(|(_, _, numbers)| decimal(numbers[place])));
            row.push(match word.len() {
                0 => "(empty)".into(),
                1..=SHOWN_DIGITS => word,
                _ => format!(
                    "{}...{}",
                    &word[..SHOWN_DIGITS / 2],
                    &word[word.len() - SHOWN_DIGITS / 2..]
                ),
            });
            rows.push(row);
        }
        self.figures.print(out)?;
        print_table(out, &rows, headings.len() - 1)?;
        match (&self.words, self.probabilities.len().saturating_sub(SHOWN)) {
            (Words::Endless(_), _) if rows.len() > SHOWN => writeln!(out, "   ...  and so on")?,
            (_, 0) => {}
            (_, more) => writeln!(out, "   ...  {more} more, which --json lists")?,
        }
        Ok(())
    }

    /// The lists may have millions of items, so they are written as they are made.
    pub fn write_json(&self, out: &mut impl Write) -> Outcome {
        let lengths = self.lengths();
        if lengths.iter().sum::<u64>() > MOST_JSON_DIGITS {
            return Err(Failure::new(format!(
                "the words pass the limit of {MOST_JSON_DIGITS} digits for JSON; \
                 set --max-length, or save them with -o"
            )));
        }
        write!(out, "{{")?;
        for (key, value) in &self.figures.fields {
            write!(out, "\n  \"{key}\": {value},")?;
        }
        if let Some((key, _, numbers)) = &self.column {
            write!(out, "\n  \"{key}\": {},", Value::from(&numbers[..]))?;
        }
        let mut list =
            |key: &str, items: &mut dyn Iterator<Item = String>, quote: &str, end: &str| {
                write!(out, "\n  \"{key}\": [")?;
                for (place, item) in items.enumerate() {
                    let parts = [if place == 0 { "" } else { "," }, quote, &item, quote];
                    parts.iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
                }
                write!(out, "]{end}")
            };
        if let Some(tally) = &self.tally {
            list("symbols", &mut tally.counts.iter().map(|(value, _)| value.to_string()), "", ",")?;
        }
        list("lengths", &mut lengths.iter().map(u64::to_string), "", ",")?;
        Ok(list("codewords", &mut self.words(), "\"", "\n}\n")?)
    }
}
