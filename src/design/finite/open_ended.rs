//! Gives a code that is designed from a sample a word for every other value too.

use std::ops::Range;

use super::{PrefixCode, Weights};
use crate::codes::{Bucket, Code, Codebook, Codeword};
use crate::design::Error;

/// The alphabet of a code that has a word for every value: some values, and escapes for all others.
///
/// An escape is one more symbol, of weight 0, so the values' own words are as good as they can be
/// beside it. Its word goes on to say which value is meant:
///
/// | the value lies | after the escape |
/// |---|---|
/// | past the last of the values | how far past, in [gamma](Code::GAMMA) |
/// | in a gap before that | the gap's number, and the offset in the gap, each in truncated binary |
///
/// If one escape serves both, a 0 for a gap or a 1 comes first. This is the ending of the papers'
/// [unary-ended](crate::design::unary_ended) codes, but with buckets that double, so that no word is
/// more than 130 bits longer than its escape.
///
/// ```
/// use intpress::Penalty;
/// use intpress::design::{Designer, OpenEnded, Weights};
///
/// let (values, counts) = ([0, 1, 3], Weights::new([50.0, 30.0, 20.0])?);
/// let alphabet = OpenEnded::new(values)?;
/// let code = Designer::new(Penalty::LINEAR).design(&alphabet.weights(&counts)?)?;
/// let codebook = alphabet.codebook(&code)?;
///
/// let word = |value| codebook.codeword(value).unwrap().to_string();
/// assert_eq!([0, 1, 2, 3, 4, 5].map(word), ["0", "10", "1110", "110", "11110", "1111100"]);
/// assert_eq!(word(u64::MAX).len(), 131);
/// # Ok::<(), intpress::design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OpenEnded {
    symbols: Vec<Symbol>,
}

#[derive(Clone, Debug)]
enum Symbol {
    Value(u64),
    /// For the values in some gaps, and for all from `tail` on.
    Escape {
        gaps: Vec<Range<u64>>,
        tail: Option<u64>,
    },
}

impl OpenEnded {
    /// The `values` in the order given, and then one escape. Fails if two of them are equal.
    pub fn new(values: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let mut rising: Vec<u64> = values.into_iter().collect();
        let mut symbols: Vec<Symbol> = rising.iter().copied().map(Symbol::Value).collect();
        rising.sort_unstable();
        let (gaps, tail) = gaps_before(&rising, "differ")?;
        let gaps = gaps.into_iter().filter(|gap| !gap.is_empty()).collect();
        symbols.push(Symbol::Escape { gaps, tail });
        Ok(Self { symbols })
    }

    /// The `values`, with an escape in each gap and one at the end. All the words of an alphabetic
    /// code for these symbols sort as their values do. Fails unless the values rise.
    pub fn alphabetic(values: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let (values, mut symbols): (Vec<u64>, _) = (values.into_iter().collect(), Vec::new());
        let (gaps, tail) = gaps_before(&values, "rise")?;
        for (gap, value) in gaps.into_iter().zip(values) {
            symbols
                .extend((!gap.is_empty()).then(|| Symbol::Escape { gaps: vec![gap], tail: None }));
            symbols.push(Symbol::Value(value));
        }
        symbols.extend(tail.map(|_| Symbol::Escape { gaps: Vec::new(), tail }));
        Ok(Self { symbols })
    }

    /// The value that each symbol stands for, or `None` for an escape.
    pub fn symbols(&self) -> impl Iterator<Item = Option<u64>> + '_ {
        self.symbols.iter().map(|symbol| match symbol {
            Symbol::Value(value) => Some(*value),
            Symbol::Escape { .. } => None,
        })
    }

    /// The weights of the symbols, to design a code for. Fails unless `of_values` has one for each value.
    pub fn weights(&self, of_values: &Weights) -> Result<Weights, Error> {
        of_values.check_count(self.symbols().flatten().count())?;
        let mut given = of_values.scaled().iter().copied();
        Weights::new(self.symbols().map(|value| value.and_then(|_| given.next()).unwrap_or(0.0)))
    }

    /// The codebook in which every value has a word. Fails unless `code` is binary, and has a word
    /// for each symbol.
    pub fn codebook(&self, code: &PrefixCode) -> Result<Codebook, Error> {
        code.check_binary()?;
        if code.lengths().len() != self.symbols.len() {
            let (words, symbols) = (code.lengths().len(), self.symbols.len());
            return Err(Error::Invalid(format!(
                "the code has {words} words, and the values and escapes are {symbols}"
            )));
        }
        let mut buckets = Vec::new();
        for (place, symbol) in self.symbols.iter().enumerate() {
            match symbol {
                Symbol::Value(value) => buckets.push(Bucket::new(code.codeword(place), *value, 1)),
                Symbol::Escape { gaps, tail } => {
                    add_escape(&mut buckets, &code.codeword(place), gaps, *tail);
                }
            }
        }
        buckets.sort_unstable_by_key(Bucket::first);
        Ok(Codebook::new(buckets, false))
    }
}

/// The gap before each of some values, which may be empty, and the value after the last. `rule` is
/// what to ask for if they do not rise.
fn gaps_before(values: &[u64], rule: &str) -> Result<(Vec<Range<u64>>, Option<u64>), Error> {
    let (mut gaps, mut next) = (Vec::new(), Some(0));
    for &value in values {
        let start = next.filter(|&start| start <= value);
        let refusal = || Error::Invalid(format!("the values must {rule}, and fail to at {value}"));
        gaps.push(start.ok_or_else(refusal)?..value);
        next = value.checked_add(1);
    }
    Ok((gaps, next))
}

fn add_escape(buckets: &mut Vec<Bucket>, word: &Codeword, gaps: &[Range<u64>], tail: Option<u64>) {
    let choice_width = u32::from(!gaps.is_empty() && tail.is_some());
    for (number, gap) in (0..).zip(gaps) {
        let numbers = Bucket::new(word.clone().then(0, choice_width), 0, gaps.len() as u128);
        buckets.push(Bucket::new(
            numbers.codeword(number),
            gap.start,
            (gap.end - gap.start).into(),
        ));
    }
    buckets.extend(Code::GAMMA.buckets().map_while(|octave| {
        let mut prefix = word.clone().then(1, choice_width);
        prefix.extend(octave.prefix.bits());
        Some(Bucket::new(prefix, tail?.checked_add(octave.first)?, octave.size))
    }));
}
