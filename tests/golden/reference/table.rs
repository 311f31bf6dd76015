//! `format/table.md`: the body of a chunk of any text.

use super::cell::Form;
use super::fields::{Bytes, unzigzag};
use super::text::{U8, U32, encode, values};
use super::{Decoded, Seen};

pub fn chunk(body: &[u8], out: &mut Decoded) {
    let reader = &mut Reader::new(body, &mut out.seen);
    let encoding = reader.input.byte() - 8;
    reader.seen.note(format!("table encoding {encoding}"));
    let (_line, _column, _lines) =
        (reader.input.varint(), reader.input.varint(), reader.input.varint());
    let shape = reader.input.varint_up_to((1 << 15) + 1);
    let (width, mut head, mut rows) = (shape / 2, 0, 0);
    if shape > 0 {
        assert!(width > 0, "a table has no columns");
        let _delimiter = reader.input.byte();
        reader.seen.note_if(shape % 2 == 1, "fixed widths");
        let cuts = Vec::from_iter(
            (0..shape % 2 * (width - 1)).map(|_| reader.input.varint_up_to(1 << 24)),
        );
        assert!(cuts.is_sorted() && !cuts.contains(&0), "the columns start out of order");
        head = reader.input.varint_up_to(1 << 24);
        let _names = reader.input.varint_up_to(head);
        rows = reader.input.varint_up_to((1 << 18).min((1 << 22) / width));
    }
    let length = if rows > 0 { reader.input.varint_up_to(1 << 24) } else { 0 };
    let asides = reader.bytes();
    assert!(head <= asides.len(), "the head is longer than the asides");
    let text = if rows > 0 { reader.rows(width, rows, length, &asides) } else { asides };
    reader.seen.note_if(rows == 0, if width > 0 { "table as bytes" } else { "no table" });
    assert!(reader.input.is_empty() && text.len() <= 1 << 24, "a body is too long");
    out.original.extend(encode(text, encoding));
}

pub struct Reader<'a> {
    pub input: Bytes<'a>,
    pub seen: &'a mut Seen,
    /// How many bytes and forms have been read.
    bytes: usize,
    forms: usize,
}

struct Column {
    base: Base,
    /// If it is numbered.
    codes: Option<Vec<u64>>,
    cells: Cells,
}

enum Cells {
    Strings(Vec<Vec<u8>>),
    Values { forms: Vec<Form>, choices: Vec<u64>, exponents: Vec<i16>, codes: Vec<u64> },
}

#[derive(Default)]
pub struct Base {
    tag: u8,
    pub columns: Vec<usize>,
    /// For a sum: each term's factor, and how many rows up it looks.
    terms: Vec<(u64, usize)>,
}

impl<'a> Reader<'a> {
    pub fn new(body: &'a [u8], seen: &'a mut Seen) -> Self {
        Self { input: Bytes(body), seen, bytes: 0, forms: 0 }
    }

    pub fn list(&mut self) -> Vec<u64> {
        assert!(Bytes(self.input.0).varint() / 8 <= 1 << 18, "a list is too long");
        super::text::list(&mut self.input, self.seen).into()
    }

    fn bytes(&mut self) -> Vec<u8> {
        self.bytes_up_to(1 << 26)
    }

    pub fn bytes_up_to(&mut self, most: usize) -> Vec<u8> {
        let field = self.input.varint_up_to(2 * most + 1);
        let n = field / 2;
        self.bytes += n;
        self.seen.note(format!("bytes coded {}", field % 2));
        if field.is_multiple_of(2) {
            return self.input.take(n).to_vec();
        }
        let (matches, count) = (self.input.varint_up_to(n / 3), self.input.varint_up_to(n));
        let [gaps, lengths, codes] =
            [(); 3].map(|()| values(&mut self.input, matches, U32, self.seen));
        let mut literals =
            values(&mut self.input, count, U8, self.seen).into_iter().map(|byte| byte as u8);
        let (mut bytes, mut latest, mut earlier) = (Vec::new(), 1, 2);
        for ((gap, length), code) in gaps.into_iter().zip(lengths).zip(codes) {
            (0..gap).for_each(|_| bytes.push(literals.next().expect("the literals run out")));
            self.seen.note(format!("match code {}", code.min(2)));
            match code {
                0 => {}
                1 => (latest, earlier) = (earlier, latest),
                _ => (latest, earlier) = (code as usize - 1, latest),
            }
            assert!(latest <= bytes.len() && length < n as u64, "a match lies outside its bytes");
            (0..length + 3).for_each(|_| bytes.push(bytes[bytes.len() - latest]));
        }
        bytes.extend(literals);
        assert_eq!(bytes.len(), n, "the number of bytes");
        bytes
    }

    /// The text of a table that has rows.
    fn rows(&mut self, width: usize, rows: usize, length: usize, asides: &[u8]) -> Vec<u8> {
        let mut before = vec![Vec::<u8>::new(); rows + 1];
        if !asides.is_empty() {
            let (places, lengths, mut rest) = (self.list(), self.list(), Bytes(asides));
            assert!(places.is_sorted() && places.len() == lengths.len() + 1, "the asides' lists");
            self.seen.note_if(places.len() > 1, "several asides");
            for (number, row) in places.into_iter().enumerate() {
                let length = lengths.get(number).map_or(rest.0.len(), |&length| length as usize);
                before[row as usize].extend(rest.take(length));
            }
        }
        let inner_lines = self.list();
        assert!([0, rows].contains(&inner_lines.len()), "the line ends within quotes");
        self.seen.note_if(!inner_lines.is_empty(), "line ends within quotes");
        let columns = Vec::from_iter((0..width).map(|_| self.column(width, rows)));
        assert!(self.bytes <= 2 * length + (1 << 16) && self.forms <= 1 << 18, "a table's limits");

        let (mut cells, mut entry_bytes) = (Vec::new(), 0);
        for (index, column) in columns.iter().enumerate() {
            let own = words(&columns, index, rows, 0);
            let stored = match (&column.cells, &column.codes) {
                (Cells::Strings(strings), _) => strings.clone(),
                (values, Some(_)) => values.spell(&values.words(&Base::default(), &[]), self.seen),
                (values, None) => values.spell(&own, self.seen),
            };
            if column.codes.is_some() {
                entry_bytes += stored.iter().map(Vec::len).sum::<usize>();
                cells.push(Vec::from_iter(own.iter().map(|&word| stored[word as usize].clone())));
            } else {
                cells.push(stored);
            }
        }
        let mut text = Vec::new();
        for (row, aside) in before.into_iter().enumerate() {
            text.extend(aside);
            text.extend(cells.iter().filter_map(|column| column.get(row)).flatten());
        }
        assert!(text.len() == length && entry_bytes <= length, "the length of the text");
        text
    }

    fn column(&mut self, width: usize, rows: usize) -> Column {
        let flags = self.input.byte();
        let (kind, is_numbered, notation) = (flags & 7, flags & 8 != 0, flags >> 4);
        assert!(kind < 7 && notation < 4, "a column needs a newer release");
        self.seen.note(format!("column of kind {kind}"));
        self.seen.note(format!("cells of notation {notation}, numbered: {is_numbered}"));
        let base = if is_numbered || notation > 0 { self.base(width) } else { Base::default() };
        let count = if is_numbered { self.input.varint_up_to(rows) } else { rows };
        let codes = is_numbered.then(|| self.list());
        assert!(count > 0 && codes.as_ref().is_none_or(|codes| codes.len() == rows));
        let cells = if notation == 0 { self.strings(count) } else { self.values(notation, count) };
        Column { base, codes, cells }
    }

    pub fn base(&mut self, width: usize) -> Base {
        let mut base = Base { tag: self.input.byte(), ..Base::default() };
        self.seen.note(format!("column base {}", base.tag));
        for _ in 0..if base.tag == 1 { self.input.varint_up_to(6) } else { 0 } {
            let field = self.input.varint_up_to(2 * width - 1);
            self.seen.note(format!("term {} rows up", field % 2));
            base.columns.push(field / 2);
            base.terms.push((unzigzag(self.input.varint()), field % 2));
        }
        let count = [0, 0, 2, 2, 1, 0, 0, 0, 0, 1][usize::from(base.tag)];
        base.columns.extend((0..count).map(|_| self.input.varint_up_to(width - 1)));
        base
    }

    fn strings(&mut self, count: usize) -> Cells {
        let length = self.input.byte();
        let (suffix, terminator) = (self.input.take(length.into()), self.input.varint_up_to(256));
        let bytes = self.bytes();
        self.seen.note(if terminator == 256 {
            "strings of one length"
        } else {
            "strings with a terminator"
        });
        let strings: Vec<&[u8]> = if terminator == 256 {
            assert!(bytes.len().is_multiple_of(count), "the strings differ in length");
            let length = bytes.len() / count;
            (0..count).map(|number| &bytes[number * length..][..length]).collect()
        } else {
            let all = bytes.strip_suffix(&[terminator as u8]).expect("a string has no terminator");
            all.split(|&byte| usize::from(byte) == terminator).collect()
        };
        assert_eq!(strings.len(), count, "the number of strings");
        Cells::Strings(strings.into_iter().map(|string| [string, suffix].concat()).collect())
    }

    fn values(&mut self, notation: u8, count: usize) -> Cells {
        let (form_count, bytes) = (self.input.varint_up_to(count), self.bytes());
        let mut written = Bytes(&bytes);
        let forms = Vec::from_iter((0..form_count).map(|_| Form::read(&mut written, notation)));
        assert!(written.is_empty(), "bytes follow the forms");
        self.forms += form_count;
        let choices = if form_count > 1 { self.list() } else { vec![0; count] };
        let with_value = choices.iter().filter(|&&form| forms[form as usize].has_value()).count();
        self.seen.note_if(with_value < count, "cell without a value");
        let least = unzigzag(self.input.varint_up_to(u16::MAX.into()) as u64);
        let (mut offsets, codes) = (self.list(), self.list());
        self.seen.note_if(!offsets.is_empty(), "several exponents");
        if offsets.is_empty() {
            offsets = vec![0; with_value];
        }
        assert_eq!([choices.len(), offsets.len(), codes.len()], [count, with_value, with_value]);
        let exponents =
            offsets.into_iter().map(|offset| least.wrapping_add(offset) as i16).collect();
        Cells::Values { forms, choices, exponents, codes }
    }
}

/// The words of a column's rows, if it has any. It is needed through a chain of `depth` others.
fn words(columns: &[Column], index: usize, rows: usize, depth: usize) -> Vec<u64> {
    assert!(depth < columns.len(), "a column needs itself");
    let Column { base, codes, cells } = &columns[index];
    let others =
        Vec::from_iter(base.columns.iter().map(|&other| words(columns, other, rows, depth + 1)));
    assert!(others.iter().all(|words| words.len() == rows), "a column has no words");
    match codes {
        Some(codes) => base.undo(codes.iter().copied().map(Some).collect(), &others),
        None => cells.words(base, &others),
    }
}

impl Cells {
    fn words(&self, base: &Base, others: &[Vec<u64>]) -> Vec<u64> {
        let Self::Values { forms, choices, codes, .. } = self else { return Vec::new() };
        let mut codes = codes.iter().copied();
        let code = |&form: &u64| if forms[form as usize].has_value() { codes.next() } else { None };
        base.undo(choices.iter().map(code).collect(), others)
    }

    fn spell(&self, words: &[u64], seen: &mut Seen) -> Vec<Vec<u8>> {
        let Self::Values { forms, choices, exponents, .. } = self else { unreachable!() };
        let mut exponents = exponents.iter().copied();
        let cell = |(&form, &word): (&u64, &u64)| {
            forms[form as usize].cell(word, || exponents.next().unwrap(), seen)
        };
        choices.iter().zip(words).map(cell).collect()
    }
}

impl Base {
    /// Each row's word, given its code if it has one, and the words of the base's columns.
    pub fn undo(&self, codes: Vec<Option<u64>>, others: &[Vec<u64>]) -> Vec<u64> {
        const EMPTY: u64 = 1 << 63;
        let mut slots = vec![EMPTY; codes.len().next_power_of_two().min(1 << 16)];
        let (mut above, mut fresh, mut words) = (0_u64, 0_u64, Vec::new());
        for (row, code) in codes.into_iter().enumerate() {
            let key = if matches!(self.tag, 4 | 9) { others[0][row] } else { above };
            let slot = (key % slots.len() as u64) as usize;
            let term = |(&(factor, up), words): (&(u64, usize), &Vec<u64>)| {
                row.checked_sub(up).map_or(0, |row| words[row].wrapping_mul(factor))
            };
            let signed = others.iter().map(|words| words[row] as i64);
            let prediction = match self.tag {
                1 => self.terms.iter().zip(others).map(term).fold(0, u64::wrapping_add),
                2 => signed.max().unwrap() as u64,
                3 => signed.min().unwrap() as u64,
                4 | 8 | 9 if slots[slot] != EMPTY => slots[slot],
                4 | 7 => above,
                8 | 9 => fresh,
                _ => 0,
            };
            let word = match (self.tag, code) {
                (_, None) => above,
                (0..=4, Some(code)) => code.wrapping_add(prediction),
                (5, Some(0)) | (7.., Some(1)) => fresh,
                (5, Some(code)) => code - 1,
                (6, Some(code)) => fresh.wrapping_sub(code),
                (_, Some(0)) => prediction,
                (_, Some(code)) => code - 2,
            };
            (above, slots[slot], fresh) = (word, word, fresh.max(word.wrapping_add(1)));
            words.push(word);
        }
        words
    }
}
