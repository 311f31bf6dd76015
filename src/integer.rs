//! The eight integer types, at compile time and at run time.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::{Number, SpecError};

/// An integer type that can be compressed: `u8` to `u64`, and `i8` to `i64`.
///
/// The trait is sealed.
pub trait Integer: Number + sealed::Sealed + Ord + Display {
    /// This type's name at run time.
    const TYPE: IntegerType;
}

mod sealed {
    pub trait Sealed: Into<i128> + TryFrom<i128> {}
}

macro_rules! integer_types {
    ($($variant:ident $type:ident),*) => {
        /// One of the [`Integer`] types, as a value.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum IntegerType {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant,)*
        }

        impl IntegerType {
            /// Every type, in the order of their numbers in the format.
            pub(crate) const ALL: [Self; 8] = [$(Self::$variant),*];

            /// The size of one value in bytes.
            pub const fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>(),)* }
            }

            /// Whether the type has negative values.
            pub const fn is_signed(self) -> bool {
                match self { $(Self::$variant => $type::MIN != 0,)* }
            }
        }

        impl Display for IntegerType {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => stringify!($type),)* })
            }
        }

        $(
            impl sealed::Sealed for $type {}
            impl Integer for $type {
                const TYPE: IntegerType = IntegerType::$variant;
            }
        )*
    };
}

integer_types!(U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64);

impl FromStr for IntegerType {
    type Err = SpecError;

    fn from_str(spec: &str) -> Result<Self, SpecError> {
        let found = Self::ALL.into_iter().find(|each| each.to_string().eq_ignore_ascii_case(spec));
        found.ok_or_else(|| {
            SpecError::new(format!(
                "{spec:?} is not an integer type: use u8, u16, u32, u64, i8, i16, i32 or i64"
            ))
        })
    }
}

/// Evaluates `$body` with `$T` standing for the type that an `IntegerType` names.
macro_rules! with_integer {
    ($integer:expr, $T:ident => $body:expr) => {
        with_integer!($integer, $T => $body; U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64)
    };
    ($integer:expr, $T:ident => $body:expr; $($variant:ident $type:ident),*) => {
        match $integer {
            $($crate::IntegerType::$variant => {
                type $T = $type;
                $body
            })*
        }
    };
}
pub(crate) use with_integer;
