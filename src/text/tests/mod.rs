//! Texts go through the splitter, the parser and a chunk's body, and must come back.

mod faults;
mod pieces;
mod readings;
mod sizes;

use super::{InputState, Splitter, TextOptions, TextPiece};
use crate::text::LineColumn;
use crate::text::integers::Table;
use crate::{Options, Result};

#[derive(Debug, Default, PartialEq)]
struct Outcome {
    values: Vec<i128>,
    first_gap: Option<LineColumn>,
    printed: Vec<u8>,
    bodies: Vec<Vec<u8>>,
}

impl Outcome {
    fn add(&mut self, piece: &TextPiece) -> Result<()> {
        let (mut table, mut body) = (Table::default(), Vec::new());
        piece.parse(&mut table)?;
        table.encode(&Options::default(), &mut body)?;
        let decoded = Table::decode(&body, table.words.len(), Vec::new())?;
        assert!(decoded == table);
        decoded.print(&mut self.printed)?;
        decoded.collect_values(0..table.words.len(), &mut self.values);
        self.first_gap = self.first_gap.or(decoded.first_gap);
        self.bodies.push(body);
        Ok(())
    }

    fn size(&self) -> usize {
        self.bodies.iter().map(Vec::len).sum()
    }
}

/// Reads a text that arrives `step` bytes at a time, with `between` as the state until its end.
fn read_in_steps(
    text: &[u8],
    options: &TextOptions,
    step: usize,
    between: InputState,
) -> Result<Outcome> {
    let (mut splitter, mut piece) = (Splitter::new(options.clone()), TextPiece::default());
    let mut outcome = Outcome::default();
    for (bytes, state) in
        text.chunks(step).map(|bytes| (bytes, between)).chain([(&[][..], InputState::Ended)])
    {
        splitter.push(bytes);
        while splitter.next(state, &mut piece)? {
            outcome.add(&piece)?;
        }
    }
    assert!(options.column.is_some() || outcome.printed == text, "{}", text.escape_ascii());
    Ok(outcome)
}

fn read(text: impl AsRef<[u8]>, options: &TextOptions) -> Result<Outcome> {
    read_in_steps(text.as_ref(), options, 1 << 16, InputState::Flowing)
}

fn unaided() -> TextOptions {
    TextOptions::default()
}

fn column(name: &str) -> TextOptions {
    TextOptions { column: Some(name.parse().unwrap()), ..unaided() }
}

fn delimiter(text: &str) -> TextOptions {
    TextOptions { delimiter: Some(text.parse().unwrap()), ..unaided() }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
