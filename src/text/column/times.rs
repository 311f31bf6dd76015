//! A column of times as binary values, with few of its cells printed.
//!
//! Of the rows in one period, only the first gets its cell. That *sample* is surveyed and converted like any
//! other cell, and the other rows are so many ticks from it.

use crate::text::table::{Moment, scatter};

/// How many periods are remembered. A row of one that was forgotten becomes a sample too.
const PERIODS: usize = 1 << 14;

pub(crate) struct Times {
    /// For each row, the number of its sample, and how many ticks it is after that.
    pub(super) numbers: Vec<u32>,
    pub(super) ticks: Vec<i64>,
    pub(super) samples: Vec<Sample>,
}

pub(super) struct Sample {
    /// There is none if it stands for no other row.
    pub(super) moment: Option<Moment>,
    /// How many rows it stands for.
    pub(super) rows: u32,
}

impl Times {
    pub(super) fn with_capacity(rows: usize) -> Self {
        Self {
            numbers: Vec::with_capacity(rows),
            ticks: Vec::with_capacity(rows),
            samples: Vec::new(),
        }
    }

    /// Adds a row that is a sample.
    pub(super) fn push(&mut self, moment: Option<Moment>) {
        self.numbers.push(self.samples.len() as u32);
        self.ticks.push(0);
        self.samples.push(Sample { moment, rows: 1 });
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.numbers[..])
            + size_of_val(&self.ticks[..])
            + size_of_val(&self.samples[..])
    }
}

/// The numbers of the latest samples, by a hash of their periods.
pub(super) struct Periods(Vec<u32>);

impl Periods {
    pub(super) fn new(rows: usize) -> Self {
        Self(vec![0; rows.next_power_of_two().min(PERIODS)])
    }

    /// Adds a row to `times` if its period has a sample, and returns whether it did. If not, the row
    /// is taken to become the next sample.
    #[inline]
    pub(super) fn follow(&mut self, moment: Moment, times: &mut Times) -> bool {
        // The top bits keep consecutive periods apart.
        let hash = scatter(scatter(moment.period[0]).wrapping_add(moment.period[1]));
        let place = (((hash >> 32) * self.0.len() as u64) >> 32) as usize;
        let number = self.0[place];
        if let Some(Sample { moment: Some(first), rows }) = times.samples.get_mut(number as usize)
            && first.period == moment.period
            && let Some(ticks) = moment.word.checked_sub(first.word)
        {
            *rows += 1;
            times.numbers.push(number);
            times.ticks.push(ticks);
            return true;
        }
        self.0[place] = times.samples.len() as u32;
        false
    }
}
