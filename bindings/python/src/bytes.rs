//! The bytes of any file, to frames and back, for `intpress.open`. Python holds a lock around each call.

use std::io::{self, BufRead, Cursor, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::{mem, panic};

use intpress::files::{self, Input, InputFormat, InputOptions};
use intpress::internal::{Fallbacks, check_options, check_type, input_options};
use intpress::{ByteReader, Options};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::file::File;
use crate::streams::unwrapped;
use crate::{Settings, exception, options, run, warn};

/// Compresses bytes as the command does a pipe.
///
/// The library pulls its input, so it runs on a thread of its own. That thread never calls Python.
#[pyclass]
pub(crate) struct Compressor {
    input_options: InputOptions,
    options: Options,
    threads: usize,
    fallbacks: Fallbacks,
    output: Output,
    /// From the first bytes of a frame to its end.
    worker: Option<Worker>,
}

struct Worker {
    blocks: SyncSender<Vec<u8>>,
    thread: JoinHandle<intpress::Result<()>>,
}

#[pymethods]
impl Compressor {
    /// With an `element`, the bytes are raw values.
    #[new]
    fn new(element: Option<&str>, settings: Settings, threads: usize) -> PyResult<Self> {
        let (mut input_options, fallbacks) = (input_options(true), Fallbacks::default());
        let options = fallbacks.watch(options(&settings, true)?);
        check_options(&options).map_err(exception)?;
        input_options.element = element.map(str::parse).transpose().map_err(exception)?;
        if let Some(element) = input_options.element {
            check_type(element.number_type(), &options).map_err(exception)?;
            input_options.format = Some(InputFormat::Raw);
        }
        let (output, worker) = Default::default();
        Ok(Self { input_options, options, threads, fallbacks, output, worker })
    }

    /// Takes a block, and returns the output that is ready. After the last, that is whole frames,
    /// and a further block begins anew.
    fn compress(&mut self, py: Python, block: &[u8], is_last: bool) -> PyResult<Vec<u8>> {
        let worker = self.worker.take().map_or_else(|| self.start(), Ok)?;
        self.worker = run(py, 1, || {
            // A worker that takes no more has failed.
            if worker.blocks.send(block.to_vec()).is_ok() && !is_last {
                return Ok(Some(worker));
            }
            drop(worker.blocks);
            worker.thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)).map(|()| None)
        })?;
        Ok(mem::take(&mut self.output.lock()))
    }

    /// Warns of the chunks that have fallen back since the last call.
    fn warn(&self, py: Python) -> PyResult<()> {
        warn(py, &self.fallbacks, 3)
    }
}

impl Compressor {
    fn start(&self) -> io::Result<Worker> {
        let (blocks, receiver) = sync_channel(1);
        let (input_options, options) = (self.input_options.clone(), self.options.clone());
        let (threads, mut output) = (self.threads, self.output.clone());
        let compress = move || {
            let mut input = Input::from_reader(Blocks { receiver, block: Cursor::default() });
            files::compress(&mut input, &input_options, &options, &mut output).map(drop)
        };
        let thread =
            thread::Builder::new().spawn(move || intpress::with_max_threads(threads, compress))?;
        Ok(Worker { blocks, thread })
    }
}

/// The bytes that are sent, up to when the sender is dropped.
struct Blocks {
    receiver: Receiver<Vec<u8>>,
    block: Cursor<Vec<u8>>,
}

impl Read for Blocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.fill_buf()?.is_empty() {
            let Ok(block) = self.receiver.recv() else { break };
            self.block = Cursor::new(block);
        }
        self.block.read(buffer)
    }
}

#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

impl Output {
    fn lock(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives the bytes that a file was made from, front to back.
#[pyclass]
pub(crate) struct Decompressor(Mutex<ByteReader<File>>);

#[pymethods]
impl Decompressor {
    #[new]
    fn new(file: Py<PyAny>) -> Self {
        Self(Mutex::new(ByteReader::new(File(file))))
    }

    /// Up to `size` bytes of one chunk, and none only at the end.
    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        // The mutex only makes the class `Sync`.
        let reader = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let lent = &mut *reader;
        let ready = run(py, 1, move || BufRead::fill_buf(lent).map_err(unwrapped))?;
        let length = size.min(ready.len());
        let bytes = PyBytes::new(py, &ready[..length]);
        reader.consume(length);
        Ok(bytes)
    }
}
