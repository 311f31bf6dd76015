//! Each level of an earlier release, through its C library, beside the same level of this one.

#![allow(unsafe_code)]

use std::borrow::Cow;
use std::error::Error;
use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr;

use intpress::NumberType::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use intpress::{Level, NumberType};
use libloading::Library;

use crate::codecs::{self, Codec, Value};

/// In the order of the C header, which counts from 1.
const TYPES: [NumberType; 10] = [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64];

const NAMES: [&str; 4] = ["earlier Fastest", "earlier Fast", "earlier Default", "earlier Best"];

type Handle = *mut c_void;
type In = *const c_void;
type Out = *mut c_void;

/// The functions of a C library that stays loaded. Each returns 0 if it succeeds.
#[derive(Clone, Copy)]
pub struct Release {
    options_new: unsafe extern "C" fn(&mut Handle) -> c_int,
    options_set: unsafe extern "C" fn(Handle, *const c_char, *const c_char) -> c_int,
    compress: unsafe extern "C" fn(c_int, In, usize, Handle, Out, usize, &mut usize) -> c_int,
    decompress: unsafe extern "C" fn(c_int, In, usize, Out, usize, &mut usize) -> c_int,
}

impl Release {
    /// Loads release 1.1 or a later one, and keeps both it and this one to the calling thread.
    pub fn load(path: &Path) -> Result<Self, Box<dyn Error>> {
        intpress::internal::set_max_threads(1);
        // SAFETY: the user names a library of intpress, whose functions never change their types.
        // It is never unloaded.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path.canonicalize()?)?));
            library.get::<unsafe extern "C" fn(usize) -> usize>("intpress_set_max_threads")?(1);
            Ok(Self {
                options_new: *library.get("intpress_options_new")?,
                options_set: *library.get("intpress_options_set")?,
                compress: *library.get("intpress_compress")?,
                decompress: *library.get("intpress_decompress")?,
            })
        }
    }

    /// Both releases at every level, without verification.
    pub fn contest<T: Value>(self, shape: Option<&[usize]>) -> Vec<Codec<T>> {
        let pairs = codecs::LEVELS.into_iter().zip(NAMES).map(|((name, level), earlier)| {
            [self.codec(earlier, name, shape), ours(name, earlier, level, shape)]
        });
        pairs.flatten().collect()
    }

    /// Options that are never freed.
    fn options(self, level: &str, shape: Option<&[usize]>) -> Handle {
        let mut options = ptr::null_mut();
        // SAFETY: it only writes to `options`.
        assert_eq!(unsafe { (self.options_new)(&mut options) }, 0);
        let set = |name: &str, value: &str| {
            let [name, value] = [name, value].map(|text| CString::new(text).unwrap());
            // SAFETY: the handle is alive, and both strings end in a zero.
            unsafe { (self.options_set)(options, name.as_ptr(), value.as_ptr()) == 0 }
        };
        assert!(set("level", &level.to_lowercase()));
        if let Some(shape @ [_, ..]) = shape {
            assert!(set("shape", &Vec::from_iter(shape.iter().map(usize::to_string)).join(",")));
        }
        // A release that refuses this does not verify.
        set("verify", "false");
        options
    }

    fn codec<T: Value>(self, name: &'static str, level: &str, shape: Option<&[usize]>) -> Codec<T> {
        let number = TYPES.iter().position(|&own| own == T::NUMBER_TYPE).unwrap() as c_int + 1;
        let options = self.options(level, shape);
        Codec {
            name,
            baseline: name,
            encode: Box::new(move |values, buffer| {
                let (from, to, mut size) = (values.as_ptr().cast(), buffer.as_mut_ptr().cast(), 0);
                // SAFETY: the handle is alive, and each pointer comes with its slice's length.
                let status = unsafe {
                    (self.compress)(
                        number,
                        from,
                        values.len(),
                        options,
                        to,
                        buffer.len(),
                        &mut size,
                    )
                };
                assert_eq!(status, 0, "{name} fails to compress");
                Cow::Borrowed(&buffer[..size])
            }),
            decode: Box::new(move |packed, values| {
                let (from, to, mut count) = (packed.as_ptr().cast(), values.as_mut_ptr().cast(), 0);
                // SAFETY: each pointer comes with its slice's length, and any bytes are values.
                let status = unsafe {
                    (self.decompress)(number, from, packed.len(), to, values.len(), &mut count)
                };
                assert_eq!((status, count), (0, values.len()), "{name} fails to decompress");
            }),
        }
    }
}

/// This release, doing what the C functions do: they clear a caller's buffer before they fill it.
fn ours<T: Value>(
    name: &'static str,
    baseline: &'static str,
    level: Level,
    shape: Option<&[usize]>,
) -> Codec<T> {
    fn cleared<E: bytemuck::Pod>(buffer: &mut [E]) -> &mut [E] {
        bytemuck::fill_zeroes(buffer);
        buffer
    }
    let options = codecs::options(level, shape).with_verify(false);
    Codec {
        name,
        baseline,
        encode: Box::new(move |values, buffer| {
            let frame = intpress::compress(values, &options).unwrap();
            cleared(&mut buffer[..frame.len()]).copy_from_slice(&frame);
            Cow::Borrowed(&buffer[..frame.len()])
        }),
        decode: Box::new(|packed, values| {
            let count = intpress::internal::decompress_into_slots(packed, values, cleared::<T>);
            assert_eq!(count.unwrap(), values.len());
        }),
    }
}
