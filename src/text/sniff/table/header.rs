//! Where the data of any table starts, and which line before it names the columns.

use super::sniff::Sample;
use crate::text::Row;
use crate::text::table::{Rows, Syntax, Value};

/// The titles and the header lie within this many bytes, and this many lines that are no comments.
const MAX_HEAD: usize = 1 << 20;
const MAX_TITLES: usize = 64;

/// The lines before the data.
pub(crate) struct Head {
    pub(crate) length: usize,
    /// Where the line starts that names the columns.
    pub(crate) names: Option<usize>,
    /// Whether that is taken for names only because it comes first.
    pub(crate) is_guessed: bool,
    /// Where the first line after the names starts that is taken for units, though it may be data.
    pub(crate) units: Option<usize>,
}

/// A line that may name the columns.
struct Candidate {
    start: usize,
    /// Of several, the first with the most names is taken, as units follow names. Comments come last.
    rank: (bool, usize),
}

/// Looks for data from `start` on, unless the `length` of the head is known.
pub(crate) fn find(text: &[u8], sample: &Sample, start: usize, length: Option<usize>) -> Head {
    let (syntax, has_values) = (&sample.syntax, sample.has_values());
    let text = &text[..length.unwrap_or(text.len().min(MAX_HEAD))];
    let (mut rows, mut best) = (Rows::new(text, syntax), None::<Candidate>);
    let (mut head, mut is_guessed, mut title_starts) = (None, false, Vec::new());
    while let Some(Row { edges, .. }) = rows.next() {
        let (cells, at) = (edges.len() - 1, edges[0] as usize);
        let line = &text[at..edges[cells] as usize];
        let is_remark = syntax.is_remark(line, cells);
        if length.is_none() && at < start {
            continue;
        }
        if length.is_none() && !is_remark {
            let content = |pair: &[u32]| {
                Value::of(&syntax.content(&text[pair[0] as usize..pair[1] as usize]))
            };
            let values = Vec::from_iter(edges.windows(2).map(content));
            let integer = |pair: &[u32]| {
                str::from_utf8(&syntax.content(&text[pair[0] as usize..pair[1] as usize]))
                    .ok()?
                    .parse()
                    .ok()
            };
            let integers = Vec::from_iter(edges.windows(2).map(integer));
            let has_header = best.as_ref().is_some_and(|best| best.rank.0);
            let is_data = match has_values.contains(&true) {
                true => is_data(&values, &integers, &has_values, syntax, best.as_ref()),
                // Words under words: only its place marks a header, and only in a table with delimiters.
                false => has_header || syntax.width == 1 || syntax.delimiter == Syntax::BLANKS,
            };
            is_guessed = has_header && !has_values.contains(&true);
            if is_data || title_starts.len() == MAX_TITLES {
                head = is_data.then_some(at);
                break;
            }
            title_starts.push(at);
        }
        let names = syntax.names(syntax.first_line(line));
        let filled = names.iter().filter(|name| !name.is_empty()).count();
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        // Rows may end in a delimiter that the header lacks, or the other way round.
        let fits = match names.len() {
            count if count + 1 == syntax.width => !has_values[count] && sample.is_last_empty(),
            count => count >= syntax.width && named <= syntax.width,
        };
        let rank = (!is_remark, filled);
        let is_better = |best: &Candidate| rank > best.rank || (is_remark && rank == best.rank);
        if fits && 2 * filled >= syntax.width && best.as_ref().is_none_or(is_better) {
            best = Some(Candidate { start: at, rank });
        }
    }
    let names = best.map(|best| best.start);
    let units = names.and_then(|names| title_starts.into_iter().find(|&at| at > names));
    match length.or(head) {
        Some(length) => Head { length, names, is_guessed, units },
        None => Head { length: start.min(text.len()), names: None, is_guessed: false, units: None },
    }
}

/// Whether a line is the table's first of data, given the best `header` so far.
fn is_data(
    cells: &[Value],
    integers: &[Option<i64>],
    has_values: &[bool],
    syntax: &Syntax,
    header: Option<&Candidate>,
) -> bool {
    let (has_header, names) = header.map_or((false, 0), |header| header.rank);
    let fits = syntax.fits(cells.len());
    let wanted = cells.iter().zip(has_values).filter(|(_, has)| **has || !fits);
    let wanted = Vec::from_iter(wanted.map(|(cell, _)| cell).filter(|cell| **cell != Value::Gap));
    let words = wanted.iter().filter(|cell| ***cell == Value::Text).count();
    if !fits {
        return words == 0 && !wanted.is_empty();
    }
    // A row of units has no value in it. A title may have one, if it is prose or is padded to the table's
    // width like the line above it.
    let is_below_names = has_header && names + 1 >= syntax.width;
    if is_below_names && syntax.delimiter != Syntax::BLANKS && words < wanted.len() {
        return true;
    }
    // Years or a count may name the columns, beside a name for a column of labels.
    let numbers =
        integers.iter().zip(has_values).filter_map(|(integer, has)| integer.filter(|_| *has));
    let numbers = Vec::from_iter(numbers);
    let is_count = numbers.len() >= 3
        && numbers.len() + words == wanted.len()
        && numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
        && has_values.contains(&false);
    let is_title =
        wanted.is_empty() && !has_header && cells.iter().skip(1).all(|cell| *cell == Value::Gap);
    2 * words <= wanted.len() && !is_title && (has_header || !is_count)
}
