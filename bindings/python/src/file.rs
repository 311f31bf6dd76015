//! Python's binary file objects as readers and writers. An exception that one raises travels inside
//! the [`io::Error`], and is raised again as it was. What is read comes through a class of `_files.py`.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

pub(crate) struct File(pub(crate) Py<PyAny>);

impl File {
    fn call<V>(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<V>) -> io::Result<V> {
        // Under its own kind, an InterruptedError would be retried for ever.
        Python::attach(|py| call(self.0.bind(py))).map_err(io::Error::other)
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes: PyBackedBytes =
            self.call(|file| Ok(file.call_method1("read", (buffer.len(),))?.extract()?))?;
        let room = buffer.get_mut(..bytes.len());
        room.ok_or(io::Error::other("the file gave more bytes than were asked for"))?
            .copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.call(|file| {
            match to {
                SeekFrom::Start(offset) => file.call_method1("seek", (offset, 0)),
                SeekFrom::Current(offset) => file.call_method1("seek", (offset, 1)),
                SeekFrom::End(offset) => file.call_method1("seek", (offset, 2)),
            }?
            .extract()
        })
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (written, is_raw): (Option<usize>, bool) = self.call(|file| {
            let written =
                file.call_method1("write", (PyBytes::new(file.py(), bytes),))?.extract()?;
            Ok((written, file.is_instance(&file.py().import("io")?.getattr("RawIOBase")?)?))
        })?;
        match written {
            Some(written) => Ok(written.min(bytes.len())),
            None if is_raw => Err(ErrorKind::WouldBlock.into()),
            // Many writers take everything, and return nothing.
            None => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.call(|file| file.getattr_opt("flush")?.map_or(Ok(()), |flush| flush.call0().map(drop)))
    }
}
