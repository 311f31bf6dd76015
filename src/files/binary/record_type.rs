//! The named fields of a record, as the user or an `.npy` header gives them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use crate::binary::{FieldType, MAX_BYTES, MAX_FIELDS, RecordField};
use crate::container::Element;
use crate::{NumberType, SpecError};

/// The fields of a record, which lie end to end.
///
/// It is parsed from, and shown as, a list such as `time:i64,id:u8,x:i24be,name:bytes16`. The names
/// are optional. A type is that of an [`Element`], or `u24` or `i24` in either byte order, or `bytesN`.
/// `f32[3]` is three values in one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordType(pub(in crate::files) Vec<Member>);

/// A field, with all that does not matter for coding it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::files) struct Member {
    /// It may be empty.
    pub(in crate::files) name: String,
    pub(in crate::files) field: RecordField,
    pub(in crate::files) meaning: Meaning,
    /// The axes of a field that has several items.
    pub(in crate::files) shape: Vec<u64>,
}

/// What each item of a field is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::files) enum Meaning {
    /// Integers of 3 bytes are given out as those of 4.
    Number(NumberType),
    /// So many bytes, of which zeros at the end are padding.
    Bytes(usize),
    /// The same of 32-bit characters.
    Characters(usize),
    /// Something that has no text, by its `descr` in little-endian order.
    Other(String),
    /// The bytes between fields. They are no column.
    Padding,
}

impl RecordType {
    /// The bytes in a record.
    #[must_use]
    pub fn size(&self) -> usize {
        self.0.iter().map(|member| member.field.size()).sum()
    }

    /// A field's name. One that has none is called as in NumPy: `f0` if it is the first.
    pub(in crate::files) fn name(&self, index: usize) -> String {
        name_or_default(&self.0[index].name, index).into_owned()
    }

    pub(in crate::files) fn fields(&self) -> Vec<RecordField> {
        self.0.iter().map(|member| member.field).collect()
    }
}

impl FromStr for RecordType {
    type Err = SpecError;

    fn from_str(spec: &str) -> Result<Self, SpecError> {
        /// With the most fields, names this long still fit the header of a frame and of an `.npy` file.
        const MAX_NAME: usize = 256;

        let mut members: Vec<Member> = Vec::new();
        for (field, number) in spec.split(',').zip(1..) {
            let (name, own) = field.rsplit_once(':').unwrap_or(("", field));
            let (name, own) = (name.trim(), own.trim());
            let is_odd = |letter: char| letter.is_control() || "'\\".contains(letter);
            let called = name_or_default(name, members.len());
            let is_namesake =
                |(index, other): (usize, &Member)| name_or_default(&other.name, index) == called;
            let why = match member(name, own) {
                _ if number > MAX_FIELDS => format!("is past the limit of {MAX_FIELDS}"),
                _ if name.len() > MAX_NAME || name.contains(is_odd) => format!(
                    "has a name with a ', a \\, a control character or more than {MAX_NAME} bytes"
                ),
                _ if members.iter().enumerate().any(is_namesake) => {
                    format!("has the name {called:?} of an earlier one")
                }
                Some(member) => {
                    members.push(member);
                    continue;
                }
                None => format!(
                    "has the type {own:?}: use u8 to u64 or i8 to i64 (also u24 and i24), f16 to f64, \
                     bool or NumPy's times, with be added for big-endian and [N] for several; or bytesN"
                ),
            };
            return Err(SpecError::new(format!("field {number} {why}")));
        }
        if members.iter().map(|member| member.field.size() as u64).sum::<u64>() > MAX_BYTES as u64 {
            return Err(SpecError::new(format!("a record has at most {MAX_BYTES} bytes")));
        }
        Ok(Self(members))
    }
}

fn name_or_default(name: &str, index: usize) -> Cow<'_, str> {
    if name.is_empty() { format!("f{index}").into() } else { name.into() }
}

fn member(name: &str, spec: &str) -> Option<Member> {
    let count = |digits: &str| digits.parse().ok().filter(|count| (1..=MAX_BYTES).contains(count));
    let name = name.to_owned();
    if let Some(digits) = spec.to_ascii_lowercase().strip_prefix("bytes") {
        let field = RecordField { value: FieldType::BYTES, count: count(digits)? };
        return Some(Member {
            name,
            field,
            meaning: Meaning::Bytes(field.count),
            shape: Vec::new(),
        });
    }
    let several = spec.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let several = several.and_then(|(spec, digits)| Some((spec, count(digits)?)));
    let (spec, count) = several.unwrap_or((spec, 1));
    let (value, number) = match spec.split_at_checked(3) {
        Some((own, order)) if own.ends_with("24") => {
            let Element { number, big_endian } =
                format!("{}32{order}", own.strip_suffix("24")?).parse().ok()?;
            (FieldType::integer(3, number.integer_type()?.is_signed(), big_endian), number)
        }
        _ => {
            let Element { number, big_endian } = spec.parse().ok()?;
            (FieldType::of(number, big_endian), number)
        }
    };
    let shape = Vec::from_iter(several.map(|_| count as u64));
    Some(Member {
        name,
        field: RecordField { value, count },
        meaning: Meaning::Number(number),
        shape,
    })
}

impl fmt::Display for RecordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Member { name, field, meaning, shape }) in self.0.iter().enumerate() {
            let (comma, colon) =
                (if index > 0 { "," } else { "" }, if name.is_empty() { "" } else { ":" });
            write!(f, "{comma}{name}{colon}")?;
            match *meaning {
                Meaning::Number(number) if field.value.size() != 3 => {
                    Element { number, big_endian: field.value.big_endian }.fmt(f)?;
                }
                Meaning::Number(_) => field.value.fmt(f)?,
                _ => write!(f, "bytes{}", field.size())?,
            }
            if !shape.is_empty() && matches!(meaning, Meaning::Number(_)) {
                write!(f, "[{}]", field.count)?;
            }
        }
        Ok(())
    }
}
