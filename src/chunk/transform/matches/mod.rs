//! Repeats of earlier stretches, as in Lempel–Ziv, and the *literals* between them.

mod finder;
mod literals;

use finder::{Finder, Found, Search, Tally};
use literals::Prices;

use super::shared::COUNTS;
use super::shared::prelude::*;
use crate::chunk::stream::Geometry;
use crate::optimiser::survey::positions;

/// A shorter stream is searched only if there is time to spare.
const SHORTEST: usize = 2048;
const SHORTEST_IF_THOROUGH: usize = 64;

/// If the commonest residual has more than this share, runs do as well.
const MAX_SHARE: f32 = 0.75;

/// The values themselves are searched, before any differences, if this share of those are equal. Labels
/// and masks are like that, and differences would only multiply their distinct values.
const PLATEAU_SHARE: f32 = 0.5;

/// A probe searches stretches from all over the stream: this many, of this many values, but at most one
/// part in [`PROBED_PART`] of it.
const PROBES: usize = 8;
const PROBE_LEN: usize = 384;
const PROBED_PART: usize = 4;

/// Between its stretches a quick probe indexes one position in this many, so it meets any long repeat.
const ANCHOR_STEP: usize = PROBE_LEN - 64;

/// A full search takes several times as long as coding the values, so a quick probe has to promise this
/// share of them. It knows few of the earlier phrases, so what those save counts twice. Tuned on the corpus.
const WORTH_A_SEARCH: f32 = 0.2;

/// The estimates of the first round know nothing of the real cost of a match, and are off by up to this share.
const THOROUGH_SLACK: f32 = 0.08;

/// Copying the literals, and searching, take as long as this many matches for each value.
const PASS: f32 = 0.06;

/// The most distinct values in a sample, for a dictionary to follow a quick search.
const MAX_VOCABULARY: usize = 1024;

const QUICK: Search = Search { key_bits: 36.0, candidates: 1, is_lazy: false };
const THOROUGH: Search = Search { key_bits: 20.0, candidates: 32, is_lazy: true };

pub(in crate::chunk) struct Matches;

impl Method for Matches {
    const INFO: TransformInfo = TransformInfo {
        name: "matches",
        parameter: None,
        about: "repeats of earlier stretches, and the values between them",
        tag: Tag(13),
        rounds: &[Round::Shape, Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: false,
        needs_geometry: false,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let (is_thorough, len) = (study.effort().is_thorough(), study.len());
        if len < if is_thorough { SHORTEST_IF_THOROUGH } else { SHORTEST } || study.is_minor() {
            return;
        }
        let (bits, is_worth_a_look) = match study.round() {
            Round::Shape => {
                let (differences, best) = (study.differences(), study.differences().best());
                (
                    differences.plain_bits,
                    !best.lags.is_empty() && (best.share >= PLATEAU_SHARE || is_thorough),
                )
            }
            Round::Refine => (study.bits(), study.survey().share < MAX_SHARE),
        };
        if !is_worth_a_look {
            return;
        }
        let prices = Prices::new(study.survey());
        let near = if is_thorough || study.round() == Round::Shape {
            near(study.geometry())
        } else {
            Vec::new()
        };
        // In the first round, literals are priced as if a dictionary followed. In the second, what runs
        // of one value save is not the matches' own gain, as classes or contexts would have it too.
        let is_first = study.round() == Round::Shape;
        let bits = if is_first { bits.min(prices.mean_bits()) } else { bits };
        // Writing a close rival in full settles the matter better.
        let slack = if is_first && is_thorough { 1.0 - THOROUGH_SLACK } else { 1.0 };
        let pays = |tally: Tally, more: f32, least: f32| {
            let runs = if is_first || is_thorough { 0.0 } else { tally.share_saved_by_runs() };
            let (share, time) = (
                tally.share_saved() - runs + more,
                (PASS + tally.per_value()) * Kind::Matches.time(),
            );
            share > least
                && (bits - share * prices.mean_bits().min(bits)) * slack < study.ceiling(time)
        };
        let probe = probe(study, &prices, &near);
        let (more, least) =
            if is_thorough { (0.0, 0.0) } else { (probe.share_saved_by_phrases(), WORTH_A_SEARCH) };
        // Each stretch of a probe cuts the long matches of a plateau short.
        let is_plateau = is_first
            && study.differences().best().share >= MAX_SHARE
            && probe.share_saved() > PLATEAU_SHARE;
        if !is_plateau && !pays(probe, more, least) {
            return;
        }
        let found = find(study, &prices, &near);
        if !pays(found.tally, 0.0, 0.0) {
            return;
        }
        let bits = if is_first { bits } else { bits.min(prices.mean_bits()) }
            * (1.0 - found.tally.share_saved());
        let bits = (bits * slack).max(bits.min(study.bits()));
        let scale = PASS + found.tally.per_value();
        // A dictionary of a large vocabulary would take as long again as the search did.
        let has_vocabulary =
            study.survey().histogram.values().len() > MAX_VOCABULARY && !is_thorough;
        let open = study.open.flattened().without(&[Kind::Matches]);
        let route =
            Route::to(if has_vocabulary { open.without(&[Kind::Dictionary]) } else { open });
        offers.add(bits, route.via_scaled(Kind::Matches, scale, into_step(found)));
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(into_step(find(study, &Prices::new(study.survey()), &near(study.stream.geometry))))
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let values = sink.own();
        let count = reader.size(0..=values.len(), "a stream has more matches than values")?;
        let literals = reader.size(0..=values.len(), "a stream has more literals than values")?;
        let (gaps, lengths) = (reader.side("gaps", count)?, reader.side("lengths", count)?);
        let (distances, literals) =
            (reader.side("distances", count)?, reader.apart("literals", literals)?);
        copy_matches(values, [&gaps, &lengths, &distances], &literals)
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        // A match takes the place of at least one literal, and saves more than it costs. Even so, its
        // numbers may have to be stored.
        load.headers(2) + 3 * load.side(load.values, u32::BITS) + rest.streams(load)
    }
}

/// The distances of the nearest neighbours on each axis, which a search tries at every position.
fn near(geometry: Geometry) -> Vec<usize> {
    match *geometry.strides() {
        [] => vec![1],
        [row] => vec![1, row, row - 1, row + 1],
        [row, plane, ..] => {
            vec![1, row, plane, row - 1, row + 1, plane - 1, plane + 1, plane - row, plane + row]
        }
    }
}

fn search(study: &Study) -> Search {
    if study.effort().is_thorough() { THOROUGH } else { QUICK }
}

/// What matches save in a few stretches.
fn probe(study: &Study, prices: &Prices, near: &[usize]) -> Tally {
    let (values, is_thorough) = (study.values(), study.effort().is_thorough());
    let len = PROBE_LEN.min(values.len());
    let count =
        if is_thorough { 3 * PROBES } else { PROBES.min(values.len() / (PROBED_PART * len)) };
    let (step, indexed) = if is_thorough { (1, values.len()) } else { (ANCHOR_STEP, count * len) };
    let mut finder =
        Finder::new(values, prices, near, Search { is_lazy: false, ..search(study) }, indexed);
    let mut done = 0;
    for start in positions(values.len() / len, count).map(|at| at * len) {
        if start < done {
            continue;
        }
        finder.index(done..start, step);
        done = start + len;
        finder.search(start..done);
    }
    finder.finish().tally
}

fn find(study: &Study, prices: &Prices, near: &[usize]) -> Found {
    let mut finder = Finder::new(study.values(), prices, near, search(study), study.len());
    finder.search(0..study.len());
    finder.finish()
}

fn into_step(found: Found) -> Step {
    step(move |writer, Stream { values, sign, .. }, rest| {
        let literals: Buffer =
            with_lane!(values.width, |L| literals::<L>(values.typed(), &found).into());
        writer.begin(Kind::Matches);
        writer.size(found.gaps.len());
        writer.size(literals.values().len());
        for numbers in [&found.gaps, &found.lengths, &found.distances] {
            writer.side(Values::new(numbers), COUNTS)?;
        }
        writer.stream(Stream::flat(literals.values(), sign), rest)
    })
}

/// The values that no match covers.
fn literals<L: Lane>(values: &[L], found: &Found) -> Scratch<L> {
    let (mut literals, mut count, mut at) = (Scratch::new(values.len()), 0, 0);
    for (&gap, &length) in found.gaps.iter().zip(&found.lengths) {
        copy_literals(&mut literals[count..], &values[at..], gap as usize);
        (count, at) = (count + gap as usize, at + (gap + length) as usize);
    }
    literals[count..][..values.len() - at].copy_from_slice(&values[at..]);
    literals.truncated(count + values.len() - at)
}

/// Most stretches are at most this long, and copying a fixed few too many is quicker than a call.
const SHORT: usize = 16;

/// Copies `count` values, and perhaps a few more.
#[inline(always)]
fn copy_literals<L: Lane>(to: &mut [L], from: &[L], count: usize) {
    match (to.first_chunk_mut::<SHORT>(), from.first_chunk()) {
        (Some(to), Some(from)) if count <= SHORT => *to = *from,
        _ => to[..count].copy_from_slice(&from[..count]),
    }
}

/// Restores the values from the gaps, the lengths and the distances of their matches.
fn copy_matches<L: Lane>(
    values: &mut [L],
    [gaps, lengths, distances]: [&[u32]; 3],
    mut literals: &[L],
) -> Result<(), Fault> {
    vectorised!(|_| {
        let (mut at, mut distance) = (0, 1);
        for ((&gap, &length), &back) in gaps.iter().zip(lengths).zip(distances) {
            let (gap, length) = (gap as usize, length as usize);
            distance = if back == 0 { distance } else { back as usize };
            if gap > literals.len()
                || gap.saturating_add(length) > values.len() - at
                || distance > at + gap
            {
                return Err(Fault::Malformed("a match lies outside its stream"));
            }
            copy_literals(&mut values[at..], literals, gap);
            (literals, at) = (&literals[gap..], at + gap);
            repeat(values, at - distance, at, length);
            at += length;
        }
        if literals.len() != values.len() - at {
            return Err(Fault::Malformed("the matches and literals do not fill their stream"));
        }
        values[at..].copy_from_slice(literals);
        Ok(())
    })
}

/// Copies `length` values forwards, so that a match may overlap itself.
#[inline(always)]
fn repeat<L: Lane>(values: &mut [L], from: usize, mut to: usize, length: usize) {
    if length <= SHORT.min(to - from) && to + SHORT <= values.len() {
        return values.copy_within(from..from + SHORT, to);
    } else if from + 1 == to {
        let value = values[from];
        return values[to..to + length].fill(value);
    }
    let end = to + length;
    while to < end {
        let step = (to - from).min(end - to);
        values.copy_within(from..from + step, to);
        to += step;
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::chunk::tests::{route, series};

    #[test]
    fn phrases_and_distant_copies_are_found_and_noise_is_left_alone() {
        let mut phrase = Rng::new();
        let phrases = series(|rng, at| {
            if at % 20 == 0 {
                phrase = Rng::with_seed(rng.u64(..200));
            }
            phrase.i64(0..4096)
        });
        let route_of_phrases = route(&phrases, &[]);
        assert!(
            route_of_phrases.transform == "matches"
                && route_of_phrases.streams[0].bits < 3 * phrases.len()
        );

        let mut noise = series(|rng, _| rng.i64(0..4096));
        assert_eq!(route(&noise, &[]).transform, "none");
        noise.copy_within(1000..13_000, 27_000);
        assert_eq!(route(&noise, &[]).transform, "matches");
    }
}
