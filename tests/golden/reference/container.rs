//! `format/container.md`: frames, chunks and the end mark.

use super::fields::Bytes;
use super::{Decoded, Seen, Type, binary, float, npy, stream, table, text};

pub fn crc(bytes: &[u8]) -> u32 {
    let mut state = !0_u32;
    for &byte in bytes {
        state ^= u32::from(byte);
        for _ in 0..8 {
            state = (state >> 1) ^ ((state & 1) * 0xEDB8_8320);
        }
    }
    !state
}

/// The type of an array.
pub struct Element {
    /// NumPy's letter.
    pub kind: char,
    /// The integers that hold a value's bits.
    pub bits: Type,
    /// That of a time, with its brackets.
    pub unit: String,
    pub big_endian: bool,
}

struct Header {
    of: Element,
    text: bool,
    binary: bool,
    sole: bool,
    most_values: usize,
    crc: u32,
}

pub fn frame(input: &mut Bytes, out: &mut Decoded) {
    let header = header(input, out);
    let (mut index, mut checksums) = (Vec::new(), Vec::new());
    let (mut chunks, mut values) = (0_u64, 0_u64);
    loop {
        let start = input.0;
        let count = input.varint_up_to(header.most_values);
        let length = input.varint_up_to(1 << 26);
        if (count, length) == (0, 0) && !header.sole {
            assert!(chunks > 0, "an indexed frame has no chunk");
            out.seen.note_if(chunks > 2, "indexed frame of several chunks");
            return end_mark(input, &header, &index, &checksums);
        }
        index.extend(input.since(start));

        let checksum = input.take(4);
        let body = input.take(length);
        let place = [header.crc.into(), chunks, values, count as u64].map(u64::to_le_bytes);
        let expected = crc(&[body, place.as_flattened()].concat());
        assert_eq!(checksum, expected.to_le_bytes(), "chunk {chunks} fails its checksum");
        checksums.extend(checksum);

        chunk(&header, count, body, out);
        if header.sole {
            return out.seen.note("sole frame");
        }
        chunks += 1;
        values += count as u64;
    }
}

fn header(input: &mut Bytes, out: &mut Decoded) -> Header {
    let start = input.0;
    assert_eq!(input.take(3), [0xC1, 0x69, 0x70], "the magic");
    let version = input.byte();
    assert!(matches!(version, 1 | 2), "version {version} needs a newer release");
    let descriptor = input.byte();
    let content = descriptor >> 4 & 7;
    let element = match content {
        6 => input.byte(),
        7 => 0,
        _ => descriptor,
    };
    let of = self::element(element, input);
    match content {
        0 | 4 => note_array("raw", &of, &mut out.seen),
        1 | 5 => {
            note_array("npy", &of, &mut out.seen);
            let length = input.varint_up_to(1 << 21);
            out.original.extend(npy::header(input.take(length), &of, &mut out.seen));
        }
        6 => {
            assert!(descriptor & 0x0f == 0 && matches!(element >> 4, 0 | 4), "it is no raw array");
            note_array("shaped", &of, &mut out.seen);
            let axes = input.byte();
            assert!((2..=64).contains(&axes), "a shape has {axes} axes");
            (0..axes).for_each(|_| _ = input.varint());
        }
        7 => {
            assert!(descriptor & 0x0f == 0 && input.varint() == 0, "it needs a newer release");
            let length = input.varint_up_to(1 << 21);
            out.seen.note(format!("binary preamble {}", input.take(length).first().unwrap_or(&0)));
        }
        2 => {
            assert_eq!(descriptor & 0x0f, 0, "text without a type has one");
            out.seen.note("content text");
        }
        _ => {
            assert!(!of.big_endian, "text has a byte order");
            out.seen.note("content typed text");
        }
    }
    let sole = descriptor & 0x80 != 0;
    out.seen.note(format!("version {version}, {}", if sole { "sole" } else { "indexed" }));
    let text = matches!(content, 2 | 3);
    let most_values = if version == 2 && !text { 1 << 22 } else { 1 << 18 };
    Header { of, text, binary: content == 7, sole, most_values, crc: crc(input.since(start)) }
}

fn element(descriptor: u8, input: &mut Bytes) -> Element {
    let (low, big_endian) = (u64::from(descriptor & 7), descriptor & 8 != 0);
    let (kind, bits) = match low {
        _ if descriptor & 0x40 == 0 => (if low < 4 { 'u' } else { 'i' }, low),
        0 => ('b', 0),
        1..=3 => ('f', low),
        4 => ('M', 7),
        5 => ('m', 7),
        _ => panic!("type {low} needs a newer release"),
    };
    let number = if matches!(kind, 'M' | 'm') { input.varint() } else { 0 };
    let names = " Y M W D h m s ms us ns ps fs as".split(' ').collect::<Vec<_>>();
    let unit = match (number / 16 + 1, names[number as usize % 16]) {
        (1, "") => String::new(),
        (1, name) => format!("[{name}]"),
        (multiple, name) => {
            assert!(multiple < 1 << 31 && !name.is_empty(), "a unit needs a newer release");
            format!("[{multiple}{name}]")
        }
    };
    Element { kind, bits: Type::from_low_bits(bits), unit, big_endian }
}

fn note_array(content: &str, of: &Element, seen: &mut Seen) {
    seen.note(format!("content {content}"));
    let order = if of.big_endian { "be" } else { "" };
    seen.note(format!("type {}{}{}{order}", of.kind, of.bits.width(), of.unit));
}

fn chunk(header: &Header, count: usize, body: &[u8], out: &mut Decoded) {
    out.seen.note_if(count == 1 << 18, "full chunk");
    out.seen.note_if(count > 1 << 18, "long chunk");
    if count == 0 && body.is_empty() {
        out.seen.note("empty frame");
    } else if header.text && body.first() >= Some(&8) {
        table::chunk(body, out);
    } else if header.text {
        text::chunk(body, count, out);
    } else if count == 0 {
        out.seen.note("verbatim chunk");
        out.original.extend(body);
    } else if header.binary {
        let bytes = binary::body(body, count, &mut out.seen);
        out.values.extend(bytes.iter().map(|&byte| i128::from(byte)));
        out.original.extend(bytes);
    } else {
        let decode = if header.of.kind == 'f' { float::body } else { stream::body };
        for value in decode(body, header.of.bits.width(), count, &mut out.seen) {
            out.values.push(header.of.bits.number(value));
            let bytes = &mut value.to_le_bytes()[..header.of.bits.bytes];
            if header.of.big_endian {
                bytes.reverse();
            }
            out.original.extend(&*bytes);
        }
    }
}

/// Makes the end mark and compares. Its two zeros have been read.
fn end_mark(input: &mut Bytes, header: &Header, index: &[u8], checksums: &[u8]) {
    let mut mark = [&[0, 0], index].concat();
    mark.extend(crc(checksums).to_le_bytes());
    mark.extend((index.len() as u32).to_le_bytes());
    mark.extend(crc(&[&mark[..], &header.crc.to_le_bytes()].concat()).to_le_bytes());
    assert_eq!(input.take(mark.len() - 2), &mark[2..], "the end mark");
}
