//! Picks one of the plans that [`fit`] offers, and has it written.

use super::fit;
use super::plan::{FloatPlan, PartModel};
use super::scale::check_rounding;
use super::split::Split;
use super::write::{self, PartSizes, bound};
use crate::chunk::Fault;
use crate::kernel::Values;
use crate::plan::Lineage;
use crate::{Level, Options};

/// `Best` writes the runner-up too if it is larger at `Default` by under one part in this many, which
/// is about as much as `Best` saves.
const RUNNER_UP_PARTS: usize = 8;

/// The bytes under which a part's scale, of up to 30 bytes, is a large share of it.
const SHORT_PART: usize = 48;

/// Appends the body of a chunk of floats, which has `position` values of its array before it. It
/// records neither their width nor their count.
pub(crate) fn encode(
    floats: Values,
    position: u64,
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    check_rounding()?;
    if options.is_fallback {
        return write::plain(floats, options, body);
    }
    let (start, plans) = (body.len(), fit::plans(floats, position, options));
    let (winner, runner_up) = rank(floats, &plans, options);
    write_plan(floats, winner, options, lineage, body)?;
    if let Some(plan) = runner_up {
        keep_shorter(start, body, |body| write_plan(floats, plan, options, None, body));
    }
    if body.len() - start > bound(floats.width, floats.len(), options) {
        body.truncate(start);
        write::plain(floats, options, body)?;
    }
    Ok(())
}

/// The plan to write, and any other that comes close. Several are ranked by their sizes at `Default`,
/// which takes a small part of the time of `Best`.
fn rank<'a>(
    floats: Values,
    plans: &'a [FloatPlan],
    options: &Options,
) -> (&'a FloatPlan, Option<&'a FloatPlan>) {
    if let [only] = plans {
        return (only, None);
    }
    let (quick, mut body) = (options.clone().with_level(Level::Default), Vec::new());
    let mut sizes = Vec::from_iter(plans.iter().filter_map(|plan| {
        body.clear();
        write_plan(floats, plan, &quick, None, &mut body).ok().map(|()| (body.len(), plan))
    }));
    sizes.sort_by_key(|&(size, _)| size);
    let Some(&(least, winner)) = sizes.first() else { return (&plans[0], None) };
    // Plans of just the same size differ in a way that these values do not use.
    let next = sizes.iter().find(|&&(size, _)| size > least);
    (winner, next.filter(|(size, _)| size - least < least / RUNNER_UP_PARTS).map(|&(_, plan)| plan))
}

/// Replaces the body from `start` on with what `rival` appends, if that succeeds and is shorter.
fn keep_shorter(
    start: usize,
    body: &mut Vec<u8>,
    rival: impl FnOnce(&mut Vec<u8>) -> Result<(), Fault>,
) {
    let end = body.len();
    match rival(body) {
        Ok(()) if body.len() - end < end - start => drop(body.drain(start..end)),
        _ => body.truncate(end),
    }
}

fn write_plan(
    floats: Values,
    FloatPlan { split, models }: &FloatPlan,
    options: &Options,
    lineage: Option<&Lineage>,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let (count, options) = (floats.len(), &split.options_of_part(options));
    split.write(body);
    let planar = match *split {
        Split::Columns(columns) => Some(write::end_to_end(floats, columns)),
        _ => None,
    };
    let floats = planar.as_ref().map_or(floats, |planar| planar.values());
    for (part, model) in models.iter().enumerate() {
        let (start, floats) = (body.len(), floats.part(split.range(part, count)));
        let PartSizes { others, corrections } = write::part(floats, model, options, lineage, body)?;
        // Where corrections are much of the size, the sample may have misled. In a few values, the
        // scales themselves may be.
        let is_doubtful =
            !model.scales.is_empty() && (2 * corrections > others || others < SHORT_PART);
        if is_doubtful && options.transform.is_auto() && options.penalty.is_linear() {
            let bits = PartModel { scales: Vec::new(), shift: 0, ..*model };
            keep_shorter(start, body, |body| {
                write::part(floats, &bits, options, None, body).map(drop)
            });
        }
    }
    Ok(())
}
