//! The writer and the readers of file objects. Python holds a lock around each call.

use std::io::Write;

use intpress::internal::{ArrayChunks, Fallbacks, RangeReader, check_options, check_type};
use intpress::{ByteWriter, Error};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::file::File;
use crate::records::{Found, found};
use crate::{Layout, Settings, array, buffer, exception, layout_of, options, run, warn};

/// Compresses the memory of an array, piece by piece.
#[pyclass]
pub(crate) struct Writer {
    writer: Option<ByteWriter<File>>,
    fallbacks: Fallbacks,
}

#[pymethods]
impl Writer {
    /// Unless the array `is_shaped`, only the type of its layout counts.
    #[new]
    fn new(file: Py<PyAny>, layout: Layout, is_shaped: bool, settings: Settings) -> PyResult<Self> {
        let (array, fallbacks) = (array(layout)?, Fallbacks::default());
        let options = fallbacks.watch(options(&settings, true)?);
        check_options(&options).map_err(exception)?;
        check_type(array.element.number_type(), &options).map_err(exception)?;
        let writer = match is_shaped {
            true => ByteWriter::for_array(File(file), &array, &options).map_err(exception)?,
            false => ByteWriter::new(File(file), array.element, &options),
        };
        Ok(Self { writer: Some(writer), fallbacks })
    }

    fn write(&mut self, py: Python, memory: PyBuffer<u8>, threads: usize) -> PyResult<()> {
        let (writer, memory) = (self.writer.as_mut().ok_or_else(closed)?, buffer::bytes(&memory)?);
        run(py, threads, || writer.write_all(memory).map_err(unwrapped))
    }

    fn flush(&mut self, py: Python, threads: usize) -> PyResult<()> {
        let writer = self.writer.as_mut().ok_or_else(closed)?;
        run(py, threads, || writer.flush().map_err(unwrapped))
    }

    fn finish(&mut self, py: Python, threads: usize) -> PyResult<()> {
        let writer = self.writer.take().ok_or_else(closed)?;
        run(py, threads, || writer.finish()).map(drop)
    }

    /// Warns of the chunks that have fallen back since the last call.
    fn warn(&self, py: Python) -> PyResult<()> {
        warn(py, &self.fallbacks, 2)
    }
}

fn closed() -> PyErr {
    PyValueError::new_err("the writer is closed")
}

pub(crate) fn unwrapped(error: std::io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Io)
}

/// Decodes ranges of a file that can seek.
#[pyclass]
pub(crate) struct Ranges(RangeReader<File>);

#[pymethods]
impl Ranges {
    #[new]
    fn new(py: Python, file: Py<PyAny>) -> PyResult<Self> {
        run(py, 1, || RangeReader::new(File(file))).map(Self)
    }

    fn layout(&mut self, py: Python) -> PyResult<Layout> {
        run(py, 1, || self.0.array()).map(layout_of)
    }

    /// Fills the memory with values of this element, from `start` on.
    fn read_into(
        &mut self,
        py: Python,
        element: &str,
        start: u64,
        mut memory: PyBuffer<u8>,
        threads: usize,
    ) -> PyResult<()> {
        let (element, memory) =
            (element.parse().map_err(exception)?, buffer::bytes_mut(&mut memory)?);
        run(py, threads, || self.0.read_memory(element, start, memory))
    }
}

/// Decodes a file front to back.
#[pyclass]
pub(crate) struct Chunks(ArrayChunks<File>);

#[pymethods]
impl Chunks {
    #[new]
    fn new(file: Py<PyAny>) -> Self {
        Self(ArrayChunks::new(File(file)))
    }

    /// The layout of the frame, if the next chunk begins one, and the memory of that chunk's values.
    fn next_chunk<'py>(
        &mut self,
        py: Python<'py>,
    ) -> PyResult<Option<(Option<Layout>, Bound<'py, PyByteArray>)>> {
        let chunk = run(py, 1, || self.0.next_chunk())?;
        Ok(chunk.map(|(array, memory)| (array.map(layout_of), PyByteArray::new(py, memory))))
    }

    /// The records of the frame that the last chunk has begun, if it holds an `.npy` file of them.
    fn records(&self) -> Option<Found> {
        self.0.records().map(found)
    }
}
