//! The names of elements, and values in either byte order.

use std::fmt;
use std::str::FromStr;

use crate::container::Element;
use crate::{Error, Number, NumberType};

impl Element {
    /// The type of the values.
    pub fn number_type(self) -> NumberType {
        self.number
    }

    /// The size of one value in bytes.
    pub fn size(self) -> usize {
        self.number.size()
    }

    /// Whether the type has negative values.
    pub fn is_signed(self) -> bool {
        self.number.bits_type().is_signed()
    }

    /// Turns values from this element's byte order into the machine's, or back.
    pub(crate) fn reorder(self, bytes: &mut [u8]) {
        macro_rules! swap_each {
            ($type:ident) => {
                for value in bytes.as_chunks_mut().0 {
                    *value = $type::from_le_bytes(*value).to_be_bytes();
                }
            };
        }
        match self.size() {
            _ if self.is_native() => {}
            2 => swap_each!(u16),
            4 => swap_each!(u32),
            _ => swap_each!(u64),
        }
    }

    /// Fails unless some memory is aligned for such values.
    pub(crate) fn check_alignment(self, memory: &[u8]) -> Result<(), Error> {
        match memory.is_empty() || memory.as_ptr().addr().is_multiple_of(self.size()) {
            true => Ok(()),
            false => Err(Error::Options("the array's memory is not aligned".into())),
        }
    }

    fn is_native(self) -> bool {
        self.size() == 1 || self.big_endian == cfg!(target_endian = "big")
    }

    /// The values in `bytes`: in place if their alignment and order allow, and else in `scratch`.
    pub(super) fn values<'a, T: Number>(
        self,
        bytes: &'a [u8],
        scratch: &'a mut AlignedBuffer,
    ) -> &'a [T] {
        bytemuck::cast_slice(self.native_bytes(bytes, scratch))
    }

    /// The part of [`values`](Self::values) that need not be compiled for each type.
    #[inline(never)]
    pub(super) fn native_bytes<'a>(
        self,
        bytes: &'a [u8],
        scratch: &'a mut AlignedBuffer,
    ) -> &'a [u8] {
        if self.is_native() && bytes.as_ptr().addr().is_multiple_of(self.size()) {
            return bytes;
        }
        let copy = scratch.resize(bytes.len());
        copy.copy_from_slice(bytes);
        self.reorder(copy);
        copy
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, if self.big_endian { "be" } else { "" })
    }
}

impl FromStr for Element {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self, Error> {
        let (name, order) = match spec.split_at_checked(spec.len().saturating_sub(2)) {
            Some((name, order)) if ["be", "le"].contains(&&*order.to_ascii_lowercase()) => {
                (name, order)
            }
            _ => (spec, ""),
        };
        let number: NumberType = name.parse().map_err(|_| {
            Error::Options(format!(
                "{spec:?} is not a type: use u8, u16, u32, u64, i8, i16, i32, i64, f16, f32, f64, \
                 bool, datetime64[UNIT] or timedelta64[UNIT], with be added for big-endian, as in u16be"
            ))
        })?;
        Ok(Self { number, big_endian: order.eq_ignore_ascii_case("be") && number.size() > 1 })
    }
}

/// Which types a file may be taken to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Types {
    /// For version 1 of the format, and for the study of codes.
    Integers,
    All,
}

impl Types {
    pub(super) fn include(self, element: Element) -> bool {
        self == Self::All || element.number.is_integer()
    }
}

impl fmt::Display for Types {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::All { "numbers" } else { "integers" })
    }
}

/// Room for values of any type. It begins on a cache line, so that no vector store is split.
#[derive(Default)]
pub(super) struct AlignedBuffer(Vec<u8>);

impl AlignedBuffer {
    const ALIGN: usize = 64;

    /// Makes room for `length` bytes, and gives them with whatever they held.
    pub(super) fn resize(&mut self, length: usize) -> &mut [u8] {
        if self.0.len() < length + Self::ALIGN {
            self.0 = vec![0; length + Self::ALIGN];
        }
        let start = self.start();
        &mut self.0[start..][..length]
    }

    /// The bytes that [`resize`](Self::resize) gave, and any beyond.
    pub(super) fn bytes(&self) -> &[u8] {
        self.0.get(self.start()..).unwrap_or_default()
    }

    fn start(&self) -> usize {
        self.0.as_ptr().addr().wrapping_neg() % Self::ALIGN
    }
}
