//! Encodes a body: follows a [`Plan`] from stage to stage, and asks for more where it runs out.

use super::plan::{self, Open, Plan, Sign, Step, Tuning};
use super::{Fault, Tag, with_lane};
use crate::kernel::{BitWriter, Direction, Lane, Scratch, TILE};
use crate::optimiser::survey;

use crate::transform::{Stage, channels, classes, delta, dictionary, divisor, predict, runs};
use crate::{CodeChoice, Options, Penalty};

/// Whether nothing is forced, so that a chunk which would grow may be stored instead.
pub(super) fn may_store(options: &Options) -> bool {
    options.code == CodeChoice::Auto
        && options.transform.forced().is_none_or(|all| all.iter().all(|s| s.is_final()))
        && options.transform.forced() != Some(&[])
}

pub(super) fn chunk<L: Lane>(
    values: &[L],
    is_signed: bool,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let mut writer = Writer {
        out: BitWriter::new(size_of_val(values) / 2),
        code: &options.code,
        penalty: options.penalty,
        tuning: Tuning::of(options.level),
        row_length: options.row_length,
    };
    let sign = if is_signed { Sign::Signed } else { Sign::Unsigned };
    match options.transform.forced() {
        Some(stages) => writer.stream(values, Plan::new(stages, Open::NONE, sign))?,
        None if may_store(options) => {
            writer.or_stored(values, Plan::new(&[], Open::of(options), sign))?
        }
        None => writer.stream(values, Plan::new(&[], Open::of(options), sign))?,
    }
    body.extend_from_slice(writer.out.bytes());
    Ok(())
}

pub(super) struct Writer<'a> {
    pub(super) out: BitWriter,
    pub(super) code: &'a CodeChoice,
    pub(super) penalty: Penalty,
    pub(super) tuning: &'static Tuning,
    pub(super) row_length: Option<usize>,
}

impl Writer<'_> {
    pub(super) fn tag(&mut self, tag: Tag) {
        self.out.write(tag as u64, Tag::BITS);
    }

    /// Writes a stream, or stores it if that is no longer.
    fn or_stored<L: Lane>(&mut self, values: &[L], plan: Plan<L>) -> Result<(), Fault> {
        let start = self.out.len();
        self.stream(values, plan)?;
        if self.out.len() - start > Tag::BITS as usize + 8 * size_of_val(values) {
            self.out.truncate(start);
            self.stored(values);
        }
        Ok(())
    }

    /// Writes a transform's parameters. They are not the user's values, so nothing is forced here.
    fn side<L: Lane>(&mut self, values: &[L], open: Open) -> Result<(), Fault> {
        let forced = (self.code, self.penalty, self.row_length.take());
        (self.code, self.penalty) = (&CodeChoice::Auto, Penalty::LINEAR);
        let result = self.or_stored(values, Plan::new(&[], open, Sign::Unsigned));
        (self.code, self.penalty, self.row_length) = forced;
        result
    }

    pub(super) fn stream<L: Lane>(&mut self, values: &[L], plan: Plan<L>) -> Result<(), Fault> {
        if values.is_empty() {
            return Ok(());
        }
        if let Some((step, steps)) = plan.steps.split_first() {
            return self.step(values, step, Plan { steps, ..plan });
        }
        if let Some((&stage, forced)) = plan.forced.split_first() {
            return self.step(
                values,
                &plan::fit(stage, values, plan.sign, self.tuning)?,
                Plan { forced, ..plan },
            );
        }
        let choice = plan::choose(self, values, plan.open, plan.sign);
        let start = self.out.len();
        let mut shortest: Option<BitWriter> = None;
        let (mut leaf, is_contest) = (choice.leaf, choice.routes.len() > 1);
        for route in &choice.routes {
            let outer = is_contest
                .then(|| std::mem::replace(&mut self.out, BitWriter::new(size_of_val(values) / 2)));
            match (&route.steps[..], route.open) {
                ([], Open::NONE) => self.leaf(values, plan.sign, leaf.take()),
                (steps, open) => self.stream(values, Plan { steps, open, ..plan })?,
            }
            if let Some(trial) = outer.map(|outer| std::mem::replace(&mut self.out, outer)) {
                // Routes come quickest first, so a later one has to be clearly shorter.
                shortest = Some(
                    shortest
                        .filter(|best| best.len() <= trial.len() + trial.len() / 500)
                        .unwrap_or(trial),
                );
            }
        }
        debug_assert!(is_contest == (self.out.len() == start));
        shortest.inspect(|shortest| self.out.append(shortest));
        Ok(())
    }

    fn step<L: Lane>(&mut self, values: &[L], step: &Step<L>, rest: Plan<L>) -> Result<(), Fault> {
        let (signed, unsigned) =
            (Plan { sign: Sign::Either, ..rest }, Plan { sign: Sign::Unsigned, ..rest });
        match *step {
            Step::Least => {
                self.step(values, &plan::fit(Stage::Divisor, values, rest.sign, self.tuning)?, rest)
            }
            Step::Stored => {
                self.stored(values);
                Ok(())
            }
            Step::Constant => {
                self.tag(Tag::Constant);
                self.out.write_signed(values[0]);
                Ok(())
            }
            Step::Delta { lag } => {
                self.tag(Tag::Delta);
                self.out.write_number(lag as u64 - 1);
                let lag = lag.min(values.len());
                self.side(&values[..lag], Open::SIDE)?;
                self.stream(&delta::forward(values, lag), signed)
            }
            Step::Divisor { offset, divisor, is_exact } => {
                self.tag(Tag::Divisor);
                self.out.write_signed(offset);
                self.out.write_number(divisor.wide());
                self.out.write((!is_exact).into(), 1);
                if is_exact {
                    return self.stream(&divisor::forward_exact(values, offset, divisor), unsigned);
                }
                divisor::forward(values, offset, divisor)
                    .iter()
                    .try_for_each(|part| self.stream(part, unsigned))
            }
            Step::Predict { order, channels, span } => {
                let predictor = predict::fit(values, survey::centre(values), order, channels, span);
                self.tag(Tag::Predict);
                self.out.write_signed(predictor.centre);
                let order = if rest.open == Open::NONE { order } else { predictor.order };
                let mut predictor = predictor;
                predictor.order = order;
                predictor.weights.resize(order * predictor.shifts.len(), 0);
                for number in [order / 4, channels, span / TILE] {
                    self.out.write_number(number as u64);
                }
                self.side(&predictor.shifts, Open::RUNS)?;
                self.side(&predictor.weights, Open::SIDE)?;
                let mut residuals = Scratch::new(values.len());
                residuals.copy_from_slice(values);
                predictor.apply(&mut residuals, Direction::Forward);
                self.stream(&residuals, signed)
            }
            Step::Runs { common } => {
                let (gaps, exceptions) = runs::forward(values, common);
                self.tag(Tag::Runs);
                self.out.write_signed(common);
                self.out.write_number(gaps.len() as u64);
                self.stream(&exceptions, rest)?;
                self.stream(&gaps, Plan::new(&[], rest.open, Sign::Unsigned))
            }
            Step::Dictionary(ref dictionary) => {
                self.tag(if dictionary.arity == 1 { Tag::Dictionary } else { Tag::Pairs });
                self.out.write_number(dictionary.counts.len() as u64);
                self.side(&dictionary.entries, Open::SIDE)?;
                with_lane!(dictionary::place_size(dictionary.counts.len()), |P| {
                    self.stream(
                        &dictionary.forward::<P>(),
                        Plan::new(rest.forced, rest.open, Sign::Unsigned),
                    )
                })
            }
            Step::Classes { ref labels } => {
                self.tag(Tag::Classes);
                self.side(labels, Open::SIDE)?;
                classes::sort(labels, values.len())?
                    .try_for_each(|class| self.stream(&class.forward(values), rest))
            }
            Step::Channels(count) => {
                self.tag(Tag::Channels);
                self.out.write_number(count as u64);
                (0..count).try_for_each(|channel| {
                    self.stream(&channels::forward(values, channel, count), rest)
                })
            }
            Step::Matches { ref found, ref literals } => {
                self.tag(Tag::Matches);
                self.out.write_number(found.gaps.len() as u64);
                self.out.write_number(literals.len() as u64);
                for numbers in [&found.gaps, &found.lengths, &found.distances] {
                    self.side(numbers, Open::RUNS.with(Open::DICTIONARY))?;
                }
                self.stream(literals, rest)
            }
        }
    }

    pub(super) fn stored<L: Lane>(&mut self, values: &[L]) {
        self.tag(Tag::Stored);
        self.out.write_all(values);
    }
}
