//! Structured arrays, whose frames hold the bytes of their `.npy` files.

use intpress::internal::{Fallbacks, NpyRecords};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::file::File;
use crate::{Layout, Settings, buffer, options, run, warn};

/// The records' `descr`, their shape, whether that is in Fortran order, and the bytes before them.
pub(crate) type Found = (String, Vec<u64>, bool, u64);

pub(crate) fn found(records: NpyRecords) -> Found {
    (records.descr, records.shape, records.fortran_order, records.offset)
}

/// Compresses the memory of a structured array. The type in its layout is a `descr`.
#[pyfunction]
pub(crate) fn compress_records(
    py: Python,
    memory: PyBuffer<u8>,
    layout: Layout,
    settings: Settings,
    threads: usize,
    for_storage: bool,
) -> PyResult<Vec<u8>> {
    let (descr, shape, fortran_order) = layout;
    let (memory, fallbacks) = (buffer::bytes(&memory)?, Fallbacks::default());
    let options = fallbacks.watch(options(&settings, for_storage)?);
    let compress = || NpyRecords::compress(&descr, fortran_order, &shape, memory, &options);
    let frame = run(py, threads, compress)?;
    warn(py, &fallbacks, 3).map(|()| frame)
}

/// The records in the first frame of compressed data, if it holds an `.npy` file of them.
#[pyfunction]
pub(crate) fn records(py: Python, data: PyBuffer<u8>) -> PyResult<Option<Found>> {
    let data = buffer::bytes(&data)?;
    Ok(run(py, 1, || NpyRecords::read(data))?.map(found))
}

/// The same for a file.
#[pyfunction]
pub(crate) fn records_in(py: Python, file: Py<PyAny>) -> PyResult<Option<Found>> {
    Ok(run(py, 1, || NpyRecords::read(File(file)))?.map(found))
}
