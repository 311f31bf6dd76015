//! The fields of a record, and their types.

use std::fmt;

use crate::{IntegerType, NumberType};

/// The type of a field's values, and the order of their bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FieldType {
    kind: FieldKind,
    /// In bytes.
    size: usize,
    pub(crate) big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FieldKind {
    Unsigned,
    Signed,
    Float,
    Bytes,
}

impl FieldType {
    /// Bytes that are no numbers.
    pub(crate) const BYTES: Self = Self { kind: FieldKind::Bytes, size: 1, big_endian: false };

    /// Each kind and size, in the order of their numbers in the format.
    const ALL: [(FieldKind, usize); 14] = {
        use FieldKind::{Bytes, Float, Signed, Unsigned};
        [
            (Unsigned, 1),
            (Unsigned, 2),
            (Unsigned, 3),
            (Unsigned, 4),
            (Unsigned, 8),
            (Signed, 1),
            (Signed, 2),
            (Signed, 3),
            (Signed, 4),
            (Signed, 8),
            (Float, 2),
            (Float, 4),
            (Float, 8),
            (Bytes, 1),
        ]
    };

    const BIG_ENDIAN: u8 = 0x10;

    /// An integer of 1, 2, 3, 4 or 8 bytes.
    pub(crate) fn integer(size: usize, is_signed: bool, big_endian: bool) -> Self {
        let kind = if is_signed { FieldKind::Signed } else { FieldKind::Unsigned };
        Self { kind, size, big_endian: big_endian && size > 1 }
    }

    /// A float of 2, 4 or 8 bytes.
    pub(crate) fn float(size: usize, big_endian: bool) -> Self {
        Self { kind: FieldKind::Float, size, big_endian }
    }

    /// The type that holds a number's bits.
    pub(crate) fn of(number: NumberType, big_endian: bool) -> Self {
        match number.integer_type() {
            Some(integer) => Self::integer(integer.size(), integer.is_signed(), big_endian),
            None => Self::float(number.size(), big_endian),
        }
    }

    pub(super) fn to_byte(self) -> u8 {
        let number = Self::ALL.iter().take_while(|&&own| own != (self.kind, self.size)).count();
        number as u8 | if self.big_endian { Self::BIG_ENDIAN } else { 0 }
    }

    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        let &(kind, size) = Self::ALL.get(usize::from(byte & !Self::BIG_ENDIAN))?;
        Some(Self { kind, size, big_endian: byte & Self::BIG_ENDIAN != 0 && size > 1 })
    }

    /// The bytes of a value in a record.
    pub(crate) fn size(self) -> usize {
        self.size
    }

    pub(crate) fn is_signed(self) -> bool {
        self.kind == FieldKind::Signed
    }

    pub(crate) fn is_float(self) -> bool {
        self.kind == FieldKind::Float
    }

    /// The type of the values in a plane, where those of 3 bytes take 4.
    pub(crate) fn number(self) -> NumberType {
        let order = self.size.next_power_of_two().ilog2() as usize;
        match self.kind {
            FieldKind::Float => [NumberType::F16, NumberType::F32, NumberType::F64][order - 1],
            _ => IntegerType::ALL[order + 4 * usize::from(self.is_signed())].into(),
        }
    }
}

impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.kind {
            FieldKind::Unsigned => 'u',
            FieldKind::Signed => 'i',
            FieldKind::Float => 'f',
            FieldKind::Bytes => return f.write_str("bytes"),
        };
        write!(f, "{letter}{}{}", 8 * self.size, if self.big_endian { "be" } else { "" })
    }
}

/// One or more values of one type, at the same place in each record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RecordField {
    pub(crate) value: FieldType,
    pub(crate) count: usize,
}

impl RecordField {
    pub(crate) fn one(value: FieldType) -> Self {
        Self { value, count: 1 }
    }

    /// Its bytes in a record.
    pub(crate) fn size(self) -> usize {
        self.value.size * self.count
    }

    /// Whether it is one integer. Only such fields are coded against each other.
    pub(super) fn has_words(self) -> bool {
        self.count == 1 && matches!(self.value.kind, FieldKind::Unsigned | FieldKind::Signed)
    }
}

/// As in `u16be`, `f32[3]` or `bytes16`.
impl fmt::Display for RecordField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { value: FieldType::BYTES, count } => write!(f, "bytes{count}"),
            Self { value, count: 1 } => value.fmt(f),
            Self { value, count } => write!(f, "{value}[{count}]"),
        }
    }
}

/// The bytes in a record of these fields.
pub(crate) fn record_size(fields: &[RecordField]) -> usize {
    fields.iter().map(|field| field.size()).sum()
}
