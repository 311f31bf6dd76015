//! Chooses each column's [`Base`].
//!
//! A quick estimate ranks the bases that nearby columns offer, and the coder itself then tries the best
//! on a sample. Columns choose in the order of what they stand to gain, so that where two could follow
//! each other, the better way round wins.

use super::base::{Base, MAX_TERMS, Term};
use super::price;
use super::values::keep_present;
use crate::chunk::Fault;
use crate::text::digits::POWERS;
use crate::text::put_list;
use crate::{Level, Options};

/// A column is compared with this many on either side, divided by the table's width but within these
/// bounds. So the search is quadratic only in narrow tables.
const PAIRS: usize = 256;
const REACH: std::ops::RangeInclusive<usize> = 2..=16;

/// The rows that the estimate looks at for numbers and for labels, and those that the coder tries.
const NUMBER_SAMPLE: usize = 256;
const LABEL_SAMPLE: usize = 1024;
const TRIAL_SAMPLE: usize = 4096;

/// A table with fewer rows has too little to gain.
const MIN_ROWS: usize = 32;

/// A base must leave at most this share of the estimate, to be tried or to get another term, and this
/// share of the trial's bytes, to be taken. Tuned on 30 public tables.
const ESTIMATE_SHARE: f32 = 0.93;
const TRIAL_SHARE: f32 = 0.98;

/// A guess at labels is tried if it is right for this share of the rows.
const MIN_HITS: f32 = 0.25;

/// New entries get a code of their own if there is one in this many rows.
const ROWS_PER_ENTRY: usize = 64;

/// A column, as far as others can be coded against it.
#[derive(Clone, Copy)]
pub(crate) struct Series<'a> {
    /// Empty for free text.
    pub(crate) words: &'a [u64],
    pub(crate) presence: Option<&'a [bool]>,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Text,
    /// Its words are the numbers of this many entries.
    Labels(usize),
    /// Its words are values, with this exponent if they share one.
    Numbers(Option<i16>),
}

#[derive(Default)]
struct Choice {
    base: Base,
    /// The bytes that it saves in the trial.
    gain: usize,
}

struct Search<'a> {
    series: &'a [Series<'a>],
    /// The words of each column: all, those for trials, a few stretches, and the first rows.
    words: Vec<&'a [u64]>,
    trials: Vec<&'a [u64]>,
    stretches: Vec<&'a [u64]>,
    beginnings: Vec<&'a [u64]>,
    /// For trials.
    options: Options,
}

/// The base of each column. No column needs itself, however indirectly.
pub(crate) fn choose(
    series: &[Series],
    rows: usize,
    options: &Options,
) -> Result<Vec<Base>, Fault> {
    let mut bases = vec![Base::Zero; series.len()];
    if rows < MIN_ROWS || !options.transform.is_auto() {
        return Ok(bases);
    }
    let samples =
        Vec::from_iter(series.iter().map(|each| price::sample(each.words, NUMBER_SAMPLE)));
    let trials = Vec::from_iter(series.iter().map(|each| price::sample(each.words, TRIAL_SAMPLE)));
    let search = Search {
        trials: trials.iter().map(Vec::as_slice).collect(),
        series,
        words: series.iter().map(|each| each.words).collect(),
        stretches: samples.iter().map(Vec::as_slice).collect(),
        beginnings: series
            .iter()
            .map(|each| &each.words[..LABEL_SAMPLE.min(each.words.len())])
            .collect(),
        options: Options::default().with_level(if options.level == Level::Best {
            Level::Default
        } else {
            Level::Fast
        }),
    };
    let reach = match options.level {
        Level::Fastest | Level::Fast => 0,
        _ => (PAIRS / series.len()).clamp(*REACH.start(), *REACH.end()),
    };
    let near = |target: usize| {
        let columns = target.saturating_sub(reach)..series.len().min(target + reach + 1);
        columns.filter(move |&column| column != target && series[column].role != Role::Text)
    };
    let mut choices = Vec::new();
    for target in 0..series.len() {
        choices.push((target, search.best(target, &Vec::from_iter(near(target)))?));
    }
    choices.sort_by_key(|(_, choice)| std::cmp::Reverse(choice.gain));
    for (target, mut choice) in choices {
        if choice.base.columns().into_iter().any(|column| needs(&bases, column, target)) {
            let free = near(target).filter(|&column| !needs(&bases, column, target));
            choice = search.best(target, &Vec::from_iter(free))?;
        }
        bases[target] = choice.base;
    }
    Ok(bases)
}

/// Whether `column` cannot be decoded without `target`. A chain too long to follow counts as that.
fn needs(bases: &[Base], column: usize, target: usize) -> bool {
    const MAX_STEPS: usize = 256;

    let (mut found, mut next) = (vec![column], 0);
    while let Some(&column) = found.get(next) {
        if column == target || next == MAX_STEPS {
            return true;
        }
        for needed in bases[column].columns() {
            if !found.contains(&needed) {
                found.push(needed);
            }
        }
        next += 1;
    }
    false
}

impl Search<'_> {
    fn best(&self, target: usize, others: &[usize]) -> Result<Choice, Fault> {
        let Series { words, presence, role } = self.series[target];
        let finalists = match role {
            Role::Text | Role::Labels(1) => Vec::new(),
            Role::Labels(entries) => self.for_labels(target, entries, others),
            Role::Numbers(exponent) => self.for_numbers(target, exponent, others),
        };
        if finalists.is_empty() {
            return Ok(Choice::default());
        }
        let size = |base: &Base| {
            let mut body = Vec::new();
            base.write(&mut body);
            let codes = match base.is_stateless() {
                true => {
                    let presence = presence.map(|presence| price::sample(presence, TRIAL_SAMPLE));
                    base.apply(self.trials[target], presence.as_deref(), &self.trials)
                }
                false => {
                    let mut codes =
                        price::sample(&base.apply(words, None, &self.words), TRIAL_SAMPLE);
                    keep_present(
                        &mut codes,
                        presence.map(|all| price::sample(all, TRIAL_SAMPLE)).as_deref(),
                    );
                    codes
                }
            };
            put_list(&codes, false, &self.options, &mut body).map(|()| body.len())
        };
        let (plain, mut best) = (size(&Base::Zero)?, Choice::default());
        for base in finalists {
            let size = size(&base)?;
            if (size as f32) < TRIAL_SHARE * plain as f32 && plain - size > best.gain {
                best = Choice { base, gain: plain - size };
            }
        }
        Ok(best)
    }

    fn for_labels(&self, target: usize, entries: usize, others: &[usize]) -> Vec<Base> {
        let sample = self.beginnings[target];
        let guesses = others.iter().map(|&column| Base::Follows(column));
        let rated = guesses.chain([Base::Cycle, Base::Repeats]).map(|base| {
            let codes = base.apply(sample, None, &self.beginnings);
            (codes.iter().filter(|&&code| code == 0).count(), base)
        });
        let best = rated.max_by_key(|(hits, _)| *hits);
        let best = best.filter(|(hits, _)| *hits as f32 >= MIN_HITS * sample.len() as f32);
        let mut finalists = Vec::from_iter(best.map(|(_, base)| base));
        if entries * ROWS_PER_ENTRY >= self.words[target].len() {
            finalists.extend([Base::Fresh, Base::Age]);
        }
        finalists
    }

    fn for_numbers(&self, target: usize, exponent: Option<i16>, others: &[usize]) -> Vec<Base> {
        let rate = |base: Base| Rated {
            bits: price::bits(&base.apply(self.stretches[target], None, &self.stretches)),
            base,
        };
        let plain = rate(Base::Zero).bits;
        if plain < 1.0 {
            return Vec::new();
        }
        // Only a column whose digits are no finer can be brought to this one's exponent.
        let terms = Vec::from_iter(others.iter().filter_map(|&column| {
            let Role::Numbers(Some(own)) = self.series[column].role else { return None };
            let zeros = usize::try_from(i32::from(own) - i32::from(exponent?)).ok()?;
            Some(Term { column, factor: POWERS[..19].get(zeros)?.cast_signed(), is_above: false })
        }));
        let mut beside = Vec::from_iter(terms.iter().map(|&term| rate(Base::Sum(vec![term]))));
        beside.sort_by(Rated::compare);
        let above =
            terms.iter().map(|&term| rate(Base::Sum(vec![Term { is_above: true, ..term }])));
        let is_alike = |column: &usize| self.series[*column].role == self.series[target].role;
        let closest = beside.iter().flat_map(|rated| rated.base.columns()).filter(is_alike);
        let closest = Vec::from_iter(closest.take(3));
        let pairs = closest
            .iter()
            .enumerate()
            .flat_map(|(place, &a)| closest[..place].iter().map(move |&b| [a, b]));
        let extremes = pairs.flat_map(|pair| [Base::Max(pair), Base::Min(pair)]).map(rate);

        let sum = beside.first().map(|first| {
            let mut best = first.clone();
            while let Base::Sum(sum) = &best.base
                && sum.len() < MAX_TERMS
                && (1.0..plain).contains(&best.bits)
            {
                let unused =
                    terms.iter().filter(|term| sum.iter().all(|used| used.column != term.column));
                let signed = unused.flat_map(|&term| [term, Term { factor: -term.factor, ..term }]);
                let longer = signed.map(|term| rate(Base::Sum([sum, &[term][..]].concat())));
                match longer.min_by(Rated::compare) {
                    Some(longer) if longer.bits < ESTIMATE_SHARE * best.bits => best = longer,
                    _ => break,
                }
            }
            best
        });
        let keyed = others.iter().map(|&column| rate(Base::Keyed(column))).min_by(Rated::compare);
        let direct = sum.into_iter().chain(above).chain(extremes).min_by(Rated::compare);
        let finalists = direct.into_iter().chain(keyed);
        finalists
            .filter(|rated| rated.bits < ESTIMATE_SHARE * plain)
            .map(|rated| rated.base)
            .collect()
    }
}

/// A base, and the estimate of what it leaves.
#[derive(Clone)]
struct Rated {
    base: Base,
    bits: f32,
}

impl Rated {
    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        self.bits.total_cmp(&other.bits)
    }
}
