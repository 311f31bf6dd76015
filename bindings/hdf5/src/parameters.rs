//! The filter's parameters, which HDF5 calls `cd_values` and stores with the dataset.

use intpress::Level;
use intpress::files::{Array, Element};

use crate::{Result, record};

pub struct Parameters {
    /// The user's choice: an index into [`LEVELS`].
    pub level: u32,
    /// There is none until the dataset is created, nor where HDF5 does not ask the filter then, as
    /// up to 2.0 for a datatype of variable length.
    pub layout: Option<Layout>,
    /// In place of a layout, the [packed](crate::record) fields of a compound datatype.
    pub fields: Vec<u32>,
}

const LEVELS: [Level; 5] =
    [Level::Default, Level::Fastest, Level::Fast, Level::Default, Level::Best];

/// What the filter expects a chunk to be.
pub struct Layout {
    number: Number,
    /// Whether every chunk is of just this size, since no other filter comes first.
    pub is_exact: bool,
    shape: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Number {
    pub kind: Kind,
    /// In bytes.
    pub size: u32,
    pub big_endian: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Unsigned = 0,
    Signed = 1,
    Float = 2,
}

impl Parameters {
    /// h5py fails to open a dataset whose filter has more.
    pub const MAX_VALUES: usize = 16;

    /// What comes before the shape: the level, [`Self::VERSION`], and four values of the layout.
    const FIXED_VALUES: usize = 6;

    /// The version of all that follows the level.
    const VERSION: u32 = 1;

    /// The version under which fields follow, and how many values they may take.
    const OF_FIELDS: u32 = 2;
    pub const MAX_FIELD_VALUES: usize = Self::MAX_VALUES - 2;

    pub fn read(values: &[u32]) -> Result<Self> {
        let (&level, rest) = values.split_first().unwrap_or((&0, &[]));
        if level as usize >= LEVELS.len() {
            let levels = "1 for fastest, 2 for fast, 3 or 0 for default, or 4 for best";
            return Err(format!("{level} is not a level: use {levels}").into());
        }
        let layout = match *rest {
            [] => None,
            [Self::OF_FIELDS, ref fields @ ..] if record::unpack(fields).is_ok() => {
                return Ok(Self { level, layout: None, fields: fields.to_vec() });
            }
            [
                Self::VERSION,
                kind @ 0..=2,
                size,
                big_endian @ 0..=1,
                is_exact @ 0..=1,
                ref shape @ ..,
            ] if values.len() <= Self::MAX_VALUES => {
                let kind = [Kind::Unsigned, Kind::Signed, Kind::Float][kind as usize];
                let number = Number { kind, size, big_endian: big_endian == 1 };
                Some(Layout { number, is_exact: is_exact == 1, shape: shape.to_vec() })
            }
            _ => {
                return Err(format!(
                    "the filter takes one option, the level, but has {values:?}; \
                     if those come from a file, it is damaged or needs a newer release"
                )
                .into());
            }
        };
        Ok(Self { level, layout, fields: Vec::new() })
    }

    pub fn write(&self) -> Vec<u32> {
        let mut values = vec![self.level];
        if let Some(Layout { number, is_exact, shape }) = &self.layout {
            let Number { kind, size, big_endian } = *number;
            values.extend([
                Self::VERSION,
                kind as u32,
                size,
                big_endian.into(),
                (*is_exact).into(),
            ]);
            values.extend(shape);
        } else if !self.fields.is_empty() {
            values.extend([Self::OF_FIELDS].iter().chain(&self.fields));
        }
        values
    }

    pub fn level(&self) -> Level {
        LEVELS[self.level as usize]
    }
}

impl Layout {
    /// Axes of length 1 are left out, and the slowest are merged if there is no room for all.
    pub fn new(number: Number, shape: &[u64], is_exact: bool) -> Result<Self> {
        let mut axes = Vec::from_iter(shape.iter().copied().filter(|&length| length != 1));
        while axes.len() > Parameters::MAX_VALUES - Parameters::FIXED_VALUES {
            let slowest = axes.remove(0);
            axes[0] = axes[0].saturating_mul(slowest);
        }
        let axes: Option<_> = axes.into_iter().map(|length| length.try_into().ok()).collect();
        let shape = axes.ok_or_else(|| format!("chunks of shape {shape:?} are too large"))?;
        Ok(Self { number, is_exact, shape })
    }

    pub fn array(&self) -> Result<Array> {
        let shape = Vec::from_iter(self.shape.iter().map(|&length| u64::from(length)));
        Ok(Array::new(self.number.try_into()?, &shape))
    }
}

impl Number {
    pub const BYTE: Self = Self { kind: Kind::Unsigned, size: 1, big_endian: false };
}

impl TryFrom<Number> for Element {
    type Error = intpress::Error;

    fn try_from(Number { kind, size, big_endian }: Number) -> intpress::Result<Self> {
        let letter = match kind {
            Kind::Unsigned => 'u',
            Kind::Signed => 'i',
            Kind::Float => 'f',
        };
        format!("{letter}{}{}", 8 * u64::from(size), if big_endian { "be" } else { "" }).parse()
    }
}
