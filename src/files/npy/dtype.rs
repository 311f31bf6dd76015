//! The `descr` of an `.npy` header, which may be any string that `numpy.dtype` takes.

use std::ffi::c_long;

use crate::container::Element;
use crate::files::Message;
use crate::{Error, IntegerType, NumberType, Result, TimeUnit};

/// One of C's integer types, by NumPy's letter and names for the signed one. The unsigned one has
/// the letter in upper case, and a `u` before the name.
struct CType {
    letter: char,
    names: &'static [&'static str],
    size: usize,
}

/// As in NumPy, the sizes of `long` and `intp` are those of the machine that reads the file.
const C_TYPES: [CType; 7] = [
    CType { letter: 'b', names: &["int8", "byte"], size: 1 },
    CType { letter: 'h', names: &["int16", "short"], size: 2 },
    CType { letter: 'i', names: &["int32", "intc"], size: 4 },
    CType { letter: 'q', names: &["int64", "longlong"], size: 8 },
    CType { letter: 'l', names: &["long"], size: size_of::<c_long>() },
    CType { letter: 'n', names: &["int", "int_"], size: size_of::<isize>() },
    CType { letter: 'p', names: &["intp", "int0"], size: size_of::<isize>() },
];

/// The `descr` that `numpy.save` writes.
pub(super) fn descr(element: Element) -> String {
    let order = match element {
        _ if element.size() == 1 => '|',
        Element { big_endian: true, .. } => '>',
        Element { big_endian: false, .. } => '<',
    };
    match element.number {
        NumberType::Bool => format!("{order}b1"),
        NumberType::Datetime(unit) => format!("{order}M8{unit}"),
        NumberType::Timedelta(unit) => format!("{order}m8{unit}"),
        float if float.integer_type().is_none() => format!("{order}f{}", element.size()),
        _ => format!("{order}{}{}", if element.is_signed() { 'i' } else { 'u' }, element.size()),
    }
}

/// The element that a `descr` stands for.
pub(super) fn element(descr: &str) -> Result<Element> {
    let bare = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
    let Some(number) = number_type(bare) else {
        let shown: String = descr.chars().take(32).collect();
        return Err(refuse(&format!("{} ('{}')", other_type(bare), shown.escape_debug())));
    };
    Ok(Element { number, big_endian: descr.starts_with('>') && number.size() > 1 })
}

fn number_type(bare: &str) -> Option<NumberType> {
    let (name, unit) = bare.split_at(bare.find('[').unwrap_or(bare.len()));
    match name {
        "M" | "M8" | "datetime64" => TimeUnit::parse(unit).map(NumberType::Datetime),
        "m" | "m8" | "timedelta64" => TimeUnit::parse(unit).map(NumberType::Timedelta),
        _ if !unit.is_empty() => None,
        "e" | "f2" | "float16" | "half" => Some(NumberType::F16),
        "f" | "f4" | "float32" | "single" => Some(NumberType::F32),
        "d" | "f8" | "float64" | "double" | "float" => Some(NumberType::F64),
        "?" | "b1" | "bool" | "bool_" => Some(NumberType::Bool),
        _ => integer_type(bare).map(NumberType::from),
    }
}

/// Reads a kind and a size (`i4`), a letter (`q`), or a name (`uint16`).
fn integer_type(bare: &str) -> Option<IntegerType> {
    let mut chars = bare.chars();
    let first = chars.next()?;
    let (signed, size) = match (first, chars.as_str()) {
        (_, "") => {
            let c_type = C_TYPES.iter().find(|each| each.letter.eq_ignore_ascii_case(&first))?;
            (first.is_ascii_lowercase(), c_type.size)
        }
        ('i' | 'u', digits) if digits.parse::<usize>().is_ok() => {
            (first == 'i', digits.parse().ok()?)
        }
        _ => {
            let name = bare.strip_prefix('u').unwrap_or(bare);
            (first != 'u', C_TYPES.iter().find(|each| each.names.contains(&name))?.size)
        }
    };
    IntegerType::ALL.into_iter().find(|each| each.is_signed() == signed && each.size() == size)
}

/// What to call a dtype that is not one of ours.
fn other_type(bare: &str) -> String {
    let (kind, rest) = bare.split_at(bare.find(|c: char| !c.is_alphabetic()).unwrap_or(bare.len()));
    let bits = rest.parse::<u8>().ok().map(|size| 8 * u32::from(size));
    match (kind, bits) {
        _ if bare.contains(',') => "a structured one",
        ("f", Some(bits)) => return format!("float{bits}"),
        ("c", Some(bits)) => return format!("complex{bits}"),
        ("i" | "u" | "int" | "uint", Some(_)) => "an integer of an odd size",
        ("g" | "float" | "longdouble", _) => "a long double",
        ("F" | "D" | "G" | "complex" | "csingle" | "cdouble" | "clongdouble", _) => "complex",
        ("M" | "datetime" | "m" | "timedelta", _) => "a time in an unknown unit",
        ("S" | "a" | "c" | "bytes", _) => "a byte string",
        ("U" | "str" | "unicode", _) => "a Unicode string",
        ("O" | "object", _) => "object",
        ("V" | "void", _) => "void",
        _ => "unknown",
    }
    .into()
}

pub(super) fn refuse(name: &str) -> Error {
    let why = "only integers and floats of up to 64 bits, bool and times can be compressed";
    Message::new(format!("the array's dtype is {name}, and {why}")).advise_raw().into_error()
}
