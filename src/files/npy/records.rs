//! `.npy` files of records, whose `descr` is a list of fields.

use super::header::{self, Dictionary};
use super::literal::{Literal, unescape};
use super::{NpyHeader, dtype};
use crate::binary::{FieldType, RecordField};
use crate::container::Element;
use crate::files::binary::{Cutter, Holds, Meaning, Member, RecordType};
use crate::stream::Input;
use crate::{NumberType, Result};

/// The most bytes in a record and the most fields, counting each of an array of records within it.
const MAX_SIZE: u64 = 1 << 28;
const MAX_MEMBERS: usize = 1 << 16;

pub(in crate::files) struct RecordsHeader {
    pub(in crate::files) record: RecordType,
    /// As they are written, without the padding.
    pub(in crate::files) dictionary: String,
    pub(in crate::files) descr: String,
    pub(in crate::files) fortran_order: bool,
    pub(in crate::files) shape: Vec<u64>,
    /// How many records the shape promises.
    pub(in crate::files) count: u64,
    /// The header's own bytes.
    pub(in crate::files) length: u64,
}

impl RecordsHeader {
    /// Whether the input starts with a header whose `descr` is a list.
    pub(in crate::files) fn is_next(input: &mut Input) -> bool {
        header::peek_text(input).is_ok_and(|(_, text)| {
            let dictionary = Dictionary::read(&text);
            dictionary.is_ok_and(|own| matches!(own.entry("descr"), Ok(Literal::Sequence(..))))
        })
    }

    /// Reads the header at the front of the input, and leaves it there.
    pub(in crate::files) fn peek(input: &mut Input) -> Result<Self> {
        let (bytes, text) = header::peek_text(input)?;
        Self::new(text.trim_end(), bytes.len() as u64)
    }

    /// The header of so many bytes that holds this dictionary.
    pub(in crate::files) fn new(text: &str, length: u64) -> Result<Self> {
        let (dictionary, mut members) = (Dictionary::read(text)?, Vec::new());
        let Literal::Sequence(fields, descr) = dictionary.entry("descr")? else {
            return Err(header::refuse("has no fields"));
        };
        add_members(fields, &mut members)?;
        let (record, shape) = (RecordType(members), dictionary.shape()?);
        let size = record.0.iter().map(|member| member.field.size() as u64).sum();
        if !(1..=MAX_SIZE).contains(&size) {
            return Err(header::refuse(format!(
                "has records of {size} bytes, not 1 to {MAX_SIZE}"
            )));
        }
        let count = product(&shape).filter(|count| count.checked_mul(2 * size).is_some());
        let count = count.ok_or_else(|| header::refuse("has a shape of 2^63 bytes or more"))?;
        let (descr, fortran_order) = ((*descr).to_owned(), dictionary.fortran_order()?);
        Ok(Self { record, dictionary: text.into(), descr, fortran_order, shape, count, length })
    }

    /// The bytes of the header and the records.
    pub(in crate::files) fn file_length(&self) -> u64 {
        self.length.saturating_add(self.count * self.record.size() as u64)
    }

    /// The header and the records.
    pub(in crate::files) fn stretches(&self) -> [(Holds, u64); 2] {
        let axes = inner_axes(&self.shape, self.fortran_order);
        let records = Holds::records(self.record.fields(), axes);
        [(Holds::PLAIN, self.length), (records, self.file_length() - self.length)]
    }
}

/// The header and the values of any `.npy` file that starts with these bytes.
pub(in crate::files) fn stretches(start: &[u8]) -> Option<[(Holds, u64); 2]> {
    let input = &mut Input::from_bytes(start);
    let Ok(NpyHeader { array, count, bytes }) = NpyHeader::read(input) else {
        return RecordsHeader::peek(input).ok().map(|header| header.stretches());
    };
    let Element { number, big_endian } = array.element;
    let fields = vec![RecordField::one(FieldType::of(number, big_endian))];
    let values = Holds::records(fields, inner_axes(&array.shape, array.fortran_order));
    let length = count.checked_mul(number.size() as u64).unwrap_or(Cutter::REST);
    Some([(Holds::PLAIN, bytes.len() as u64), (values, length)])
}

/// The axes as they lie in memory, but for the slowest.
fn inner_axes(shape: &[u64], fortran_order: bool) -> Vec<usize> {
    let mut axes = Vec::from_iter(shape.iter().map(|&axis| axis.min(u32::MAX.into()) as usize));
    if fortran_order {
        axes.reverse();
    }
    axes.into_iter().skip(1).collect()
}

fn product(shape: &[u64]) -> Option<u64> {
    shape.iter().try_fold(1_u64, |count, &length| count.checked_mul(length))
}

/// Adds the fields of a list. Those of a record within a record are named as in `point.x`.
fn add_members(fields: &[Literal], members: &mut Vec<Member>) -> Result<()> {
    /// So that the names of many fields within records do not take much more memory than the header.
    const MAX_NAME: usize = 256;

    let unreadable = || header::refuse("has a field that is not a name, a type and any shape");
    let too_large =
        || header::refuse(format!("has records past {MAX_MEMBERS} fields or {MAX_SIZE} bytes"));
    for field in fields {
        let Literal::Sequence(parts, _) = field else { return Err(unreadable()) };
        let (name, descr, shape) = match &parts[..] {
            [name, descr] => (name, descr, Vec::new()),
            [name, descr, shape] => (name, descr, header::lengths(shape).ok_or_else(unreadable)?),
            _ => return Err(unreadable()),
        };
        // A name may come after a title.
        let name = if let Literal::Sequence(both, _) = name { both.last() } else { Some(name) };
        let Some(&Literal::Text(name)) = name else { return Err(unreadable()) };
        let name = unescape(name);
        let items = product(&shape).filter(|&items| items <= MAX_SIZE).ok_or_else(too_large)?;
        match descr {
            Literal::Text(descr) => {
                let (value, each, meaning) = item(descr, &name)?;
                let count = items.saturating_mul(each as u64);
                if count.saturating_mul(value.size() as u64) > MAX_SIZE {
                    return Err(too_large());
                }
                let field = RecordField { value, count: count as usize };
                members.extend((count > 0).then_some(Member { name, field, meaning, shape }));
            }
            Literal::Sequence(inner, _) if items > 0 => {
                let mut own = Vec::new();
                add_members(inner, &mut own)?;
                if items.saturating_mul(own.len().max(1) as u64)
                    > (MAX_MEMBERS - members.len()) as u64
                {
                    return Err(too_large());
                }
                for item in (0..items).take_while(|_| !own.is_empty()) {
                    let index = if shape.is_empty() { String::new() } else { format!("[{item}]") };
                    members.extend(own.iter().map(|member| Member {
                        name: format!("{name:.MAX_NAME$}{index}.{:.MAX_NAME$}", member.name),
                        ..member.clone()
                    }));
                }
            }
            Literal::Sequence(..) if items == 0 => {}
            _ => return Err(unreadable()),
        }
        if members.len() > MAX_MEMBERS {
            return Err(too_large());
        }
    }
    Ok(())
}

/// The type of the values in an item of a field, how many there are, and what they mean.
fn item(descr: &str, name: &str) -> Result<(FieldType, usize, Meaning)> {
    let refusal = match dtype::element(descr) {
        Ok(Element { number, big_endian }) => {
            return Ok((FieldType::of(number, big_endian), 1, Meaning::Number(number)));
        }
        Err(refusal) => refusal,
    };
    let (big_endian, bare) =
        (descr.starts_with('>'), descr.trim_start_matches(['<', '>', '|', '=']));
    let sized = bare.split_at_checked(1).and_then(|(kind, size)| Some((kind, size.parse().ok()?)));
    Ok(match sized.ok_or(refusal)? {
        ("S" | "a", size) => (FieldType::BYTES, size, Meaning::Bytes(size)),
        ("U", size) => {
            (FieldType::of(NumberType::U32, big_endian), size, Meaning::Characters(size))
        }
        ("c", size @ (8 | 16)) => {
            (FieldType::float(size / 2, big_endian), 2, Meaning::Other(format!("<{bare}")))
        }
        ("V", size) if name.is_empty() => (FieldType::BYTES, size, Meaning::Padding),
        ("V" | "f" | "c", size) => (FieldType::BYTES, size, Meaning::Other(descr.to_owned())),
        _ => return Err(dtype::refuse(&format!("a structured one with a field of {descr:?}"))),
    })
}

/// The `descr` of the items in a field's plane, or of that `element` if it is one of numbers.
pub(in crate::files) fn descr_of_items(member: &Member, element: Option<Element>) -> String {
    let descr = match &member.meaning {
        Meaning::Number(number) => dtype::descr(element.unwrap_or((*number).into())),
        Meaning::Bytes(length) => format!("|S{length}"),
        Meaning::Characters(length) => format!("<U{length}"),
        Meaning::Other(descr) => descr.clone(),
        Meaning::Padding => format!("|V{}", member.field.size()),
    };
    format!("'{descr}'")
}

/// The `descr` of records that the user has described, once their integers of 3 bytes have 4.
pub(in crate::files) fn descr_of_records(record: &RecordType) -> String {
    let fields = record.0.iter().enumerate().map(|(index, member)| {
        let element = match member.meaning {
            Meaning::Number(number) => {
                Some(Element { number, big_endian: member.field.value.big_endian })
            }
            _ => None,
        };
        let shape = member.shape.first().map_or(String::new(), |count| format!(", ({count},)"));
        format!("('{}', {}{shape})", record.name(index), descr_of_items(member, element))
    });
    format!("[{}]", Vec::from_iter(fields).join(", "))
}
