//! `intpress._native`: the codec on plain bytes. What concerns NumPy is written in Python.

mod buffer;
mod bytes;
mod file;
mod model;
mod records;
mod streams;

use std::collections::BTreeMap;
use std::ffi::CString;
use std::io::ErrorKind;

use intpress::files::Array;
use intpress::internal::{self, Fallbacks};
use intpress::{Error, Limit, Options};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyMemoryError, PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    intpress,
    IntpressError,
    PyValueError,
    "Compressed data is foreign, cut or damaged, or does not hold what was asked for."
);

/// An array's type as the command spells it, its shape, and whether it is in Fortran order.
type Layout = (String, Vec<u64>, bool);

/// Options by name.
type Settings = BTreeMap<String, String>;

/// Compresses the memory of an array.
#[pyfunction]
fn compress(
    py: Python,
    memory: PyBuffer<u8>,
    layout: Layout,
    settings: Settings,
    threads: usize,
    for_storage: bool,
) -> PyResult<Vec<u8>> {
    let (array, memory, fallbacks) =
        (array(layout)?, buffer::bytes(&memory)?, Fallbacks::default());
    let options = fallbacks.watch(options(&settings, for_storage)?);
    let frame = run(py, threads, || array.compress(memory, &options))?;
    warn(py, &fallbacks, 3).map(|()| frame)
}

/// The layout of the array that compressed data stands for. `limit` bounds what a text holds
/// besides its values.
#[pyfunction]
fn layout(py: Python, data: PyBuffer<u8>, limit: Option<u64>) -> PyResult<Layout> {
    let data = buffer::bytes(&data)?;
    let limit = limit.map_or(Limit::NONE, Limit::bytes);
    run(py, 1, || Array::of(data, limit)).map(layout_of)
}

/// Decompresses into the memory of an array that lies apart from the data.
#[pyfunction]
fn decompress_into(
    py: Python,
    data: PyBuffer<u8>,
    mut memory: PyBuffer<u8>,
    layout: Layout,
    threads: usize,
) -> PyResult<()> {
    let (array, data) = (array(layout)?, buffer::bytes(&data)?);
    let memory = buffer::bytes_mut(&mut memory)?;
    run(py, threads, || array.decompress_into(data, memory))
}

/// Frees the scratch memory that threads keep between chunks: up to 12 MiB each.
///
/// The calling thread's is freed at once, and that of the pool's threads as soon as they are idle.
#[pyfunction]
fn release_scratch() {
    intpress::release_scratch();
}

/// Works without the GIL, on at most so many threads, or on any number for 0.
fn run<V: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce() -> Result<V, Error> + Send,
) -> PyResult<V> {
    py.detach(|| intpress::with_max_threads(threads, work)).map_err(exception)
}

/// Warns of the chunks that have fallen back, at the line of Python that is so far up the stack.
fn warn(py: Python, fallbacks: &Fallbacks, stack_level: i32) -> PyResult<()> {
    let Some(warning) = fallbacks.take_warning() else { return Ok(()) };
    PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), &CString::new(warning)?, stack_level)
}

fn options(settings: &Settings, for_storage: bool) -> PyResult<Options> {
    let mut options = Options::default();
    for (name, value) in settings {
        options
            .set(name, value)
            .map_err(|error| PyValueError::new_err(format!("{name}: {error}")))?;
    }
    Ok(if for_storage { internal::for_storage(options) } else { options })
}

fn layout_of(array: Array) -> Layout {
    (array.element.to_string(), array.shape, array.fortran_order)
}

fn array((element, shape, fortran_order): Layout) -> PyResult<Array> {
    let mut array = Array::new(element.parse().map_err(exception)?, &shape);
    array.fortran_order = fortran_order;
    Ok(array)
}

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io(error) if error.kind() == ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        Error::Io(error) => error.into(),
        Error::Options(_) => PyValueError::new_err(message),
        _ => IntpressError::new_err(message),
    }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("IntpressError", module.py().get_type::<IntpressError>())?;
    module.add_class::<bytes::Compressor>()?;
    module.add_class::<bytes::Decompressor>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<streams::Writer>()?;
    module.add_class::<streams::Ranges>()?;
    module.add_class::<streams::Chunks>()?;
    module.add_function(wrap_pyfunction!(release_scratch, module)?)?;
    module.add_function(wrap_pyfunction!(compress, module)?)?;
    module.add_function(wrap_pyfunction!(records::compress_records, module)?)?;
    module.add_function(wrap_pyfunction!(records::records, module)?)?;
    module.add_function(wrap_pyfunction!(records::records_in, module)?)?;
    module.add_function(wrap_pyfunction!(layout, module)?)?;
    module.add_function(wrap_pyfunction!(decompress_into, module)?)
}
