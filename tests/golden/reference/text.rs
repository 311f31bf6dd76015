//! `format/text.md`: the body of a chunk of text.

use std::collections::{HashMap, VecDeque};

use super::fields::Bytes;
use super::form::Form;
use super::{Decoded, Seen, Type, stream};

pub const U8: Type = Type { bytes: 1, signed: false };
pub const U32: Type = Type { bytes: 4, signed: false };

pub fn chunk(body: &[u8], count: usize, out: &mut Decoded) {
    let (input, seen) = (&mut Bytes(body), &mut out.seen);
    let encoding = input.byte();
    seen.note(format!("encoding {encoding}"));
    seen.note_if(count == 0, "text without values");
    let mut lanes = if count > 0 { lanes(input, count, seen) } else { Vec::new() };
    let gaps = input.varint_up_to((1 << 20) - count);
    if gaps > 0 {
        let (_line, _column) = (input.varint(), input.varint());
    }
    let cells = count + gaps;
    let (mut text, forms) = literals(input, cells, seen);
    let changes = changes(input, cells, seen);
    assert!(input.is_empty(), "a body goes on after its changes");

    let mut above = vec![0];
    let (mut column, mut word) = (0, 0);
    for cell in 0..cells {
        if let Some(&form) = changes.get(&cell) {
            while above.len() <= column {
                above.push(above[above.len() - 1]);
            }
            above[column] = form;
        }
        let form = &forms[above[column.min(above.len() - 1)]];
        let value = (!form.is_gap()).then(|| {
            let last = lanes.len() - 1;
            seen.note_if(last > 0 && column > last, "columns that share the last lane");
            word = lanes[column.min(last)].next(word);
            form.value(word)
        });
        out.values.extend(value);
        text.extend(form.cell(value, seen));
        column = if form.ends_row() { 0 } else { column + 1 };
    }
    assert!(lanes.iter().all(|lane| lane.left() == 0), "a list is not used up");
    assert!(text.len() <= 1 << 24, "the text is too long");
    out.original.extend(encode(text, encoding));
}

struct Lane {
    base: Base,
    first: VecDeque<u64>,
    steps: VecDeque<u64>,
    word: u64,
    before: u64,
}

#[derive(Debug, PartialEq)]
enum Base {
    Zero,
    Neighbour,
    Restart,
}

impl Lane {
    fn read(input: &mut Bytes, seen: &mut Seen) -> Self {
        let base = match input.byte() {
            0 => Base::Zero,
            1 => Base::Neighbour,
            2 => Base::Restart,
            base => panic!("base {base} needs a newer release"),
        };
        seen.note(format!("base {base:?}"));
        let first = list(input, seen);
        let steps = if base == Base::Restart { list(input, seen) } else { VecDeque::new() };
        Self { base, first, steps, word: 0, before: 0 }
    }

    fn left(&self) -> usize {
        self.first.len() + self.steps.len()
    }

    /// The lane's next word, given that of the value before it in the text.
    fn next(&mut self, before: u64) -> u64 {
        let (from, list) = match self.base {
            Base::Restart if before == self.before => (self.word, &mut self.steps),
            Base::Neighbour => (before, &mut self.first),
            _ => (0, &mut self.first),
        };
        self.word = from.wrapping_add(list.pop_front().expect("a list runs out"));
        self.before = before;
        self.word
    }
}

fn lanes(input: &mut Bytes, count: usize, seen: &mut Seen) -> Vec<Lane> {
    let lanes: Vec<Lane> = (0..input.varint_up_to(1024)).map(|_| Lane::read(input, seen)).collect();
    assert_eq!(lanes.iter().map(Lane::left).sum::<usize>(), count, "the lengths of the lists");
    lanes
}

pub fn list(input: &mut Bytes, seen: &mut Seen) -> VecDeque<u64> {
    let field = input.varint();
    let (n, of) = ((field / 8) as usize, Type::from_low_bits(field));
    seen.note_if(n > 0, &format!("list of {}", of.name()));
    values(input, n, of, seen).into_iter().map(|value| of.number(value) as u64).collect()
}

/// A stream of `n` values.
pub fn values(input: &mut Bytes, n: usize, of: Type, seen: &mut Seen) -> Vec<u64> {
    seen.note_if(n > 1 << 18, "stream of several strings");
    let mut values = Vec::new();
    while values.len() < n {
        let count = (n - values.len()).min(1 << 18);
        values.extend(stream::body(input.string(), of.width(), count, seen));
    }
    values
}

/// The head and the forms.
fn literals(input: &mut Bytes, cells: usize, seen: &mut Seen) -> (Vec<u8>, Vec<Form>) {
    let size = input.varint_up_to(1 << 24);
    let bytes: Vec<u8> = values(input, size, U8, seen).into_iter().map(|b| b as u8).collect();
    let mut literals = Bytes(&bytes);
    let head = literals.string().to_vec();
    seen.note_if(!head.is_empty(), "head");
    let mut forms = Vec::new();
    while !literals.is_empty() {
        forms.push(Form::read(&mut literals));
    }
    assert!(forms.len() <= cells, "there are more forms than cells");
    (head, forms)
}

/// The new form at each cell that has a change.
fn changes(input: &mut Bytes, cells: usize, seen: &mut Seen) -> HashMap<usize, usize> {
    let count = input.varint_up_to(cells);
    let skips = values(input, count, U32, seen);
    let forms = values(input, count, U32, seen);
    let mut changes = HashMap::new();
    let mut cell = 0;
    for (skip, form) in skips.into_iter().zip(forms) {
        cell += skip as usize;
        assert!(cell < cells, "a change lies past the last cell");
        changes.insert(cell, form as usize);
        cell += 1;
    }
    changes
}

pub fn encode(text: Vec<u8>, encoding: u8) -> Vec<u8> {
    if encoding == 0 {
        return text;
    }
    let text = String::from_utf8(text).expect("the text is not UTF-8");
    match encoding {
        1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        4 => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        _ => panic!("encoding {encoding} needs a newer release"),
    }
}
