//! A model as bytes, which docs/format/model.md specifies.

use super::GROUP;
use super::block::{AnyModel, MAX_ORDER, Recipe};
use super::book::{MAX_CODES, ModelBook, ModelBucket};
use super::scale::{ExactScale, digits_of};
use super::stream::{BYTE, Divisor, ModelStream, Runs};
use crate::NumberType::{self, *};
use crate::kernel::{Width, tier_name};
use crate::wire::{unzigzag, varint, zigzag};
use crate::{Error, Part, Result};

const MAGIC: [u8; 3] = *b"\xC1im";
const VERSION: u8 = 1;

/// The types that a model can have, in the order of their numbers.
pub(super) const TYPES: [NumberType; 11] = [U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64];

// The flags of a stream.
const HAS_DIVISOR: u64 = 1;
const HAS_RUNS: u64 = 2;

impl AnyModel {
    /// The model as bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Recipe { number, scale, order, lag } = self.recipe;
        let (mut out, width) =
            (SavedWriter([&MAGIC[..], &[VERSION]].concat()), self.recipe.width());
        let number = TYPES.iter().position(|&each| each == number).expect("training checks it");
        out.numbers([number, order, lag].map(|field| field as u64));
        match scale {
            None => out.numbers([0]),
            Some(ExactScale { step, phase, exponent, digits }) => {
                out.numbers([digits.into(), step, zigzag(phase), zigzag(exponent.into())]);
            }
        }
        self.streams.iter().for_each(|stream| out.stream(stream, width));
        let checksum = crc32fast::hash(&out.0);
        out.0.extend(checksum.to_le_bytes());
        out.0
    }

    /// Reads a model of any type.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        tier_name().map_err(Error::Options)?;
        let Some(rest) = bytes.strip_prefix(&MAGIC) else {
            return Err(damaged("does not begin as a saved model does".into()));
        };
        let Some(([version, body @ ..], checksum)) = rest.split_last_chunk() else {
            return Err(damaged("is cut short".into()));
        };
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            let why = "fails its checksum: it is damaged, cut short, or followed by other bytes";
            return Err(damaged(why.into()));
        } else if *version != VERSION {
            let feature = format!("version, {version}");
            return Err(Error::Unsupported { part: Part::Model, offset: 0, feature });
        }
        let mut input = SavedReader(body);
        let model =
            input.model().and_then(|model| input.0.is_empty().then_some(model).ok_or("end"));
        model.map_err(|field| {
            let end = bytes.len() - 4 - input.0.len();
            damaged(format!("has an impossible {field} before byte {end}"))
        })
    }
}

fn damaged(cause: String) -> Error {
    Error::Damaged { part: Part::Model, offset: 0, intact: 0, cause }
}

struct SavedWriter(Vec<u8>);

impl SavedWriter {
    fn numbers<const N: usize>(&mut self, numbers: [u64; N]) {
        self.0.extend(numbers.into_iter().flat_map(varint::bytes));
    }

    fn stream(&mut self, ModelStream { divisor, runs, book }: &ModelStream, width: Width) {
        self.numbers([divisor.map_or(0, |_| HAS_DIVISOR) | runs.as_ref().map_or(0, |_| HAS_RUNS)]);
        if let Some(Divisor { origin, step }) = *divisor {
            self.numbers([width.zigzag(origin), step]);
        }
        if let Some(Runs { common, counts, gaps }) = runs {
            self.numbers([width.zigzag(*common)]);
            self.book(counts, BYTE);
            self.book(gaps, BYTE);
        }
        self.book(book, width);
    }

    fn book(&mut self, ModelBook { buckets, codes, selector, .. }: &ModelBook, width: Width) {
        let may_pack = selector.lengths().len() - codes.len();
        self.numbers([buckets.len(), codes.len(), may_pack].map(|count| count as u64));
        for pair in buckets.windows(2) {
            let next = pair[0].last().wrapping_add(1);
            self.numbers([width.zigzag(pair[1].first.wrapping_sub(next)), pair[1].width.into()]);
        }
        for code in codes.iter().chain([&**selector]) {
            self.0
                .extend(code.lengths().chunks(2).map(|two| two[0] | two.get(1).unwrap_or(&0) << 4));
        }
    }
}

/// The bytes that are left. Each error is the name of a field.
struct SavedReader<'a>(&'a [u8]);

type Parsed<T> = Result<T, &'static str>;

impl SavedReader<'_> {
    fn number(&mut self, name: &'static str, least: u64, most: u64) -> Parsed<u64> {
        varint::take(&mut self.0).filter(|number| (least..=most).contains(number)).ok_or(name)
    }

    fn count(&mut self, name: &'static str, least: usize, most: usize) -> Parsed<usize> {
        Ok(self.number(name, least as u64, most as u64)? as usize)
    }

    fn signed(&mut self, name: &'static str, width: Width) -> Parsed<u64> {
        Ok(unzigzag(self.number(name, 0, width.max())?) as u64 & width.max())
    }

    fn model(&mut self) -> Parsed<AnyModel> {
        let number = TYPES[self.count("type", 0, TYPES.len() - 1)?];
        let width = Width::new(number.size());
        let order = self.count("order", 0, MAX_ORDER)?;
        let lag = self.count("lag", 1, GROUP / order.max(1))?;
        let most_digits = if matches!(number, F32 | F64) { digits_of(width) } else { 0 };
        let scale = match self.number("precision", 0, most_digits.into())? as u8 {
            0 => None,
            digits => Some(ExactScale {
                digits,
                step: self.number("scale", 1 << 63, u64::MAX)?,
                phase: self.signed("phase", Width::new(8))? as i64,
                exponent: self.signed("exponent", Width::new(2))? as i16,
            }),
        };
        let streams = (0..order + 1 + usize::from(scale.is_some())).map(|_| self.stream(width));
        let streams = streams.collect::<Parsed<_>>()?;
        Ok(AnyModel { recipe: Recipe { number, scale, order, lag }, streams })
    }

    fn stream(&mut self, width: Width) -> Parsed<ModelStream> {
        let flags = self.number("flag", 0, HAS_DIVISOR | HAS_RUNS)?;
        let (mut divisor, mut runs) = (None, None);
        if flags & HAS_DIVISOR != 0 {
            let origin = self.signed("origin", width)?;
            divisor = Some(Divisor { origin, step: self.number("divisor", 2, width.sign() - 1)? });
        }
        if flags & HAS_RUNS != 0 {
            let common = self.signed("common value", width)?;
            runs = Some(Runs { common, counts: self.book(BYTE)?, gaps: self.book(BYTE)? });
        }
        Ok(ModelStream { divisor, runs, book: self.book(width)? })
    }

    fn book(&mut self, width: Width) -> Parsed<ModelBook> {
        let symbols = self.count("number of buckets", 1, 256)?;
        let codes = self.count("number of codes", 1, MAX_CODES)?;
        let may_pack = self.count("flag", 0, 1)?;
        let mut buckets = vec![ModelBucket::escape(width)];
        for before in 0..symbols - 1 {
            let next = buckets[before].last().wrapping_add(1);
            let first = width.plus(next, self.signed("bucket", width)?);
            let width = self.number("bucket", 0, (width.bits() - 1).into())? as u8;
            buckets.push(ModelBucket { first, width });
        }
        let lengths = (0..codes).map(|_| self.lengths(symbols)).collect::<Parsed<Vec<_>>>()?;
        ModelBook::new(width, buckets, &lengths, &self.lengths(codes + may_pack)?).ok_or("code")
    }

    fn lengths(&mut self, count: usize) -> Parsed<Vec<u8>> {
        let bytes = self.0.split_off(..count.div_ceil(2)).ok_or("code")?;
        let mut lengths: Vec<u8> = bytes.iter().flat_map(|byte| [byte & 15, byte >> 4]).collect();
        let is_padded = lengths.drain(count..).all(|spare| spare == 0);
        is_padded.then_some(lengths).ok_or("code")
    }
}
