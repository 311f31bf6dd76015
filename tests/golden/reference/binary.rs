//! `format/binary.md`: the body of a chunk of a binary file.

use super::fields::{Bytes, as_signed, largest};
use super::table::{self, Base, Reader};
use super::{Decoded, Seen, float, stream, text};

const TYPES: [&str; 14] =
    ["u8", "u16", "u24", "u32", "u64", "i8", "i16", "i24", "i32", "i64", "f16", "f32", "f64", "b8"];

pub fn body(body: &[u8], count: usize, seen: &mut Seen) -> Vec<u8> {
    let reader = &mut Reader::new(body, seen);
    let (shared, mut all) = (reader.bytes_up_to(count), Vec::new());
    let mut shared = Bytes(&shared);
    while !reader.input.is_empty() {
        let (left, opening) = (count - all.len(), reader.input.varint());
        let n = (opening / 8) as usize;
        assert!((1..=left).contains(&n), "the length of a region");
        reader.seen.note(format!("region of kind {}", opening % 8));
        let own = match opening % 8 {
            0 => shared.take(n).to_vec(),
            1 => reader.bytes_up_to(n),
            2 => pieces(reader, n),
            3 => records(reader, n, left),
            kind => panic!("a region of kind {kind} needs a newer release"),
        };
        assert!(opening % 8 == 3 || own.len() == n, "the length of a region");
        all.extend(own);
    }
    assert!(all.len() == count && shared.is_empty(), "the regions do not add up");
    all
}

fn pieces(reader: &mut Reader, n: usize) -> Vec<u8> {
    let mut all = Decoded::default();
    for _ in 0..reader.input.varint() {
        let (count, body) = (reader.input.varint_up_to(n.min(1 << 18)), reader.input.string());
        let before = all.original.len();
        if body[0] >= 8 {
            table::chunk(body, &mut all)
        } else {
            text::chunk(body, count, &mut all)
        }
        reader.seen.note(if body[0] >= 8 { "piece of a table" } else { "piece of integers" });
        assert!(all.original.len() > before, "a piece is empty");
    }
    all.original
}

struct Field {
    letter: u8,
    /// In a record, and as it is coded.
    size: usize,
    width: u32,
    big_endian: bool,
    count: usize,
    base: Option<Base>,
    /// The values, or the codes for the base.
    coded: Vec<u64>,
}

fn records(reader: &mut Reader, n: usize, mut left: usize) -> Vec<u8> {
    for _ in 0..reader.input.varint_up_to(63) {
        reader.input.varint_up_to(u32::MAX as usize);
        reader.seen.note("records with axes");
    }
    let width = reader.input.varint_up_to(1024);
    assert!(width > 0, "records have no fields");
    let fields = Vec::from_iter((0..width).map(|_| field(reader, n, width, &mut left)));
    let values = Vec::from_iter((0..width).map(|index| values(&fields, index, 0)));
    let mut all = Vec::new();
    for row in 0..n {
        for (field, values) in fields.iter().zip(&values) {
            for value in &values[row * field.count..][..field.count] {
                let bytes = &mut value.to_le_bytes()[..field.size];
                if field.big_endian {
                    bytes.reverse();
                }
                all.extend(&*bytes);
            }
        }
    }
    all
}

fn field(reader: &mut Reader, n: usize, fields: usize, left: &mut usize) -> Field {
    let flags = reader.input.byte();
    assert!(flags < 64, "a field needs a newer release");
    let (name, big_endian) = (TYPES[usize::from(flags & 15)], flags & 16 != 0);
    let (letter, bits) = (name.as_bytes()[0], name[1..].parse::<u32>().unwrap());
    let (size, width) = (bits as usize / 8, bits.next_power_of_two());
    let count = reader.input.varint_up_to(*left / n / size);
    *left -= n * count * size;
    reader.seen.note(format!("field of {name}{}", if big_endian { "be" } else { "" }));
    reader.seen.note_if(count > 1, "field of several values");
    reader.seen.note_if(flags & 32 != 0, "field with a base");
    assert!(count > 0, "a field has no values");
    let base = (flags & 32 != 0).then(|| reader.base(fields));
    let coded = match letter {
        _ if base.is_some() => reader.list(),
        b'b' => reader.bytes_up_to(n * count).into_iter().map(u64::from).collect(),
        b'f' => float::body(reader.input.string(), width, n * count, reader.seen),
        _ => stream::body(reader.input.string(), width, n * count, reader.seen),
    };
    let field = Field { letter, size, width, big_endian, count, base, coded };
    assert!(field.coded.len() == n * count && (field.base.is_none() || field.has_words()));
    field
}

impl Field {
    fn has_words(&self) -> bool {
        self.count == 1 && b"ui".contains(&self.letter)
    }
}

/// The values of a field, which is needed through a chain of `depth` others.
fn values(fields: &[Field], index: usize, depth: usize) -> Vec<u64> {
    assert!(depth < fields.len(), "a field needs itself");
    let Field { base, coded, width, .. } = &fields[index];
    let Some(base) = base else { return coded.clone() };
    let words = |&other: &usize| {
        let field = &fields[other];
        assert!(field.has_words(), "a field has no words");
        let word =
            |own| if field.letter == b'i' { as_signed(own, field.width) as u64 } else { own };
        values(fields, other, depth + 1).into_iter().map(word).collect()
    };
    let others = Vec::from_iter(base.columns.iter().map(words));
    let words = base.undo(coded.iter().copied().map(Some).collect(), &others);
    words.into_iter().map(|word| word & largest(*width)).collect()
}
