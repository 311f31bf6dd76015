//! Encodes a body: follows a [`Plan`] from stage to stage, and asks for more where it runs out.

use std::mem::replace;

use super::plan::{self, Coding, Open, Plan, Planner, Route, Sign, Step};
use super::{Fault, Tag, codebook, with_lane};
use crate::kernel::{self, BitWriter, Book, Direction, Lane, Predictor, Scratch, TILE, vectorised};
use crate::optimiser::survey;
use crate::transform::{channels, classes, delta, dictionary, divisor, predict, runs};
use crate::{CodeChoice, Options, Transform};

/// Whether nothing is forced, so that a chunk which would grow is stored instead.
pub(super) fn may_store(options: &Options) -> bool {
    options.code == CodeChoice::Auto && options.transform == Transform::AUTO
}

pub(super) fn chunk<L: Lane>(
    values: &[L],
    is_signed: bool,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let mut writer = Writer { out: room_for(values), planner: Planner::new(options) };
    let sign = if is_signed { Sign::Signed } else { Sign::Unsigned };
    let plan = match options.transform.forced() {
        Some(stages) => Plan::new(stages, Open::NONE, sign),
        None => Plan::new(&[], Open::of(options), sign),
    };
    if may_store(options) { writer.or_stored(values, plan) } else { writer.stream(values, plan) }?;
    body.extend_from_slice(writer.out.bytes());
    Ok(())
}

fn room_for<L>(values: &[L]) -> BitWriter {
    BitWriter::new(size_of_val(values) / 2)
}

struct Writer<'a> {
    out: BitWriter,
    planner: Planner<'a>,
}

impl Writer<'_> {
    fn tag(&mut self, tag: Tag) {
        self.out.write(tag as u64, Tag::BITS);
    }

    /// Writes a stream, or stores it if that is shorter.
    fn or_stored<L: Lane>(&mut self, values: &[L], plan: Plan<L>) -> Result<(), Fault> {
        let start = self.out.len();
        self.stream(values, plan)?;
        if self.out.len() - start > Tag::BITS as usize + 8 * size_of_val(values) {
            self.out.truncate(start);
            self.leaf(values, Coding::Stored);
        }
        Ok(())
    }

    /// Writes a stream of a transform's parameters.
    fn side<L: Lane>(&mut self, values: &[L], open: Open) -> Result<(), Fault> {
        let planner = self.planner;
        self.planner = planner.unforced();
        let result = self.or_stored(values, Plan::new(&[], open, Sign::Unsigned));
        self.planner = planner;
        result
    }

    fn stream<L: Lane>(&mut self, values: &[L], plan: Plan<L>) -> Result<(), Fault> {
        match (values, plan.steps, plan.forced) {
            ([], ..) => Ok(()),
            (_, [step, steps @ ..], _) => self.step(values, step, Plan { steps, ..plan }),
            (_, [], [stage, forced @ ..]) => {
                self.step(values, &Step::Unfitted(*stage), Plan { forced, ..plan })
            }
            (_, [], []) => self.shortest(values, plan),
        }
    }

    /// Asks the planner how to go on. If it offers several routes, keeps the shortest.
    fn shortest<L: Lane>(&mut self, values: &[L], plan: Plan<L>) -> Result<(), Fault> {
        let mut choice = plan::choose(&self.planner, values, plan.open, plan.sign);
        let mut follow = |writer: &mut Self, Route { steps, open }: &Route<L>| {
            if steps.is_empty() && *open == Open::NONE {
                writer.leaf(values, writer.planner.coding(values, plan.sign, choice.leaf.take()));
                return Ok(());
            }
            writer.stream(values, Plan { steps, open: *open, ..plan })
        };
        if let [only] = &choice.routes[..] {
            return follow(self, only);
        }
        let mut best: Option<BitWriter> = None;
        for route in &choice.routes {
            let outer = replace(&mut self.out, room_for(values));
            follow(self, route)?;
            let trial = replace(&mut self.out, outer);
            // Routes come quickest first, so a later one has to be clearly shorter.
            if best.as_ref().is_none_or(|best| trial.len() + trial.len() / 500 < best.len()) {
                best = Some(trial);
            }
        }
        self.out.append(&best.expect("the planner always offers a route"));
        Ok(())
    }

    fn step<L: Lane>(&mut self, values: &[L], step: &Step<L>, rest: Plan<L>) -> Result<(), Fault> {
        let (signed, unsigned) =
            (Plan { sign: Sign::Either, ..rest }, Plan { sign: Sign::Unsigned, ..rest });
        match *step {
            Step::Unfitted(stage) => {
                self.step(values, &plan::fit(stage, values, rest.sign, &self.planner)?, rest)
            }
            Step::Stored => {
                self.leaf(values, Coding::Stored);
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
                self.predictor(&predictor)?;
                let mut residuals = Scratch::collect(values.iter().copied());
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

    fn predictor<L: Lane>(&mut self, predictor: &Predictor<L>) -> Result<(), Fault> {
        self.tag(Tag::Predict);
        self.out.write_signed(predictor.centre);
        for number in [predictor.order / 4, predictor.channels, predictor.span / TILE] {
            self.out.write_number(number as u64);
        }
        self.side(&predictor.shifts, Open::RUNS)?;
        self.side(&predictor.weights, Open::SIDE)
    }

    fn leaf<L: Lane>(&mut self, values: &[L], coding: Coding<L>) {
        match coding {
            Coding::Stored => {
                self.tag(Tag::Stored);
                self.out.write_all(values);
            }
            Coding::Designed(design) => {
                self.tag(Tag::Designed);
                let book = codebook::write_designed(design.base, design.buckets, &mut self.out);
                kernel::encode(&book, values, &mut self.out);
            }
            Coding::Named { code, zigzag } => {
                self.numbers(Tag::Named, values, zigzag, |numbers, out| {
                    codebook::write_named(code, numbers, out)
                });
            }
            Coding::Saved { saved, zigzag } => {
                self.numbers(Tag::Saved, values, zigzag, |numbers, out| {
                    codebook::write_saved(saved, numbers, out)
                });
            }
        }
    }

    /// Writes a stream in a code that starts at zero, which `book` writes and returns.
    fn numbers<L: Lane>(
        &mut self,
        tag: Tag,
        values: &[L],
        zigzag: bool,
        book: impl FnOnce(&[L], &mut BitWriter) -> Book<L>,
    ) {
        let zigzagged = zigzag
            .then(|| vectorised!(|_| Scratch::collect(values.iter().map(|value| value.zigzag()))));
        let numbers = zigzagged.as_deref().unwrap_or(values);
        self.tag(tag);
        self.out.write(zigzag.into(), 1);
        let book = book(numbers, &mut self.out);
        kernel::encode(&book, numbers, &mut self.out);
    }
}
