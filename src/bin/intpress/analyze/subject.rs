//! The source that is analysed, and the questions that can be asked of any kind of it.

use std::borrow::Cow;
use std::sync::Arc;

use intpress::design::{Designer, Distribution, PrefixCode, Ranked, Weights, power_law};
use intpress::{Code, Penalty};

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::figures::{Figures, Limits};
use crate::source;
use crate::specs::OneCode;
use crate::tally::Tally;

/// How many values go into the estimate of a power law's optimum, which then has seven digits.
const ESTIMATE_TERMS: u64 = 1 << 19;
/// Past this many distinct values, a table of words is no code that anyone would use.
const MOST_DESIGNED: usize = 1 << 16;

pub enum Subject {
    Listed(Listed),
    Law(Distribution),
}

/// Finitely many symbols.
#[derive(Clone)]
pub struct Listed {
    /// A short name, for a plot.
    title: String,
    pub weights: Weights,
    /// The number by which codes know each symbol.
    pub numbers: Vec<u64>,
    /// There is one for a file.
    pub tally: Option<Tally>,
    /// What has been taken from each value of the file.
    pub subtracted: Option<i128>,
}

impl Listed {
    fn of_weights(title: String, weights: Weights) -> Self {
        let numbers = (0..weights.symbol_count() as u64).collect();
        Self { title, weights, numbers, tally: None, subtracted: None }
    }

    fn of_tally(title: String, tally: Tally) -> Outcome<Self> {
        let (weights, numbers) = (tally.weights()?, tally.numbered().map(|pair| pair.0).collect());
        Ok(Self { title, weights, numbers, tally: Some(tally), subtracted: None })
    }

    /// The same file with its least value taken from all.
    pub fn less_minimum(mut self) -> Self {
        if let Some(tally) = &mut self.tally {
            self.subtracted = Some(tally.minimum());
            tally.subtract_minimum();
            self.numbers = tally.numbered().map(|(number, _)| number).collect();
        }
        self
    }

    /// The length of each symbol's word. A symbol that never occurs may lack one.
    pub fn lengths(&self, code: &OneCode) -> Outcome<Vec<f64>> {
        let length = |(place, p): (usize, f64)| {
            code.length(self.numbers[place]).or((p == 0.0).then_some(0.0)).ok_or_else(|| {
                let value =
                    self.tally.as_ref().map_or(place as i128, |tally| tally.counts[place].0);
                Failure::new(format!("{} has no word for {value}", code.spec))
            })
        };
        self.weights.probabilities().into_iter().enumerate().map(length).collect()
    }

    /// A code that was designed for these weights.
    pub fn designed(&self, code: &PrefixCode) -> Outcome<OneCode> {
        let codebook = Arc::new(code.codebook_for(self.numbers.iter().copied())?);
        Ok(OneCode { spec: "designed".into(), named: None, codebook })
    }
}

impl Subject {
    /// Reads the source that the flags name, and shows the values of a file to `visit`.
    pub fn open(arguments: &Arguments, visit: impl FnMut(&[i128])) -> Outcome<Self> {
        match (&arguments.input, arguments.dist, &arguments.weights) {
            (Some(path), ..) => {
                let title = source::name_of(path.file_name().unwrap_or_default().as_ref());
                let tally = Tally::read_with(path, &arguments.reading, visit)?;
                let listed = Listed::of_tally(title, tally)?;
                Ok(Self::Listed(if arguments.subtract_minimum {
                    listed.less_minimum()
                } else {
                    listed
                }))
            }
            (_, Some(law), _) => Ok(Self::Law(law)),
            (.., Some(weights)) => {
                let title = format!("weights of the symbols 0 to {}", weights.symbol_count() - 1);
                Ok(Self::Listed(Listed::of_weights(title, weights.clone())))
            }
            _ => Err(Failure::usage("give a source: a FILE, --dist or --weights")),
        }
    }

    /// The source as a list of symbols, if it is finite.
    pub fn listed(&self) -> Option<Cow<'_, Listed>> {
        match self {
            Self::Listed(listed) => Some(Cow::Borrowed(listed)),
            Self::Law(law) => {
                let weights = law.weights(law.symbol_count()?).ok()?;
                Some(Cow::Owned(Listed::of_weights(law.to_string(), weights)))
            }
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Listed(listed) => listed.title.clone(),
            Self::Law(law) => law.to_string(),
        }
    }

    /// The first line of a report.
    pub fn heading(&self) -> Figures {
        let mut figures = Figures::default();
        match self {
            Self::Listed(Listed { tally: Some(tally), .. }) => {
                figures.text("source", tally.description())
            }
            _ => figures.text("source", self.title()),
        }
        figures
    }

    pub fn limits(&self, penalty: Penalty) -> Outcome<Limits> {
        match self {
            Self::Listed(listed) => Limits::of_weights(&listed.weights, penalty, 2),
            Self::Law(law) => Ok(Limits::of_distribution(*law, penalty)),
        }
    }

    /// Every family of named codes at its best parameter, best first.
    pub fn rank(&self, penalty: Penalty) -> Vec<Ranked> {
        match self {
            Self::Listed(Listed { tally: Some(tally), .. }) => {
                Code::rank(tally.numbered(), penalty)
            }
            Self::Listed(listed) => listed.weights.rank(penalty),
            Self::Law(law) => law.rank(penalty),
        }
    }

    /// The penalty of one code.
    pub fn price(&self, code: &OneCode, penalty: Penalty) -> Outcome<f64> {
        Ok(match (self, code.named) {
            (Self::Listed(listed), _) => listed.weights.penalty(&listed.lengths(code)?, penalty)?,
            (Self::Law(law), Some(named)) => law.penalty(named, penalty),
            (Self::Law(law), None) => law.codebook_penalty(&code.codebook, penalty)?,
        })
    }

    /// The length of the longest word that the source needs.
    pub fn longest(&self, code: &OneCode) -> Outcome<f64> {
        match self.listed() {
            Some(listed) => Ok(listed.lengths(code)?.into_iter().fold(0.0, f64::max)),
            None => Ok(f64::INFINITY),
        }
    }

    /// The least penalty of any code, if it is known. That of a power law is an estimate.
    pub fn optimal(&self, penalty: Penalty) -> Outcome<Option<f64>> {
        Ok(match self {
            Self::Listed(Listed { weights, .. }) if weights.symbol_count() <= MOST_DESIGNED => {
                Some(Designer::new(penalty).design(weights)?.penalty(weights, penalty)?)
            }
            Self::Law(law) if !law.is_power_law() => law
                .design(penalty)
                .ok()
                .filter(|design| design.is_optimal)
                .map(|design| design.penalty),
            Self::Law(law) if penalty.is_linear() => {
                power_law::optimal_mean(*law, ESTIMATE_TERMS).ok()
            }
            _ => None,
        })
    }

    /// The code with the least mean length; for a power law, the named code with the least.
    pub fn mean_optimal(&self) -> Outcome<OneCode> {
        match self {
            Self::Listed(listed) => {
                listed.designed(&Designer::new(Penalty::LINEAR).design(&listed.weights)?)
            }
            Self::Law(law) if law.is_power_law() => Ok(law.rank(Penalty::LINEAR)[0].code.into()),
            Self::Law(law) => Ok(law.design(Penalty::LINEAR)?.into()),
        }
    }
}
