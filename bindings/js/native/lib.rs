//! The codec on plain bytes, for `src/native.ts`. What concerns typed arrays is written there.
//!
//! A call takes bytes and a text, and gives bytes. JavaScript fills the [`input`] with the bytes and
//! then the text, calls a function, and copies the [`output`]. If the function returns anything but
//! [`Status::Done`], the output is a message.

mod buffer;

use std::cell::RefCell;
use std::io::{self, BufRead};

use intpress::files::Array;
use intpress::{ByteReader, Error, Limit, Result};

use crate::buffer::Buffer;

thread_local! {
    static INPUT: RefCell<Buffer> = RefCell::default();
    static OUTPUT: RefCell<Buffer> = RefCell::default();
}

/// How a call has ended.
#[repr(u32)]
enum Status {
    Done,
    BadOption,
    BadData,
}

/// Makes room for so many bytes of input. It gives null if there is none.
#[unsafe(no_mangle)]
extern "C" fn input(length: usize) -> *mut u8 {
    INPUT.with_borrow_mut(|input| {
        input.resize(length).map_or(std::ptr::null_mut(), <[u8]>::as_mut_ptr)
    })
}

#[unsafe(no_mangle)]
extern "C" fn output() -> *const u8 {
    OUTPUT.with_borrow(|output| output.bytes().as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn output_length() -> usize {
    OUTPUT.with_borrow(|output| output.bytes().len())
}

/// Compresses an array's memory. The text is its type, its shape, and the name and value of each
/// option, with a NUL between them.
#[cfg(feature = "encode")]
#[unsafe(no_mangle)]
extern "C" fn compress(length: usize) -> Status {
    call(length, |memory, text, output| {
        let fields = Vec::from_iter(text.split('\0'));
        let ([[element, shape], settings @ ..], []) = fields.as_chunks() else {
            return Err(Error::Options("an option holds a NUL".into()));
        };
        let mut options = intpress::Options::default();
        for [name, value] in settings {
            options.set(name, value).map_err(|error| Error::Options(format!("{name}: {error}")))?;
        }
        let shape: Result<Vec<u64>, _> = shape.split_terminator(',').map(str::parse).collect();
        let shape = shape.map_err(|error| Error::Options(format!("shape: {error}")))?;
        output.set(&Array::new(element.parse()?, &shape).compress(memory, &options)?)
    })
}

/// Describes compressed data as JSON.
#[unsafe(no_mangle)]
extern "C" fn info(length: usize, limit: u32) -> Status {
    call(length, |packed, _, output| {
        let Array { element, shape, fortran_order, .. } =
            Array::of(packed, Limit::bytes(limit.into()))?;
        let json = format!(r#"["{element}", {shape:?}, {fortran_order}]"#);
        output.set(json.as_bytes())
    })
}

/// Decompresses the values as the type that the text names.
#[unsafe(no_mangle)]
extern "C" fn decompress(length: usize, limit: u32) -> Status {
    call(length, |packed, element, output| {
        let mut array = Array::of(packed, Limit::bytes(limit.into()))?;
        array.element = element.parse()?;
        let size = array.count().unwrap_or(u64::MAX).saturating_mul(array.element.size() as u64);
        array.decompress_into(packed, output.resize(within(limit, size)?)?)
    })
}

/// Gives the bytes that the data was made from.
#[unsafe(no_mangle)]
extern "C" fn decompress_bytes(length: usize, limit: u32) -> Status {
    call(length, |packed, _, output| {
        let (mut reader, mut end) = (ByteReader::new(packed), 0);
        output.resize(0)?;
        while let chunk @ [_, ..] = reader.fill_buf().map_err(unwrapped)? {
            let (start, length) = (end, chunk.len());
            end = within(limit, start as u64 + length as u64)?;
            output.resize(end)?[start..].copy_from_slice(chunk);
            reader.consume(length);
        }
        Ok(())
    })
}

/// Gives `work` the first `length` bytes of the input, the text after them, and the output.
fn call(length: usize, work: impl FnOnce(&[u8], &str, &mut Buffer) -> Result<()>) -> Status {
    let (input, mut output) = (INPUT.take(), OUTPUT.take());
    let (bytes, text) = input.bytes().split_at(length);
    let status = match work(bytes, &String::from_utf8_lossy(text), &mut output) {
        Ok(()) => Status::Done,
        Err(error) => {
            output.set(error.to_string().as_bytes()).expect("there is room for a message");
            if matches!(error, Error::Options(_)) { Status::BadOption } else { Status::BadData }
        }
    };
    INPUT.set(input);
    OUTPUT.set(output);
    status
}

fn within(limit: u32, size: u64) -> Result<usize> {
    match size <= limit.into() {
        true => Ok(size as usize),
        false => Err(Error::Input(format!("the data holds more than the limit of {limit} bytes"))),
    }
}

fn unwrapped(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Io)
}
