//! The names of elements, and values in either byte order.

use std::fmt;
use std::str::FromStr;

use crate::container::Element;
use crate::{Error, Integer, IntegerType};

impl Element {
    /// The size of one value in bytes.
    pub fn size(self) -> usize {
        self.integer.size()
    }

    /// Whether the type has negative values.
    pub fn is_signed(self) -> bool {
        self.integer.is_signed()
    }

    /// Turns values from this element's byte order into the machine's, or back.
    pub(super) fn reorder(self, bytes: &mut [u8]) {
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

    fn is_native(self) -> bool {
        self.size() == 1 || self.big_endian == cfg!(target_endian = "big")
    }

    /// The values in `bytes`: in place if their alignment and order allow, and else in `scratch`.
    pub(super) fn values<'a, T: Integer>(
        self,
        bytes: &'a [u8],
        scratch: &'a mut AlignedBuffer,
    ) -> &'a [T] {
        bytemuck::cast_slice(self.native_bytes(bytes, scratch))
    }

    /// The part of [`values`](Self::values) that need not be compiled for each type.
    #[inline(never)]
    fn native_bytes<'a>(self, bytes: &'a [u8], scratch: &'a mut AlignedBuffer) -> &'a [u8] {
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
        write!(f, "{}{}", self.integer, if self.big_endian { "be" } else { "" })
    }
}

impl FromStr for Element {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self, Error> {
        let name = spec.to_ascii_lowercase();
        let big_endian = name.ends_with("be");
        let name = name.strip_suffix("be").or(name.strip_suffix("le")).unwrap_or(&name);
        let integer = IntegerType::ALL.into_iter().find(|integer| integer.to_string() == name);
        integer
            .map(|integer| Self { integer, big_endian: big_endian && integer.size() > 1 })
            .ok_or_else(|| {
                Error::Options(format!(
                    "{spec:?} is not a type: use u8, u16, u32, u64, i8, i16, i32 or i64, \
                 with be added for big-endian, as in u16be"
                ))
            })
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
