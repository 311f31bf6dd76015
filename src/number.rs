//! Every type of value, at compile time and at run time.

use std::fmt::{self, Debug, Display};
use std::str::FromStr;

use crate::{IntegerType, SpecError};

/// A type that can be compressed: every [`Integer`](crate::Integer), `f32` and `f64`.
///
/// Floats come back bit for bit, with their NaN payloads, negative zeros and subnormals. The trait
/// is sealed.
///
/// ```
/// let prices: Vec<f64> = (0..10_000).map(|i| f64::from(15_000 + i % 7) / 100.0).collect();
/// let packed = intpress::compress(&prices, &intpress::Options::default())?;
/// assert!(packed.len() < prices.len() / 2);
/// assert_eq!(intpress::decompress::<f64>(&packed)?, prices);
/// # Ok::<(), intpress::Error>(())
/// ```
pub trait Number: Sealed + Copy + PartialOrd + Debug + Send + Sync + 'static {
    /// This type's name at run time.
    const NUMBER_TYPE: NumberType;
}

/// Outside the crate, this cannot be named.
pub trait Sealed: bytemuck::Pod {}

/// The bits of a 16-bit float, for which Rust has no stable type.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
#[repr(transparent)]
pub struct Half(u16);

// SAFETY: it is a `u16`.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Half {}
// SAFETY: as above.
#[allow(unsafe_code)]
unsafe impl bytemuck::Pod for Half {}

macro_rules! numbers {
    ($($variant:ident $type:ident),*) => {$(
        impl Sealed for $type {}
        impl Number for $type {
            const NUMBER_TYPE: NumberType = NumberType::$variant;
        }
    )*};
}

numbers!(U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64, F16 Half, F32 f32, F64 f64);

/// The type of some stored values. It is parsed from, and shown as, a name such as `u16`, `f32`,
/// `bool` or `datetime64[ns]`.
///
/// Those that are no [`Number`] come from NumPy, and [`files`](crate::files) handles them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NumberType {
    /// `u8`
    U8,
    /// `u16`
    U16,
    /// `u32`
    U32,
    /// `u64`
    U64,
    /// `i8`
    I8,
    /// `i16`
    I16,
    /// `i32`
    I32,
    /// `i64`
    I64,
    /// IEEE 754's binary16.
    F16,
    /// `f32`
    F32,
    /// `f64`
    F64,
    /// Truth values of one byte each. They also decode as `u8`.
    Bool,
    /// Counts of a unit since 1970 began. They also decode as `i64`.
    Datetime(TimeUnit),
    /// Counts of a unit. They also decode as `i64`.
    Timedelta(TimeUnit),
}

impl NumberType {
    /// The size of one value in bytes.
    pub const fn size(self) -> usize {
        self.bits_type().size()
    }

    /// The integer type that the values decode as. Floats have none.
    pub const fn integer_type(self) -> Option<IntegerType> {
        match self {
            Self::F16 | Self::F32 | Self::F64 => None,
            _ => Some(self.bits_type()),
        }
    }

    /// The integer type that holds a value's bits.
    pub(crate) const fn bits_type(self) -> IntegerType {
        match self {
            Self::U8 | Self::Bool => IntegerType::U8,
            Self::U16 => IntegerType::U16,
            Self::U32 => IntegerType::U32,
            Self::U64 => IntegerType::U64,
            Self::I8 => IntegerType::I8,
            Self::I16 | Self::F16 => IntegerType::I16,
            Self::I32 | Self::F32 => IntegerType::I32,
            Self::I64 | Self::F64 | Self::Datetime(_) | Self::Timedelta(_) => IntegerType::I64,
        }
    }

    /// Whether it is one of the eight integer types, which are all that version 1 of the format has.
    pub(crate) fn is_integer(self) -> bool {
        self == self.bits_type().into()
    }

    /// Whether values of this type may be read as `requested`.
    pub(crate) fn decodes_as(self, requested: Self) -> bool {
        self == requested || self.integer_type().map(Self::from) == Some(requested)
    }
}

impl From<IntegerType> for NumberType {
    fn from(integer: IntegerType) -> Self {
        [Self::U8, Self::U16, Self::U32, Self::U64, Self::I8, Self::I16, Self::I32, Self::I64]
            [integer as usize]
    }
}

impl Display for NumberType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::F16 => f.pad("f16"),
            Self::F32 => f.pad("f32"),
            Self::F64 => f.pad("f64"),
            Self::Bool => f.pad("bool"),
            Self::Datetime(unit) => f.pad(&format!("datetime64{unit}")),
            Self::Timedelta(unit) => f.pad(&format!("timedelta64{unit}")),
            integer => Display::fmt(&integer.bits_type(), f),
        }
    }
}

impl FromStr for NumberType {
    type Err = SpecError;

    fn from_str(spec: &str) -> Result<Self, SpecError> {
        // The case of a unit matters: M is a month, and m a minute.
        let (name, unit) = spec.split_at(spec.find('[').unwrap_or(spec.len()));
        let number = match name.to_ascii_lowercase().as_str() {
            "datetime64" => TimeUnit::parse(unit).map(Self::Datetime),
            "timedelta64" => TimeUnit::parse(unit).map(Self::Timedelta),
            _ if !unit.is_empty() => None,
            "f16" => Some(Self::F16),
            "f32" => Some(Self::F32),
            "f64" => Some(Self::F64),
            "bool" => Some(Self::Bool),
            name => name.parse::<IntegerType>().ok().map(Self::from),
        };
        number.ok_or_else(|| {
            SpecError::new(format!(
                "{spec:?} is not a type: use u8, u16, u32, u64, i8, i16, i32, i64, f16, f32, f64, \
                 bool, datetime64[UNIT] or timedelta64[UNIT]"
            ))
        })
    }
}

/// What a time counts, as in NumPy. It is shown as `[ns]` or `[15m]`, or as nothing if the times
/// have no unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeUnit {
    /// An index in [`Self::BASES`].
    base: u8,
    multiple: u32,
}

impl TimeUnit {
    /// NumPy's names, in the order of their numbers in the format.
    const BASES: [&str; 14] =
        ["", "Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as"];

    /// The unit's number in the format.
    pub(crate) fn number(self) -> u64 {
        u64::from(self.multiple - 1) << 4 | u64::from(self.base)
    }

    pub(crate) fn from_number(number: u64) -> Option<Self> {
        let (base, multiple) = (number as u8 & 15, i32::try_from((number >> 4) + 1).ok()?);
        let is_known = usize::from(base) < Self::BASES.len() && (base > 0 || multiple == 1);
        is_known.then_some(Self { base, multiple: multiple.cast_unsigned() })
    }

    /// Reads a unit as it is shown.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if text.is_empty() {
            return Self::from_number(0);
        }
        let inner = text.strip_prefix('[')?.strip_suffix(']')?;
        let (digits, name) = inner.split_at(inner.find(|c: char| !c.is_ascii_digit())?);
        let multiple: u32 = if digits.is_empty() { 1 } else { digits.parse().ok()? };
        let base = Self::BASES.iter().position(|&base| base == name)?;
        Self::from_number(u64::from(multiple.checked_sub(1)?) << 4 | base as u64)
    }
}

impl Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.multiple, Self::BASES[usize::from(self.base)]) {
            (_, "") => Ok(()),
            (1, base) => write!(f, "[{base}]"),
            (multiple, base) => write!(f, "[{multiple}{base}]"),
        }
    }
}
