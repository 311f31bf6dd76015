//! A source with finitely many symbols.

use crate::Penalty;
use crate::design::Error;
use crate::penalty::{Group, Shape};
use crate::spec::require;

/// The most symbols that an alphabet made by the library itself may have.
pub(crate) const MOST_SYMBOLS: usize = 1 << 22;

/// How likely each of the symbols 0, 1, 2, … of a finite alphabet is.
///
/// Weights need not sum to 1. A symbol of weight 0 still gets a codeword, as cheaply as can be.
///
/// ```
/// use intpress::design::Weights;
///
/// let weights = Weights::new([2.0, 1.0, 1.0])?;
/// assert_eq!(weights.probabilities(), [0.5, 0.25, 0.25]);
/// assert!((weights.entropy() - 1.5).abs() < 1e-12);
/// # Ok::<(), intpress::design::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    /// Scaled by a power of two, so that sums cannot overflow and ties stay ties.
    scaled: Vec<f64>,
}

impl Weights {
    /// Fails if there is no positive weight, or any is negative, infinite or NaN.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut scaled: Vec<f64> = weights.into_iter().collect();
        let is_bad = |weight: &f64| !weight.is_finite() || *weight < 0.0;
        if let Some(place) = scaled.iter().position(is_bad) {
            return Err(Error::Invalid(format!(
                "weight {} is {}; weights must be finite and not negative",
                place + 1,
                scaled[place]
            )));
        }
        let largest = scaled.iter().copied().fold(0.0, f64::max);
        if largest == 0.0 {
            return Err(Error::Invalid("at least one weight must be above 0".into()));
        }
        let scale = largest.log2().floor().clamp(-1000.0, 1000.0).exp2();
        scaled.iter_mut().for_each(|weight| *weight = (*weight / scale).abs());
        Ok(Self { scaled })
    }

    /// The size of the alphabet.
    pub fn symbol_count(&self) -> usize {
        self.scaled.len()
    }

    /// The weights divided by their sum.
    pub fn probabilities(&self) -> Vec<f64> {
        let total: f64 = self.scaled.iter().sum();
        self.scaled.iter().map(|weight| weight / total).collect()
    }

    /// The source whose symbols are `length` independent symbols of this one, the last varying
    /// fastest. Fails if `length` is 0, or if there would be more than 2^22 of them.
    pub fn tuples(&self, length: u32) -> Result<Self, Error> {
        if length == 0 {
            return Err(Error::Invalid("a block holds at least 1 symbol".into()));
        }
        let count = self.symbol_count();
        if count.max(2).checked_pow(length).is_none_or(|tuples| tuples > MOST_SYMBOLS) {
            return Err(Error::TooLarge(format!(
                "blocks of {length} from {count} symbols pass the limit of {MOST_SYMBOLS} blocks"
            )));
        }
        let extend = |tuples: Vec<f64>, _| {
            tuples.iter().flat_map(|x| self.scaled.iter().map(move |y| x * y)).collect()
        };
        Self::new((0..length).fold(vec![1.0], extend))
    }

    /// The Shannon entropy in bits.
    pub fn entropy(&self) -> f64 {
        self.entropy_of_order(1.0)
    }

    /// The Rényi entropy in bits. Fails unless `order` is finite and not negative.
    pub fn renyi_entropy(&self, order: f64) -> Result<f64, Error> {
        Ok(self.entropy_of_order(renyi_order(order)?))
    }

    pub(crate) fn entropy_of_order(&self, order: f64) -> f64 {
        self.price(Shape::renyi(order), std::iter::repeat(0.0)).abs()
    }

    /// The penalty of a binary code with these lengths, one a symbol. They need not be whole.
    pub fn penalty<L: Copy + Into<f64>>(
        &self,
        lengths: &[L],
        penalty: Penalty,
    ) -> Result<f64, Error> {
        self.check_count(lengths.len())?;
        Ok(self.price(penalty.shape(), lengths.iter().map(|&length| length.into())))
    }

    /// The weights, in a unit of their own.
    pub(super) fn scaled(&self) -> &[f64] {
        &self.scaled
    }

    pub(crate) fn check_count(&self, count: usize) -> Result<(), Error> {
        if count == self.symbol_count() {
            return Ok(());
        }
        Err(Error::Invalid(format!("expected {} symbols, not {count}", self.symbol_count())))
    }

    pub(crate) fn groups(&self, shape: Shape) -> Vec<Group> {
        self.scaled.iter().map(|&weight| shape.symbol(weight)).collect()
    }

    pub(crate) fn price(&self, shape: Shape, lengths: impl IntoIterator<Item = f64>) -> f64 {
        shape.price(self.scaled.iter().map(|&weight| shape.symbol(weight)).zip(lengths))
    }
}

pub(crate) fn renyi_order(order: f64) -> Result<f64, Error> {
    Ok(require(order, order >= 0.0, "the order of an entropy must be finite and not negative")?)
}
