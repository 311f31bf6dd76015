//! What can still be read of data that is cut or damaged.

use std::io::{Read, Seek};
use std::ops::Range;

use super::ruler::{Fetched, Ruler, Unit};
use crate::container::ChunkMap;
use crate::text::integers::Table;
use crate::{Error, Part, Result};

/// The selections that [`decompress_seeking`](super::decompress_seeking) can give of some data.
#[derive(Debug)]
pub struct Intact {
    /// What they count.
    pub unit: Unit,
    /// In rising order. None is empty, and damage lies between each two.
    pub ranges: Vec<Range<u64>>,
    /// Whether some are of values with gaps between them, which have to be skipped.
    pub has_gaps: bool,
}

impl Intact {
    /// Checks the checksum of every chunk. One that the `error` names is damaged even if it passes.
    ///
    /// # Errors
    ///
    /// If reading fails, or not even the first chunk can be found.
    pub fn of(file: impl Read + Seek, error: &Error) -> Result<Self> {
        let mut map = ChunkMap::new(file)?;
        let unit = Unit::of(&mut map)?;
        let mut intact = Self { unit, ranges: Vec::new(), has_gaps: false };
        let (mut ruler, mut body, mut follows_damage) = (Ruler::new(unit), Vec::new(), true);
        for number in map.chunks() {
            let chunk = Fetched::from_map(&mut map, number, &mut body)?;
            // Where arrays and texts have been joined, a range ends with the first kind.
            let Ok(span) = ruler.place(&chunk, &body) else { break };
            let own = Part::Chunk(number as u64);
            let is_named = matches!(*error, Error::Damaged { part, .. } if part == own);
            let (Ok(record), Some(mut span), false) = (chunk.record, span, is_named) else {
                follows_damage = true;
                continue;
            };
            let is_text = record.location.element.is_none();
            if unit == Unit::Values {
                intact.has_gaps |= is_text && Table::has_gaps(&body, record.extent.count);
            } else if number + 1 == map.chunks().end && map.count().is_ok() {
                let Ok((text, _)) = ruler.text(&record, &body) else { break };
                span.end = span.end.saturating_add(ruler.ends_within_line(&text).into());
            }
            match intact.ranges.last_mut().filter(|_| !follows_damage) {
                Some(last) => last.end = span.end,
                None => intact.ranges.push(span),
            }
            follows_damage = false;
        }
        intact.ranges.retain(|range| !range.is_empty());
        Ok(intact)
    }
}
