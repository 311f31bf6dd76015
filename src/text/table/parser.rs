//! Chooses the notation that a column's cells are read in.

use super::cells::Cells;
use super::form::Padding;
use super::notation::Notation;
use super::notation::decimal::Decimal;
use super::notation::hex::Hex;
use super::notation::time::Time;
use super::values::{Usage, Values};

/// The cells that a column's notation is chosen by.
const SAMPLE: usize = 48;

/// Values with letters around them are labels, such as `A1` and `B2`, past this many forms.
const MAX_LETTERED_FORMS: usize = 2;

/// A notation, and the padding that goes with it.
#[derive(Clone, Copy)]
pub(super) struct Parser {
    parse: fn(Cells, Padding) -> Option<Values>,
    padding: Padding,
}

impl Parser {
    /// The way of reading a column's cells as values that needs the fewest forms, if any suits.
    pub(super) fn choose(cells: Cells) -> Option<Self> {
        let sample = cells.sample(SAMPLE);
        let sample = sample.cells(cells.text);
        if !sample.iter().flatten().any(u8::is_ascii_digit) {
            return None;
        }
        let has_spaces = sample.iter().any(|cell| cell.windows(2).any(|pair| pair == b"  "))
            || sample.iter().any(|cell| cell.starts_with(b" "));
        let paddings = [Padding::None, Padding::Before, Padding::After];
        let mut best: Option<(usize, Self)> = None;
        for parse in [Values::parse::<Time>, Values::parse::<Decimal>, Values::parse::<Hex>] {
            for &padding in &paddings[..if has_spaces { 3 } else { 1 }] {
                let Some(Values { usage, tag, .. }) = parse(sample, padding) else { continue };
                let count = |wanted: fn(&&Usage) -> bool| usage.iter().filter(wanted);
                // Cells without a value are gaps if they are all alike.
                let mut others =
                    Vec::from_iter(count(|form| !form.has_value).map(|form| form.rows));
                others.sort_unstable();
                others.pop();
                let with_value: usize = count(|form| form.has_value).map(|form| form.rows).sum();
                let suits = with_value > others.iter().sum()
                    && (tag == Time::TAG
                        || count(|form| form.has_value && form.has_letters).count()
                            <= MAX_LETTERED_FORMS);
                let cost = usage.len() + sample.len() - with_value;
                if suits && best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, Self { parse, padding }));
                }
            }
            if best.is_some_and(|(cost, _)| cost <= 2) {
                break;
            }
        }
        best.map(|(_, parser)| parser)
    }

    pub(super) fn parse(self, cells: Cells) -> Option<Values> {
        (self.parse)(cells, self.padding)
    }
}
