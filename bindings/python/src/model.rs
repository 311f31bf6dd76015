//! A model on plain bytes. Each call takes many blocks that lie end to end, and their counts.

use intpress::Error;
use intpress::internal::AnyModel;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::{IntpressError, Settings, buffer, exception, options};

#[pyclass(frozen)]
pub(crate) struct Model(AnyModel);

#[pymethods]
impl Model {
    #[new]
    fn new(saved: PyBuffer<u8>) -> PyResult<Self> {
        AnyModel::from_bytes(buffer::bytes(&saved)?).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn train(
        py: Python,
        element: &str,
        memory: PyBuffer<u8>,
        counts: PyBuffer<u64>,
        settings: Settings,
    ) -> PyResult<Self> {
        let number = element.parse().map_err(|error| exception(Error::from(error)))?;
        let (options, mut rest) = (options(&settings, false)?, buffer::bytes(&memory)?);
        let sizes = sizes(py, &counts, intpress::NumberType::size(number), rest.len())?;
        let samples = Vec::from_iter(sizes.into_iter().filter_map(|size| rest.split_off(..size)));
        py.detach(|| AnyModel::train(number, &samples, &options)).map(Self).map_err(exception)
    }

    fn element(&self) -> String {
        self.0.number_type().to_string()
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn describe(&self) -> String {
        format!("{:#?}", self.0)
    }

    /// Returns the blocks end to end, and fills `ends` with where each ends.
    fn encode(
        &self,
        py: Python,
        memory: PyBuffer<u8>,
        counts: PyBuffer<u64>,
        ends: PyBuffer<i64>,
    ) -> PyResult<Vec<u8>> {
        let (mut rest, mut data) = (buffer::bytes(&memory)?, Vec::new());
        let sizes = sizes(py, &counts, self.0.number_type().size(), rest.len())?;
        let blocks = sizes.into_iter().filter_map(|size| rest.split_off(..size));
        let found = py.detach(|| {
            Vec::from_iter(blocks.map(|block| {
                self.0.encode(block, &mut data);
                data.len() as i64
            }))
        });
        ends.copy_from_slice(py, &found).map(|()| data)
    }

    /// Each block begins at its start, or without those, where the last one ends. Returns where the
    /// last of all ends.
    fn decode(
        &self,
        py: Python,
        data: PyBuffer<u8>,
        counts: PyBuffer<u64>,
        starts: Option<PyBuffer<u64>>,
        mut memory: PyBuffer<u8>,
    ) -> PyResult<usize> {
        let (data, mut rest) = (buffer::bytes(&data)?, buffer::bytes_mut(&mut memory)?);
        let sizes = sizes(py, &counts, self.0.number_type().size(), rest.len())?;
        let starts = starts.map_or(Ok(Vec::new()), |starts| starts.to_vec(py))?;
        let blocks = sizes.into_iter().filter_map(|size| rest.split_off_mut(..size));
        py.detach(|| {
            blocks.enumerate().try_fold(0, |end, (number, block)| {
                let start = starts.get(number).map_or(end as u64, |&start| start);
                let fail =
                    |why| IntpressError::new_err(format!("block {number} (byte {start}): {why}"));
                let bytes = usize::try_from(start).ok().and_then(|start| data.get(start..));
                let bytes =
                    bytes.ok_or_else(|| fail(format!("the data has {} bytes", data.len())))?;
                let used = self.0.decode(bytes, block).map_err(|error| fail(error.to_string()))?;
                Ok(start as usize + used)
            })
        })
    }
}

/// The bytes that the values of each block take, which must add up to `total`.
fn sizes(py: Python, counts: &PyBuffer<u64>, size: usize, total: usize) -> PyResult<Vec<usize>> {
    let counts = counts.to_vec(py)?;
    let (sum, values) = (counts.iter().map(|&count| u128::from(count)).sum::<u128>(), total / size);
    if sum != values as u128 {
        let why = format!("the counts add up to {sum}, but there are {values} values");
        return Err(PyValueError::new_err(why));
    }
    Ok(counts.into_iter().map(|count| count as usize * size).collect())
}
