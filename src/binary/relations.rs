//! Fields that are coded against each other, by the bases of a table's columns.

use super::{Planes, RecordField};
use crate::chunk::Fault;
use crate::text::table::{Base, Role, Series, choose_bases, stretches};
use crate::{Level, Options};

/// The records that the bases are chosen from.
const SAMPLE: usize = 2048;

/// With fewer records, the search takes longer than coding them.
const FEWEST_ROWS: usize = 1024;

/// The base of each field.
pub(super) fn choose(
    fields: &[RecordField],
    planes: &Planes,
    rows: usize,
    options: &Options,
) -> Result<Vec<Base>, Fault> {
    let candidates = fields.iter().filter(|field| field.has_words()).count();
    if candidates < 2 || rows < FEWEST_ROWS || options.level < Level::Default {
        return Ok(vec![Base::Zero; fields.len()]);
    }
    let samples = Vec::from_iter(fields.iter().enumerate().map(|(index, field)| {
        let parts = stretches(rows, SAMPLE).filter(|_| field.has_words());
        Vec::from_iter(parts.flat_map(|part| planes.words(index, part)))
    }));
    let series = Vec::from_iter(samples.iter().map(|words| {
        let varies = words.iter().any(|&word| word != words[0]);
        let role = if varies { Role::Numbers(Some(0)) } else { Role::Text };
        Series { words, presence: None, role }
    }));
    choose_bases(&series, rows, options)
}

/// Calls `apply` with the words of the fields that a base needs, each at its field's index.
pub(super) fn with_columns<R>(
    base: &Base,
    planes: &Planes,
    rows: usize,
    apply: impl FnOnce(&[&[u64]]) -> R,
) -> R {
    let needed = base.columns();
    let words = Vec::from_iter(needed.iter().map(|&field| planes.words(field, 0..rows)));
    let mut columns = vec![&[][..]; needed.iter().max().map_or(0, |last| last + 1)];
    needed.iter().zip(&words).for_each(|(&field, words)| columns[field] = words);
    apply(&columns)
}
