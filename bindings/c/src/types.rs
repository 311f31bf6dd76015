//! The types of values, as numbers.

use std::ffi::c_int;

use intpress::NumberType::{self, F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};

use super::status::{Failure, Outcome};

/// The type of the values, which are in the machine's byte order: `INTPRESS_U8` to `INTPRESS_F16`.
pub type Type = c_int;

/// No single type. Only `intpress_info` gives it, and no function takes it.
pub const INTPRESS_UNTYPED: Type = 0;
/// `uint8_t`
pub const INTPRESS_U8: Type = 1;
/// `uint16_t`
pub const INTPRESS_U16: Type = 2;
/// `uint32_t`
pub const INTPRESS_U32: Type = 3;
/// `uint64_t`
pub const INTPRESS_U64: Type = 4;
/// `int8_t`
pub const INTPRESS_I8: Type = 5;
/// `int16_t`
pub const INTPRESS_I16: Type = 6;
/// `int32_t`
pub const INTPRESS_I32: Type = 7;
/// `int64_t`
pub const INTPRESS_I64: Type = 8;
/// `float`
pub const INTPRESS_F32: Type = 9;
/// `double`
pub const INTPRESS_F64: Type = 10;
/// IEEE 754's binary16, as in `_Float16`, or its bits in a `uint16_t`
pub const INTPRESS_F16: Type = 11;

const TYPES: [(Type, NumberType); 11] = [
    (INTPRESS_U8, U8),
    (INTPRESS_U16, U16),
    (INTPRESS_U32, U32),
    (INTPRESS_U64, U64),
    (INTPRESS_I8, I8),
    (INTPRESS_I16, I16),
    (INTPRESS_I32, I32),
    (INTPRESS_I64, I64),
    (INTPRESS_F32, F32),
    (INTPRESS_F64, F64),
    (INTPRESS_F16, F16),
];

pub(super) fn of(number: Type) -> Outcome<NumberType> {
    let found = TYPES.iter().find(|entry| entry.0 == number).map(|entry| entry.1);
    found.ok_or_else(|| unknown(number))
}

pub(super) fn unknown(number: Type) -> Failure {
    Failure::argument(format!("{number} is not a type: use INTPRESS_U8 to INTPRESS_F16"))
}

/// The type that some stored values decode as. Truth values and times decode as integers.
pub(super) fn number(stored: Option<NumberType>) -> Type {
    let decoded = stored.and_then(NumberType::integer_type).map(NumberType::from).or(stored);
    TYPES.iter().find(|entry| Some(entry.1) == decoded).map_or(INTPRESS_UNTYPED, |entry| entry.0)
}

/// Evaluates `$body` with `$T` standing for the type of this number, or returns a failure.
macro_rules! with_type {
    ($number:expr, $T:ident => $body:expr) => {
        with_type!($number, $T => $body; U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64, F16 intpress::internal::Half, F32 f32, F64 f64)
    };
    ($number:expr, $T:ident => $body:expr; $($variant:ident $type:ty),*) => {
        match $crate::types::of($number)? {
            $(intpress::NumberType::$variant => {
                type $T = $type;
                $body
            })*
            _ => return Err($crate::types::unknown($number)),
        }
    };
}
pub(super) use with_type;
