//! A range of the lines of a text, or of the bytes of an archive, just as they were.

use std::io::Write;
use std::ops::Range;

use super::ruler::{Fetched, Ruler, Unit};
use crate::stream::Selection;
use crate::text::next_line;
use crate::{Error, Result};

/// Writes the selected part of the chunks that `next` reads, and returns how many lines or bytes
/// that is. Damage matters only within that part.
pub(super) fn write(
    unit: Unit,
    selection: Selection,
    next: &mut dyn FnMut(&mut Vec<u8>) -> Result<Option<Fetched>>,
    out: &mut dyn Write,
) -> Result<u64> {
    let wanted = selection.within(u64::MAX);
    let (mut ruler, mut body, mut bytes) = (Ruler::new(unit), Vec::new(), Vec::new());
    // The damage since the last good chunk, and whether that chunk stopped within a line.
    let (mut damage, mut is_within_line) = (None, false);
    while ruler.position() < wanted.end || damage.is_some() {
        let Some(chunk) = next(&mut body)? else { break };
        let is_begun = ruler.position() >= wanted.start && damage.is_none();
        let span = ruler.place(&chunk, &body)?;
        let (record, span) = match (chunk.record, span) {
            (Ok(record), Some(span)) => (record, span),
            (Err(error), _) if is_begun => return Err(error),
            (record, _) => {
                damage = damage.or(record.err());
                continue;
            }
        };
        if let Some(error) = damage.take().filter(|_| wanted.start < span.start) {
            return Err(error);
        } else if span.end.saturating_add(1) < wanted.start {
            continue;
        }
        let (text, encoding) = ruler.text(&record, &body)?;
        let [start, end] = [wanted.start, wanted.end].map(|position| {
            let count = position.saturating_sub(span.start);
            match unit {
                _ if position > span.end => text.len(),
                Unit::Lines => (0..count).fold(0, |at, _| next_line(&text, at)),
                _ => count as usize,
            }
        });
        bytes.clear();
        let encoded = encoding.write(&text[start..end], &mut bytes);
        encoded.map_err(|fault| record.location.error(fault))?;
        out.write_all(&bytes).and_then(|()| out.flush())?;
        is_within_line = ruler.ends_within_line(&text) || (is_within_line && text.is_empty());
    }
    damage.map_or(Ok(()), Err)?;
    let count = ruler.position().saturating_add(is_within_line.into());
    let Range { start, end } = selection.within(count);
    if end > count {
        let unit = unit.name();
        return Err(Error::Input(format!(
            "the range {start}..{end} does not lie within the {count} {unit}"
        )));
    }
    Ok(end - start)
}
