//! NumPy's `.npy` files: a header that describes an array, and then its values.

mod dtype;
mod header;
mod literal;
mod records;
pub(super) mod trailer;

use std::io::Write;

pub(super) use header::{MAGIC, NpyHeader, header_of_strings, restore, spell};
pub(super) use records::{RecordsHeader, descr_of_items, descr_of_records, stretches};

use super::array::ArraySplitter;
use crate::container::{self, Census, Content, Element};
use crate::stream::{Input, PackedInput, census, decompress_into_memory};
use crate::{Error, IntegerType, Limit, Options, Result};

/// The type and the shape of an array: all that NumPy knows of it, but for its values.
///
/// ```
/// use intpress::files::Array;
/// use intpress::{Limit, Options};
///
/// let image = Array::new("u8".parse()?, &[2, 3]);
/// let packed = image.compress(&[1, 2, 3, 4, 5, 6], &Options::default())?;
///
/// let (stored, mut memory) = (Array::of(&packed, Limit::default())?, [0; 6]);
/// stored.decompress_into(&packed, &mut memory)?;
/// assert_eq!((stored, memory), (image, [1, 2, 3, 4, 5, 6]));
/// # Ok::<(), intpress::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Array {
    /// The dtype.
    pub element: Element,
    /// Whether the first axis varies fastest, and not the last.
    pub fortran_order: bool,
    /// The length of each axis.
    pub shape: Vec<u64>,
}

impl Array {
    /// What the values of a text become when no type is asked for.
    pub(super) const OF_TEXT: IntegerType = IntegerType::I64;

    /// An array whose last axis varies fastest.
    pub fn new(element: Element, shape: &[u64]) -> Self {
        Self { element, fortran_order: false, shape: shape.to_vec() }
    }

    /// The array that compressed data stands for. It is flat unless it is that of one `.npy` file,
    /// or was given a shape.
    ///
    /// # Errors
    ///
    /// As for [`info`](crate::info); if the layout of a text is past the limit, which is not
    /// applied to the values; and if the file held further arrays that were kept as bytes.
    pub fn of(packed: &[u8], limit: Limit) -> Result<Self> {
        let Census { first, count, .. } = census(packed, limit)?;
        trailer::refuse_hidden_arrays(packed)?;
        Ok(Self::of_frames(first.as_ref(), count))
    }

    /// The same, for frames of `count` values in all, of which the first holds `first`.
    pub(crate) fn of_frames(first: Option<&Content>, count: u64) -> Self {
        let element = first.and_then(Content::stated_element).unwrap_or(Self::OF_TEXT.into());
        first
            .and_then(Self::stated_in)
            .filter(|array| array.element == element && array.count() == Some(count))
            .unwrap_or_else(|| Self::new(element, &[count]))
    }

    /// The array that a frame's header describes, if it has a shape.
    pub(crate) fn stated_in(content: &Content) -> Option<Self> {
        match content {
            Content::Npy(element, preamble) => header::unpack(*element, preamble),
            Content::Shaped(element, shape) => Some(Self::new(*element, shape)),
            _ => None,
        }
    }

    /// How many values there are, unless that overflows.
    pub fn count(&self) -> Option<u64> {
        if self.shape.contains(&0) {
            return Some(0);
        }
        self.shape.iter().try_fold(1_u64, |count, &length| count.checked_mul(length))
    }

    /// Compresses the array's memory into the frame that the command makes of the array's `.npy`
    /// file. Others may write to it meanwhile, as for [`Input::from_shared`].
    ///
    /// # Errors
    ///
    /// If `data` is not of the array's size, or the options cannot be obeyed.
    pub fn compress(&self, data: &[u8], options: &Options) -> Result<Vec<u8>> {
        container::check_options(options)?;
        let count = self.check_size(data)?;
        let header = NpyHeader { array: self.clone(), count, bytes: header::canonical(self) };
        let mut frame = Vec::new();
        header.compress(
            &mut header.splitter(),
            &mut Input::from_shared(data),
            options,
            &mut frame,
        )?;
        Ok(frame)
    }

    /// Decompresses into the memory of the array that [`of`](Self::of) gave. Others may write to
    /// `packed` meanwhile: what is decoded is what was checksummed.
    ///
    /// # Errors
    ///
    /// As for [`decompress_into`](crate::decompress_into), and if `data` is not of the array's size
    /// or is not aligned.
    pub fn decompress_into(&self, packed: &[u8], data: &mut [u8]) -> Result<()> {
        let count = self.check_size(data)?;
        self.element.check_alignment(data)?;
        let packed = PackedInput { bytes: packed, shared: true, layout_limit: Limit::NONE };
        let decoded = decompress_into_memory(packed, self.element.number, data)?;
        if decoded as u64 != count {
            return Err(Error::Input(format!(
                "there are {decoded} values, for an array of {count}"
            )));
        }
        self.element.reorder(data);
        Ok(())
    }

    /// The content of the array's frame, and the options with its shape.
    pub(super) fn frame(&self, options: &Options) -> Result<(Content, Options)> {
        let count =
            self.count().ok_or(Error::Options("the shape has 2^64 values or more".into()))?;
        NpyHeader { array: self.clone(), count, bytes: header::canonical(self) }.frame(options)
    }

    /// The header that NumPy writes for this array.
    pub(super) fn header(&self) -> Vec<u8> {
        header::canonical(self)
    }

    /// Returns the count, if `data` holds just that many values.
    fn check_size(&self, data: &[u8]) -> Result<u64> {
        let size = self.element.size() as u64;
        self.count().filter(|count| count.checked_mul(size) == Some(data.len() as u64)).ok_or_else(
            || {
                let (bytes, Self { element, shape, .. }) = (data.len(), self);
                Error::Options(format!("{bytes} bytes are not {element} values of shape {shape:?}"))
            },
        )
    }

    /// The lengths of the axes as they lie in memory, slowest first.
    fn axes(&self) -> Vec<usize> {
        let length = |&length: &u64| length.try_into().unwrap_or(usize::MAX);
        let mut axes: Vec<usize> = self.shape.iter().map(length).collect();
        if self.fortran_order {
            axes.reverse();
        }
        axes
    }
}

impl NpyHeader {
    /// A splitter for the values that follow this header.
    pub(super) fn splitter(&self) -> ArraySplitter {
        ArraySplitter::new(self.array.element, Some(self.count))
    }

    /// Compresses the array that follows this header into one frame.
    pub(super) fn compress(
        &self,
        splitter: &mut ArraySplitter,
        input: &mut Input,
        options: &Options,
        out: impl Write + Send,
    ) -> Result<()> {
        let (content, options) = self.frame(options)?;
        splitter.compress(input, content, &options, out)
    }

    /// The content of the array's frame, and the options for it. Its shape is the header's, unless
    /// the options give one, or a row length.
    fn frame(&self, options: &Options) -> Result<(Content, Options)> {
        container::check_count(options, self.count)?;
        let mut options = options.clone();
        if options.row_length.is_none() {
            options.shape.get_or_insert_with(|| self.array.axes());
        }
        Ok((Content::Npy(self.array.element, self.preamble()), options))
    }
}
