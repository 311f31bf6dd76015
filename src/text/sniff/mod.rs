//! Learns from the start of a text how its lines are cut into cells, and where its data starts.
//!
//! A [`Sample`] is read with each delimiter in turn, and the best is kept. Its [`Head`] is found on the view
//! that the data is integers, and if the rows after it do not bear that out, on the view that it is any values.

mod header;
mod recognise;
mod sample;

pub(crate) use header::{Head, last_lines};
pub(crate) use recognise::{ContentGuess, is_plain_text, recognise};
pub(crate) use sample::{CellKind, Sample, SampleRow};

use header::HeadFinder;
use sample::Excerpt;

use super::value::is_gap;
use super::{
    DataCells, Delimiter, Grammar, MAX_UNCUT, Syntax, Takes, TextOptions, after_lines, count_lines,
    count_pairs, line_end, next_line, quote, without_bom,
};
use crate::message::{Field, Message};

/// The delimiters that are found unaided. Later ones are less often part of a cell, so they win ties.
const DELIMITERS: [u8; 5] = [Syntax::BLANKS, b',', b'|', b';', b'\t'];

/// How much each later place in that list adds to a delimiter's score.
const ORDER_WEIGHT: f32 = 0.02;

pub(crate) struct Sniffer<'a> {
    pub(crate) options: &'a TextOptions,
    pub(crate) sample: Sample<'a>,
    pub(crate) head: Head,
    /// Whether the delimiter was stated, by the user or by the file.
    pub(crate) is_settled: bool,
    /// Whether some column of a usual row holds no integers.
    pub(crate) has_text: bool,
}

impl<'a> Sniffer<'a> {
    /// Unless `text` is the whole file, it may stop anywhere. The length of its `head` may be known.
    pub(crate) fn new(
        text: &'a [u8],
        is_whole: bool,
        options: &'a TextOptions,
        head: Option<usize>,
    ) -> Self {
        let declared = declared_delimiter(text);
        let head = head.or(options.header_lines.map(|count| after_lines(text, count)));
        let start = head.unwrap_or(after_lines(text, declared.is_some().into()));
        let length = sample_length(text, start, options.takes);
        let length =
            if options.takes == Takes::Integers { length } else { shorten(text, start, length) };
        let excerpt = Excerpt {
            text: &text[..length.min(text.len())],
            start,
            is_whole: is_whole && length >= text.len(),
            // Where semicolons separate, the comma is a decimal point.
            thousands: options.delimiter.is_some_and(|given| given.0 != b';'),
        };
        let stated = options.delimiter.or(declared).map(|given| given.0);
        let takes_any = options.takes != Takes::Integers;
        let read = |has_brackets, has_marked_rows| {
            best_sample(
                excerpt,
                stated,
                takes_any,
                &Grammar { has_brackets, has_marked_rows, ..Grammar::default() },
            )
        };
        let mut sample = read(opens_array(excerpt), false);
        let mut finder = HeadFinder::for_integers(&sample);
        let starts_with_text = !sample.rows.iter().any(SampleRow::has_integer) || finder.is_text[0];
        if options.column.is_some() && starts_with_text {
            sample = read(sample.grammar.has_brackets, true);
            finder = HeadFinder::for_integers(&sample);
        }
        let (mut found, has_text) = (finder.find(head.is_some()), finder.is_text.contains(&true));

        let rows = &sample.rows[found.rows..];
        if takes_any && (!rows.iter().all(SampleRow::is_data) || sample.outnumbers(rows.len())) {
            let starts_with_values = sample.value_columns(&sample.rows_of_values())[0];
            let has_marks =
                !starts_with_values && excerpt.text.iter().any(|byte| matches!(byte, b'#' | b'%'));
            if sample.grammar.has_brackets || has_marks {
                sample = read(false, has_marks);
            }
            let may_be_aligned = stated.is_none() && sample.syntax().delimiter == Syntax::BLANKS;
            if let Some(syntax) = may_be_aligned.then(|| sample.aligned()).flatten() {
                sample = Sample::new(excerpt, Grammar { syntax, ..sample.grammar });
            }
            found = HeadFinder::for_values(&sample, &sample.rows_of_values()).find(head.is_some());
        }
        Self { options, sample, head: found, is_settled: stated.is_some(), has_text }
    }

    /// The rows of the sample that come after the head.
    pub(crate) fn rows(&self) -> &[SampleRow] {
        &self.sample.rows[self.head.rows..]
    }

    /// The number of the line that starts at `at`.
    pub(crate) fn line_number(&self, at: usize) -> u64 {
        count_lines(&self.sample.excerpt.text[..at]) + 1
    }

    /// Says so if a line of the head may as well be data.
    pub(crate) fn note(&self) -> Option<Message> {
        let (start, text) = (self.head.doubt?, self.sample.excerpt.text);
        let (line, shown) = (self.line_number(start), quote(&text[start..line_end(text, start)]));
        let note = Message::new(format!("line {line}, {shown}, is taken for a header; "));
        Some(note.option(Field::HeaderLines).text(" says otherwise"))
    }

    /// Whether a row of integers has been seen, so that what comes before it is all the header.
    pub(crate) fn has_integers(&self) -> bool {
        let is_data = if self.options.column.is_some() {
            SampleRow::has_integer
        } else {
            SampleRow::is_clean
        };
        self.sample.rows.iter().any(is_data)
    }

    /// Whether the lines that have come of a live text end in data, and not in titles of data to come.
    pub(crate) fn has_rows(&self) -> bool {
        /// No more titles than this are waited for.
        const MAX_TITLES: usize = 16;

        let rows = self.sample.rows_of_values();
        let Some(last) = rows.last() else { return false };
        let (values, words) = (last.count(CellKind::Integer), last.count(CellKind::Word));
        // A title in words may hold a number, and a header is followed by a line of its own width.
        let has_digit = self.sample.line(last).iter().any(u8::is_ascii_digit);
        let like_last = rows.iter().rev().take_while(|row| row.kinds.len() == last.kinds.len());
        values > words
            || (values > 0 && self.sample.syntax().delimiter != Syntax::BLANKS)
            || (has_digit && like_last.count() >= 3)
            || rows.len() > MAX_TITLES
    }
}

/// [`Sniffer::has_rows`], for a text of which nothing is known.
pub(crate) fn has_rows(text: &[u8]) -> bool {
    Sniffer::new(text, false, &TextOptions::any(), None).has_rows()
}

/// The excerpt with the delimiter that is `stated`, or else suits it best.
fn best_sample<'a>(
    excerpt: Excerpt<'a>,
    stated: Option<u8>,
    takes_any: bool,
    grammar: &Grammar,
) -> Sample<'a> {
    let read = |delimiter| {
        Sample::new(excerpt, Grammar { syntax: Syntax::new(delimiter, 1), ..grammar.clone() })
    };
    if let Some(delimiter) = stated {
        return read(delimiter);
    }
    let is_seen =
        |&delimiter: &u8| delimiter == Syntax::BLANKS || excerpt.text.contains(&delimiter);
    let mut samples = Vec::from_iter(DELIMITERS.into_iter().filter(is_seen).map(read));
    let integers = samples
        .iter()
        .enumerate()
        .filter_map(|(at, it)| Some((it.score_for_integers()?, at)))
        .max();
    if let Some(((clean, ..), best)) = integers
        && (!takes_any || !samples.iter().any(|sample| sample.outnumbers(clean)))
    {
        return samples.swap_remove(best);
    }
    samples.insert(1, read(Syntax::NONE));
    let score = |at: usize| Some((samples[at].score()? + ORDER_WEIGHT * at as f32, at));
    let best = (0..samples.len()).filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0));
    samples.swap_remove(best.map_or(usize::from(takes_any), |(_, at)| at))
}

/// How many bytes of a text are sampled, if its rows start at `start`. That is more than it has, if more
/// could change the result.
pub(crate) fn sample_length(text: &[u8], start: usize, takes: Takes) -> usize {
    const FIRST: usize = 1 << 16;
    /// Enough numbers that those in a title do not outweigh them, or enough lines to give up on numbers.
    const ENOUGH: usize = 256;

    let first = after_comments(text, start);
    let is_enough = |&length: &usize| {
        let Some(sample) = text.get(..length) else { return true };
        let rows = sample.get(first..).unwrap_or_default();
        count_numbers(rows) >= ENOUGH
            || (takes != Takes::Integers && count_lines(rows) >= ENOUGH as u64)
    };
    [FIRST, 8 * FIRST].into_iter().find(is_enough).unwrap_or(MAX_UNCUT).max(start)
}

/// A shorter sample does for a table that has plenty of numbers and goes on with more than integers. It saves
/// time: only the values of a text of integers depend on the rare line.
fn shorten(text: &[u8], start: usize, length: usize) -> usize {
    const LINES: u64 = 128;

    let Some(rows) = text.get(after_comments(text, start)..length) else { return length };
    let (first, last) =
        (&rows[..after_lines(rows, LINES)], &rows[rows.len().saturating_sub(256)..]);
    let is_other = |pair: &[u8]| matches!(pair, [b'.', b'1'..=b'9'] | [b':', _] | [b'b'..=b'd' | b'f'..=b'k' | b'p'..=b't', _]);
    let is_enough = count_numbers(first) >= LINES as usize && last.windows(2).any(is_other);
    if is_enough { length - rows.len() + first.len() } else { length }
}

/// Where the lines end that start at `at`, and are comments whatever the table.
fn after_comments(text: &[u8], mut at: usize) -> usize {
    while at < MAX_UNCUT.min(text.len())
        && matches!(text[at..], [b'#' | b'%', b' ' | b'#' | b'%', ..])
    {
        at = next_line(text, at);
    }
    at
}

/// Roughly how many cells start as numbers do.
fn count_numbers(text: &[u8]) -> usize {
    let is_apart = |byte: u8| (byte <= b',') | matches!(byte, b';' | b'|' | b'[');
    count_pairs(text, |byte, next| is_apart(byte) & (next.is_ascii_digit() | (next == b'-')))
}

/// The delimiter that a first line such as `sep=;` declares, as Excel has it.
fn declared_delimiter(text: &[u8]) -> Option<Delimiter> {
    let text = without_bom(text);
    let (key, rest) = text.strip_prefix(b"\"").unwrap_or(text).split_at_checked(4)?;
    Delimiter::new(*rest.first().filter(|_| key.eq_ignore_ascii_case(b"sep="))?)
}

/// Whether an array opens before any line starts with a number. `[Data]` is a title.
fn opens_array(Excerpt { text, start, .. }: Excerpt) -> bool {
    let grammar = Grammar { syntax: Syntax::new(Syntax::BLANKS, 1), ..Grammar::default() };
    let firsts = DataCells::new(&grammar, text, start).filter(|cell| cell.column == 0);
    let verdict = firsts.take(32).find_map(|cell| match cell.content(text) {
        [b'[', rest @ ..] => {
            let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            is_gap(&rest[..letters]).then_some(true)
        }
        [b'0'..=b'9' | b'-', ..] => Some(false),
        _ => None,
    });
    verdict == Some(true)
}
