//! How often each value of a file occurs, for `analyze` and `design`.

use std::collections::HashMap;
use std::path::Path;

use intpress::design::Weights;
use intpress::internal::zigzag;

use crate::failure::{Failure, Outcome};
use crate::{reading, source};

const MOST_DISTINCT: usize = 1 << 24;

#[derive(Clone)]
pub struct Tally {
    name: String,
    /// Each distinct value with its count, in rising order.
    pub counts: Vec<(i128, u64)>,
    pub is_signed: bool,
}

impl Tally {
    pub fn read(path: &Path, reading: &reading::Arguments) -> Outcome<Self> {
        Self::read_with(path, reading, |_| {})
    }

    /// Also shows the values to `visit`, in their order.
    pub fn read_with(
        path: &Path,
        reading: &reading::Arguments,
        mut visit: impl FnMut(&[i128]),
    ) -> Outcome<Self> {
        let (name, mut counts) = (source::name_of(path), HashMap::new());
        let report = reading.read_values(path, |values| {
            if counts.len() <= MOST_DISTINCT {
                values.iter().for_each(|&value| *counts.entry(value).or_insert(0) += 1);
                visit(values);
            }
        })?;
        let mut counts: Vec<(i128, u64)> = counts.into_iter().collect();
        counts.sort_unstable();
        let problem = match counts[..] {
            [] => "it holds no values".into(),
            [(..0, _), .., (largest, _)] if largest > i64::MAX.into() => {
                "its values fit neither u64 nor i64; take one --column".into()
            }
            _ if counts.len() > MOST_DISTINCT => {
                format!("it passes the limit of {MOST_DISTINCT} distinct values; give a sample")
            }
            [(least, _), ..] => {
                let is_signed = report.element.map_or(least < 0, |element| element.is_signed());
                return Ok(Self { name, counts, is_signed });
            }
        };
        Err(Failure::Failed(problem).in_file(name))
    }

    /// Each distinct value as codes see it, with its count.
    pub fn numbered(&self) -> impl Iterator<Item = (u64, u64)> {
        let number = |value| if self.is_signed { zigzag(value as i64) } else { value as u64 };
        self.counts.iter().map(move |&(value, count)| (number(value), count))
    }

    pub fn minimum(&self) -> i128 {
        self.counts[0].0
    }

    /// Takes the least value from all, so that they start at 0.
    pub fn subtract_minimum(&mut self) {
        let least = self.minimum();
        self.counts.iter_mut().for_each(|(value, _)| *value -= least);
        (self.name, self.is_signed) = (format!("{}, less {least}", self.name), false);
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().map(|(_, count)| count).sum()
    }

    pub fn weights(&self) -> Outcome<Weights> {
        Ok(Weights::new(self.counts.iter().map(|&(_, count)| count as f64))?)
    }

    pub fn description(&self) -> String {
        let signs = if self.is_signed { ", numbered 0, -1, 1, -2, ..." } else { "" };
        format!("{}: {} values, {} distinct{signs}", self.name, self.total(), self.counts.len())
    }
}
