//! Repeats of earlier stretches, as in Lempel–Ziv, and the *literals* between them.

mod compare;
mod costs;
mod found;
mod greedy;
mod index;
mod literals;
mod optimal;

use found::Found;
use greedy::{Finder, Tally};
use index::{Index, key_len};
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

/// So they are if differences save less than this share. Phrases have few distinct differences, which
/// therefore look like a gain, but each break between phrases would spoil two of them.
const SLIGHT_GAIN: f32 = 0.2;

/// A probe searches stretches from all over the stream: this many, of this many values, but at most one
/// part in [`PROBED_PART`] of it.
const PROBES: usize = 8;
const PROBE_LEN: usize = 384;
const PROBED_PART: usize = 4;

/// Between its stretches a quick probe indexes one position in this many, so it meets any long repeat.
const ANCHOR_STEP: usize = PROBE_LEN - 64;

/// A key that begins a match of this many values is taken to lie in a long copy.
const COPY_LEN: usize = PROBE_LEN - ANCHOR_STEP;

/// A quick probe is made only if this share of its keys recur, beyond those that do so by chance.
const LEAST_RECURRING: f32 = 0.008;

/// Those are counted this many times over, since their number is only a sample's. Both are tuned on the corpus.
const CHANCE_MARGIN: f32 = 1.3;

/// A full search takes longer than coding the values. It is made if a quick probe promises this share.
const WORTH_A_SEARCH: f32 = 0.2;

/// A probe knows few of the earlier phrases. So if it promises the first of these shares, the stream is
/// searched in [`TRIAL_PARTS`], for as long as that has saved the second. Tuned on the corpus.
const WORTH_A_TRIAL: f32 = 0.015;
const WORTH_GOING_ON: f32 = 0.05;
const TRIAL_PARTS: usize = 8;

/// The estimates of the first round know nothing of the real cost of a match, and are off by up to this share.
const THOROUGH_SLACK: f32 = 0.08;

/// Copying the literals, and searching, take as long as this many matches for each value.
const PASS: f32 = 0.06;

/// The most distinct values in a sample, for a dictionary to follow a quick search.
const MAX_VOCABULARY: usize = 1024;

/// Matches are looked up by as many values as have about this many bits. From about 26 on even the
/// shortest pays, and with more there are fewer to find and to copy. The shorter keys are for streams in
/// which matches save much, and for a thorough search.
const KEY_BITS: f32 = 36.0;
const SHORT_KEY_BITS: f32 = 26.0;

/// What a thorough search's numbers may take. Distances grow along a stream, and most gaps are empty.
const NUMBERS: &[Kind] = &[Kind::Divisor, Kind::Runs, Kind::Pairs, Kind::Dictionary, Kind::Classes];

/// The most slots in the hash table, which then fits the second cache.
const MAX_SLOTS: usize = 1 << 16;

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
        if !is_worth_a_look || (is_quick && !keys_recur(study, bits)) {
            return;
        }
        let prices = Prices::new(study.survey());
        let near = if is_quick { Vec::new() } else { near(study.geometry()) };
        // In the first round, literals are priced as if a dictionary followed. In the second, what runs
        // of one value save is not the matches' own gain, as classes or contexts would have it too.
        let bits = if is_first { bits.min(prices.mean_bits()) } else { bits };
        let saved = |tally: Tally| {
            tally.share_saved() - if is_quick { tally.share_saved_by_runs() } else { 0.0 }
        };
        // Writing a close rival in full settles the matter better.
        let slack = if is_first && is_thorough { 1.0 - THOROUGH_SLACK } else { 1.0 };
        let pays = |tally: Tally| {
            let (share, time) = (saved(tally), (PASS + tally.per_value()) * Kind::Matches.time());
            share > 0.0
                && (bits - share * prices.mean_bits().min(bits)) * slack < study.ceiling(time)
        };
        let probe = probe(study, &prices, &near);
        // Each stretch of a probe cuts the long matches of a plateau short.
        let is_plateau = is_first
            && study.differences().best().share >= MAX_SHARE
            && probe.share_saved() > PLATEAU_SHARE;
        let is_sure = is_plateau || (pays(probe) && (is_thorough || saved(probe) > WORTH_A_SEARCH));
        if !is_sure && (!is_quick || saved(probe) < WORTH_A_TRIAL) {
            return;
        }
        let mut finder =
            Finder::new(&prices, &near, index(study, &prices, is_sure && is_quick, len));
        for part in 1..=TRIAL_PARTS {
            finder.search(len * part / TRIAL_PARTS, len);
            if !is_sure && saved(finder.tally) < WORTH_GOING_ON {
                return;
            }
        }
        let Finder { found, tally, .. } = finder;
        if !pays(tally) {
            return;
        }
        let bits = bits.min(prices.mean_bits()) * (1.0 - tally.share_saved());
        let bits = (bits * slack).max(bits.min(study.bits()));
        let scale = PASS + tally.per_value();
        // A dictionary of a large vocabulary would take as long again as the search did.
        let has_vocabulary =
            study.survey().histogram.values().len() > MAX_VOCABULARY && !is_thorough;
        let open = study.open.flattened().without(&[Kind::Matches]);
        let route =
            Route::to(if has_vocabulary { open.without(&[Kind::Dictionary]) } else { open });
        offers.add(
            bits,
            route.via_scaled(Kind::Matches, scale, into_step(study, found, prices, near)),
        );
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        let (prices, near) = (Prices::new(study.survey()), near(study.stream.geometry));
        let mut finder = Finder::new(&prices, &near, index(study, &prices, true, study.len()));
        finder.search(study.len(), study.len());
        let Finder { found, .. } = finder;
        Ok(into_step(study, found, prices, near))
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

/// The starts of a probe's stretches, each of [`PROBE_LEN`] values or the whole stream.
fn stretches(study: &Study) -> Vec<usize> {
    let count = match study.effort().is_thorough() {
        true => 3 * PROBES,
        false => PROBES.min(study.len() / (PROBED_PART * PROBE_LEN)),
    };
    let parts = positions((study.len() / PROBE_LEN).max(1), count);
    let mut starts: Vec<usize> = parts.map(|part| part * PROBE_LEN).collect();
    starts.dedup();
    starts
}

/// Whether the keys in a few stretches recur more often than by chance. That is far quicker to tell than
/// what matches save.
fn keys_recur(study: &Study, value_bits: f32) -> bool {
    /// Among few distinct values, pairs recur so often by chance that they hide the repeats.
    const SHORTEST_KEY: usize = 3;

    let starts = stretches(study);
    let (key, probed) = (key_len(KEY_BITS, value_bits).max(SHORTEST_KEY), starts.len() * PROBE_LEN);
    let (mut index, mut distances) = (Index::new(study.values(), key, probed), [0; PROBE_LEN]);
    let (mut done, mut recurring, mut by_chance) = (0, 0, 0);
    for start in starts {
        index.insert_some(done..start, ANCHOR_STEP);
        done = start + PROBE_LEN;
        index.insert(start, &mut distances);
        // One key from afar may belong to a copy of any length.
        let is_copy = |(at, &distance): (usize, &u32)| {
            let (at, back) = (start + at, distance as usize);
            let own = at..study.len().min(at + COPY_LEN);
            back > PROBE_LEN
                && study.values().part(at - back..own.end - back).bytes()
                    == study.values().part(own).bytes()
        };
        let own = distances.iter().filter(|&&distance| distance > 0).count();
        if own > 0 && distances.iter().enumerate().any(is_copy) {
            return true;
        }
        (recurring, by_chance) = (recurring + own, by_chance + index.chance_repeats(start..done));
    }
    recurring as f32 > CHANCE_MARGIN * by_chance as f32 + LEAST_RECURRING * probed as f32
}

/// For a search that will index about `indexed` positions.
fn index<'a>(study: &Study<'a>, prices: &Prices, is_short: bool, indexed: usize) -> Index<'a> {
    let key_bits = if is_short || study.effort().is_thorough() { SHORT_KEY_BITS } else { KEY_BITS };
    Index::new(study.values(), key_len(key_bits, prices.mean_bits()), MAX_SLOTS.min(indexed))
}

/// What matches save in a few stretches.
fn probe(study: &Study, prices: &Prices, near: &[usize]) -> Tally {
    let (starts, is_thorough) = (stretches(study), study.effort().is_thorough());
    let indexed = if is_thorough { study.len() } else { starts.len() * PROBE_LEN };
    let mut finder = Finder::new(prices, near, index(study, prices, false, indexed));
    for start in starts {
        match is_thorough {
            true => finder.index.insert(finder.at, &mut Scratch::new(start - finder.at)),
            false => finder.index.insert_some(finder.at..start, ANCHOR_STEP),
        }
        let end = study.len().min(start + PROBE_LEN);
        finder.skip_to(start);
        finder.search(end, end);
    }
    finder.tally
}

/// The step that writes these matches, or with time to spare, the better ones that they lead to.
fn into_step(study: &Study, greedy: Found, prices: Prices, near: Vec<usize>) -> Step {
    let is_thorough = study.effort().is_thorough();
    step(move |writer, stream, rest| {
        if !is_thorough {
            return write(writer, stream, &greedy, COUNTS, rest);
        }
        let ([one, other], start) =
            (optimal::search(stream.values, &prices, &near, &greedy), writer.out.len());
        write(writer, stream, &one, NUMBERS, rest)?;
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
