//! Plays the values of a file through a buffer, in bounded memory.

use std::collections::HashMap;
use std::io::Seek;

use intpress::{Decoder, Encoder, Level, Options};
use tempfile::SpooledTempFile;

use super::subject::Listed;
use crate::failure::{Failure, Outcome};

/// A recording moves from memory to a temporary file at this size.
const SPOOL_BYTES: usize = 16 << 20;
/// Overflows are counted for at most this many sizes, evenly spaced.
const MOST_SIZES: u64 = 4096;
/// A backlog must pass a size by this many bits, so that the rounding of a rate such as 3.7 cannot.
const ROUNDING: f64 = 1e-6;
const BATCH: usize = 1 << 14;

/// The values in their order. The codes are known only once all have been seen, and a pipe cannot
/// be read again, so they are kept, compressed.
pub struct Recording {
    /// Only the low 64 bits are kept, which tell apart the values of either sign.
    encoder: Encoder<SpooledTempFile, i64>,
    written: intpress::Result<()>,
}

/// What one code's words do to the buffer.
#[derive(Clone, Default)]
pub struct Backlog {
    /// The values and the bits that have come since the buffer was last empty.
    values: u64,
    bits: f64,
    pub largest: f64,
    /// For each multiple of `step`, how many backlogs passed it but not the next.
    counts: Vec<u64>,
    /// In bits; a power of two.
    step: u64,
}

impl Recording {
    pub fn new() -> Self {
        let (spool, options) = (tempfile::spooled_tempfile(SPOOL_BYTES), Options::default());
        Self { encoder: Encoder::new(spool, &options.with_level(Level::Fast)), written: Ok(()) }
    }

    pub fn add(&mut self, values: &[i128]) {
        if self.written.is_ok() {
            self.written =
                self.encoder.write(&Vec::from_iter(values.iter().map(|&value| value as i64)));
        }
    }

    /// The backlogs of several codes, each given by its lengths for the symbols of `listed`. They
    /// count at the same sizes.
    pub fn play(self, listed: &Listed, codes: &[Vec<f64>], rate: f64) -> Outcome<Vec<Backlog>> {
        let mut spool = self.written.and_then(|()| self.encoder.finish()).map_err(|error| {
            let folder = std::env::temp_dir();
            Failure::new(format!("cannot keep the values in {}: {error}", folder.display()))
        })?;
        spool.rewind()?;
        let as_read = |&(value, _): &(i128, u64)| (value + listed.subtracted.unwrap_or(0)) as i64;
        let values = listed.tally.iter().flat_map(|tally| &tally.counts).map(as_read);
        let symbols: HashMap<i64, usize> = values.zip(0..).collect();

        let mut backlogs = vec![Backlog { step: 1, ..Backlog::default() }; codes.len()];
        let (mut decoder, mut batch) = (Decoder::<_, i64>::new(spool), vec![0; BATCH]);
        while let count @ 1.. = decoder.read(&mut batch)? {
            for symbol in batch[..count].iter().map(|value| symbols[value]) {
                for (backlog, lengths) in backlogs.iter_mut().zip(codes) {
                    backlog.add(lengths[symbol], rate);
                }
            }
        }
        let step = backlogs.iter().map(|backlog| backlog.step).max().unwrap_or(1);
        for backlog in &mut backlogs {
            while backlog.step < step {
                backlog.coarsen();
            }
        }
        Ok(backlogs)
    }
}

impl Backlog {
    /// A word enters, and then `rate` bits leave.
    fn add(&mut self, length: f64, rate: f64) {
        (self.values, self.bits) = (self.values + 1, self.bits + length);
        let backlog = self.bits - self.values as f64 * rate;
        if backlog <= ROUNDING {
            (self.values, self.bits) = (0, 0.0);
            return;
        }
        self.largest = self.largest.max(backlog);
        let greatest_passed = ((backlog - ROUNDING).ceil() - 1.0) as u64;
        while greatest_passed / self.step >= MOST_SIZES {
            self.coarsen();
        }
        let place = (greatest_passed / self.step) as usize;
        self.counts.resize(self.counts.len().max(place + 1), 0);
        self.counts[place] += 1;
    }

    fn coarsen(&mut self) {
        self.counts = self.counts.chunks(2).map(|pair| pair.iter().sum()).collect();
        self.step *= 2;
    }

    /// The sizes from 0 to the first that is never passed.
    pub fn sizes(&self) -> Vec<u64> {
        (0..=self.counts.len() as u64).map(|place| place.saturating_mul(self.step)).collect()
    }

    /// After how many values the backlog passed each of the first `count` sizes.
    pub fn overflows(&self, count: usize) -> Vec<u64> {
        (0..count).map(|place| self.counts.iter().skip(place).sum()).collect()
    }
}
