//! Repeats of earlier stretches, as in Lempel–Ziv, and the *literals* between them.

mod candidates;
mod compare;
mod costs;
mod found;
mod greedy;
mod index;
mod optimal;
mod prices;
mod probe;

use std::rc::Rc;

use found::Found;
use greedy::{Finder, Savings};
use index::{Index, key_len};
use optimal::Depth;
use prices::Prices;
use probe::Recurrence;

use super::shared::COUNTS;
use super::shared::prelude::*;
use crate::chunk::plan::Polish;
use crate::chunk::stream::Geometry;

/// A shorter stream is searched only if there is time to spare.
const SHORTEST: usize = 2048;
const SHORTEST_IF_THOROUGH: usize = 64;

/// If the commonest residual has more than this share, runs do as well.
const MAX_SHARE: f32 = 0.75;

/// The values themselves are searched, before any differences, if this share of those are equal. Labels
/// and masks are like that, and differences would only multiply their distinct values.
const PLATEAU_SHARE: f32 = 0.5;

/// They are also searched if differences save less than this share. Phrases have few distinct differences,
/// which looks like a gain, but a match of differences is one value shorter. Tuned on made-up phrases.
const SLIGHT_GAIN: f32 = 0.2;

/// A full search takes longer than coding the values. It is made if a quick probe promises this share.
const WORTH_A_SEARCH: f32 = 0.2;

/// A probe knows few of the earlier phrases, and so understates them. If it promises `WORTH_A_TRIAL`, the
/// stream is searched in `TRIAL_PARTS`, and given up as soon as the parts so far have saved less than
/// `WORTH_GOING_ON`. Tuned on the corpus.
const WORTH_A_TRIAL: f32 = 0.015;
const WORTH_GOING_ON: f32 = 0.05;
const TRIAL_PARTS: usize = 8;

/// The estimates of the first round know nothing of the real cost of a match, and are off by up to this share.
const THOROUGH_SLACK: f32 = 0.08;

/// The time per value of a stream that has no matches at all, as a share of the time of one match.
const PASS: f32 = 0.06;

/// The most distinct values in a sample, for a dictionary to follow a quick search.
const MAX_VOCABULARY: usize = 1024;

/// Matches are looked up by as many values as have about this many bits. From about 26 on even the
/// shortest pays, and with more there are fewer to find and to copy. The shorter keys are for streams in
/// which matches save much, and for a thorough search.
const KEY_BITS: f32 = 36.0;
const SHORT_KEY_BITS: f32 = 26.0;

/// Beside the quick search, the cheapest path saves up to `PATH_GAIN` of all bits, and `MATCH_GAIN` of those
/// that matches take, which is about `MATCH_BITS` for each. Measured on the corpus.
const PATH_GAIN: f32 = 0.004;
const MATCH_GAIN: f32 = 0.25;
const MATCH_BITS: f32 = 20.0;

/// It is sought deeply if matches take this share of the bits. Tuned on the corpus.
const WORTH_DEPTH: f32 = 0.1;
const SHALLOW: Depth = Depth { occurrences: 16, passes: 2 };
const DEEP: Depth = Depth { occurrences: 48, passes: 3 };

/// What a thorough search's numbers may take. Distances grow along a stream, and most gaps are empty.
const NUMBERS: &[Kind] = &[Kind::Divisor, Kind::Runs, Kind::Pairs, Kind::Dictionary, Kind::Classes];

/// The hash table has at most this many slots, so that it fits the second cache. A long stream gets one
/// for each [`VALUES_PER_SLOT`] values, or its early keys would all be overwritten.
const CACHED_SLOTS: usize = 1 << 16;
const VALUES_PER_SLOT: usize = 4;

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
        let is_first = study.round() == Round::Shape;
        let is_level = is_first && study.differences().best().share >= PLATEAU_SHARE;
        let (bits, is_worth_a_look) = if is_first {
            let (plain, best) = (study.differences().plain_bits, study.differences().best());
            let is_close = best.bits > plain * (1.0 - SLIGHT_GAIN);
            (plain, !best.lags.is_empty() && (is_level || is_close || is_thorough))
        } else {
            (study.bits(), study.survey().share < MAX_SHARE)
        };
        let is_quick = !is_thorough && !is_level;
        let recurrence = (is_worth_a_look && is_quick).then(|| probe::recurrence(study, bits));
        if !is_worth_a_look || recurrence == Some(Recurrence::None) {
            return;
        }
        let prices = Prices::new(study.survey());
        let near = if is_quick { Vec::new() } else { near(study.geometry()) };
        // In the first round, literals are priced as if a dictionary followed. In the second, what runs
        // of one value save is not the matches' own gain, as classes or contexts would have it too.
        let bits = if is_first { bits.min(prices.mean_bits()) } else { bits };
        let saved = |savings: Savings| {
            savings.share_saved() - if is_quick { savings.share_saved_by_runs() } else { 0.0 }
        };
        // Writing a close rival in full settles the matter better.
        let slack = if is_first && is_thorough { 1.0 - THOROUGH_SLACK } else { 1.0 };
        let pays = |savings: Savings| {
            let (share, time) =
                (saved(savings), (PASS + savings.per_value()) * Kind::Matches.time());
            share > 0.0
                && (bits - share * prices.mean_bits().min(bits)) * slack < study.ceiling(time)
        };
        let probe = probe::savings(study, &prices, &near);
        // Each stretch of a probe cuts the long matches of a plateau short.
        let is_plateau = is_first
            && study.differences().best().share >= MAX_SHARE
            && probe.share_saved() > PLATEAU_SHARE;
        let is_sure = is_plateau
            || recurrence == Some(Recurrence::Copy)
            || (pays(probe) && (is_thorough || saved(probe) > WORTH_A_SEARCH));
        if !is_sure && (!is_quick || saved(probe) < WORTH_A_TRIAL) {
            return;
        }
        let mut finder =
            Finder::new(&prices, &near, index(study, &prices, is_sure && is_quick, len));
        for part in 1..=TRIAL_PARTS {
            finder.search(len * part / TRIAL_PARTS, len);
            if !is_sure && saved(finder.savings) < WORTH_GOING_ON {
                return;
            }
        }
        let Finder { found, savings, .. } = finder;
        if !pays(savings) {
            return;
        }
        let bits = bits.min(prices.mean_bits()) * (1.0 - savings.share_saved());
        let bits = (bits * slack).max(bits.min(study.bits()));
        let scale = PASS + savings.per_value();
        // A dictionary of a large vocabulary would take as long again as the search did.
        let has_vocabulary =
            study.survey().histogram.values().len() > MAX_VOCABULARY && !is_thorough;
        let open = study.open.flattened().without(&[Kind::Matches]);
        let open = if has_vocabulary { open.without(&[Kind::Dictionary]) } else { open };
        let (route, found) =
            (|step| Route::to(open).via_scaled(Kind::Matches, scale, step), Rc::new(found));
        let mut greedy = route(as_found(found.clone()));
        if is_thorough {
            let share = (MATCH_BITS * savings.per_value() / bits).min(1.0);
            let depth = if share < WORTH_DEPTH { SHALLOW } else { DEEP };
            let route = route(cheapest_path(found, prices, near, depth));
            greedy.polish = Some(Box::new(Polish { route, gain: PATH_GAIN + MATCH_GAIN * share }));
        }
        offers.add(bits, greedy);
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        let (prices, near) = (Prices::new(study.survey()), near(study.stream.geometry));
        let mut finder = Finder::new(&prices, &near, index(study, &prices, true, study.len()));
        finder.search(study.len(), study.len());
        let found = Rc::new(finder.into_found());
        let is_thorough = study.effort().is_thorough();
        Ok(if is_thorough { cheapest_path(found, prices, near, DEEP) } else { as_found(found) })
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

/// For a search that will index about `indexed` positions.
fn index<'a>(study: &Study<'a>, prices: &Prices, is_short: bool, indexed: usize) -> Index<'a> {
    let key_bits = if is_short || study.effort().is_thorough() { SHORT_KEY_BITS } else { KEY_BITS };
    let slots = CACHED_SLOTS.max(study.len() / VALUES_PER_SLOT);
    Index::new(study.values(), key_len(key_bits, prices.mean_bits()), slots.min(indexed))
}

/// The step that writes these matches.
fn as_found(found: Rc<Found>) -> Step {
    step(move |writer, stream, rest| write(writer, stream, &found, COUNTS, rest))
}

/// The step that writes the better matches that these lead to.
fn cheapest_path(greedy: Rc<Found>, prices: Prices, near: Vec<usize>, depth: Depth) -> Step {
    step(move |writer, stream, rest| {
        let [one, other] = optimal::search(stream.values, &prices, &near, &greedy, depth);
        let start = writer.out.len();
        write(writer, stream, &one, NUMBERS, rest)?;
        if other == one {
            return Ok(());
        }
        let (end, tail) = (writer.out.len(), writer.out.take_tail(start));
        write(writer, stream, &other, NUMBERS, rest)?;
        if writer.out.len() > end {
            writer.out.restore(&tail);
        }
        Ok(())
    })
}

/// The numbers of the matches may take the transforms `kinds`.
fn write(
    writer: &mut Writer,
    stream: Stream,
    found: &Found,
    kinds: &[Kind],
    rest: Plan,
) -> Result<(), Fault> {
    let literals: Buffer =
        with_lane!(stream.values.width, |L| literals::<L>(stream.values.typed(), found).into());
    writer.begin(Kind::Matches);
    writer.size(found.gaps.len());
    writer.size(literals.values().len());
    for numbers in [&found.gaps, &found.lengths, &found.distances] {
        writer.side(Values::new(numbers), kinds)?;
    }
    writer.stream(Stream::flat(literals.values(), stream.sign), rest)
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

/// Copies `count` values, and perhaps a few more. The fixed copy is twice that of a match, since gaps
/// tend to be longer.
#[inline(always)]
fn copy_literals<L: Lane>(to: &mut [L], from: &[L], count: usize) {
    match (to.first_chunk_mut::<{ 2 * SHORT }>(), from.first_chunk()) {
        (Some(to), Some(from)) if count <= 2 * SHORT => *to = *from,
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

    use crate::Options;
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

    #[test]
    fn a_long_chunk_finds_a_copy_that_begins_late_and_far_back() {
        let mut rng = Rng::with_seed(1);
        let mut values: Vec<u8> = (0..1 << 21).map(|_| rng.u8(..)).collect();
        values.copy_within(..300_000, 1_700_000);
        let packed = crate::compress(&values, &Options::default().with_chunk_len(1 << 21)).unwrap();
        assert!(packed.len() < values.len() - 290_000, "{}", packed.len());
    }
}
