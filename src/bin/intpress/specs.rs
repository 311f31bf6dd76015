//! The values of flags that `analyze` and `design` share: lists of weights, and single codes.

use std::fs;
use std::sync::Arc;

use intpress::design::{Design, Weights};
use intpress::{Code, CodeChoice, Codebook};

use crate::messages;

/// A named or a saved code.
#[derive(Clone)]
pub struct OneCode {
    /// What the user called it.
    pub spec: String,
    pub named: Option<Code>,
    pub codebook: Arc<Codebook>,
}

impl OneCode {
    /// Takes the codes whose words are those of a list of buckets.
    pub fn with_buckets(spec: &str) -> Result<Self, String> {
        match spec.parse::<CodeChoice>().map_err(|error| error.to_string())? {
            CodeChoice::Fixed(code) => Ok(code.into()),
            CodeChoice::Saved(codebook) => {
                Ok(Self { spec: messages::escaped(spec), named: None, codebook })
            }
            _ => Err("give one code, such as gamma, golomb:14 or @FILE".into()),
        }
    }

    /// Takes the classic codes too, as the codes that have their lengths.
    pub fn with_lengths(spec: &str) -> Result<Self, String> {
        let same_lengths = match spec {
            "omega-classic" => Code::OMEGA,
            "levenshtein-classic" => Code::LEVENSHTEIN,
            _ => return Self::with_buckets(spec),
        };
        Ok(Self { spec: spec.into(), ..same_lengths.into() })
    }

    /// The length of the word of `value`, if it has one.
    pub fn length(&self, value: u64) -> Option<f64> {
        match self.named {
            Some(code) => Some(code.length(value) as f64),
            None => Some(self.codebook.codeword(value)?.len() as f64),
        }
    }
}

impl From<Code> for OneCode {
    fn from(code: Code) -> Self {
        Self { spec: code.to_string(), named: Some(code), codebook: Arc::new(code.into()) }
    }
}

impl From<Design> for OneCode {
    fn from(design: Design) -> Self {
        let spec = design.named.map_or("designed".into(), |code| code.to_string());
        Self { spec, named: design.named, codebook: Arc::new(design.codebook) }
    }
}

pub fn numbers(text: &str) -> Result<Vec<f64>, String> {
    // An empty cell between commas is a slip, which would shift every later symbol.
    let cells = text.trim().split(',').filter(|_| !text.trim().is_empty());
    let words =
        cells.flat_map(|cell| cell.split_whitespace().chain(cell.trim().is_empty().then_some("")));
    let number = |(word, place): (&str, usize)| {
        word.parse()
            .map_err(|_| format!("item {place}, {:?}, is not a number", format!("{word:.40}")))
    };
    words.zip(1..).map(number).collect()
}

pub fn weights(text: &str) -> Result<Weights, String> {
    let numbers = match text.strip_prefix('@') {
        Some(path) => numbers(&fs::read_to_string(path).map_err(|error| error.to_string())?),
        None => numbers(text),
    };
    Weights::new(numbers?).map_err(|error| error.to_string())
}
