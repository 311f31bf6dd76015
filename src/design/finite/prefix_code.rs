//! From lengths to words.

use std::iter::repeat_n;
use std::ops::Range;

use super::Weights;
use crate::Penalty;
use crate::codes::{Bucket, Codebook, Codeword};
use crate::design::Error;

/// The most digits that placing one code's words may write.
const MOST_DIGITS: usize = 1 << 30;

/// A prefix code for the symbols 0, 1, 2, … of a finite alphabet.
///
/// ```
/// use intpress::design::PrefixCode;
///
/// let code = PrefixCode::canonical(vec![2, 1, 2], 2)?;
/// assert_eq!(code.words().collect::<Vec<_>>(), ["10", "0", "11"]);
/// assert_eq!(code.codebook()?.codeword(2).unwrap().to_string(), "11");
/// assert!(PrefixCode::alphabetic(vec![2, 1, 2], 2).is_err());
/// # Ok::<(), intpress::design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PrefixCode {
    radix: u32,
    lengths: Vec<u32>,
    /// Each word is a run of the highest digit, which is not stored, and then this part of `digits`.
    rests: Vec<Range<usize>>,
    digits: Vec<u8>,
}

impl PrefixCode {
    /// The code whose words rise in order of length, then of symbol. Fails if there are no lengths,
    /// they break Kraft's inequality, or `radix` is not from 2 to 256.
    pub fn canonical(lengths: Vec<u32>, radix: u32) -> Result<Self, Error> {
        let mut order: Vec<usize> = (0..lengths.len()).collect();
        order.sort_by_key(|&symbol| lengths[symbol]);
        Self::place(lengths, radix, order)
    }

    /// The leftmost code whose words rise with their symbols. Fails as [`Self::canonical`] does, and
    /// if no alphabetic code has these lengths.
    pub fn alphabetic(lengths: Vec<u32>, radix: u32) -> Result<Self, Error> {
        let order = 0..lengths.len();
        Self::place(lengths, radix, order)
    }

    /// Gives each symbol in turn the smallest word of its length that follows the word before.
    pub(crate) fn place(
        lengths: Vec<u32>,
        radix: u32,
        order: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        check_radix(radix)?;
        if lengths.is_empty() {
            return Err(Error::Invalid("a code needs at least one length".into()));
        }
        let (mut rests, mut digits) = (vec![0..0; lengths.len()], Vec::new());
        let mut placer = Placer::new(radix);
        for symbol in order {
            placer.advance(lengths[symbol])?;
            let rest = &placer.word[placer.run..];
            placer.written += rest.len();
            rests[symbol] = digits.len()..digits.len() + rest.len();
            digits.extend_from_slice(rest);
        }
        Ok(Self { radix, lengths, rests, digits })
    }

    /// How many different digits the words use.
    pub fn radix(&self) -> u32 {
        self.radix
    }

    /// The length of each symbol's word, in digits.
    pub fn lengths(&self) -> &[u32] {
        &self.lengths
    }

    fn parts(&self, symbol: usize) -> (usize, &[u8]) {
        let rest = &self.digits[self.rests[symbol].clone()];
        (self.lengths[symbol] as usize - rest.len(), rest)
    }

    /// The digits of a symbol's word, if the alphabet has that symbol.
    pub fn digits(&self, symbol: usize) -> Option<impl Iterator<Item = u8> + '_> {
        let (run, rest) = (symbol < self.lengths.len()).then(|| self.parts(symbol))?;
        Some(repeat_n((self.radix - 1) as u8, run).chain(rest.iter().copied()))
    }

    /// Each symbol's word in the digits 0–9 and a–z; past radix 36, in numbers joined by dots.
    pub fn words(&self) -> impl Iterator<Item = String> + '_ {
        (0..).map_while(|symbol| self.digits(symbol)).map(|digits| {
            if self.radix <= 36 {
                digits.filter_map(|digit| char::from_digit(digit.into(), 36)).collect()
            } else {
                digits.map(|digit| digit.to_string()).collect::<Vec<_>>().join(".")
            }
        })
    }

    /// The penalty of this code on a source of as many symbols, in the code's digits.
    pub fn penalty(&self, weights: &Weights, penalty: Penalty) -> Result<f64, Error> {
        weights.check_count(self.lengths.len())?;
        Ok(weights.price(penalty.shape_in(self.radix), self.lengths.iter().map(|&l| l.into())))
    }

    /// The codebook in which each symbol stands for itself. Fails unless the code is binary.
    pub fn codebook(&self) -> Result<Codebook, Error> {
        self.codebook_for(0..self.lengths.len() as u64)
    }

    /// The codebook in which the symbols stand for `values`: one each, and all different. Other
    /// values have no word; [`OpenEnded`](super::OpenEnded) gives them one.
    pub fn codebook_for(&self, values: impl IntoIterator<Item = u64>) -> Result<Codebook, Error> {
        self.check_binary()?;
        let (mut values, count) = (values.into_iter(), self.lengths.len());
        let bucket = |(symbol, value)| Bucket::new(self.codeword(symbol), value, 1);
        let mut buckets: Vec<Bucket> = (0..count).zip(&mut values).map(bucket).collect();
        buckets.sort_unstable_by_key(Bucket::first);
        buckets.dedup_by_key(|bucket| bucket.first);
        if buckets.len() < count || values.next().is_some() {
            return Err(Error::Invalid(format!("expected {count} different values")));
        }
        Ok(Codebook::new(buckets, false))
    }

    pub(super) fn check_binary(&self) -> Result<(), Error> {
        match self.radix {
            2 => Ok(()),
            radix => Err(Error::Unsupported(format!("a codebook is binary, not of radix {radix}"))),
        }
    }

    /// A word of a binary code.
    pub(crate) fn codeword(&self, symbol: usize) -> Codeword {
        let (run, rest) = self.parts(symbol);
        let mut word = Codeword::ones(run as u64);
        word.extend(rest.iter().map(|&digit| digit == 1));
        word
    }
}

pub(super) fn check_radix(radix: u32) -> Result<(), Error> {
    if (2..=256).contains(&radix) {
        return Ok(());
    }
    Err(Error::Invalid(format!("the radix must be from 2 to 256, not {radix}")))
}

/// Counts through a code's words from left to right.
pub(super) struct Placer {
    highest: u8,
    word: Vec<u8>,
    /// How many of the word's leading digits are the highest.
    run: usize,
    is_started: bool,
    written: usize,
}

impl Placer {
    pub(super) fn new(radix: u32) -> Self {
        Self { highest: (radix - 1) as u8, word: Vec::new(), run: 0, is_started: false, written: 0 }
    }

    /// Moves to the next word of `length` digits, and returns how many it shares with the last.
    pub(super) fn advance(&mut self, length: u32) -> Result<usize, Error> {
        let (length, mut shared) = (length as usize, 0);
        if std::mem::replace(&mut self.is_started, true) {
            self.word.truncate(length);
            shared =
                self.word.iter().rposition(|&digit| digit < self.highest).ok_or_else(|| {
                    Error::Infeasible("there is no room for words of these lengths".into())
                })?;
            self.word.truncate(shared + 1);
            self.word[shared] += 1;
            self.run += usize::from(self.run == shared && self.word[shared] == self.highest);
        }
        self.written += length - self.word.len();
        if self.written > MOST_DIGITS {
            let limit = format!("the words of this code pass the limit of {MOST_DIGITS} digits");
            return Err(Error::TooLarge(limit));
        }
        self.word.resize(length, 0);
        Ok(shared)
    }
}
